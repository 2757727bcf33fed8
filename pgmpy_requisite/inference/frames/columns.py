"""From a column of any type to the positions of states. The rule is applied once for each value."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...core import native
from ...network.states import EMPTY, Codes, StateIndex, is_blank
from ...support.labels import objects

_ARROW_OFFSETS = {"string": np.int32, "large_string": np.int64}
# The first cells show whether a column of objects holds the same few again and again.
CELLS_SAMPLED = 256


def codes_of(column: "pd.Series[Any]", index: StateIndex | None) -> Codes:
    """Return each cell's position among the states, or `EMPTY` or `BAD`.

    If nothing names the states, all that counts is whether the node is observed.
    """
    if index is None:
        return codes_of_array(column.array, lambda value: EMPTY if is_blank(value) else 0)
    if str(column.dtype) in ("float64", "int64") and index.takes_only_measurements:
        codes = index.codes_of_measurements(column.to_numpy(np.float64))
    else:
        codes = codes_of_array(column.array, index.code)
    return codes.astype(np.min_scalar_type(-len(index.states) - 1), copy=False)


def codes_of_array(cells: Any, code: Callable[[object], int]) -> Codes:
    """Return `code` of each cell, or `EMPTY`. It is called about once for each distinct value."""
    if isinstance(cells, pd.Categorical):
        return _taken(map(code, cells.categories.array), cells.codes)
    if isinstance(cells, pd.arrays.ArrowExtensionArray):
        if (codes := _codes_of_arrow_texts(cells, code)) is not None:
            return codes
    elif cells.dtype.type in (np.object_, str):
        return _codes_of_objects(np.asarray(cells), code)
    try:
        labels, distinct = pd.factorize(cells) if type(cells) is np.ndarray else cells.factorize()
    except (NotImplementedError, TypeError):  # Arrow's nulls, lists and dictionaries, say
        return _codes_of_objects(objects(cells), code)
    return _taken(map(code, distinct), labels)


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

    numbers = native.coded_objects(cells, label)
    labels, values = _labelled(cells[firsts])
    codes: Codes = _taken(map(code, values), labels).take(numbers)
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
