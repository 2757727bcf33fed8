"""The example networks, by name."""

from __future__ import annotations

from .. import adapter
from ..adapter.signatures import (
    BayesianNetwork,
)
from ..decisions.models import Model, network_in, outer
from ..errors import RequisiteError
from ..network import Network
from ..support.wording import listed, plain_text, quoted, suggestion
from .assembly import ModelBuilder
from .loading import load
from .remarks import Remarks

BNLEARN_NETWORKS = (
    *("alarm", "andes", "asia", "barley", "cancer", "child", "diabetes", "earthquake"),
    *("hailfinder", "hepar2", "insurance", "link", "mildew", "munin", "munin1", "munin2"),
    *("munin3", "munin4", "pathfinder", "pigs", "sachs", "survey", "water", "win95pts"),
)


def example_model(name: str) -> BayesianNetwork:
    """Return a new copy of one of pgmpy's example networks.

    The 24 discrete bnlearn networks are read from the files in pgmpy's wheel, with each row
    rescaled to sum to 1. Under a pgmpy without those files, its loader downloads them once. Any
    other name goes to pgmpy's own loader.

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
        If there is no example of that name, or it has to be downloaded and cannot be.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> len(rq.example_model("alarm"))
    37
    """
    plain = plain_text(name).removeprefix("bnlearn/")
    return outer(bnlearn_network(plain)) if plain in BNLEARN_NETWORKS else _from_pgmpy(str(name))


def bnlearn_network(name: str) -> Model:
    """Return one of `BNLEARN_NETWORKS`: without importing pgmpy, if its file is in that wheel."""
    path = adapter.bundled_example(name)
    model = load(path) if path else _rescaled(adapter.view_of(_from_pgmpy(name)))
    network_in(model).name = name
    return model


def _from_pgmpy(name: str) -> BayesianNetwork:
    model = adapter.example_from_pgmpy(name)
    if model is None:
        raise RequisiteError(
            f"There is no example model {quoted(name)}{suggestion(name, BNLEARN_NETWORKS)} "
            f"The discrete ones are {listed(BNLEARN_NETWORKS)}."
        )
    return model


def _rescaled(network: Network) -> Model:
    """Return a network as it would be if we had read its file."""
    builder = ModelBuilder(Remarks(""))
    for node in network.parents:
        builder.add_node(str(node), network.states(node) or ())
    for table in network.tables([*network.parents]):
        builder.add_parents(table.nodes[0], table.nodes[1:])
        builder.add_table(table.nodes[0], table.rows())
    return builder.finish()
