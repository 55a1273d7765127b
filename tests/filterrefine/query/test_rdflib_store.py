import pytest
from rdflib import OWL, RDF, RDFS, Graph, Literal, Namespace
from rdflib.plugins.sparql import prepareQuery

from filterrefine import KnowledgeBase
from filterrefine.errors import StoreError
from filterrefine.query.rdflib_store import EntailedStore, IncompleteWarning
from tests.support.sparql import EXAMPLE
from tests.support.stores import open_turtle, write_turtle

EX = Namespace(EXAMPLE)
TEXT = """
:Cat rdfs:subClassOf :Pet, [ a owl:Restriction ; owl:onProperty :owner ; owl:someValuesFrom :Person ] .
:Pet owl:disjointWith :Person . :owns owl:inverseOf :owner . :tom a :Cat ; rdfs:label "Tom" . :ann :owns :tom ; :age 7 .
"""


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    with KnowledgeBase.open(folder / "kb.db") as kb:
        kb.load(write_turtle(folder / "kb.ttl", TEXT))
    graph = Graph("filterrefine")
    graph.open(str(folder / "kb.db"))
    yield graph
    graph.close()


def test_a_graph_sees_entailed_triples(graph):
    assert set(graph.subjects(RDF.type, EX.Pet)) == {EX.tom}
    assert graph.value(EX.tom, EX.owner) == EX.ann
    assert graph.value(EX.tom, RDFS.label) == Literal("Tom")
    assert (EX.Cat, OWL.disjointWith, EX.Person) in graph
    assert (EX.ann, RDF.type, EX.Pet) not in graph
    assert list(graph.objects(EX.tom, EX.owner / EX.age)) == [Literal(7)]


def test_the_whole_graph_holds_what_was_loaded_and_agrees_with_its_parts(graph):
    triples = list(graph)
    assert len(triples) == len(set(triples)) == len(graph)
    assert all(triple in graph for triple in triples)
    assert {t for t in triples if t[0] == EX.tom} == set(graph.triples((EX.tom, None, None)))
    copy = Graph().parse(data=graph.serialize(format="turtle"))
    restriction = copy.value(predicate=OWL.onProperty, object=EX.owner)
    assert (EX.Cat, RDFS.subClassOf, restriction) in copy


def test_queries_run_on_the_engine(graph):
    result = graph.query("SELECT ?x { ?x :owner [ a :Person ] }")
    assert ([row.x for row in result], result.complete) == ([EX.tom], True)
    assert graph.query("ASK { e:tom a e:Pet }", initNs={"e": EX}).askAnswer
    assert set(graph.query("CONSTRUCT WHERE { ?x :owner ?y }")) == {(EX.tom, EX.owner, EX.ann)}


def test_prepared_queries_and_initial_bindings(graph):
    query = prepareQuery("SELECT ?x ?c { ?x a ?c FILTER(?c != ?other) }", initNs={"e": EX})
    rows = graph.query(query, initBindings={"x": EX.tom, "other": OWL.Thing})
    assert sorted(rows) == [(EX.tom, EX.Cat), (EX.tom, EX.Pet)]


def test_changes_are_refused(graph):
    triple = (EX.a, EX.p, EX.b)
    for change in (lambda: graph.add(triple), lambda: graph.remove(triple), lambda: graph.update("CLEAR ALL")):
        with pytest.raises(StoreError, match="read-only"):
            change()


def test_an_incomplete_answer_warns():
    with open_turtle("<urn:o> a owl:Ontology ; owl:imports <urn:missing> . :a a :C .") as kb:
        graph = Graph(EntailedStore(kb))
        with pytest.warns(IncompleteWarning, match="urn:missing"):
            assert list(graph.subjects(RDF.type, EX.C)) == [EX.a]
        with pytest.warns(IncompleteWarning):
            assert not graph.query("SELECT * { ?x a :C }").complete
