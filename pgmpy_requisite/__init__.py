"""Bayes-ball for pgmpy: what a query needs, a model pruned to it, and fast exact answers.

Importing pgmpy takes seconds, so each public name is imported when it is first used.

Examples
--------
>>> import pgmpy_requisite as rq
>>> model = rq.example_model("asia")
>>> sorted(rq.requisite(model, "lung", {"smoke": "yes"}).probability_nodes)
['lung']
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import (
    FileFormatError,
    ImpossibleEvidenceError,
    InvalidModelError,
    MissingCPDError,
    RequisiteError,
    TooLargeError,
    UnknownNodeError,
    UnknownStateError,
)
from .support.display import Displayed as _Displayed
from .support.display import show_pgmpys_factors as _show_pgmpys_factors
from .warning import (
    EditWarning,
    FileWarning,
    InputWarning,
    LearningWarning,
    RequisiteWarning,
    SpeedWarning,
)

__version__ = "0.3.0"

__all__ = [
    "Acceleration",
    "Audit",
    "Cost",
    "DecisionReport",
    "DecisionSets",
    "Draft",
    "EditWarning",
    "Explanation",
    "FileFormatError",
    "FileWarning",
    "ImpossibleEvidenceError",
    "InfluenceDiagram",
    "InputWarning",
    "InvalidModelError",
    "LearningResult",
    "LearningWarning",
    "MissingCPDError",
    "NetworkClassifier",
    "NoisyMaxCPD",
    "Picture",
    "PrunedModel",
    "Query",
    "RequisiteError",
    "RequisiteInference",
    "RequisiteSets",
    "RequisiteWarning",
    "Solution",
    "SpeedWarning",
    "TooLargeError",
    "UnknownNodeError",
    "UnknownStateError",
    "accelerate",
    "audit",
    "backend",
    "bounds",
    "d_separated",
    "determined",
    "draw",
    "example_model",
    "explore",
    "pool",
    "prune",
    "read_model",
    "read_queries",
    "read_workbook",
    "requisite",
    "sensitivity",
    "uncertainty",
    "unroll",
    "write_model",
    "write_page",
]

_MODULE_OF = {
    "Acceleration": "acceleration",
    "Audit": "elicitation",
    "Cost": "solving",
    "DecisionReport": "decisions",
    "DecisionSets": "decisions",
    "Draft": "drafts",
    "Explanation": "sets",
    "InfluenceDiagram": "decisions",
    "LearningResult": "learning",
    "NetworkClassifier": "classifier",
    "NoisyMaxCPD": "adapter.cpds",
    "Picture": "drawing",
    "PrunedModel": "pruning",
    "Query": "elicitation",
    "RequisiteInference": "inference",
    "RequisiteSets": "sets",
    "Solution": "decisions",
    "accelerate": "acceleration",
    "audit": "elicitation",
    "backend": "core",
    "bounds": "elicitation",
    "d_separated": "sets",
    "determined": "sets",
    "draw": "drawing",
    "example_model": "formats.examples",
    "explore": "drawing",
    "pool": "drafts",
    "prune": "pruning",
    "read_model": "formats.loading",
    "read_queries": "elicitation",
    "read_workbook": "formats.workbook",
    "requisite": "sets",
    "sensitivity": "elicitation",
    "uncertainty": "elicitation",
    "unroll": "adapter.dynamic",
    "write_model": "formats.saving",
    "write_page": "drawing",
}


def _page_for(result: object) -> str:
    from .drawing.pages import page_for

    return page_for(result)


_Displayed._page_maker = _page_for
_show_pgmpys_factors()


def load_ipython_extension(shell: Any) -> None:
    """Accelerate pgmpy, for ``%load_ext pgmpy_requisite``."""
    from .acceleration import accelerate

    unload_ipython_extension(shell)
    shell.meta[__name__] = accelerate()


def unload_ipython_extension(shell: Any) -> None:
    """Undo that, for ``%unload_ext pgmpy_requisite``."""
    if acceleration := shell.meta.pop(__name__, None):
        acceleration.stop()


if TYPE_CHECKING:
    from .acceleration import Acceleration, accelerate
    from .adapter.cpds import NoisyMaxCPD
    from .adapter.dynamic import unroll
    from .classifier import NetworkClassifier
    from .core import backend
    from .decisions import DecisionReport, DecisionSets, InfluenceDiagram, Solution
    from .drafts import Draft, pool
    from .drawing import Picture, draw, explore, write_page
    from .elicitation import Audit, Query, audit, bounds, read_queries, sensitivity, uncertainty
    from .formats.examples import example_model
    from .formats.loading import read_model
    from .formats.saving import write_model
    from .formats.workbook import read_workbook
    from .inference import RequisiteInference
    from .learning import LearningResult
    from .pruning import PrunedModel, prune
    from .sets import Explanation, RequisiteSets, d_separated, determined, requisite
    from .solving import Cost
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
