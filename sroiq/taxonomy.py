"""The hierarchy of named classes."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from sroiq.axioms import Axiom
from sroiq.concepts import THING
from sroiq.deadline import NEVER, Deadline, OutOfTimeError
from sroiq.reasoner import Reasoner

# Under a time limit, a hard class waits until the others have had this many seconds each.
FIRST_PATIENCE = 1.0


class Taxonomy(NamedTuple):
    """The mappings have owl:Thing and each class that is known to be satisfiable."""

    equivalents: dict[str, frozenset[str]]  # the class itself included
    parents: dict[str, frozenset[str]]
    ancestors: dict[str, frozenset[str]]  # strictly above
    unsatisfiable: frozenset[str]
    undecided: frozenset[str]


def classify(
    reasoner: Reasoner, classes: Iterable[str], deadline: Deadline = NEVER, assertions: Iterable[Axiom] = ()
) -> Taxonomy:
    wanted = dict.fromkeys([THING.iri, *classes])
    tests = reasoner.class_tests(list(wanted), list(assertions))
    found: dict[str, set[str] | None] = {}
    for is_first in (deadline.remaining() is not None, False):
        for iri in wanted:
            if iri not in found and not deadline.passed():
                limit = Deadline(min(FIRST_PATIENCE, deadline.remaining() or 0)) if is_first else deadline
                with suppress(OutOfTimeError):
                    found[iri] = tests.above(iri, limit)
    above = {iri: frozenset(names & wanted.keys()) for iri, names in found.items() if names is not None}
    equivalents = {iri: frozenset(o for o in names if iri in above.get(o, ())) for iri, names in above.items()}
    ancestors = {iri: names - equivalents[iri] for iri, names in above.items()}
    parents = {iri: names.difference(*(ancestors.get(o, ()) for o in names)) for iri, names in ancestors.items()}
    return Taxonomy(equivalents, parents, ancestors, frozenset(found.keys() - above), frozenset(wanted.keys() - found))
