"""Names and styles for the layers that a run loads into the project."""

from .loading import Role, style_output

__all__ = ["Role", "style_output"]
