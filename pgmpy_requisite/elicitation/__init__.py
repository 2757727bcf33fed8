"""Which numbers must be asked for, and which of them matter most."""

from .answer_bounds import bounds
from .auditing import audit, audit_of
from .derivatives import sensitivity
from .error_bars import uncertainty
from .queries import Query, read_queries
from .report import Audit, record_of

__all__ = [
    "Audit",
    "Query",
    "audit",
    "audit_of",
    "bounds",
    "read_queries",
    "record_of",
    "sensitivity",
    "uncertainty",
]
