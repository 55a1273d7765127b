"""Which axioms about classes and properties a store entails: for classify, check, export and schema patterns.

The store must be consistent. Its model can then be set beside any model of the terminology, so the terminology decides
alone, unless a nominal or the top property ties the two together. With those, assertions matter too.
Subsumptions of named classes are then decided on the island of a new individual, as the refine step would do it. For
other axioms a small store goes to the reasoner whole, and in a large one the surroundings of the nominals prove what
they can.

Only final verdicts are kept, so no answer depends on what was asked before.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from filterrefine.bounds.layer import Layer
from filterrefine.context import CallContext
from filterrefine.refine.asserted import terminology_reasoner
from filterrefine.services.doubts import terminology_doubts
from filterrefine.services.neighbourhood import Neighbourhoods
from filterrefine.services.probe import Probe
from filterrefine.store.assertions import assertions_of
from filterrefine.store.store import Store, per_state
from sroiq.axioms import Assertion, Axiom, DisjointClasses, SubClassOf, SubRoleOf
from sroiq.class_tests import ClassTests
from sroiq.clauses import BOTTOM, NO_NAMES, ONLY_TOP, Names
from sroiq.concepts import NOTHING, THING, TOP_ROLE, Class, OneOf
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.problem import Problem
from sroiq.reasoner import Reasoner
from sroiq.tableau import Tableau
from sroiq.walk import rebuilt, signature

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine

SMALL_STORE = 20_000  # assertions
SAMPLE, ALIKE = 1_000, 2
FIRST_PATIENCE = 0.5  # seconds for each class before the hard ones get the rest


class _Kept:
    """What is kept for one state of the store."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.nominals = sorted(signature(store.terminology).individuals) if store.schema.individuals else []
        # Complex assertions count here: one over the top property speaks of every element.
        self.universal = list(filter(_uses_top, store.schema.axioms)) if TOP_ROLE.iri in store.core.roles else []
        self.reasoner: Reasoner | None = None  # on the premises, or on a sample of them
        self.tests: ClassTests | None = None
        self.probes: dict[Layer, Probe] = {}
        self.verdicts: dict[Axiom, bool] = {}
        self.above: dict[str, frozenset[str]] = {}  # for each class whose superclasses are all known

    @cached_property
    def terminology(self) -> Reasoner:
        return terminology_reasoner(self._store)

    @cached_property
    def alone(self) -> ClassTests:
        """On the terminology."""
        store = self._store
        tableau = Tableau(store.form if store.deferred else store.core)
        return ClassTests(tableau, Problem((ONLY_TOP,)), 0, sorted(store.schema.classes))

    @cached_property
    def apart(self) -> Reasoner:
        """Its models have no individuals in them."""
        return Reasoner(_without_nominals(self._store.terminology)) if self.nominals else self.terminology

    @cached_property
    def assertions(self) -> list[Assertion] | None:
        """None in a large store."""
        assertions = list(islice(assertions_of(self._store).everything(), SMALL_STORE + 1))
        return assertions if len(assertions) <= SMALL_STORE else None

    @cached_property
    def premises(self) -> list[Axiom] | None:
        assertions = self.assertions if self.nominals or self.universal else []
        return None if assertions is None else [*self._store.terminology, *assertions]


@per_state
def _kept(store: Store) -> _Kept:
    return _Kept(store)


def premises_of(store: Store) -> list[Axiom] | None:
    """All that can bear on an axiom between names; None if that is too many assertions to take at once."""
    return _kept(store).premises


class Subsumptions:
    """Entailment between classes and properties of a consistent store, decided within one deadline."""

    def __init__(self, engine: Engine, deadline: Deadline) -> None:
        self._engine, self._store, self._deadline = engine, engine.store, deadline
        self._classes = sorted(self._store.schema.classes)
        self._kept = _kept(self._store)
        self._naming: tuple[Layer, dict[int, Class]] | None = None

    def entails(self, axiom: Axiom, context: CallContext) -> bool | None:
        """None if it takes the assertions of a large store to tell, and is no subsumption between named classes.

        Raises OutOfTimeError, and UnsupportedError for an axiom outside OWL 2 DL.
        """
        kept, classes = self._kept, self._store.schema.classes
        # These need no compiling, which matters when a pattern asks about all pairs of names.
        match axiom:
            case SubClassOf(sub, sup) if sub == NOTHING or sup in (THING, sub):
                return True
            case SubClassOf(Class(one), Class(other)) if one in kept.above and self._is_named(other):
                return not kept.above[one].isdisjoint((other, NOTHING.iri))
            case DisjointClasses((Class(one), Class(other))) if {one, other} <= classes and kept.premises is not None:
                return self._tests.are_disjoint(one, other, self._deadline)
        if axiom not in kept.verdicts:
            if (verdict := self._decided(axiom, context)) is None:
                return None
            kept.verdicts[axiom] = verdict
        return kept.verdicts[axiom]

    def doubts(self, refuted: Axiom | None = None) -> list[str]:
        """Why an axiom that was not found to hold may hold after all; without one, any between named classes."""
        if not (self._store.form if self._store.deferred else self._store.core).unsupported:
            return []
        doubts, with_assertions = terminology_doubts(self._store), self.depends_on_assertions
        if refuted is None:
            return doubts.about_classes(with_assertions)
        return doubts.about(refuted, with_assertions or _uses_top(refuted) or bool(signature([refuted]).individuals))

    def doubts_about(self, classes: Collection[str] | None) -> list[str]:
        """Why these classes, or any, may have more superclasses than were found."""
        if classes is None or not self.doubts():
            return self.doubts()
        return terminology_doubts(self._store).about_some(classes, self.depends_on_assertions)

    @property
    def depends_on_assertions(self) -> bool:
        """Whether they can bear on a subsumption between named classes."""
        return bool(self._kept.nominals or self._kept.universal)

    def superclasses(
        self, context: CallContext, of: Collection[str] | None = None
    ) -> tuple[dict[str, set[str]], list[str]]:
        """What is above owl:Thing and each class, and the classes of which that may not be all.

        With `of`, only for those classes and the ones above them.
        """
        known, found = self._kept.above, dict[str, set[str]]()
        names = [THING.iri, *(self._classes if of is None else sorted(self._store.schema.classes.intersection(of)))]
        while names:
            # Under a time limit, a hard class waits until the others have had their turn.
            for patience in (FIRST_PATIENCE, None)[self._deadline.remaining() is None :]:
                for name in context.paced("classifying", names, len(names)):
                    with suppress(OutOfTimeError):
                        if name not in known:
                            known[name] = frozenset(self._above(name, None, context, patience))
            found.update((name, set(known.get(name, ()))) for name in names)
            names = [] if of is None else sorted(set[str]().union(*found.values()) - found.keys() - {NOTHING.iri})
        return found, sorted(found.keys() - known.keys())

    def unsatisfiable(self) -> tuple[list[str], list[str]]:
        """The classes that can have no instance, and those of which that is not known."""
        verdicts: dict[str, bool] = {}
        for patience in (FIRST_PATIENCE, None):
            for name in self._classes:
                if name not in verdicts:
                    with suppress(OutOfTimeError):
                        verdicts[name] = self._is_unsatisfiable(name, patience)
        return sorted(filter(verdicts.get, verdicts)), [name for name in self._classes if name not in verdicts]

    def _is_named(self, iri: str) -> bool:
        return iri in self._store.schema.classes or iri in (THING.iri, NOTHING.iri)

    def _decided(self, axiom: Axiom, context: CallContext) -> bool | None:
        kept, deadline = self._kept, self._deadline
        match axiom:
            case SubClassOf(Class(one), Class(other)) if self._is_named(one) and self._is_named(other):
                return not self._above(one, [other] * (other != NOTHING.iri), context).isdisjoint((other, NOTHING.iri))
        if kept.terminology.entails_axiom(axiom, deadline=deadline):
            return True
        if not (kept.universal or _uses_top(axiom)):
            if not (kept.nominals or signature([axiom]).individuals):
                return False
            if not kept.apart.entails_axiom(_without_nominals(axiom), deadline=deadline):
                return False
        if kept.assertions is not None:
            return kept.terminology.entails_axiom(axiom, kept.assertions, deadline)
        return self._reasoner.entails_axiom(axiom, deadline=deadline) or None

    def _is_unsatisfiable(self, name: str, patience: float | None) -> bool:
        self._deadline.check()
        is_inhabited = self._store.core.classes[name] in self._inhabited
        return not is_inhabited and NOTHING.iri in self._above(name, (), None, patience)

    def _above(
        self, name: str, among: Collection[str] | None, context: CallContext | None, patience: float | None = None
    ) -> set[str]:
        """Those of the classes, or of `among`, that are above this one; owl:Nothing if it is unsatisfiable.

        Without a context, the classes whose definitions the store defers are not recognised.
        """
        limits = [seconds for seconds in (patience, self._deadline.remaining()) if seconds is not None]
        deadline, kept, proved = Deadline(min(limits, default=None)), self._kept, set[str]()
        if kept.nominals or kept.universal:
            probe = self._probe(context)
            asked = probe.names if among is None else frozenset(n for n in probe.names if probe.iris[n] in among)
            names, left = probe.above(self._store.core.told(name), asked, deadline)
            proved = {probe.iris[one] for one in names}
            if not left:
                return proved
            among = [probe.iris[one] for one in left - {BOTTOM}]
        above = (self._whole_tests if kept.nominals or kept.universal else kept.alone).above(name, deadline, among)
        return {NOTHING.iri} if above is None else proved | above

    @cached_property
    def _inhabited(self) -> Names:
        """The names that the lower bound gives to some individual."""
        labels = self._engine.layers.base.labels
        return NO_NAMES.union(*(labels.sets.names_of[lower] for lower, _, _ in labels.counts))

    @cached_property
    def _reasoner(self) -> Reasoner:
        """On the premises, or in a large store on a sample of them."""
        store, kept = self._store, self._kept

        def compiled() -> Reasoner:
            if kept.premises is not None:
                return Reasoner(kept.premises)
            around = Neighbourhoods(store, lambda _: True, kept.nominals, self._deadline)
            sample, _ = around.sample(kept.nominals, SAMPLE, ALIKE)
            return Reasoner(dict.fromkeys([*store.terminology, *kept.universal, *sample]))

        kept.reasoner = kept.reasoner or (compiled() if kept.nominals or kept.universal else kept.terminology)
        return kept.reasoner

    @cached_property
    def _tests(self) -> ClassTests:
        self._kept.tests = self._kept.tests or self._reasoner.class_tests(self._classes)
        return self._kept.tests

    @cached_property
    def _whole_tests(self) -> ClassTests:
        if self._kept.premises is not None:
            return self._tests
        axioms: list[Axiom] = list(self._store.terminology)
        for assertion in assertions_of(self._store).everything():
            self._deadline.check()
            axioms.append(assertion)
        return Reasoner(axioms).class_tests(self._classes)

    def _probe(self, context: CallContext | None) -> Probe:
        layers, probes = self._engine.layers, self._kept.probes
        if context and self._store.deferred and not self._naming:
            self._naming = layers.naming_classes(context)
        layer, classes = self._naming or (layers.base, {})
        if layer not in probes:
            stated = {self._store.core.classes[iri]: iri for iri in self._classes if iri not in self._store.deferred}
            probes[layer] = Probe(layer, stated | {name: one.iri for name, one in classes.items()})
        return probes[layer]


def _uses_top(axiom: Axiom) -> bool:
    """To lie below the top property says nothing."""
    is_trivial = isinstance(axiom, SubRoleOf) and axiom.sup.iri == TOP_ROLE.iri
    return not is_trivial and TOP_ROLE.iri in signature([axiom]).roles


def _without_nominals(item: Any) -> Any:
    return rebuilt(item, lambda part: NOTHING if isinstance(part, OneOf) else part)
