"""Schema patterns' questions to `services.subsumption`. What that leaves undecided becomes a gap in the query."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

from filterrefine.query.patterns.property_profiles import PROFILED, PropertyProfiles
from filterrefine.query.run import Run
from filterrefine.services.subsumption import SMALL_STORE, Subsumptions, premises_of
from filterrefine.store.store import Store, per_state
from sroiq.axioms import Axiom
from sroiq.concepts import NOTHING, THING
from sroiq.deadline import OutOfTimeError
from sroiq.normal import UnsupportedError

OUT_OF_TIME = "the time limit was reached before every schema pattern was decided"
TOO_MANY_ASSERTIONS = (
    f"through nominals or the top property the assertions may entail more axioms, and there are over "
    f"{SMALL_STORE:,} of them"
)


class Terminology:
    """Entailment tests for one query, within its time limit."""

    def __init__(self, run: Run) -> None:
        self._run, self._context = run, run.context.apart()
        self._subsumptions = Subsumptions(run.engine, run.context.deadline)

    def entails(self, axiom: Axiom) -> bool:
        """False also where it could not be decided, which leaves a gap."""
        try:
            profiles = self._profiles if isinstance(axiom, PROFILED) else None
            verdict = profiles.entails(axiom, self._context.deadline) if profiles else None
            if verdict is None and (verdict := self._subsumptions.entails(axiom, self._context)) is None:
                self._run.gap(TOO_MANY_ASSERTIONS)
            for reason in () if verdict else self._subsumptions.doubts(axiom):
                self._run.gap(reason)
            return bool(verdict)
        except OutOfTimeError:
            self._run.gap(OUT_OF_TIME)
        except UnsupportedError as error:
            self._run.gap(f"a schema pattern of the query is outside OWL 2 DL: {error}")
        return False

    def superclasses(self, sub: str) -> Collection[str] | None:
        """The named classes above one, by classification; None if it is unsatisfiable or that was not decided."""
        above, undecided = self._hierarchy
        if sub not in above or sub in undecided or NOTHING.iri in above[sub] or self._subsumptions.doubts():
            return None
        return {sub, THING.iri, *above[sub]}

    def related(self, predicate: str, iri: str, is_data: bool) -> Collection[str] | None:
        """All that a property can have this predicate to, and perhaps more. None if each pair needs its test."""
        if self._profiles is None or self._run.store.form.unsupported:
            return None
        try:
            return self._profiles.related(predicate, iri, is_data, self._context.deadline)
        except OutOfTimeError:
            self._run.gap(OUT_OF_TIME)
            return ()

    @cached_property
    def _hierarchy(self) -> tuple[dict[str, set[str]], list[str]]:
        return self._subsumptions.superclasses(self._context)

    @cached_property
    def _profiles(self) -> PropertyProfiles | None:
        return _profiles_of(self._run.store)


@per_state
def _profiles_of(store: Store) -> PropertyProfiles | None:
    premises, schema = premises_of(store), store.schema
    return None if premises is None else PropertyProfiles(premises, schema.object_properties, schema.data_properties)
