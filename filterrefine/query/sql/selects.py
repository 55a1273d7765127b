"""Queries and subqueries, each on a chain of its own, and reading their rows."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

from filterrefine.engine.executor import Executor
from filterrefine.filter.columns import UNBOUND, Column
from filterrefine.query import algebra as a
from filterrefine.query.run import Gaps
from filterrefine.query.sql import modifiers, nesting, tables
from filterrefine.query.sql.builder import Builder, Scope
from filterrefine.query.sql.protocol import Compiles
from filterrefine.query.sql.splitting import in_turn, split
from filterrefine.query.sql.workspace import Workspace
from filterrefine.results.replay import Cells

Batches = Iterator[list[Cells]]


def solutions(compiler: Compiles, workspace: Workspace, node: a.Select, fixed: Scope, gaps: Gaps) -> Batches:
    """The rows as they are read. What they lack is added to `gaps` at their end, unless they have reached the limit."""
    skipped, wanted = 0 if node.order else node.offset, sys.maxsize if node.limit is None else node.limit
    batches = _unsliced(compiler, workspace, node, fixed, found := Gaps())
    while wanted and (batch := next(batches, None)) is not None:
        if kept := batch[skipped : skipped + wanted]:
            yield kept
        skipped, wanted = max(0, skipped - len(batch)), wanted - len(kept)
    if wanted:
        gaps.add(found)


def _unsliced(compiler: Compiles, workspace: Workspace, node: a.Select, fixed: Scope, gaps: Gaps) -> Batches:
    """Only ordered rows are sliced in SQL. Other slices may span the statements for several parts."""
    is_whole, has_limit = bool(node.order or node.is_distinct), node.limit is not None
    lazy_run = workspace.run if has_limit and not fixed else None
    for part in [node.pattern] if is_whole else in_turn(compiler, node.pattern, lazy_run, has_limit):
        scope = compiler.join(builder := Builder(workspace, fixed), fixed, part)
        if node.order:
            yield from read(builder, list(modifiers.modified(builder, node, scope).values()), gaps)
        else:
            columns, stop = [scope.get(v, UNBOUND) for v in node.columns], node.limit and node.offset + node.limit
            yield from read(builder, columns, gaps, distinct=node.is_distinct, limit=stop)


def read(
    builder: Builder, columns: Sequence[Column], gaps: Gaps, *, distinct: bool = False, limit: int | None = None
) -> Batches:
    """The texts of the known rows, and then of those that refinement accepts. No more than `limit` will be read."""
    run, chain = builder.workspace.run, builder.chain
    context = run.context.apart()
    if builder.workspace.has_counted and not chain.checks:
        context.stats = replace(context.stats)
    executor = Executor(run.engine.layers, chain, columns, context, distinct=distinct)
    if not builder.is_empty:
        yield from executor.batches(limit)
    if executor.undecided:
        context.cut_short()
    gaps.add(builder.shortfall.gaps)
    gaps.add(Gaps(context.reasons, sorted(tuple(filter(None, row)) for row in executor.undecided)))


def subquery(compiler: Compiles, builder: Builder, node: a.Select | a.Aggregation, given: Scope, fixed: Scope) -> Scope:
    """It sees none of the rows so far, so `fixed` has only constants."""
    if isinstance(node, a.Select) and (node.graph or _may_stop_early(compiler, node)):
        return _from_rows(compiler, builder, node, given, fixed)

    def build(inner: Builder) -> Scope:
        scope = compiler.join(inner, fixed, node.pattern)
        if isinstance(node, a.Aggregation):
            return modifiers.grouped(inner, node, scope)
        return modifiers.modified(inner, node, scope)

    return nesting.independent(builder, build, given, fixed)


def _may_stop_early(compiler: Compiles, node: a.Select) -> bool:
    if node.limit is None or node.order:
        return False
    return bool(split(compiler, node.pattern, None)) or compiler.estimates.depth(node) == math.inf


def _from_rows(compiler: Compiles, builder: Builder, node: a.Select, given: Scope, fixed: Scope) -> Scope:
    """Reading rows stops refinement at the limit, and lets the subquery be evaluated once in each graph."""
    workspace, gaps = builder.workspace, Gaps()

    def rows() -> Iterator[Cells]:
        for graph in compiler.graphs() if node.graph else [None]:
            known = {node.graph: workspace.constant(graph)} if node.graph and graph else fixed
            yield from ((*row, graph) for batch in solutions(compiler, workspace, node, known, gaps) for row in batch)

    return tables.join_rows(builder, node, given, rows(), gaps)
