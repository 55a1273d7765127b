"""A class expression reads only those whom it reaches, and answers as if it had read everyone."""

import random
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from filterrefine import KnowledgeBase
from filterrefine.bounds import reach, rule_gains
from filterrefine.context import CallContext
from filterrefine.filter.atoms import ClassAtom
from filterrefine.filter.layers import Layers
from filterrefine.writing.rdf import axiom_triples
from sroiq.concepts import OWL, And, Not, OneOf, Or
from tests.support import agreement
from tests.support.agreement import WholeAbox
from tests.support.notation import axioms_of, concept_of
from tests.support.paired_kbs import paired_case
from tests.support.random_kbs import NS, random_concept, random_kb
from tests.support.stores import local_names, ntriples, open_kb

LOGICS = ["shi", "shiq", "sroiq", "sroiqd"]
PREFIXES = f"""@prefix : <{NS}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
seeds = st.integers(0, 10**6)


@contextmanager
def as_in_a_large_store(few=1_000):
    with patch.object(Layers, "few", few), patch("filterrefine.filter.layers.ISLANDS_FOR_A_LAYER", 0):
        yield


def holds(kb, individual, concept):
    return bool(agreement.exact_rows(kb, [ClassAtom(concept, individual)], []))


def from_turtle(folder, text):
    (path := folder / "data.ttl").write_text(PREFIXES + text, encoding="utf-8")
    kb = KnowledgeBase.open()
    kb.load(path)
    return kb


@pytest.mark.parametrize("logic", LOGICS)
@settings(max_examples=20)
@given(seed=seeds, few=st.sampled_from([3, 1_000]))
def test_answers_for_everyone_and_for_each(logic, seed, few):
    whole, rng = WholeAbox(random_kb(seed, logic)), random.Random(seed)
    assume(whole.consistent)
    first, second = (random_concept(rng, whole.axioms, logic) for _ in range(2))
    with open_kb(whole.axioms) as kb, as_in_a_large_store(few):
        expected, named = whole.instances(first), agreement.named(whole.words.individuals)
        assert {one for one in named if holds(kb, one, first)} == expected
        assert agreement.instances(kb, And((first, second))) == expected & whole.instances(second)


@pytest.mark.parametrize("logic", ["shiq", "sroiqd"])
@settings(max_examples=25)
@given(seed=seeds, few=st.integers(0, 4))
def test_answers_where_too_many_are_reached_to_pick_them(logic, seed, few):
    whole = WholeAbox(random_kb(seed, logic))
    assume(whole.consistent)
    with open_kb(whole.axioms) as kb, patch.multiple(reach, FEW=few, WIDE_SHARE=0):
        agreement.assert_same_instances(kb, whole, seed, logic)


ONE_INDIVIDUAL = {
    "choice": ("a r b; b Type not B", "r some (not B)", True),
    "rule": ("Rule A(?x) s(?x ?y) -> r(?x ?y); a Type A or Never; a s b; b Type B", "r some B", True),
    "successor": ("a Type r some Thing; a s b; b Type B", "r some (inverse r some (s some B))", True),
    "cases": ("a r b; b Type A or Never", "r some A", True),
    "path": ("Transitive r; a r b; b r c; c r e; e Type A", "r some A", True),
    "too short": ("a r b; b r c; c Type A", "r some A", False),
    "stranger": ("Thing SubClassOf {a}; a r a", "r value z", True),
    "top": ("a r b; c Type A", "top some A", True),
}


@pytest.mark.parametrize(("axioms", "expression", "expected"), ONE_INDIVIDUAL.values(), ids=ONE_INDIVIDUAL)
def test_one_individual(axioms, expression, expected):
    with open_kb(axioms_of(axioms)) as kb, as_in_a_large_store():
        assert holds(kb, NS + "a", concept_of(expression)) == expected


def test_a_doubt_is_reported_for_one_individual(tmp_path):
    data = ':d a owl:DatatypeProperty . :T a rdfs:Datatype . :a :d "x"^^:T . :b :d "y"^^:T .'
    with from_turtle(tmp_path, data) as kb, as_in_a_large_store():
        context, concept = CallContext(), kb._concept('d value "y"^^:T')
        assert list(kb.backend.engine.match([ClassAtom(concept, NS + "a")], [], context)) == []
        assert context.reasons


def test_a_value_is_found_in_every_spelling(tmp_path):
    data = ':d a owl:DatatypeProperty . :a :d 1 . :b :d "01"^^xsd:int . :c :d 1.0 . :e :d 2 . :f :d "1" .'
    with from_turtle(tmp_path, data) as kb:
        assert local_names(kb.instances('d value "+1"^^xsd:byte')) == ["a", "b", "c"]
        assert local_names(kb.instances("d some xsd:integer[> 1]")) == ["e"]


def test_a_rule_joins_those_whom_the_query_does_not_reach():
    axioms = axioms_of("Rule A(?x) B(?y) -> C(?y); a Type X; b Type B and not C")
    with open_kb(axioms) as kb:
        assert agreement.instances(kb, concept_of("(X and not A) or Z")) == {NS + "a"}


def campus(departments):
    """Departments that are alike and share nothing. `Strict` has a definition that is deferred."""
    yield ":takes rdfs:subPropertyOf :s . :s a owl:ObjectProperty ."
    yield ":takes a owl:ObjectProperty . :in a owl:ObjectProperty . :name a owl:DatatypeProperty ."
    yield ":Student rdfs:subClassOf [ owl:onProperty :takes ; owl:someValuesFrom :Course ] ."
    yield ":Course rdfs:subClassOf [ owl:unionOf (:Lecture :Seminar) ] ."
    only = "[ owl:onProperty :takes ; owl:allValuesFrom :Course ]"
    yield f":Strict owl:equivalentClass [ owl:intersectionOf (:Dean {only}) ] . :dean a :Dean, {only} ."
    for d in range(departments):
        yield f":c{d} a :Course . :e{d} a :Course ."
        yield from (f':s{d}_{n} a :Student ; :takes :c{d}, :e{d} ; :in :d{d} ; :name "{d}/{n}" .' for n in range(3))


ADDITIONS = {
    "plain": "",
    "with a rule and a nominal": "Rule s(?x ?y) Course(?y) -> Keen(?x); Course SubClassOf f value registry",
}


@pytest.fixture(scope="module", params=ADDITIONS)
def campuses(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("campus")
    text = ntriples(axiom_triples(axioms_of(ADDITIONS[request.param])))
    small, large = (from_turtle(folder, "\n".join([text, *campus(n)])) for n in (500, 2_000))
    with small, large:
        yield small, large


def instances(expression):
    return lambda kb: len(list(kb.instances(expression)))


def select(pattern):
    return lambda kb: len(list(kb.sparql(f"PREFIX : <{NS}> PREFIX owl: <{OWL}> SELECT DISTINCT ?x {{ {pattern} }}")))


def stage(expression):
    return lambda kb: kb.backend.engine.stage_of(NS + "s1_0", kb._concept(expression), CallContext())


SELECTIVE = {
    "nominal": (instances("takes value :c1"), 3),
    "inverse": (instances("inverse takes some (in value :d1)"), 2),
    "value": (instances('name value "7/1"'), 1),
    "count": (instances("takes min 2 {:c1, :e1}"), 0),
    "negation": (instances("(in value :d2) and not Dean"), 0),
    "cases": (instances("(in value :d2) and (takes only Lecture)"), 0),
    "deferred": (instances("Strict"), 1),
    "blank node": (select("?x :takes [ ^:takes :s1_0 ]"), 3),
    "stranger": (select("?x a [ owl:onProperty :takes ; owl:someValuesFrom [ owl:oneOf (:c1 :nobody) ] ]"), 3),
    "bound by an edge": (select("?x :in :d1 ; :takes [ a :Course ]"), 3),
    "bound outside": (select("?x :in :d1 FILTER EXISTS { ?x :takes [ a :Course ] }"), 3),
    "bound by values": (select("VALUES ?x { :s1_0 :c1 } OPTIONAL { ?x :takes [ a :Course ] }"), 2),
    "bound by a conjunct": (instances("(in value :d1) and (takes some Course)"), 3),
    "one that counts": (stage("takes min 2 Course"), "refuted"),
    "one that counts choices": (stage("takes min 2 (not Dean)"), "refuted"),
    "one that is": (stage("takes some Course"), "known"),
    "one that is not": (stage("in some Course"), "filtered"),
    "one with a choice": (stage("not Dean"), "refuted"),
}


@pytest.mark.parametrize(("question", "expected"), SELECTIVE.values(), ids=SELECTIVE)
def test_the_work_of_sqlite_does_not_grow_with_the_store(campuses, question, expected):
    def steps(kb):
        counted = []
        list(kb.instances("not {:dean} and Dean"))
        kb.backend.store.connection.set_progress_handler(lambda: counted.append(1), 100)
        assert question(kb) == expected
        return len(counted)

    small, large = map(steps, campuses)
    assert large <= 1.5 * small + 5


def names_of_everyone(layers, concept):
    layer, _ = layers._derive((concept,), CallContext())
    marks = layer.program.marks - {layer.program.merged, layer.program.open}
    nodes = [node for (node,) in layer.store.execute("SELECT id FROM node")]
    return {node: [names - marks for names in layer.labels.bounds(node)] for node in nodes}


def assert_bounds_as_for_everyone(kb, concept):
    with kb.backend.store.snapshot():
        found = names_of_everyone(kb.backend.engine.layers, concept)
        matching_all = patch.object(rule_gains, "stale_names", lambda layer: layer.program.everything_ruled)
        with patch.multiple(reach, FEW=-1, WIDE_SHARE=-1), matching_all:
            assert found == names_of_everyone(kb.backend.engine.layers, concept)


@pytest.mark.parametrize("logic", ["shiq", "sroiqd"])
@settings(max_examples=40)
@given(seed=seeds)
def test_the_bounds_are_those_that_reading_everyone_gives(logic, seed):
    axioms, rng = random_kb(seed, logic), random.Random(seed)
    with open_kb(axioms) as kb:
        assume(kb.backend.engine.consistent(CallContext()))
        for _ in range(3):
            assert_bounds_as_for_everyone(kb, random_concept(rng, axioms, logic))


@pytest.mark.parametrize("constructs", ["rule+rule", "rule+maximum", "rule+data", "nominals+minimum"])
def test_under_rules_and_nominals(constructs):
    stranger = OneOf((NS + "stranger",))
    for seed in range(12):
        axioms, concepts = paired_case(seed, constructs)
        if (whole := WholeAbox(axioms)).consistent:
            with open_kb(axioms) as kb:
                for concept in (*concepts, Or((concepts[0], Not(stranger)))):
                    assert agreement.instances(kb, concept) == whole.instances(concept), (seed, concept)
                    assert_bounds_as_for_everyone(kb, concept)


@pytest.mark.parametrize("filler", ["X", "X or Never"])
def test_a_witness_keeps_a_new_count_from_merging_anyone(filler):
    with open_kb(axioms_of(f"a Type r some B; a r b; b Type B; b Type {filler}")) as kb:
        assert_bounds_as_for_everyone(kb, concept_of("r min 2 X"))
