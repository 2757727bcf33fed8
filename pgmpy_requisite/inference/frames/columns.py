"""From a column of any type to the positions of states. The rule is applied once for each value."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...core import native
from ...network import State
from ...network.cells import EMPTY, Codes, code_of

# The texts that pandas.read_csv reads as NaN unless it is told otherwise.
_READ_AS_NAN = {
    *("", "#N/A", "#N/A N/A", "#NA", "-1.#IND", "-1.#QNAN", "-NaN", "-nan", "1.#IND", "1.#QNAN"),
    *("<NA>", "N/A", "NA", "NULL", "NaN", "None", "n/a", "nan", "null"),
}
_ARROW_OFFSETS = {"string": np.int32, "large_string": np.int64}
# The first cells show whether a column of objects holds the same few again and again.
CELLS_SAMPLED = 256


def codes_of(column: "pd.Series[Any]", node: Node, states: Sequence[State]) -> Codes:
    """Return each cell's position among the states, or `EMPTY` or `BAD`."""

    def code(value: object) -> int:
        return code_of(node, states, [value], _is_blank(value))

    codes = _codes_of_array(column.array, code)
    return codes.astype(np.min_scalar_type(-len(states) - 1), copy=False)


def states_lost_by_read_csv(states: Sequence[State]) -> list[State]:
    """Return the states whose cells would have come out of ``read_csv`` empty."""
    return [state for state in states if str(state) in _READ_AS_NAN]


def _codes_of_array(cells: Any, code: Callable[[object], int]) -> Codes:
    if isinstance(cells, pd.Categorical):
        return _taken(map(code, cells.categories.array), cells.codes)
    if isinstance(cells, pd.arrays.ArrowExtensionArray):
        if (codes := _codes_of_arrow_texts(cells, code)) is not None:
            return codes
    elif cells.dtype.type in (np.object_, str):
        return _codes_of_objects(np.asarray(cells), code)
    labels, distinct = cells.factorize()
    return _taken(map(code, distinct), labels)


def _is_blank(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return isinstance(value, float | np.floating) and bool(np.isnan(value))


def _taken(known: Iterable[int], labels: Any) -> Codes:
    """Return the code of each cell's label. A missing cell has the label -1."""
    codes: Codes = np.array([*known, EMPTY], np.int32).take(labels)
    return codes


def _codes_of_arrow_texts(cells: Any, code: Callable[[object], int]) -> Codes | None:
    """Read the texts straight from Arrow's buffers, if there is a compiled core to do it."""
    chunks = cells.__arrow_array__()
    if native is None or str(chunks.type) not in _ARROW_OFFSETS or not len(chunks):
        return None
    texts = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
    validity, offsets, data = texts.buffers()
    start, end = texts.offset, texts.offset + len(texts)
    offsets = np.frombuffer(offsets, _ARROW_OFFSETS[str(texts.type)], end + 1)[start:]
    data = np.frombuffer(data or b"", np.uint8)

    def code_at(at: int) -> int:  # a null has bytes too, which a later text may equal
        return code(data[offsets[at] : offsets[at + 1]].tobytes().decode(errors="replace"))

    codes: Codes = native.coded_texts(offsets, data, code_at)
    if texts.null_count:
        bits = np.frombuffer(validity, np.uint8)[start // 8 : end // 8 + 1]
        is_valid = np.unpackbits(bits, bitorder="little")[start % 8 :][: len(texts)]
        codes = (codes - EMPTY) * is_valid + EMPTY
    return codes


def _codes_of_objects(cells: Any, code: Callable[[object], int]) -> Codes:
    """Compare by value only the objects that are not the same one, if those are few."""
    if native is None or len({*map(id, cells[:CELLS_SAMPLED])}) > CELLS_SAMPLED / 2:
        labels, values = _labelled(cells)
        return _taken(map(code, values), labels)
    firsts: list[int] = []

    def label(at: int) -> int:
        firsts.append(at)
        return len(firsts) - 1

    objects = native.coded_objects(cells, label)
    labels, values = _labelled(cells[firsts])
    codes: Codes = _taken(map(code, values), labels).take(objects)
    return codes


def _labelled(cells: Any) -> tuple[Any, Sequence[Any]]:
    """Return a label for each object, -1 if it is missing, and the value of each label."""
    with suppress(TypeError):
        labels, distinct = pd.factorize(cells)
        # True, 1 and 1.0 share a label, but as text they may mean different states.
        if all(type(value) is str for value in distinct):
            return labels, list(distinct)
    labels = np.full(len(cells), -1, dtype=np.intp)
    label_of: dict[object, int] = {}
    values: list[Any] = []
    for at in np.flatnonzero(~pd.isna(cells)).tolist():
        cell = cells[at]
        try:
            labels[at] = label = label_of.setdefault((type(cell), cell), len(values))
        except TypeError:  # a list, say: it will be reported as a bad cell
            labels[at] = label = len(values)
        if label == len(values):
            values.append(cell)
    return labels, values
