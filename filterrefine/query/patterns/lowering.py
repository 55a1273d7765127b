"""What lowering a pattern comes to under any meaning: joins, and property paths."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence

from filterrefine.filter.atoms import Argument, Variable
from filterrefine.filter.goals import Goal, Slot
from filterrefine.query import triples as t
from filterrefine.query.algebra import Basic, Node, Union, Values
from filterrefine.query.patterns.operands import Closure, Conjunction, Deferred, nothing
from filterrefine.query.run import Run
from filterrefine.query.triples import Pattern, variables_in

Wanted = frozenset[Variable] | None

_numbers = itertools.count()


def fresh_variable() -> Variable:
    return t.hidden(f"path{next(_numbers)}")


def unfolded(patterns: Iterable[Pattern]) -> Iterator[Pattern]:
    """Replace inverses and sequences. The steps of a sequence meet at ordinary variables, as SPARQL defines."""
    for subject, predicate, object_ in patterns:
        if isinstance(predicate, t.InversePath):
            yield from unfolded([Pattern(object_, predicate.path, subject)])
        elif isinstance(predicate, t.SequencePath):
            stops = [subject, *(fresh_variable() for _ in predicate.steps[1:]), object_]
            yield from unfolded(map(Pattern, stops, predicate.steps, stops[1:]))
        else:
            yield Pattern(subject, predicate, object_)


def as_variables(variables: Iterable[Variable]) -> dict[Variable, Variable]:
    """For each blank node, a variable that ranges over the terms of the store."""
    return {variable: t.hidden(variable.name) for variable in variables if t.is_existential(variable)}


def conjunction(parts: Iterable[Goal | Node], wanted: Wanted = None) -> Node:
    goals: list[Goal] = []
    operands: list[Node] = []
    for part in parts:
        if isinstance(part, Conjunction) and part.wanted is None:
            goals += part.goals
            operands += part.operands
        elif isinstance(part, Goal):
            goals.append(part)
        else:
            operands.append(part)
    return operands[0] if len(operands) == 1 and not goals else Conjunction(goals, operands, wanted)


class Lowering(ABC):
    """Turns one basic graph pattern into goals, and operators over them."""

    def __init__(self, run: Run, basic: Basic) -> None:
        self._run, self._basic = run, basic
        self._graph = basic.graph if isinstance(basic.graph, Variable) else None

    @abstractmethod
    def lowered(self) -> Node: ...

    @abstractmethod
    def _joined(self, patterns: Sequence[Pattern], wanted: Wanted) -> Node:
        """For patterns without blank nodes, inverses or sequences."""

    @abstractmethod
    def _statements(
        self, subject: Slot, predicate: Slot, object_: Slot, predicates: Collection[int] | None
    ) -> Goal: ...

    def _graph_names(self) -> Node | None:
        """A pattern for the graphs, if they are a variable."""
        return None

    def _chosen(self, node: Node) -> Node:
        """With the terms that the query allows for its variables, from which the join can then start."""
        choices = (Values([variable], [[term] for term in terms]) for variable, terms in self._basic.choices.items())
        if isinstance(node, Conjunction):
            return conjunction([*node.goals, *choices, *node.operands], node.wanted)
        return conjunction([*choices, node])

    def _stated(self, pattern: Pattern, predicates: Collection[int] | None = None) -> Goal | Node:
        slots = [self._slot(node) for node in pattern]
        subject, predicate, object_ = slots
        if subject is None or predicate is None or object_ is None:
            return nothing(variables_in([pattern, [self._graph]]))
        return self._statements(subject, predicate, object_, predicates)

    def _slot(self, node: object) -> Slot | None:
        return node if isinstance(node, Variable) else self._run.store.term_id(node) if isinstance(node, str) else None

    def _path(self, pattern: Pattern) -> Node | None:
        """For alternatives and repetitions."""
        subject, path, object_ = pattern
        if isinstance(path, t.AlternativePath):
            options = (list(unfolded([Pattern(subject, option, object_)])) for option in path.options)
            return Union([self._joined(option, None) for option in options])
        if not isinstance(path, t.RepeatedPath):
            return None
        if not (isinstance(subject, Variable | str) and isinstance(object_, Variable | str)):
            return nothing(variables_in([pattern]))
        return self._closure((subject, object_), path)

    def _closure(self, ends: tuple[Argument, Argument], path: t.RepeatedPath) -> Node:
        start, end, predicate, other = (fresh_variable() for _ in range(4))
        variables = variables_in([[start, end, self._graph]])
        patterns = list(unfolded([Pattern(start, path.path, end)]))
        step = Deferred(variables, lambda: self._joined(patterns, frozenset(variables)))
        places = [self._statements(start, predicate, other, None), self._statements(other, predicate, start, None)]
        return Closure(ends, path, step, (start, end), places, self._graph_names())
