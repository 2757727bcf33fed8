"""The example networks, by name."""

from __future__ import annotations

from .. import adapter
from ..adapter.signatures import (
    BayesianNetwork,
)
from ..decisions.models import Model, network_in, outer
from ..errors import RequisiteError
from ..support.wording import listed, plain_text, quoted, suggestion
from .loading import load

BNLEARN_NETWORKS = (
    *("alarm", "andes", "asia", "barley", "cancer", "child", "diabetes", "earthquake"),
    *("hailfinder", "hepar2", "insurance", "link", "mildew", "munin", "munin1", "munin2"),
    *("munin3", "munin4", "pathfinder", "pigs", "sachs", "survey", "water", "win95pts"),
)


def example_model(name: str) -> BayesianNetwork:
    """Return a new copy of one of pgmpy's example networks.

    The 24 discrete bnlearn networks are read from the files in pgmpy's wheel, with each row
    rescaled to sum to 1. Any other name goes to pgmpy's own loader.

    Parameters
    ----------
    name : str
        For instance ``"asia"``, ``"alarm"`` or ``"munin"``.

    Returns
    -------
    DiscreteBayesianNetwork
        A ``BayesianNetwork`` under pgmpy 0.1.26. pgmpy's loader has other kinds too.

    Raises
    ------
    RequisiteError
        If there is no example of that name.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> len(rq.example_model("alarm"))
    37
    """
    model = bundled(name)
    if model is not None:
        return outer(model)
    plain = _plain(name)
    try:
        return adapter.example_from_pgmpy(plain if plain in BNLEARN_NETWORKS else str(name))
    except ValueError as error:
        raise RequisiteError(
            f"There is no example model {quoted(name)}{suggestion(name, BNLEARN_NETWORKS)} "
            f"The discrete ones are {listed(BNLEARN_NETWORKS)}."
        ) from error


def _plain(name: str) -> str:
    return plain_text(name).removeprefix("bnlearn/")


def bundled(name: str) -> Model | None:
    """Return a bnlearn network without importing pgmpy, if its file is in pgmpy's wheel."""
    plain = _plain(name)
    path = adapter.bundled_example(plain) if plain in BNLEARN_NETWORKS else None
    if path is None:
        return None
    model = load(path)
    network_in(model).name = plain
    return model
