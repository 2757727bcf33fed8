"""Formulas against Python itself, against plain sampling, and against a published fault tree."""

import json
import math
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pgmpy_requisite as rq
from pgmpy_requisite.network.expressions import tabulation
from tests.drafts.drafts import quietly, seen
from tests.networks import SHARED
from tests.oracle import Joint, assert_close

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STATES = {"A": ["no", "yes"], "B": [True, False], "N": [0, 1, 3], "M": ["-1.5", "2"]}
STATES["W"] = ["low", "mid", "high"]
VALUES = {**STATES, "A": [False, True], "M": [-1.5, 2]}
FUNCTIONS = {
    it.__name__: it for it in (min, max, sum, any, all, abs, math.exp, math.log, math.sqrt)
}


def draft_of(own, formula=None, **parents):
    draft = rq.Draft([(parent, "Y") for parent in parents], {"Y": own, **parents})
    if formula:
        draft.set_formula("Y", formula)
    return draft


def rows_of(own, formula, **parents):
    return draft_of(own, formula, **parents).table("Y").to_numpy()


def intervals(*ends):
    return rq.Draft(f"X{[*ends]}").states["X"]


def random_term(rng, depth, is_truth):
    def some(is_truth, least=2):
        return [random_term(rng, depth - 1, is_truth) for _ in range(rng.integers(least, 4))]

    def joined(signs, parts):
        text = parts[0] + "".join(f" {rng.choice(signs)} {part}" for part in parts[1:])
        return f"({text})" if rng.random() < 0.8 or is_truth else text

    if depth == 0:
        truths = [
            "A",
            "B",
            "W == 'low'",
            "W not in ('mid', 'low')",
            "N != 1",
            "True",
            "N in [0, 3]",
        ]
        return (
            f"({rng.choice(truths)})" if is_truth else rng.choice(["N", "M", "A", "2", "0.5", "-3"])
        )
    (a, b, *_), (c, *_) = some(is_truth), some(True)
    forms = [lambda: f"({a} if {c} else {b})"]
    if is_truth:
        forms += [
            lambda: joined(["and", "or", "and not"], some(True)),
            lambda: joined(["<", "<=", ">", ">="], some(False)),
            lambda: f"(+{some(False)[0]} + 0 {rng.choice(['==', '!='])} 0 + {some(False)[0]})",
            lambda: f"{rng.choice(['any', 'all'])}([{', '.join(some(True, 1))}])",
        ]
    else:
        forms += [
            lambda: joined(["+", "-", "*", "+", "-", "*", "/", "//", "%"], some(False)),
            lambda: f"{rng.choice(['min', 'max', 'sum'])}([{', '.join(some(rng.random() < 0.3))}])",
            lambda: f"{rng.choice(['abs', '-', 'abs', 'sqrt'])}({a})",
            lambda: f"-({a}) ** 2",
            lambda: f"(N {rng.choice(['and', 'or'])} 0 + {a})",
        ]
    return forms[rng.integers(len(forms))]()


@pytest.mark.parametrize("has_chains", [False, True])
def test_a_formula_is_what_python_makes_of_it_in_every_case(generators, has_chains, monkeypatch):
    monkeypatch.setattr(tabulation, "MOST_ENTRIES_UNCHAINED", 0 if has_chains else 10**9)
    refused = 0
    for rng in generators:
        formula = random_term(rng, rng.integers(1, 4), rng.random() < 0.5)
        cases = [dict(zip(VALUES, values)) for values in product(*VALUES.values())]
        try:
            expected = [round(float(eval(formula, {**FUNCTIONS}, it)), 10) for it in cases]
        except (ZeroDivisionError, ValueError):
            with pytest.raises(rq.InvalidModelError, match=r"divides by zero|is no number"):
                draft_of(intervals(-math.inf, 0, math.inf), formula, **STATES)
            refused += 1
            continue
        own = sorted({*expected, 1e6})
        assert_close(rows_of(own, formula, **STATES), 1.0 * np.equal.outer(expected, own))
    assert refused < len(generators) / 2


@pytest.mark.parametrize(
    ("own", "formula", "expected"),
    [
        (["High", "Low", "Mid"], "W", np.eye(3)[[1, 2, 0]]),
        (["yes", "no"], "W != 'LOW'", [[0, 1], [1, 0], [1, 0]]),
        (["a", "b"], "'a' if W == 'low' else [0.25, 0.75]", [[1, 0], [0.25, 0.75], [0.25, 0.75]]),
        ([1, 0], "bernoulli(0.1 + 0.5 * (W == 'mid'))", [[0.1, 0.9], [0.6, 0.4], [0.1, 0.9]]),
        ([0.3, 0.5], "0.1 + 0.2", [[1, 0]] * 3),
        (intervals(0, 0.8, 1), "0.7 + 0.1", [[0, 1]] * 3),
        (intervals(0, 1, 2), "normal(1.5, 0)", [[0, 1]] * 3),
        (
            ["it's", "b"],
            "(\n  \"it's\"  # as typed\n  if `W` in {'low'} else 'b')",
            np.eye(2)[[0, 1, 1]],
        ),
    ],
)
def test_each_sort_of_result(own, formula, expected):
    assert_close(rows_of(own, formula, W=STATES["W"]), np.array(expected))


@pytest.mark.parametrize(
    ("formula", "law"),
    [
        ("uniform(-1, 2.5)", stats.uniform(-1, 3.5)),
        ("triangular(0.1, 1, 6)", stats.triang(0.9 / 5.9, 0.1, 5.9)),
        ("triangular(0, 0, 2)", stats.triang(0, 0, 2)),
        ("triangular(0, 2, 2)", stats.triang(1, 0, 2)),
        ("normal(1, 2)", stats.norm(1, 2)),
        ("lognormal(0.3, 0.8)", stats.lognorm(0.8, scale=math.exp(0.3))),
        ("beta(2, 5)", stats.beta(2, 5)),
        ("poisson(2.5)", stats.poisson(2.5)),
        ("poisson(0)", stats.poisson(0)),
        ("binomial(7, 0.3)", stats.binom(7, 0.3)),
        ("binomial(2, 1)", stats.binom(2, 1)),
    ],
)
@pytest.mark.parametrize("top", [4, math.inf])
def test_a_distribution_is_cut_off_at_the_nodes_range(formula, law, top):
    ends = [0, 0.25, 1, 3, top]
    masses = np.diff(law.cdf([*(np.array(ends[:-1]) - 1e-13), top]))
    assert_close(rows_of(intervals(*ends), formula, A=[0])[0], masses / masses.sum(), 1e-11)


def test_counts_go_to_states_that_are_numbers():
    expected = stats.binom.pmf([[3, 2, 1, 0]], np.array(STATES["N"])[:, np.newaxis], 0.4)
    assert_close(rows_of([3, 2, 1, 0], "binomial(N, 0.4)", N=STATES["N"]), expected)


def test_a_far_tail_keeps_its_digits_and_is_warned_of():
    with pytest.warns(UserWarning, match="80% lies outside the node's states, where 'N'=1"):
        rows = rows_of(intervals(0, 0.99, 1), "normal(50 * N, 1)", N=STATES["N"])
    law = stats.truncnorm(-50, -49, 50)
    assert rows[1, 0] == pytest.approx(law.cdf(0.99), rel=1e-6)
    small = rows_of(intervals(0, 10, 11), "normal(0, 1)", A=[0])[0, 1]
    assert small == pytest.approx(2 * (stats.norm.sf(10) - stats.norm.sf(11)), rel=1e-9)


@pytest.mark.parametrize(
    ("formula", "sample"),
    [
        ("U * V", lambda rng, u, v, x: u * v),
        ("U + V + X", lambda rng, u, v, x: u + v + x),
        ("9 * (U > V)", lambda rng, u, v, x: 9 * (u > v)),
        ("X if U >= 1.5 else sqrt(V)", lambda rng, u, v, x: np.where(u >= 1.5, x, v**0.5)),
        ("min(U / (V + 0.1), 40)", lambda rng, u, v, x: np.minimum(u / (v + 0.1), 40)),
        ("normal(U * V, 2)", lambda rng, u, v, x: cut(lambda: rng.normal(u * v, 2))),
        ("poisson(U)", lambda rng, u, v, x: rng.poisson(u)),
    ],
)
def test_intervals_agree_with_plain_sampling(formula, sample):
    ends, own = {"U": [0, 2, 5], "V": [0, 1, 4], "X": [0, 3, 4]}, [0, 1, 3, 8, 50]
    rows = rows_of(intervals(*own), formula, **{n: intervals(*its) for n, its in ends.items()})
    rng = np.random.default_rng(0)
    for row, cells in zip(rows, product(*map(pairwise, ends.values()))):
        results = sample(rng, *(rng.uniform(*cell, 100_000) for cell in cells))
        assert_close(row, np.histogram(results, own)[0] / len(results), 0.007)


def cut(draw):
    values = draw()
    while (values < 0).any():
        values = np.where(values < 0, draw(), values)
    return values


def test_a_comparison_with_a_constant_is_exact():
    parent = intervals(-math.inf, 0, 3, 10, math.inf)
    rows = rows_of(["no", "yes"], "1 <= X < 4 or X > 10", X=parent)
    assert_close(rows[:, 1], np.array([0, 2 / 3, 1 / 7, 1]))


def test_a_certain_formula_is_deterministic_and_asks_for_nothing():
    draft = rq.Draft("A, B -> C -> D; C -> E")
    draft.set_formula("C", "A or B")
    assert rq.requisite(draft, "D", ["A", "B", "E"]).ignored_evidence == {"E"}
    report = rq.audit(draft, rq.Query("D"))
    assert report.cpds.loc["C", ["present", "parameters"]].tolist() == [True, 0]
    draft.set_formula("C", "bernoulli(0.9 * (A or B))")
    assert rq.requisite(draft, "D", ["A", "B", "E"]).ignored_evidence == set()


def gate(formula, count=100, own=("no", "yes")):
    inputs = [f"X{at}" for at in range(count)]
    draft, chances = (
        rq.Draft([(it, "Y") for it in inputs], {"Y": own}),
        np.linspace(0.001, 0.02, count),
    )
    for node, chance in zip(inputs, chances):
        draft.set(node, [1 - chance, chance])
    draft.set_formula("Y", formula(inputs))
    return draft, chances


def test_a_gate_of_a_hundred_inputs_is_a_chain():
    draft, chances = gate(" or ".join)
    engine, fires = rq.RequisiteInference(draft.to_model()), 1 - np.prod(1 - chances)
    assert engine.query("Y").values[1] == pytest.approx(fires, abs=1e-13)
    assert engine.marginals(None, {"Y": "yes"})["X9"].values[1] == pytest.approx(chances[9] / fires)
    assert engine.query("X9", {"Y": "no"}).values[1] == 0
    assert (engine.sample(5000, "Y", seed=0)["Y"] == "yes").mean() == pytest.approx(fires, abs=0.03)
    assert rq.sensitivity(draft, "Y", "yes")["derivative"].max() == pytest.approx(
        (1 - fires) / 0.98
    )
    pruned = rq.prune(draft, "Y", {"X0": "no"}, absorb_evidence=True).model
    assert rq.Draft(pruned).definition("Y")["formula"].startswith("False or X1 or")
    assert "X98 or X99" in draft.to_model().get_cpds("Y")._repr_html_()
    with pytest.raises(rq.TooLargeError, match="100 parents"):
        draft.table("Y")


def test_three_of_a_hundred_is_a_chain():
    draft, chances = gate(lambda inputs: f"sum([{', '.join(inputs)}]) >= 3")
    counts = np.ones(1)
    for chance in chances:
        counts = np.convolve(counts, [1 - chance, chance])
    assert rq.RequisiteInference(draft).query("Y").values[0] == pytest.approx(counts[:3].sum())


@pytest.mark.parametrize(
    "formula",
    [
        "any([X0 and X1, X2 and X3, X4 and X5, not X6, X7 and X0, all(X8, X9, X1)])",
        f"bernoulli(1 - {' * '.join(f'(1 - .1 * X{at})' for at in range(8))})",
        "X0 and (X1 / X0 > 0.5 or X2 or X3 or X4 or X5 or X6)",
        "X0 + X1 + X2 + X3 + X4 + X5 + X6 + X7 - X8 > 2 * X0",
        "X2",
    ],
)
def test_chains_give_what_the_whole_table_does(formula):
    draft, _ = gate(lambda _: formula, 12)
    cases = (dict(zip(draft.nodes[:1] + draft.nodes[2:], it)) for it in product([0, 1], repeat=12))
    names = {**FUNCTIONS, "bernoulli": float, "all": lambda *parts: all(parts)}
    expected = np.array([float(eval(formula, names, it)) for it in cases])
    assert_close(draft.table("Y")["yes"].to_numpy(), expected)
    engine, joint = rq.RequisiteInference(draft), Joint(draft.to_model())
    for evidence in ({"Y": "yes"}, {"Y": "no", "X3": "yes"}, {"X0": "yes", "X11": "no"}):
        found = engine.marginals(["X1", "X2", "X10"], evidence)
        for node, factor in found.items():
            assert_close(factor.values, joint.posterior([node], evidence))


def test_two_ways_to_write_a_wide_formula_can_be_pooled():
    first, _ = gate(lambda inputs: f"sum({', '.join(inputs)}) >= 2", 14)
    second, _ = gate(lambda inputs: f"{' + '.join(inputs)} > 1", 14)
    assert rq.pool([first, second]).definition("Y") == first.definition("Y")


@pytest.mark.parametrize("kind", ["formula", "noisy-MAX"])
def test_a_frame_may_observe_a_parent_with_one_state(kind):
    draft = rq.Draft("U{only}, A -> B")
    draft.set("A", [0.25, 0.75])
    if kind == "formula":
        draft.set_formula("B", "A")
    else:
        draft.set_noisy_max("B", {"U": {}, "A": {"yes": [0, 1]}}, [1, 0])
    found = rq.RequisiteInference(draft).predict_probability(
        pd.DataFrame({"U": ["only"] * 12}), "B"
    )
    assert_close(found.to_numpy(), np.tile([0.25, 0.75], (12, 1)))


def test_oildepot_is_rebuilt_from_its_roots_and_formulas():
    if not (path := SHARED / "published" / "oildepot.net").exists():
        pytest.skip("the published networks are not there")
    model = rq.read_model(path)
    draft = rq.Draft([*model.edges], model.states)
    for node in model:
        if parents := model.get_parents(node):
            draft.set_formula(node, " or ".join(parents))
        else:
            draft.add_cpds(model.get_cpds(node))
    expected = json.loads((path.parent / "expected.json").read_text())[path.name]["marginals"]
    found = rq.RequisiteInference(draft).marginals()
    assert len(expected) == len(draft)
    for node, chances in expected.items():
        assert_close(found[node].values, np.array(chances), 1e-6)


PARENTS = {**STATES, "X": intervals(0, 2, math.inf), "my node": ["a", "b"]}


@pytest.mark.parametrize(
    ("formula", "column", "message"),
    [
        ("", 1, "expected a parent"),
        ("A & B", 3, "write `and`"),
        ("W = 'low'", 3, "compare with =="),
        ("W == \u2018low\u2019", 6, "straight quotes"),
        ("W == 'low", 6, "never closed"),
        ("my node == 'a'", 4, "backticks"),
        ("__import__('os').system('x')", 17, "has no '.'"),
        ("min(N, 40,000)", 11, "no comma for thousands"),
        ("A AND B", 3, "write `and`"),
        ("W is 'low'", 3, "write =="),
        ("N <> 1", 3, "write !="),
        ("=IF(A, 1, 0)", 1, "just the expression"),
        ("IF(A, 1, 0)", 1, "a if c else b"),
        ("if A then 1 else 0", 1, "a if c else b"),
        ("ln(N)", 1, "write log"),
        ("W == ('low' or 'mid')", 6, "`in` and a list"),
        ("0.8 if A else 0.1", 1, "write bernoulli"),
        ("eval('1')", 1, "no function 'eval'"),
        ("any(x for x in [A])", 7, "expected ',' or"),
        ("lambda: A", 7, "has no ':'"),
        ("A if B", 7, "expected `else`"),
        ("a or B", 1, "'a' is not a parent; did you mean 'A'"),
        ("Y", 1, "'Y' is not a parent"),
        ("W == high", 6, "a state goes in quotes"),
        ("W == 'hihg'", 6, "'W' has no state 'hihg'"),
        ("N == 2", 6, "'N' has no state 2"),
        ("X == 1", 6, "Compare an interval with <"),
        ("W > 'low'", 1, "no numbers and have no order"),
        ("W and A", 1, "'W' is no truth value"),
        ("not M", 5, "'M' is no truth value"),
        ("W == A", 1, "no state in common"),
        ("'maybe'", 1, "'Y' has no state 'maybe'"),
        ("W", 1, "no state of 'Y'.*where 'W'='low'"),
        ("N + A", 1, "gives 2, which is no state.*where 'N'=1, 'A'='yes'"),
        ("M / N > A", 5, "divides by zero, where 'M'='-1.5', 'N'=0"),
        ("log(N) > 0", 1, r"log\(0\) is .*where 'N'=0"),
        ("M ** 0.5 > 1", 1, "no number, where 'M'='-1.5'"),
        ("9 ** 9 ** 9 ** 9 > N", 6, "too large"),
        ("1e999", 1, "too large"),
        ("X * 2 > 1", 1, r"spread evenly over '\[2, inf\]'"),
        ("X > 3", 1, r"spread evenly over '\[2, inf\]'"),
        ("[0.5, 0.5 + N]", 1, "sums to 2, not 1, where 'N'=1"),
        ("[1]", 1, "one for each state"),
        ("[2, -1]", 1, "below 0"),
        ("bernoulli(N)", 1, r"bernoulli\(3\), but it needs p from 0 to 1, where 'N'=3"),
        ("1 - bernoulli(0.5)", 5, "can only be a result"),
        ("normal(0, 1)", 1, "needs intervals"),
        ("binomial(3)", 1, r"write binomial\(n, p\)"),
        ("binomial(5, 1)", 1, "no chance to any state"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_case(formula, column, message):
    draft = draft_of(["no", "yes"], "A", **PARENTS)
    before = seen(draft)
    with pytest.raises(
        rq.InvalidModelError, match=f"column {column} of the formula of 'Y'.*{message}"
    ):
        draft.set_formula("Y", formula)
    assert seen(draft) == before


def test_a_fault_behind_a_chain_names_the_parents_states():
    with pytest.raises(rq.InvalidModelError, match="gives 2, which is no state") as caught:
        gate(" + ".join, 60)
    assert (str(caught.value).count("='yes'"), str(caught.value).count("='no'")) == (2, 58)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("X0 or " * 4000 + "X0", "at most 20,000 characters"),
        ("(" * 5000 + "X0" + ")" * 5000, "nested at most 32"),
        ("not " * 4000 + "X0", "nested at most 32"),
        ("2 ** " * 1000 + "X0", "nested at most 32"),
        ("(0 < " * 30 + "X0" + " < 2)" * 30, "at most 10,000 terms"),
        (" ".join(f"X{at} if X{at + 1} else" for at in range(0, 58, 2)) + " 0", "too much work"),
    ],
)
def test_a_formula_past_a_limit_is_refused(formula, message):
    with pytest.raises(rq.TooLargeError, match=message):
        gate(lambda _: formula, 60)


def test_a_formula_in_a_file_is_data(tmp_path):
    draft_of(["no", "yes"], "not A", A=STATES["A"]).save(path := tmp_path / "m.bif")
    text = path.read_text()
    path.write_text(text.replace("not A", "open('x', 'w')"))
    with pytest.raises(rq.FileFormatError, match="formula of 'Y': there is no function 'open'"):
        rq.Draft.read(path)
    path.write_text(text.replace("not A", "A"))
    with pytest.warns(UserWarning, match="'Y' is no longer a formula"):
        assert rq.Draft.read(path).table("Y")["yes"].tolist() == [1, 0]
    assert quietly(rq.Draft.read, path).definition("Y") == {}


@pytest.mark.parametrize("last", ["3+", "more", ">2"])
def test_a_state_that_may_be_meant_for_the_tail_is_refused(last):
    draft = rq.Draft("X", {"X": ["0", "1", "2", last]})
    with pytest.raises(rq.InvalidModelError, match=r"could be cut off, or could belong to.*inf"):
        draft.set_formula("X", "poisson(2)")
    draft.set_states("X", {last: "[3, inf)"})
    draft.set_formula("X", "poisson(2)")
    assert draft.table("X").iat[0, 3] == pytest.approx(1 - 5 * np.exp(-2))
    with pytest.warns(rq.EditWarning, match="no longer a formula"):
        draft.set_states("X", ["0", "1", "2", last])


def test_sums_of_several_intervals_are_within_the_promised_hundredth():
    rng = np.random.default_rng(0)
    for widths in ([6, 5, 4], *(rng.integers(1, 9, rng.integers(3, 8)) for _ in range(40))):
        names, least = [f"X{at}" for at in range(len(widths))], round(0.73 * sum(widths))
        draft = rq.Draft(f"{', '.join(f'{n}[0, {w}]' for n, w in zip(names, widths))} -> Y")
        draft.set_formula("Y", f"{' + '.join(names)} >= {least}")
        # The volume under a plane in a box, by inclusion and exclusion of its corners.
        corners = np.array([*np.ndindex(*[2] * len(widths))])
        terms = (-1) ** corners.sum(axis=1) * np.maximum(least - corners @ widths, 0.0) ** len(
            widths
        )
        below = terms.sum() / np.prod(widths) / np.prod(range(1, len(widths) + 1))
        assert draft.table("Y").iat[0, 0] == pytest.approx(below, abs=0.005)


def test_such_a_sum_in_a_file_of_the_last_release_is_still_a_formula():
    draft = rq.Draft.read(Path(__file__).parents[1] / "fixtures" / "5d601f6" / "sum.bif")
    assert draft.definition("Y") == {"formula": "A + B + C >= 11"}
    assert draft.table("Y").iat[0, 1] == pytest.approx(0.089, abs=0.005)
