"""Where nothing is entailed, the algebra must agree with Oxigraph's, row for row."""

from collections import Counter

import pyoxigraph as ox
import pytest
import rdflib
from rdflib.compare import isomorphic

from tests.support.sparql import EXAMPLE, bag, exact, short
from tests.support.stores import PREFIXES, open_turtle, write_turtle

DATA = """
:a :p :b, :c ; :q :a ; :n 1, 2 ; rdfs:label "Ann"@en . :b :p :c ; :q :d ; :n 2 ; rdfs:label "bob" .
:c :p :a ; :n 3 . :d :q :b, :e ; :n 10 . :e :p :e .
"""
HEAD = f"PREFIX : <{EXAMPLE}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX rdfs: <{rdflib.RDFS}> "


@pytest.fixture(scope="module")
def kb():
    with open_turtle(DATA) as kb:
        yield kb


@pytest.fixture(scope="module")
def peer():
    store = ox.Store()
    store.load(PREFIXES + DATA, ox.RdfFormat.TURTLE)
    return store


def peer_bag(peer, query):
    def term(node):
        return node.value if isinstance(node, ox.NamedNode) else str(node)

    rows = peer.query(HEAD + query)
    names = [variable.value for variable in rows.variables]
    return Counter(frozenset((name, term(row[name])) for name in names if row[name] is not None) for row in rows)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x { ?x :p ?y }",
        "SELECT DISTINCT ?x ?unbound { ?x :p ?y . ?z :n ?n }",
        "SELECT * { ?x :p ?y FILTER(false) }",
        "SELECT * { ?x :p ?y VALUES ?x {} }",
        "SELECT * { ?x :p ?y } VALUES (?x ?y) { (:a UNDEF) (UNDEF :c) }",
        "SELECT * { ?x :p ?y OPTIONAL { { ?y :n ?n FILTER(?x = :a) } } }",
        "SELECT * { ?x :p ?y FILTER NOT EXISTS { ?y :n ?n { ?y :p ?z FILTER(?z = ?x) } } }",
        "SELECT * { ?x :p ?y FILTER EXISTS { ?y :p ?z FILTER NOT EXISTS { ?z :q ?x } } }",
        "SELECT ?x (EXISTS { ?x :q ?z } AS ?e) { ?x :n ?n }",
        "SELECT * { ?x :n ?n . ?y :n ?n MINUS { ?u :p ?v } }",
        "SELECT * { ?x :p* ?y }",
        "SELECT * { ?x (:p|^:q)+ ?x }",
        "SELECT * { :d (:q/:p)* ?y . ?y :p? ?z }",
        "SELECT * { ?x :q+/:n 2 }",
        "SELECT * { :b !(:n|a|rdfs:label|^:q) ?y }",
        "SELECT ?x (SUM(?n) AS ?s) (AVG(?n) AS ?a) (MIN(?y) AS ?m) { ?x :n ?n OPTIONAL { ?x :p ?y } } GROUP BY ?x",
        "SELECT (COUNT(DISTINCT ?n) AS ?c) (COUNT(*) + 1 AS ?d) (MAX(?n) AS ?m) (COUNT(DISTINCT *) AS ?e) { ?x :n ?n }",
        "SELECT (COUNT(*) AS ?c) (SUM(?n) AS ?s) (MAX(?n) AS ?m) { ?x :n ?n FILTER(?n > 99) }",
        "SELECT ?x (COUNT(*) AS ?c) { ?x :n ?n FILTER(?n > 99) } GROUP BY ?x",
        "SELECT (SUM(?y) AS ?s) { ?x :p ?y }",
        "SELECT (STR(?x) AS ?k) (SUM(?n) + 1 AS ?s) { ?x :n ?n } GROUP BY ?x",
        "SELECT (COUNT(*) AS ?c) { ?x :n ?n } GROUP BY (?n > 1) HAVING (COUNT(*) > 1)",
        "SELECT ?k (GROUP_CONCAT(DISTINCT STR(?n); SEPARATOR='|') AS ?c) { ?x :n ?n } GROUP BY (?n * 2 AS ?k)",
        "SELECT ?x { ?x :n ?n } GROUP BY ?x ORDER BY DESC(SUM(?n)) ?x LIMIT 2",
        "SELECT * { ?x :p ?y OPTIONAL { ?y :n ?n } } ORDER BY (?n + 1) DESC(?x) ?y LIMIT 3 OFFSET 1",
        "SELECT * { ?x :p ?y { SELECT ?y { ?y :n ?n } ORDER BY DESC(?n) LIMIT 2 } }",
        "SELECT * { ?x rdfs:label ?l FILTER(LANGMATCHES(LANG(?l), 'en') || REGEX(?l, '^B', 'i')) }",
        "SELECT * { GRAPH ?g { ?x :p ?y } }",
    ],
)
def test_known_pitfalls(kb, peer, query):
    assert bag(kb.sparql(HEAD + query)) == peer_bag(peer, query)


EXPRESSIONS = """
"a" < 5 ; "a" = 5 ; 1 = 1.0 ; 1 IN (1.0) ; 2 NOT IN () ; 1 IN (1/0, 1) ; 2 IN (1/0, 1) ; ?u || true ; ?u && false
?u || false ; 2 * 3 ; 7 / 2 ; 1 / 0 ; 1e0 / 0 ; -(2) ; 1 - 2 - 3 ; 2.5 + 1 ; COALESCE(1/0, ?u, 3) ; IF(1/0, 1, 2)
IF(true, 1, 1/0) ; isBLANK(1/0) ; STR(?u) ; SUBSTR("hello", 2, 2) ; SUBSTR("hello"@en, 2) ; CONCAT() ; !"2020"^^:t
REPLACE("aAa", "a", "b", "i") ; REPLACE("abc", "(b)", "[$1$0]") ; REGEX("é", "^\\\\p{L}$") ; REGEX("a", "(")
REGEX("a.c", ".", "q") ; xsd:integer(1.9) ; xsd:integer("x") ; xsd:boolean(2) ; xsd:string(1) = "1" ; "x"^^:t = "y"^^:t
"x"^^xsd:integer + 1 ; isNUMERIC("x"^^xsd:integer) ; sameTerm("a", "a"^^xsd:string) ; STRDT("a"@en, :t) ; "a"@en = "a"
"2020-01-01T00:00:00Z"^^xsd:dateTime < "2020-01-01T01:00:00+02:00"^^xsd:dateTime ; IRI("http://x/y") ; :a < :b
YEAR("2020-01-01T00:00:00Z"^^xsd:dateTime) ; ABS(-2) ; STRLEN("né") ; UCASE("a"@en) ; STRAFTER("a:b", ":") ; 1 -1
"""


@pytest.mark.parametrize("expression", EXPRESSIONS.strip().replace("\n", " ; ").split(" ; "))
def test_expressions(kb, peer, expression):
    query = f"SELECT ({expression} AS ?v) {{}}"
    assert bag(kb.sparql(HEAD + query)) == peer_bag(peer, query)


def test_columns_and_rows_keep_their_order(kb):
    result = kb.sparql("SELECT * { ?z :n ?n OPTIONAL { ?z :q/:n ?a } FILTER(?n > 2) } ORDER BY DESC(?n)")
    assert result.columns == ("z", "n", "a")
    assert [tuple(map(short, row)) for row in result] == [("d", "10", "2"), ("c", "3", None)]


def test_literals_keep_their_lexical_form():
    with open_turtle(':a :n "01"^^xsd:integer, "1.50"^^xsd:double .') as kb:
        assert exact(kb, "SELECT ?n (STR(?n) AS ?s) { ?x :n ?n FILTER(?n >= 1) }") == ["01 01", "1.50 1.50"]
        assert exact(kb, "SELECT ?n { VALUES ?n { 007 -0.50 1E3 } FILTER(?n -1.5 < 1e3) }") == ["-0.50", "007", "1E3"]


def test_a_grouped_query_may_use_what_it_has_selected(kb):
    assert exact(kb, "SELECT (COUNT(*) AS ?c) (?c * 2 AS ?d) { ?x :n ?n }") == ["5 10"]


def test_ask(kb):
    assert kb.sparql("ASK { :a :p/:p :a }")
    assert not kb.sparql("ASK { :a :p :a }")


@pytest.mark.parametrize(
    "query",
    [
        "CONSTRUCT { ?y :r [ :s ?x ; :t ?n ] . ?n :u ?x } { ?x :p ?y OPTIONAL { ?y :n ?n } }",
        "CONSTRUCT WHERE { ?x :p ?y . ?y :n 2 }",
        "CONSTRUCT {} WHERE { ?x :p ?y }",
        "CONSTRUCT { ?x :r :z } { ?x :n ?n } ORDER BY DESC(?n) LIMIT 1",
    ],
)
def test_construct(kb, peer, query):
    expected = peer.query(HEAD + query).serialize(format=ox.RdfFormat.N_TRIPLES)
    assert isomorphic(kb.sparql(query).to_graph(), rdflib.Graph().parse(data=expected, format="nt"))


def test_describe(kb):
    described = ["c n 3", "c p a", "c type Thing", "e p e", "e type Thing"]
    assert exact(kb, "DESCRIBE :e ?x { ?x :n 3 ; :p ?y }") == described
    assert exact(kb, "DESCRIBE :e") == exact(kb, "DESCRIBE * { ?x :p ?x }") == described[3:]


def test_a_finished_query_lets_go_of_the_store(tmp_path):
    with open_turtle(" ".join(f":i{i} :p :i{i + 1} ; :n {i} ." for i in range(1000))) as kb:
        result = kb.sparql("SELECT * { ?x :p ?y OPTIONAL { ?x :n ?n } } LIMIT 10")
        assert len(result) == 10
        assert kb.load(write_turtle(tmp_path / "more.ttl", ":a :p :b .")) == 1


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("xsd:string('0'^^xsd:boolean)", "false"),
        ("xsd:string(010)", "10"),
        ("xsd:string(10.50)", "10.5"),
        ("xsd:string(-0.0)", "0"),
        ("xsd:string(1e2)", "100"),
        ("xsd:string(-1.25e7)", "-1.25E7"),
        ("xsd:string(1e-7)", "1.0E-7"),
        ("xsd:string('-INF'^^xsd:float)", "-INF"),
        ("DATATYPE(+'3'^^xsd:float)", "float"),
        ("DATATYPE(ABS('-3'^^xsd:float))", "float"),
        ("DATATYPE(ROUND('3'^^xsd:float) / 2)", "float"),
        ("DATATYPE(ABS('-128'^^xsd:byte))", "integer"),
        ("'0.1'^^xsd:float + '0.2'^^xsd:float", "0.3"),
        ("'3e38'^^xsd:float * 2", "INF"),
        ("'0.1'^^xsd:float = 0.1", "true"),
        ("'0.1'^^xsd:float = 0.1e0", "false"),
        ("xsd:float(16777217)", "16777216.0"),
        ("xsd:double('0.1'^^xsd:float)", "0.10000000149011612"),
        ("xsd:decimal('0.1'^^xsd:float)", "0.1"),
        ("xsd:string(xsd:float(1) / 3)", "0.33333334"),
        ("xsd:string(1 < 2)", "true"),
        ("xsd:double(true)", "1.0"),
        ("xsd:decimal('INF'^^xsd:double)", "-"),
        ("CEIL('INF'^^xsd:double)", "INF"),
        ("ROUND(-2.5)", "-2"),
        ("ROUND(-0.2e0)", "-0.0"),
        ("SUBSTR('12345', 2.5, 1.5)", "34"),
        ("'1_000'^^xsd:integer + 1", "-"),
        ("'1_000'^^xsd:integer = 1000", "-"),
        ("ABS('1_0.5'^^xsd:decimal)", "-"),
        ("IF('1_000'^^xsd:integer, 1, 2)", "2"),
        ("isNUMERIC('1_000'^^xsd:integer)", "false"),
        ("isNUMERIC('\u0661'^^xsd:integer)", "false"),
        ("isNUMERIC('1e3'^^xsd:decimal)", "false"),
        ("isNUMERIC('1200'^^xsd:byte)", "false"),
        ("isNUMERIC('9223372036854775808'^^xsd:long)", "false"),
        ("xsd:integer('1_000')", "-"),
        ("xsd:integer(' 12 ')", "12"),
        ("xsd:double('infinity')", "-"),
        ("xsd:boolean('TRUE')", "-"),
        (r"REGEX('a\n', 'a$')", "false"),
        (r"REGEX('a\nb', 'a$', 'm')", "true"),
    ],
)
def test_numbers_casts_and_patterns_follow_xpath(kb, expression, text):
    assert exact(kb, f"SELECT ({expression} AS ?v) {{}}") == [text]
