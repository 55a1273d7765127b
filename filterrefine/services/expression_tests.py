"""How a class expression relates to the named classes of a consistent store.

Two new classes are added to the terminology, one inside the expression and one outside it. Nobody is in either, so the
store's models stay models. Each test is then about a new individual in one of them.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from filterrefine.bounds.doubts import sentences
from filterrefine.bounds.query_derivation import derive_for_query
from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.refine.consistency import find_components
from filterrefine.services.probe import Probe
from filterrefine.services.subsumption import Subsumptions
from filterrefine.store.assertions import assertions_of
from sroiq.axioms import Axiom, SubClassOf
from sroiq.class_tests import ClassTests
from sroiq.clauses import BOTTOM, INTERNAL, NO_NAMES, ONLY_TOP, TOP, NormalForm
from sroiq.concepts import NOTHING, THING, TOP_ROLE, And, Class, Concept, Not
from sroiq.definitions import unfold
from sroiq.derivable import Symbols
from sroiq.normal import add_assertions, extend
from sroiq.problem import Problem
from sroiq.reasoner import Reasoner
from sroiq.sources import sources
from sroiq.tableau import Tableau
from sroiq.walk import signature

_INSIDE, _OUTSIDE = Class(INTERNAL + "inside"), Class(INTERNAL + "outside")
_TABLES = "supposed_"  # one layer at a time has these working tables


class ExpressionTests:
    """For one call. Methods raise `OutOfTimeError` when its deadline passes."""

    def __init__(self, engine: Engine, concept: Concept, context: CallContext) -> None:
        self._engine, self._store, self._concept, self._context = engine, engine.store, concept, context
        self._subsumptions, self._deadline = Subsumptions(engine, context.deadline), context.deadline
        used = signature([concept])
        # The top property reaches every individual, so no island is smaller than the whole.
        self._is_universal = TOP_ROLE.iri in used.roles
        self._needs_assertions = self._subsumptions.depends_on_assertions or self._is_universal or used.individuals

    def superclasses(self, among: Collection[str] | None = None) -> set[str] | None:
        """owl:Thing and those of the classes, or of `among`, that are above it; None if it is unsatisfiable."""
        if not self._needs_assertions:
            classes = sorted(self._store.schema.classes)
            tests = ClassTests(self._tableau, Problem((ONLY_TOP,)), 0, classes)
            return tests.above(_INSIDE.iri, self._deadline, among)
        proved = {THING.iri}
        if not self._is_universal:
            probe = self._probe
            asked = frozenset(name for name in probe.names if among is None or probe.iris[name] in among)
            names, left = probe.above(probe.form.classes[_INSIDE.iri], asked, self._deadline)
            proved.update(probe.iris[name] for name in names)
            if NOTHING.iri in proved or not left:
                return None if NOTHING.iri in proved else proved
            among = [probe.iris[name] for name in left - {BOTTOM}]
        found = self._whole.class_tests(sorted(self._store.schema.classes)).above(_INSIDE.iri, self._deadline, among)
        return None if found is None else proved | found

    def subsumes(self, iri: str) -> bool:
        """Whether it is above the class."""
        self._deadline.check()
        if not self._needs_assertions:
            tableau = self._tableau
            seed = frozenset((TOP, tableau.form.told(iri), tableau.form.classes[_OUTSIDE.iri]))
            context = tableau.saturation.context(seed, self._deadline, keep=False)
            if context.is_exact or BOTTOM in context.names:
                return BOTTOM in context.names
            return tableau.open(Problem((context.names,))).label_with(0, (), self._deadline) is None
        if not self._is_universal:
            probe = self._probe
            outside = probe.form.classes[_OUTSIDE.iri]
            proved, left = probe.above(probe.form.told(iri), NO_NAMES, self._deadline, also=outside)
            if proved or not left:
                return bool(proved)
        return self._whole_tests.are_disjoint(iri, _OUTSIDE.iri, self._deadline)

    def possible_subclasses(self, classes: Collection[str]) -> set[str]:
        """Of these satisfiable classes, those from which the clauses could lead to the expression."""
        form, name = extend(self._terminology, self._concept)
        found = sources(form, name)
        if found is None or (self._needs_assertions and self._is_asserted(form, found)):
            return set(classes)
        return {iri for iri in classes if form.told(iri) in found.names}

    def doubts(self) -> list[str]:
        """Why a test that failed may hold after all."""
        own = self._with_new_classes(self._terminology, self._concept).unsupported[len(self._terminology.unsupported) :]
        shown = (one._replace(source=self._concept) for one in own)
        return sentences(self._store, shown) + self._subsumptions.doubts(SubClassOf(And((self._concept,)), NOTHING))

    def _is_asserted(self, form: NormalForm, symbols: Symbols) -> bool:
        """Whether the data could keep one of the symbols from being empty."""
        if form.rules or self._store.deferred or any(name in symbols.names for _, name in form.facts):
            return True
        stated = self._engine.layers.base.stated()
        return any(one & other for one, other in zip(stated, symbols, strict=True))

    @property
    def _terminology(self) -> NormalForm:
        return self._store.form if self._store.deferred else self._store.core

    @staticmethod
    def _axioms(concept: Concept) -> list[Axiom]:
        return [SubClassOf(_INSIDE, concept), SubClassOf(_OUTSIDE, Not(concept))]

    def _with_new_classes(self, form: NormalForm, concept: Concept) -> NormalForm:
        return add_assertions(form, self._axioms(concept), signature(self._axioms(concept)))

    @cached_property
    def _tableau(self) -> Tableau:
        return Tableau(self._with_new_classes(self._terminology, self._concept))

    @cached_property
    def _probe(self) -> Probe:
        base = self._engine.layers.base
        named, classes = self._engine.layers.naming_classes(self._context)
        form = replace(named.form, size=max(named.form.size, base.program.size))
        form = self._with_new_classes(form, unfold(self._concept, self._store.deferred))
        with self._context.stage("bounds"):
            layer = derive_for_query(base, form, _TABLES)
        if layer.components.is_pending:
            find_components(layer, self._context)
        return Probe(layer, {name: one.iri for name, one in classes.items()})

    @cached_property
    def _whole(self) -> Reasoner:
        assertions = self._deadline.paced(assertions_of(self._store).everything())
        return Reasoner([*self._store.terminology, *assertions, *self._axioms(self._concept)])

    @cached_property
    def _whole_tests(self) -> ClassTests:
        return self._whole.class_tests(sorted(self._store.schema.classes))
