"""Terms and axioms as the page gets them: data that it puts into text nodes, never markup."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from filterrefine.results.formats import n_triples
from filterrefine.store.labels import Labels
from filterrefine.store.names import local_name
from filterrefine.store.store import Store
from filterrefine.terms import OBO, STANDARD_PREFIXES, is_blank, is_literal, shortener, term_literal
from filterrefine.writing.manchester import render
from sroiq.axioms import Axiom
from sroiq.concepts import NOTHING, THING, XSD, Concept

Json = dict[str, Any]
# Manchester syntax in pieces: plain text, and described terms.
Phrase = list[str | Json]

LONGEST_LITERAL, LONGEST_LABEL = 5_000, 200  # characters that are shown

_PREFIX = re.compile(r"([A-Za-z][\w-]*)?")
_OBO_IDENTIFIER = re.compile(re.escape(OBO) + r"([A-Za-z]+)_([0-9]+)")
# `render` escapes this character in literals, so it can mark the places of names.
_MARKED = re.compile("\0([0-9]+)\0")


def exact_text(item: Axiom | Concept) -> str:
    """Manchester syntax that means the same whatever the prefixes and labels are."""
    return render(item, n_triples)


class Terms:
    """Describes the terms of one state of the store, with labels in the wanted languages."""

    def __init__(self, store: Store, language: str | None) -> None:
        self._store, self._schema, self._labels = store, store.schema, Labels(store, language)
        self._prefixes = {**store.prefixes, **STANDARD_PREFIXES}
        usable = [(name, iri) for name, iri in self._prefixes.items() if iri and _PREFIX.fullmatch(name)]
        self._shortened = shortener(usable)
        self.describe = cache(self._describe)

    def kinds(self, term: str) -> list[str]:
        """One IRI can name several things."""
        schema = self._schema
        tests = {
            "class": term in schema.classes or term in (THING.iri, NOTHING.iri),
            "property": self.is_property(term) or term in schema.annotation_properties,
            "datatype": term in schema.datatypes or term.startswith(XSD),
            "individual": self._store.is_individual(term),
        }
        return [kind for kind, holds in tests.items() if holds] or ["resource"]

    def is_property(self, iri: str) -> bool:
        """Whether it is an object or a data property."""
        return iri in self._schema.object_properties or iri in self._schema.data_properties

    def label(self, term: str) -> str | None:
        label = self._labels.of(term)
        return label and _clipped(label, LONGEST_LABEL)

    def prefixed(self, iri: str) -> str | None:
        """A prefixed name that SPARQL takes without a declaration."""
        if (match := _OBO_IDENTIFIER.fullmatch(iri)) and match[1] not in self._prefixes:
            return f"{match[1]}:{match[2]}"
        return self._shortened(iri)

    def in_sparql(self, iri: str) -> str:
        return self.prefixed(iri) or n_triples(iri)

    def name(self, term: str, kind: str) -> str:
        """An individual without a prefix keeps its IRI, since local names repeat too often in data."""
        if prefixed := self.prefixed(term):
            return prefixed.removeprefix(":")
        return term if is_blank(term) or kind in ("individual", "resource") else local_name(term) or term

    def sort_key(self, iri: str) -> tuple[str, str]:
        return (self.label(iri) or local_name(iri)).casefold(), iri

    def phrase(self, item: Axiom | Concept) -> Phrase:
        names: list[str] = []

        def mark(iri: str) -> str:
            names.append(iri)
            return f"\0{len(names) - 1}\0"

        pieces = enumerate(_MARKED.split(render(item, mark)))
        return [self.describe(names[int(piece)]) if place % 2 else piece for place, piece in pieces if piece]

    def _describe(self, term: str) -> Json:
        if not is_literal(term):
            kind = self.kinds(term)[0]
            return {"kind": kind, "id": term, "name": self.name(term, kind), "label": self.label(term)}
        literal = term_literal(term)
        is_text = literal.language or literal.datatype == XSD + "string"
        return {
            "kind": "literal",
            "text": _clipped(literal.lexical, LONGEST_LITERAL),
            "language": literal.language,
            "datatype": None if is_text else self.name(literal.datatype, "datatype"),
        }


def _clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[:length] + "…"
