"""One run of an algorithm: its log, its progress, Cancel, and its failures."""

from .run import Run

__all__ = ["Run"]
