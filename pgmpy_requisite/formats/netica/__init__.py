"""Netica's DNET format: .dne and .dnet."""

from .nodes import parse_dne
from .writer import dne_lines

__all__ = ["dne_lines", "parse_dne"]
