"""What the compiled statements do and do not contain, and the work that they spare."""

import pytest

from filterrefine.errors import InputError
from filterrefine.query.sql import registered
from tests.support.sparql import exact
from tests.support.stores import open_turtle

PEOPLE = " ".join(f":i{i} a :A{', :E' * (i % 2)} ; :n {i} ; :p :i{i + 1} ; rdfs:label 'i{i}' ." for i in range(40))


@pytest.fixture(scope="module")
def kb():
    with open_turtle(":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :known a :B ; :n -1 . " + PEOPLE) as kb:
        yield kb


def test_a_query_whose_bounds_meet_is_one_statement(kb):
    result = kb.sparql("""
        SELECT ?y (SUM(?n) AS ?sum) {
            ?x a :A ; :p+ ?y ; :n ?n OPTIONAL { ?y :p ?z . ?z rdfs:label ?l } MINUS { ?x :n 3 } BIND(?n * 2 AS ?d)
            FILTER(?d < 9 && NOT EXISTS { ?x :p :i1 })
        } GROUP BY ?y HAVING (COUNT(*) > 1) ORDER BY ?sum ?y LIMIT 3
    """)
    assert [(str(y)[-2:], int(total)) for y, total in result] == [("i3", 3), ("i4", 3), ("10", 7)]
    assert len(result.stats.sql) == 1


@pytest.mark.parametrize(
    "pattern",
    [
        "?x a :B ; :n ?n FILTER(?n < 2)",
        "?x a :B ; rdfs:label ?l FILTER(REGEX(?l, '^i[01]$'))",
        "?x a :B VALUES ?x { :i0 :i1 }",
        "?x a :B OPTIONAL { ?x :n ?n } BIND(?n + 1 AS ?m) FILTER(?m < 3)",
        "?x a :B MINUS { ?y :p/:p ?x }",
        "{ ?x a :B } UNION { ?x a :E } ?x :n ?n FILTER(?n < 2)",
        "?x :n ?n OPTIONAL { ?x a :B } FILTER(?n < 2)",
        "?x :n ?n FILTER NOT EXISTS { ?x a :B } FILTER(?n < 2)",
        "?x a ?c ; :n ?n FILTER(?n < 2 && STRENDS(STR(?c), 'B'))",
    ],
)
@pytest.mark.parametrize("columns", ["?x", "(COUNT(*) AS ?count)"])
def test_only_candidates_that_pass_the_rest_of_the_query_are_refined(kb, pattern, columns):
    result = kb.sparql(f"SELECT {columns} {{ {pattern} }}")
    assert (result.complete, result.stats.refined) == (True, 2)


@pytest.mark.parametrize(
    "query", ["SELECT * { ?s ?p ?o . ?o ?q ?z } LIMIT 5", "CONSTRUCT WHERE { ?x a :B } LIMIT 1", "ASK { ?x a :B }"]
)
def test_first_rows_wait_for_no_reasoning(kb, monkeypatch, query):
    monkeypatch.setattr("filterrefine.query.patterns.terminology.Terminology", None)
    result = kb.sparql(query)
    assert (bool(result), result.complete, result.stats.refined) == (True, True, 0)


def test_a_limit_stops_a_pattern_that_the_reasoner_computes(kb):
    query = "SELECT * { ?x a [ owl:onProperty :p ; owl:someValuesFrom ?c ] FILTER(?x != :i0) }"
    first, every = kb.sparql(query + " LIMIT 2"), exact(kb, query)
    assert (len(first), first.complete, first.stats.refined) == (2, True, 0)
    assert exact(kb, query + " LIMIT 1000") == every


def test_users_text_is_only_ever_a_parameter(kb):
    text = "'); DROP TABLE term; --"
    result = kb.sparql(f"""
        SELECT ?DROP (GROUP_CONCAT(?v; SEPARATOR="{text}") AS ?all) {{
            VALUES ?DROP {{ "{text}" }} VALUES ?v {{ "{text}\\n" <urn:DROP'> }}
            FILTER(?v != "{text}" && !CONTAINS(STR(?v), "DROP!") && ?v NOT IN (<urn:'DROP>))
        }} GROUP BY ?DROP
    """)
    assert [(str(row[0]), str(row[1]).count(text)) for row in result] == [(text, 2)]
    lines = (line for statement in result.stats.sql for line in statement.splitlines() if not line.startswith("-- :p"))
    assert not any("DROP" in line for line in lines)


def test_an_iri_that_looks_like_an_id_is_refused(kb):
    with pytest.raises(InputError, match="relative"):
        kb.sparql("SELECT * { VALUES ?x { <12> <13> } ?x ?p ?o }")


def test_fresh_values_are_drawn_once_for_each_solution(kb):
    assert len({row.r for row in kb.sparql("SELECT ?r { ?x :p ?y . ?z :n 1, 1 BIND(RAND() AS ?r) }")}) == 40
    assert exact(kb, "SELECT ?x { ?x :p ?y BIND(RAND() AS ?r) FILTER(?r != ?r) }") == []
    pairs = kb.sparql("SELECT ?x (COUNT(*) AS ?k) { ?x :p ?y . ?z :p ?w FILTER(RAND() < 0.5) } GROUP BY ?x")
    assert all(0 < int(row.k) < 40 for row in pairs)
    for _ in range(5):
        query = "SELECT ?x { { ?x :n ?n FILTER(RAND() < 0.5) } ?x a ?c FILTER(?c IN (:A, :B)) }"
        names = exact(kb, query)
        assert len(names) == len(set(names))
    assert len(kb.sparql("SELECT DISTINCT ?u { :i0 :p [] ; ?p [] FILTER(?p = rdf:type) BIND(UUID() AS ?u) }")) == 2


def test_a_label_gives_one_blank_node_in_each_solution(kb):
    rows = list(kb.sparql("SELECT (BNODE('a') AS ?a) (BNODE('a') AS ?b) (BNODE('c') AS ?c) { ?x :p ?y }"))
    assert all(row.a == row.b != row.c for row in rows)
    assert len({row.a for row in rows}) == 40


def test_an_interruption_inside_a_function_is_passed_on(kb, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("filterrefine.functions.strings.string", interrupted)
    with pytest.raises(KeyboardInterrupt):
        kb.sparql("SELECT * { ?x rdfs:label ?l FILTER(REGEX(?l, 'x')) }")


def test_finished_queries_leave_no_functions_and_reuse_their_tables():
    with open_turtle(PEOPLE) as kb:
        store, counts = kb.backend.store, []
        for _ in range(20):
            assert len(kb.sparql("SELECT * { VALUES ?x { :i1 :i2 } ?x :n ?n FILTER(?n * 2 > 0) } LIMIT 1")) == 1
            counts.append(store.scalar("SELECT count(*) FROM scratch.sqlite_master"))
        assert counts[-1] == counts[0]
        assert registered._functions_of[store] == {}


def test_a_function_that_rdflib_knows_can_be_called(kb):
    from rdflib import Literal, URIRef
    from rdflib.plugins.sparql.operators import register_custom_function, unregister_custom_function

    register_custom_function(name := URIRef("urn:twice"), lambda number: Literal(2 * number.value))
    try:
        assert exact(kb, "SELECT (<urn:twice>(?n) AS ?m) { :i4 :n ?n }") == ["8"]
    finally:
        unregister_custom_function(name)
    assert "unknown" in kb.sparql("SELECT (<urn:twice>(1) AS ?m) {}").warnings[0]
