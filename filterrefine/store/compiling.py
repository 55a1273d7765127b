"""From the stored statements to the schema and its normal form."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator

from sroiq.normal import normalize

from filterrefine.reading.imports import ALWAYS_RESOLVED
from filterrefine.reading.mapping import Usage, read_schema
from filterrefine.reading.vocabulary import STRUCTURAL_PREDICATES, STRUCTURAL_TYPES, is_builtin
from filterrefine.schema import Schema
from filterrefine.store.sql import id_list
from filterrefine.store.store import Store
from filterrefine.terms import RDF_TYPE, Triple, is_blank, is_literal
from sroiq.clauses import NormalForm


class Compiler:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._type = store.term_id(RDF_TYPE)
        self._predicates = {term: store.term(term) for term in distinct(store, "p")}
        self._types = {term: store.term(term) for term in distinct(store, "o", f"p = {self._type}")}
        predicates = [term for term, text in self._predicates.items() if text in STRUCTURAL_PREDICATES]
        types = [term for term, text in self._types.items() if text in STRUCTURAL_TYPES or is_blank(text)]
        self._by_predicate = f"p IN {id_list(set(predicates) - {self._type})}"
        self._by_type = f"p = {self._type} AND o IN {id_list(types)}"
        entity_types = [term for term in types if not is_blank(self._types[term])]
        self._entities = (
            f"SELECT s FROM triple WHERE {self._by_predicate} UNION"
            f" SELECT s FROM triple WHERE p = {self._type} AND o IN {id_list(entity_types)}"
        )
        self._classes = sorted(
            text for text in self._types.values() if not (is_blank(text) or is_literal(text) or is_builtin(text))
        )
        self._usage = {
            text: self._usage_of(term) for term, text in sorted(self._predicates.items()) if not is_builtin(text)
        }
        self._structural = sorted(self._read_structural())

    def digest(self) -> str:
        """Changes whenever the schema could."""
        seen = (self._structural, self._classes, sorted(self._usage.items()))
        return hashlib.blake2b(json.dumps(seen).encode(), digest_size=16).hexdigest()

    def compile(self) -> tuple[Schema, NormalForm]:
        schema = read_schema(self._structural, self._classes, self._usage)
        form = normalize(
            schema.axioms,
            classes=sorted(schema.classes),
            roles=sorted(schema.object_properties),
            properties=sorted(schema.data_properties),
        )
        return schema, form

    def _read_structural(self) -> Iterator[Triple]:
        for condition in (self._by_predicate, self._by_type):
            yield from self._store.connection.execute(
                f"SELECT s.text, p.text, o.text FROM (SELECT * FROM triple WHERE {condition}) t CROSS JOIN term s"
                " CROSS JOIN term p CROSS JOIN term o WHERE s.id = t.s AND p.id = t.p AND o.id = t.o"
            )

    def _usage_of(self, predicate: int) -> Usage:
        def exists(condition: str) -> bool:
            return bool(self._store.scalar(f"SELECT 1 FROM triple WHERE p = ? AND {condition} LIMIT 1", predicate))

        declared = self._store.scalar(f"SELECT 1 FROM triple WHERE {self._by_type} AND s = ?", predicate)
        return Usage(exists("o < 0"), exists("o > 0"), not declared and exists(f"s IN ({self._entities})"))


def distinct(store: Store, column: str, condition: str = "1") -> Iterator[int]:
    """The values of an indexed column of `triple`, found by skipping from one to the next."""
    last = -(1 << 62)
    while (
        last := store.scalar(f"SELECT min({column}) FROM triple WHERE {condition} AND {column} > ?", last)
    ) is not None:
        yield last


def caveats(store: Store) -> list[str]:
    known = {iri for (iri,) in store.connection.execute("SELECT iri FROM document")} | store.schema.ontologies
    found = [f"the import <{iri}> is missing" for iri in sorted(missing_imports(store.schema.imports, known))]
    found += [f"not supported: {sentence}" for sentence in store.schema.unsupported]
    if store.form.unsupported:
        from filterrefine.writing.manchester import render

        found += [f"not supported: {render(axiom)} ({reason})" for axiom, reason in store.form.unsupported]
    return found


def missing_imports(imports: frozenset[str] | set[str], known: set[str]) -> set[str]:
    """People write the same ontology IRI with and without a final # or /."""
    resolved = {iri.rstrip("#/") for iri in (*known, *ALWAYS_RESOLVED)}
    return {iri for iri in imports if iri.rstrip("#/") not in resolved}
