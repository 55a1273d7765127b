"""Deciding the single facts that candidate rows need."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Protocol

from filterrefine.bounds.layer import Layer
from filterrefine.bounds.paths import MARKER, marked_form
from filterrefine.context import CallContext
from filterrefine.filter.atoms import Variable
from filterrefine.filter.goals import ClassGoal, PathGoal
from filterrefine.terms import term_literal
from sroiq.clauses import Names
from sroiq.concepts import Class, Concept, DataOneOf, DataSome, Role, Some

if TYPE_CHECKING:
    from filterrefine.refine.refining import Decided, Refiner

# True, False, or None where time ran out.
Truths = dict[tuple[int, ...], bool | None]


class Decider(Protocol):
    def decide(self, asked: dict[int, Names], context: CallContext) -> Decided: ...

    def close(self) -> None: ...


def bounded_refiner(layer: Layer, asked: Collection[int]) -> Refiner:
    # The tableau is imported only by a query that needs it.
    from filterrefine.refine.refining import refiner_for

    return refiner_for(layer, asked)


def decider(layer: Layer, concepts: Mapping[int, Concept], context: CallContext) -> Decider | None:
    """The decider that the options ask for, if it is not the default one."""
    if (context.options.islands, context.options.reasoner) == ("bounds", "tableau"):
        return None
    from filterrefine.refine.asserted import AssertedRefiner

    query = next((concept for concept in concepts.values() if not isinstance(concept, Class)), None)
    return AssertedRefiner(layer.store, concepts, query, context)


class ClassFacts:
    """Decides the memberships of one class goal."""

    def __init__(self, goal: ClassGoal, context: CallContext) -> None:
        self.goal, self._context = goal, context
        self._decider = decider(goal.layer, {goal.name: goal.concept}, context)

    def decide(self, facts: Iterable[tuple[int, ...]]) -> Truths:
        layer, name = self.goal.layer, self.goal.name
        truths: Truths = dict.fromkeys(facts, True)
        select = f"SELECT id, lower FROM {layer.labels.table} WHERE id IN (SELECT value FROM json_each(?))"
        select += f" AND id NOT IN {self.goal.proved.name}" if self.goal.proved else ""
        rows = layer.store.execute(select, (json.dumps([node for (node,) in truths]),))
        names_of = layer.labels.sets.names_of
        asked = dict.fromkeys((node for node, lower in rows if name not in names_of[lower]), Names([name]))
        if asked and self.goal.narrow_later and (possible := self.goal.narrow_later()):
            select = f"SELECT value FROM json_each(?) WHERE value NOT IN {possible.name}"
            for (node,) in layer.store.execute(select, (json.dumps(list(asked)),)).fetchall():
                truths[node,] = False
                del asked[node]
        if asked:
            self._context.stats.refined += len(asked)
            self._decider = self._decider or bounded_refiner(layer, [self.goal.name])
            decided = self._decider.decide(asked, self._context)
            truths.update({(node,): truth(decided, node, name) for node in asked})
        return truths

    def close(self) -> None:
        if self._decider:
            self._decider.close()


class PathFacts:
    """An edge is entailed if a marker put on its object must reach its subject."""

    def __init__(self, goal: PathGoal, layer: Layer, context: CallContext) -> None:
        self.goal, self._layer, self._context = goal, layer, context
        self._refiners: dict[Concept, tuple[Refiner, int, int | None]] = {}
        subject, target = Variable("subject"), Variable("object")
        pair = PathGoal(goal.edges, goal.property, goal.paths, subject, target)
        join = pair.join({subject: "r.x", target: "r.y"}, upper=False)
        tables = " CROSS JOIN ".join(filter(None, ["(SELECT ? x, ? y) r", join.tables]))
        self._is_known = f"SELECT 1 FROM {tables} WHERE {' AND '.join(join.conditions)}"

    def decide(self, facts: Iterable[tuple[int, ...]]) -> Truths:
        truths: Truths = dict.fromkeys(facts, True)
        subjects = defaultdict(list)
        for subject, target in truths:
            if not self._layer.store.scalar(self._is_known, subject, target):
                subjects[target].append(subject)
        for target, nodes in subjects.items():
            self._context.stats.refined += len(nodes)
            refiner, goal, marker = self._refiner(target)
            supposed = None if marker is None else (target, marker)
            decided = refiner.decide(dict.fromkeys(nodes, Names([goal])), self._context, supposed)
            truths.update({(node, target): truth(decided, node, goal) for node in nodes})
        return truths

    def _refiner(self, target: int) -> tuple[Refiner, int, int | None]:
        from filterrefine.refine.refining import Refiner

        concept: Concept = Some(Role(self.goal.property), MARKER) if self.goal.paths.steps else MARKER
        if self.goal.paths.literals:
            concept = DataSome(self.goal.property, DataOneOf((term_literal(self._layer.store.term(target)),)))
        if concept not in self._refiners:
            form, name = marked_form(self._layer, concept)
            self._refiners[concept] = Refiner(self._layer, [name], form), name, form.classes.get(MARKER.iri)
        return self._refiners[concept]

    def close(self) -> None:
        for refiner, _, _ in self._refiners.values():
            refiner.close()


def truth(decided: Decided, node: int, name: int) -> bool | None:
    if name in decided.entailed.get(node, ()):
        return True
    return None if name in decided.undecided.get(node, ()) else False
