"""Which axioms outside OWL 2 DL could entail an axiom that the reasoner refuted."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from approx.datalog.doubts import Doubts, Question
from approx.datalog.program import Program
from filterrefine.bounds.doubts import sentences
from filterrefine.store.store import Store, per_state
from sroiq.axioms import Axiom, SubClassOf
from sroiq.clauses import NO_NAMES
from sroiq.concepts import AtLeast, AtMost, Class, HasSelf, OneOf
from sroiq.derivable import Symbols
from sroiq.walk import parts


class TerminologyDoubts:
    """A counterexample to an axiom is made of new, unnamed elements, so it can trigger what no individual does."""

    def __init__(self, store: Store) -> None:
        self._store, self._form = store, store.form
        self._program = Program(self._form)
        self._classes = frozenset(self._form.classes.values())
        roles, properties = range(len(self._form.super_roles)), range(len(self._form.properties))
        self._everything = Symbols(self._classes, frozenset(roles), frozenset(properties))
        self._found = cache(self._find)

    def about_classes(self, with_assertions: bool) -> list[str]:
        """For the subsumptions between all named classes."""
        return self._found(Symbols(self._classes), None, True, with_assertions)

    def about_some(self, classes: Iterable[str], with_assertions: bool) -> list[str]:
        """For the superclasses of these."""
        return self._find(Symbols(frozenset(self._form.classes[iri] for iri in classes)), None, True, with_assertions)

    def about(self, axiom: Axiom, with_assertions: bool) -> list[str]:
        match axiom:
            case SubClassOf(Class(sub), Class(sup)) if {sub, sup} <= self._form.classes.keys():
                supposed, asked = Symbols(frozenset([self._form.classes[sub]])), self._form.classes[sup]
                return self.about_classes(with_assertions) and self._found(supposed, asked, True, with_assertions)
        is_tree = not any(isinstance(part, OneOf | HasSelf | AtLeast | AtMost) for part in parts([axiom]))
        return self._found(self._everything, None, is_tree, with_assertions)

    def _find(self, supposed: Symbols, asked: int | None, is_tree: bool, with_assertions: bool) -> list[str]:
        names = range(self._form.size) if asked is None else [asked]
        question = Question(names, supposed.roles, supposed, is_tree)
        labels, stated = (
            ([(NO_NAMES, self._program.everything)], self._everything) if with_assertions else ([], Symbols())
        )
        return sentences(self._store, Doubts(self._program, labels, stated, question).found())


@per_state
def terminology_doubts(store: Store) -> TerminologyDoubts:
    return TerminologyDoubts(store)
