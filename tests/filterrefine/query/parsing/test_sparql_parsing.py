import subprocess
import sys

import pytest

from filterrefine.errors import InputError
from tests.support.sparql import exact
from tests.support.stores import open_turtle, write_turtle


def test_a_query_needs_no_rdflib(tmp_path):
    data = write_turtle(tmp_path / "kb.ttl", ":a a :C ; :p 1 .")
    program = (
        "import sys; from filterrefine import KnowledgeBase; kb = KnowledgeBase.open(); kb.load(sys.argv[1]);"
        "kb.sparql('PREFIX e: <http://example.org/> SELECT DISTINCT ?x { ?x a e:C; e:p ?n FILTER(?n < 2) } LIMIT 5')"
        ".write(sys.stdout, 'csv'); print({'rdflib', 'rich', 'pyparsing'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program, data], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["x", "http://example.org/a", "set()"]


@pytest.fixture(scope="module")
def kb():
    with open_turtle(':ann a :Student ; :takes :logic ; rdfs:label "a\\tb" ; :score -1.5 . :a\\-b :takes :ann .') as kb:
        yield kb


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT ?x WHERE {\n  ?x a :Student .\n  ?x :takes }", "line 3, column 13: unexpected '}'"),
        ("SELECT ?x WHERE {\n  OPTIONAL { ?x :p ?y FILTER(?y > ) } }", "line 2, column 35: unexpected '\\)'"),
        ("SELECT ?x WHERE { ?x a :Student", "line 1, column 32: the query ends too early"),
        ("SELEKT ?x {}", "line 1, column 1: unexpected 'SELEKT'"),
        ("", "line 1, column 1: the query ends too early"),
        ("SELECT * {\n ?x nope:p ?y }", "line 2, column 5: the prefix nope: is not declared"),
        ("SELECT * { SERVICE <urn:elsewhere> { ?x ?p ?y } }", "column 12: SERVICE is not supported"),
        ("INSERT DATA { :a :p :b }", "updates are not supported"),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x ?p ?y }", r"\?x is selected but not in GROUP BY"),
        ("SELECT (STR(?y) AS ?s) { ?x ?p ?y } GROUP BY ?x", r"column 13: \?y is selected but not in GROUP BY"),
        ("SELECT (?x + ?y AS ?s) { ?x ?p ?y } GROUP BY (?x + ?y)", r"\?x is selected but not in GROUP BY"),
        ("SELECT * { ?x ?p ?y } GROUP BY ?x", r"SELECT \* cannot be used with GROUP BY"),
        ("SELECT * { ?x :p ?y BIND(1 AS ?y) }", r"\?y is already in use"),
        ("SELECT * { ?x :p ?y FILTER(COUNT(?y) > 1) }", "column 28: an aggregate belongs in"),
        ("SELECT * { ?x :p _:b OPTIONAL { _:b :p ?y } }", "two basic graph patterns"),
        ("SELECT * { VALUES (?x ?y) { (1) } }", "one value for each variable"),
        ('ASK { ?x ?p "\\uD800" }', "is not a character"),
        ("ASK " + "{" * 80 + "}" * 80, "nested more than"),
        ("ASK { FILTER(1" + " + 1" * 2000 + ") }", "at most 1,000 of"),
        ("ASK { ?x :p 'a\\d' }", "column 13: this string has the unknown escape"),
        ("ASK {\r ?x :p 'a }", "line 2, column 8: this string is not closed"),
        ("ASK { ?x\u00a0a :C }", r"column 9: unexpected .* \(U\+00A0\)"),
        ("ASK { FILTER(STR(1, 2)) }", "STR takes 1 argument"),
        ("ASK {}" + " " * 20_000_000, "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_malformed_query_is_located(kb, query, message):
    with pytest.raises(InputError, match=message):
        kb.sparql(query)


@pytest.mark.parametrize(
    "query",
    [
        "PREFIX a: <http://example.org/> PREFIX b: <http://example.org/> SELECT ?x { ?x a a:Student ; b:takes [] }",
        'SELECT ?x { ?x rdfs:label "a\tb" FILTER(true) }',
        "SELECT ?x { ?x :score -1.5 }",
        "SELECT ?x { ?x :score?s FILTER(?s<0) }",
        "SELECT ?x { :a\\-b :takes ?x }",
        "\ufeffBASE <http://example.org/x> SELECT ?x { ?x a <Student> } # the end",
        "SELECT ?x { ?x a :Stu\\u0064ent }\r\n",
        "SELECT ?x { :logic !(a|^:q) ?x }",
        'SELECT ?x { ?x a :Student FILTER("SERVICE" != "# {{{") } LIMIT 99999999999999999999999',
    ],
)
def test_unusual_spellings(kb, query):
    assert exact(kb, query) == ["ann"]


@pytest.mark.parametrize("tail", ["", "FILTER(true)"])
def test_unknown_names_get_warnings_with_near_ones(kb, tail):
    result = kb.sparql(f"SELECT * {{ ?x a :Studnet ; :take ?y ; rdfs:label ?z ; rdfs:lable ?z {tail} }}")
    assert (list(result), result.complete) == ([], True)
    about_class, about_property, about_label = result.warnings
    assert "no class <http://example.org/Studnet>" in about_class
    assert "Student" in about_class
    assert "takes" in about_property
    assert "lable" in about_label
