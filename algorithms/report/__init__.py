"""The HTML report. It imports numpy, so import it only when a run needs it."""

from .content import Facility, Report
from .page import write_report

__all__ = ["Facility", "Report", "write_report"]
