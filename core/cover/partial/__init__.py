"""Partial covering: which p sites cover the most people?"""

from .search import Coverage, CoverSearch

__all__ = ["CoverSearch", "Coverage"]
