"""Finding a justification in a store without reading more of it than the proof needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from filterrefine.context import CallContext
from filterrefine.services.neighbourhood import Neighbourhoods
from filterrefine.store.assertions import assertions_of
from filterrefine.store.store import Store, per_state
from filterrefine.terms import literal_term
from sroiq.axioms import Assertion, Axiom, ClassAssertion, DataAssertion, RoleAssertion
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.justification import PATIENCE, Justification, justify
from sroiq.locality import Locality, Modules, names_in
from sroiq.walk import signature

FIRST_SAMPLE = 24  # assertions
GROWTH = 3


def effort(context: CallContext, default_seconds: float) -> Deadline:
    """The user's time limit if there is one. Without it, work that only adds detail still has to end."""
    return Deadline(default_seconds) if context.deadline.remaining() is None else context.deadline


def find_justification(
    store: Store, seeds: Sequence[str], goals: Sequence[Axiom], deadline: Deadline
) -> Justification | None:
    """Grow a neighbourhood of the seeds until it proves the goals, or without any is inconsistent; then shrink it.

    Raises `OutOfTimeError` if there is no proof by the deadline.
    """
    names, modules, stated = names_in(*goals), _modules(store), store.schema.axioms
    if goals and all(is_stated(store, goal) for goal in goals) and (found := justify(goals, goals, deadline)):
        return found
    if goals and not any(isinstance(goal, Assertion) for goal in goals):
        # The terminology mostly decides alone, and far less of it follows from the names than leads to them.
        following = [stated[at] for at in modules.bottom(names) if not isinstance(stated[at], Assertion)]
        if found := justify(following, goals, deadline):
            return found
    module = [stated[position] for position in modules.top(names)]
    terminology: list[Axiom] = [axiom for axiom in module if not isinstance(axiom, Assertion)]
    locality = Locality(names | names_in(*module), others_full=True)

    def matters(assertion: Assertion) -> bool:
        return not locality.is_local(assertion)

    seeds = list(dict.fromkeys([*seeds, *sorted(signature(goals).individuals)]))
    neighbourhoods = Neighbourhoods(store, matters, {*seeds, *signature(terminology).individuals}, deadline)
    patience = PATIENCE
    for assertions in _samples(neighbourhoods, seeds, terminology, names):
        with suppress(OutOfTimeError):
            if found := justify([*assertions, *terminology], goals, deadline, patience=patience):
                return found
        deadline.check()
        patience *= 1.5
    everything: list[Axiom] = []
    for assertion in filter(matters, assertions_of(store).everything()):
        deadline.check()
        everything.append(assertion)
    return justify([*everything, *terminology], goals, deadline)


@per_state
def _modules(store: Store) -> Modules:
    return Modules(store.schema.axioms)


def is_stated(store: Store, axiom: Axiom) -> bool:
    if axiom in _stated(store):
        return True
    if isinstance(axiom, ClassAssertion):
        return axiom in assertions_of(store).classes_of(axiom.individual)
    if isinstance(axiom, RoleAssertion | DataAssertion):
        value = axiom.object if isinstance(axiom, RoleAssertion) else literal_term(axiom.value)
        predicate = axiom.role if isinstance(axiom, RoleAssertion) else axiom.property
        return bool(list(store.triples(axiom.subject, predicate, value)))
    return False


@per_state
def _stated(store: Store) -> frozenset[Axiom]:
    return frozenset(store.schema.axioms)


def _samples(
    neighbourhoods: Neighbourhoods, seeds: list[str], terminology: list[Axiom], names: frozenset[str]
) -> Iterator[list[Assertion]]:
    """A nominal is a neighbour of all that can reach it, so the surroundings of those are sampled too."""
    modules = Modules(terminology)
    size, alike, whole = FIRST_SAMPLE, 1, False
    previous = None
    while not whole:
        near, whole = neighbourhoods.sample(seeds, size, alike)
        reachable = [terminology[position] for position in modules.bottom(names | names_in(*near))]
        far, all_far = neighbourhoods.sample(sorted(signature(reachable).individuals), size // GROWTH, alike)
        whole &= all_far
        if (assertions := [*near, *far]) != previous:
            yield assertions
        previous, size, alike = assertions, size * GROWTH, alike * 2
