"""The SPARQL 1.1 Service Description of the endpoint."""

from __future__ import annotations

from filterrefine.context import CallContext
from filterrefine.results import Triples
from filterrefine.terms import RDF_TYPE

SD = "http://www.w3.org/ns/sparql-service-description#"
FORMATS = "http://www.w3.org/ns/formats/"

_RESULT_FORMATS = (
    "SPARQL_Results_JSON", "SPARQL_Results_XML", "SPARQL_Results_CSV", "SPARQL_Results_TSV",
    "Turtle", "N-Triples", "RDF_XML", "JSON-LD",
)  # fmt: skip


def service_description(endpoint: str) -> Triples:
    facts = [
        (RDF_TYPE, SD + "Service"),
        (SD + "endpoint", endpoint),
        (SD + "supportedLanguage", SD + "SPARQL11Query"),
        *((SD + "resultFormat", FORMATS + name) for name in _RESULT_FORMATS),
        (SD + "feature", SD + "UnionDefaultGraph"),
        (SD + "defaultEntailmentRegime", "http://www.w3.org/ns/entailment/OWL-Direct"),
        (SD + "defaultSupportedEntailmentProfile", "http://www.w3.org/ns/owl-profile/DL"),
    ]
    return Triples([("_:service", *fact) for fact in facts], CallContext(), {"sd": SD, "formats": FORMATS})
