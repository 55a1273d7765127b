"""Queries as users of rdflib hold them: prepared ones, with initial bindings and namespaces."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from filterrefine.context import CallContext
from filterrefine.errors import InputError
from filterrefine.query.evaluate import run_sparql
from filterrefine.results import Answer, Rows, Triples

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine


def run_prepared(
    engine: Engine,
    query: object,
    context: CallContext,
    bindings: Mapping[str, Any],
    namespaces: Mapping[str, Any],
    base: str | None = None,
) -> Rows | Answer | Triples:
    """A prepared query is read again from its text."""
    if not isinstance(query, str):
        if not hasattr(query, "_original_args"):
            raise InputError(f"a query must be text or come from rdflib's prepareQuery, not {type(query).__name__}")
        query, prepared, base = query._original_args
        namespaces = {**namespaces, **(prepared or {})}
    prefixes = {prefix: str(namespace) for prefix, namespace in namespaces.items()}
    terms = {str(name).lstrip("?$"): _term(name, value) for name, value in bindings.items() if value is not None}
    return run_sparql(engine, str(query), context, prefixes=prefixes, bindings=terms, base=base)


def _term(name: str, value: object) -> str:
    """From a term of rdflib, an entity of owlready2, or a Python value that is taken for a literal."""
    from rdflib.term import BNode, Literal, Node, URIRef

    from filterrefine.results.nodes import to_term

    if not isinstance(value, Node):
        iri, language = getattr(value, "iri", None), getattr(value, "lang", None)
        literal = Literal(value, lang=language or None)
        if isinstance(iri, str):
            value = URIRef(iri)
        elif isinstance(value, str) or literal.datatype:
            value = literal
    if not isinstance(value, BNode | Literal | URIRef):
        raise InputError(f"?{str(name).lstrip('?$')} cannot be bound to a {type(value).__name__}; give an RDF term")
    return to_term(value)
