"""GeNIe's nodes that join utilities: ``mau`` by weights, and ``maux`` by an expression.

A diagram adds all its value nodes, or multiplies them all. So the total is multiplied out. If it
is not one product, each of its terms becomes a value node.
"""

import ast
import re
from collections.abc import Iterable, Mapping
from itertools import product
from math import isfinite
from typing import Any

import numpy as np

from ..errors import FileFormatError, TooLargeError
from ..network.graph_order import parents_first
from ..support.wording import listed, quoted
from .assembly import ModelBuilder
from .scanning import table_in
from .xml_tree import Element

TOTALS = ("mau", "maux")
LONGEST_EXPRESSION = 2000
MOST_FACTORS = 500_000  # in all the terms that are formed on the way

# The weight of each product of utilities.
Terms = dict[tuple[str, ...], float]


def join_utilities(totals: list[Element], builder: ModelBuilder) -> None:
    """Make the builder's value nodes give the total of these nodes."""
    elements: dict[str, Element] = {}
    for element in totals:
        with element.located():
            if (node := element.attributes["id"]) in elements or node in builder.roles:
                raise FileFormatError(f"{quoted(node)} is declared twice.")
        elements[node] = element
    utilities = [str(node) for node, role in builder.roles.items() if role == "value"]
    algebra = _Algebra({node: {(node,): 1.0} for node in utilities})
    parents: dict[Any, list[str]] = {}
    for node, element in elements.items():
        with element.located():
            parents[node] = its = element.text_of("parents").split()
            if others := [n for n in its if n not in elements and n not in algebra.terms]:
                raise FileFormatError(
                    f"{quoted(node)} can weigh only utilities, not {listed(others)}."
                )
    for node in map(str, parents_first(parents)):
        if node in elements:
            with elements[node].located():
                algebra.terms[node] = algebra.of(elements[node], parents[node])
    if elements:
        used = {parent for its in parents.values() for parent in its}
        total = algebra.sum((its, 1.0) for node, its in algebra.terms.items() if node not in used)
        _give(total, utilities, builder, next(node for node in elements if node not in used))


class _Algebra:
    """Adds and multiplies terms, within a limit. `terms` has those of each node."""

    def __init__(self, terms: dict[str, Terms]) -> None:
        self.terms, self._factors = terms, 0

    def _gathered(self, pairs: Iterable[tuple[tuple[str, ...], float]]) -> Terms:
        terms: Terms = {}
        for factors, weight in pairs:
            self._factors += 1 + len(factors)
            if self._factors > MOST_FACTORS:
                raise TooLargeError("The total of the utilities has too many terms.")
            terms[factors] = terms.get(factors, 0.0) + weight
        return terms

    def sum(self, weighed: Iterable[tuple[Terms, float]]) -> Terms:
        return self._gathered(
            (key, own * it) for terms, it in weighed for key, own in terms.items()
        )

    def of(self, element: Element, parents: list[str]) -> Terms:
        node, texts = element.attributes["id"], element.all("expression", "expressions")
        if not texts:
            weights = table_in(element.text_of("weights"), node, 1, len(parents))[0].tolist()
            if len(set(parents)) < len(parents) or not all(map(isfinite, weights)):
                raise FileFormatError(
                    f"{quoted(node)} needs one finite weight for each of its parents."
                )
            return self.sum(zip(map(self.terms.__getitem__, parents), weights))
        # An id may be one of Python's keywords.
        names = {parent: f"_{at}" for at, parent in enumerate(parents)}
        text = " ".join(texts[0].text.split())
        try:
            if (
                len(texts) > 1
                or len(text) > LONGEST_EXPRESSION
                or not re.fullmatch(r"[\w .()*/+-]+", text)
            ):
                raise ValueError
            tree = ast.parse(
                re.sub(r"(?<![\w.])[^\W\d]\w*", lambda it: f" {names[it[0]]} ", text).strip(),
                mode="eval",
            )
            return self._value(tree.body, {key: self.terms[it] for it, key in names.items()})
        except TooLargeError:
            raise
        except (ArithmeticError, KeyError, MemoryError, RecursionError, SyntaxError, ValueError):
            raise FileFormatError(
                f"{quoted(node)} is an equation that cannot be represented, {text[:60]!r}. Only "
                "one expression can be read, with sums and products of its parents and of numbers."
            ) from None

    def _value(self, tree: ast.expr, known: Mapping[str, Terms]) -> Terms:
        match tree:
            case ast.Name(name):
                return known[name]
            case ast.Constant(int(number) | float(number)):
                return {(): float(number)}
            case ast.UnaryOp(sign, inside):
                return self.sum(
                    [(self._value(inside, known), -1 if isinstance(sign, ast.USub) else 1)]
                )
            case ast.BinOp(left, sign, right):
                a, b = self._value(left, known), self._value(right, known)
                if isinstance(sign, ast.Add | ast.Sub):
                    return self.sum([(a, 1), (b, 1 if isinstance(sign, ast.Add) else -1)])
                if isinstance(sign, ast.Div) and [*b] == [()]:
                    return self.sum([(a, 1 / b[()])])
                if isinstance(sign, ast.Mult):
                    pairs = product(a.items(), b.items())
                    return self._gathered(((*sorted(x + y),), v * w) for (x, v), (y, w) in pairs)
        raise ValueError


def _give(total: Terms, utilities: list[str], builder: ModelBuilder, name: str) -> None:
    """Replace the utilities by the terms of the total. Its constant gets the total's name."""
    (factors, weight), *others = total.items() or [((), 0.0)]
    are_gains = all(builder.rows[node].min() >= 0 for node in utilities if node in builder.rows)
    if (
        not others
        and len(factors) > 1
        and [*factors] == sorted(utilities)
        and are_gains
        and weight > 0
    ):
        builder.is_product, total = True, {(node,): 1.0 for node in factors} | {factors[:1]: weight}
    # A utility's own term goes last, since it changes the table that the others read.
    for factors, weight in sorted(total.items(), key=lambda term: len(term[0]) == 1):
        node = "*".join(factors) or name
        parents = [*dict.fromkeys(it for each in factors for it in builder.parents[each])]
        if len(factors) != 1:
            builder.add_node(node, (), "value")
            builder.add_parents(node, parents)
        if all(each in builder.rows for each in factors):
            values = np.full([len(builder.states[it]) for it in parents], weight)
            for each in factors:
                own = builder.parents[each]
                table = builder.rows[each].reshape([len(builder.states[it]) for it in own])
                order = sorted(range(len(own)), key=lambda at: parents.index(own[at]))
                shape = [size if it in own else 1 for it, size in zip(parents, values.shape)]
                with np.errstate(all="ignore"):
                    values = values * table.transpose(order).reshape(shape)
            builder.add_table(node, values.reshape(-1, 1))
    for node in utilities:
        if (node,) not in total:
            del builder.roles[node], builder.parents[node]
            builder.rows.pop(node, None)
