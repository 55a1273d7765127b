"""A pattern that cannot be decided by itself leaves the answer open only if the rest of its join does."""

import pytest

from tests.support.notation import axioms_of
from tests.support.random_kbs import NS
from tests.support.stores import local_names, open_kb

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
