"""A parsed query: its expressions, and the operators over its patterns."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from filterrefine.filter.atoms import Argument, Variable
from filterrefine.query.triples import Pattern, is_existential, variables_in


class Call(NamedTuple):
    """`name` is an operator's sign, a built-in function in capitals, or an IRI in angle brackets."""

    name: str
    arguments: tuple[Expression, ...] = ()


class Exists(NamedTuple):
    pattern: Node


Expression = str | Variable | Call | Exists

# These give equal solutions different values.
FRESH = frozenset(["RAND", "UUID", "STRUUID", "BNODE"])


def parts(expression: Expression) -> Iterator[Expression]:
    """An expression and all those inside it, but not those inside the pattern of an EXISTS."""
    todo = [expression]
    while todo:
        yield (part := todo.pop())
        if isinstance(part, Call):
            todo += reversed(part.arguments)


def mentioned_in(expressions: Iterable[Expression]) -> frozenset[Variable]:
    found: set[Variable] = set()
    for part in itertools.chain.from_iterable(map(parts, expressions)):
        if isinstance(part, Variable):
            found.add(part)
        elif isinstance(part, Exists):
            found |= part.pattern.mentioned
    return frozenset(found)


def patterns_in(expression: Expression) -> list[Node]:
    return [part.pattern for part in parts(expression) if isinstance(part, Exists)]


def is_fresh(expression: Expression) -> bool:
    return any(isinstance(part, Call) and part.name in FRESH for part in parts(expression))


def conjuncts(expression: Expression) -> list[Expression]:
    if isinstance(expression, Call) and expression.name == "&&":
        return [conjunct for operand in expression.arguments for conjunct in conjuncts(operand)]
    return [expression]


class Node:
    """A graph pattern. Its solutions may bind its `variables`, and always bind the `certain` ones."""

    def __init__(
        self,
        variables: Iterable[Variable],
        certain: Iterable[Variable] | None = None,
        children: Iterable[Node] = (),
        expressions: Sequence[Expression] = (),
    ) -> None:
        self.variables = tuple(dict.fromkeys(variables))
        self.certain = frozenset(self.variables if certain is None else certain)
        self.expressions = expressions
        self.children = [*children, *(pattern for one in expressions for pattern in patterns_in(one))]
        self.mentioned: frozenset[Variable] = mentioned_in(expressions).union(
            self.variables, *(child.mentioned for child in self.children)
        )


class Basic(Node):
    """Triple patterns, in the default graph or in the one that `graph` names."""

    def __init__(self, patterns: Sequence[Pattern], graph: Argument | None = None) -> None:
        super().__init__(v for v in variables_in([*patterns, [graph]]) if not is_existential(v))
        self.patterns, self.graph = patterns, graph
        # What the rest of the query allows; see `narrowing`.
        self.wanted: frozenset[Variable] | None = None
        self.choices: Mapping[Variable, Sequence[str]] = {}


class Values(Node):
    """Rows of terms, with None for UNDEF."""

    def __init__(self, variables: Sequence[Variable], rows: Sequence[Sequence[str | None]]) -> None:
        super().__init__(variables, (v for place, v in enumerate(variables) if all(row[place] for row in rows)))
        self.rows = rows


class Union(Node):
    """With `in_turn`, the first branch is much cheaper than the others, and its rows should not wait for theirs."""

    def __init__(self, branches: Sequence[Node], *, in_turn: bool = False) -> None:
        certain = branches[0].certain.intersection(*(branch.certain for branch in branches))
        super().__init__((variable for branch in branches for variable in branch.variables), certain, branches)
        self.branches, self.in_turn = branches, in_turn


class Optional(NamedTuple):
    """The filters see the variables of both sides."""

    pattern: Node
    filters: Sequence[Expression] = ()


class Minus(NamedTuple):
    """`graph` is the variable for the enclosing GRAPH, which both sides have and which does not count as shared."""

    pattern: Node
    graph: Argument | None = None


class Bind(NamedTuple):
    variable: Variable
    expression: Expression


Element = Node | Optional | Minus | Bind


def variables_bound_by(element: Element) -> Sequence[Variable]:
    if isinstance(element, Bind):
        return [element.variable]
    return () if isinstance(element, Minus) else (element if isinstance(element, Node) else element.pattern).variables


def expressions_of(element: Element) -> Sequence[Expression]:
    return (
        [element.expression] if isinstance(element, Bind) else element.filters if isinstance(element, Optional) else ()
    )


def pattern_of(element: Element) -> Node | None:
    return None if isinstance(element, Bind) else element if isinstance(element, Node) else element.pattern


class Group(Node):
    """Each element works on the solutions of those before it, and a node is joined to them. The filters come last."""

    def __init__(self, elements: Sequence[Element], filters: Sequence[Expression] = ()) -> None:
        super().__init__(
            (variable for element in elements for variable in variables_bound_by(element)),
            (variable for element in elements if isinstance(element, Node) for variable in element.certain),
            filter(None, map(pattern_of, elements)),
            [*filters, *(expression for element in elements for expression in expressions_of(element))],
        )
        self.elements, self.filters = elements, filters


class InGraph(Node):
    """GRAPH with a variable. Inside, every group binds the hidden variable `graph`, which takes the `name` outside."""

    def __init__(self, name: Variable, graph: Variable, pattern: Node) -> None:
        variables = [name, *(variable for variable in pattern.variables if variable != graph)]
        super().__init__(variables, pattern.certain - {graph} | {name}, [pattern])
        self.name, self.graph, self.pattern = name, graph, pattern


class Aggregate(NamedTuple):
    """`argument` is None in COUNT(*)."""

    name: str
    argument: Variable | None
    is_distinct: bool = False
    separator: str = " "


class Aggregation(Node):
    """A solution for each group, which binds its keys and a variable for each aggregate."""

    def __init__(self, pattern: Node, keys: Sequence[Variable], aggregates: Mapping[Variable, Aggregate]) -> None:
        super().__init__([*keys, *aggregates], pattern.certain.intersection(keys), [pattern])
        self.pattern, self.keys, self.aggregates = pattern, tuple(dict.fromkeys(keys)), aggregates


class Ordering(NamedTuple):
    variable: Variable
    is_descending: bool


class Select(Node):
    """The solution modifiers. A subquery with a variable as its `graph` is evaluated once in each graph."""

    def __init__(
        self,
        pattern: Node,
        columns: Sequence[Variable],
        order: Sequence[Ordering] = (),
        is_distinct: bool = False,
        offset: int = 0,
        limit: int | None = None,
        graph: Variable | None = None,
    ) -> None:
        self.columns, graphs = tuple(dict.fromkeys(columns)), [graph] if graph else []
        super().__init__([*columns, *graphs], pattern.certain.intersection(columns).union(graphs), [pattern])
        self.pattern, self.order, self.is_distinct = pattern, order, is_distinct
        self.offset, self.limit, self.graph = offset, limit, graph

    @property
    def is_sliced(self) -> bool:
        return bool(self.offset) or self.limit is not None


class Dataset(NamedTuple):
    """The graphs of FROM and of FROM NAMED."""

    default: Sequence[str]
    named: Sequence[str]


class Query(NamedTuple):
    """`form` is SELECT, ASK, CONSTRUCT or DESCRIBE. Without a `dataset` the query is about the whole store."""

    form: str
    select: Select
    dataset: Dataset | None = None
    template: Sequence[Pattern] = ()
    described: Sequence[Argument] = ()
    base: str = ""


def nodes_in(node: Node) -> Iterator[Node]:
    todo = [node]
    while todo:
        yield (found := todo.pop())
        todo += reversed(found.children)


def expressions_in(node: Node) -> Iterator[Expression]:
    """All of them, also those inside others."""
    return (part for inner in nodes_in(node) for expression in inner.expressions for part in parts(expression))


def has_fresh_values(node: Node) -> bool:
    return any(isinstance(part, Call) and part.name in FRESH for part in expressions_in(node))
