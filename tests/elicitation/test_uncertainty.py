"""`uncertainty` against Beta quantiles, and against Dirichlet draws through the joint table."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.drafts.drafts import flu, quietly, river
from tests.networks import random_network, random_query
from tests.oracle import Joint, assert_close

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(("cases", "level"), [(20, 0.9), (1, 0.8), (3000, 0.99), (10, 0.3)])
def test_one_row_gives_the_quantiles_of_a_beta(cases, level):
    draft, row = rq.Draft("A{a, b, c}"), np.array([0.2, 0.3, 0.5])
    draft.set("A", row, experience=cases)
    found, law = rq.uncertainty(draft, "A", level=level), stats.beta(cases * row, cases * (1 - row))
    assert_close(found["probability"].to_numpy(), row)
    assert_close(law.cdf(found["low"]), np.full(3, 0.5 - level / 2), 0.02)
    assert_close(law.cdf(found["high"]), np.full(3, 0.5 + level / 2), 0.02)


def through_the_joint(rng, draft, target, evidence, count, only=None, otherwise=10):
    """Return the posterior for each of some draws of the rows, or of `only` one."""
    nodes, operands = [*draft], []
    for node in nodes:
        rows, cases = draft.table(node).to_numpy(), draft.experience(node).fillna(otherwise)
        drawn = np.tile(rows, (count, 1, 1))
        for at in np.flatnonzero(cases < np.inf):
            if only in (None, (node, at)) and rows[at].max() < 1:
                some, worth = rows[at] > 0, max(cases.iloc[at], 0.5 / (1 - rows[at].max()))
                drawn[:, at, some] = rng.dirichlet(worth * rows[at, some], count)
        family = [*(a for a, b in draft.edges if b == node), node]
        drawn = drawn.reshape(count, *(len(draft.states[it]) for it in family))
        if node in evidence:
            drawn = drawn * [state == evidence[node] for state in draft.states[node]]
        operands += [drawn, [len(nodes), *map(nodes.index, family)]]
    joint = np.einsum(*operands, [len(nodes), nodes.index(target)], optimize="greedy")
    return joint / joint.sum(axis=1, keepdims=True)


def assert_within(found, draws):
    """Each end has 5% of the oracle's draws beyond it, give or take the luck of both."""
    for name, share in (("low", 0.05), ("high", 0.95)):
        assert ((draws < found[name].to_numpy() - 1e-9).mean(axis=0) < share + 0.02).all()
        assert ((draws <= found[name].to_numpy() + 1e-9).mean(axis=0) > share - 0.02).all()


def test_the_range_is_that_of_draws_through_the_joint_table(generators):
    for rng in generators[:8]:
        model = random_network(rng, 5, ["plain", "plain", "function", "zeros"])
        (target,), evidence, _ = random_query(rng, joint := Joint(model), 1, soft=False)
        draft, otherwise = rq.Draft(model), rng.choice([np.inf, 30])
        for node in draft:
            table = draft.table(node)
            draft.set_table(node, table, rng.choice([np.nan, 5, 50], len(table)))
        found = quietly(
            rq.uncertainty, draft, target, evidence, experience=otherwise, draws=8 * 512 + 1
        )
        assert_close(found["probability"].to_numpy(), joint.posterior([target], evidence))
        assert_within(found, through_the_joint(rng, draft, target, evidence, 4000, None, otherwise))


def test_a_rows_share_is_its_part_of_the_variance():
    draft, rng = rq.Draft("A{a, b, c} -> B -> C; A -> C"), np.random.default_rng(0)
    for node in draft:
        height, width = draft.table(node).shape
        draft.set_table(node, rng.dirichlet([3] * width, height), rng.uniform(500, 3000, height))
    rows, variances = rq.uncertainty(draft, "A", {"C": "yes"}).attrs["rows"], []
    for node, given, _ in rows.to_numpy():
        label = (*given.values(),) if len(given) > 1 else [*given.values(), ""][0]
        only = node, draft.table(node).index.get_loc(label)
        variances.append(through_the_joint(rng, draft, "A", {"C": "yes"}, 5000, only).var(0).sum())
    assert len(rows) == 10
    assert rows["share"].is_monotonic_decreasing
    assert_close(rows["share"].to_numpy(), np.array(variances) / sum(variances), 0.015)


def test_a_noisy_max_node_is_drawn_by_its_causes():
    draft, rng = rq.Draft("A, B -> C"), np.random.default_rng(0)
    draft.set_noisy_max("C", {"A": {"yes": [0.3, 0.7]}}, [0.9, 0.1])
    draft.set("C", [0.6, 0.4], {"B": "yes"}, experience=2.5)
    found = rq.uncertainty(draft, "C", {"A": "yes", "B": "yes"}, experience=20)
    absent = rng.beta(6, 14, 9000) * rng.beta(1.5, 1, 9000) * rng.beta(18, 2, 9000)
    assert_within(found, np.column_stack([absent, 1 - absent]))
    assert found.attrs["rows"]["given"].tolist() == [{"B": "yes"}, {"A": "yes"}, {}]


def test_a_formula_is_exact():
    draft = river()
    quietly(draft.remove_node, "Alert")
    quietly(draft.set_table, "Fish", np.tile([[0.5, 0.3, 0.2], [0.1, 0.4, 0.5]], (3, 1)), 8)
    found = rq.uncertainty(draft, "Breach", {"Fish": "few"}, experience=np.inf)
    rng, evidence = np.random.default_rng(0), {"Fish": "few"}
    assert_within(found, through_the_joint(rng, draft, "Breach", evidence, 9000, None, np.inf))
    assert {*found.attrs["rows"]["node"]} == {"Farm", "Silt", "Fish"}
    exact = rq.uncertainty(draft, "Nitrate", {"Farm": "dairy"}, experience=2)
    assert exact["low"].equals(exact["high"])


def test_findings_that_hardly_occur_in_a_draw_do_not_underflow():
    draft = rq.Draft("A -> B")
    draft.set("A", [0.5, 0.5], experience=np.inf)
    draft.set_table("B", [[1, 1e-200], [1, 3e-200]], 10)
    # Each likelihood is its mean times a chi-squared with one degree, so their ratio follows an F.
    odds = 3 * stats.f(1, 1).ppf([0.25, 0.75])
    found = rq.uncertainty(draft, "A", {"B": "yes"}, 0.5)
    assert found.loc["yes"].tolist() == pytest.approx([0.75, *(odds / (1 + odds))], abs=0.02)


def test_interventions_and_likelihoods_count():
    draft = river()
    done = rq.uncertainty(draft, "Silt", do={"Storm": "no"})
    assert done.equals(rq.uncertainty(draft, "Silt", {"Storm": "no"}))
    weighed = rq.uncertainty(draft, "Farm", virtual_evidence={"Farm": [1, 3]}, level=0.8)
    low = stats.beta.ppf(0.1, 20, 30)
    assert weighed.loc["dairy", "low"] == pytest.approx(3 * low / (1 + 2 * low), abs=0.005)


def test_rows_may_be_exact_and_blank_ones_are_an_error():
    found = rq.uncertainty(flu(), "Flu", {"Season": "winter"}, experience=np.inf)
    assert found.loc["yes"].tolist() == pytest.approx([0.2] * 3)
    assert found.attrs["rows"].empty
    with pytest.raises(rq.MissingCPDError, match="'Season'='summer'"):
        rq.uncertainty(flu(), "Flu", experience=10)
    with pytest.raises(rq.ImpossibleEvidenceError):
        rq.uncertainty(
            river(),
            "Fish",
            {"Oxygen": "low", "Breach": "no", "Silt": "no"},
            virtual_evidence={"Oxygen": [0, 1, 1]},
        )


@pytest.mark.parametrize(
    "option", [{"level": 90}, {"level": 0}, {"experience": 0}, {"seed": -1}, {"draws": 1.5}]
)
def test_bad_arguments_are_refused(option):
    with pytest.raises(rq.RequisiteError, match=f"`{next(iter(option))}`"):
        rq.uncertainty(river(), "Fish", **option)


def test_the_result_is_an_ordinary_frame_that_repeats_and_shows_itself():
    found, again, other = (rq.uncertainty(river(), "Fish", seed=seed) for seed in (0, 0, 1))
    assert found.equals(again)
    assert not found.equals(other)
    assert len(pd.concat([found.round(2), again[:1], pickle.loads(pickle.dumps(other))])) == 7
    page = found._repr_html_()
    assert "Whiskers hold 90%" in page
    assert "Fish | Oxygen=" in page


def test_the_command_prints_the_same(tmp_path):
    rq.write_model(river(), path := tmp_path / "river.xdsl")
    expected = rq.uncertainty(river(), "Fish", {"Nitrate": 3}, 0.8, 25)
    line = "uncertainty", path, "-q", "Fish", "-e", "Nitrate=3", "--level", 0.8, "--experience", 25
    found = json.loads(run(*line, "--json")[0])["Fish"]
    assert [row["share"] for row in found.pop("rows")] == pytest.approx(
        [*expected.attrs["rows"]["share"]]
    )
    assert_close(pd.DataFrame(found).to_numpy(), expected.to_numpy(), 0.01)
    assert "low (10%)" in run(*line)[0]
    assert "`level`" in run(*line, "--level", 2, status=2)[1]
