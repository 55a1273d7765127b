"""What a pattern will cost: how many matches it has, and whether SQL alone can find them."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache

from filterrefine.filter.atoms import Variable
from filterrefine.filter.planner import Operand, cheapest
from filterrefine.query import algebra as a
from filterrefine.query.patterns import operands as o
from filterrefine.query.run import Gaps

# The matches of a repeated path, for each of its starts and each match of one step.
_REPETITIONS = 10


class Weighed:
    """A pattern as an operand of a join."""

    def __init__(self, node: a.Node, estimates: Estimates) -> None:
        self.node, self.variables, self._estimates = node, list(node.certain), estimates

    def growth(self, bound: Collection[Variable]) -> float:
        return self._estimates.growth(self.node, bound)


class Estimates:
    """`lowered` gives what a basic or deferred pattern comes to, and the gaps that it has from the start."""

    def __init__(self, lowered: Callable[[a.Node], tuple[a.Node, Gaps]]) -> None:
        self._lowered = lowered
        self._growth, self.depth = cache(self._find_growth), cache(self._find_depth)

    def growth(self, node: a.Node, bound: Iterable[Variable]) -> float:
        """A guess at the number of matches for each row that binds these variables."""
        return self._growth(node, node.certain.intersection(bound))

    def _find_growth(self, node: a.Node, bound: frozenset[Variable]) -> float:
        if isinstance(node, a.Basic | o.Deferred):
            return self.growth(self._lowered(node)[0], bound)
        if isinstance(node, o.Conjunction):
            return _product([*node.goals, *(Weighed(operand, self) for operand in node.operands)], bound)
        if isinstance(node, a.Group):
            return _product([Weighed(element, self) for element in node.elements if isinstance(element, a.Node)], bound)
        if isinstance(node, a.Values):
            return min(len(node.rows), 0.5) if bound else len(node.rows)
        if isinstance(node, o.Computed):
            return node.size if not bound else o.FEW if bound < node.certain else 1.0
        if isinstance(node, o.Closure):
            return self._closure_growth(node, bound)
        if isinstance(node, a.InGraph):
            return self.growth(node.pattern, bound | {node.graph} if node.name in bound else bound)
        size = sum(self.growth(child, bound) for child in node.children)
        if isinstance(node, a.Aggregation):
            return min(size, 1) if bound.issuperset(node.keys) else size / 2
        return min(size, node.limit) if isinstance(node, a.Select) and node.limit is not None else size

    def _closure_growth(self, node: o.Closure, bound: frozenset[Variable]) -> float:
        if node.graph and node.graph not in bound:
            return o.ALL_PAIRS
        known = [end in bound or isinstance(end, str) for end in node.ends]
        if all(known):
            return 1.0
        size = self.growth(node.step, [end for end, one in zip((node.start, node.end), known, strict=True) if one])
        return size * (_REPETITIONS if node.many else 1) + (0 if not node.zero else 1 if any(known) else o.MANY)

    def _find_depth(self, node: a.Node) -> float:
        """How deep its subqueries are nested. Infinite if it needs the reasoner, or may be incomplete."""
        if isinstance(node, a.Basic | o.Deferred):
            lowered, gaps = self._lowered(node)
            return math.inf if gaps else self.depth(lowered)
        if isinstance(node, o.Computed) or (
            isinstance(node, o.Conjunction) and not all(g.is_settled for g in node.goals)
        ):
            return math.inf
        if isinstance(node, a.Group):
            return max((self.depth(child) + (child not in node.elements) for child in node.children), default=0)
        depth = max(map(self.depth, node.children), default=0)
        if isinstance(node, a.Select | a.Aggregation):
            return depth if depth == math.inf else 0  # it is put into a table
        return depth + (2 if isinstance(node, o.Closure) else isinstance(node, a.Union | o.Distinct))


def _product(operands: Sequence[Operand], bound: Iterable[Variable]) -> float:
    left, known, size = list(operands), set(bound), 1.0
    while left:
        left.remove(operand := cheapest(left, known))
        size = min(o.ALL_PAIRS, size * operand.growth(known))
        known.update(operand.variables)
    return size
