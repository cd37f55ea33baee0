"""P-Center: facility location with proofs, as a QGIS plugin and as a Python package."""

import os
from typing import Any

# numba keeps compiled code by path, so each link to this folder would have to compile it again.
__path__ = [os.path.dirname(os.path.realpath(__file__))]


def classFactory(iface: Any) -> Any:  # noqa: N802 (QGIS calls it by this name)
    """Return the plugin. QGIS is imported here, so that ``core`` works without it."""
    from .provider.plugin import PCenterPlugin

    return PCenterPlugin(iface)
