"""Rows with empty cells: their likelihood, and filling them."""

import io

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.solving import rows
from tests.cli.commands import run
from tests.networks import binary, network, random_network, shared_example
from tests.oracle import Joint, assert_close

ENGINE = rq.RequisiteInference(shared_example("asia"))
CASES = pd.DataFrame(
    {
        "tub": ["yes", "yes", "perhaps", None],
        "either": [None, "no", None, "no"],
        "lung": ["no", None, None, "no"],
    },
    index=[*"abcd"],
)
LOG_LIKELIHOODS = [np.log(0.0104 * 0.945), -np.inf, np.nan, np.log(0.9896 * 0.945)]


@pytest.mark.parametrize(
    ("name", "value"),
    [("OVERHEAD", rows.OVERHEAD), ("QUERIES_PER_GROUP", 0), ("OVERHEAD", -(10**6))],
)
def test_both_agree_with_the_joint_table(generators, name, value, monkeypatch):
    monkeypatch.setattr(rows, name, value)
    for rng in generators[:8]:
        joint = Joint(model := random_network(rng, 6))
        kept = {node: rng.choice([0, 0.5, 0.8, 1]) for node in model}
        cases = [joint.draw(rng) for _ in range(12)]
        cases = [{n: s for n, s in case.items() if rng.random() < kept[n]} for case in cases]
        nodes = [node for node in model if rng.random() < 0.5 or kept[node]]
        data = pd.DataFrame([[*map(case.get, nodes)] for case in cases], dtype=object)
        data.columns = pd.Index(nodes, tupleize_cols=False)
        engine = rq.RequisiteInference(model)
        expected = [np.log(joint.weighted(case).sum()) for case in cases]
        assert_close(engine.log_likelihood(data), expected, 1e-10)
        for case, row in zip(cases, engine.impute(data).to_numpy()):
            chances = joint.posterior(nodes, case)
            best = tuple(joint.states[node].index(state) for node, state in zip(nodes, row))
            assert chances[best] == pytest.approx(chances.max())
        for case, row in zip(cases, engine.impute(data, joint=False).to_numpy()):
            for node, state in zip(nodes, row):
                chances = joint.posterior([node], case)
                assert chances[joint.states[node].index(state)] == pytest.approx(chances.max())


def test_a_likelihood_does_not_underflow():
    model = network(binary("A", [], 0.5), *(binary(k, ["A"], 1e-3, 1e-3) for k in range(300)))
    data = pd.DataFrame([[1] * 300, [0] * 299 + [None]])
    expected = [300 * np.log(1e-3), 299 * np.log(0.999)]
    assert_close(rq.RequisiteInference(model).log_likelihood(data), expected, 1e-9)


@pytest.mark.parametrize("is_lazy", [False, True])
def test_bad_and_impossible_rows(is_lazy):
    def ask(method, data, **options):
        answer = method(dd.from_pandas(data, npartitions=2) if is_lazy else data, **options)
        return answer.compute() if is_lazy else answer

    np.testing.assert_allclose(ask(ENGINE.log_likelihood, CASES, errors="nan"), LOG_LIKELIHOODS)
    filled = ask(ENGINE.impute, CASES, errors="nan")
    assert filled.isna().sum(axis=1).to_dict() == {"a": 0, "b": 1, "c": 2, "d": 0}
    for method in (ENGINE.log_likelihood, ENGINE.impute):
        with pytest.raises(rq.UnknownStateError, match="Row 'c', column 'tub'"):
            ask(method, CASES.drop("b"))
    with pytest.raises(rq.ImpossibleEvidenceError, match="Row 'b'"):
        ask(ENGINE.impute, CASES.drop("c"))


@pytest.mark.parametrize("dtype", [object, "category", "string", "string[pyarrow]"])
def test_impute_keeps_types_filled_cells_and_other_columns(dtype):
    data = pd.DataFrame({"tub": [" YES", None, None], "either": [None, "no", "no"]}, dtype=dtype)
    data.insert(1, "weight", [1.5, None, 2.0])
    with pytest.warns(UserWarning, match="not nodes.*'weight'"):
        filled = ENGINE.impute(data)
    assert [*map(str, filled.dtypes)] == [*map(str, data.dtypes)]
    assert filled["tub"].tolist() == [" YES", "no", "no"]
    assert filled["either"].tolist() == ["yes", "no", "no"]
    assert filled["weight"].equals(data["weight"])


def test_the_command_has_both(tmp_path):
    CASES.to_csv(path := tmp_path / "cases.csv", index_label="id")
    text, warning = run("predict", "asia", path, "--impute", "--log-likelihood", "--errors", "nan")
    frame = pd.read_csv(io.StringIO(text), index_col="id")
    np.testing.assert_allclose(frame.pop("log_likelihood"), LOG_LIKELIHOODS)
    assert frame.loc[["a", "d"]].to_numpy().tolist() == [["yes", "yes", "no"], ["no", "no", "no"]]
    assert "2 bad or impossible rows" in warning
    assert "Line 4" in run("predict", "asia", path, "--impute", status=2)[1]
    assert "leave out -q" in run("predict", "asia", path, "--impute", "-q", "xray", status=2)[1]
