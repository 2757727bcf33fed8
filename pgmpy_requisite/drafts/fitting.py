"""`Draft.fit`: learning with the given rows held fixed. Importing this module imports pandas."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from ..errors import MissingCPDError, RequisiteError
from ..inference.frames.request import column_positions
from ..learning import LearnedTables, Settings
from ..learning.frames import learned_from_frame
from ..learning.weights import is_num_cases
from ..network import Network
from ..support.wording import listed


def fitted(network: Network, data: Any, nodes: Any, prior: float, errors: str) -> LearnedTables:
    """Return the tables whose blank rows the cases fill. A ranked node stays as it is."""
    settings = Settings(unseen="blank", allow_repeat=True, prior=prior, holds_given_rows=True)
    wanted = [*network.parents] if nodes is None else network.nodes_named(nodes)
    outcome = None
    if nodes is not None and isinstance(data, pd.DataFrame):
        outcome = _from_families(network, data, errors, replace(settings, nodes=wanted))
    # The other blank tables are learned too, since the gaps may depend on them, but not kept.
    outcome = outcome or learned_from_frame(network, data, None, errors, settings)
    lacking = [node for node in wanted if node not in outcome.tables and not network.has_cpd(node)]
    if nodes is not None and lacking:
        raise RequisiteError(f"No case has {listed(lacking)}, or anything below it.")
    kept = {n for n in wanted if not network.has_cpd(n) or network.table(n).has_distributions}
    return outcome._replace(tables={n: it for n, it in outcome.tables.items() if n in kept})


def _from_families(
    network: Network, data: pd.DataFrame, errors: str, settings: Settings
) -> LearnedTables | None:
    """Learn from the columns of the nodes and their parents, if the others can add nothing."""
    positions = column_positions(network, data.columns)
    families = {each for node in settings.nodes for each in (node, *network.parents[node])}
    if not families or not families <= positions.keys():
        return None
    used = {*map(positions.get, families)}
    own = data.iloc[:, [at for at, it in enumerate(data.columns) if at in used or is_num_cases(it)]]
    with suppress(MissingCPDError):  # blank text is a gap too
        if own.notna().all(axis=None):
            outcome = learned_from_frame(network, own, None, errors, settings)
            return None if outcome.has_gaps else outcome._replace(on_hidden_nodes=[])
    return None
