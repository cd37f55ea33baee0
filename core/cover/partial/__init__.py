"""Partial covering: which p sites cover the most people?"""

from .search import Coverage, CoverSearch, maximise_cover

__all__ = ["CoverSearch", "Coverage", "maximise_cover"]
