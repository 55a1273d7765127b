"""Finding out that patterns have no solution, so that nothing is missing from a join with them."""

from __future__ import annotations

from collections.abc import Sequence

from filterrefine.query import algebra as a
from filterrefine.query.run import Gaps
from filterrefine.query.sql import selects
from filterrefine.query.sql.builder import Builder
from filterrefine.query.sql.protocol import Compiles
from sroiq.sets import connected

# Without the values of the rows so far, a pattern can have far more matches than the query would ever look at. Beyond
# a small number of statements, it is tried only if its expected matches are in proportion to them.
SMALL_STORE, MATCHES_FOR_A_STATEMENT = 1_000, 10


def is_empty_join(compiler: Compiles, builder: Builder, patterns: Sequence[a.Node]) -> bool:
    """False also where that is not known, is costly to find out, or could depend on the row or on chance."""
    run = builder.workspace.run
    varies = compiler.has_fresh_values or not all(column.constant for column in builder.fixed.values())
    if varies or run.caveats or run.context.deadline.passed():
        return False
    statements = sum(triples for triples, _, _ in run.engine.edges.usage.values())

    def is_cheap(part: a.Node) -> bool:
        most = MATCHES_FOR_A_STATEMENT * statements
        return statements <= SMALL_STORE or compiler.estimates.growth(part, builder.fixed) <= most

    return any(is_cheap(part) and _has_no_solution(compiler, builder, part) for part in _unrelated_parts(patterns))


def _unrelated_parts(patterns: Sequence[a.Node]) -> list[a.Group]:
    """They share no variable, so their join would try each match of one with all those of another."""
    groups = connected([place, *pattern.variables] for place, pattern in enumerate(patterns))
    places = [sorted(one for one in group if isinstance(one, int)) for group in groups]
    places += [[place] for place, pattern in enumerate(patterns) if not pattern.variables]
    return [a.Group([patterns[place] for place in part]) for part in sorted(places)]


def _has_no_solution(compiler: Compiles, builder: Builder, node: a.Node) -> bool:
    found = selects.solutions(compiler, builder.workspace, a.Select(node, [], limit=1), builder.fixed, gaps := Gaps())
    return not (list(found) or gaps)
