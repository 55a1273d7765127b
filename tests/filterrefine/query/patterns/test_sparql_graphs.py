"""GRAPH and FROM against Oxigraph, on statements to which entailment would add."""

from collections import Counter

import pyoxigraph as ox
import pytest

from filterrefine import KnowledgeBase
from filterrefine.results.nodes import to_term
from tests.support.random_queries import HEAD
from tests.support.sparql import exact

DATA = """
:Cat rdfs:subClassOf :Animal . :p rdfs:subPropertyOf :q . :tom owl:sameAs :thomas . :rex a :Animal ; :p :tom .
:zoo { :leo a :Cat ; :p :tom ; :n 1 . :tom :p :rex . :zoo :n 2 }
:shelter { :tom a :Cat ; :p :rex ; :n 1 . :rex :p :tom . :leo :q [ :n 3 ] }
:empty { }
"""


@pytest.fixture(scope="module")
def kb(tmp_path_factory):
    (path := tmp_path_factory.mktemp("graphs") / "data.trig").write_text(HEAD + DATA, encoding="utf-8")
    with KnowledgeBase.open() as kb:
        kb.load(path)
        yield kb


def comparable(rows):
    return Counter(frozenset((name, "_" if term[0] == "_" else term.strip("<")) for name, term in row) for row in rows)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { GRAPH ?g { ?s ?p ?o } }",
        "SELECT * { GRAPH ?g { } }",
        "SELECT * { GRAPH :zoo { } }",
        "SELECT * { GRAPH :tom { } }",
        "SELECT * { GRAPH ?g { ?x a :Animal } }",
        "SELECT * { GRAPH ?g { :thomas ?p ?o } }",
        "SELECT * { GRAPH ?g { ?g :n ?n } }",
        "SELECT * { GRAPH ?g { ?x :q [ :n ?n ] } }",
        "SELECT * { GRAPH ?g { ?x :p+ ?y } }",
        "SELECT * { GRAPH ?g { :leo :p* ?y } FILTER(?g = :zoo) }",
        "SELECT * { GRAPH :zoo { ?x :p* ?y } }",
        "SELECT * { VALUES ?x { :leo :tom } GRAPH ?g { ?x :p+ ?y } }",
        "SELECT * { VALUES (?x ?y) { (:leo :leo) (:tom :tom) } GRAPH ?g { ?x :p+ ?y } }",
        "SELECT * { GRAPH ?g { :leo ((:p|:q)+/:n?)+ ?y } }",
        "SELECT * { GRAPH ?g { :tom !(a|:n) ?y } }",
        "SELECT * { GRAPH ?g { ?x :p ?y OPTIONAL { ?y :n ?n } } }",
        "SELECT * { GRAPH ?g { ?x :p ?y MINUS { ?x a :Cat } } }",
        "SELECT * { GRAPH ?g { ?x :p ?y FILTER NOT EXISTS { ?y :p ?x } } }",
        "SELECT * { GRAPH ?g { { ?x a :Cat } UNION { ?x :n 2 } } }",
        "SELECT * { GRAPH ?g { ?x a :Cat GRAPH ?h { ?x :p ?y } } }",
        "SELECT * { VALUES ?g { :zoo :tom :other } GRAPH ?g { ?x a :Cat } }",
        "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g",
        "SELECT * FROM :zoo { ?x :p ?y }",
        "SELECT * FROM :zoo { GRAPH ?g { ?x :p ?y } }",
        "SELECT * FROM NAMED :zoo { ?x :p ?y }",
        "SELECT * FROM NAMED :zoo { GRAPH :shelter { ?x :p ?y } }",
        "SELECT * FROM :shelter FROM NAMED :zoo { ?x :p ?y GRAPH ?g { ?y :p ?z } }",
        "SELECT * FROM :zoo FROM :shelter { :leo :p+ ?y }",
    ],
)
def test_graphs_match_the_statements_as_loaded(kb, query):
    peer = ox.Store()
    peer.load(HEAD + DATA, ox.RdfFormat.TRIG)
    rows = peer.query(HEAD + query)
    names = [variable.value for variable in rows.variables]
    expected = (
        [(n, row[n].value if isinstance(row[n], ox.NamedNode) else str(row[n])) for n in names if row[n]]
        for row in rows
    )
    result = kb.sparql(query)
    assert comparable([(name, to_term(node)) for name, node in row.asdict().items()] for row in result) == comparable(
        expected
    )
    assert result.complete
    assert sum("no entailment" in warning for warning in result.warnings) == 1


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?x ?y FROM :zoo FROM :shelter { ?x :p ?y }", "leo tom; rex tom; tom rex"),
        ("SELECT ?g ?k { GRAPH ?g { SELECT (COUNT(*) AS ?k) { ?x :q ?y } } }", "shelter 1; zoo 0"),
        ("SELECT ?g ?x { GRAPH ?g { SELECT ?x { ?x :p ?y } ORDER BY ?x LIMIT 1 } }", "shelter rex; zoo leo"),
        ("SELECT ?k { GRAPH :other { SELECT (COUNT(*) AS ?k) { ?x :q ?y } } }", ""),
        ("SELECT ?g ?x { GRAPH ?g { ?x a :Cat MINUS { ?y :p ?z } } }", "shelter tom; zoo leo"),
        ("SELECT ?g ?x { GRAPH ?g { VALUES ?x { :leo } OPTIONAL { ?x a :Cat } } }", "shelter leo; zoo leo"),
        ("SELECT ?seen { GRAPH ?g { :leo a :Cat BIND(BOUND(?g) AS ?seen) } }", "false"),
        ("SELECT ?x { ?x a :Animal }", "leo; rex; thomas; tom"),
        ("SELECT ?x ?g { ?x a :Animal OPTIONAL { GRAPH ?g { ?x a :Cat } } }", "leo zoo; rex -; thomas -; tom shelter"),
        ("DESCRIBE :leo FROM :zoo", "leo n 1; leo p tom; leo type Cat"),
    ],
)
def test_merged_graphs_subqueries_and_the_default_graph_follow_the_specification(kb, query, rows):
    assert "; ".join(exact(kb, query)) == rows


def test_a_graph_that_the_store_lacks_is_empty_and_is_not_fetched(kb, tmp_path):
    (other := tmp_path / "other.ttl").write_text(HEAD + ":z :n 3 .", encoding="utf-8")
    result = kb.sparql(f"SELECT ?x FROM <{other.as_uri()}> {{ ?x :n 3 }}")
    assert (list(result), result.complete) == ([], True)
    assert f"no graph <{other.as_uri()}>" in result.warnings[1]
