"""The names and labels that match what the user has typed so far."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from filterrefine.server.page.call import PageCall
from filterrefine.server.page.terms import Json
from filterrefine.store.labels import LABEL_PROPERTIES
from filterrefine.store.names import local_name
from filterrefine.terms import RDF_TYPE, is_blank, term_literal
from sroiq.clauses import INTERNAL
from sroiq.concepts import NOTHING, RDFS, THING, XSD

SHOWN = 10
# Of each of the two searches for individuals, which stop there so that a short text stays quick in a large store.
SCANNED = 1_000
LONGEST_TEXT = 300

_DATATYPES = [XSD + name for name in ("string", "integer", "decimal", "double", "boolean", "date", "dateTime")]
_PREDICATES = [RDF_TYPE, *LABEL_PROPERTIES[:1], *(RDFS + name for name in ("comment", "subClassOf", "subPropertyOf"))]
_BY_IRI = r"SELECT text FROM term WHERE id > 0 AND text LIKE ? ESCAPE '\' LIMIT ?"
_BY_LABEL = r"""
    SELECT s.text, o.text
    FROM term p CROSS JOIN triple t CROSS JOIN term o CROSS JOIN term s
    WHERE p.text IN (?, ?) AND t.p = p.id AND t.o < 0 AND o.id = t.o AND o.text LIKE ? ESCAPE '\' AND s.id = t.s
    LIMIT ?
"""


class _Entry(NamedTuple):
    iri: str
    spellings: tuple[str, ...]  # casefolded


def names(call: PageCall) -> Json:
    """`syntax` says how a match is to be written: manchester, sparql, or not at all."""
    typed, syntax = call.text("text")[:LONGEST_TEXT].strip().lstrip("<':").rstrip(">'"), call.text("syntax")
    folded = typed.casefold()
    ranks: dict[str, tuple[int, bool, int]] = {}
    for is_individual, entries in enumerate([_schema_entries(call, syntax == "manchester"), _individuals(call, typed)]):
        for iri, spellings in entries:
            fits = [(_fit(folded, one), bool(is_individual), len(one)) for one in spellings if folded in one]
            if ":" in typed and iri.startswith(typed):
                fits.append((int(iri != typed), bool(is_individual), len(iri)))
            if fits:
                ranks[iri] = min(*fits, ranks.get(iri, fits[0]))
    best = heapq.nsmallest(SHOWN, ranks, key=lambda iri: (ranks[iri], iri))
    write = {"manchester": call.kb.backend.names.short, "sparql": call.terms.in_sparql}.get(syntax)
    return {"matches": [{"term": call.terms.describe(iri), "text": write and write(iri)} for iri in best]}


def _fit(typed: str, spelling: str) -> int:
    """The whole of it, its start, the start of a word, or somewhere."""
    return 0 if spelling == typed else 1 if spelling.startswith(typed) else 2 if f" {typed}" in spelling else 3


def _entry(call: PageCall, iri: str, label: str | None) -> _Entry:
    spellings = (local_name(iri), label, call.terms.prefixed(iri))
    return _Entry(iri, tuple(one.casefold() for one in spellings if one))


def _schema_entries(call: PageCall, is_logical: bool) -> list[_Entry]:
    """A class expression has no use for annotation properties and the predicates of RDF."""
    schema = call.store.schema

    def entries(*iris: str) -> list[_Entry]:
        return [_entry(call, iri, call.terms.label(iri)) for iri in iris]

    def both() -> tuple[list[_Entry], list[_Entry]]:
        logical = (*schema.classes, *schema.object_properties, *schema.data_properties, *schema.datatypes)
        return entries(*logical, THING.iri, NOTHING.iri, *_DATATYPES), entries(
            *schema.annotation_properties, *_PREDICATES
        )

    logical, others = call.index(("names", call.language), both)
    return logical if is_logical else logical + others


def _individuals(call: PageCall, typed: str) -> Iterator[_Entry]:
    if not typed:
        return
    store, in_iri = call.store, _literally(typed if "/" in typed else local_name(typed))
    # A namespace that has the text would use up the limit, so the names that end in it are sought first.
    found: list[tuple[str, str | None]] = [
        (iri, None)
        for pattern in (f"%{in_iri}", f"%{in_iri}%")
        for (iri,) in store.execute(_BY_IRI, (pattern, SCANNED))
    ]
    labelled = store.execute(_BY_LABEL, (*LABEL_PROPERTIES, f"%{_literally(typed)}%", SCANNED))
    found += [(iri, term_literal(label).lexical) for iri, label in labelled]
    for iri, label in found:
        if not (is_blank(iri) or iri.startswith(INTERNAL)) and store.is_individual(iri):
            yield _entry(call, iri, label)


def _literally(text: str) -> str:
    """As a part of a LIKE pattern."""
    return text.replace("\\", "\\\\").replace("%", "\\%").replace("_", "\\_")
