"""The texts that are mutated: the project's data files and the samples of its tests."""

from __future__ import annotations

import io
from collections.abc import Callable

from filterrefine import KnowledgeBase
from tests.filterrefine.reading import test_rdf_xml
from tests.filterrefine.reading.owl import test_obo
from tests.support.corpus import ROOT
from tests.support.reading import functional, rdf_xml
from tests.support.syntaxes import RICH_FUNCTIONAL, RICH_MANCHESTER, SMALL

# What the class expressions and the queries are asked of.
QUERIED = """
@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:A a owl:Class ; rdfs:label "a and b"@en ; rdfs:subClassOf [ owl:unionOf (:B :C) ] .
:r a owl:ObjectProperty . :d a owl:DatatypeProperty .
:x a :A ; :r :y ; :d 1, "one" . :y a :B ; :r :x ; :d 2.5, "2020-01-01T00:00:00Z"^^xsd:dateTime .
"""

_EXPRESSIONS = [
    "A or B and not C",
    "('a and b' or <http://example.org/B>) that r some (r only :C)",
    "inverse (r) max 2 A and r min 1 and r exactly 1 (not B)",
    "r Self or r value x or {x, :y}",
    'd some xsd:integer[>= 1, < "9"^^xsd:int] or d only (not string or {1, "a"@en})',
    'd value 1.5f or d value -3 or d max 1 xsd:string[pattern "o.*", maxLength 3] or d value true',
]

_QUERIES = [
    "PREFIX e: <http://example.org/> BASE <http://example.org/> SELECT DISTINCT ?x { ?x a e:A ; <r> [ :d ?v ], _:b }",
    "SELECT * { ?x :r ?y OPTIONAL { ?y :d ?v FILTER(?v > 1 && !BOUND(?z) || ?v IN (1, 2.5e0)) } MINUS { ?x a :B } }",
    "SELECT ?x (COUNT(DISTINCT ?v) AS ?n) (GROUP_CONCAT(?v; SEPARATOR=', ') AS ?all) { ?x :d ?v } GROUP BY ?x"
    " HAVING (MAX(?v) != 0) ORDER BY DESC(?n) ?x LIMIT 5 OFFSET 1",
    "SELECT ?y { { :x :r+/^:r? ?y } UNION { ?y (:r|!(:d|^a))* :x } FILTER NOT EXISTS { ?y :r (1 ?z) } }",
    "SELECT * { VALUES (?x ?v) { (:x 1) (UNDEF 'a'@en) } BIND(IF(?v < 2, -?v * 2 / 3, STR(?x)) AS ?w) } VALUES ?x {:x}",
    'ASK { ?x rdfs:label ?l FILTER(REGEX(?l, "^a\\\\s", "i") && LANGMATCHES(LANG(?l), """en""")) } # a comment',
    "SELECT (REPLACE(SUBSTR(STR(?v), 1, 2), '(.)', '$1') AS ?s) (xsd:integer(?v) AS ?i) (YEAR(?v) AS ?y) { ?x :d ?v }",
    "CONSTRUCT { ?y :s [ :t ?x ] } WHERE { { SELECT ?x (SUM(?v) AS ?y) { ?x :d ?v } GROUP BY ?x } }",
    "SELECT (ROUND(AVG(?v)) + CEIL(MIN(?v)) - ABS(FLOOR(1e0)) AS ?n) (SAMPLE(?x) AS ?s) (COUNT(*) AS ?c) { ?x :d ?v }",
    "SELECT * { ?x :d ?v BIND(CONCAT(UCASE(?v), MD5('a'), ENCODE_FOR_URI(STRAFTER(?v, 'o'))) AS ?t) } ORDER BY (?t)",
    "SELECT * { ?x :d ?v BIND(COALESCE(TIMEZONE(?v), IRI(?v), STRDT('1', DATATYPE(?v)), STRLANG(?v, 'en')) AS ?t) }",
    "SELECT REDUCED ?x { ?x :d ?v FILTER(isNUMERIC(?v) && ?v NOT IN (0, true) || sameTerm(BNODE(?v), STRLEN(?v))) }",
    "SELECT ?k { ?x ?p ?o FILTER EXISTS { ?o a ?c } } GROUP BY (xsd:decimal(?o) AS ?k) ORDER BY ASC(SUM(SECONDS(?o)))",
    "CONSTRUCT WHERE { ?x :d '1'^^xsd:integer }",
    "DESCRIBE :x ?c FROM :g FROM NAMED :h WHERE { GRAPH ?g { ?c rdfs:subClassOf $d } }",
    "SELECT ?x { ?x a [ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :B ] ; ?p ?o }",
]


def _data(name: str) -> str:
    return (ROOT / "data" / name).read_text(encoding="utf-8")


def _axioms() -> list[str]:
    """A document for every few lines of the sample that has every construct."""
    lines = RICH_FUNCTIONAL.replace("(:T\n ", "(:T").replace(")))\n  Head", "))) Head").splitlines()[2:-1]
    return [functional("\n".join(lines[start : start + 4])) for start in range(0, len(lines), 4)]


def _owl_xml() -> list[str]:
    import pyhornedowl

    prefixes = RICH_FUNCTIONAL.partition("\n")[0]
    texts = (pyhornedowl.open_ontology_from_string(prefixes + one, "ofn").save_to_string("owx") for one in _axioms())
    return [SMALL["OWL/XML"], *texts]


def _rdf_xml() -> list[str]:
    with KnowledgeBase.open() as kb:
        kb.load(ROOT / "data" / "teachers.ofn", ROOT / "data" / "rules.omn")
        kb.export(exported := io.BytesIO(), format="rdfxml")
    described = (rdf_xml(f'<A rdf:about="a">{one}</A>') for one in test_rdf_xml.PROPERTIES)
    declared = (
        f'<?xml version="1.0" encoding="{name}"?>\n<!-- a comment -->' for name in ("latin-1", "unicode_escape")
    )
    markup = '<A><p rdf:parseType="Literal"><b xmlns:n="n:" n:a="1"><n:c xmlns:n="m:"/>d</b></p></A>'
    whole = [SMALL["RDF/XML"], SMALL["RDF/XML with entities"], exported.getvalue().decode(), rdf_xml(markup)]
    return [*whole * 2, *(start + SMALL["RDF/XML"] for start in declared), *described]


SEEDS: dict[str, Callable[[], list[str]]] = {
    "functional": lambda: [RICH_FUNCTIONAL, SMALL["functional"], _data("teachers.ofn"), *_axioms()],
    "OWL/XML": _owl_xml,
    "Manchester": lambda: [RICH_MANCHESTER, SMALL["Manchester"], _data("rules.omn")],
    "RDF/XML": _rdf_xml,
    "OBO": lambda: [*[test_obo.PLANTS] * 20, *(test_obo.HEADER + body for body in test_obo.LOGIC)],
    "class expressions": lambda: _EXPRESSIONS,
    "SPARQL": lambda: _QUERIES,
}
