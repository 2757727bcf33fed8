"""Tables from cases with gaps, by EM with the given numbers as the prior."""

from .outcome import LearnedTables, learned
from .result import LearningResult
from .settings import Settings

__all__ = ["LearnedTables", "LearningResult", "Settings", "learned"]
