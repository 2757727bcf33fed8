"""Shachter's Bayes-ball on plain mappings. This package uses the standard library only."""

from .bayes_ball import Arcs, Ball, Node
from .determination import functionally_determined
from .trails import last_sender, trail_to

__all__ = ["Arcs", "Ball", "Node", "functionally_determined", "last_sender", "trail_to"]
