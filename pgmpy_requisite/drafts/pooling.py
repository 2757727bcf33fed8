"""`pool`: one draft from those of several experts, with their disagreement as experience."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from ..adapter import is_a
from ..adapter.signatures import BayesianNetwork
from ..errors import InvalidModelError, RequisiteError
from ..network import AnyTable, Array, Network
from ..network.graph_order import children_from
from ..network.provenance import (
    NO_PROVENANCE,
    USUAL_EXPERIENCE,
    Provenance,
    add_nothing,
    are_alike,
    rows_with_experience,
)
from ..support.text_files import FilePath
from ..support.wording import quoted
from ..warning import EditWarning, warn
from .draft import Draft
from .opinions import (
    DifferenceError,
    Opinion,
    Records,
    Said,
    laid_out,
    opinion_in,
    refusal,
    require_same_family,
    require_same_kind,
    rows_in_words,
)

# Experts who are each certain of another state would pool to 0 cases, which is no Dirichlet.
LEAST_EXPERIENCE = 1e-6
# What rounding leaves of the variance of a certain row, and as a share, of that of equal rows.
_OF_CERTAIN, _OF_EQUAL = 1e-15, 1e-20


def pool(
    sources: Iterable[FilePath | Draft | BayesianNetwork], weights: Iterable[float] | None = None
) -> Draft:
    """Return a new draft with the mean of several experts' numbers for one model.

    Each row is the weighted mean of those who answered it. The numbers that a workbook came with
    are no answer, and stay only where nobody has given one. A row's experience is that at which a
    Dirichlet varies as much as the experts' mixture, so the more they disagree, the wider
    `uncertainty` finds an answer. An answer that states no experience is worth 10 cases. Ranked and
    noisy-MAX nodes are pooled by their parameters.

    Parameters
    ----------
    sources : list of paths, drafts or models
        Workbooks and model files, finished or not. Parents and states may be in any order.
    weights : list of float, optional
        How much each source counts. By default they count alike.

    Returns
    -------
    Draft
        Its ``attrs["assumed"]`` is a DataFrame of the answers that were taken as 10 cases, with the
        columns ``node``, ``given`` and ``source``.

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
    (array([[0.6, 0.4]]), array([6.76470588]))
    """
    import pandas as pd

    is_one = isinstance(sources, str | os.PathLike | Draft | Mapping | set)
    if is_one or is_a(sources, "networkx.Graph") or not isinstance(sources, Iterable):
        raise RequisiteError("`sources` is a list of workbooks, model files, drafts or models.")
    opinions = [opinion_in(source, f"source {at}") for at, source in enumerate(sources, 1)]
    network, assumed = pooled(opinions, weights)
    draft = Draft(network)
    draft.attrs["assumed"] = pd.DataFrame(assumed, columns=["node", "given", "source"])
    return draft


def pooled(opinions: Sequence[Opinion], weights: Any) -> tuple[Network, list[tuple[Any, ...]]]:
    """Return what `pool` does, as a network and the rows of ``attrs["assumed"]``."""
    if not opinions:
        raise RequisiteError("There is nothing to pool: `sources` is empty.")
    shares, first = _checked_weights(weights, len(opinions)), opinions[0]
    records, tables, provenance, assumed = first.records, {}, {}, []
    for node, by_source in _tables_by_node(opinions).items():
        given = {at: it for at, it in by_source.items() if shares[at] or not it.table.height}
        if not given:
            continue
        _require_answers(given, opinions)
        tables[node], provenance[node] = _pooled_table([*given.values()], shares[[*given]], records)
        assumed += [
            (node, it.table.case(row, lambda node: records[node].states), opinions[at].label)
            for at, it in given.items()
            for row in np.flatnonzero(it.is_said & np.isnan(it.rows[:, -1])).tolist()
        ]
    parents = {node: record.parents for node, record in records.items()}
    states = {node: [*record.states] for node, record in records.items()}
    network = Network(parents, children_from(parents), states, tables)
    network.name, network.latents = first.name, [n for n, it in records.items() if it.is_latent]
    described = [it for opinion in reversed(opinions) for it in opinion.records.items()]
    network.positions = {node: it.position for node, it in described if it.position}
    network.descriptions = {node: it.description for node, it in described if it.description}
    network.provenance = provenance
    return network, assumed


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


def _tables_by_node(opinions: Sequence[Opinion]) -> dict[Any, dict[int, Said]]:
    """Return each node's tables by the numbers of their sources, all laid out as the first."""
    records, found = opinions[0].records, dict[Any, dict[int, Said]]()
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
        (first, said), *others = tables.items()
        for at, each in others:
            try:
                require_same_kind(said.table, each.table)
            except DifferenceError as error:
                raise refusal(opinions[first].label, opinions[at].label, [str(error)]) from None
    return found


def _require_answers(given: dict[int, Said], opinions: Sequence[Opinion]) -> None:
    """Refuse rows of old workbooks that may be answers or not, unless all the sources agree."""
    for at, said in given.items():
        if not (opinions[at].is_file and said.is_unsure.any()):
            continue
        rivals = (np.where(it.is_said[:, None], it.rows, said.rows) for it in given.values())
        differs = np.any([~are_alike(it[:, :-1], said.rows[:, :-1]) for it in rivals], axis=0)
        if rows := [(said.table, it) for it in np.flatnonzero(differs & said.is_unsure).tolist()]:
            raise InvalidModelError(
                f"{opinions[at].label} was written by an earlier release, so it does not say "
                "whether these rows are its expert's answers or came with the workbook: "
                f"{'; '.join(rows_in_words(rows[:10], opinions[0].records))}. The sources differ "
                "on them.",
                advice="Clear the rows that an expert did not answer. Then open each workbook with "
                "Draft.read, and pool the drafts, whose rows all count.",
            )


def _pooled_table(
    sources: Sequence[Said], weights: Array, records: Records
) -> tuple[AnyTable, Provenance]:
    """Return the mean of the answers, and the numbers that came with the sheets where none is."""
    first = sources[0].table
    provenance = reduce(Provenance.joined, (it.provenance for it in sources), NO_PROVENANCE)
    if not first.height:
        return first, provenance
    kept = _came_with(sources, records)
    answers = np.array([np.where(it.is_said[:, None], it.rows[:, :-1], np.nan) for it in sources])
    answers = first.on_one_scale(answers)
    if doubt := first.doubt_in_pooling(answers):
        warn(EditWarning(f"In pooling {quoted(first.nodes[0])}, {doubt}."))
    mean = _mean_rows(answers, weights)[0]
    is_answered = ~np.isnan(mean[:, 0])
    table = first.with_rows(np.where(is_answered[:, None], mean, kept[:, :-1]))
    stated = np.array([it.rows[:, -1] for it in sources])
    observed = np.array([it.provenance.observed_experience(it.table) for it in sources])
    experience, not_inferred = (
        np.where(is_answered, _worth(table, answers, cases, weights), otherwise)
        for cases, otherwise in (
            (stated, kept[:, -1]),
            (observed, provenance.observed_experience(table.with_experience(kept[:, -1]))),
        )
    )
    table = table.with_experience(experience)
    if any(it.provenance.baseline for it in sources):
        history: dict[str, list[str]] = {}
        for key, marks in chain(*(it.provenance.answers.items() for it in sources)):
            history.setdefault(key, []).extend(marks)
        provenance = provenance._replace(baseline=_baseline(table, sources), answers=history)
    return table, provenance.with_observed(experience, not_inferred)


def _baseline(pooled: AnyTable, sources: Sequence[Said]) -> tuple[Array, Array]:
    """Return the rows that the new answers have replaced, so that the pool can be merged too."""
    rows = rows_with_experience(pooled)
    came, is_new = rows.copy(), np.zeros(len(rows), bool)
    for source in sources:
        is_first, is_other = source.is_new & ~is_new, ~add_nothing(source.came_with, came)
        came[source.is_new & is_other] = np.nan
        came[is_first] = source.came_with[is_first]
        is_new |= source.is_new
    is_said = np.any([it.is_said for it in sources], axis=0)
    return came, np.where(is_said[:, np.newaxis], rows, np.nan)


def _came_with(sources: Sequence[Said], records: Records) -> Array:
    """Return the rows that nobody has answered, if all the workbooks came with the same."""
    is_open = ~np.any([it.is_said for it in sources], axis=0)
    kept, differs = np.full_like(sources[0].rows, np.nan), np.zeros_like(is_open)
    for source in sources:
        is_given, is_blank = is_open & ~np.isnan(source.rows[:, 0]), np.isnan(kept[:, 0])
        kept[is_given & is_blank] = source.rows[is_given & is_blank]
        differs |= is_given & ~are_alike(kept[:, :-1], source.rows[:, :-1])
    if rows := [(sources[0].table, row) for row in np.flatnonzero(differs).tolist()]:
        warn(
            EditWarning(
                "These rows stay blank, since nobody has answered them and the workbooks came with "
                f"different numbers: {'; '.join(rows_in_words(rows[:10], records))}."
            )
        )
    kept[differs] = np.nan
    return kept


def _worth(pooled: AnyTable, answers: Array, cases: Array, weights: Array) -> Array:
    """Return the experience of each pooled row, from the answers and the cases they are worth."""
    is_answer = ~np.isnan(answers[..., 0])
    worth = np.where(is_answer, np.where(np.isnan(cases), USUAL_EXPERIENCE, cases), np.nan)
    if pooled.has_distributions:
        shares = _mean_rows(answers, weights)[1]
        return _experience(*_variances(answers, worth, shares), worth, shares)
    speaks = is_answer.any(axis=1)
    if pooled.has_blanks or speaks.sum() < 2:
        return np.asarray(np.fmin.reduce(worth))
    # The tables that the judgements give are what the sources disagree on.
    whole = [
        pooled.with_rows(np.where(np.isnan(its), pooled.rows(), its))
        .with_experience(own)
        .expanded()
        for its, own in zip(answers[speaks], worth[speaks])
    ]
    rows, worth = np.array([it.rows() for it in whole]), np.array([it.worth() for it in whole])
    shares = _mean_rows(rows, weights[speaks])[1]
    largest, variance = (it.sum(keepdims=True) for it in _variances(rows, worth, shares))
    return _experience(largest, variance, worth[:, :1], shares[:, :1]).repeat(pooled.height)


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
        cases = np.where(share > _OF_EQUAL, np.maximum(1 / share - 1, LEAST_EXPERIENCE), inf)
    return np.array([float(f"{it:.12g}") for it in cases.tolist()])
