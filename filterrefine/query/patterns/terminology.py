"""Which axioms about classes and properties the knowledge base entails."""

from __future__ import annotations

import itertools
from functools import cached_property

from sroiq.normal import UnsupportedError
from sroiq.reasoner import Reasoner
from sroiq.taxonomy import Taxonomy, classify

from filterrefine.query.patterns.nominals import has_nominals, has_top, without_nominals
from filterrefine.query.run import Run
from filterrefine.store.store import Store
from sroiq.axioms import Assertion, Axiom, SubClassOf
from sroiq.concepts import NOTHING, THING, Class
from sroiq.deadline import OutOfTimeError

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
        self.taxonomies: dict[Reasoner, Taxonomy] = {}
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


class Terminology:
    def __init__(self, run: Run) -> None:
        self._run, self._deadline = run, run.inquiry.deadline
        self._kept = run.store.remember("schema reasoners", lambda: _Reasoners(run.store))

    def entails(self, axiom: Axiom) -> bool:
        """False also where it could not be decided, which leaves a gap."""
        verdicts = self._kept.verdicts
        if axiom not in verdicts:
            try:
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

    def may_subsume(self, sub: str, classes: list[str]) -> list[str]:
        """The classes that are left as superclasses after classification, which also records those that are sure."""
        kept = self._kept
        sure = self._above(kept.plain, sub, classes)
        possible = None if kept.has_top else self._above(kept.apart, sub, classes)
        kept.verdicts.update((SubClassOf(Class(sub), Class(sup)), True) for sup in sure or ())
        return classes if possible is None else possible

    def _above(self, reasoner: Reasoner, sub: str, classes: list[str]) -> list[str] | None:
        taxonomies = self._kept.taxonomies
        if reasoner not in taxonomies:
            if self._deadline.passed():
                return None
            taxonomy = classify(reasoner, sorted(self._run.store.schema.classes), self._deadline)
            if taxonomy.undecided:
                return None
            taxonomies[reasoner] = taxonomy
        taxonomy = taxonomies[reasoner]
        if sub == NOTHING.iri or sub in taxonomy.unsatisfiable:
            return classes
        if sub == THING.iri:
            return None
        return sorted({sub, THING.iri, *taxonomy.equivalents.get(sub, ()), *taxonomy.ancestors.get(sub, ())})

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
