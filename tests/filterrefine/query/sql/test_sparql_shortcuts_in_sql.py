"""What SQLite computes by itself must be what the Python functions give."""

import itertools
import random

import pytest

from filterrefine.functions.order import order_key
from filterrefine.functions.values import compare
from filterrefine.query.sql.shortcuts import Shortcuts
from filterrefine.results.answers import replay_of
from tests.support.sparql import exact
from tests.support.stores import open_turtle, write_turtle

NUMBERS = r"""
0 -0.0 1 01 1.0 1e0 -1 -1.5 2.5 10 9007199254740992 9007199254740993 0.1 0.1e0 "0.1"^^xsd:float 0.10000000001
0.10000000000000000001 16777217 "16777216"^^xsd:float "NaN"^^xsd:double "INF"^^xsd:double "-INF"^^xsd:float 1e300 1e-300
"1e-45"^^xsd:float 0.0000001 999999999999.999999 "5"^^xsd:byte "300"^^xsd:byte "1x"^^xsd:integer -12345678901234567890
"""
TIMES = """
"2020-12-31T24:00:00"^^xsd:dateTime "2021-01-01T00:00:00"^^xsd:dateTime "2021-01-01T00:00:00Z"^^xsd:dateTime
"2021-01-01T02:00:00+02:00"^^xsd:dateTime "2021-01-01T14:00:00Z"^^xsd:dateTimeStamp "2021-01-01T14:00:01Z"^^xsd:dateTime
"2021-01-01T00:00:00.000000001"^^xsd:dateTime "12021-03-04T05:06:07"^^xsd:dateTime "-0044-03-15"^^xsd:date
"2021-01-01"^^xsd:date "2021-01-02Z"^^xsd:date "2021-02-30"^^xsd:date "2021"^^xsd:gYear "10:11:12"^^xsd:time
"P1D"^^xsd:duration
"""
OTHERS = r"""
"" "a" "A" "ab" "b" "a"@en "ab"@en-GB "a"@eng "É" "é" "a\"" "a\tb" "a\\" "\u0001" "a>" "a"^^:t "a"^^xsd:token true :a :B
"""
TERMS = (NUMBERS + TIMES + OTHERS).split()
EXPRESSIONS = """
isIRI(?v) ; isBLANK(?v) ; isLITERAL(STR(?v)) ; LANG(?v) = "" ; LANG(?v) != "en" ; LANGMATCHES(LANG(?v), "EN")
LANGMATCHES(LANG(?v), "*") ; LANGMATCHES(LANG(?v), "en-gb") ; STR(?v) = "a" ; STR(?v) > "a" ; STRSTARTS(?v, "a")
STRSTARTS(?v, "") ; STRENDS(?v, "b") ; STRENDS(?v, "") ; STRENDS(STR(?v), "\\"") ; CONTAINS(?v, "t") ; CONTAINS(?v, "")
STRSTARTS(STR(?v), STR(:)) ; CONTAINS(?v, "a"@en) ; LCASE(?v) = "é" ; UCASE(STR(?v)) = "A" ; CONTAINS(LCASE(?v), "a")
STRLEN(?v) = 2 ; STRLEN(STR(?v)) > 3 ; YEAR(?v) = 2021 ; MONTH(?v) < 12 ; DAY(?v) != 1 ; HOURS(?v) >= 5
6 = MINUTES(?v)
"""


@pytest.fixture(scope="module")
def kb():
    with open_turtle(f":s rdfs:comment [], {', '.join(TERMS)} .") as kb:
        yield kb


def rows(kb, query):
    return sorted(replay_of(kb.sparql(query)), key=str)


def agrees_with_python(kb, monkeypatch, pattern, tests):
    """A test and its negation tell false from an error."""
    queries = [f"SELECT * {{ {pattern} FILTER({sign}({test})) }}" for test in tests for sign in ("", "!")]
    found = [rows(kb, query) for query in queries]
    for method in ("truth", "integer"):
        monkeypatch.setattr(Shortcuts, method, lambda *_: None)
    for query, own in zip(queries, found, strict=True):
        assert own == rows(kb, query), query
    return sum(map(bool, found))


def test_functions(kb, monkeypatch):
    tests = EXPRESSIONS.strip().replace("\n", " ; ").split(" ; ")
    assert agrees_with_python(kb, monkeypatch, ":s rdfs:comment ?v", tests) > len(tests)


def test_comparisons_with_constants(kb, monkeypatch):
    rng = random.Random(0)
    tests = [f"?v {rng.choice(['<', '>='])} {term}" for term in TERMS]
    tests += [f"{term} {rng.choice(['=', '!=', '>', '<='])} ?v" for term in TERMS]
    assert agrees_with_python(kb, monkeypatch, ":s rdfs:comment ?v", tests) > len(tests)


def test_comparisons_of_variables(kb, monkeypatch):
    tests = ["?v < ?w", "?v = ?w", "STRSTARTS(?v, ?w)", "STRENDS(?v, ?w)", "STR(?v) >= STR(?w)"]
    assert agrees_with_python(kb, monkeypatch, ":s rdfs:comment ?v, ?w", tests) == 2 * len(tests)


def test_parts_of_times(kb, monkeypatch):
    query = "SELECT ?v (YEAR(?v) AS ?y) (DAY(?v) AS ?d) (HOURS(?v) AS ?h) (STRLEN(?v) AS ?n) { :s rdfs:comment ?v }"
    found = rows(kb, query)
    monkeypatch.setattr(Shortcuts, "integer", lambda *_: None)
    assert found == rows(kb, query)


def test_the_order_agrees_with_less_than(kb):
    ordered = [term for (term,) in replay_of(kb.sparql("SELECT ?v { :s rdfs:comment ?v } ORDER BY ?v"))]
    assert ordered == sorted(ordered, key=order_key)
    assert [term[0] for term in ordered[:4]] == ["_", "h", "h", '"']
    for earlier, later in itertools.combinations(ordered, 2):
        try:
            assert not compare("<", later, earlier), (earlier, later)
        except ValueError:
            continue


@pytest.mark.parametrize("function", ["SUM", "AVG", "MIN", "MAX"])
def test_aggregates_of_stored_and_of_computed_values_agree(function):
    rng = random.Random(1)
    exact_ones = ["1", "-3", "2.5", "0.0000001", "-0.75", "999999999999.999999", "12345678901234567890"]
    pools = [exact_ones, ["1", "2.5", "0.25e0", "-8e0", '"0.5"^^xsd:float'], ["1", "2", '"x"', '"INF"^^xsd:double']]
    groups = (f":g{i} rdfs:comment {', '.join(rng.sample(pools[i % 3], rng.randint(1, 4)))} ." for i in range(60))
    with open_turtle(" ".join(groups)) as kb:
        query = f"SELECT ?g ({function}({{}}) AS ?r) {{{{ ?g rdfs:comment ?v }}}} GROUP BY ?g"
        assert rows(kb, query.format("?v")) == rows(kb, query.format("IF(true, ?v, 0)"))


def test_a_large_sum_is_exact():
    with open_turtle(" ".join(f":i{i} :n 999999999999.999999 ." for i in range(100))) as kb:
        assert exact(kb, "SELECT (SUM(?n) AS ?s) { ?x :n ?n }") == ["99999999999999.9999"]


def test_the_magnitude_of_a_removed_literal_goes_with_it(tmp_path):
    with open_turtle(" ".join(f":i{i} a :C ; :n 1 ." for i in range(50))) as kb:
        kb.load(gone := write_turtle(tmp_path / "gone.ttl", ":i0 :n 500 ."))
        kb.remove(gone)
        kb.load(write_turtle(tmp_path / "new.ttl", ":i0 :n 'text' ."))
        assert exact(kb, "SELECT ?n { ?x :n ?n FILTER(?n > 100) }") == []
