"""An rdflib graph as N-Triples, and a dataset as N-Quads."""

from __future__ import annotations

from collections.abc import Iterator

import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

from filterrefine.errors import InputError
from filterrefine.reading.iris import mended
from filterrefine.terms import literal_term
from sroiq.concepts import XSD, Literal

NAME = "<rdflib graph>"


def prefixes_of(graph: rdflib.Graph) -> list[tuple[str, str]]:
    # rdflib binds dozens of prefixes in every graph, which would shadow those of other files.
    stock = set(rdflib.Graph().namespaces())
    predicates = {str(predicate) for _, predicate, *_ in _statements(graph)}
    return [
        (prefix, str(namespace))
        for prefix, namespace in graph.namespaces()
        if (prefix, namespace) not in stock or any(iri.startswith(str(namespace)) for iri in predicates)
    ]


def nquads_of(graph: rdflib.Graph) -> Iterator[bytes]:
    return (f"{' '.join(map(_text, one))} .\n".encode(errors="surrogatepass") for one in _statements(graph))


def _statements(graph: rdflib.Graph) -> Iterator[tuple[object, ...]]:
    if not isinstance(graph, rdflib.ConjunctiveGraph):
        yield from graph.triples((None, None, None))
        return
    default = graph.default_graph if hasattr(graph, "default_graph") else graph.default_context
    for part in list(graph.store.contexts()):
        name = part.identifier if isinstance(part, rdflib.Graph) else part
        ending = () if name in (default.identifier, DATASET_DEFAULT_GRAPH_ID) else (name,)
        yield from (triple + ending for triple in graph.get_context(name).triples((None, None, None)))


def _text(node: object) -> str:
    if isinstance(node, rdflib.URIRef):
        return f"<{mended(str(node))}>"
    if isinstance(node, rdflib.BNode):
        return "_:b" + str(node).encode().hex()
    if isinstance(node, rdflib.Literal):
        return literal_term(Literal(str(node), mended(str(node.datatype or XSD + "string")), node.language or ""))
    raise InputError(f"{NAME}: {node!r} is not an IRI, a blank node or a literal")
