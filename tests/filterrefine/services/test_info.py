import json

import pytest

from filterrefine import KnowledgeBase
from filterrefine.services.expressivity import expressivity
from tests.support.notation import axioms_of
from tests.support.stores import open_kb, open_turtle, write_turtle

EX = "http://example.org/"
TEXT = """
:o a owl:Ontology ; owl:versionIRI :o1 ; owl:imports :absent .
:A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] . :knows a owl:ObjectProperty . :age a owl:DatatypeProperty .
:a a :A ; owl:sameAs :a2, :a3 ; :age 3 . :b a :B ; :knows [ a :B ] .
"""


def test_the_counts_agree_with_queries(tmp_path):
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        added = kb.load(write_turtle(tmp_path / "kb.ttl", TEXT))
        added += kb.load(write_turtle(tmp_path / "g.ttl", ":c a :C . :d a :C ."), graph=EX + "g")
        added -= kb.remove(write_turtle(tmp_path / "g.ttl", ":d a :C ."), graph=EX + "g")
        info = kb.info().to_dict()
        assert info["known_memberships"] == len(kb.sparql("SELECT * { ?x a ?c VALUES ?c { :A :B :C } }"))
    assert json.loads(json.dumps(info)) == info
    expected = {
        "path": str(tmp_path / "kb.db"),
        "bytes": (tmp_path / "kb.db").stat().st_size,
        "ontologies": [{"iri": EX + "o", "version": EX + "o1", "locations": [str(tmp_path / "kb.ttl")]}],
        "imports": [{"iri": EX + "absent", "loaded": False}],
        "statements": added,
        "axioms": 1,
        "classes": 3,
        "object_properties": 1,
        "data_properties": 1,
        "individuals": 6,
        "graphs": 1,
        "largest_graphs": [{"iri": EX + "g", "statements": 1}],
        "largest_classes": [
            {"iri": EX + "A", "known": 3, "possible": 3},
            {"iri": EX + "B", "known": 2, "possible": 5},
            {"iri": EX + "C", "known": 1, "possible": 4},
        ],
        "consistency": "undecided",
        "open_memberships": 6,
        "open_individuals": 3,
    }
    assert {key: info[key] for key in expected} == expected


def test_an_empty_and_an_inconsistent_store():
    with KnowledgeBase.open() as kb:
        info = kb.info()
        assert (info.path, info.statements, info.individuals, info.consistency) == (None, 0, 0, "consistent")
    with open_kb(axioms_of("a Type A; A SubClassOf Nothing")) as kb:
        assert (kb.info().consistency, kb.info().largest_classes) == ("inconsistent", ())


def test_a_deferred_class_has_no_upper_count():
    with open_kb(axioms_of("A EquivalentTo r only B; a Type A")) as kb:
        assert "1 or more" in str(kb.info())


def test_what_lies_outside_owl_2_dl_is_named():
    text = """:t a owl:TransitiveProperty, owl:IrreflexiveProperty . :m a owl:ObjectProperty, owl:DatatypeProperty ."""
    with open_turtle(text) as kb:
        first, second = kb.info().outside_owl2_dl
        assert "Irreflexive: t" in first and second.endswith("properties: m")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("A SubClassOf r some (B and C)", "EL"),
        ("r SubPropertyOf s; Transitive s; r SubPropertyOf top", "ELH+"),
        ("A SubClassOf r only B", "ALC"),
        ("A SubClassOf B or (inverse r some C); Transitive r; Functional s", "SIF"),
        ("A SubClassOf r max 2 Thing; Functional s; A SubClassOf r value o", "ALCON"),
        ("A SubClassOf (r max 2 B) and (d value 1); r then s SubPropertyOf t; r SubPropertyOf s", "SRQ(D)"),
    ],
)
def test_the_name_of_the_logic(text, name):
    assert expressivity(axioms_of(text), False)[0] == name
