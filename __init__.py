"""P-Center: facility location with proofs, as a QGIS plugin and as a Python package."""

from typing import Any


def classFactory(iface: Any) -> Any:  # noqa: N802 (QGIS calls it by this name)
    """Return the plugin. QGIS is imported here, so that ``core`` works without it."""
    from .provider.plugin import PCenterPlugin

    return PCenterPlugin(iface)
