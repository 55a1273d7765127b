import datetime

import pytest
from rdflib import Literal, Namespace, Variable
from rdflib.plugins.sparql import prepareQuery

from filterrefine.errors import InputError
from tests.support.sparql import EXAMPLE, exact, shown
from tests.support.stores import open_turtle

EX = Namespace(EXAMPLE)
TEXT = """
:Cat rdfs:subClassOf :Pet . :Pet rdfs:subClassOf :Animal . :tom a :Cat ; :age 3 ; :name "Tom" . :rex a :Pet ; :age 9 .
:tom :born "2020-02-03"^^xsd:date .
"""


@pytest.fixture(scope="module")
def kb():
    with open_turtle(TEXT) as kb:
        yield kb


def test_a_prepared_query_can_be_asked_with_different_bindings(kb):
    query = prepareQuery("SELECT ?x ?least { ?x a e:Pet ; e:age ?n FILTER(?n >= ?least) }", initNs={"e": EX})
    assert exact(kb, query, initBindings={"least": Literal(5)}) == ["rex 5"]
    assert exact(kb, query, initBindings={Variable("least"): 1, "x": EX.tom}) == ["tom 1"]


@pytest.mark.parametrize("value", [3, "Tom", datetime.date(2020, 2, 3), EX.Cat])
def test_python_values_are_literals(kb, value):
    assert exact(kb, "SELECT ?x { ?x ?p ?v FILTER(?p != rdfs:subClassOf) }", initBindings={"?v": value}) == ["tom"]


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT (COUNT(*) AS ?k) { ?x a ?c }", ["3"]),
        ("SELECT ?n { OPTIONAL { ?x e:age ?n } }", ["9"]),
        ("SELECT ?y { ?y a :Pet FILTER NOT EXISTS { ?x :age ?n . ?y :age ?n } }", ["tom"]),
        ("CONSTRUCT { ?x :is ?n } { ?x :age ?n }", ["rex is 9"]),
        ("DESCRIBE ?x", ["rex age 9", "rex type Animal", "rex type Pet", "rex type Thing"]),
    ],
)
def test_a_binding_holds_throughout_the_query(kb, query, rows):
    assert shown(kb.sparql(query, initBindings={"x": EX.rex}, initNs={"e": EX})) == rows


def test_other_objects_are_refused(kb):
    with pytest.raises(InputError, match=r"\?x cannot be bound to a list"):
        kb.sparql("ASK {}", initBindings={"x": [1]})
    with pytest.raises(InputError, match="prepareQuery, not int"):
        kb.sparql(1)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?x ?c { ?x sesame:directType ?c }", "rex Pet; tom Cat"),
        ("SELECT ?x { ?x sesame:directType :Pet }", "rex"),
        ("SELECT ?c { ?x :age 3 ; sesame:directType ?c }", "Cat"),
        ("SELECT ?c { :Cat sesame:directSubClassOf ?c }", "Pet"),
        ("SELECT ?c { ?c sesame:directSubClassOf :Animal }", "Pet"),
        ("SELECT ?c { :tom sesame:directType/sesame:directSubClassOf+ ?c }", "Animal; Pet; Thing"),
        ("SELECT ?x { ?x a :Pet FILTER NOT EXISTS { ?x sesame:directType :Pet } }", "tom"),
    ],
)
def test_direct_types_and_subclasses(kb, query, rows):
    result = kb.sparql(query)
    assert ("; ".join(shown(result)), result.reasons, result.warnings) == (rows, [], [])
