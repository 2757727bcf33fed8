"""Evidence is never dropped in silence, and a row's answer is its own."""

import dask.dataframe as dd
import numpy as np
import openpyxl
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.formats.files import loaded
from tests.networks import binary, chain, network, random_network
from tests.oracle import Joint, assert_close


def test_predicting_every_column_points_to_impute():
    frame = pd.DataFrame({"A": [1, None], "B": [None, 1]})
    with pytest.warns(UserWarning, match=r"No column is evidence.*impute\(\)"):
        rq.RequisiteInference(chain()).predict(frame, list(frame))


def test_a_node_in_the_index_is_refused():
    frame = pd.DataFrame({"B": [1], "C": [1]}).set_index("B")
    with pytest.raises(rq.RequisiteError, match=r"node 'B'.*call reset_index"):
        rq.RequisiteInference(chain()).predict(frame, "A")
    with pytest.raises(rq.RequisiteError, match="node 'B'"):
        rq.RequisiteInference(chain()).predict(frame.rename_axis("b "), "A")
    assert rq.RequisiteInference(chain()).predict(frame, "B")["B"].tolist() == [1]


def random_rows(rng, joint, columns, count=6):
    """Return rows that can occur, with a third of their cells empty."""
    drawn = [joint.draw(rng) for _ in range(count)]
    return [{node: row[node] for node in columns if rng.random() < 0.67} for row in drawn]


def test_impute_gives_a_row_its_likeliest_completion_or_each_cell_its_likeliest_state(generators):
    for rng in generators[:10]:
        model = random_network(rng)
        joint = Joint(model)
        rows = random_rows(rng, joint, joint.nodes)
        cells = [[row.get(node) for node in joint.nodes] for row in rows]
        frame = pd.DataFrame(
            cells, columns=pd.Index(joint.nodes, tupleize_cols=False), dtype=object
        )
        engine = rq.RequisiteInference(model)
        for row, states in zip(rows, engine.impute(frame).to_numpy()):
            whole = joint.weighted(dict(zip(joint.nodes, states))).sum()
            assert whole == pytest.approx(joint.weighted(row).max())
        filled = engine.impute(frame, joint=False)
        for row, states in zip(rows, filled.to_numpy()):
            for node, state in zip(joint.nodes, states):
                chances = joint.posterior([node], row)
                assert chances[joint.states[node].index(state)] == pytest.approx(chances.max())


@pytest.mark.parametrize("dtype", ["float64", "Int8", "category", "string", "int64[pyarrow]"])
def test_impute_keeps_types_other_columns_and_its_input(dtype):
    def frame(a, b):
        nodes = pd.DataFrame({"A": a, "B": b}, index=[7, 3, 3], dtype="Int64").astype(dtype)
        return nodes.assign(note=["x", None, "z"])

    engine, data = rq.RequisiteInference(chain()), frame([1, None, 0], [None, 0, 1])
    pd.testing.assert_frame_equal(engine.impute(data), frame([1, 0, 0], [1, 0, 1]))
    pd.testing.assert_frame_equal(data, frame([1, None, 0], [None, 0, 1]))


def test_impute_on_dask_and_with_bad_rows():
    engine, data = rq.RequisiteInference(chain()), pd.DataFrame({"A": [1, 5], "B": [np.nan] * 2})
    with pytest.raises(rq.UnknownStateError, match="'A' has no state 5"):
        engine.impute(data)
    filled = engine.impute(dd.from_pandas(data, npartitions=2), errors="nan").compute()
    np.testing.assert_array_equal(filled["B"], [1, np.nan])


def test_a_merged_cell_is_in_each_of_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["B", "C"], [1, 0], [None, 1]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "cases.xlsx")
    rq.write_model(chain(), tmp_path / "m.bif")
    output, _ = run("predict", tmp_path / "m.bif", tmp_path / "cases.xlsx")
    assert_close([float(line.split(",")[1]) for line in output.splitlines()[1:]], [0.27 / 0.41] * 2)


@pytest.mark.parametrize("heading", ["Fever level", "Fever (group)", "fever_1"])
def test_a_heading_that_holds_a_nodes_name_gets_a_warning(heading, tmp_path):
    rq.write_model(chain(["A", "Fever", "C"]), tmp_path / "m.bif")
    (tmp_path / "cases.csv").write_text(f"{heading},C\n1,1\n")
    _, said = run("predict", tmp_path / "m.bif", tmp_path / "cases.csv", "-q", "A")
    assert heading in said
    assert "'Fever'" in said


def test_a_row_with_a_state_that_its_root_cannot_take_is_answered_in_any_company():
    engine = rq.RequisiteInference(network(binary("A", [], 0), binary("B", "A", 0.2, 0.9)))
    for cells in ([1], [1, None], [None, 0, 1]):
        answers = engine.predict_probability(pd.DataFrame({"A": cells}, dtype=object), "B")
        assert_close(answers["B_1"], [0.9 if cell else 0.2 for cell in cells])


def test_any_row_gets_the_same_alone_as_among_others(generators):
    for rng in generators[:10]:
        model = random_network(rng)
        (target, *columns), states = list(model), Joint(model).states
        options = [[*states[node], None] for node in columns]
        cells = [[its[rng.integers(len(its))] for its in options] for _ in range(8)]
        frame = pd.DataFrame(cells, columns=pd.Index(columns, tupleize_cols=False), dtype=object)
        predict = rq.RequisiteInference(model).predict_probability
        alone = pd.concat(predict(frame.iloc[[at]], [target], "nan") for at in range(8))
        np.testing.assert_allclose(predict(frame, [target], "nan"), alone, atol=1e-12)


def test_the_advice_on_a_uai_file_with_evidence_in_its_tables():
    with pytest.raises(rq.FileFormatError, match="would lose that evidence"):
        loaded("BAYES\n2\n2 2\n2\n1 0\n2 0 1\n2 .5 .5\n4 .1 0 .7 0\n")
