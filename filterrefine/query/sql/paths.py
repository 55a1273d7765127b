"""Paths with *, + and ?, as recursive queries."""

from __future__ import annotations

import itertools

from filterrefine.filter.atoms import Argument, Variable
from filterrefine.filter.chain import BARRIER, Source
from filterrefine.filter.columns import Column, Form
from filterrefine.query.algebra import Union
from filterrefine.query.patterns.operands import Closure, Conjunction, Distinct
from filterrefine.query.sql.builder import Builder, Scope
from filterrefine.query.sql.protocol import DEEPEST_SUBQUERY, Compiles
from filterrefine.query.sql.workspace import RowTable
from filterrefine.store.sql import lateral

# Steps that need the reasoner are found outwards from the origins for this many rounds. Then all are found at once.
MOST_ROUNDS = 16


def closure(compiler: Compiles, builder: Builder, node: Closure, given: Scope) -> Scope:
    """Walk from an end that has a value, or else from each place where the path can start."""
    scope, (subject, object_) = dict(given), node.ends
    if node.graphs and node.graph not in scope:
        # A path stays within one graph.
        scope |= compiler.compile(builder, node.graphs, {})

    def column(end: Argument) -> Column | None:
        return scope.get(end) if isinstance(end, Variable) else builder.workspace.constant(end)

    first, last = column(subject), column(object_)
    is_node = any(isinstance(end, str) for end in node.ends) or not (first or last)
    if first is None and last is None:
        assert isinstance(subject, Variable)
        first = scope[subject] = _origins(compiler, builder, node, scope)
    # The walk from a constant is made only once.
    is_backward = first is None or (last is not None and bool(last.constant) and not first.constant)
    origin, far = (last, subject) if is_backward else (first, object_)
    assert origin
    walk = _Walk(compiler, builder, node, is_backward, scope.get(node.graph) if node.graph else None)
    reached, form = walk.reached(origin, is_node)
    if (target := column(far)) is not None:
        builder.where(f"+{target.sql} IN ({reached})")
        return scope
    assert isinstance(far, Variable)
    scope[far] = Column(name := builder.name(), form)
    if len(builder.chain) and (node.graph or not origin.constant):
        builder.chain.join(Source(lateral(reached), (), {name: "e.value"}))
    else:
        builder.chain.join(Source(f"({reached}{BARRIER}) e", (), {name: "e.y"}))
    builder.rows *= compiler.estimates.growth(node, scope.keys() - {far})
    return scope


def _origins(compiler: Compiles, builder: Builder, node: Closure, scope: Scope) -> Column:
    # Entailed edges can start at terms that no statement mentions, such as owl:Nothing.
    branches = [node.step, *(Conjunction([place]) for place in node.places if node.zero)]
    graph = {node.graph: scope[node.graph]} if node.graph else {}
    starts = Distinct(Union(branches) if node.zero else node.step, [node.start, *graph])
    return builder.keyed(compiler.join(builder, graph, starts)[node.start])


class _Walk:
    def __init__(
        self, compiler: Compiles, builder: Builder, node: Closure, is_backward: bool, graph: Column | None
    ) -> None:
        self._compiler, self._builder, self._node, self._workspace = compiler, builder, node, builder.workspace
        self._near, self._far = (node.end, node.start) if is_backward else (node.start, node.end)
        self._graph = {node.graph: graph} if node.graph and graph else {}

    def reached(self, origin: Column, is_node: bool) -> tuple[str, Form]:
        """A SELECT of the distinct ends `y`. With `is_node`, the origin is its own neighbour in zero steps."""
        node, name = self._node, self._builder.name()
        (tables, conditions, _), far = self._step(origin, Column(name, Form.KEY))
        conditions = [*conditions, "1" if node.many else "NOT moved"]
        further = f"SELECT {far.sql}, 1 FROM walk CROSS JOIN {tables} WHERE {' AND '.join(conditions)}"
        walk = f"WITH RECURSIVE walk ({name}, moved) AS (SELECT {origin.sql}, 0 UNION {further})"
        stays = "0" if not node.zero else "1" if is_node else self._is_node(origin)
        form = Form.STORED if far.form is origin.form is Form.STORED else Form.KEY
        return f"{walk} SELECT {'DISTINCT ' * node.zero}{name} y FROM walk WHERE moved OR {stays}", form

    def _is_node(self, origin: Column) -> str:
        bound = {variable: column.sql for variable, column in {self._node.start: origin, **self._graph}.items()}
        joins = (place.join(bound, upper=False) for place in self._node.places)
        return " OR ".join(f"EXISTS (SELECT 1 FROM {tables} WHERE {' AND '.join(tests)})" for tables, tests, _ in joins)

    def _step(self, origin: Column, near: Column) -> tuple[Source, Column]:
        """What to join for one step from `near`, and where it leads."""
        if not self._builder.is_correlated and self._compiler.estimates.depth(self._node) > DEEPEST_SUBQUERY:
            table, keys = self._edges(origin), [near, *self._graph.values()]
            source = table.source([], [f"w.k{place} = {column.sql}" for place, column in enumerate(keys)])
            return source, Column(f"w.k{len(keys)}", Form.KEY)
        inner = self._builder.nested().nested()
        far = inner.keyed(self._compiler.join(inner, {self._near: near, **self._graph}, self._node.step)[self._far])
        if (single := inner.chain.as_source()) and not any(name in str(single.conditions) for name in single.columns):
            return single, far._replace(sql=single.columns.get(far.sql, far.sql))
        ends = inner.chain.sql(f"SELECT {far.sql} y FROM {inner.chain.last}")
        return Source(lateral(ends)), far._replace(sql="e.value")

    def _edges(self, origin: Column) -> RowTable:
        """A table of the steps that the walk can take."""
        builder, workspace = self._builder, self._workspace
        edges = workspace.table(len(self._graph) + 2, is_indexed=True)
        if self._graph:
            self._add_edges(edges, Builder(workspace), {})
            return edges
        if len(builder.chain):
            builder.stage()
        asked = workspace.table(1, is_indexed=True)
        new, done = workspace.copy(builder.fork().chain, [origin.sql], asked, distinct=True), 0
        for round_ in itertools.count():
            if not new or (round_ and not self._node.many):
                break
            if round_ == MOST_ROUNDS:
                self._add_edges(edges, Builder(workspace), {})
                break
            inner, near = Builder(workspace), Column(builder.name(), Form.KEY)
            inner.chain.join(asked.source([near.sql], [f"w.n > {done}"]))
            self._add_edges(edges, inner, {self._near: near})
            ends = f"SELECT DISTINCT k1 FROM {edges.name} WHERE k1 NOT IN (SELECT k0 FROM {asked.name})"
            new, done = workspace.script.run(f"{asked.insert} {ends}").rowcount, done + new
        return edges

    def _add_edges(self, edges: RowTable, inner: Builder, given: Scope) -> None:
        scope = self._compiler.join(inner, given, self._node.step)
        inner.refine()
        columns = [scope[variable].key for variable in (self._near, *self._graph, self._far)]
        self._workspace.copy(inner.chain, columns, edges, distinct=True)
        self._builder.doubt(inner.shortfall.gaps)
