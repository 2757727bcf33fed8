"""A number lands in the interval that was meant, whatever its type or spelling, or is refused."""

import csv
import io
import warnings
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.drawing.widget.typed_states import states_typed
from tests.cli.commands import run
from tests.networks import cpd, network

SCALARS = [float, str, Decimal, Fraction, np.float64, np.float32, np.longdouble]
SCALARS += [lambda it: f" +{it}0 ", lambda it: f"{float(it):E}", lambda it: np.array(float(it))]
COLUMNS = ["float64", "float32", "Float64", "Float32", "double[pyarrow]", "float[pyarrow]"]
COLUMNS += ["object", "string", "string[pyarrow]"]
SPELLINGS = {
    "pandas": lambda low, high, closed: pd.Interval(float(low), float(high), closed),
    "its text": lambda low, high, closed: str(pd.Interval(float(low), float(high), closed)),
    "typed": lambda low, high, closed: ("({:g}, {:g}]", "[{:g}, {:g})")[closed == "left"].format(
        float(low), float(high)
    ),
    "R": lambda low, high, closed: ("({},{}]", "[{},{})")[closed == "left"].format(low, high),
}


def model_for(states):
    """K is the position of the state of X."""
    size, names = len(states), {"X": states, "K": range(len(states))}
    return network(cpd("X", [], [[1 / size] * size], names), cpd("K", ["X"], np.eye(size), names))


def position(engine, evidence):
    return engine.map_query(["K"], evidence)["K"]


def positions(engine, column):
    return engine.predict(pd.DataFrame({"X": column}), "K")["K"].tolist()


@pytest.mark.parametrize("closed", ["left", "right"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_type_and_spelling_of_a_number_finds_its_interval(spelling, closed):
    rng = np.random.default_rng([21, len(spelling), len(closed)])
    ends = [Decimal(int(it)) / 10 for it in np.sort(rng.choice(np.arange(1, 99), 5, False))]
    states = [SPELLINGS[spelling](*pair, closed) for pair in pairwise(ends)]
    engine = rq.RequisiteInference(model_for(states))
    numbers = [
        *ends[1:-1],
        *(end + Decimal(step) for end in ends[1:-1] for step in ("0.01", "-0.01")),
    ]
    texts = [f"{number:.2f}" for number in numbers]
    expected = [sum(e <= n if closed == "left" else e < n for e in ends) - 1 for n in numbers]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        for make in SCALARS:
            assert [position(engine, {"X": make(text)}) for text in texts] == expected, make
        for dtype in COLUMNS:
            column = pd.Series(texts if "string" in dtype else [*map(float, texts)], dtype=dtype)
            assert positions(engine, column) == expected, dtype
            assert positions(engine, column[:3]) == expected[:3], dtype
            assert positions(engine, column.astype("category")) == expected, dtype
            assert position(engine, column[:1].set_axis(["X"])) == expected[0], dtype
        cut = pd.cut([*map(float, texts)], [*map(float, ends)], right=closed == "right")
        for column in (cut, cut.astype(str), pd.IntervalIndex(cut)):
            assert positions(engine, column) == expected


@pytest.mark.parametrize("dtype", ["int8", "uint64", "Int16", "int64[pyarrow]", "float16"])
def test_whole_numbers_do_too(dtype):
    engine = rq.RequisiteInference(model_for(["[0, 2)", "[2, 5)", "[5, inf)"]))
    assert (
        positions(engine, pd.Series([0, 1, 2, 4, 5, 100] * 2, dtype=dtype))
        == [0, 0, 1, 1, 2, 2] * 2
    )


def test_an_interval_means_the_state_that_holds_all_of_it():
    engine = rq.RequisiteInference(model_for(["(0, 0.1]", "(0.1, 1]"]))
    assert positions(engine, pd.cut([0.05, 0.5], [0, 0.1, 1])) == [0, 1]
    assert position(engine, {"X": "(0.2,0.3]"}) == 1
    for value in ("[0.1, 1]", pd.Interval(0, 0.2), "(1, 2]"):
        with pytest.raises(rq.UnknownStateError):
            position(engine, {"X": value})


def test_a_number_within_the_rounding_of_a_label_gets_a_warning():
    numbers = np.arange(1, 8) / 9
    engine = rq.RequisiteInference(model_for([*pd.qcut(numbers, 3).categories]))
    for ask in (lambda: position(engine, {"X": 1 / 3}), lambda: positions(engine, [1 / 3] * 9)):
        with pytest.warns(UserWarning, match="'X' is within the rounding"):
            ask()
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert positions(engine, [0.2, 0.332, 0.335]) == [0, 0, 1]
        assert positions(engine, pd.qcut(numbers, 3)) == pd.qcut(numbers, 3).codes.tolist()
    with pytest.warns(UserWarning, match="within the rounding"):  # as R's cut rounds
        position(rq.RequisiteInference(model_for(["(1.23,12.3]", "(12.3,45.7]"])), {"X": 12.33})


def test_the_numbers_that_were_cut_land_where_pandas_put_them_or_get_a_message():
    rng = np.random.default_rng(21)
    for scale in (1e-3, 1, 10, 1e4) * 5:
        numbers = rng.normal(size=25) * scale
        cut = pd.qcut(numbers, 4)
        engine = rq.RequisiteInference(model_for([*cut.categories]))
        for number, code in zip(numbers, cut.codes):
            with warnings.catch_warnings():
                warnings.simplefilter("error", UserWarning)
                try:
                    assert position(engine, {"X": number}) == code
                except (UserWarning, rq.UnknownStateError):
                    assert np.isclose(
                        number, np.quantile(numbers, [0, 0.25, 0.5, 0.75, 1]), 6e-3
                    ).any()


@pytest.mark.parametrize(
    "states",
    [
        ["[0, 2)", "[2, 5)"],
        ["(-inf,1e3]", "(1e3,Inf]"],
        ["[0, 2[", "[2, 5]"],
        ["low (1, 2)", "x"],
        [":(", ":)"],
    ],
)
def test_a_typed_list_keeps_an_interval_whole(states, tmp_path):
    text = ", ".join(states)
    assert rq.Draft(f"Nitrate{{{text}}} -> B").states["Nitrate"] == states
    assert states_typed(text) == states
    (tmp_path / "arcs.csv").write_text("from,to\nN,B\n")
    book = tmp_path / "book.xlsx"
    run("audit", tmp_path / "arcs.csv", "-q", "N", "--states", f"N={text}", "-o", book)
    assert rq.Draft.read(book).states["N"] == states


def test_a_comma_in_a_typed_number_gets_a_warning_whose_advice_works():
    with pytest.warns(UserWarning, match="'1,500' ends a state"):
        rq.Draft("Pay{under 1,500, more}")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert rq.Draft('Pay{"under 1,500", more}; N{1,2,3}').states["Pay"] == [
            "under 1,500",
            "more",
        ]


def predicted(folder, text, *options, status=0, states=("[0, 5)", "[5, 2000)", "[2000, 2e6]")):
    rq.write_model(model_for([*states]), folder / "m.bif")
    (folder / "cases").write_text(text)
    out, err = run("predict", folder / "m.bif", folder / "cases", *options, status=status)
    return [*csv.reader(io.StringIO(out))][1:], err


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('id,X\n1,"2,500"\n2,1.5', [2, 0]),
        ('id,X\n1,"2,500"\n2,"1,234,567"\n3,"1,200.5"', [2, 2, 1]),
        ("id;X\n1;2,500\n2;7,5\n3;2.500,5", [0, 1, 2]),
        ("id,X\n1,2.500\n2,7", [0, 1]),
        ("X\n1,5\n7,5", [0, 1]),
        ("X\n1 500\n2 003", [1, 2]),
        ("id;X\n1;2.500\n2;1.219.435", [2, 2]),
    ],
)
def test_a_files_other_numbers_show_its_decimal_mark(text, expected, tmp_path):
    rows, _ = predicted(tmp_path, text)
    assert [row[-3:].index("1.0") for row in rows] == expected


@pytest.mark.parametrize(
    ("text", "states", "message"),
    [
        ('id,X\n1,"2,500"\n2,1.5', ["[0, 5)", "[5, 9]"], "2500 lies in none"),
        ('id,X\n1,"2,500"\n2,7', ["[0, 5)", "[5, 9]"], "could be 2500 or 2.500"),
        ("id;X\n1;2,500\n2;7", ["[0, 5)", "[5, 9000]"], "could be 2500 or 2.500"),
        ("id;X\n1;2.500\n2;7,5", ["[0, 5)", "[5, 9]"], "could be 2.500 or 2500"),
        ("id;X;price\n1;2.500;1,50", ["[0, 5)", "[5, 9]"], "could be 2.500 or 2500"),
        ('id,X\n1.5,"2,500"', [2.5, 7], "could be 2500 or 2.500"),
    ],
)
def test_a_number_that_reads_two_ways_is_refused(text, states, message, tmp_path):
    _, err = predicted(tmp_path, text, status=2, states=states)
    assert "Line 2, column 2 (X)" in err
    assert message in err


@pytest.mark.parametrize(
    ("cell", "expected"), [("7", "2.5"), ("7,5", "2,5"), ("[5, 2000)", "[0, 5)"), ("", "2.5")]
)
def test_the_command_imputes_a_middle_among_numbers(cell, expected, tmp_path):
    rows, _ = predicted(tmp_path, f"K;X\n0;\n1;{cell}\n", "--impute")
    assert rows[0] == ["0", expected]


def test_the_command_imputes_a_state_as_its_column_writes_it(tmp_path):
    rows, _ = predicted(tmp_path, "K,X\n1,\n1,FALSE\n", "--impute", states=["True", "False"])
    assert rows[0] == ["1", "FALSE"]


@pytest.mark.parametrize(
    "states", [{"low": "little"}, ["high", "low"], {"low": "high", "high": "low"}]
)
def test_a_state_keeps_its_range_through_an_edit(states, tmp_path):
    path = tmp_path / "m.dne"
    path.write_text(
        "bnet m { node X { discrete = FALSE; states = (low, high); levels = (0, 5, 9); "
        "probs = (0.5, 0.5); }; "
        "node K { states = (a, b); parents = (X); probs = (1, 0, 0, 1); }; };"
    )
    draft = rq.Draft.read(path)
    engine = rq.RequisiteInference(draft)
    assert position(engine, {"X": 2}) == "a"
    draft.set_states("X", states)
    rq.write_model(draft, path)
    for each in (engine, rq.RequisiteInference(rq.read_model(path))):
        assert [position(each, {"X": number}) for number in (2, 7)] == ["a", "b"]


def test_an_interval_that_gets_a_name_keeps_its_range_and_one_that_cannot_says_so():
    draft = rq.Draft(model_for(["(0, 18]", "(18, 120]"]))
    draft.set_states("X", {"(0, 18]": "child", "(18, 120]": "(18, 99]"})
    assert position(rq.RequisiteInference(draft), {"X": 7}) == 0
    with pytest.raises(rq.UnknownStateError):
        position(rq.RequisiteInference(draft), {"X": 100})
    with pytest.warns(UserWarning, match="Only text can carry a range"):
        draft.set_states("X", {"child": 0})


@pytest.mark.parametrize(
    ("states", "number"),
    [
        (pd.qcut(np.arange(1, 8) / 9, 3, precision=15).categories, 1 / 3),
        (pd.qcut([0.001, 0.002, 0.003125, 0.004, 0.005], 2).categories, 0.003125),
        (pd.qcut([0, 1, 1.50004, 2, 3], 2).categories, 1.50004),
        (["(1.95e+03,1.98e+03]", "(1.98e+03,2e+03]"], 1983),
        (["[11.2,28.1]", "(28.1,47]"], 28.1),
    ],
)
def test_other_rounded_ends_get_the_warning_too(states, number):
    with pytest.warns(UserWarning, match="within the rounding"):
        position(rq.RequisiteInference(model_for([*states])), {"X": number})


def test_ends_that_someone_chose_get_none_and_a_rounded_outer_one_is_named():
    engine = rq.RequisiteInference(model_for(["[0,18.5)", "[18.5,25)", "[25,100]"]))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert positions(engine, [18.49, 18.5, 24.97]) == [0, 1, 1]
    with pytest.raises(rq.UnknownStateError, match="may be rounded"):
        position(rq.RequisiteInference(model_for(["[11.2,28.1]", "(28.1,47]"])), {"X": 47.04})


def test_the_states_that_bnlearn_has_rewritten_still_take_their_cases():
    engine = rq.RequisiteInference(model_for(["[0_2.5e+04_", "[2.5e+04_5e+04]", "_5e+04_Inf]"]))
    assert positions(engine, [0, 25000, 50000, 50001, "[0,2.5e+04)", "(5e+04,Inf]"]) == [
        0,
        1,
        1,
        2,
        0,
        2,
    ]
    assert positions(
        rq.RequisiteInference(model_for(["< 50_", "North_ rural"])), ["North, rural", "< 50%"]
    ) == [1, 0]


def test_a_typed_list_that_is_all_in_brackets_gets_a_warning():
    with pytest.warns(UserWarning, match="is one state"):
        rq.Draft("A{[low, high]}")


def test_a_point_in_a_file_with_semicolons_is_refused_if_it_may_mark_thousands(tmp_path):
    assert "could be 2.500 or 2500" in predicted(tmp_path, "id;X\n1;2.500", status=2)[1]
