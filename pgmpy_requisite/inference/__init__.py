"""The engine that stands in for pgmpy's, for single queries and for tables of cases."""

from .engine import RequisiteInference

__all__ = ["RequisiteInference"]
