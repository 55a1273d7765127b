"""The order of the named classes, computed once for each terminology and kept in the store."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from filterrefine.context import CallContext
from filterrefine.errors import InconsistentError
from filterrefine.store.store import Store, per_state
from sroiq.concepts import NOTHING, THING
from sroiq.sets import reachable

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine

OUT_OF_TIME = "the time limit was reached before all superclasses were found"
_CACHE_KEY = "taxonomy"

Relation = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Taxonomy:
    """The proved subsumptions between some classes, owl:Thing and owl:Nothing. With a class it has all above it."""

    parents: Relation  # for each satisfiable class, the nearest above it
    equivalents: Relation  # for each satisfiable class, the others that are the same
    unsatisfiable: tuple[str, ...]
    undecided: frozenset[str] = frozenset()  # those that time left with superclasses to be found
    is_doubted: bool = False  # whether axioms outside OWL 2 DL could add subsumptions

    def __contains__(self, name: str) -> bool:
        return name in self.parents or name in self.empty

    @cached_property
    def empty(self) -> frozenset[str]:
        return frozenset([NOTHING.iri, *self.unsatisfiable])

    @cached_property
    def classes(self) -> frozenset[str]:
        return self.empty.union(self.parents)

    @cached_property
    def children(self) -> Relation:
        """The nearest satisfiable classes below each."""
        children: dict[str, list[str]] = defaultdict(list)
        for name, parents in self.parents.items():
            for parent in parents:
                children[parent].append(name)
        return {name: tuple(below) for name, below in children.items()}

    def same_as(self, name: str) -> Collection[str]:
        return self.empty if name in self.empty else (name, *self.equivalents[name])

    def above(self, name: str) -> frozenset[str]:
        """The class, its equivalents and its superclasses."""
        return self.classes if name in self.empty else reachable(self.parents, self.same_as(name))

    def below(self, *names: str) -> frozenset[str]:
        """The classes, their equivalents and their subclasses."""
        satisfiable = (one for name in names if name not in self.empty for one in self.same_as(name))
        return reachable(self.children, satisfiable) | self.empty if names else frozenset()

    def lowest(self, names: Collection[str]) -> set[str]:
        """Those with none of the others strictly below them."""
        if empty := self.empty.intersection(names):
            return set(empty)
        return set(names) - reachable(self.parents, (parent for name in names for parent in self.parents[name]))

    def highest(self, names: Collection[str]) -> set[str]:
        """Those with none of the others strictly above them."""
        satisfiable, children = set(names) - self.empty, self.children
        lower = reachable(children, (child for name in satisfiable for child in children.get(name, ())))
        return satisfiable - lower or set(names)


def taxonomy_of(engine: Engine, context: CallContext, classes: Collection[str] | None = None) -> Taxonomy:
    """Of all classes of a consistent store, or of at least these. The caller reports what it leaves undecided."""
    store = engine.store
    if (kept := _kept(store)).whole:
        return kept.whole
    # A store that has its taxonomy answers without the tableau.
    from filterrefine.services.subsumption import Subsumptions

    own = context.apart()
    with context.stage("classification"):
        subsumptions = Subsumptions(engine, context.deadline)
        above, undecided = subsumptions.superclasses(own, classes)
    for reason in own.reasons:
        context.incomplete(reason)
    taxonomy = _reduced(above, frozenset(undecided), bool(subsumptions.doubts()))
    if classes is None and not (undecided or own.reasons):
        kept.keep(taxonomy, store.state if subsumptions.depends_on_assertions else None)
    return taxonomy


def kept_taxonomy(store: Store) -> Taxonomy | None:
    """That of all classes, if it takes no reasoning."""
    return _kept(store).whole


class _Kept:
    """The taxonomy of all classes. The store's cache lasts as long as the terminology, which may outlast a state."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.whole: Taxonomy | None = None
        saved = json.loads(store.cache_get(_CACHE_KEY) or "null")
        if saved and saved["state"] in (None, store.state):
            names = saved["classes"]
            parents, equivalents = (
                {name: tuple([names[at] for at in others]) for name, others in zip(names, saved[key], strict=True)}
                for key in ("parents", "equivalents")
            )
            self.whole = Taxonomy(parents, equivalents, tuple(saved["unsatisfiable"]), is_doubted=saved["doubted"])

    def keep(self, taxonomy: Taxonomy, only_in_state: str | None) -> None:
        self.whole = taxonomy
        if not self._store.writable:
            return
        places = {name: at for at, name in enumerate(taxonomy.parents)}
        saved = {
            "state": only_in_state,
            "classes": list(places),
            "parents": [[places[other] for other in taxonomy.parents[name]] for name in places],
            "equivalents": [[places[other] for other in taxonomy.equivalents[name]] for name in places],
            "unsatisfiable": taxonomy.unsatisfiable,
            "doubted": taxonomy.is_doubted,
        }
        self._store.cache_put(_CACHE_KEY, json.dumps(saved, separators=(",", ":")))


@per_state
def _kept(store: Store) -> _Kept:
    return _Kept(store)


def _reduced(above: dict[str, set[str]], undecided: frozenset[str], is_doubted: bool) -> Taxonomy:
    for name, others in above.items():
        others |= {name, THING.iri}
    if undecided:
        _close(above)
    unsatisfiable = tuple(sorted(name for name in above if NOTHING.iri in above[name]))
    if THING.iri in unsatisfiable:
        raise InconsistentError("the knowledge base is inconsistent; `fr-query check` shows a conflict")
    above = {name: above[name] for name in sorted(above) if NOTHING.iri not in above[name]}
    strictly = {name: {other for other in above[name] if name not in above[other]} for name in above}
    parents = {name: others.difference(*map(strictly.__getitem__, others)) for name, others in strictly.items()}
    return Taxonomy(
        {name: tuple(sorted(others)) for name, others in parents.items()},
        {name: tuple(sorted(above[name] - strictly[name] - {name})) for name in above},
        unsatisfiable,
        undecided,
        is_doubted,
    )


def _close(above: dict[str, set[str]]) -> None:
    """Make the relation transitive, which one that was cut short need not be."""
    for others in above.values():
        new = set(others)
        while new := set[str]().union(*(above.get(other, ()) for other in new)) - others:
            others |= new
