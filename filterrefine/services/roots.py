"""The root unsatisfiable classes: those whose proof does not contain the proof of another (Kalyanpur et al. 2005).

Most unsatisfiable classes only inherit the fault, so the roots are the ones to repair.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator

from filterrefine.services.evidence import find_justification
from filterrefine.store.store import Store
from sroiq.axioms import Axiom, EquivalentClasses, SubClassOf
from sroiq.concepts import NOTHING, And, AtLeast, Class, Concept, Some
from sroiq.deadline import Deadline
from sroiq.justification import Justification, justify
from sroiq.sets import reachable
from sroiq.walk import signature


def root_classes(
    store: Store, unsatisfiable: Collection[str], deadline: Deadline
) -> Iterator[tuple[str, Justification]]:
    """Each with its proof. Raises `OutOfTimeError` after those that were found in time."""
    dependants = _dependants(store, frozenset(unsatisfiable))
    inheriting = set[str]().union(*dependants.values())
    accounted, examined = set[str](), set[str]()
    for name in sorted(unsatisfiable, key=lambda name: (name in inheriting, name)):
        proof = None if name in accounted else find_justification(store, (), _goal(name), deadline)
        while proof:
            examined.add(name)
            accounted |= reachable(dependants, [name])
            inner = _smaller_proof(name, proof, unsatisfiable, deadline)
            if inner is None:
                yield name, proof
            name, proof = inner if inner and inner[0] not in examined else (name, None)


def _goal(name: str) -> list[Axiom]:
    return [SubClassOf(Class(name), NOTHING)]


def _smaller_proof(
    name: str, proof: Justification, unsatisfiable: Collection[str], deadline: Deadline
) -> tuple[str, Justification] | None:
    for other in sorted(signature(proof.axioms).classes.intersection(unsatisfiable) - {name}):
        found = justify(proof.axioms, _goal(other), deadline)
        if found and len(found.axioms) < len(proof.axioms):
            return other, found
    return None


def _dependants(store: Store, unsatisfiable: frozenset[str]) -> dict[str, set[str]]:
    """For each unsatisfiable class, those that one axiom says cannot have an instance unless it has one."""
    dependants: dict[str, set[str]] = defaultdict(set)
    for axiom in store.terminology:
        if isinstance(axiom, SubClassOf):
            sides = [(axiom.sub, axiom.sup)]
        else:
            operands = axiom.operands if isinstance(axiom, EquivalentClasses) else ()
            sides = [(one, other) for one in operands for other in operands if one is not other]
        for sub, sup in sides:
            if isinstance(sub, Class) and sub.iri in unsatisfiable:
                for needed in unsatisfiable.intersection(_needed(sup)) - {sub.iri}:
                    dependants[needed].add(sub.iri)
    return dependants


def _needed(concept: Concept) -> Iterator[str]:
    if isinstance(concept, Class):
        yield concept.iri
    elif isinstance(concept, And):
        for operand in concept.operands:
            yield from _needed(operand)
    elif isinstance(concept, Some) or (isinstance(concept, AtLeast) and concept.count):
        yield from _needed(concept.filler)
