"""Which cells of a table a block from a spreadsheet fills."""

import csv
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import InvalidModelError
from ...network import AnyTable, Network
from ...support.wording import counted, listed, plain_text, quoted
from .typed_cells import Cells, is_number

MOST_CHARACTERS, MOST_TITLE_LINES = 2_000_000, 12
# These part the cells of a text that has no tab. One comma between digits is a decimal comma.
_GAP = re.compile(r" ?; ?|,? (?!%)|,(?=\d*\.)|(?<=%),")
_WITH_COMMAS = re.compile(r"[\d.]+(?:,[\d.]+){2,}")
_WORD_AND_COMMA = re.compile(r'[^\W\d]"?,')

Block = Sequence[Sequence[str]]


class _Columns(NamedTuple):
    """The block's column for each state, and those of the labels if it has any."""

    states: dict[int, int]
    labels: Sequence[int] = ()


def pasted_rows(
    network: Network, table: AnyTable, text: str, row: int, column: int
) -> dict[int, Cells]:
    """Return the cells that a block fills, starting at one of them.

    If it has the states as headings, or the parents' states before its numbers, it goes by those.
    """
    block, count = _block_in(text), len(_given(table))
    if _is_turned(network, table, block):
        block = [*zip(*block)]
    width = len(block[0])
    for at in range(min(len(block) - 1, MOST_TITLE_LINES)):
        if columns := _under_headings(network, table, block[: at + 1], block[at + 1]):
            block = [line for line in block[at + 1 :] if any(line)]
            block = block[bool(_named_columns(table, block[0])) :] if block else block
            if not block:
                raise InvalidModelError("The block has only headings.")
            _require_no_other_labels(network, table, block, columns)
            break
    else:
        is_labelled = count and width == count + table.size
        numbers = enumerate(range(count, width)) if is_labelled else enumerate(range(width), column)
        columns = _Columns(dict(numbers), range(count if is_labelled else 0))
    for number, line in enumerate(block, 1):
        if odd := [it for at in columns.states.values() if (it := line[at]) and not is_number(it)]:
            raise InvalidModelError(
                f"Row {number} of the block has {quoted(odd[0][:40])}, which is not a number."
            )
    rows: Sequence[int] = range(row, row + len(block))
    if columns.labels:
        rows = _rows_labelled(network, table, block, columns.labels)
    if max(columns.states) >= table.size or max(rows) >= table.height:
        is_turned = (len(block), width) == (table.size, table.height)
        raise InvalidModelError(
            f"The block has {counted(len(block), 'row')} and "
            f"{counted(len(columns.states), 'column')}, but from this cell on there is room for "
            f"{table.height - row:,} and {table.size - column:,}."
            + " Its states seem to run down the side: transpose it first."
            * is_turned
        )
    places = [*map(columns.states.get, range(table.size))]
    return {
        at: [None if it is None else line[it] for it in places] for at, line in zip(rows, block)
    }


def _is_turned(network: Network, table: AnyTable, block: Block) -> bool:
    """Return whether the first column names the parents and then the states, as in GeNIe."""
    side, count = [line[0] for line in block], len(given := _given(table))
    if len(side) != count + table.size or len(block[0]) < 2:
        return False
    index: Any = network.index(table.nodes[0])
    has_parents = {*map(plain_text, side[:count])} == {*map(plain_text, given)}
    states = {index.code(it) for it in side[count:] if index.is_name(it) and not is_number(it)}
    return has_parents and len(states) == table.size


def _given(table: AnyTable) -> Sequence[object]:
    return table.words.levels or table.nodes[1:]


def _block_in(text: str) -> Block:
    """Return the lines of a text as cells, as many in each."""
    if len(text) > MOST_CHARACTERS:
        raise InvalidModelError(f"At most {MOST_CHARACTERS:,} characters can be pasted at once.")
    lines = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff")).rstrip("\n").split("\n")
    if "\t" in text or (";" not in text and _WORD_AND_COMMA.search(text)):
        dialect = csv.excel_tab if "\t" in text else csv.excel
        try:
            block = [*csv.reader((f"{line}\n" for line in lines), dialect)]
        except csv.Error as error:
            raise InvalidModelError(f"The pasted text is no table: {error}.") from None
    else:
        lines = [" ".join(line.split()) for line in lines]
        block = [it.split(",") if _WITH_COMMAS.fullmatch(it) else _GAP.split(it) for it in lines]
    block = [[cell.strip() for cell in line] for line in block]
    width = max((at for line in block for at, cell in enumerate(line, 1) if cell), default=0)
    if not width:
        raise InvalidModelError("There is nothing to paste.")
    if width * len(block) > MOST_CHARACTERS:
        raise InvalidModelError(f"At most {MOST_CHARACTERS:,} cells can be pasted at once.")
    return [(line + [""] * width)[:width] for line in block]


def _under_headings(
    network: Network, table: AnyTable, top: Block, below: Sequence[str]
) -> _Columns | None:
    """Return the columns, if the last line of the `top` has the states as headings.

    The parents may be named in that line, in one above it, or in the line `below`.
    """
    *above, line = top
    index: Any = network.index(table.nodes[0])
    states = {index.code(cell): at for at, cell in enumerate(line) if index.is_name(cell)}
    under = [below[at] for at in states.values() if below[at]]
    if len(states) < table.size:
        return None
    if under and not any(map(is_number, under)) and max(states.values()) < len(line) - 1:
        return None  # the parents have these states too
    given = _given(table)
    if labels := _named_columns(table, line):
        return _Columns(states, labels)
    for other in (below, *reversed(above)):
        if (labels := _named_columns(table, other)) and {*labels}.isdisjoint(states.values()):
            return _Columns(states, labels)
    if any(is_number(line[at]) for at in states.values()):
        return None
    before = [at for at in range(min(states.values())) if below[at]] if given else []
    if before and (len(before) != len(given) or any(line[at] for at in before)):
        raise InvalidModelError(f"The block needs a column for each of {listed(given)}, or none.")
    for at, name in zip(before, given):
        words = " ".join(plain_text(other[at]) for other in above)
        named = [
            it for it in given if re.search(rf"(?<!\w){re.escape(plain_text(it))}(?!\w)", words)
        ]
        if named and name not in named:
            raise InvalidModelError(
                f"Column {at + 1} of the block seems to be for {quoted(named[0])}.",
                advice=f"Head the first columns with exactly the names {listed(given)}.",
            )
    return _Columns(states, before)


def _named_columns(table: AnyTable, line: Sequence[str]) -> list[int]:
    """Return the column of each parent, if a line names them all."""
    named, names = (
        {plain_text(it): at for at, it in enumerate(line)},
        [*map(plain_text, _given(table))],
    )
    return [named[name] for name in names] if named.keys() >= {*names} else []


def _require_no_other_labels(
    network: Network, table: AnyTable, block: Block, columns: _Columns
) -> None:
    """Refuse to place rows by their order while a column holds the states of a parent."""
    indexes: list[Any] = [] if columns.labels else [*map(network.index, table.nodes[1:])]
    for at, cells in enumerate(zip(*block)):
        texts = {*filter(None, cells)}
        if texts and at not in columns.states.values():
            for index in (it for it in indexes if all(map(it.is_name, texts))):
                raise InvalidModelError(
                    f"Column {at + 1} of the block holds states of {quoted(index.node)}.",
                    advice=f"Give the block a column for each of {listed(_given(table))}, with "
                    "those names as headings.",
                )


def _rows_labelled(
    network: Network, table: AnyTable, block: Block, columns: Sequence[int]
) -> list[int]:
    """Return the row that each line is for. An empty label, as of a merged cell, is that above."""
    indexes: list[Any] = [*map(network.index, table.nodes[1:])]
    rows, label = dict[int, None](), [""] * len(columns)
    for line in block:
        first = next((at for at, column in enumerate(columns) if line[column]), len(columns))
        label[first:] = [line[column] for column in columns[first:]]
        if table.is_expanded:
            states = [index.position(text) for index, text in zip(indexes, label)]
            row = int(np.ravel_multi_index(states, table.shape[1:]))
        else:
            row = table.row_labelled(label, network)
        if row in rows:
            words = table.row_in_words(row, network.states)
            raise InvalidModelError(f"The block has the same row twice: {words}.")
        rows[row] = None
    return [*rows]
