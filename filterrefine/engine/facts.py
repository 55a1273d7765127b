"""Deciding the single facts that candidate rows need."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Protocol

from filterrefine.bounds.layer import Layer
from filterrefine.engine.atoms import Variable
from filterrefine.engine.goals import ClassGoal, PathGoal
from filterrefine.engine.inquiry import Inquiry
from filterrefine.engine.paths import MARKER, marked_form
from filterrefine.terms import term_literal
from sroiq.concepts import Class, Concept, DataOneOf, DataSome, Role, Some

if TYPE_CHECKING:
    from filterrefine.engine.refining import Decided, Refiner

KEPT_REFINERS = 8

# True, False, or None where time ran out.
Truths = dict[tuple[int, ...], bool | None]


class Decider(Protocol):
    def decide(self, asked: dict[int, int], inquiry: Inquiry) -> Decided: ...

    def adjourn(self) -> None: ...


def bounded_refiner(layer: Layer, concepts: Mapping[int, Concept]) -> Refiner:
    """The default refiner for names that stand for these concepts. It keeps its verdicts and the stars of hubs."""
    from filterrefine.engine.refining import Refiner
    from sroiq.walk import signature

    kept: dict[tuple[Layer, frozenset[int]], Refiner] = layer.store.remember("refiners", dict)
    key = layer, frozenset(concepts)
    if key not in kept:
        if len(kept) >= KEPT_REFINERS:
            del kept[next(iter(kept))]
        kept[key] = Refiner(layer, concepts, signature(concepts.values()).classes)
    return kept[key]


def decider(layer: Layer, concepts: Mapping[int, Concept], inquiry: Inquiry) -> Decider | None:
    """The decider that the options ask for, if it is not the default one."""
    if (inquiry.options.islands, inquiry.options.reasoner) == ("bounds", "tableau"):
        return None
    from filterrefine.engine.asserted import AssertedRefiner

    query = next((concept for concept in concepts.values() if not isinstance(concept, Class)), None)
    return AssertedRefiner(layer.store, concepts, query, inquiry)


class ClassFacts:
    def __init__(self, goal: ClassGoal, inquiry: Inquiry) -> None:
        self.goal, self._inquiry = goal, inquiry
        self._decider = decider(goal.layer, {goal.name: goal.concept}, inquiry)

    def decide(self, facts: Iterable[tuple[int, ...]]) -> Truths:
        layer, bit = self.goal.layer, 1 << self.goal.name
        truths: Truths = dict.fromkeys(facts, True)
        asked = {node: bit for (node,) in truths if not layer.bounds(node)[0] & bit}
        if asked:
            self._inquiry.stats.refined += len(asked)
            self._decider = self._decider or bounded_refiner(layer, {self.goal.name: self.goal.concept})
            decided = self._decider.decide(asked, self._inquiry)
            truths.update({(node,): truth(decided, node, bit) for node in asked})
        return truths

    def close(self) -> None:
        if self._decider:
            self._decider.adjourn()


class PathFacts:
    """An edge is entailed if a marker put on its object must reach its subject."""

    def __init__(self, goal: PathGoal, layer: Layer, inquiry: Inquiry) -> None:
        self.goal, self._layer, self._inquiry = goal, layer, inquiry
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
            self._inquiry.stats.refined += len(nodes)
            refiner, goal, marker = self._refiner(target)
            supposed = None if marker is None else (target, marker)
            decided = refiner.decide(dict.fromkeys(nodes, 1 << goal), self._inquiry, supposed)
            truths.update({(node, target): truth(decided, node, 1 << goal) for node in nodes})
        return truths

    def _refiner(self, target: int) -> tuple[Refiner, int, int | None]:
        from filterrefine.engine.refining import Refiner

        concept: Concept = Some(Role(self.goal.property), MARKER) if self.goal.paths.steps else MARKER
        if self.goal.paths.literals:
            concept = DataSome(self.goal.property, DataOneOf((term_literal(self._layer.store.term(target)),)))
        if concept not in self._refiners:
            form, name = marked_form(self._layer, concept)
            self._refiners[concept] = Refiner(self._layer, [name], (), form), name, form.classes.get(MARKER.iri)
        return self._refiners[concept]

    def close(self) -> None:
        for refiner, _, _ in self._refiners.values():
            refiner.adjourn()


def truth(decided: Decided, node: int, bit: int) -> bool | None:
    if decided.entailed.get(node, 0) & bit:
        return True
    return None if decided.undecided.get(node, 0) & bit else False
