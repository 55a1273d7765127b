"""Dividing a pattern so that its cheap solutions can be read before the costly ones are computed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from filterrefine.query import algebra as a
from filterrefine.query.patterns.operands import Computed, Conjunction, Deferred, Hints, nothing
from filterrefine.query.run import Gaps, Run
from filterrefine.query.sql.protocol import Compiles

Halves = tuple[a.Node, a.Node]

_LARGEST_PART, _MOST_SPLITS = 20_000, 8


def in_turn(compiler: Compiles, node: a.Node, run: Run | None, has_limit: bool) -> Iterator[a.Node]:
    """The parts of a pattern, the cheapest first. Under a limit the very first is made as cheap as it can be."""
    todo = [node]
    while has_limit and len(todo) < _MOST_SPLITS and (halves := split(compiler, todo[-1], None)):
        todo[-1:] = reversed(halves)
    while todo:
        if halves := split(compiler, part := todo.pop(), run):
            todo.append(halves[1])
        yield halves[0] if halves else part


def split(compiler: Compiles, node: a.Node, run: Run | None) -> Halves | None:
    """Two patterns whose solutions together are those of this one, of which the first is much cheaper.

    With `run`, a computed pattern that nothing else could narrow gives its first rows, and then the others.
    """
    if isinstance(node, a.Basic | Deferred):
        lowered, gaps = compiler.lowered(node)
        halves = split(compiler, lowered, run)
        return halves and (_with_gaps(halves[0], gaps), _with_gaps(halves[1], gaps))
    if isinstance(node, a.Union):
        return (node.branches[0], node.branches[1]) if node.in_turn else None
    if isinstance(node, Computed):
        return (node if isinstance(node, _Remaining) else _Remaining.of(node)).halves(run) if run else None
    parts = node.operands if isinstance(node, Conjunction) else node.elements if isinstance(node, a.Group) else ()
    is_first_alone = isinstance(node, a.Group) and not any(isinstance(part, a.Node) for part in parts[1:])
    for place, part in enumerate(parts):
        if isinstance(part, a.Node) and (halves := split(compiler, part, run if is_first_alone else None)):
            return _replaced(node, place, halves[0]), _replaced(node, place, halves[1])
    return None


class _Remaining(Computed):
    """The solutions of a computed pattern that were not drawn yet. Each split draws twice as many as the last."""

    def __init__(self, node: Computed, rows: Iterator[Hints], count: int, gaps: Gaps) -> None:
        super().__init__(node.variables, node.solve, node.size)
        self._rows, self._count, self._gaps = rows, count, gaps

    @classmethod
    def of(cls, node: Computed) -> _Remaining:
        return cls(node, iter(node.solve({})), 1, Gaps())

    def halves(self, run: Run) -> Halves:
        with run.collecting(self._gaps):
            rows = [[row[v.name] for v in self.variables] for row in itertools.islice(self._rows, self._count)]
        first = _with_gaps(a.Values(self.variables, rows), self._gaps)
        if len(rows) < self._count:
            return first, nothing(self.variables)
        return first, _Remaining(self, self._rows, min(2 * self._count, _LARGEST_PART), self._gaps)


def _replaced(node: a.Node, place: int, part: a.Node) -> a.Node:
    if isinstance(node, Conjunction):
        return Conjunction(node.goals, [*node.operands[:place], part, *node.operands[place + 1 :]], node.wanted)
    assert isinstance(node, a.Group)
    return a.Group([*node.elements[:place], part, *node.elements[place + 1 :]], node.filters)


def _with_gaps(node: a.Node, gaps: Gaps) -> a.Node:
    if not gaps:
        return node
    return Deferred([variable for variable in node.variables if variable in node.certain], lambda: node, gaps)
