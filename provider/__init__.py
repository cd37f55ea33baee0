"""Start-up: what QGIS loads when the plugin is switched on. Nothing here is heavy."""
