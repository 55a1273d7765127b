import random
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sroiq import justification
from sroiq.axioms import ClassAssertion, SubClassOf
from sroiq.concepts import Class, Not
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.justification import justify, quickxplain
from sroiq.locality import Modules, names_in
from sroiq.reasoner import Reasoner
from tests.support.random_kbs import CLASSES, INDIVIDUALS, knowledge_bases

CHAIN = [ClassAssertion(Class("C0"), "x"), *(SubClassOf(Class(f"C{n}"), Class(f"C{n + 1}")) for n in range(20))]
DETOURS = [SubClassOf(Class(f"C{n + 1}"), Class(f"C{n}")) for n in range(20)]
GOAL = ClassAssertion(Class("C20"), "x")


@given(st.lists(st.sets(st.integers(0, 19), max_size=6), min_size=1, max_size=4))
def test_quickxplain_finds_a_minimal_set(sufficient):
    found = set(quickxplain(list(range(20)), lambda items: any(one <= set(items) for one in sufficient)))
    assert found in sufficient
    assert not any(one < found for one in sufficient)


@settings(max_examples=150)
@given(knowledge_bases("sroiqd"), st.sampled_from(CLASSES), st.sampled_from(INDIVIDUALS))
def test_a_module_entails_what_the_whole_does(axioms, concept, individual):
    module = [axioms[position] for position in Modules(axioms).star(names_in(concept))]
    assert Reasoner(module).entails(individual, concept) == Reasoner(axioms).entails(individual, concept)


def test_a_justification_reads_from_the_assertions_to_the_goal():
    axioms = random.Random(0).sample([*CHAIN, *DETOURS], 41)
    assert justify(axioms, [GOAL]) == (tuple(CHAIN), True)
    assert justify(axioms, [ClassAssertion(Not(Class("C20")), "x")]) is None
    assert justify(axioms, []) is None


def test_hard_subsets_do_not_spoil_minimality(monkeypatch):
    monkeypatch.setattr(justification, "PATIENCE", 0)
    assert justify([*DETOURS, *CHAIN], [GOAL]) == (tuple(CHAIN), True)


def test_what_is_cut_short_still_entails_the_goal():
    class AfterSomeChecks(Deadline):
        checks = count()

        def passed(self):
            return next(self.checks) > 6

    found = justify([*DETOURS, *CHAIN], [GOAL], AfterSomeChecks())
    assert not found.minimal
    assert set(found.axioms) >= set(CHAIN)
    with pytest.raises(OutOfTimeError):
        justify(CHAIN, [GOAL], Deadline(0))
