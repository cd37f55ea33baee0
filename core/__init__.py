"""The solvers, on arrays. Nothing here imports QGIS. What this module exports is the public API."""

from .costs.network import NetworkCosts
from .costs.table import TableCosts
from .network.lines import Network

__all__ = [
    "Network",
    "NetworkCosts",
    "TableCosts",
]
