"""A reconstruction of the Athletics Event Ontology of the BOEMIE project.

It is not the original, of which no copy could be found. It was written to the figures that the filter-and-refine paper
gives for that ontology.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from filterrefine.errors import InputError
from filterrefine.evaluation.athletics.abox import LINK, assertions
from filterrefine.evaluation.athletics.tbox import NAMESPACE, terminology
from filterrefine.terms import RDF_TYPE, Triple, literal_term
from filterrefine.writing.documents import replaced
from filterrefine.writing.rdf import axiom_triples, write_triples
from sroiq.axioms import ClassAssertion, RoleAssertion
from sroiq.concepts import OWL, RDFS, Class, Literal

__all__ = ["NAMESPACE", "assertions", "terminology", "write"]

_DESCRIPTION = "A reconstruction of the BOEMIE Athletics Event Ontology from published figures; not the original."


def write(folder: str | os.PathLike[str], copies: int = 1) -> list[Path]:
    """Write the terminology as Turtle and the assertions as N-Triples, and return the two paths in that order."""
    data = map(_triple, assertions(copies))
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}") from None
    ontology = NAMESPACE.removesuffix("#")
    header = [
        (ontology, RDF_TYPE, OWL + "Ontology"),
        (ontology, RDFS + "comment", literal_term(Literal(_DESCRIPTION))),
        (LINK, RDF_TYPE, OWL + "ObjectProperty"),
    ]
    documents: list[tuple[str, str, Iterable[Triple]]] = [
        ("athletics-reconstruction.ttl", "turtle", chain(header, axiom_triples(terminology()))),
        (f"athletics-reconstruction-{copies}.nt", "ntriples", data),
    ]
    for name, syntax, triples in documents:
        with replaced(Path(folder, name)) as file:
            write_triples(triples, file, syntax, {"": NAMESPACE})
    return [Path(folder, name) for name, _, _ in documents]


def _triple(assertion: ClassAssertion | RoleAssertion) -> Triple:
    if isinstance(assertion, RoleAssertion):
        return assertion.subject, assertion.role, assertion.object
    assert isinstance(assertion.concept, Class)
    return assertion.individual, RDF_TYPE, assertion.concept.iri
