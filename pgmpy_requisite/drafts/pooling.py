"""`pool`: one draft from those of several experts, with their disagreement as experience."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from ..adapter import is_a
from ..adapter.signatures import BayesianNetwork
from ..errors import RequisiteError
from ..network import AnyTable, Array, Network
from ..network.graph_order import children_from
from ..support.text_files import FilePath
from ..support.wording import listed, quoted
from ..warning import EditWarning, warn
from .draft import Draft
from .opinions import (
    DifferenceError,
    Opinion,
    laid_out,
    opinion_in,
    refusal,
    require_same_family,
    require_same_kind,
)

# Experts who are each certain of another state would pool to 0 cases, which is no Dirichlet.
LEAST_EXPERIENCE = 1e-6
SURE = 100  # cases, as a workbook tells an expert
# What rounding leaves of the variance of a certain row, and as a share, of that of equal rows.
_OF_CERTAIN, _OF_EQUAL = 1e-15, 1e-20


def pool(
    sources: Iterable[FilePath | Draft | BayesianNetwork], weights: Iterable[float] | None = None
) -> Draft:
    """Return a new draft with the mean of several experts' numbers for one model.

    Each row is the weighted mean of those who gave it, and stays blank if nobody did. Its
    experience is that at which a Dirichlet varies as much as their mixture, so the more they
    disagree, the wider `uncertainty` finds an answer. Ranked and noisy-MAX nodes are pooled by
    their parameters.

    Parameters
    ----------
    sources : list of paths, drafts or models
        Workbooks and model files, finished or not. Parents and states may be in any order.
    weights : list of float, optional
        How much each source counts. By default they count alike.

    Returns
    -------
    Draft

    Raises
    ------
    InvalidModelError
        With what differs, if the sources' nodes, arcs, states, kinds of table or formulas do.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> first, second = rq.Draft("Flu"), rq.Draft("Flu")
    >>> first.set("Flu", [0.7, 0.3])
    >>> second.set("Flu", [0.5, 0.5])
    >>> pooled = rq.pool([first, second])
    >>> pooled.table("Flu").values, pooled.experience("Flu").values
    (array([[0.6, 0.4]]), array([23.]))
    """
    is_one = isinstance(sources, str | os.PathLike | Draft | Mapping | set)
    if is_one or is_a(sources, "networkx.Graph") or not isinstance(sources, Iterable):
        raise RequisiteError("`sources` is a list of workbooks, model files, drafts or models.")
    opinions = [opinion_in(source, f"source {at}") for at, source in enumerate(sources, 1)]
    return Draft(pooled(opinions, weights))


def pooled(opinions: Sequence[Opinion], weights: Any) -> Network:
    """Return what `pool` does, as a network."""
    if not opinions:
        raise RequisiteError("There is nothing to pool: `sources` is empty.")
    shares, first = _checked_weights(weights, len(opinions)), opinions[0]
    records, tables, too_sure = first.records, {}, dict[Any, float]()
    for node, given in _tables_by_node(opinions).items():
        if given := {at: table for at, table in given.items() if shares[at] or not table.height}:
            tables[node] = mean = _mean([*given.values()], shares[[*given]])
            is_unstated = np.isnan([it.worth() for it in given.values()]).all(axis=0)
            if (most := np.nanmax([0, *mean.worth()[is_unstated]])) > SURE:
                too_sure[node] = most
    if too_sure:
        warn(
            EditWarning(
                f"The sources nearly agree on rows of {listed(too_sure)}, and state no "
                f"experience. So those count as up to {max(too_sure.values()):,.0f} cases, and "
                "learning will hardly move them.",
                advice="Ask for their experience, or give the pooled rows one.",
            )
        )
    parents = {node: record.parents for node, record in records.items()}
    states = {node: [*record.states] for node, record in records.items()}
    network = Network(parents, children_from(parents), states, tables)
    network.name, network.latents = first.name, [n for n, it in records.items() if it.is_latent]
    described = [it for opinion in reversed(opinions) for it in opinion.records.items()]
    network.positions = {node: it.position for node, it in described if it.position}
    network.descriptions = {node: it.description for node, it in described if it.description}
    return network


def _checked_weights(weights: Any, count: int) -> Array:
    if weights is None:
        return np.ones(count)
    is_listed = isinstance(weights, Iterable) and not isinstance(weights, str | Mapping | set)
    numbers = [*weights] if is_listed else []
    are_fit = all(isinstance(it, Real) and 0 <= float(it) < inf for it in numbers)
    if len(numbers) != count or not are_fit or not any(numbers):
        raise RequisiteError(
            f"`weights` has a number of 0 or more for each of the {count} sources, and not all are "
            f"0; got {weights!r:.60}."
        )
    return np.array([it / max(numbers) for it in numbers], float)


def _tables_by_node(opinions: Sequence[Opinion]) -> dict[Any, dict[int, AnyTable]]:
    """Return each node's tables by the numbers of their sources, all laid out as the first."""
    records, found = opinions[0].records, dict[Any, dict[int, AnyTable]]()
    for at, (label, other, *_) in enumerate(opinions):
        faults = [f"only the first has the node {quoted(n)}" for n in records if n not in other]
        for node, (_, _, table, *_) in other.items():
            try:
                require_same_family(node, records, other)
                if table:
                    found.setdefault(node, {})[at] = laid_out(table, records, other)
            except DifferenceError as error:
                faults.append(str(error))
        if faults:
            raise refusal(opinions[0].label, label, faults)
    for tables in found.values():
        (first, table), *others = tables.items()
        for at, each in others:
            try:
                require_same_kind(table, each)
            except DifferenceError as error:
                raise refusal(opinions[first].label, opinions[at].label, [str(error)]) from None
    return found


def _mean(tables: Sequence[AnyTable], weights: Array) -> AnyTable:
    first = tables[0]
    if len(tables) == 1 or not first.height:
        return first
    rows, worth = np.array([it.rows() for it in tables]), np.array([it.worth() for it in tables])
    mean, shares = _mean_rows(rows, weights)
    if doubt := first.doubt_in_pooling(tables):
        warn(EditWarning(f"In pooling {quoted(first.nodes[0])}, {doubt}."))
    table = first.with_rows(mean)
    if first.has_distributions:
        return table.with_experience(_experience(*_variances(rows, worth, shares), worth, shares))
    if table.has_blanks:
        return table.with_experience(np.fmin.reduce(worth))
    # The tables that the judgements give are what the sources disagree on.
    whole = [
        first.with_rows(np.where(np.isnan(its), mean, its)).with_experience(cases).expanded()
        for its, cases in zip(rows, worth)
    ]
    rows, worth = np.array([it.rows() for it in whole]), np.array([it.worth() for it in whole])
    shares = _mean_rows(rows, weights)[1]
    largest, variance = (it.sum(keepdims=True) for it in _variances(rows, worth, shares))
    cases = _experience(largest, variance, worth[:, :1], shares[:, :1])
    return table.with_experience(cases.repeat(table.height))


def _mean_rows(rows: Array, weights: Array) -> tuple[Array, Array]:
    """Return the mean of each row, and the share that each source has in it."""
    shares = weights[:, np.newaxis] * ~np.isnan(rows[..., 0])
    with np.errstate(invalid="ignore"):
        shares = shares / shares.sum(axis=0)
    least = np.fmin.reduce(rows)  # so that rows which agree stay as they are
    return least + (shares[..., np.newaxis] * np.nan_to_num(rows - least)).sum(axis=0), shares


def _variances(rows: Array, worth: Array, shares: Array) -> tuple[Array, Array]:
    """Return each row's total variance at an experience of 0, and that of the sources' mixture."""
    given = np.nan_to_num(rows)
    mean = (shares[..., np.newaxis] * given).sum(axis=0)
    within = np.nan_to_num((given * (1 - given)).sum(axis=2) / (worth + 1))
    between = ((given - mean) ** 2).sum(axis=2)
    return (mean * (1 - mean)).sum(axis=1), (shares * (within + between)).sum(axis=0)


def _experience(largest: Array, variance: Array, worth: Array, shares: Array) -> Array:
    with np.errstate(all="ignore"):
        # Of rows that are all certain of one state, the limit as they become so.
        of_certain = np.nansum(shares / (worth + 1), axis=0)
        share = np.where(largest > _OF_CERTAIN, variance / largest, of_certain)
        cases = np.where(share > _OF_EQUAL, np.maximum(1 / share - 1, LEAST_EXPERIENCE), np.nan)
    return np.array([float(f"{it:.12g}") for it in cases.tolist()])
