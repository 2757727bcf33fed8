"""The engine that stands in for pgmpy's, for single queries and for tables of cases.

It derives from a class of pgmpy's, so it is imported on first use: `frames` needs only pandas.
"""

from typing import TYPE_CHECKING

__all__ = ["RequisiteInference"]

if TYPE_CHECKING:
    from .engine import RequisiteInference
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .engine import RequisiteInference

        return RequisiteInference
