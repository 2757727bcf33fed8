"""How many rows of a published network must be asked for before its answers are nearly right.

The networks are the .net files of ../shared/published, or of the folder that the variable
PUBLISHED_NETWORKS names. The leaves are queried, and the roots are optional findings.
"""

import os
import statistics
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pgmpy_requisite as rq

from . import report

FOLDER = Path(os.environ.get("PUBLISHED_NETWORKS", Path(__file__).parents[2] / "shared/published"))
SCENARIOS, ROUNDS, TOLERANCE = 200, 50, 0.02
# Whether each function is stated once, and the column of the audit that gives the order.
WAYS = ((False, "weight"), (False, "influence"), (True, "weight"), (True, "influence"))


def rows_by(order: str, audit: rq.Audit) -> Any:
    """Return an audit's rows by influence, or by weight with parents first where that is tied."""
    if (rows := audit.rows).empty or order == "influence":
        return rows
    keys = pd.DataFrame({0: -rows["weight"].round(12), 1: rows["node"].map(audit.missing.index)})
    return rows.loc[keys.sort_values([0, 1], kind="stable").index]


def fill(draft: rq.Draft, rows: Any, model: Any) -> int:
    """Give some of an audit's rows the numbers that the model has, and return how many they are."""
    for node, given, *_ in rows.itertuples(index=False):
        cpd = model.get_cpds(node)
        at = [cpd.name_to_no[parent][given[parent]] for parent in cpd.variables[1:]]
        draft.set(node, cpd.values[(slice(None), *at)], given)
    return len(rows)


class Replay:
    """A network whose rows an expert knows, and cases with each root entered or not at random."""

    def __init__(self, path: Path) -> None:
        self.model = model = rq.read_model(path)
        roots, self.leaves = sorted(model.get_roots()), sorted(model.get_leaves())
        self.query = rq.Query(self.leaves, optional=roots)
        cases = rq.RequisiteInference(model).sample(SCENARIOS, roots, seed=0).astype(object)
        self.cases = cases.mask(np.random.default_rng(0).random(cases.shape) < 0.5)
        full = rq.Draft(model)
        self.tables = {node: full.table(node) for node in model}
        self.rows = sum(map(len, self.tables.values()))
        self.functions = [
            node
            for node, it in self.tables.items()
            if len(it) > 1 and it.isin([0, 1]).all(axis=None)
        ]
        self.answers = self.answers_of(full)

    def answers_of(self, draft: rq.Draft) -> Any:
        """Return them with each blank row uniform."""
        guess = rq.Draft(draft)
        for node in guess:
            if (table := guess.table(node)).isna().any(axis=None):
                guess.set_table(node, table.fillna(1 / table.shape[1]).to_numpy())
        return rq.RequisiteInference(guess).predict_probability(
            self.cases, self.leaves, errors="nan"
        )

    def share_asked(self, states_functions: bool, order: str) -> float:
        """Ask in rounds, with a new audit for each, until the answers are right enough for good."""
        draft, stated = rq.Draft(self.model), self.functions * states_functions
        for node in {*draft} - {*stated}:
            draft.set_table(node, None)
        asked, enough = len(stated), None
        while True:
            errors = (self.answers_of(draft) - self.answers).abs().max(axis=1).fillna(1)
            enough = (enough or asked) if errors.mean() <= TOLERANCE else None
            if (rows := rows_by(order, rq.audit(draft, self.query))).empty:
                return (enough or asked) / self.rows
            asked += fill(draft, rows[: max(1, self.rows // ROUNDS)], self.model)


def main() -> None:
    ways = (
        "by weight",
        "by influence",
        "functions once, by weight",
        "functions once, by influence",
    )
    report.heading("Rows asked for", "network", "rows", *ways)
    shares = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # stand-ins can make findings impossible
        for path in sorted(FOLDER.glob("*.net"), key=lambda it: it.stem.lower()):
            replay = Replay(path)
            shares.append([replay.share_asked(*way) for way in WAYS])
            report.row(path.stem, f"{replay.rows:,}", *(f"{it:.0%}" for it in shares[-1]))
    if shares:
        report.row("median", "", *(f"{statistics.median(its):.0%}" for its in zip(*shares)))
    else:
        print(f"There is no .net file in {FOLDER}.")
