"""The digest of a batch of cases, by which learning the same batch a second time is noticed.

It covers each column's counts, and the labels and cells of the rows whose labels have the smallest
hashes. So it does not depend on the order of rows or columns, or on how a frame is partitioned.
After the hash of the whole come those of a few single columns, which show the batch when it has
lost some columns, or when states have been renamed.
"""

from collections.abc import Collection, Mapping
from itertools import compress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64_intdigest, xxh3_128_hexdigest

from ..ball import Node
from ..errors import RequisiteError
from ..network import Array, Mask, Network
from ..network.states import EMPTY
from ..support.wording import listed

# A digest of fewer cases could give them away, and such batches are often alike by chance.
FEWEST_CASES = 20
ROWS_HASHED, COLUMNS_HASHED = 256, 6
# A column with less information than this could be guessed from its hash, or be alike by chance.
FEWEST_BITS = 64

Keys: TypeAlias = NDArray[np.uint64]


def mixed(numbers: Any) -> Keys:
    """Return a hash of each whole number, by the steps of SplitMix64."""
    keys: Keys = np.asarray(numbers).astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    return keys


class Witnesses(NamedTuple):
    """The rows that go into a digest: their labels' hashes, and a line of cells for each column."""

    keys: Keys
    cells: Any

    @classmethod
    def among(cls, keys: Keys, cells: Any) -> "Witnesses":
        """Return those among some rows."""
        if len(keys) > ROWS_HASHED:
            kept = np.argpartition(keys, ROWS_HASHED)[:ROWS_HASHED]
            keys, cells = keys[kept], cells[:, kept]
        return cls(keys, cells)

    def joined(self, other: "Witnesses") -> "Witnesses":
        """Return the witnesses of two parts of a batch together."""
        return self.among(np.append(self.keys, other.keys), np.hstack([self.cells, other.cells]))


def _single_hashes(totals: Any, starts: Any, rows: Witnesses) -> tuple[Keys, Mask]:
    """Return a hash of each column, and whether it has enough information for its cells to count.

    `totals` has the counts of the columns' states, and each column's begin at one of the `starts`.
    A hash goes by the states' positions, so that it lasts when states are renamed.
    """
    sizes, starts = np.diff(starts), starts[:-1]
    shares = totals / np.maximum(np.add.reduceat(totals, starts), 1e-30).repeat(sizes)
    bits = np.add.reduceat(-shares * np.log2(np.maximum(shares, 1e-30)), starts)
    is_telling = bits * (rows.cells != EMPTY).sum(axis=1) >= FEWEST_BITS
    places = mixed(np.arange(len(totals)) - starts.repeat(sizes))
    of_counts = mixed(np.add.reduceat(places * totals.view(np.uint32), starts))
    of_cells = mixed(mixed(rows.cells - EMPTY) ^ rows.keys).sum(axis=1)
    return of_counts + is_telling * of_cells, is_telling


class Digests:
    """The digests of one batch, for any of its columns. `counts` are by column and state."""

    def __init__(self, network: Network, counts: Mapping[Node, Array], rows: Witnesses) -> None:
        columns = network.states_of(counts)
        names = [xxh3_64_intdigest(repr(str(it)).encode()) for its in columns for it in ("", *its)]
        codes, starts = np.array(names, np.uint64), np.cumsum([0, *(len(it) + 1 for it in columns)])
        sums = (mixed(codes[rows.cells - EMPTY + starts[:-1, None]] ^ rows.keys)).sum(axis=1)
        totals = np.zeros(len(codes), np.float32)
        totals[np.delete(np.arange(len(codes)), starts[:-1])] = np.concatenate([*counts.values()])
        sums += np.add.reduceat(codes * totals.view(np.uint32), starts[:-1])
        self._by_column = dict(zip(counts, sums.tolist()))
        own, is_telling = _single_hashes(totals, starts, rows)
        self._single = {node: f"{its:016x}" for node, its in zip(counts, own.tolist())}
        self._telling = {*compress(self._single.values(), is_telling.tolist())}
        singles = sorted(self._single.values())[: COLUMNS_HASHED * bool(self._telling)]
        self.whole = ":".join([self.of(counts), *singles])

    def of(self, nodes: Collection[Node]) -> str:
        """Return the digest of the columns of these nodes."""
        sums = sorted(its for node, its in self._by_column.items() if node in nodes)
        return xxh3_128_hexdigest(repr(sums).encode())[:16]

    def require_new(self, network: Network, learned: Collection[Node]) -> None:
        """Refuse a batch that one of these tables has had, even with other columns by now."""
        groups: dict[frozenset[str], list[Node]] = {}
        for node, provenance in network.provenance.items():
            groups.setdefault(provenance.batches, []).append(node)
        # The tables that have had all of a group's batches show which columns one of those had.
        columns = (
            {n for other, its in groups.items() if other >= it for n in its} for it in groups
        )
        wholes = {self.of(self._by_column), *map(self.of, columns)}
        known = {node for batches, its in groups.items() if batches for node in its}
        singles = [its for node, its in self._single.items() if node in known]

        def is_this(digest: str) -> bool:
            whole, *its = digest.split(":")
            due = {it for it in singles if len(its) < COLUMNS_HASHED or it <= its[-1]}
            return whole in wholes or (due <= {*its} and not due.isdisjoint(self._telling))

        had = {node for it, its in groups.items() if any(map(is_this, it)) for node in its}
        if again := network.in_order(had.intersection(learned)):
            raise RequisiteError(
                f"{listed(again, 5)} learned from these cases before, so learning from them again "
                "would count each case twice.",
                advice="If they are new cases that look the same, pass allow_repeat=True. To "
                "learn afresh, start from the draft as it was before, as undo() gives it.",
                remedy="allow_repeat",
            )
