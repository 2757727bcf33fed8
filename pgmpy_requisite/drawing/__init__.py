"""Pictures of results, their pages in a notebook, and the widget."""

from .picture import Picture, draw
from .widget import explore

__all__ = ["Picture", "draw", "explore"]
