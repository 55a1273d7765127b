"""A mistake in a query says where it stands, also if only the store or the evaluation shows it."""

import sqlite3

import pytest

from filterrefine.errors import InputError
from tests.support.stores import open_turtle

DATA = """
:Person a owl:Class ; rdfs:subClassOf [ owl:onProperty :knows ; owl:someValuesFrom :Person ] .
:Twin a owl:Class . <http://example.com/Twin> a owl:Class . :ann a :Person ; :age 1 .
"""


@pytest.fixture(scope="module")
def kb():
    with open_turtle(DATA) as kb:
        yield kb


def refusal(ask, text):
    with pytest.raises(InputError) as caught:
        ask(text)
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Persn", "column 1: unknown class 'Persn'; did you mean Person?\n  Persn\n  ^"),
        ("  <urn:x> ", "column 3: unknown class <urn:x>"),
        ("some", "column 1: unknown class 'some'"),
        ("Twin", "column 1: the class name 'Twin' is ambiguous: it fits "),
        ("Person and\n Twin", "line 2, column 2: the class name 'Twin' is ambiguous"),
        ("A\udcff", "column 2: '\\udcff' is not valid Unicode text\n  A?\n   ^"),
        (r"'\uD800'", r"column 2: '\uD800' is not valid Unicode text"),
        ('Person and\n age value "\\\\\\udc00"', r"line 2, column 15: '\udc00' is not valid Unicode text"),
        (r'age value "a"^^<x:\U0000DC00>', r"column 19: '\U0000DC00' is not valid Unicode text"),
    ],
    ids=ascii,
)
def test_in_a_class_expression(kb, text, start):
    assert refusal(kb.instances, text).startswith(f"class expression, {start}")


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Person SubClassOf\nTwin", "line 2, column 1: the class name 'Twin' is ambiguous"),
        (r"a\uD800 knows ann", r"column 2: '\uD800' is not valid Unicode text"),
        ("ann knows \udcff", r"column 11: '\udcff' is not valid Unicode text"),
    ],
    ids=ascii,
)
def test_in_an_axiom(kb, text, start):
    assert refusal(kb.explain, text).startswith(f"axiom, {start}")


def test_an_escaped_backslash_starts_no_escape(kb):
    assert list(kb.instances(r'age value "\\uD800"')) == []


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ('ASK {\n?x :age "\\u00e9\\uD800" }', r"line 2, column 16: \uD800 is not a character"),
        ('ASK {\n?x :age "\udcff" }', "line 2, column 10: U+DCFF is not a character"),
        (r'ASK { ?x :age "\u00e9\\\U0001F600" ) }', "line 1, column 36: unexpected ')'"),
        (r"ASK {\u000A?x :age \u0029 }", "line 1, column 20: unexpected ')'"),
        ("SELECT * {\n BIND(<5> AS ?x) }", "line 2, column 7: the IRI <5> is relative"),
        ("PREFIX e: <5>\nSELECT * { BIND(e:1 AS ?x) }", "line 2, column 1: the IRI <51> is relative"),
    ],
    ids=ascii,
)
def test_in_a_query(kb, text, start):
    assert refusal(kb.sparql, text).startswith(f"query, {start}")


def test_a_huge_name_is_not_quoted_in_full(kb):
    name = "n" * 5000
    assert refusal(kb.sparql, f"ASK {{ ?x {name}:p 1 }}").endswith(f": the prefix {name[:300]}… is not declared")
    assert f"column 18: unknown facet '{name[:299]}… the facets" in refusal(kb.instances, f"age some integer[{name} 1]")


def test_a_chain_of_blank_nodes_is_refused_where_it_gets_too_long(kb):
    chain = "".join(f"\n_:b{i} :knows _:b{i + 1} ." for i in range(1, 105))
    message = refusal(kb.sparql, f"SELECT ?x {{ ?x :knows _:b1 . {chain} }}")
    assert message == "query, line 101, column 15: the query chains more than 100 blank nodes"


@pytest.mark.parametrize(
    "query",
    [
        "SELECT {variables} {{ ?v1 :age 1 }}",
        "DESCRIBE {variables} {{ ?v1 :age 1 }}",
        "SELECT (COUNT(*) AS ?v1) {{ }} GROUP BY {others}",
        "SELECT * {{ VALUES ({variables}) {{ ({ones}) ({ones}) }} }}",
    ],
)
def test_too_many_variables_are_refused_at_the_one_that_reaches_the_limit(kb, query):
    most = kb.backend.store.connection.getlimit(sqlite3.SQLITE_LIMIT_COLUMN)
    names = [f"\n?v{i}" for i in range(1, most + 9)]
    text = query.format(variables="".join(names), others="\n" + "".join(names[1:]), ones="1 " * len(names))
    message = refusal(kb.sparql, text)
    assert message.startswith(f"query, line {most + 1}, column 1: the query exceeds a limit of SQLite: too many col")
    assert f"at most {most:,}" in message


def test_another_limit_of_sqlite_is_named_at_the_start_of_the_form():
    template = " ".join(f"?x :unknown{i} ?x ." for i in range(30))
    with open_turtle(DATA) as kb:
        kb.backend.store.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 20)
        message = refusal(kb.sparql, f"BASE <urn:a>\n  CONSTRUCT {{ {template} }} {{ ?x :age 1 }}")
    assert message == "query, line 2, column 3: the query exceeds a limit of SQLite: too many SQL variables"
