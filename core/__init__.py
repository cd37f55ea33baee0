"""The solvers, on arrays. Nothing here imports QGIS. What this module exports is the public API."""

from .costs.table import TableCosts

__all__ = [
    "TableCosts",
]
