"""The solvers, on arrays. Nothing here imports QGIS. What this module exports is the public API."""

from .absolute import solve_absolute
from .complete import solve_complete
from .control import Control
from .costs.network import NetworkCosts
from .costs.straight import StraightCosts
from .costs.table import TableCosts
from .errors import CancelledError, InputError
from .evaluate import evaluate_plan
from .max_cover import solve_max_cover
from .network.lines import Network
from .planar import solve_planar
from .planar_max_cover import solve_planar_max_cover
from .set_cover import solve_set_cover
from .solution import Solution
from .vertex import solve_vertex

__all__ = [
    "CancelledError",
    "Control",
    "InputError",
    "Network",
    "NetworkCosts",
    "Solution",
    "StraightCosts",
    "TableCosts",
    "evaluate_plan",
    "solve_absolute",
    "solve_complete",
    "solve_max_cover",
    "solve_planar",
    "solve_planar_max_cover",
    "solve_set_cover",
    "solve_vertex",
]
