import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from rdflib.compare import isomorphic

from filterrefine import KnowledgeBase
from filterrefine.reading import blanks
from filterrefine.reading.blanks import BlankTriples
from tests.support.reading import EX, turtle
from tests.support.syntaxes import SMALL

NODES = [f"_:n{n}" for n in range(7)]
terms = st.sampled_from([*NODES, EX + "a"])
graphs = st.lists(
    st.tuples(terms, st.sampled_from([EX + "p", EX + "q"]), terms).filter(lambda t: t[0] in NODES or t[2] in NODES),
    max_size=12,
)


def labelled(triples):
    held = BlankTriples()
    held.add(triples)
    try:
        return set(held.labelled())
    finally:
        held.close()


def as_graph(triples):
    graph = rdflib.Graph()
    for triple in triples:
        graph.add(tuple(rdflib.BNode(term[2:]) if term[0] == "_" else rdflib.URIRef(term) for term in triple))
    return graph


@given(graphs, st.permutations(NODES), st.randoms(use_true_random=False))
def test_labels_depend_on_content_alone(triples, renamed, rng):
    names = dict(zip(NODES, renamed, strict=True))
    other = [tuple(names.get(term, term) for term in triple) for triple in triples + triples[:2]]
    rng.shuffle(other)
    assert labelled(other) == labelled(triples)
    assert isomorphic(as_graph(labelled(triples)), as_graph(triples))


@given(graphs, graphs)
def test_a_shared_label_means_the_same_statements(one, other):
    one, other = labelled(one), labelled(other)
    for node in {term for triple in one for term in triple if term[0] == "_"}:
        assert {triple for triple in other if node in triple} in (set(), {triple for triple in one if node in triple})


@given(graphs)
def test_labels_are_the_same_from_disk(triples):
    expected = labelled(triples)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blanks, "MOST_IN_MEMORY", 0)
        assert labelled(triples) == expected


def test_identical_components_stay_apart_and_match_another_file(desk):
    twice = desk.triples(turtle(":a :p [a :B], [a :B] . :other :p [] ."))
    assert len(twice) == 5
    assert desk.triples(turtle(":a :p [a :B] .")) < twice


@pytest.mark.parametrize("is_ring", [False, True])
def test_long_chains(is_ring):
    length = 15_000
    chain = [(f"_:n{n}", EX + "p", f"_:n{(n + 1) % (length + 1 - is_ring)}") for n in range(length)]
    result = labelled(chain)
    assert len(result) == length
    assert labelled(chain[::-1]) == result


def test_a_store_matches_statements_across_syntaxes(desk):
    triples_only = [content for syntax, content in SMALL.items() if syntax not in ("TriG", "N-Quads")]
    files = [desk.write(content, f"{index}.owl") for index, content in enumerate(triples_only)]
    with KnowledgeBase.open() as kb:
        assert kb.load(files[0]) == 6
        assert kb.load(*files) == 0
        assert kb.remove(files[-1]) == 6


@pytest.mark.parametrize("most", [0, 2, 100])
def test_labels_are_the_same_whether_or_not_a_component_waits(monkeypatch, most):
    components = [[(f"_:n{number}", EX + "p", f"{EX}o{number % 4}")] for number in range(12)]
    expected = labelled([triple for (triple,) in components])
    monkeypatch.setattr(blanks, "MOST_IN_MEMORY", most)
    held, found = BlankTriples(), set()
    for component in components[:9]:
        found.update(held.labelled_at_once(component))
    held.add(triple for (triple,) in components[9:])
    found.update(held.labelled())
    held.close()
    assert found == expected
