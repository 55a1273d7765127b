"""From the stored statements to the schema and its normal form."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

from filterrefine.reading.hierarchy import identifying_properties, membership_properties, structural_types
from filterrefine.reading.imports import missing_imports
from filterrefine.reading.mapping import Usage, read_schema
from filterrefine.reading.vocabulary import (
    BUILTIN_ANNOTATIONS,
    STRUCTURAL_PREDICATES,
    STRUCTURAL_TYPES,
    is_builtin,
    names,
)
from filterrefine.store.sql import id_list
from filterrefine.store.store import Store
from filterrefine.store.vocabulary import DIFFERENT_FROM, SAME_AS
from filterrefine.terms import RDF_TYPE, Triple, is_blank, is_literal
from sroiq.concepts import OWL
from sroiq.definitions import split_definitions

if TYPE_CHECKING:
    from sroiq.normal.draft import Meaning

# The mapping names a literal value of these as unsupported.
_CHECKED = (RDF_TYPE, SAME_AS, DIFFERENT_FROM)
_REIFYING = names(OWL, "annotatedSource annotatedProperty annotatedTarget")
_HASHED_AT_ONCE = 5_000
_VALUES = "SELECT DISTINCT o FROM triple WHERE p IN {} AND o > 0"
# A typed literal may equal one that is spelled otherwise.
_SHARED_BY_BLANK = """
    o < 0 AND (SELECT text FROM term WHERE id = s) GLOB '_:*' AND (
        EXISTS (SELECT 1 FROM triple t WHERE t.p IN {0} AND t.o = triple.o AND t.s != triple.s)
        OR EXISTS (SELECT 1 FROM triple t CROSS JOIN term v WHERE t.p IN {0} AND v.id = t.o AND v.text GLOB '"*>')
    )
"""


class Compiler:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._texts: dict[int, str] = {}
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
        # Annotated axioms are often most of a terminology's triples, and each is also stated plainly.
        reifying = id_list(store.term_ids(_REIFYING).values())
        self._reified = store.scalar(f"SELECT count(*) FROM triple WHERE p IN {reifying}")
        structural = [*self._read(f"{self._by_predicate} AND p NOT IN {reifying}"), *self._read(self._by_type)]
        memberships = id_list(store.term_ids(membership_properties(structural)).values())
        values = {store.term(term): term for (term,) in store.execute(_VALUES.format(memberships))}
        if further := [values[text] for text in structural_types(values, structural)]:
            typed = self._read(f"p IN {memberships} AND o IN {id_list(further)}")
            structural += [(subject, RDF_TYPE, type_) for subject, _, type_ in typed]
        structural.sort()
        self._structural = structural
        self._identifying = set(store.term_ids(identifying_properties(structural)).values())
        self._classes = sorted(
            text
            for text in {*self._types.values(), *values}
            if not (is_blank(text) or is_literal(text) or is_builtin(text))
        )
        # A first label must not change the digest, unless an axiom could be about labels.
        mentioned = BUILTIN_ANNOTATIONS.intersection(chain.from_iterable(structural))
        self._usage = {
            text: usage
            for term, text in sorted(self._predicates.items())
            if text in _CHECKED or text in mentioned or not is_builtin(text)
            if (usage := self._usage_of(term)).literals or text not in _CHECKED
        }

    @cached_property
    def digest(self) -> str:
        """Changes whenever the schema could."""
        seen = self._classes, sorted(self._usage.items()), self._reified
        digest = hashlib.blake2b(json.dumps(seen).encode(), digest_size=16)
        for start in range(0, len(self._structural), _HASHED_AT_ONCE):
            terms = chain.from_iterable(self._structural[start : start + _HASHED_AT_ONCE])
            # No term has a line break in it.
            digest.update("\n".join([*terms, ""]).encode(errors="surrogatepass"))
        return digest.hexdigest()

    def compile(self, meanings: dict[int, Meaning] | None = None) -> dict[str, Any]:
        """The entries of the table `meta` that hold the terminology. This uses the compiler up, to free its memory."""
        deadline, digest = self._store.deadline, self.digest
        schema = read_schema(self._structural, self._classes, self._usage, deadline)
        del self._structural, self._texts
        deadline.check()
        axioms, deferred = split_definitions(schema.axioms)
        core = schema.compiled(axioms, deadline, meanings)
        is_split = tuple(axioms) != schema.axioms
        return {"schema": schema, "core": core, "deferred": deferred, "is split": is_split, "digest": digest}

    def _read(self, condition: str) -> Iterator[Triple]:
        """Each term is fetched once, and its triples share the one string."""
        execute, texts = self._store.execute, self._texts
        ids = list(chain.from_iterable(execute(f"SELECT s, p, o FROM triple WHERE {condition}")))
        new = json.dumps(sorted(set(ids).difference(texts)))
        texts.update(
            execute("SELECT term.id, text FROM json_each(?) j CROSS JOIN term WHERE term.id = j.value", (new,))
        )
        terms = map(texts.__getitem__, ids)
        return zip(terms, terms, terms, strict=True)

    def _usage_of(self, predicate: int) -> Usage:
        def exists(condition: str) -> bool:
            return bool(self._store.scalar(f"SELECT 1 FROM triple WHERE p = ? AND {condition} LIMIT 1", predicate))

        declared = self._store.scalar(f"SELECT 1 FROM triple WHERE {self._by_type} AND s = ?", predicate)
        if is_builtin(self._predicates[predicate]):
            return Usage(exists("o < 0"), self._predicates[predicate] in _CHECKED or exists("o > 0"), False)
        is_shared = predicate in self._identifying and exists(_SHARED_BY_BLANK.format(id_list(self._identifying)))
        return Usage(exists("o < 0"), exists("o > 0"), not declared and exists(f"s IN ({self._entities})"), is_shared)


def distinct(store: Store, column: str, condition: str = "1") -> Iterator[int]:
    """The values of an indexed column of `triple`, found by skipping from one to the next."""
    last = -(1 << 62)
    while (
        last := store.scalar(f"SELECT min({column}) FROM triple WHERE {condition} AND {column} > ?", last)
    ) is not None:
        yield last


def caveats(store: Store) -> list[str]:
    known = {iri for (iri,) in store.execute("SELECT iri FROM document")}
    return [f"the import <{iri}> is missing" for iri in sorted(missing_imports(store.schema.imports, known))]
