"""Which of pgmpy's and networkx's objects must be watched, to notice any edit.

Each function returns None where that cannot be told by identity.
"""

from collections.abc import Sequence
from typing import Any

from ..ball import Node
from ..network import Sources
from .parts import STATES_ATTRIBUTE

# From networkx 3.3, any change of nodes or arcs empties this cache, and so drops our token from it.
_CACHE, _TOKEN = "__networkx_cache__", "pgmpy_requisite"
_UNCHANGING = (tuple, str, range, type(None))


def graph_cache_of(model: Any) -> dict[Any, Any] | None:
    """Return that cache, if the model has one. A view's own is never emptied."""
    cache = getattr(model, _CACHE, None)
    return cache if type(cache) is dict and not hasattr(model, "_graph") else None


def of_structure(model: Any, other: list[Any]) -> Sources | None:
    """Return the sources of the nodes, the arcs and the list of CPDs, with another list."""
    if (cache := graph_cache_of(model)) is None:
        return None
    cache.setdefault(_TOKEN, object())
    return _sources([(model, "cpds"), (model, _CACHE)], [(cache, _TOKEN)], [model.cpds, other])


def of_states(node: Node, cpds: Sequence[Any], model: Any = None) -> Sources | None:
    """Return the sources of the states that these CPDs, and the model's graph, give a node."""
    entries = [(getattr(cpd, "state_names", None), node) for cpd in cpds]
    if model is not None:
        entries.append((model._node[node], STATES_ATTRIBUTE))
    return _with_states([(cpd, "state_names") for cpd in cpds], entries, [])


def of_cpd(cpd: Any) -> Sources | None:
    """Return the sources of a ``TabularCPD``, which leave out the numbers in its array."""
    is_compact = hasattr(cpd, "_held_table")  # then asking for its array would build it
    names = ["variables", "state_names", "__dict__" if is_compact else "values"]
    attributes = [(cpd, name) for name in names + ["_marks"] * hasattr(cpd, "_marks")]
    sources = _with_states(
        attributes, [(cpd.state_names, n) for n in cpd.variables], [cpd.variables]
    )
    if sources and is_compact:
        return sources._replace(entries=[*sources.entries, (vars(cpd), "values")])
    return sources


def _with_states(attributes: list[Any], entries: list[Any], others: list[Any]) -> Sources | None:
    if any(type(mapping) is not dict for mapping, _ in entries):
        return None
    return _sources(attributes, entries, others + [mapping.get(key) for mapping, key in entries])


def _sources(attributes: list[Any], entries: list[Any], sequences: list[Any]) -> Sources | None:
    lists = [each for each in sequences if type(each) not in _UNCHANGING]
    return Sources(attributes, entries, lists) if {*map(type, lists)} <= {list} else None
