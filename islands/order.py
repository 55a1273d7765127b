"""One order for assertions, so that equal islands compare equal."""

from __future__ import annotations

from collections.abc import Iterable

from sroiq.axioms import (
    Assertion,
    ClassAssertion,
    DataAssertion,
    DifferentIndividuals,
    NegativeDataAssertion,
    NegativeRoleAssertion,
    RoleAssertion,
    SameIndividuals,
)
from sroiq.concepts import Class


def in_order(assertions: Iterable[Assertion]) -> tuple[Assertion, ...]:
    return tuple(sorted(set(assertions), key=_key))


def _key(assertion: Assertion) -> tuple[str, int, str, str]:
    if isinstance(assertion, RoleAssertion):
        return assertion.subject, 1, assertion.role, assertion.object
    if isinstance(assertion, ClassAssertion) and isinstance(assertion.concept, Class):
        return assertion.individual, 0, assertion.concept.iri, ""
    return next(iter(individuals_of(assertion)), ""), 2, repr(assertion), ""


def individuals_of(assertion: Assertion) -> tuple[str, ...]:
    """Its subject, object or listed members."""
    match assertion:
        case ClassAssertion(_, individual) | DataAssertion(_, individual, _) | NegativeDataAssertion(_, individual, _):
            return (individual,)
        case RoleAssertion(_, subject, other) | NegativeRoleAssertion(_, subject, other):
            return subject, other
        case SameIndividuals(individuals) | DifferentIndividuals(individuals):
            return individuals
