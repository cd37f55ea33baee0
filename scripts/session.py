"""Starts QGIS and the plugin in this process, for the scripts that read or use its algorithms."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from qgis.core import QgsApplication

from ..provider.plugin import PCenterPlugin


@contextlib.contextmanager
def plugin_loaded() -> Iterator[None]:
    application = QgsApplication([], False)
    application.initQgis()
    plugin = PCenterPlugin(None)
    plugin.initProcessing()
    yield
    plugin.unload()
    application.exitQgis()
