import random
import re

import pytest

from filterrefine import InputError
from filterrefine.query.manchester import parse_axiom
from filterrefine.store.assertions import assertions_of
from filterrefine.writing.manchester import render
from tests.support.random_kbs import random_kb
from tests.support.stores import open_kb, open_turtle

WORDS = """
:A a owl:Class ; rdfs:label "an a" . :B a owl:Class . :Type a owl:Class .
:p a owl:ObjectProperty . :q a owl:ObjectProperty .
:d a owl:DatatypeProperty . :e a owl:DatatypeProperty . :x :p :y ; :range :y ; :mixed 1, :y . :o a :A .
:range a owl:ObjectProperty . :mixed a owl:ObjectProperty, owl:DatatypeProperty .
:small a rdfs:Datatype ; owl:equivalentClass xsd:byte ."""


@pytest.fixture(scope="module")
def names():
    with open_turtle(WORDS) as kb:
        yield kb.backend.names


def test_what_an_explanation_prints_can_be_asked():
    for seed in range(25):
        with open_kb(random_kb(seed, "sroiqd")) as kb:
            store, names = kb.backend.store, kb.backend.names
            for axiom in (*store.terminology, *assertions_of(store).everything()):
                assert parse_axiom(render(axiom, names.short), names) == (axiom,)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("'an a' subclassof: Nothing", "A SubClassOf owl:Nothing"),
        ("A rdfs:subClassOf B", "A SubClassOf B"),
        ("p min 2 SubClassOf p max 3 Type", "p min 2 owl:Thing SubClassOf p max 3 Type"),
        ("not (p some A) SubClassOf not (B)", "not (p some A) SubClassOf not B"),
        ("A DisjointUnionOf B, Type", "A EquivalentTo B or Type; B DisjointWith Type"),
        ("DisjointClasses: A, B, Type", "DisjointClasses: A, B, Type"),
        ("p SubPropertyChain: q o inverse p", "q o inverse p SubPropertyOf p"),
        ("p Characteristics: Functional, transitive", "Functional: p; Transitive: p"),
        ("inverse p EquivalentTo q", "p InverseOf q"),
        ("d EquivalentTo e", "d SubPropertyOf e; e SubPropertyOf d"),
        ("mixed SubPropertyOf d", "mixed SubPropertyOf d"),
        ("mixed Range xsd:int", "mixed Range xsd:int"),
        ("small EquivalentTo xsd:byte", "small EquivalentTo xsd:byte"),
        ("o a A", "o Type A"),
        ("x Types: p some A", "x Type p some A"),
        ("x inverse p y", "y p x"),
        ("x range y", "x range y"),
        ("p range A", "p Range A"),
        ("x mixed 1", "x mixed 1"),
        ('not (x d "a)"@en)', 'not (x d "a)"@en)'),
        ("x owl:sameAs y", "x SameAs y"),
    ],
)
def test_other_spellings(names, typed, read):
    assert "; ".join(render(axiom, names.short) for axiom in parse_axiom(typed, names)) == read


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("A", "column 2: it ends too early; an axiom reads like"),
        ("A is B", "column 3: unexpected 'is'"),
        ("A SubClassOf Typ", "column 14: unknown class 'Typ'; did you mean Type?"),
        ("A SubClassOf B B", "column 16: unexpected 'B'"),
        ("p SubClassOf q", "that is the name of a property"),
        ("p SubPropertyOf d", "column 1: an object property cannot be compared with a data property"),
        ("Transitive: d", "column 13: this needs an object property"),
        ("p o q Domain A", "expected 'SubPropertyOf'"),
        ("p Characteristics: Big", "expected one of Functional"),
        ("p some A Type B", "expected the name of an individual"),
        ("x p 1", "column 5: unknown individual '1'"),
        ("x d y", "column 5: expected a literal"),
        ("SameIndividual: x", "a second member"),
        ("Rule: A(?x) -> B(?x)", "a rule cannot be asked about"),
        ("(" * 5000, "nested"),
    ],
    ids=lambda text: text[:30],
)
def test_errors_name_the_place_and_the_cause(names, typed, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_axiom(typed, names)


TOKENS = """A p d x o mixed small 1 "s" ( ) { } , not inverse some min SubClassOf EquivalentTo DisjointWith Type Range
SubPropertyOf InverseOf HasKey SameAs Functional: EquivalentProperties: DisjointClasses: Domain ' xsd:int [ ]"""


def test_any_words_give_an_axiom_or_an_input_error(names):
    words = TOKENS.split()
    rng, parsed = random.Random(0), 0
    for _ in range(4000):
        try:
            parsed += bool(parse_axiom(" ".join(rng.choices(words, k=rng.randint(0, 4))), names))
        except InputError as error:
            assert str(error).startswith("axiom, column")
    assert parsed
