"""From solutions to layers, numbers, the log's summary and the report."""

from .curve import check_curve_size, write_curve
from .matrix import write_matrix
from .results import write_plan

__all__ = ["check_curve_size", "write_curve", "write_matrix", "write_plan"]
