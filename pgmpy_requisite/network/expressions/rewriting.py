"""A formula's text after an edit of its nodes. All else stays as it was typed."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from ..any_table import Origins, State
from .cases import inside
from .quantity import Quantity
from .syntax import written_name, written_text
from .tabulation import Tabulated

# Where a part starts and ends, and what takes its place.
_Change = tuple[int, int, str]


def _changed(text: str, changes: Iterable[_Change]) -> str:
    parts, done = [], 0
    for start, end, new in sorted({*changes}):
        if start >= done:
            # A name or a number must not run into a keyword, as it would in `A`if.
            before = " " * (start > done and text[start - 1].isalnum() and new[0].isalnum())
            after = " " * (text[end : end + 1].isalnum() and new[-1].isalnum())
            parts += [text[done:start], before, new, after]
            done = end
    return "".join(parts) + text[done:]


def with_node_names(formula: Tabulated, names: Mapping[str, str]) -> str:
    """Return the text with other names for some parents."""
    spans = formula.names.items()
    return _changed(
        formula.text, [(*at, written_name(names[it])) for at, it in spans if it in names]
    )


def with_state_names(
    formula: Tabulated,
    before: Mapping[Hashable, Sequence[State]],
    after: Mapping[Hashable, Sequence[State]],
) -> str:
    """Return the text for other names of the states of some parents, or with None, of the node.

    What was a truth value and is one no longer is spelled out.
    """
    literals = {key: [written_text(str(it)) for it in states] for key, states in after.items()}
    changes = [
        (term.start, term.end, literals[key][state])
        for term, key, state in formula.mentions
        if key in after and Quantity(key, after[key]).named(term.value) != state
    ]
    for key, states in after.items():
        truths = Quantity(key, before[key]).truths
        if truths is None or np.array_equal(truths, Quantity(key, states).truths):  # type: ignore[arg-type]
            continue
        no, yes = (literals[key][at] for at in truths.argsort())
        if key is None:
            for term in formula.truths:
                changes += [(term.start, term.start, f"{yes} if ")]
                changes += [(term.end, term.end, f" else {no}")]
        else:
            spans = (at for at in formula.numbered if formula.names[at] == key)
            changes += [(*at, f"({written_name(str(key))} == {yes})") for at in spans]
    return _changed(formula.text, changes)


def with_lists_moved(formula: Tabulated, origins: Origins) -> str:
    """Return the text with its lists of probabilities for other states of the node."""
    text = formula.text

    def moved(parts: Sequence[str]) -> str:
        return "[" + ", ".join("0" if at is None else parts[at] for at in origins) + "]"

    lists = [(it, [text[part.start : part.end] for part in it.parts]) for it in formula.lists]
    return _changed(text, [(term.start, term.end, moved(parts)) for term, parts in lists])


def with_literals(formula: Tabulated, known: Mapping[str, tuple[Sequence[State], int]]) -> str:
    """Return the text with a literal for each parent that is known to be in one of its states."""
    literals = {key: _literals(Quantity(key, states)) for key, (states, _) in known.items()}
    changes = [
        (*at, literals[key][known[key][1]]) for at, key in formula.names.items() if key in known
    ]
    changes += [
        (term.start, term.end, literals[key][state])
        for term, key, state in formula.mentions
        if isinstance(key, str) and key in known
    ]
    return _changed(formula.text, changes)


def _literals(quantity: Quantity) -> list[str]:
    if quantity.truths is not None:
        return [str(bool(it)) for it in quantity.truths]
    if len(quantity.ranges) < len(quantity.states):
        return [written_text(str(it)) for it in quantity.states]
    texts = [repr(it).removesuffix(".0") for it in inside(*quantity.ends).tolist()]
    return [f"({it})" if it[0] == "-" else it for it in texts]
