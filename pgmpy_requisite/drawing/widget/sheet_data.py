"""What the browser shows of the selected node: its table, and how that was made."""

from typing import Any

import numpy as np

from ...ball import Node
from ...errors import RequisiteError
from ...network import AnyTable, Network, Table
from ...network.blanks import table_or_blank
from ...support.wording import listed, visible
from ..browser import shown
from .browser_data import View
from .editor import Editor, Unfinished
from .typed_states import states_line

MOST_ROWS, MOST_CELLS = 250, 2500


def sheet_of(view: View, node: Node, editor: Editor | None, page: int | None) -> dict[str, Any]:
    """Return it. A long table comes by pages, at first that of its first needed row."""
    network, typed = view.network, editor.unfinished(node) if editor else Unfinished()
    own = network.table(node) if network.is_sound(node) else None
    definition = own.definition() if own else {}
    sheet = {
        "description": network.descriptions.get(node, ""),
        "about": _need_in_words(view, node),
        "kind": own.kind if own else Table.kind,
        "definition": visible(own.definition_in_words()) if own else "",
        "formula": typed.formula or (definition.get("formula"), ""),
        "weights": [*definition.get("weights", {}).values()],
        "variance": definition.get("variance"),
        "combine": definition.get("combine"),
        "table": None,
    }
    try:
        if own or editor:
            table = table_or_blank(network, node).distributions()
            needed = view.needs.rows(table) if view.needs else np.zeros(table.height, bool)
            sheet["table"] = _page_of(network, table, needed, typed, page)
    except RequisiteError as error:
        sheet["about"] = visible(error.cause)
    return sheet


def _need_in_words(view: View, node: Node) -> str:
    if not view.sets:
        return ""
    needs = "needs" if node in view.sets.probability_nodes else "does not need"
    return visible(f"The answer for {listed(view.sets.variables, 2)} {needs} this table.")


def _page_of(
    network: Network, table: AnyTable, needed: Any, typed: Unfinished, page: int | None
) -> dict[str, Any]:
    length = max(1, min(MOST_ROWS, MOST_CELLS // table.size))
    page = min(
        int(needed.argmax()) // length if page is None else page, (table.height - 1) // length
    )
    rows = range(page * length, min((page + 1) * length, table.height))
    numbers = table.rows()[rows.start : rows.stop]
    return {
        "given": shown(table.words.levels or table.nodes[1:]),
        "labels": [shown(table.label(row, network.states)) for row in rows],
        "numbers": np.where(np.isnan(numbers), None, numbers).tolist(),  # type: ignore[call-overload]
        "needed": needed[rows.start : rows.stop].tolist(),
        "typed": {str(row): its for row, its in typed.rows.items() if row in rows},
        "page": page,
        "first": rows.start,
        "height": table.height,
    }


def texts_to_edit(network: Network) -> list[tuple[str, str]]:
    """Return each node's name and states, as they are typed."""
    return [(str(node), states_line(network.states(node) or ())) for node in network.parents]
