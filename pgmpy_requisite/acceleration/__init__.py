"""pgmpy's own engines and predictions, answered by ours for as long as that is asked for."""

from .switch import Acceleration, accelerate

__all__ = ["Acceleration", "accelerate"]
