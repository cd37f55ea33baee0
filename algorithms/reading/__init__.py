"""From layers to arrays and cost sources."""

from .study import Study, read_study

__all__ = ["Study", "read_study"]
