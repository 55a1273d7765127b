"""A pattern that cannot be decided by itself leaves the answer open only if the rest of its join does."""

import pytest

from tests.support.notation import axioms_of
from tests.support.random_kbs import NS
from tests.support.stores import local_names, open_kb, open_turtle

# Only `a` has unnamed successors, and they form no cycle.
AXIOMS = "a Type A; A SubClassOf r some (r some B); b Type C; b r c; c r b; b s c; c s h; D SubClassOf Thing"
PATH, CYCLE = ":a :r+ _:end . _:end a :B", "?x :r _:one . _:one :r _:two . _:two :r _:three . _:three :r _:one"
NO_PAIR = "?y owl:differentFrom ?z"

CASES = {
    "a path": (PATH, "", False),
    "a path beside an empty class": (f"{PATH} . ?x a :D", "", True),
    "a path beside a class": (f"{PATH} . ?x a :C", "", False),
    "a path beside an open cycle": (f"{PATH} . {CYCLE}", "", False),
    "a path joined with nothing": (f"{NO_PAIR} {{ {PATH} }}", "", True),
    "a union joined with nothing": (f"{NO_PAIR} {{ {PATH} }} UNION {{ ?x a :C }}", "", True),
    "a path joined with something": (f"{{ {PATH} }} ?x :s ?y", "", False),
    "a path joined with an open cycle": (f"{{ :a :r+ [] }} {{ {CYCLE} }}", "", False),
    "a join for each row": (
        "?x a :C FILTER EXISTS { { :a :r+ [] } { ?y ?p ?z . ?v ?q ?w FILTER(?y = ?x) } }",
        "",
        False,
    ),
    "a cycle": (CYCLE, "", False),
    "a cycle for one value": (f":c :s ?x {{ {CYCLE} }}", "", True),
    "a cycle in a union": (f":c :s ?x {{ {CYCLE} }} UNION {{ ?y a :D }}", "", True),
    "the other branch": (f":c :s ?x {{ {CYCLE} }} UNION {{ ?y :s ?z }}", "h h", True),
}


@pytest.mark.parametrize(("pattern", "expected", "is_complete"), CASES.values(), ids=CASES)
def test_case(pattern, expected, is_complete):
    with open_kb(axioms_of(AXIOMS)) as kb:
        result = kb.sparql(f"PREFIX : <{NS}> SELECT ?x {{ {pattern} }}")
        assert (" ".join(local_names(x for (x,) in result)), result.complete) == (expected, is_complete)


LONG = "FILTER(STRLEN(?m) > 20)"
COSTLY = {
    "a product": (f"{{ ?x :name ?n . ?y :name ?m {LONG} }}", False),
    "unrelated patterns": (f"{{ ?x :name ?n }} {{ ?y :name ?m {LONG} }}", True),
    "all pairs": ("{ ?x owl:differentFrom ?y }", False),
}


@pytest.fixture(scope="module")
def rings():
    def ring(size):
        people = (f':p{n} :knows :p{(n + 1) % size} ; :name "{n}" .' for n in range(size))
        return open_turtle("\n".join([":a a [ owl:onProperty :r ; owl:someValuesFrom :B ] .", *people]))

    with ring(600) as small, ring(1_200) as large:
        yield small, large


@pytest.mark.parametrize(("rest", "is_complete"), COSTLY.values(), ids=COSTLY)
def test_the_search_for_an_empty_join_grows_only_as_the_store_does(rings, rest, is_complete):
    def steps(kb):
        counted = []
        kb.backend.store.connection.set_progress_handler(lambda: counted.append(1), 100)
        result = kb.sparql(f"SELECT ?x {{ {{ :a :r+ [] . :p1 :knows ?x . ?x :knows ?y }} {rest} }}")
        assert (list(result), result.complete) == ([], is_complete)
        return len(counted)

    small, large = map(steps, rings)
    assert large <= 2.5 * small + 5
