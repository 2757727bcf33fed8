"""One question, in each container and dtype that users have, gets one answer."""

import io
from collections import OrderedDict
from contextlib import suppress
from types import MappingProxyType

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pgmpy.factors.discrete import DiscreteFactor

import pgmpy_requisite as rq
from tests.cli.commands import run
from tests.networks import cpd, network
from tests.oracle import Joint, assert_close

STATES = [
    *(("no", "yes"), ("low", "mid", "high"), (0, 1), (1, 2, 3), ("0", "1", "2"), ("1", "2")),
    *((False, True), ("False", "True"), (0.5, 1.5), (-1, 0, 1)),
]
REFUSALS = (rq.RequisiteError, UserWarning)  # of the labels 0, 1, ..., which may be positions
FRAMES = {
    "objects": lambda frame: frame,
    "inferred": lambda frame: pd.DataFrame(frame.to_dict("list")),
    "categorical": lambda frame: frame.astype("category"),
    "nullable": lambda frame: frame.convert_dtypes(),
    "text": lambda frame: frame.astype("string"),
    "arrow": lambda frame: pa.table(frame.to_dict("list")).to_pandas(types_mapper=pd.ArrowDtype),
    "read from csv": lambda frame: pd.read_csv(io.StringIO(frame.to_csv(index=False))),
}
FINDINGS = {
    "row": lambda frame, at: frame.iloc[at],
    "dict": lambda frame, at: frame.to_dict("records")[at],
    "scalars": lambda frame, at: OrderedDict((node, frame[node].iloc[at]) for node in frame),
    "arrow": lambda frame, at: MappingProxyType({n: pa.array(frame[n])[at] for n in frame}),
}


def shuffled(rng, items):
    return [items[at] for at in rng.permutation(len(items))]


def question(rng):
    """Return a model, rows for all nodes but T with some cells empty, and T's posteriors."""
    states = {node: shuffled(rng, STATES[rng.integers(len(STATES))]) for node in "TABC"}
    cpds = []
    for node, parents in {"A": "", "T": "A", "B": "T", "C": "TB"}.items():
        height = int(np.prod([len(states[parent]) for parent in parents]))
        cpds.append(cpd(node, parents, rng.dirichlet([1] * len(states[node]), height), states))
    joint = Joint(model := network(*cpds))
    drawn = [joint.draw(rng) for _ in range(4)]
    rows = [{n: row[n] for n in shuffled(rng, "ABC")[: rng.integers(1, 4)]} for row in drawn]
    cells = {node: [row.get(node) for row in rows] for node in shuffled(rng, "ABC")}
    return model, pd.DataFrame(cells, dtype=object), [joint.posterior("T", row) for row in rows]


@pytest.mark.parametrize("kind", FRAMES)
def test_frames_and_their_rows(generators, kind):
    for rng in generators[:5]:
        model, cells, expected = question(rng)
        engine, frame = rq.RequisiteInference(model), FRAMES[kind](cells)
        assert_close(engine.predict_probability(frame), expected)
        # pandas 2 cannot take a row out of categories that are whole numbers, if one is missing.
        rows = frame.astype(object) if kind == "categorical" and pd.__version__ < "3" else frame
        for findings_of in FINDINGS.values():
            assert_close(
                [engine.query("T", findings_of(rows, at)).values for at in range(4)], expected
            )
    assert_close(engine.predict_probability(dd.from_pandas(frame, 2)).compute(), expected)


@pytest.mark.parametrize("kind", ["objects", "inferred"])
def test_files_of_cases(generators, kind, tmp_path):
    for rng in generators[:3]:
        model, cells, expected = question(rng)
        rq.write_model(model, tmp_path / "m.bif")
        frame = FRAMES[kind](cells)
        frame.to_csv(tmp_path / "plain.csv", index=False)
        frame.to_csv(tmp_path / "numpy.csv", sep=";", index=False, na_rep="NaN", float_format="%e")
        frame.to_excel(tmp_path / "book.xlsx", index=False)
        for name in ("plain.csv", "numpy.csv", "book.xlsx"):
            output, _ = run("predict", tmp_path / "m.bif", tmp_path / name)
            assert_close(pd.read_csv(io.StringIO(output)), expected)


@pytest.mark.filterwarnings("error:.*could be positions")
def test_weights_and_utilities_in_any_order_of_labels(generators):
    for rng in generators[:20]:
        model, _, _ = question(rng)
        joint, engine = Joint(model), rq.RequisiteInference(model)
        numbers = rng.random(len(joint.states["A"]))
        series = pd.Series(dict(shuffled(rng, [*zip(joint.states["A"], numbers)])))
        labelled = [
            series,
            series.convert_dtypes(),
            series.rename(str),
            series.astype("double[pyarrow]"),
        ]
        factor = DiscreteFactor(
            ["A"], [len(series)], series.to_numpy(), {"A": series.index.tolist()}
        )
        others = [numbers, [*numbers], pa.array(numbers), series.to_dict(), series.to_frame()]
        is_in_doubt = series.index.tolist() == [*range(len(series))] != joint.states["A"]
        for virtual in ([factor], *({"A": each} for each in labelled + others)):
            with suppress(*REFUSALS if is_in_doubt else ()):
                answer = engine.query("T", virtual_evidence=virtual).values
                assert_close(answer, joint.posterior("T", virtual={"A": numbers}))
        diagram = rq.InfluenceDiagram([("A", "U")], values=["U"])
        diagram.add_cpds(model.get_cpds("A"))
        for table in (numbers, *labelled):
            with suppress(*REFUSALS if is_in_doubt else ()):
                diagram.set_utility("U", ["A"], table)
                worth = diagram.solve().expected_utility
                assert worth == pytest.approx(joint.posterior("A") @ numbers)
