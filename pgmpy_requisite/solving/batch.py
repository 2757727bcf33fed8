"""One plan for many cases, with the cases on an axis of the tables."""

from collections.abc import Mapping, Sequence
from math import inf, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..ball import Ball, Node
from ..core import (
    ROWS,
    SMALLEST_SAFE_TOTAL,
    SUM,
    Array,
    Plan,
    Problem,
    contract,
    contract_logs,
    logs_of,
)
from ..network import Network

Codes = NDArray[np.signedinteger[Any]]
BAD = -2  # the code of a cell that is no state; its case is never solved
EMPTY = -1  # the code of an empty cell; it indexes the last entry of a table


class Batch:
    """The requisite tables for cases that observe the same nodes, or may leave some empty.

    A node that every case observes is looked up in the tables that hold it. One that only some
    observe stays a variable, with a vector for each case: one state, or all of them.

    Attributes
    ----------
    number
        The variable of each requisite node that has one.
    columns
        The nodes whose cells are needed.
    scopes, sizes, kept
        As in a `Problem`.
    """

    def __init__(self, network: Network, ball: Ball, targets: Sequence[Node]) -> None:
        nearest_first = (*targets, *filter(ball.top.__contains__, ball.bottom), *ball.top)
        nodes = list(dict.fromkeys(nearest_first))
        tables = network.tables(nodes)
        size_of = {node: table.size for node, table in zip(nodes, tables)}
        free = [node for node in nodes if node not in ball.checked and size_of[node] > 1]
        self.number = {node: number for number, node in enumerate(free, start=1)}
        self.sizes = [1, *map(size_of.__getitem__, free)]
        self.kept = sum(node in self.number for node in targets)
        sometimes = [node for node in free if node in ball.bouncing]
        self.columns = [*ball.checked, *sometimes]

        self.scopes: list[tuple[int, ...]] = []
        # Each table with its observed axes last, and the nodes of those axes.
        self._lookups: list[tuple[Array, list[Node]]] = []
        for table in tables:
            seen = [node for node in table.nodes if node in ball.checked]
            variables = [node for node in table.nodes if node in self.number]
            single = [node for node in table.nodes if node not in seen and node not in variables]
            values = table.values.transpose([*map(table.nodes.index, single + variables + seen)])
            self._add(values[(0,) * len(single)], variables, seen)
        for node in sometimes:
            self._add(np.c_[np.eye(size_of[node]), np.ones(size_of[node])], [node], [node])

    def _add(self, values: Array, variables: Sequence[Node], seen: list[Node]) -> None:
        self.scopes.append((*map(self.number.__getitem__, variables), *[ROWS] * bool(seen)))
        self._lookups.append((values, seen))

    def problem(self, rows: int) -> Problem:
        """Return the structure to plan for, with this many cases at a time."""
        return Problem([], self.scopes, [rows, *self.sizes[1:]], self.kept)

    def answer(
        self, plan: Plan, codes: Mapping[Node, Codes], count: int, answers: int
    ) -> tuple[list[Array], NDArray[np.bool_]]:
        """Return the plan's first `answers` results, normalised, and which cases are possible.

        Each result is a matrix with a column for each case.
        """
        with np.errstate(all="ignore"):
            results = _as_columns(plan, contract(plan, self._tables(codes)), count)
            totals = [result.sum(axis=0) for result in results]
            safe = np.ones(count, dtype=bool)
            for total in totals:
                safe &= (total > SMALLEST_SAFE_TOTAL) & (total < inf)
            results = [result / total for result, total in zip(results[:answers], totals)]
            if not safe.all():
                again = np.flatnonzero(~safe)
                logs = logs_of(self._tables({node: codes[node][again] for node in self.columns}))
                in_logs = [table for table, _ in contract_logs(plan, logs, SUM)]
                safe[again] = True
                for at, table in enumerate(_as_columns(plan, in_logs, len(again))):
                    largest = table.max(axis=0)
                    safe[again] &= largest > -inf
                    if at < answers:
                        table = np.exp(table - largest)
                        results[at][:, again] = table / table.sum(axis=0)
        return results, safe

    def _tables(self, codes: Mapping[Node, Codes]) -> list[Array]:
        tables = []
        for values, seen in self._lookups:
            if seen:
                shape = values.shape[-len(seen) :]
                index = codes[seen[0]].astype(np.intp)
                for node, size in zip(seen[1:], shape[1:]):
                    index *= size
                    index += codes[node]
                values = values.reshape(*values.shape[: -len(seen)], prod(shape)).take(index, -1)
            tables.append(values)
        return tables


def _as_columns(plan: Plan, results: Sequence[Array], count: int) -> list[Array]:
    """Return each result with its variables along one axis and the cases along the other."""
    return [
        np.reshape(result, (-1, count))
        if ROWS in plan.scopes[slot]
        else np.broadcast_to(np.reshape(result, (-1, 1)), (result.size, count))
        for slot, result in zip(plan.results, results)
    ]
