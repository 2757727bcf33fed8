"""`impute` writes values of the column's own kind, and widens its type only where it must."""

import datetime
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from tests.networks import cpd, network, shared_example

BINS = [pd.Interval(0.0, 2.0), pd.Interval(2.0, 5.0), pd.Interval(5.0, 6.5)]
DAYS = [datetime.date(2024, 1, day) for day in (1, 2, 3)]
# For each kind of state: the states, and each way in which a column may write all of them.
KINDS = {
    "text": (["cold", "warm", "hot"], [["cold", "warm", "hot"]]),
    "boolean": ([True, False], [[True, False], ["True", "False"], [1, 0], [1.0, 0.0]]),
    "boolean text": (["True", "False"], [[True, False], ["True", "False"]]),
    "integer": ([1, 0, 300], [[1, 0, 300], [1.0, 0.0, 300.0], ["1", "0", "300"]]),
    "0 and 1": ([1, 0], [[True, False], [1, 0]]),
    "integer text": (["1", "2", "10"], [[1, 2, 10], [1.0, 2.0, 10.0], ["1", "2", "10"]]),
    "float": ([0.5, 1.5], [[0.5, 1.5], ["0.5", "1.5"], [Decimal("0.5"), Decimal("1.5")]]),
    "date": (DAYS, [DAYS, [*map(str, DAYS)]]),
    "date text": ([*map(str, DAYS)], [DAYS, [*map(pd.Timestamp, DAYS)]]),
    "interval": (BINS, [BINS, [*map(str, BINS)], [1.0, 3.5, 5.75], [1, 3, 6]]),
    "interval text": ([*map(str, BINS)], [BINS, [*map(str, BINS)], [1.0, 3.5, 5.75]]),
}
TYPES = {
    bool: ["boolean", "bool[pyarrow]"],
    int: ["Int64", "UInt16", "int32[pyarrow]"],
    float: ["float64", "float32", "Float64", "Float32", "double[pyarrow]", "float[pyarrow]"],
    str: ["str", "string[python]", "string[pyarrow]", "large_string[pyarrow]"],
    datetime.date: ["date32[pyarrow]"],
    pd.Timestamp: ["datetime64[ns]", "timestamp[us][pyarrow]"],
    pd.Interval: ["interval[float64, right]"],
}
TYPES[str] = TYPES[str][pd.__version__ < "3" :]


def engine_for(states):
    """X is most probably in the state whose position K has."""
    size, names = len(states), {"K": range(len(states)), "X": states}
    rows = (np.eye(size) * 4 + 1) / (size + 4)
    return rq.RequisiteInference(
        network(cpd("K", [], [[1 / size] * size], names), cpd("X", ["K"], rows, names))
    )


def filled(states, column, wanted):
    data = pd.DataFrame({"K": wanted, "X": column})
    before, result = data.copy(), engine_for(states).impute(data)
    pd.testing.assert_frame_equal(data, before)
    return result["X"]


def plain(cell):
    return cell.item() if isinstance(cell, np.generic) else cell


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_column_gets_values_of_its_own_kind(kind):
    rng, (states, spellings) = np.random.default_rng(21), KINDS[kind]
    for cells in spellings:
        for dtype in ["object", "category", "ordered", *TYPES.get(type(cells[0]), ())]:
            shown = int(rng.integers(len(states)))
            wanted = [shown, *rng.permutation(len(states)).tolist()]
            column = pd.Series([cells[shown], *[None] * len(states)], dtype=object)
            if dtype in ("category", "ordered"):
                column = column.astype(pd.CategoricalDtype([cells[shown]], dtype == "ordered"))
            else:
                column = column.astype(dtype)
            result, expected = filled(states, column, wanted), [cells[at] for at in wanted]
            assert [*map(plain, result)] == expected, dtype
            assert [type(plain(cell)) for cell in result] == [*map(type, expected)], dtype
            assert result.dtype.name == column.dtype.name
            if dtype == "ordered" and isinstance(cells[0], str | pd.Interval):
                assert [*result.cat.categories] == cells


@pytest.mark.parametrize("kind", KINDS)
def test_a_wholly_empty_column_of_any_type_gets_values_that_mean_the_states(kind):
    states = KINDS[kind][0]
    engine, wanted = engine_for(states), [*range(len(states))]
    for dtype in ["object", "category", "null[pyarrow]", *(it[0] for it in TYPES.values())]:
        column = pd.Series([None] * len(states), dtype=dtype)
        result = filled(states, column, wanted)
        assert not result.isna().any()
        assert engine.predict(result.to_frame(), "K")["K"].tolist() == wanted, dtype


@pytest.mark.parametrize(
    ("states", "dtype", "cell", "expected", "wider"),
    [
        ([1, 300], "Int8", 1, 300, "Int64"),
        ([1, -1], "uint8[pyarrow]", 1, -1, "int64[pyarrow]"),
        ([1, 1.5], "Int64", 1, 1.5, "Float64"),
        (["[0, 1]", "(1, 1.5]"], "Int64", 1, 1.25, "Float64"),
        ([1, "many"], "float64", 1, "many", "object"),
        (["true", "maybe"], "boolean", True, "maybe", "object"),
    ],
)
def test_a_type_is_widened_as_little_as_it_must_be(states, dtype, cell, expected, wider):
    column = pd.Series([cell, None], dtype=dtype)
    result = filled(states, column, [0, 1])
    assert (result.tolist(), result.dtype) == ([cell, expected], wider)
    assert filled(states, column, [0, 0]).dtype == dtype


def test_booleans_from_a_csv_stay_booleans():
    data = pd.read_csv(io.StringIO("Smoker,Pollution\nTrue,low\n,low\n"))
    result = rq.RequisiteInference(shared_example("cancer")).impute(data)["Smoker"]
    assert [*map(repr, result)] == ["True", "False"]


@pytest.mark.parametrize("order", [["cold", "hot"], ["hot", "cold"]])
def test_a_new_category_takes_its_place_in_the_order(order):
    column = pd.Categorical(["cold", "hot", None], order, ordered=True)
    result = filled(["cold", "warm", "hot"], column, [0, 2, 1])
    assert [*result.cat.categories] == [order[0], "warm", order[1]]
    assert result.tolist() == ["cold", "hot", "warm"]


def test_a_frame_with_no_column_of_a_node_gets_a_message():
    with pytest.warns(UserWarning, match="not nodes"):  # noqa: SIM117
        with pytest.raises(rq.RequisiteError, match=r"No column .* such as 'K', 'X'"):
            engine_for("ab").impute(pd.DataFrame({"id": [1, 2]}))


@pytest.mark.parametrize("column", [[np.nan] * 4, pd.Categorical(["a", None, None, None])])
def test_each_partition_has_the_type_that_dask_was_told(column):
    dask = pytest.importorskip("dask.dataframe")
    lazy = dask.from_pandas(pd.DataFrame({"K": [0, 0, 1, 1], "X": column}), 2)
    result = engine_for("ab").impute(lazy)
    assert all(part.compute()["X"].dtype == result["X"].dtype for part in result.partitions)
    assert result.compute()["X"].tolist() == [*"aabb"]


def test_a_part_with_no_filled_cell_gets_booleans_too(tmp_path):
    engine, text = (
        rq.RequisiteInference(shared_example("cancer")),
        "Smoker,Pollution\nTrue,low\n,low\n",
    )
    parts = [engine.impute(part) for part in pd.read_csv(io.StringIO(text), chunksize=1)]
    assert pd.concat(parts)["Smoker"].tolist() == [True, False]
    pd.read_csv(io.StringIO(text)).to_parquet(path := tmp_path / "cases.parquet", row_group_size=1)
    lazy = pytest.importorskip("dask.dataframe").read_parquet(path, split_row_groups=True)
    assert engine.impute(lazy).compute()["Smoker"].tolist() == [True, False]
