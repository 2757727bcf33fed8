"""Cells as they are typed into a table, and the rows of probabilities that they mean."""

from collections.abc import Mapping, Sequence
from math import isnan
from typing import TypeAlias

import numpy as np

from ...errors import InvalidModelError
from ...formats.workbook.cell_numbers import BadCellError, is_bare, number_in, row_meant
from ...network import ROUNDING_IN_FILES
from ...network.table import is_near_one
from ...network.typed_rows import leaves_a_rest

# The text in each cell of a row, or None where it is as it was.
Cells: TypeAlias = Sequence[str | None]


def typed_number(text: str) -> float:
    """Return the number in a text such as 0,25 or 25% or 1/4."""
    try:
        return number_in(text, False)
    except BadCellError as error:
        raise InvalidModelError(f"A cell {error}.") from None


def is_number(text: str) -> bool:
    """Return whether `typed_number` takes a text."""
    try:
        return number_in(text, False) is not None
    except BadCellError:
        return False


def _is_bare(text: str | None) -> bool:
    return is_bare(text) and is_number(text or "")


def has_percentages(rows: Mapping[int, Cells]) -> bool:
    """Return whether some number is too large for a probability."""
    texts = (text or "" for cells in rows.values() for text in cells if _is_bare(text))
    return any(typed_number(text) > 1 + ROUNDING_IN_FILES for text in texts)


def as_percentages(cells: Cells) -> list[str | None]:
    """Return cells with a percent sign on each bare number, unless they are a row as they stand."""
    if all(map(_is_bare, cells)) and is_near_one(sum(typed_number(it or "") for it in cells)):
        return [*cells]
    return [f"{text}%" if _is_bare(text) else text for text in cells]


def row_of(cells: Cells, before: Sequence[float]) -> list[float] | None:
    """Return the row that cells make, or None if they are all empty.

    One empty cell gets what the others leave. So does the only one that has not been typed in.
    """
    numbers = {
        at: old if text is None else typed_number(text)
        for at, (text, old) in enumerate(zip(cells, before))
        if text or (text is None and not isnan(old))
    }
    if not numbers:
        return None
    if all(cells) and len({*map(is_bare, cells)}) > 1:
        try:
            meant = row_meant(np.array([*numbers.values()]), [*map(is_bare, cells)])
        except BadCellError as error:
            raise InvalidModelError(f"It {error}.") from None
        numbers = numbers if meant is None else dict(enumerate(meant.tolist()))
    if (
        len(numbers) == len(cells)
        and cells.count(None) == 1
        and not is_near_one(sum(numbers.values()))
    ):
        del numbers[cells.index(None)]
    total, empty = sum(numbers.values()), len(cells) - len(numbers)
    rest = round(1 - total, 12) if empty == 1 and total < 1 else 0.0
    if min(numbers.values()) < 0:
        raise InvalidModelError("A probability cannot be below 0.")
    if not is_near_one(total + rest) or (empty > 1 and leaves_a_rest([*numbers.values()])):
        is_percent = any("%" in (text or "") for text in cells)
        sums = f"{100 * total:.6g}%, not 100%" if is_percent else f"{total:.6g}, not 1"
        raise InvalidModelError(f"It sums to {sums}.")
    return [numbers.get(at, rest) for at in range(len(cells))]
