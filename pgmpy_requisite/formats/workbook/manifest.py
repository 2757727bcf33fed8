"""The part of the sheet "Structure" that makes a workbook whole: its version, nodes and forms.

The sheet's first row is `MARK`, the version and a checksum. The cells of its first column that
stand between bars join up to one JSON document. Workbooks of every released version must stay
readable. Version 2 added descriptions, ranges, noisy-MAX forms and "any" for a state. Version 3
added ranked forms, formulas, experience, positions and the tables that no query needed. Version 4
leaves those tables out, and records what each sheet came with.
"""

import json
import re
import zlib
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from ...ball import Node
from ...decisions import Diagram, timeline_of
from ...decisions.models import Model, network_in
from ...errors import FileFormatError
from ...network import ROW_TOLERANCE, AnyTable, Network, Table, checked_states
from ...network.graph_order import children_from, parents_first
from ...network.intervals import stored_ranges, with_stored_ranges
from ...network.kinds import KINDS
from ...network.positions import position_in
from ...network.provenance import NO_PROVENANCE, Provenance
from ...support.json_names import from_json, to_json
from ...support.wording import quoted
from ..table_remarks import experience_in, stored_cases, stored_rows, with_experience
from .book import FORMAT_VERSION, MOST_CELLS, Book, Form, require_limits

MARK = "pgmpy-requisite workbook"
CHARACTERS_IN_A_CELL = 8000
UNNAMED_KIND = "noisy_max"  # that of a form which has causes and names no kind


def table_mark(number: int) -> str:
    """Return the text by which a form's sheet is found, wherever it is and whatever its name."""
    return f"[pgmpy-requisite table {number}]"


def marked_table(cell: object) -> int | None:
    """Return the number in a `table_mark`, if a cell holds one."""
    match = isinstance(cell, str) and re.search(r"\[pgmpy-requisite table (\d{1,9})\]", cell)
    return int(match[1]) if match else None


def manifest_of(book: Book) -> tuple[list[Any], list[str]]:
    """Return the first row of the sheet "Structure", and the cells that hold the document."""
    network = network_in(book.model)
    place = {node: at for at, node in enumerate(network.parents)}

    def places(nodes: Iterable[Any]) -> list[int]:
        return [place[node] for node in nodes]

    document = {
        "name": network.name,
        "nodes": [*map(to_json, place)],
        "parents": [*map(places, network.parents.values())],
        "states": [its and [*map(to_json, its)] for its in network.states_of(place)],
        "ranges": [stored_ranges(its or ()) for its in network.states_of(place)],
        "descriptions": [network.descriptions.get(node, "") for node in place],
        "latents": sorted(places(node for node in network.latents if node in place)),
        "deterministic": None if book.deterministic is None else places(book.deterministic),
        "forms": [{**_stored(it, place[it.node]), **_round(book, it)} for it in book.forms],
    }
    if network.positions:
        document["positions"] = [*map(network.positions.get, place)]
    if book.formulas:
        document["formulas"] = [_with_numbers(it, place[n]) for n, it in book.formulas.items()]
    if isinstance(book.model, Diagram):
        timeline = book.model.timeline
        document["diagram"] = [
            places(timeline.decisions),
            places(timeline.values),
            timeline.combine,
        ]
    # Spreadsheet programs read _x0041_ as A.
    text = json.dumps(document, separators=(",", ":")).replace("_x", "\\u005fx")
    cells = [
        text[at : at + CHARACTERS_IN_A_CELL] for at in range(0, len(text), CHARACTERS_IN_A_CELL)
    ]
    return [MARK, FORMAT_VERSION, _checksum(text)], [f"|{cell}|" for cell in cells]


def _stored(form: Form, place: int) -> dict[str, Any]:
    """Return a form as JSON holds it, with its kind's keys among its own. Parents go by number."""
    stored = {**vars(form), "node": place, "patterns": sorted(form.patterns, key=repr)}
    stored.update(causes=None, absent=0)
    if not (table := stored.pop("compact")):
        return stored
    named = {} if table.kind == UNNAMED_KIND else {"kind": table.kind}
    return {**stored, **table.stored(table.nodes[1:].index), **named}


def _round(book: Book, form: Form) -> dict[str, Any]:
    """Return what a form's sheet comes with, and which of its rows have been answered."""
    came, answers = book.came_with[form.node], book.answers.get(form.node, {})
    given = np.flatnonzero(~np.isnan(came[:, 0]))
    # What other experts have said is not for this one to see.
    own = network_in(book.model).provenance_of(form.node) if form.patterns else NO_PROVENANCE
    provenance = own._replace(baseline=None, merged={}, answers=book.history.get(form.node, {}))
    return {
        "came_with": [given.tolist(), came[given, :-1].tolist(), stored_cases(came[given, -1])],
        "answered": sorted(row for row, answer in answers.items() if answer.cells),
        "provenance": provenance.stored(),
    }


def _with_numbers(table: AnyTable, place: int) -> dict[str, Any]:
    kind = {"kind": table.kind, **table.stored(table.nodes[1:].index)}
    return {"node": place, "rows": stored_rows(table), **kind}


def _checksum(text: str) -> str:
    return f"crc {zlib.crc32(text.encode(errors='replace')):08x}"


def book_in(rows: Sequence[Sequence[Any]]) -> Book:
    """Return the book that the sheet "Structure" describes. It has no tables yet."""
    _, version, checksum, *_ = *rows[0], None, None
    if str(version) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise FileFormatError(
            f"The workbook has format version {quoted(version)}, but this release reads up to "
            f"version {FORMAT_VERSION}.",
            advice="Upgrade pgmpy-requisite.",
        )
    text = "".join(row[0][1:-1] for row in rows[1:] if row and str(row[0]).startswith("|"))
    try:
        if checksum == _checksum(text):
            return _book(json.loads(text), int(version))
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        pass
    raise FileFormatError(
        "The sheet that holds the structure has been changed.",
        advice="Write the workbook again under another name, and copy the numbers into it.",
    )


def _book(document: dict[str, Any], version: int) -> Book:
    nodes = [*map(from_json, document["nodes"])]

    def named(places: Iterable[int]) -> list[Any]:
        return [nodes[at] for at in places]

    parents = dict(zip(nodes, map(named, document["parents"]), strict=True))
    parents_first(parents)
    if any(len({*its}) < len(its) for its in parents.values()):
        raise ValueError
    states = {
        node: with_stored_ranges(checked_states(node, from_json(its)), ranges)
        for node, its, ranges in zip(nodes, document["states"], document.get("ranges", repeat({})))
        if its
    }
    network = Network(parents, children_from(parents), states)
    network.name, network.latents = str(document["name"]), named(document["latents"])
    described = zip(nodes, document.get("descriptions", ()))
    network.descriptions = {node: str(text) for node, text in described if text}
    placed = zip(nodes, map(position_in, document.get("positions", ())))
    network.positions = {node: position for node, position in placed if position}
    deterministic = document["deterministic"] and named(document["deterministic"])
    model: Model = network
    if "diagram" in document:
        decisions, values, combine = document["diagram"]
        timeline = timeline_of(parents, named(decisions), named(values), combine)
        model = Diagram(network, timeline, {}, deterministic)
    forms, kinds = [], {}
    for it in document["forms"]:
        node, patterns = nodes[it["node"]], {*from_json(it["patterns"])}
        forms.append(
            Form(node, it["given"], it["columns"], it["labels"], patterns, it["is_function"])
        )
        if "kind" in it or it.get("causes") is not None:
            kinds[node] = it
    book = Book(model, forms, deterministic, version=version)
    heights = {node: len(it["labels"][0]) for node, it in kinds.items()}
    require_limits(book, [form.node for form in forms], heights)
    for form in forms:
        if form.node in kinds:
            form.compact = _table(network, form.node, kinds[form.node], [None] * heights[form.node])
        _require_fit(book, form)
    if version > 3:
        stored = [*zip(forms, document["forms"])]
        network.provenance = {f.node: Provenance.from_stored(it["provenance"]) for f, it in stored}
        for form, it in stored:
            _read_round(book, form, it)
    if len({form.node for form in forms}) < len(forms) or len(parents) < len(nodes):
        raise ValueError
    for key, tables in (("unasked", book.unasked), ("formulas", book.formulas)):
        for it in document.get(key, ()):
            table = _table(network, nodes[it["node"]], it, it["rows"])
            cases = experience_in(it["experience"]) if "experience" in it else None
            tables[table.nodes[0]] = with_experience(table, cases)
    return book


def _read_round(book: Book, form: Form, stored: Any) -> None:
    came = book.came_with[form.node] = book.blank_rows(form)
    given, rows, cases = stored["came_with"]
    if given:
        came[given, :-1], came[given, -1] = rows, experience_in(cases)
    book.answered[form.node] = [range(len(came))[row] for row in stored["answered"]]


def _require_fit(book: Book, form: Form) -> None:
    """Raise an error unless a form has a text for each state, as we write them."""
    network = network_in(book.model)
    parents = network.states_of(network.parents[form.node])
    sizes = [form.compact.height] if form.compact else [*map(len, parents)] or [1]
    width = 1 if book.has_single_numbers(form) else len(network.states(form.node) or ())
    texts = [form.given, form.columns, *form.labels]
    is_text = all(type(its) is list and {*map(type, its)} == {str} for its in texts)
    if not is_text or (form.sizes, len(form.given), len(form.columns)) != (
        sizes,
        len(sizes),
        width,
    ):
        raise ValueError
    form.needed()


def _table(network: Network, node: Node, stored: Any, numbers: Sequence[Any]) -> AnyTable:
    """Return the table that has these rows, of which a blank one is None."""
    parents = [*network.parents[node]]
    family = network.family_of([node, *parents])
    size, *sizes = map(len, family.values())
    is_plain = "kind" not in stored and "causes" not in stored
    kind = Table if is_plain else KINDS[stored.get("kind", UNNAMED_KIND)]
    width = size if kind.has_distributions else 1
    if len(numbers) * width > MOST_CELLS:
        raise ValueError
    rows = np.array([row or [np.nan] * width for row in numbers], float).reshape(
        len(numbers), width
    )
    table: AnyTable | None
    if is_plain:
        table = Table.from_rows((*family,), rows, sizes, stored["is_function"])
    else:
        table = kind.from_stored(stored, {n: at for at, n in enumerate(parents)}.get, family, rows)
    if table is None or table.height != len(numbers) or table.row_error > ROW_TOLERANCE:
        raise ValueError
    return table
