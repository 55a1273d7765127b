"""Graph results as RDF documents."""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Mapping
from typing import IO, TextIO, cast

import pyoxigraph as ox

from filterrefine.errors import InputError
from filterrefine.terms import Triple, is_blank, is_literal, term_literal

_FORMATS = {
    "turtle": ox.RdfFormat.TURTLE,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "rdfxml": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
}


class _Decoding:
    """Lets a writer of UTF-8 bytes write to a text stream."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._decode = codecs.getincrementaldecoder("utf-8")().decode

    def write(self, data: bytes) -> int:
        self._stream.write(self._decode(data))
        return len(data)

    def flush(self) -> None:
        self._stream.flush()


def write_graph(triples: Iterable[Triple], stream: TextIO, format: str, prefixes: Mapping[str, str]) -> None:
    statements = (ox.Triple(_resource(s), ox.NamedNode(p), _object(o)) for s, p, o in triples)
    try:
        ox.serialize(statements, cast("IO[bytes]", _Decoding(stream)), _FORMATS[format], prefixes=dict(prefixes))
    except ValueError as error:
        raise InputError(f"the result cannot be written as {format}: {error}") from None


def _resource(term: str) -> ox.NamedNode | ox.BlankNode:
    return ox.BlankNode(term[2:]) if is_blank(term) else ox.NamedNode(term)


def _object(term: str) -> ox.NamedNode | ox.BlankNode | ox.Literal:
    if not is_literal(term):
        return _resource(term)
    literal = term_literal(term)
    if literal.language:
        return ox.Literal(literal.lexical, language=literal.language)
    return ox.Literal(literal.lexical, datatype=ox.NamedNode(literal.datatype))
