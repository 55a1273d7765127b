"""Patterns under GRAPH and FROM, which match the statements as they were loaded."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from filterrefine.filter.atoms import Variable
from filterrefine.filter.goals import Goal, Slot
from filterrefine.filter.statements import GraphGoal, StatementGoal
from filterrefine.query.algebra import Basic, Dataset, Node
from filterrefine.query.patterns.lowering import Lowering, Wanted, as_variables, conjunction, fresh_variable, unfolded
from filterrefine.query.patterns.operands import nothing
from filterrefine.query.run import Run
from filterrefine.query.triples import NegatedPropertySet, Pattern, replaced, variables_in

NO_ENTAILMENT = "GRAPH, FROM and FROM NAMED match the statements as they were loaded: no entailment applies there"

_GRAPH = "SELECT id FROM term JOIN named_graph USING (id) WHERE text = ?"


def graph_ids(run: Run, names: Sequence[str]) -> list[int]:
    """Of those graphs that the store has."""
    return [found for name in dict.fromkeys(names) if (found := run.store.scalar(_GRAPH, name))]


def warn_of_graphs(run: Run, dataset: Dataset | None, basics: Sequence[Basic]) -> None:
    if dataset or any(basic.graph is not None for basic in basics):
        run.warn(NO_ENTAILMENT)
    names = [name for part in dataset or () for name in part]
    names += [basic.graph for basic in basics if isinstance(basic.graph, str)]
    if missing := [f"<{name}>" for name in dict.fromkeys(names) if not graph_ids(run, [name])]:
        run.warn(f"the store has no graph {', '.join(missing[:5])}{', …' * (len(missing) > 5)}; nothing is fetched")


class GraphLowering(Lowering):
    """A blank node is a variable here, since only terms of the store can match."""

    def __init__(self, run: Run, basic: Basic, dataset: Dataset | None) -> None:
        super().__init__(run, basic)
        self._graphs = dataset and graph_ids(run, dataset.default if basic.graph is None else dataset.named)
        # No graph has the id -1.
        self._name = None if basic.graph is None else self._slot(basic.graph) or -1

    def lowered(self) -> Node:
        patterns = list(unfolded(self._basic.patterns))
        node = self._joined(replaced(patterns, as_variables(variables_in(patterns))), self._basic.wanted)
        return self._chosen(node)

    def _joined(self, patterns: Sequence[Pattern], wanted: Wanted) -> Node:
        parts = [self._part(pattern) for pattern in patterns]
        # Without a statement, the graph must be shown to exist.
        if self._name is not None and not any(isinstance(part, Goal) for part in parts):
            parts.append(self._graph_goal(self._name))
        return conjunction(parts, wanted)

    def _graph_names(self) -> Node | None:
        return conjunction([self._graph_goal(self._graph)]) if self._graph else None

    def _graph_goal(self, name: Slot) -> Goal:
        count = self._run.store.scalar("SELECT count(*) FROM (SELECT 1 FROM named_graph LIMIT 10000)")
        return GraphGoal(name, self._graphs, count)

    def _part(self, pattern: Pattern) -> Goal | Node:
        subject, predicate, object_ = pattern
        if isinstance(predicate, NegatedPropertySet):
            others = self._run.engine.edges.usage.keys() - self._run.store.term_ids(predicate.excluded).values()
            return self._stated(Pattern(subject, fresh_variable(), object_), others)
        if isinstance(predicate, Variable | str):
            return self._stated(pattern)
        return self._path(pattern) or nothing(())

    def _statements(self, subject: Slot, predicate: Slot, object_: Slot, predicates: Collection[int] | None) -> Goal:
        edges = self._run.engine.edges
        return StatementGoal(
            edges, subject, predicate, object_, predicates=predicates, graph=self._name, graphs=self._graphs
        )
