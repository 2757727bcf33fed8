import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.inference.frames import cases as frame_cases
from pgmpy_requisite.solving import rows
from tests.networks import binary, chain, copies, network, random_network
from tests.oracle import Joint, assert_close

A_GIVEN_B = [0.03 / 0.59, 0.27 / 0.41, 0.3]  # B in its first state, in its second, and empty

GROUPINGS = {
    "one plan": {},
    "split to the end": {"_overhead": lambda gathered: 0, "FEW_ROWS": 0},
    "split, in small blocks": {
        "_overhead": lambda gathered: 100,
        "FEW_ROWS": 2,
        "OPERATIONS_WORTH_SORTING": 0,
        "OPERATIONS_AT_ONCE": 200,
        "MOST_BYTES": 2000,
    },
}


def random_frame(rng, joint, columns, count=12):
    """Return cases as dicts and as a frame. A few are drawn blindly, and may be impossible."""
    share_empty, cases = rng.choice([0, 0.3]), []
    for _ in range(count):
        case = joint.draw(rng)
        if rng.random() < 0.2:
            case = {node: str(rng.choice(states)) for node, states in joint.states.items()}
        cases.append({node: case[node] for node in columns if rng.random() >= share_empty})
    cells = [[case.get(node) for node in columns] for case in cases]
    return cases, pd.DataFrame(cells, columns=pd.Index(columns, tupleize_cols=False, dtype=object))


@pytest.mark.usefixtures("every_way")
@pytest.mark.parametrize("grouping", GROUPINGS)
def test_each_row_gets_the_answer_of_the_joint_table(generators, grouping, monkeypatch):
    for name, value in GROUPINGS[grouping].items():
        monkeypatch.setattr(rows, name, value)
    for rng in generators[:12]:
        model, check = random_network(rng), rng.random() < 0.5
        joint, engine = Joint(model), rq.RequisiteInference(model, check_evidence=check)
        nodes, count = list(model), rng.integers(1, 4)
        targets = nodes[:count]
        cases, data = random_frame(rng, joint, [n for n in nodes[count:] if rng.random() < 0.8])
        chances = engine.predict_probability(data, targets, errors="nan").to_numpy()
        singly, jointly = (engine.predict(data, targets, j, errors="nan") for j in (False, True))
        for at, case in enumerate(cases):
            if joint.weighted(case).sum() == 0:
                if check:
                    assert np.isnan(chances[at]).all()
                    assert singly.iloc[at].isna().all()
                    assert jointly.iloc[at].isna().all()
                continue
            expected = [joint.posterior([node], case) for node in targets]
            assert_close(chances[at], np.concatenate(expected))
            for node, table, state in zip(targets, expected, singly.iloc[at]):
                assert_close(table[joint.states[node].index(state)], table.max())
            table = joint.posterior(targets, case)
            best = tuple(
                joint.states[n].index(state) for n, state in zip(targets, jointly.iloc[at])
            )
            assert_close(table[best], table.max())


@pytest.mark.parametrize(
    ("states", "cells", "dtype"),
    [
        (("no", "yes"), ["no", "yes", None], object),
        (("no", "yes"), ["NO ", " Yes", "  "], object),
        (("no", "yes"), ["no", "yes", ""], str),
        (("no", "yes"), ["no", "yes", pd.NA], "string"),
        (("no", "yes"), ["no", "yes", pd.NA], "string[python]"),
        (("no", "yes"), ["no", "yes", None], "string[pyarrow]"),
        (("no", "yes"), ["no", "yes", None], pd.CategoricalDtype(["unused", "yes", "no"])),
        ((2, 1), [2, 1, None], "Int64"),
        ((2, 1), [2, 1, None], "Float64"),
        ((2, 1), [2, 1, None], "int8[pyarrow]"),
        ((2, 1), [2, 1, None], "category"),
        ((2, 1), [2, 1, np.nan], float),
        ((2, 1), [2, 1], np.uint8),
        ((2, 1), ["2", 1.0, pd.NaT], object),
        (("2", "1"), [2, 1, np.nan], float),
        ((0.1, 0.2), [0.1, 0.2, np.nan], np.float32),
        ((0.1, 0.2), [0.1, 0.2, None], "Float32"),
        (("False", "True"), [False, True], bool),
        ((0, 1), [False, True, None], "boolean"),
        (("1", "true"), [1, True, None], object),
        (((0, 0), (0, 1)), [(0, 0), (0, 1), None], object),
    ],
    ids=str,
)
def test_a_column_of_any_type_is_read_by_the_one_rule(states, cells, dtype):
    data = pd.DataFrame({"B": pd.Series(cells, dtype=dtype)})
    before = data.copy()
    result = rq.RequisiteInference(chain(states=states)).predict_probability(data, "A")
    assert_close(result.iloc[:, 1], A_GIVEN_B[: len(cells)])
    pd.testing.assert_frame_equal(data, before)


@pytest.mark.parametrize("cell", ["maybe", 2, [0, 1]])
def test_a_bad_cell_is_named_or_leaves_its_row_empty_even_if_it_is_ignored(cell):
    data = pd.DataFrame({"B": [0, 1, 1], "C": [0, cell, 1]}, index=["x", "y", "z"])
    engine = rq.RequisiteInference(chain())
    with pytest.raises(rq.UnknownStateError, match=r"Row 'y', column 'C': .* states are 0, 1"):
        engine.predict_probability(data)
    assert engine.predict_probability(data, errors="nan")["A_1"].isna().tolist() == [
        False,
        True,
        False,
    ]
    assert engine.predict(data, errors="nan")["A"].fillna("empty").tolist() == [0, "empty", 1]


def test_an_impossible_row_is_named_with_the_cells_to_blame():
    model = network(*copies().cpds, binary("X", [], 0.5))
    data = pd.DataFrame({"X": 1, "B": [0, 0], "C": [0, 1]}, index=[10, 20])
    with pytest.raises(rq.ImpossibleEvidenceError, match=r"Row 20: .* to 'B'=0, 'C'=1\."):
        rq.RequisiteInference(model).predict(data)


def test_rows_that_underflow_are_exact_beside_rows_that_do_not():
    signs = [binary(k, "H", 1e-9, 1.02e-9) for k in range(40)]
    data = pd.DataFrame([[1] * 40, [0] * 40, [1] + [None] * 39])
    result = rq.RequisiteInference(network(binary("H", [], 0.5), *signs)).predict_probability(data)
    assert_close(result["H_1"], [0.688283, 0.5, 1.02 / 2.02], 1e-6)


def test_a_targets_own_column_is_not_evidence():
    data = pd.DataFrame({"A": ["anything", 0], "B": [0, 1]})
    result = rq.RequisiteInference(chain()).predict_probability(data, "A")
    assert_close(result["A_1"], A_GIVEN_B[:2])


def test_no_rows_give_no_rows_with_the_same_columns_and_types():
    engine, data = rq.RequisiteInference(chain()), pd.DataFrame({"B": [1]})
    for method in (engine.predict, engine.predict_probability):
        pd.testing.assert_frame_equal(method(data.iloc[:0]), method(data).iloc[:0])


def test_chunks_keep_the_order_and_any_index(monkeypatch):
    monkeypatch.setattr(frame_cases, "MOST_ROWS_AT_ONCE", 2)
    index = pd.MultiIndex.from_tuples([("b", 1), ("a", 1), ("b", 1), ("c", 0), ("a", 2)])
    data = pd.DataFrame({"B": [1, 0, None, 0, 1]}, index=index)
    result = rq.RequisiteInference(chain()).predict(data)
    expected = pd.DataFrame({"A": [1, 0, 0, 0, 1], "C": [1, 0, 0, 0, 1]}, index=index)
    pd.testing.assert_frame_equal(result, expected)


def test_a_cpd_that_no_single_row_needs_may_be_absent():
    model = chain()
    model.remove_cpds("A")
    engine = rq.RequisiteInference(model)
    data = pd.DataFrame({"A": [1, None, 0], "B": [None, 1, 0]})
    assert_close(engine.predict_probability(data)["C_1"], [0.55, 0.6, 0.1])
    data.loc[3] = None
    with pytest.raises(rq.MissingCPDError, match="'A'"):
        engine.predict_probability(data)


def test_columns_that_are_not_nodes_get_one_warning_at_the_call():
    data = pd.DataFrame({"id": [5], "B_": [1], "C": [1]})
    with pytest.warns(UserWarning, match=r"'id', 'B_'") as caught:
        rq.RequisiteInference(chain()).predict(data)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_nan_that_read_csv_may_have_made_of_a_state_is_refused():
    engine = rq.RequisiteInference(chain(states=("None", "Some")))
    with pytest.raises(rq.RequisiteError, match=r"column 'B', NaN .* 'None'.* keep_default_na"):
        engine.predict(pd.DataFrame({"B": [np.nan, "Some"]}))
    prior = engine.query("A").values
    for cells in (["", "Some"], [np.nan, "None"], pd.Categorical([None], ["None", "Some"])):
        assert_close(engine.predict_probability(pd.DataFrame({"B": cells}), "A").iloc[0], prior)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [1, 50])
def test_a_heading_matches_whatever_its_case_and_outer_spaces(count):
    engine, data = rq.RequisiteInference(chain()), pd.DataFrame({" b ": [1] * count})
    assert_close(engine.predict_probability(data, "C").iloc[0], engine.query("C", {"B": 1}).values)
    assert engine.impute(data.assign(c=None)).columns.tolist() == [" b ", "c"]


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (pd.DataFrame([[0, 1]], columns=["B", "B"]), {}, "more than one column for 'B'"),
        (pd.DataFrame({"A": [0], "B": [0], "C": [0]}), {}, "Every node is a column"),
        (pd.DataFrame({"B": [0]}), {"errors": "ignore"}, '"raise" or "nan"'),
        (pd.DataFrame({"B": [0]}), {"variables": "Z"}, "no node 'Z'"),
        ({"B": [0]}, {}, "not a dict"),
    ],
)
def test_a_bad_request_is_refused(data, options, words):
    with pytest.raises(rq.RequisiteError, match=words):
        rq.RequisiteInference(chain()).predict(data, **options)


def test_a_bar_shows_on_long_work_only_and_can_be_turned_off(capsys, monkeypatch):
    engine, data = rq.RequisiteInference(chain()), pd.DataFrame({"B": [0, 1, None] * 10})
    engine.predict(data)
    monkeypatch.setattr("pgmpy_requisite.support.progress.SECONDS_BEFORE_A_BAR", 0)
    engine.predict(data, show_progress=False)
    assert capsys.readouterr() == ("", "")
    engine.predict(data)
    assert "30/30" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["string", "large_string"])
def test_arrow_texts_are_read_in_slices_and_chunks_whatever_lies_under_a_null(kind):
    pa = pytest.importorskip("pyarrow")
    states, rng = ("no", "yes, and a text that is long: \u00e9"), np.random.default_rng(0)
    picks = rng.integers(3, size=100)
    texts = pa.array([(*states, states[1])[at] for at in picks], getattr(pa, kind)())
    validity = pa.py_buffer(np.packbits(picks < 2, bitorder="little"))
    texts = pa.Array.from_buffers(texts.type, 100, [validity, *texts.buffers()[1:]])
    engine = rq.RequisiteInference(chain(states=states))
    for chunks in ([texts[11:]], [texts[11:40], texts[40:]]):
        data = pd.DataFrame({"B": pd.arrays.ArrowExtensionArray(pa.chunked_array(chunks))})
        assert_close(
            engine.predict_probability(data, "A").iloc[:, 1], np.take(A_GIVEN_B, picks[11:])
        )
