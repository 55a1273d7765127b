import pytest

from filterrefine import context
from filterrefine.errors import InconsistentError
from filterrefine.query import run
from filterrefine.services import subsumption
from tests.support.sparql import exact, shown
from tests.support.stores import open_turtle

FAMILY = """
:Parent owl:equivalentClass [ a owl:Restriction ; owl:onProperty :child ; owl:someValuesFrom :Person ] .
:Person owl:disjointUnionOf (:Man :Woman) . :Mother rdfs:subClassOf :Parent, :Woman ; rdfs:label "mother" .
:daughter rdfs:subPropertyOf :child ; rdfs:range :Woman . :parent owl:inverseOf :child .
:child a owl:ObjectProperty ; rdfs:domain :Person . :mother a owl:FunctionalProperty ; rdfs:subPropertyOf :parent .
:age a owl:DatatypeProperty ; rdfs:range xsd:integer .
:ann :daughter :bea ; :age 40 ; rdfs:label "Ann" . :bea :mother :ann, :anna .
:cy a :Man ; :parent :bea . :di a :Mother .
"""


@pytest.fixture(scope="module")
def kb():
    with open_turtle(FAMILY) as kb:
        yield kb


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?c { :bea a ?c }", "Parent; Person; Thing; Woman"),
        ("SELECT ?x ?c { ?x a ?c . ?c rdfs:subClassOf :Woman }", "bea Woman; di Mother; di Woman"),
        (
            "SELECT DISTINCT ?c { [] a ?c }",
            "DatatypeProperty; FunctionalProperty; Man; Mother; ObjectProperty; Parent; Person; Restriction; Thing;"
            " Woman",
        ),
        ("SELECT DISTINCT ?x { ?x a [] ; :age 40 }", "ann; anna"),
        ("SELECT DISTINCT ?x { ?x a [] ; rdfs:range [] }", "age; child; mother"),
        ("SELECT ?x { ?x a [] ; :parent :bea }", "cy; cy; cy"),
        ("SELECT ?t { :age a ?t }", "DatatypeProperty"),
        ("SELECT ?p { :ann ?p :bea }", "child; daughter"),
        ("SELECT ?p { :di ?p [] }", "child; type; type; type; type; type"),
        ("SELECT ?p ?o { :anna ?p ?o FILTER(?p != rdf:type) }", "age 40; child bea; daughter bea; sameAs ann"),
        ("SELECT ?o { :Mother ?p ?o }", "Mother; Parent; Person; Thing; Woman; mother"),
        ("SELECT ?c { ?c rdfs:subClassOf :Parent }", "Mother; Nothing; Parent"),
        ("SELECT ?c { :Parent rdfs:subClassOf ?c }", "Parent; Person; Thing"),
        ("SELECT ?c { ?c owl:equivalentClass [ owl:unionOf (:Man :Woman) ] }", "Person"),
        ("SELECT ?c { ?c owl:disjointWith :Man }", "Mother; Nothing; Woman"),
        ("SELECT ?p { ?p rdfs:subPropertyOf :parent }", "mother; parent"),
        ("SELECT ?p ?q { ?p owl:inverseOf ?q }", "child parent; parent child"),
        ("SELECT ?c { :daughter rdfs:domain ?c }", "Parent; Person; Thing"),
        ("SELECT ?c { :age rdfs:range ?c }", "Literal; integer"),
        ("SELECT ?p { ?p a owl:FunctionalProperty }", "mother"),
        ("SELECT ?p { ?p a owl:DatatypeProperty }", "age"),
        ("SELECT ?c ?l { ?c rdfs:subClassOf :Person ; rdfs:label ?l }", "Mother mother"),
        ("SELECT ?x { ?x a [ owl:complementOf :Man ] }", "bea; di"),
        ("SELECT ?p { :ann a [ owl:onProperty ?p ; owl:someValuesFrom :Woman ] }", "child; daughter"),
        ("SELECT ?c { :di a [ owl:onProperty :child ; owl:someValuesFrom ?c ] }", "Person; Thing"),
        ("SELECT ?c ?p { ?c owl:equivalentClass ?r . ?r owl:onProperty ?p }", "Parent child"),
        ("SELECT ?m { :Person owl:disjointUnionOf/rdf:rest*/rdf:first ?m }", "Man; Woman"),
        ("SELECT ?x { ?x owl:sameAs :ann }", "ann; anna"),
        ("SELECT ?x { :cy owl:differentFrom ?x }", "bea; di"),
        ("SELECT ?x ?y { ?x owl:differentFrom ?y }", "bea cy; cy bea; cy di; di cy"),
        ("SELECT ?x { ?x rdfs:label 'Ann' }", "ann"),
        ("SELECT ?x { ?x :age '040'^^xsd:int }", "ann; anna"),
        ("SELECT ?x { :cy :parent+ ?x }", "ann; anna; bea"),
        ("SELECT DISTINCT ?x { ?x a/rdfs:subClassOf* :Woman }", "bea; di"),
        ("SELECT ?x { ?x :child ?y }", "ann; anna; bea"),
        ("SELECT ?x { ?x :child [] }", "ann; anna; bea; di"),
        ("SELECT ?x { ?x :child _:y . _:y owl:sameAs _:z . _:z :parent :di }", "di"),
        ("SELECT ?x { ?x :child [ :child [ a :Man ] ] ; :age [] }", "ann; anna"),
        ("SELECT ?x ?n { ?x :parent [ :age ?n ] }", "bea 40; bea 40"),
        ("SELECT ?x { ?x :parent [ rdfs:label 'Ann' ] }", "bea"),
        ("SELECT ?x { ?x :child _:c . _:c :parent ?x }", "ann; anna; bea; di"),
        ("SELECT ?x ?y { ?x :child _:c . ?y :child _:c . ?y a :Woman }", "bea bea; di di"),
        ("SELECT ?x { ?x a :Man . [] :parent [ a :Mother ] }", "cy"),
        ("SELECT ?x { ?x a :Man . [] :daughter [ a :Mother ] }", ""),
        ("SELECT ?x { ?x a :Person FILTER NOT EXISTS { ?x :child [] } }", "cy"),
        ("SELECT ?x { VALUES ?x { :di :nobody 1 } ?x a owl:Thing }", "di"),
    ],
)
def test_answers(kb, query, rows):
    assert "; ".join(exact(kb, query)) == rows


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT DISTINCT ?x { ?x :child _:a . _:b :child _:a, _:c . _:d :child _:a, _:c }", "ann; anna; bea"),
        ("SELECT DISTINCT ?x { ?x :child+ [] }", "ann; anna; bea"),
        ("SELECT ?c { ?c owl:equivalentClass [ owl:onProperty :child ] }", "Parent"),
    ],
)
def test_other_shapes_are_sound_and_say_so(kb, query, rows):
    result = kb.sparql(query)
    assert ("; ".join(shown(result)), result.complete) == (rows, False)


CYCLE = "?x :child _:a . _:b :child _:a, _:c . _:d :child _:a, _:c"  # holds for di, but that is not found


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        (f"SELECT ?x {{ ?x a :Woman MINUS {{ {CYCLE} }} }}", []),
        (f"SELECT ?x {{ ?x a :Person FILTER NOT EXISTS {{ {CYCLE} }} }}", ["cy"]),
        (f"SELECT ?x ?y {{ ?x a :Woman OPTIONAL {{ {CYCLE} BIND(1 AS ?y) }} }}", ["bea 1"]),
        (f"SELECT ?x ?e {{ ?x a :Woman BIND(EXISTS {{ {CYCLE} }} AS ?e) }}", ["bea true"]),
        (f"SELECT ?x {{ ?x a :Woman FILTER(!COALESCE(EXISTS {{ {CYCLE} }}, false)) }}", []),
        (f"SELECT (COUNT(*) AS ?n) {{ {CYCLE} }}", []),
        (f"SELECT ?x {{ {CYCLE} }} ORDER BY DESC(?x) LIMIT 1", []),
        (f"SELECT DISTINCT ?x {{ {CYCLE} }} ORDER BY DESC(?x)", ["ann", "anna", "bea"]),
    ],
)
def test_rows_that_rest_on_an_incomplete_pattern_are_withheld(kb, query, rows):
    result = kb.sparql(query)
    assert (shown(result), result.complete) == (rows, False)
    assert any("withheld" in reason for reason in result.reasons) == (len(rows) < 3)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT (COUNT(*) AS ?n) { :ann :child+ [] }", ["2"]),
        (f"SELECT ?x {{ ?x :age ?n FILTER(?n > 99) OPTIONAL {{ {CYCLE} }} }}", []),
        (f"SELECT ?x {{ :ann :age ?n FILTER(?n > 99) {{ {CYCLE} }} UNION {{ ?x :child+ [] }} }}", []),
        (f"SELECT ?x {{ ?x :age 40 FILTER EXISTS {{ {CYCLE} }} }}", ["ann", "anna"]),
    ],
)
def test_a_gap_that_cannot_change_the_answer_is_not_reported(kb, query, rows):
    assert exact(kb, query) == rows


def test_a_limit_that_is_reached_is_exact(kb):
    assert len(exact(kb, f"SELECT ?x {{ {CYCLE} }} LIMIT 2")) == 2


@pytest.mark.parametrize("tail", ["", "FILTER(isIRI(?x))"])
def test_limit_stops_refining(tail):
    schema = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :known a :B . "
    with open_turtle(schema + " ".join(f":i{i} a :A ." for i in range(50))) as kb:
        assert kb.sparql(f"SELECT ?x {{ ?x a :B {tail} }} LIMIT 1").stats.refined == 0
        assert kb.sparql(f"SELECT ?x {{ ?x a :B {tail} }}").stats.refined > 0


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (COUNT(*) AS ?n) { " + " ".join(f"{{ ?s{i} ?p{i} ?o{i} }}" for i in range(6)) + " }",
        "ASK { FILTER(!REGEX('" + "a" * 60 + "!', '^(a|aa)+$')) }",
    ],
)
def test_the_time_limit_covers_the_algebra(kb, monkeypatch, query):
    monkeypatch.setattr(run, "GRACE_SECONDS", 0.05)
    monkeypatch.setattr(context, "OVERTIME_SECONDS", 0.1)
    result = kb.sparql(query, timeout=0.1)
    assert not result
    assert "time limit" in result.reasons[0]


def test_a_missing_import_makes_every_pattern_incomplete():
    with open_turtle("<urn:o> a owl:Ontology ; owl:imports <urn:missing> . :a a :C ; rdfs:label 'a' .") as kb:
        for pattern in ("?x a :C", "?x rdfs:label ?l", "?x rdfs:subClassOf :C"):
            result = kb.sparql(f"SELECT ?x {{ {pattern} }}")
            assert (bool(result), result.complete) == (True, False)


def test_nominals_let_assertions_decide_schema_patterns(monkeypatch):
    text = ":A rdfs:subClassOf [ owl:oneOf (:a) ] . :a a :B . :C rdfs:subClassOf :D ."
    with open_turtle(text) as kb:
        assert exact(kb, "SELECT ?c { :A rdfs:subClassOf ?c FILTER(isIRI(?c)) }") == ["A", "B", "Thing"]
        assert exact(kb, "SELECT ?c { [ owl:oneOf (:a) ] rdfs:subClassOf ?c }") == ["B", "Thing"]
    monkeypatch.setattr(subsumption, "SMALL_STORE", 0)
    with open_turtle(text) as kb:
        assert exact(kb, "SELECT ?c { :C rdfs:subClassOf ?c }") == ["C", "D", "Thing"]
        assert not kb.sparql("SELECT ?c { [ owl:oneOf (:a) ] rdfs:subClassOf ?c }").complete


@pytest.mark.parametrize("query", ["SELECT * { ?x rdfs:label ?l }", "ASK {}"])
def test_an_inconsistent_knowledge_base_is_refused(query):
    with open_turtle(":a a owl:Nothing .") as kb, pytest.raises(InconsistentError):
        kb.sparql(query)
