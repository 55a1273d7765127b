"""Cases in which moving a value, a filter or a projection into a pattern would change its solutions."""

import pytest

from tests.support.sparql import exact
from tests.support.stores import open_turtle

DATA = ":a :p :b, :c ; :n 01 . :b :q :d ; :n 1 . :c :r :e ."


def answers(data, query):
    with open_turtle(data) as kb:
        return "; ".join(exact(kb, query))


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?y ?k { :a :p ?y OPTIONAL { VALUES (?y ?k) { (:b 1) (UNDEF 2) } } }", "b 1; b 2; c 2"),
        ("SELECT ?z { :a :p ?y OPTIONAL { ?y :q ?z } OPTIONAL { ?y :r ?z } FILTER(BOUND(?z)) }", "d; e"),
        ("SELECT ?z { { :a :p ?y OPTIONAL { ?y :q ?z } } OPTIONAL { ?y :r ?z } FILTER(BOUND(?z)) }", "d; e"),
        ("SELECT ?x { ?x :n ?n FILTER(?n = 1) }", "a; b"),
        ("SELECT ?y { { :a :p ?y } OPTIONAL { ?y :q ?z } FILTER(?z = :d) }", "b"),
        ("SELECT ?x { VALUES ?n { 1 } ?x :n ?n }", "b"),
        ("SELECT ?x ?y { ?x :n ?n . ?y :n ?n }", "a a; a b; b a; b b"),
    ],
)
def test_values_and_filters_keep_their_scope(query, rows):
    assert answers(DATA, query) == rows


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT DISTINCT ?x { { ?x :p ?y . ?x :n ?n } { ?y :n ?m . ?y :r ?z } }", ""),
        ("SELECT DISTINCT ?x { { ?x :p ?y . ?x :n ?n } { ?y :q ?z . ?z :q ?w } UNION { ?y :p ?z } }", ""),
        ("SELECT DISTINCT ?x { SELECT ?x { ?x :p ?y . ?x :n ?n . ?z :q ?w } OFFSET 1 }", "a"),
        ("SELECT DISTINCT (STRLEN(STRUUID()) AS ?k) (isBLANK(?b) AS ?t) { ?x :p ?y BIND(BNODE() AS ?b) }", "36 true"),
    ],
)
def test_only_variables_that_nothing_reads_are_dropped(query, rows):
    assert answers(DATA, query) == rows


def test_fresh_values_tell_equal_solutions_apart():
    uuids = "SELECT DISTINCT ?u { :a :p ?y . ?w :p ?z BIND(UUID() AS ?u) }"
    assert answers(DATA, f"SELECT (COUNT(*) AS ?k) {{ {uuids} }}") == "4"


@pytest.mark.parametrize(
    ("data", "rows"),
    [
        (":q rdfs:subPropertyOf :p . :a :p :b ; :q :b .", "a b"),
        (":q owl:inverseOf :p . :a :p :b . :b :q :a .", "a b"),
        (":a :p :b . :c :p :b . :a owl:sameAs :c .", "a b; c b"),
    ],
)
def test_an_edge_with_several_reasons_is_one_match(data, rows):
    assert answers(data, "SELECT ?x ?y { ?x :p ?y }") == rows


@pytest.mark.parametrize(
    ("data", "rows"),
    [
        (":q rdfs:subPropertyOf :p . :a :q :b .", "a b"),
        (":p a owl:TransitiveProperty . :a :p :b . :b :p :c .", "a b; a c; b c"),
        (":a :p :b . :c owl:sameAs :a .", "a b; c b"),
        (
            ":a a [ owl:unionOf (:A :B) ] . :A rdfs:subClassOf [ owl:onProperty :q ; owl:hasValue :b ] ."
            " :B rdfs:subClassOf [ owl:onProperty :r ; owl:hasValue :b ] ."
            " :q rdfs:subPropertyOf :p . :r rdfs:subPropertyOf :p . :p a owl:ObjectProperty .",
            "a b",
        ),
    ],
)
def test_a_variable_predicate_has_what_entailment_adds(data, rows):
    assert answers(data, "SELECT ?x ?y { ?x ?p ?y FILTER(STR(?p) = STR(:p)) }") == rows


@pytest.mark.parametrize(
    ("data", "query", "rows"),
    [
        (
            ":a a [ owl:onProperty :p ; owl:someValuesFrom :C ] . :p rdfs:subPropertyOf :q . :r rdfs:subPropertyOf :q ."
            " :p a owl:ObjectProperty . :E rdfs:subClassOf :C . :D owl:equivalentClass [ owl:unionOf (:C :F) ] .",
            "SELECT DISTINCT ?k { { [] a ?k } UNION { :a ?k [] } FILTER(STRSTARTS(STR(?k), STR(:))) }",
            "C; D; p; q",
        ),
        (
            ":D owl:equivalentClass [ owl:onProperty :p ; owl:allValuesFrom :C ] . :p rdfs:range :C ."
            " :p a owl:ObjectProperty . :a a owl:Thing .",
            "SELECT DISTINCT ?k { [] a ?k FILTER(STRSTARTS(STR(?k), STR(:))) }",
            "D",
        ),
        (
            ":p a owl:ObjectProperty ; rdfs:domain owl:Nothing . :Z a owl:Class .",
            "SELECT ?k { :p rdfs:range ?k }",
            "Nothing; Thing; Z",
        ),
    ],
)
def test_names_are_ruled_out_only_where_nothing_can_give_them(data, query, rows):
    assert answers(data, query) == rows


def test_a_path_of_a_transitive_property_may_end_in_a_literal():
    assert answers(":p a owl:TransitiveProperty . :a :p :b . :b :p 1 .", "SELECT ?y { :a :p+ ?y }") == "1; b"
