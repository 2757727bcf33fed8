"""What only the compiled core has: instruction sets, threads, and arguments that it must refuse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pgmpy_requisite.core import Goal, native
from tests import ways
from tests.core.products import (
    NATIVE_ONLY,
    Tables,
    answers,
    in_any_layout,
    random_tables,
    summed_to,
)

pytestmark = NATIVE_ONLY
SETS = native.instruction_sets() if native else []


@pytest.fixture(params=SETS)
def each_instruction_set(request):
    native.use_instruction_set(request.param)
    yield
    native.use_instruction_set(SETS[-1])


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("way", ["costly", "costly in logarithms"])
def test_every_instruction_set_gives_the_whole_products_sums_and_maxima(
    generators, way, monkeypatch
):
    ways.take(way, monkeypatch)
    for rng in generators[:10]:
        tables = random_tables(rng, zeros=0.02)
        if (whole := tables.whole()).any():
            found = answers(native, tables, Goal.MARGINALS, kept=whole.ndim)
            for variable, marginal in enumerate(found):
                assert_allclose(marginal, summed_to(whole, [variable]) / whole.sum(), rtol=1e-10)
            assert_allclose(np.exp(answers(native, tables, Goal.LARGEST)), whole.max(), rtol=1e-10)


@pytest.mark.usefixtures("each_instruction_set")
def test_matrices_of_every_shape_around_a_tiles_edge_are_multiplied(generators):
    edges = [1, 2, 3, 5, 7, 8, 9, 15, 17, 31, 33, 63, 65, 129, 255, 257, 300]
    for rng in generators[:12]:
        batch, rows, terms, columns = rng.choice([1, 3]), *rng.choice(edges, 3)
        left, right = rng.random((batch, rows, terms)), rng.random((batch, terms, columns))
        left[rng.random(left.shape) < 0.5] = 0
        left[:, :, 0] = 1
        arrays = [in_any_layout(rng, each) for each in (left, right)]
        tables = Tables(arrays, [(0, 1, 3), (0, 3, 2)], [])
        expected = left @ right
        assert_allclose(
            answers(native, tables, Goal.JOINT, kept=3)[0], expected / expected.sum(), 1e-11
        )


def test_any_number_of_threads_gives_the_same_bits(generators, monkeypatch):
    ways.take("costly", monkeypatch)
    for rng in generators[:6]:
        tables = random_tables(rng, most_entries=500_000, zeros=0)
        one, *others = (answers(native, tables, Goal.MARGINALS, n, kept=1) for n in (1, 2, 7))
        assert all(each[0].tobytes() == one[0].tobytes() for each in others)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([np.ones(2)], []), "needs a scope"),
        (([np.ones(2)], [(0, 1)]), "an axis for each"),
        (([np.ones((2, 2))], [(0, 0)]), "twice"),
        (([np.ones(2), np.ones(3)], [(0,), (0,)]), "differ in the size"),
        (([np.ones(0)], [(0,)]), "no states"),
        (([np.ones(2)], [(-1,)]), "numbered from 0"),
        (([np.ones(2)], [(0,)], 0, 2), "Too many"),
    ],
)
def test_a_malformed_product_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        native.Product(*arguments)


@pytest.mark.parametrize("cells", [[[2]], [[-1]], [[0], [0]], [0]])
def test_a_cell_that_is_no_state_is_refused(cells):
    plan = native.CasePlan(native.Product([np.eye(2)], [(0, 1)], 1, columns=[1]), Goal.MARGINALS, 1)
    with pytest.raises(ValueError, match="cell"):
        plan.run(np.array(cells, np.int32), 1e6, 1, print)


def test_an_array_cannot_be_resized_while_a_product_reads_it():
    array = np.ones(1000)
    product = native.Product([array[::2]], [(0,)])
    with pytest.raises(ValueError, match="cannot resize"):
        array.resize(1, refcheck=False)
    del product
    array.resize(1, refcheck=False)


def test_texts_of_any_length_get_the_code_of_the_first_equal_one(generators):
    for rng in generators[:10]:
        pool = [
            bytes(rng.choice([0, 97], rng.integers(40)).tolist())
            for _ in range(rng.integers(1, 400))
        ]
        pool += [text + b"\0" for text in pool[:20]]
        texts = [pool[at] for at in rng.integers(len(pool), size=1000)]
        offsets, data = (
            np.cumsum([0, *map(len, texts)]),
            np.frombuffer(b"".join(texts), np.uint8).copy(),
        )
        assert native.coded_texts(offsets, data, int).tolist() == [*map(texts.index, texts)]


@pytest.mark.parametrize("offsets", [[0, 41], [-1, 2], [30, 2], [-(2**63), 2**63 - 1]])
def test_a_text_outside_its_buffer_is_refused(offsets):
    with pytest.raises(ValueError, match="outside its buffer"):
        native.coded_texts(np.array(offsets), np.zeros(40, np.uint8), int)


@pytest.mark.parametrize(
    ("tables", "scopes", "hidden", "words"),
    [
        ([np.ones(2)], [], [], "needs its scope"),
        ([np.ones(2)], [[1]], [], "out of order"),
        ([np.ones(2)], [[0]], [0, 0], "repeats"),
        ([np.ones(2), np.ones(2)], [[0], [0]], [], "first axis"),
        ([np.ones(2), np.ones((2, 3))], [[0], [1, 0]], [], "different numbers of states"),
    ],
)
def test_a_malformed_network_is_not_absorbed(tables, scopes, hidden, words):
    with pytest.raises(ValueError, match=words):
        native.absorbed(tables, scopes, hidden, 10)
