"""A broad class expression is decided only for those whom the rest of the query leaves, with the same answers."""

import random
from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

import pytest

from filterrefine.filter import layers
from filterrefine.filter.anchoring import anchored
from filterrefine.filter.atoms import ClassAtom, PropertyAtom
from filterrefine.results.answers import replay_of
from sroiq.concepts import OneOf
from tests.support import agreement
from tests.support.agreement import WholeAbox, X, Y
from tests.support.notation import axioms_of, concept_of
from tests.support.random_kbs import NS, random_concept, random_kb
from tests.support.stores import local_names, open_kb


@contextmanager
def postponing(few=1_000):
    """Every class expression counts as broad. Yields the function that anchors one, to see its calls."""
    anchor = patch.object(layers.Layers, "_anchor", autospec=True, side_effect=layers.Layers._anchor)
    # A plain value would be hidden by the one that an earlier query has cached.
    broad = patch.multiple(layers.Layers, few=property(lambda _: few), reaches_more=lambda *_, **__: True)
    with broad, patch.object(layers, "ISLANDS_FOR_A_LAYER", 0), anchor as anchoring:
        yield anchoring


def consistent_cases(logic, seeds):
    cases = ((WholeAbox(random_kb(seed, logic)), random.Random(seed)) for seed in range(seeds))
    return [(whole, rng) for whole, rng in cases if whole.consistent]


@pytest.mark.parametrize("logic", ["shiq", "sroiqd"])
def test_anchoring_keeps_the_instances_among_its_individuals(logic):
    for whole, rng in consistent_cases(logic, 20):
        some = rng.sample(sorted(agreement.named(whole.words.individuals)), 3)
        for concept in (random_concept(rng, whole.axioms, logic) for _ in range(3)):
            expected = whole.instances(concept) & whole.instances(OneOf(tuple(some)))
            assert whole.instances(anchored(concept, some)) == expected, concept


@pytest.mark.parametrize("logic", ["shi", "sroiqd"])
def test_a_join_has_the_answers_of_the_whole_abox(logic):
    with postponing() as anchoring:
        for whole, rng in consistent_cases(logic, 15):
            concept, role = random_concept(rng, whole.axioms, logic), rng.choice(sorted(whole.words.roles))
            with open_kb(whole.axioms) as kb:
                edges = agreement.exact_rows(kb, [edge := PropertyAtom(role, X, Y)], [X, Y])
                found = agreement.exact_rows(kb, [edge, ClassAtom(concept, Y)], [X, Y])
            expected = whole.instances(concept)
            assert found == {pair for pair in edges if pair[1] in expected}, concept
    assert anchoring.called


PATTERNS = [
    "?x :p ?y . ?y a [ owl:onProperty :q ; owl:someValuesFrom :A ]",
    "?x :t ?y OPTIONAL { ?x a [ owl:onProperty :p ; owl:minCardinality 1 ] ; :q ?z }",
    "?x :t ?y FILTER NOT EXISTS { ?y :p [ a :C ] }",
    "?x :q ?y MINUS { ?x a [ owl:unionOf (:A :B) ] }",
    "VALUES ?x { :i1 :i2 :A 1 :nobody UNDEF } ?x :p [ a :B ]",
    "?x ?p ?y { ?y :t [ a :A ] } UNION { ?x a [ owl:onProperty :q ; owl:allValuesFrom :B ] }",
    "{ SELECT ?x { ?x a :A } ORDER BY ?x LIMIT 2 } ?x a [ owl:complementOf :B ]",
]


@pytest.mark.parametrize("pattern", PATTERNS)
def test_sparql_has_the_rows_that_bounds_for_everyone_give(pattern):
    def rows(axioms, query):
        with open_kb(axioms) as kb:
            result = kb.sparql(query)
            return Counter(replay_of(result)), result.reasons

    calls = 0
    for whole, rng in consistent_cases("shiq", 7):
        query = f"PREFIX : <{NS}> SELECT {rng.choice(['DISTINCT', ''])} ?x ?y {{ {pattern} }}"
        expected = rows(whole.axioms, query)
        with postponing() as anchoring:
            assert rows(whole.axioms, query) == expected
        calls += anchoring.call_count
    assert calls


CASES = {
    "bound by a candidate": ("a Type A or Never; b Type A; a r c; b r h; c Type B", "r some B", "a"),
    "through a nominal": ("o Type A; b Type A; a Type s some (X and r value o)", "inverse r some X", "o"),
    "by a rule": ("Rule s(?x ?y) B(?y) -> r(?x ?y); a Type A; b Type A; a s c; c Type B or Never", "r some B", "a"),
    "equal": ("Same a b; b Type A; c Type A; a r h; h Type B", "r some B", "a b"),
    "nobody": ("A SubClassOf Thing; a r b; b Type B", "r some B", ""),
    "count": ("a Type A; h Type A; a r b; a r c; Different b c; h r b; r Range not B", "r min 2 (not B)", "a"),
    "count of values": ("a Type A; b Type A; a d 1; a d 2; b d 1", "d min 2", "a"),
}


def members_of_a(axioms, expression):
    with open_kb(axioms_of(axioms)) as kb, postponing():
        rows = agreement.exact_rows(kb, [ClassAtom(concept_of(one), X) for one in ("A", expression)], [X])
        return " ".join(local_names(one for (one,) in rows))


@pytest.mark.parametrize(("axioms", "expression", "expected"), CASES.values(), ids=CASES)
def test_case(axioms, expression, expected):
    assert members_of_a(axioms, expression) == expected


def test_more_values_than_were_expected():
    edges = [f"hub r n{n}; n{n} s c; m{n} r c; k{n} r c" for n in range(6)]
    atoms = [PropertyAtom(NS + "r", NS + "hub", X), ClassAtom(concept_of("s some B"), X)]
    with open_kb(axioms_of("; ".join([*edges, "c Type B"]))) as kb, postponing(few=3):
        assert len(agreement.exact_rows(kb, atoms, [X])) == 6


def test_values_that_are_drawn_by_chance():
    query = f"""PREFIX : <{NS}> SELECT ?x {{
        {{ VALUES ?x {{ :a :b }} FILTER(RAND() < 0.5) }} ?x a [ owl:onProperty :r ; owl:someValuesFrom :B ]
    }}"""
    with open_kb(axioms_of("a r c; c Type B; b r h")) as kb, postponing():
        assert set(local_names(x for _ in range(60) for (x,) in kb.sparql(query))) == {"a"}


def test_more_expressions_than_layers_are_kept():
    expressions = [concept_of("r some " * depth + "B") for depth in range(1, layers.KEPT + 4)]
    with open_kb(axioms_of("a Type A; b Type A; a r c; b r c; c r c; c Type B")) as kb, postponing() as anchoring:
        rows = agreement.exact_rows(kb, [ClassAtom(one, X) for one in (concept_of("A"), *expressions)], [X])
    assert (local_names(one for (one,) in rows), anchoring.call_count) == (["a", "b"], len(expressions))
