"""The nodes of a DNET file: their kinds, states and parents.

Findings, beliefs and policies are no part of the model, and are passed over.
"""

from itertools import pairwise

from ...errors import FileFormatError
from ...network.intervals import Range, ranges_between
from ...support.wording import quoted
from ..assembly import MOST_STATES, ModelBuilder, Role, too_large
from .syntax import Block, Document
from .tables import Outcomes, TableReader, level_of

# A disconnected node stands for a parent that has yet to be linked: a root with no table.
_ROLES: dict[str, Role] = {
    **dict.fromkeys(("NATURE", "DISCONNECTED"), "chance"),
    **{"DECISION": "decision", "UTILITY": "value"},
}
# Titles and notes on the page are constants too. ASSUME is the older word.
_CONSTANTS = ("CONSTANT", "ASSUME")


def parse_dne(text: str, builder: ModelBuilder) -> None:
    """Give the builder what DNET text describes, or raise `FileFormatError` with the line."""
    document = Document(text)
    builder.name, blocks = document.nodes()
    used = {parent for block in blocks for parent in block.items("parents")}
    blocks = [each for each in blocks if _kind(each) not in _CONSTANTS or each.name in used]
    outcomes = {}
    for block in blocks:
        with document.at(block.start):
            outcomes[block.name] = _declare(block, builder)
    for block in blocks:
        name = next((n for n in ("probs", "functable") if block.text(n)), "")
        with document.at(block.fields[name][0] if name else block.start):
            _read_table(block, name, outcomes[block.name], builder)


def _kind(block: Block) -> str:
    return block.text("kind").upper() or "NATURE"


def _declare(block: Block, builder: ModelBuilder) -> Outcomes:
    node, kind = block.name, _kind(block)
    if not node:
        raise FileFormatError("Expected a name after 'node'.")
    if kind not in (*_ROLES, *_CONSTANTS):
        raise FileFormatError(
            f"{quoted(node)} is of the kind {kind[:40]}, which cannot be represented."
        )
    if any(delay.strip("0.") for delay in block.items("delays")):
        raise FileFormatError(
            f"{quoted(node)} has time delays, so the net is dynamic, which cannot be represented.",
            advice="Have Netica expand it over time, and save that.",
        )
    role, outcomes = _ROLES.get(kind, "chance"), _outcomes(block)
    if role != "value" and not outcomes.states and outcomes.is_continuous:
        raise FileFormatError(
            f"{quoted(node)} is continuous, which cannot be represented. Discretize it in Netica."
        )
    builder.add_node(node, outcomes.states, role)
    levels = outcomes.levels
    points = [Range(level, level, True, True) for level in levels]
    builder.ranges[node] = ranges_between(levels) if outcomes.is_continuous else points
    builder.describe(node, "".join(block.items("title")))
    builder.place(node, block.text("center"))
    return outcomes


def _outcomes(block: Block) -> Outcomes:
    """Name the states by their names, or else by their titles, levels or numbers."""
    names, titles, levels = map(block.items, ("states", "statetitles", "levels"))
    is_continuous = block.text("discrete").upper() == "FALSE"
    numbers = [level_of(block.name, level) for level in levels]
    by_level = [*map(_interval, pairwise(zip(levels, numbers)))] if is_continuous else levels
    stated = block.text("numstates")
    if stated and not (stated.isascii() and stated.isdecimal() and len(stated) < 10):
        raise FileFormatError(f"`numstates` of {quoted(block.name)} is not a whole number.")
    counts = {len(names), len(by_level), int(stated or 0)} - {0} or {len(titles)}
    if len(counts) > 1:
        raise FileFormatError(
            f"The states, levels and `numstates` of {quoted(block.name)} do not agree in number."
        )
    (count,) = counts
    if count > MOST_STATES:
        raise too_large("states", MOST_STATES)
    plain = by_level if len(set(by_level)) == count else [f"s{at}" for at in range(count)]
    titled = [title or other for title, other in zip([*titles, *[""] * count], plain)]
    fallback = titled if len(set(titled)) == count else plain
    states = [name or other for name, other in zip([*names, *[""] * count], fallback)]
    return Outcomes(states, numbers, is_continuous)


def _interval(ends: tuple[tuple[str, float], tuple[str, float]]) -> str:
    """Return an interval's name as Netica shows it."""
    (low, lowest), (high, highest) = sorted(ends, key=lambda end: end[1])
    if lowest == highest:
        return low
    if highest == float("inf") and lowest > -highest:
        return f">= {low}"
    return f"< {high}" if lowest == -float("inf") and highest < -lowest else f"{low} to {high}"


def _read_table(block: Block, name: str, outcomes: Outcomes, builder: ModelBuilder) -> None:
    """Give a node its parents and any table."""
    node = block.name
    height, _ = builder.add_parents(node, block.items("parents"))
    role = builder.roles[node]
    if role == "decision":  # its table would be a policy
        return
    text = block.text(name)
    if _kind(block) in _CONSTANTS and not name and height == 1:
        name, text = "functable", block.text("value") or block.text("evidence")
    if not text and "".join(block.items("equation")).strip():
        raise FileFormatError(
            f"{quoted(node)} is given by an equation, which cannot be represented.",
            advice="In Netica, choose Table > Equation to Table, and save that.",
        )
    reader = TableReader(node, outcomes, height)
    if not height or not text.strip("(), \t\n"):
        return
    if name == "probs" and role == "value":
        raise FileFormatError(f"The utility {quoted(node)} has `probs`; it needs a `functable`.")
    read = (
        reader.chances if name == "probs" else reader.worths if role == "value" else reader.function
    )
    rows = read(text)
    if reader.undefined.any():
        builder.add_unfinished(node, rows, reader.undefined)
    else:
        builder.add_table(node, rows)
    builder.add_experience(node, block.text("numcases"))
    if node in builder.rows and reader.impossible.any():
        builder.impossible[node] = reader.impossible
