"""Which numbers must be asked for, a workbook to ask with, and which of them matter most."""

from .answer_bounds import bounds
from .auditing import audit, audit_of
from .derivatives import sensitivity
from .queries import Query, read_queries
from .report import Audit, record_of
from .workbook import read_workbook

__all__ = [
    "Audit",
    "Query",
    "audit",
    "audit_of",
    "bounds",
    "read_queries",
    "read_workbook",
    "record_of",
    "sensitivity",
]
