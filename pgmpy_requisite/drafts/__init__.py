"""A model that is being built: edits that keep what still holds, and blanks that stay blank."""

from .draft import Draft
from .pooling import pool

__all__ = ["Draft", "pool"]
