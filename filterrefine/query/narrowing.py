"""Telling each basic graph pattern what the rest of the query needs of it. docs/correctness.md has the argument."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from filterrefine.filter.atoms import Variable
from filterrefine.query import algebra as a
from filterrefine.terms import is_literal

Choices = Mapping[Variable, Sequence[str]]
# The variables that are looked at, or None where the number of equal solutions can show too.
Needed = frozenset[Variable] | None

# Longer VALUES are only joined.
MOST_CHOICES = 50


def narrow(query: a.Query, bindings: Mapping[Variable, str]) -> None:
    """Set `wanted` and `choices` in every basic graph pattern."""
    is_set = query.form in ("ASK", "DESCRIBE")
    _Narrowing(query.select, bindings).select(query.select, is_set, {v: [term] for v, term in bindings.items()})


class _Narrowing:
    def __init__(self, select: a.Select, bindings: Mapping[Variable, str]) -> None:
        self._has_fresh_values = a.has_fresh_values(select)
        self._given = frozenset(bindings)

    def select(self, select: a.Select, is_set: bool, choices: Choices) -> None:
        is_set = select.is_distinct or (is_set and not select.offset and select.limit in (None, 1))
        needed = frozenset([*select.variables, *(key.variable for key in select.order)])
        self._visit(select.pattern, needed if is_set else None, choices)

    def _visit(self, node: a.Node, needed: Needed, choices: Choices) -> None:
        choices = {variable: terms for variable, terms in choices.items() if variable in node.certain}
        if isinstance(node, a.Basic):
            is_counted = needed is None or self._has_fresh_values
            node.wanted = None if is_counted else node.certain & self._given.union(needed or ())
            node.choices = choices
        elif isinstance(node, a.Group):
            self._group(node, needed, choices)
        elif isinstance(node, a.Select):
            self.select(node, needed is not None, {})
        elif isinstance(node, a.Aggregation):
            self._visit(node.pattern, None if node.aggregates else frozenset(node.keys), choices)
        elif isinstance(node, a.InGraph):
            self._visit(node.pattern, needed if needed is None else needed | {node.name, node.graph}, choices)
        else:
            for child in node.children:
                self._visit(child, needed, choices)

    def _group(self, group: a.Group, needed: Needed, choices: Choices) -> None:
        choices = {**_listed(group.elements), **_equated(group.filters), **choices}
        # A variable links two parts of the group if both mention it.
        mentions = Counter(variable for child in group.children for variable in child.mentioned)
        mentions.update(element.variable for element in group.elements if isinstance(element, a.Bind))
        linked = frozenset(variable for variable, count in mentions.items() if count > 1)
        linked |= {part for one in group.expressions for part in a.parts(one) if isinstance(part, Variable)}
        for element in group.elements:
            if isinstance(element, a.Node):
                self._visit(element, None if needed is None else needed | linked, choices)
            elif isinstance(element, a.Optional):
                self._visit(element.pattern, None if needed is None else needed | linked, _equated(element.filters))
            elif isinstance(element, a.Minus):
                self._visit(element.pattern, linked.union(needed or ()), {})
        for pattern in (pattern for one in group.expressions for pattern in a.patterns_in(one)):
            self._visit(pattern, linked.union(needed or ()), {})


def _listed(elements: Iterable[a.Element]) -> Choices:
    return {
        variable: list(dict.fromkeys(str(row[place]) for row in values.rows))
        for values in elements
        if isinstance(values, a.Values) and len(values.rows) <= MOST_CHOICES
        for place, variable in enumerate(values.variables)
        if variable in values.certain
    }


def _equated(filters: Iterable[a.Expression]) -> Choices:
    return dict(filter(None, map(allowed_terms, filters)))


def allowed_terms(condition: a.Expression) -> tuple[Variable, list[str]] | None:
    """A variable and some terms, if the condition is true exactly where the variable is one of them."""
    if not isinstance(condition, a.Call):
        return None
    if condition.name == "||":
        options = [found for found in map(allowed_terms, condition.arguments) if found]
        if len(options) < len(condition.arguments) or len({variable for variable, _ in options}) > 1:
            return None
        return options[0][0], list(dict.fromkeys(term for _, terms in options for term in terms))
    if condition.name not in ("=", "SAMETERM", "IN"):
        return None
    is_turned = condition.name != "IN" and isinstance(condition.arguments[0], str)
    variable, *others = condition.arguments[::-1] if is_turned else condition.arguments
    terms = [term for term in others if isinstance(term, str) and (condition.name == "SAMETERM" or _is_unique(term))]
    return (variable, list(dict.fromkeys(terms))) if isinstance(variable, Variable) and terms == others else None


def _is_unique(term: str) -> bool:
    """Whether no other term is equal to it. A literal with a datatype can have other spellings."""
    return not (is_literal(term) and term.endswith(">"))
