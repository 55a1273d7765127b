"""Rewriting a class expression for some individuals, so that its clauses reach only those around them.

Each filler says how it is reached from the individuals, as in the magic sets of datalog. For s alone,
`takes min 2 Course` becomes `{s} and (takes min 2 (Course and (inverse takes some {s})))`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from sroiq.concepts import All, And, AtLeast, AtMost, Concept, DataAtLeast, Not, OneOf, Or, Some
from sroiq.normal.structure import is_negative
from sroiq.walk import nnf


def anchored(concept: Concept, individuals: Iterable[str]) -> Concept:
    """Its instances are those of the individuals that are instances of the concept."""
    return _within(nnf(concept), OneOf(tuple(individuals)))


def _within(concept: Concept, origin: Concept) -> Concept:
    """Equivalent to the intersection of the two."""
    return And((origin, _given(concept, origin)))


def _given(concept: Concept, origin: Concept) -> Concept:
    """Has the same instances as the concept among those of `origin`."""
    match concept:
        case And(operands):
            return And(tuple(_given(operand, origin) for operand in operands))
        case Or(operands):
            return Or(tuple(_within(operand, origin) for operand in operands))
        case Some(role, filler):
            return Some(role, _within(filler, Some(role.inverse(), origin)))
        case All(role, filler):
            return All(role, _given(filler, Some(role.inverse(), origin)))
        case AtMost(count, role, filler):
            return AtMost(count, role, Not(_given(nnf(filler, True), Some(role.inverse(), origin))))
        case AtLeast(count, role, filler):
            counting = AtLeast(count, role, _within(filler, Some(role.inverse(), origin)))
            return counting if is_negative(nnf(filler, True)) else _as_union(counting)
        case DataAtLeast():
            return _as_union(concept)
    return concept


def _as_union(counting: AtLeast | DataAtLeast) -> Concept:
    """By itself, this count would get a clause that marks everyone who has the property."""
    return Or((counting, replace(counting, count=counting.count + 1)))
