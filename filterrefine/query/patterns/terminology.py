"""Which axioms about classes and properties the knowledge base entails."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from functools import cached_property

from filterrefine.query.patterns.nominals import has_nominals, has_top, without_nominals
from filterrefine.query.patterns.property_profiles import PROFILED, PropertyProfiles
from filterrefine.query.run import Run
from filterrefine.store.store import Store
from sroiq.axioms import Assertion, Axiom, DisjointClasses, SubClassOf
from sroiq.class_tests import ClassTests
from sroiq.concepts import BOTTOM_DATA_PROPERTY, BOTTOM_ROLE, NOTHING, THING, TOP_DATA_PROPERTY, TOP_ROLE, Class
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.normal import UnsupportedError
from sroiq.reasoner import Reasoner

Hierarchy = tuple[dict[str, set[str]], list[str]]

# Where nominals let the assertions bear on an axiom, they are all reasoned over at once.
MOST_ASSERTIONS = 20_000

OUT_OF_TIME = "the time limit was reached before every schema pattern was decided"
TOO_MANY_ASSERTIONS = (
    f"through nominals or the top property the assertions may entail more axioms, and there are over "
    f"{MOST_ASSERTIONS:,} of them"
)


class _Reasoners:
    """What is kept for one state of the store."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.verdicts: dict[Axiom, bool] = {}
        self.hierarchy: Hierarchy | None = None
        self.has_nominals, self.has_top = has_nominals(store.terminology), has_top(store.terminology)
        self.plain = Reasoner(store.terminology)

    @cached_property
    def apart(self) -> Reasoner:
        """Its models have no individuals in them, so each can be set beside a model of the knowledge base."""
        return Reasoner(without_nominals(self._store.terminology)) if self.has_nominals else self.plain

    @cached_property
    def assertions(self) -> list[Assertion] | None:
        assertions = list(itertools.islice(self._store.assertions.everything(), MOST_ASSERTIONS + 1))
        return assertions if len(assertions) <= MOST_ASSERTIONS else None

    @cached_property
    def _deciding(self) -> list[Axiom] | None:
        """All that can bear on an axiom between named entities; None if that is too many assertions."""
        assertions = self.assertions if self.has_nominals or self.has_top else []
        return None if assertions is None else [*self._store.terminology, *assertions]

    @cached_property
    def profiles(self) -> PropertyProfiles | None:
        schema = self._store.schema
        roles = schema.object_properties - {TOP_ROLE.iri, BOTTOM_ROLE.iri}
        data_properties = schema.data_properties - {TOP_DATA_PROPERTY, BOTTOM_DATA_PROPERTY}
        return None if self._deciding is None else PropertyProfiles(self._deciding, roles, data_properties)

    @cached_property
    def _classes(self) -> ClassTests | None:
        classes = sorted(self._store.schema.classes)
        return None if self._deciding is None else Reasoner(self._deciding).class_tests(classes)

    def shortcut(self, axiom: Axiom, deadline: Deadline) -> bool | None:
        """A verdict without compiling the axiom, which matters when a pattern asks about all pairs of names."""
        known = self._store.schema.classes
        match axiom:
            case SubClassOf(sub, sup) if sub == NOTHING or sup in (THING, sub):
                return True
            case SubClassOf(Class(one), Class(other)) if self.hierarchy and one in self.hierarchy[0]:
                return not self.hierarchy[0][one].isdisjoint((other, NOTHING.iri))
            case DisjointClasses((Class(one), Class(other))) if one in known and other in known and self._classes:
                return self._classes.are_disjoint(one, other, deadline)
        return self.profiles.entails(axiom, deadline) if isinstance(axiom, PROFILED) and self.profiles else None


class Terminology:
    def __init__(self, run: Run) -> None:
        self._run, self._deadline = run, run.inquiry.deadline
        self._kept = run.store.remember("schema reasoners", lambda: _Reasoners(run.store))

    def entails(self, axiom: Axiom) -> bool:
        """False also where it could not be decided, which leaves a gap."""
        verdicts = self._kept.verdicts
        if axiom not in verdicts:
            try:
                if (verdict := self._kept.shortcut(axiom, self._deadline)) is not None:
                    return verdict
                verdict = self._decided(axiom)
            except OutOfTimeError:
                self._run.gap(OUT_OF_TIME)
                return False
            except UnsupportedError as error:
                self._run.gap(f"a schema pattern of the query is outside OWL 2 DL: {error}")
                return False
            if verdict is None:
                self._run.gap(TOO_MANY_ASSERTIONS)
                return False
            verdicts[axiom] = verdict
        return verdicts[axiom]

    def superclasses(self, sub: str) -> Collection[str] | None:
        """The named classes above one, by classification; None if it is unsatisfiable or that was not decided."""
        above, undecided = self._hierarchy
        if sub not in above or sub in undecided or NOTHING.iri in above[sub]:
            return None
        found = {sub, THING.iri, *above[sub]}
        if undecided:  # a complete hierarchy is kept, and answers for itself
            self._kept.verdicts.update((SubClassOf(Class(sub), Class(sup)), True) for sup in found)
        return found

    @cached_property
    def _hierarchy(self) -> Hierarchy:
        if self._kept.hierarchy is not None:
            return self._kept.hierarchy
        from filterrefine.services.subsumption import Subsumptions

        hierarchy = _, undecided = Subsumptions(self._run.engine, self._deadline).superclasses(self._run.aside())
        self._kept.hierarchy = None if undecided else hierarchy
        return hierarchy

    def _decided(self, axiom: Axiom) -> bool | None:
        kept = self._kept
        if kept.plain.entails_axiom(axiom, deadline=self._deadline):
            return True
        if not (kept.has_top or has_top(axiom)):
            if not (kept.has_nominals or has_nominals(axiom)):
                return False
            if not kept.apart.entails_axiom(without_nominals(axiom), deadline=self._deadline):
                return False
        if kept.assertions is None:
            return None
        return kept.plain.entails_axiom(axiom, assertions=kept.assertions, deadline=self._deadline)
