"""Queries that are longer, wider or deeper than one statement of SQLite may be."""

import itertools

import pytest

from tests.support.sparql import exact
from tests.support.stores import open_turtle

WIDTH = 70
# Equal individuals, other spellings, a transitive property and a disjunction each make the SQL of a pattern deeper.
DATA = f"""
:a owl:sameAs :b ; a :A ; {" ; ".join(f":p{i} :v{i}" for i in range(WIDTH))} ; :t :c ; :n 01 ; :m 1 ; :mixed 1, :c .
:c :t :a ; :n 1 ; rdfs:label "c" . :t a owl:TransitiveProperty . :s rdfs:subPropertyOf :t .
:A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D .
:A2 rdfs:subClassOf [ owl:unionOf (:D :E) ] . :c a :A2 .
"""


@pytest.fixture(scope="module")
def kb():
    with open_turtle(DATA) as kb:
        yield kb


@pytest.mark.parametrize(
    "arm",
    [
        "?x :p{i} ?y{i} .",
        "{{ ?x :p{i} ?y{i} }}",
        "OPTIONAL {{ ?x :p{i} ?y{i} }}",
        "?x :p{i} ?z{i} BIND(?z{i} AS ?y{i})",
        "{{ ?x :p{i} ?y{i} }} UNION {{ ?x :n ?y{i} FILTER(?y{i} > 1) }}",
        "?x :p{i}+ ?y{i} FILTER NOT EXISTS {{ ?y{i} :t ?x }}",
    ],
)
def test_a_star_has_more_arms_than_a_join_may_have_tables(kb, arm):
    arms = " ".join(arm.format(i=i) for i in range(WIDTH))
    values = " ".join(f"v{i}" for i in range(WIDTH))
    query = f"SELECT ?x {' '.join(f'?y{i}' for i in range(WIDTH))} {{ ?x a :D . {arms} }}"
    assert exact(kb, query) == [f"a {values}", f"b {values}"]


TEST = "FILTER(!(BOUND(?x) && (?x = :z || !(CONTAINS(LCASE(STR(?x)), 'zz') || true))))"
LEAVES = ["?x :t :c", "?x :n ?v . ?y :m ?v", "?x (:t/:mixed|:s)+ ?y", "?x :mixed ?y", "?x ((:s|:t)*/:t)* :c"]
WRAPPERS = [
    "?x :p0 ?o FILTER(!(?o = :z || (BOUND(?x) && NOT EXISTS {{ {} }})))",
    "?x :p0 ?o OPTIONAL {{ ?x :p1 ?w }} OPTIONAL {{ ?x2 :p1 ?w . {} }}",
    "?x :p0 ?o . {{ {} }} UNION {{ ?x :p1 :z }}",
    "?x :p0 ?o MINUS {{ ?x :p1 ?u FILTER NOT EXISTS {{ {} }} }}",
]


@pytest.mark.parametrize("leaf", LEAVES)
def test_subqueries_stay_within_the_stack_of_sqlite(kb, leaf):
    for depth in (1, 2):
        for wrappers in itertools.product(WRAPPERS, repeat=depth):
            pattern = f"{leaf} {TEST}"
            for wrapper in wrappers:
                pattern = wrapper.format(pattern)
            assert exact(kb, f"SELECT DISTINCT ?x {{ ?x a :D . {pattern} }}") == ["a", "b"], pattern


@pytest.mark.parametrize(
    "pattern",
    [
        "?x :n ?n OPTIONAL { " * 40 + "?x :n ?n" + "}" * 40,
        "?x :t ?x FILTER EXISTS { " * 40 + "?x :n ?n" + "}" * 40,
        "{ SELECT DISTINCT ?x { " * 20 + "?x :n ?n" + "} }" * 20,
        " UNION ".join(["{ ?x :n ?n }"] * 1200),
        "?x :n ?n " + "FILTER(?n < 5) " * 1200,
        "?x :n ?n " + " ".join(f"BIND(?n + {i} AS ?v{i})" for i in range(250)),
        "?x :n ?n FILTER(" + " || ".join(f"?n = {i}" for i in range(1500)) + ")",
        "?x :n ?n FILTER(?x IN (:a, :b, :c, " + ", ".join(f":other{i}" for i in range(5_000)) + "))",
        "?x :n ?n VALUES ?x { :a :b :c " + " ".join(f":other{i}" for i in range(5_000)) + " }",
        "?x :n ?n FILTER(" + "!(" * 40 + "?n = 1" + ")" * 40 + ")",
        "?x :n ?n FILTER(?n" + " + 1" * 1000 + " = 1001)",
        "?x :n ?n . ?x " + "/".join([":t"] * 100) + " :c",
    ],
    ids=lambda pattern: pattern[:36],
)
def test_long_and_deep_queries(kb, pattern):
    assert exact(kb, f"SELECT DISTINCT ?x {{ {pattern} }}") == ["a", "b", "c"]


MANY = 250  # more than a function of SQLite may have arguments


def each(template, separator=" "):
    return separator.join(template.format(i=i) for i in range(MANY))


def test_an_optional_binds_many_variables(kb):
    query = f"SELECT {each('?v{i}')} {{ :c :n ?n OPTIONAL {{ :c :t :a {each('BIND(:v{i} AS ?v{i})')} }} }}"
    assert exact(kb, query) == [each("v{i}")]


def test_distinct_rows_of_many_variables_are_counted(kb):
    query = f"SELECT (COUNT(DISTINCT *) AS ?c) {{ {each('BIND({i} AS ?v{i})')} VALUES ?last {{ 1 2 2 3 }} }}"
    assert exact(kb, query) == ["3"]


def test_an_expression_reads_many_variables(kb):
    row = each(r'"{i}\"é"')
    values = f"VALUES ({each('?v{i}')}) {{ ({row}) ({each('UNDEF')}) }}"
    (row,) = kb.sparql(f"SELECT ?all {{ {values} BIND(CONCAT({each('?v{i}', ',')}) AS ?all) FILTER BOUND(?all) }}")
    assert str(row[0]) == each('{i}"é', "")


def test_a_filter_has_many_alternatives_that_are_patterns(kb):
    query = f"SELECT ?x {{ ?x :n ?n FILTER({each('EXISTS {{ ?x :m {i} }}', '||')}) }}"
    assert exact(kb, query) == ["a", "b"]


def test_a_sort_key_may_come_any_number_of_times(kb):
    rows = kb.sparql(f"SELECT ?v {{ VALUES ?v {{ 2 3 1 }} }} ORDER BY DESC(?v) {'?v ' * 2100}")
    assert [str(row[0]) for row in rows] == ["3", "2", "1"]
