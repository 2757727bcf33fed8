"""The rows of a pandas DataFrame as cases, answered a chunk at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...ball import Node
from ...errors import ImpossibleEvidenceError, UnknownStateError
from ...network import Array, Mask, Network
from ...network.states import BAD, EMPTY, Codes
from ...solving import RowSolver
from ...support.progress import progress_bar
from ...support.warning import warn
from ...support.wording import listed, quoted, shortened
from .columns import codes_of

CELLS_AT_ONCE = 8_000_000
MOST_ROWS_AT_ONCE = 100_000
_ADVICE = 'Pass errors="nan" to leave such rows empty.'


class Chunk(NamedTuple):
    """Some rows: where they are, the codes of each column, and which of them have a bad cell."""

    rows: slice
    codes: dict[Node, Codes]
    is_bad: Mask
    advance: Callable[[int], Any]


class FrameCases:
    """A frame whose columns at `positions` are evidence."""

    def __init__(
        self, network: Network, data: pd.DataFrame, positions: Mapping[Node, int], raises: bool
    ) -> None:
        self.network, self.data, self.positions, self.raises = network, data, positions, raises

    def chunks(self, width: int) -> Iterator[Chunk]:
        """Yield few enough rows at a time for answers of this width, and then give any warning."""
        count, with_empty_cells = len(self.data), set()
        at_once = max(1, min(MOST_ROWS_AT_ONCE, CELLS_AT_ONCE // (len(self.positions) + width)))
        with progress_bar(total=count, unit="row") as bar:
            for start in range(0, count, at_once):
                rows = slice(start, start + at_once)
                part = self.data.iloc[rows] if count > at_once else self.data
                codes, is_bad = {}, np.zeros(len(part), dtype=bool)
                for node, column in part.items():
                    if node in self.positions:
                        codes[node] = cells = codes_of(column, self.network.index(node))
                        if cells.min() < 0:
                            is_bad |= cells == BAD
                            with_empty_cells.update([node] * bool((cells == EMPTY).any()))
                if self.raises and is_bad.any():
                    raise self._bad_cell(part, codes, int(is_bad.argmax()))
                yield Chunk(rows, codes, is_bad, bar.update)
        warn_of_lost_states(self.network, filter(with_empty_cells.__contains__, self.positions))

    def _bad_cell(self, part: pd.DataFrame, codes: Mapping[Node, Codes], row: int) -> Exception:
        node = next(node for node, cells in codes.items() if cells[row] == BAD)
        index: Any = self.network.index(node)
        cause = index.fault(part.iat[row, self.positions[node]])
        return UnknownStateError(
            f"Row {quoted(part.index[row])}, column {quoted(node)}: {cause} {_ADVICE}"
        )

    def answer(self, solver: RowSolver, chunk: Chunk, out: Array, skipped: Mask) -> Array:
        """Fill `out`, with NaN for the rows that are skipped, and any that are impossible."""
        out[skipped] = np.nan
        chunk.advance(int(skipped.sum()))
        solver.solve(chunk.codes, out, np.flatnonzero(~skipped), chunk.advance)
        if self.raises and solver.targets and (is_void := np.isnan(out[:, 0]) & ~skipped).any():
            row = int(is_void.argmax())
            cause = solver.why_impossible(chunk.codes, row)
            label = self.data.index[chunk.rows.start + row]
            raise ImpossibleEvidenceError(f"Row {quoted(label)}: {cause} {_ADVICE}")
        return out


def warn_of_lost_states(network: Network, with_empty_cells: Iterable[Node]) -> None:
    """Warn of the columns whose empty cells may have held a state such as ``"None"``."""
    lost = [
        f"{quoted(node)} ({listed(states)})"
        for node in with_empty_cells
        if (index := network.index(node)) and (states := index.named_like_missing())
    ]
    if lost:
        warn(
            "Empty cells are taken as unobserved, but these columns have a state that "
            f"pandas.read_csv turns into NaN: {shortened(lost)}. If the data came from a "
            'file, read it with keep_default_na=False, na_values=[""].',
        )
