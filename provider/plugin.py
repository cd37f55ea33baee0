"""The object that QGIS holds while the plugin is switched on."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .provider import PCenterProvider


class PCenterPlugin:
    """Adds the provider to Processing. ``iface`` is None without a GUI, and is never needed."""

    def __init__(self, iface: Any) -> None:
        self._provider: PCenterProvider | None = None

    def initProcessing(self) -> None:
        # QGIS may call both this and initGui.
        if self._provider is None:
            provider = PCenterProvider()
            # The registry destroys a provider whose id is taken, as by a second copy of the plugin.
            if QgsApplication.processingRegistry().addProvider(provider):
                self._provider = provider

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider.id())
            self._provider = None
