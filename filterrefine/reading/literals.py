"""Checking the literals of a document."""

from __future__ import annotations

from functools import lru_cache

from filterrefine.reading.flaws import Flaw, Flaws
from filterrefine.reading.iris import is_absolute, mended, resolved
from filterrefine.reading.plain_literals import is_plainly_valid
from filterrefine.reading.spelling import Spelling, is_odd
from filterrefine.reading.vocabulary import shown_triple
from filterrefine.terms import Triple, term_literal
from sroiq.concepts import OWL

# The target of an annotated axiom repeats a statement that is checked on its own.
_UNCHECKED = OWL + "annotatedTarget"


def check_literals(triples: list[Triple], name: str, base: str, flaws: Flaws, spelling: Spelling) -> None:
    """Notes ill-typed literals, and mends the IRIs of datatypes in place."""
    for index, (subject, predicate, object_) in enumerate(triples):
        if object_[-1] != ">" or object_[0] != '"' or is_plainly_valid(object_):
            continue
        body, separator, datatype = object_[:-1].rpartition('"^^<')
        if (whole := _resolved(datatype, base)) != datatype:
            object_ = f"{body}{separator}{whole}>"
            triples[index] = subject, predicate, object_
        spelling.check_name(whole, triples[index])
        if predicate != _UNCHECKED and (problem := _problem(object_)):
            flaws.note(Flaw.ILL_TYPED, f"{name}: ill-typed literal in {shown_triple(triples[index])}: {problem}")


def needs_check(term: str) -> bool:
    """Whether `check_literals` could have anything to do for a typed literal."""
    if is_plainly_valid(term):
        return False
    return not _is_ordinary(term[:-1].rpartition('"^^<')[2]) or _problem(term) is not None


@lru_cache(256)
def _is_ordinary(datatype: str) -> bool:
    return is_absolute(datatype) and mended(datatype) == datatype and not is_odd(datatype)


_resolved = lru_cache(256)(resolved)


@lru_cache(4096)
def _problem(term: str) -> str | None:
    from sroiq.datatypes import IllTypedError, value_of

    try:
        value_of(term_literal(term))
    except IllTypedError as error:
        return str(error)
    return None
