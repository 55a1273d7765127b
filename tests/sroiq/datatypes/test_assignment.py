from itertools import combinations, product

from hypothesis import given, settings
from hypothesis import strategies as st

from sroiq.concepts import XSD, Datatype
from sroiq.datatypes import EVERYTHING, Value, ValueSet, assign, value_set


def numbers(members):
    return ValueSet.of(Value("integer", number) for number in members)


@settings(max_examples=300)
@given(
    st.lists(st.sets(st.integers(0, 3), min_size=1, max_size=3), min_size=6, max_size=6),
    st.lists(st.booleans(), min_size=15, max_size=15),
)
def test_agrees_with_trying_everything(domains, edges):
    different = [pair for pair, present in zip(combinations(range(6), 2), edges, strict=True) if present]
    solutions = {choice for choice in product(*domains) if all(choice[a] != choice[b] for a, b in different)}
    found = assign([numbers(domain) for domain in domains], different)
    assert tuple(value.content for value in found) in solutions if solutions else found is None


def test_counting_takes_no_search():
    byte = value_set(Datatype(XSD + "byte"))
    assert len(set(assign([byte] * 256, combinations(range(256), 2)))) == 256
    assert assign([byte] * 257, combinations(range(257), 2)) is None


def test_an_odd_cycle_needs_three_values():
    cycle = [(node, (node + 1) % 9) for node in range(9)]
    assert assign([numbers([0, 1])] * 9, cycle) is None
    assert assign([numbers([0, 1, 2])] * 9, cycle) is not None


def test_ample_sets_get_no_value():
    assert assign([EVERYTHING, numbers([7])], [(0, 1)]) == [None, Value("integer", 7)]
    assert assign([EVERYTHING], [(0, 0)]) is None
    assert assign([~EVERYTHING], []) is None
