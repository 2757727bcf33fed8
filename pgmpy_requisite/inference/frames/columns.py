"""From a column of any type to the positions of states. The rule is applied once for each value."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...ball import Node
from ...core import native
from ...network import State
from ...network.cells import EMPTY, Codes, code_of

# A label for each cell, -1 if it is missing, and the value of each label.
Labelled = tuple[Any, Sequence[Any]]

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
    labels, values = _labelled(column.array)
    known = [*(code_of(node, states, [value], _is_blank(value)) for value in values), EMPTY]
    codes: Codes = np.array(known, dtype=np.int16 if len(states) < 2**15 else np.int32).take(labels)
    return codes


def states_lost_by_read_csv(states: Sequence[State]) -> list[State]:
    """Return the states whose cells would have come out of ``read_csv`` empty."""
    return [state for state in states if str(state) in _READ_AS_NAN]


def _is_blank(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return isinstance(value, float | np.floating) and bool(np.isnan(value))


def _labelled(cells: Any) -> Labelled:
    if isinstance(cells, pd.Categorical):
        return cells.codes, list(cells.categories.array)
    if isinstance(cells, pd.arrays.ArrowExtensionArray):
        if labelled := _labelled_arrow_texts(cells):
            return labelled
    elif cells.dtype.type in (np.object_, str):
        return _labelled_objects(np.asarray(cells))
    labels, distinct = cells.factorize()
    return labels, list(distinct)


def _labelled_arrow_texts(cells: Any) -> Labelled | None:
    """Read the texts straight from Arrow's buffers, if there is a compiled core to do it."""
    chunks = cells.__arrow_array__()
    if native is None or str(chunks.type) not in _ARROW_OFFSETS or not len(chunks):
        return None
    texts = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
    validity, offsets, data = texts.buffers()
    start, end = texts.offset, texts.offset + len(texts)
    offsets = np.frombuffer(offsets, _ARROW_OFFSETS[str(texts.type)], end + 1)[start:]
    data = np.frombuffer(data or b"", np.uint8)
    labels, firsts = native.distinct_texts(offsets, data)
    if texts.null_count:
        bits = np.frombuffer(validity, np.uint8)[start // 8 : end // 8 + 1]
        is_valid = np.unpackbits(bits, bitorder="little")[start % 8 :][: len(texts)]
        labels = (labels + 1) * is_valid - 1
    return labels, [
        data[offsets[at] : offsets[at + 1]].tobytes().decode(errors="replace") for at in firsts
    ]


def _labelled_objects(cells: Any) -> Labelled:
    if native is None or len(native.distinct_objects(cells[:CELLS_SAMPLED])[1]) > CELLS_SAMPLED / 2:
        return _labelled_by_value(cells)
    objects, firsts = native.distinct_objects(cells)
    labels, values = _labelled_by_value(cells[firsts])
    return labels.take(objects), values


def _labelled_by_value(cells: Any) -> Labelled:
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
