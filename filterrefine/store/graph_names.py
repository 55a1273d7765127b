"""The name of a graph, as a user gives it to a load or a removal."""

from __future__ import annotations

from collections.abc import Sequence

from filterrefine.errors import InputError
from filterrefine.reading.documents import Document
from filterrefine.reading.iris import is_absolute, mended
from filterrefine.reading.sources import Source
from filterrefine.store.store import Store
from filterrefine.terms import STANDARD_PREFIXES, is_blank

# The usual schemes of IRIs that look like prefixed names.
_SCHEMES = ("urn", "tag", "file", "mailto", "did", "doi")
_HEADER_TRIPLES = 100


def graph_name(store: Store, text: str, sources: Sequence[Source], warnings: list[str]) -> str:
    """The term for an IRI, perhaps in angle brackets, or for a name with a prefix of the store or of the sources.

    Without sources it may also be the label of a blank node that names a graph of the store.
    """
    if not isinstance(text, str):
        raise InputError(f"the name of a graph must be a string, not {type(text).__name__}")
    name = str(text)  # an rdflib term does not equal its text
    if not name.isprintable():
        raise InputError(f"the graph name {name!a} has characters that an IRI cannot have")
    if _names_graph(store, name) and not (is_blank(name) and sources):
        return name
    prefix, colon, local = name.partition(":")
    if name.startswith("<") and name.endswith(">"):
        name = name[1:-1]
    elif colon and not local.startswith("//") and prefix.lower() not in _SCHEMES:
        if namespace := _namespace(store, prefix, sources):
            name = namespace + local
        elif is_absolute(name):
            warnings.append(f"the prefix {prefix}: is not declared, so the graph's IRI is <{name}>")
    if not is_absolute(name):
        raise InputError(
            f"the graph name {str(text)!r} is neither an absolute IRI, such as http://example.org/g or urn:g, nor a"
            " name with a declared prefix"
        )
    if mended(name) != name:
        raise InputError(f"the graph name {str(text)!r} has characters that an IRI cannot have; try <{mended(name)}>")
    return name


def _names_graph(store: Store, term: str) -> bool:
    return bool(store.scalar("SELECT 1 FROM term CROSS JOIN named_graph USING (id) WHERE text = ?", term))


def _namespace(store: Store, prefix: str, sources: Sequence[Source]) -> str | None:
    """The first declaration counts, as it will in the store."""
    if namespace := store.scalar("SELECT iri FROM prefix WHERE name = ?", prefix):
        return str(namespace)
    for document in map(Document, sources):
        document.read_header(_HEADER_TRIPLES)
        if namespace := document.prefixes.get(prefix):
            return namespace
    return STANDARD_PREFIXES.get(prefix)
