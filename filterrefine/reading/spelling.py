"""Noticing names that only look like those of RDF, RDFS, OWL or XML Schema."""

from __future__ import annotations

from collections.abc import Iterable

from filterrefine.reading.flaws import Flaw, Flaws
from filterrefine.reading.numbered import Statement
from filterrefine.reading.vocabulary import DEFINED, is_misspelt, shown, shown_triple
from filterrefine.terms import STANDARD_PREFIXES, Triple

_SCHEMES = tuple(f"{prefix}:" for prefix in STANDARD_PREFIXES)
_SUSPECT = ("http://www.w3.org/", *_SCHEMES)


class Spelling:
    """Reports each such name of one file once, with a statement that has it."""

    def __init__(self, file: str, flaws: Flaws) -> None:
        self._file, self._flaws = file, flaws
        self._seen: set[str] = set()

    def check(self, terms: Iterable[str], statements: Iterable[Statement]) -> None:
        """`terms` are the distinct terms of the statements. The names of graphs are left alone."""
        odd = {term for term in terms if term.startswith(_SUSPECT) and term not in self._seen and is_odd(term)}
        for s, p, o, *_ in statements if odd else ():
            for term in (s, p, o):
                if term in odd:
                    self.check_name(term, (s, p, o))

    def check_name(self, iri: str, triple: Triple) -> None:
        if iri in self._seen or not is_odd(iri):
            return
        self._seen.add(iri)
        place = f"in {shown_triple(triple)}"
        if iri.startswith(_SCHEMES):
            cause = f"<{iri}> is read as a whole IRI, not as a name with the prefix {iri.partition(':')[0]}:"
            self._flaws.note(Flaw.PREFIX_AS_SCHEME, f"{self._file}: {cause}, {place}")
        else:
            advice = f"; did you mean {shown(near)}?" if (near := _nearest(iri)) else ""
            self._flaws.note(Flaw.MADE_UP_NAME, f"{self._file}: there is no {shown(iri)}, {place}{advice}")


def is_odd(iri: str) -> bool:
    return iri.startswith(_SCHEMES) or is_misspelt(iri)


def _nearest(iri: str) -> str | None:
    """The namespace is as often wrong as the local name, so all of them are searched."""
    from difflib import get_close_matches

    namespace, _, local_name = iri.partition("#")
    # Of two with one local name, the last wins: that of the same namespace.
    ordered = sorted(DEFINED, key=lambda name: (name.startswith(namespace), name))
    defined = {name.partition("#")[2].lower(): name for name in ordered}
    return next((defined[near] for near in get_close_matches(local_name.lower(), defined, 1, 0.75)), None)
