"""What the compilers of single operators need of the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

from filterrefine.filter.atoms import Variable
from filterrefine.query.algebra import Expression, Node
from filterrefine.query.run import Gaps
from filterrefine.query.sql.builder import Builder, Scope
from filterrefine.query.sql.estimates import Estimates

# Deeper subqueries are seldom within the stack of SQLite's parser, so they are not tried.
DEEPEST_SUBQUERY = 2


class Filter(NamedTuple):
    """A condition that can be tested as soon as the variables that it `needs` have their values."""

    expression: Expression
    needs: frozenset[Variable]


class Compiles(Protocol):
    estimates: Estimates
    has_fresh_values: bool
    lowered: Callable[[Node], tuple[Node, Gaps]]
    graphs: Callable[[], list[str]]

    def compile(self, builder: Builder, node: Node, given: Scope, filters: Sequence[Filter] = ()) -> Scope: ...

    def join(self, builder: Builder, scope: Scope, node: Node) -> Scope: ...

    def filter(self, builder: Builder, scope: Scope, expressions: Iterable[Expression]) -> None: ...


def take(filters: list[Filter], available: Iterable[Variable]) -> list[Filter]:
    """Remove those that need no other variables."""
    known = frozenset(available)
    taken = [one for one in filters if one.needs <= known]
    filters[:] = [one for one in filters if not one.needs <= known]
    return taken
