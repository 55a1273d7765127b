"""The rows of a parsed query, in each of its forms."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing

from filterrefine.filter.atoms import Argument, Variable
from filterrefine.filter.chain import Source
from filterrefine.filter.columns import UNBOUND, Column, Form
from filterrefine.query import algebra as a
from filterrefine.query.patterns.basic import EntailedLowering
from filterrefine.query.patterns.graphs import GraphLowering, graph_ids
from filterrefine.query.patterns.operands import Deferred, Hints
from filterrefine.query.patterns.vocabulary import Vocabulary
from filterrefine.query.run import Gaps, Run
from filterrefine.query.sql import selects
from filterrefine.query.sql.builder import FEW_ROWS, Builder, Scope
from filterrefine.query.sql.compiler import Compiler
from filterrefine.query.sql.selects import Batches
from filterrefine.query.sql.workspace import Workspace
from filterrefine.query.triples import Pattern, is_existential, variables_in
from filterrefine.terms import is_blank, is_literal


class Evaluation:
    """Nothing is computed until rows are read. `bindings` gives variables fixed terms."""

    def __init__(self, run: Run, query: a.Query, bindings: Mapping[Variable, str]) -> None:
        self._run, self._query, self._bindings, self._vocabulary = run, query, bindings, Vocabulary(run)
        self._lowered: dict[a.Node, tuple[a.Node, Gaps]] = {}
        self._blanks = [variable for variable in variables_in(query.template) if is_existential(variable)]
        self._has_fresh_values = bool(self._blanks) or a.has_fresh_values(query.select)

    def rows(self) -> Batches:
        """Of SELECT, and of ASK."""
        return self._rows(self._query.select, self._bindings)

    def constructed(self) -> Batches:
        with closing(Workspace(self._run, self._query.base)) as workspace:
            fixed, select = self._fixed(workspace, self._bindings), self._query.select
            builder, compiler = Builder(workspace), self._compiler(select)
            scope = selects.subquery(compiler, builder, select, {}, fixed)
            scope = compiler.join(builder, scope, a.Group([a.Bind(blank, a.Call("BNODE")) for blank in self._blanks]))
            columns = _instances(builder, scope, self._query.template)
            for batch in selects.read(builder, columns, self._run.gaps, distinct=True):
                yield [(s, p, o) for s, p, o in batch if s and p and o and _is_statement(s, p)]

    def described(self) -> Batches:
        """All that is entailed about each resource, and about the blank nodes that this leads to."""
        targets = self._query.described
        resources = {target: None for target in targets if isinstance(target, str)}
        if any(isinstance(target, Variable) for target in targets):
            rows = itertools.chain.from_iterable(self.rows())
            resources |= {term: None for row in rows for term in row if term and not is_literal(term)}
        seen, triple = set(resources), [Variable(name) for name in "spo"]
        while resources:
            pattern = a.Group([a.Values(triple[:1], [[one] for one in resources]), a.Basic([Pattern(*triple)])])
            resources = {}
            for batch in self._rows(a.Select(pattern, triple), {}):
                yield batch
                resources |= {o: None for _, _, o in batch if o and is_blank(o) and o not in seen}
            seen.update(resources)

    def _rows(self, select: a.Select, bindings: Mapping[Variable, str]) -> Batches:
        with closing(Workspace(self._run, self._query.base)) as workspace:
            fixed = self._fixed(workspace, bindings)
            yield from selects.solutions(self._compiler(select), workspace, select, fixed, self._run.gaps)

    def _fixed(self, workspace: Workspace, bindings: Mapping[Variable, str]) -> Scope:
        return {variable: workspace.constant(term) for variable, term in bindings.items()}

    def _compiler(self, select: a.Select) -> Compiler:
        wants_few_rows = select.limit is not None and select.limit <= 10 * FEW_ROWS
        return Compiler(self._lower, self._graphs, self._has_fresh_values, wants_few_rows and not select.order)

    def _lower(self, node: a.Node) -> tuple[a.Node, Gaps]:
        if node not in self._lowered:
            with self._run.collecting() as gaps:
                self._lowered[node] = self._lowering_of(node, gaps), gaps
        return self._lowered[node]

    def _lowering_of(self, node: a.Node, gaps: Gaps) -> a.Node:
        if isinstance(node, Deferred):
            gaps.add(node.gaps)
            return node.lower()
        assert isinstance(node, a.Basic)
        if node.graph is not None or self._query.dataset:
            return GraphLowering(self._run, node, self._query.dataset).lowered()
        if node.patterns:
            gaps.add(self._run.caveats)
        return EntailedLowering(self._run, node, self._vocabulary, self._solve).lowered()

    def _solve(self, node: a.Node, variables: Sequence[Variable], hints: Hints) -> Iterator[Hints]:
        names = [variable.name for variable in variables]
        bindings = {variable: hints[variable.name] for variable in variables if variable.name in hints}
        # What this lowers is needed only here, and may hold working tables.
        for batch in Evaluation(self._run, self._query, {})._rows(a.Select(node, variables), bindings):
            yield from ({name: term for name, term in zip(names, row, strict=True) if term} for row in batch)

    def _graphs(self) -> list[str]:
        store, dataset = self._run.store, self._query.dataset
        ids = (
            graph_ids(self._run, dataset.named)
            if dataset
            else [g for (g,) in store.execute("SELECT id FROM named_graph")]
        )
        return [store.term(graph) for graph in ids]


def _is_statement(subject: str, predicate: str) -> bool:
    return not (is_literal(subject) or is_literal(predicate) or is_blank(predicate))


def _instances(builder: Builder, scope: Scope, template: Sequence[Pattern]) -> list[Column]:
    """A row for each triple of the template."""

    def column(node: Argument) -> Column:
        return scope.get(node, UNBOUND) if isinstance(node, Variable) else builder.workspace.constant(node)

    if not template:
        builder.where("0")
    places = [[column(triple[place]) for triple in template] for place in range(3)]  # type: ignore[arg-type]
    cases = (" ".join(f"WHEN {number} THEN {one.key}" for number, one in enumerate(place)) for place in places)
    columns = {builder.name(): f"CASE e.value {case} END" for case in cases}
    builder.chain.join(Source(f"json_each('{json.dumps(list(range(len(template))))}') e", (), columns))
    return [Column(name, Form.KEY, True) for name in columns]
