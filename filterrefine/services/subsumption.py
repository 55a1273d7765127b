"""Subsumption and satisfiability of named classes in a store.

The terminology decides them alone unless it has nominals or the universal role. With those, assertions matter too.
A small store then goes to the reasoner whole. In a large one, the surroundings of the nominals prove what they can,
and the rest is refuted on the island of a new individual, as the refine step would do it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from filterrefine.bounds.graph import LayerGraph
from filterrefine.bounds.layer import Layer
from filterrefine.engine.inquiry import Inquiry
from filterrefine.services.neighbourhood import Neighbourhoods
from islands.bounded.builder import IslandBuilder, Shape
from islands.bounded.judge import Judge, Task
from sroiq.axioms import Axiom
from sroiq.class_tests import ClassTests
from sroiq.clauses import TOP_BIT
from sroiq.concepts import NOTHING, THING, TOP_ROLE, Class
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.reasoner import Reasoner
from sroiq.taxonomy import classify
from sroiq.walk import signature

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine

SMALL_STORE = 20_000  # assertions
SAMPLE, ALIKE = 1_000, 2
FIRST_PATIENCE = 0.5  # seconds for each class before the hard ones get the rest


class Subsumptions:
    def __init__(self, engine: Engine, deadline: Deadline) -> None:
        self._engine, self._store, self._deadline = engine, engine.store, deadline
        self._classes = sorted(self._store.schema.classes)
        self._exact = True  # whether `_reasoner` has all that can matter

    def superclasses(self, inquiry: Inquiry) -> tuple[dict[str, set[str]], list[str]]:
        """What is above each class and owl:Thing, and the classes of which that may not be all."""
        found: dict[str, set[str]] = {name: set() for name in (THING.iri, *self._classes)}
        try:
            taxonomy = classify(self._reasoner, self._classes, self._deadline)
        except OutOfTimeError:
            return found, sorted(found)
        undecided = set(taxonomy.undecided)
        probe = None if self._exact else _Probe(*self._engine.layers.naming_classes(inquiry), self._deadline)
        for name, above in found.items():
            above.update(taxonomy.ancestors.get(name, ()), taxonomy.equivalents.get(name, ()))
            if name in taxonomy.unsatisfiable:
                above.add(NOTHING.iri)
            elif probe:
                try:
                    candidates = [other for other in (NOTHING.iri, *self._classes) if other not in above]
                    above |= self._from_all_data(name, candidates, probe)
                except OutOfTimeError:
                    undecided.add(name)
        return found, sorted(undecided)

    def unsatisfiable(self) -> tuple[list[str], list[str]]:
        """The classes that can have no instance, and those of which that is not known."""
        verdicts: dict[str, bool] = {}
        for patience in (FIRST_PATIENCE, None):
            for name in self._classes:
                if name not in verdicts:
                    with suppress(OutOfTimeError):
                        verdicts[name] = self._is_unsatisfiable(name, patience)
        return sorted(filter(verdicts.get, verdicts)), [name for name in self._classes if name not in verdicts]

    def _is_unsatisfiable(self, name: str, patience: float | None) -> bool:
        if self._inhabited >> self._engine.layers.base.form.classes[name] & 1:
            return False
        self._deadline.check()
        tests = self._tests
        limits = [seconds for seconds in (patience, self._deadline.remaining()) if seconds is not None]
        if tests.above(name, Deadline(min(limits, default=None)), among=()) is None:
            return True
        return not self._exact and bool(self._from_all_data(name, [NOTHING.iri], self._probe))

    @cached_property
    def _inhabited(self) -> int:
        """The names that the lower bound gives to some individual."""
        layer, names = self._engine.layers.base, 0
        for lower, _, _ in layer.census:
            names |= layer.kinds.masks[lower]
        return names

    @cached_property
    def _reasoner(self) -> Reasoner:
        store = self._store
        nominals = sorted(signature(store.terminology).individuals)
        universal = [axiom for axiom in store.schema.axioms if TOP_ROLE.iri in signature([axiom]).roles]
        if not nominals and not universal:
            return Reasoner(store.terminology)
        assertions = list(islice(store.assertions.everything(), SMALL_STORE + 1))
        if len(assertions) > SMALL_STORE:
            assertions, _ = Neighbourhoods(store, lambda _: True, nominals, self._deadline).sample(
                nominals, SAMPLE, ALIKE
            )
            self._exact = False
        return Reasoner(list(dict.fromkeys([*store.terminology, *universal, *assertions])))

    @cached_property
    def _tests(self) -> ClassTests:
        return self._reasoner.class_tests(self._classes)

    @cached_property
    def _whole_tests(self) -> ClassTests:
        axioms: list[Axiom] = list(self._store.terminology)
        for assertion in self._store.assertions.everything():
            self._deadline.check()
            axioms.append(assertion)
        return Reasoner(axioms).class_tests(self._classes)

    @cached_property
    def _probe(self) -> _Probe:
        return _Probe(self._engine.layers.base, {}, self._deadline)

    def _from_all_data(self, name: str, candidates: Iterable[str], probe: _Probe) -> set[str]:
        """Those of the candidates that are above the class."""
        standing = probe.unrefuted(name, [other for other in candidates if other != name])
        above = self._whole_tests.above(name, self._deadline, standing) if standing else set()
        return {NOTHING.iri} if above is None else above - {THING.iri}


class _Probe:
    """A new individual beside the nominals. It only refutes: the upper bounds of an island know nothing of it."""

    def __init__(self, layer: Layer, recognised: Mapping[int, Class], deadline: Deadline) -> None:
        self._layer, self._deadline = layer, deadline
        self._asked_as = layer.form.classes | {named.iri: number for number, named in recognised.items()}
        self._judge = Judge(layer.form)
        self._builder = IslandBuilder(layer.form, LayerGraph(layer), layer.program.names)

    def unrefuted(self, name: str, candidates: list[str]) -> list[str]:
        """The candidates that may be above the class."""
        layer = self._layer
        if layer.is_one_piece or layer.store.has_rows(layer.pending):
            return candidates
        candidates = self._standing(name, candidates, self._nominals_as_stubs)
        if candidates and self._nominals_as_members:
            return self._standing(name, candidates, self._nominals_as_members)
        return candidates

    def _standing(self, name: str, candidates: list[str], shape: Shape) -> list[str]:
        self._deadline.check()
        problem, label = shape.problem, TOP_BIT | 1 << self._layer.form.classes[name]
        questions = {other: (len(problem.labels), self._asked_as[other]) for other in candidates}
        problem = problem._replace(labels=(*problem.labels, label), absent=(*problem.absent, 0))
        task = Task(shape._replace(problem=problem), tuple(dict.fromkeys(questions.values())))
        verdict = self._judge.decide(task, self._deadline)
        return [other for other, asked in questions.items() if asked in verdict.entailed or asked in verdict.unsettled]

    @cached_property
    def _nominals_as_stubs(self) -> Shape:
        return self._builder.build([]).shape

    @cached_property
    def _nominals_as_members(self) -> Shape | None:
        members = self._builder.around(self._layer.nominals().values())
        return None if members is None else self._builder.build(members).shape
