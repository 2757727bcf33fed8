"""The column that says how many cases each row stands for."""

import re
from typing import Any

from ..errors import RequisiteError
from ..network import Array
from ..network.states import is_blank
from ..solving.chunks import Chunk
from ..support.wording import plain_text, quoted
from .settings import MOST_CASES


def is_num_cases(heading: object) -> bool:
    """Return whether a heading is Netica's for it, however that has been respelt."""
    return re.sub(r"[\W_]", "", plain_text(heading)) == "numcases"


def checked_weights(numbers: Array, cells: Any, chunk: Chunk, heading: object) -> Array:
    """Return the numbers in a chunk's cells, or name the first that is no weight."""
    if (is_weight := (numbers >= 0) & (numbers <= MOST_CASES)).all():
        return numbers
    cell = cells[at := int(is_weight.argmin())]
    found = "empty" if is_blank(cell) else f"{quoted(cell):.60}"
    raise RequisiteError(
        f"{chunk.place(at)}, column {quoted(heading)}: This weight is {found}. It must be a number "
        "of cases from 0 to 1e15, with no mark for thousands."
    )
