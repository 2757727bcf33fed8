"""A model that is being built: edits that keep what still holds, and blanks that stay blank."""

from .draft import Draft

__all__ = ["Draft"]
