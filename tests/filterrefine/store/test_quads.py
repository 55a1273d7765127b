"""Statements keep their graphs through loads, removals and exports."""

import io
import random

import pyoxigraph as ox
import pytest
import rdflib

from filterrefine import InputError, KnowledgeBase
from filterrefine.reading import blanks
from filterrefine.store import parsing
from filterrefine.terms import RDF_TYPE
from sroiq.concepts import OWL, RDFS
from tests.support.reading import EX, functional
from tests.support.running import fr_query
from tests.support.stores import RELEASED, local_names, ntriples, open_turtle, quads_of, write_turtle

G, H = EX + "g", EX + "h"
A_R_B = EX + "a", EX + "r", EX + "b"
GRAPHS = RELEASED / "graphs.trig"


@pytest.fixture
def kb():
    with KnowledgeBase.open() as kb:
        yield kb


def write_quads(path, quads):
    path.write_text(ntriples(filter(None, quad) for quad in quads), encoding="utf-8")
    return path


def graphs_of(kb):
    return {quad[3] for quad in quads_of(kb)}


def canonical(text, format=ox.RdfFormat.N_QUADS):
    dataset = ox.Dataset(ox.parse(text, format))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def exported(kb, format="nquads", **options):
    kb.export(file := io.BytesIO(), format=format, **options)
    return file.getvalue()


@pytest.mark.parametrize("seed", range(12))
def test_changes_agree_with_a_set_of_quads_and_with_a_fresh_store(kb, tmp_path, seed):
    rng, held = random.Random(seed), set()
    individuals, classes = [EX + one for one in "ab"], [EX + one for one in "AB"]
    triples = [(s, EX + "r", o) for s in individuals for o in individuals]
    triples += [(s, RDF_TYPE, o) for s in individuals for o in classes]
    triples += [(classes[0], RDFS + "subClassOf", classes[1]), (EX + "r", RDFS + "range", classes[0])]
    triples += [(individuals[0], OWL + "sameAs", individuals[1])]
    for _ in range(14):
        graph = rng.choice([None, None, G, H])
        names = rng.choice([[None], [None, G, H]])
        stated = {(*rng.choice(triples), rng.choice(names)) for _ in range(rng.randint(1, 7))}
        file, meant = write_quads(tmp_path / "change.nq", stated), {(*one[:3], one[3] or graph) for one in stated}
        if rng.random() < 0.55:
            assert kb.load(file, graph=graph) == len(meant - held)
            held |= meant
        else:
            files = [file]
            if graph and rng.random() < 0.3:
                files, meant = [], {quad for quad in held if quad[3] == graph}
            elif not any(quad[3] for quad in meant):
                meant |= {quad for quad in held if (*quad[:3], None) in meant - held}
            assert kb.remove(*files, graph=graph) == len(meant & held)
            held -= meant
        assert quads_of(kb) == held
        assert set(kb.backend.store.term_ids([G, H])) == {quad[3] for quad in held} - {None}
        with KnowledgeBase.open() as fresh:
            fresh.load(write_quads(tmp_path / "union.nt", {quad[:3] for quad in held}))
            assert list(kb.types()) == list(fresh.types())


@pytest.mark.parametrize("most_in_memory", [0, 1000])
@pytest.mark.parametrize("seed", range(25))
def test_blank_nodes_keep_the_shape_of_the_dataset(kb, tmp_path, monkeypatch, seed, most_in_memory):
    monkeypatch.setattr(blanks, "MOST_IN_MEMORY", most_in_memory)
    rng, nodes = random.Random(seed), [f"_:n{number}" for number in range(6)]
    ends, names = [*nodes, EX + "a", EX + "a"], [None, G, H, *nodes[: seed % 3]]
    quads = [(rng.choice(ends), EX + "p", rng.choice(ends), rng.choice(names)) for _ in range(rng.randint(2, 8))]
    file = write_quads(tmp_path / "data.nq", quads)
    assert kb.load(file) == len(set(quads))
    assert canonical(exported(kb)) == canonical(file.read_bytes())

    renamed = dict(zip(nodes, rng.sample(nodes, len(nodes)), strict=True))
    again = write_quads(file, [tuple(map(renamed.get, quad, quad)) for quad in rng.sample(quads, len(quads))])
    assert kb.load(again) == 0
    assert kb.remove(again) == len(set(quads))
    assert kb.backend.store.scalar("SELECT count(*) FROM term WHERE text GLOB '_:b*'") == 0


def test_graphs_alone_may_tell_blank_nodes_apart(kb, tmp_path):
    first, second = ":g { _:root :p _:one }", ":h { _:root :p _:other }"
    assert kb.load(write_turtle(tmp_path / "one.trig", first + second)) == 2
    assert kb.load(write_turtle(tmp_path / "other.trig", second + first)) == 0


def test_a_file_in_two_graphs_has_other_blank_nodes_in_each(kb, tmp_path):
    file = write_turtle(tmp_path / "data.ttl", ":a :r [ a :B ] .")
    assert (kb.load(file, graph=G), kb.load(file, graph=H)) == (2, 2)
    assert len({quad[0] for quad in quads_of(kb) if quad[1] == RDF_TYPE}) == 2
    assert kb.load(write_turtle(tmp_path / "both.trig", ":h { :a :r [ a :B ] } :g { :a :r [ a :B ] }")) == 0
    assert (kb.remove(file, graph=H), graphs_of(kb)) == (2, {G})


def test_a_plain_removal_turns_to_named_graphs_only_for_what_the_unnamed_one_lacks(kb, tmp_path):
    file = write_turtle(tmp_path / "data.ttl", ":a :r :b, [ :r [ a :B ] ] .")
    for graph in (None, G, H):
        kb.load(file, graph=graph)
    assert (kb.remove(file), graphs_of(kb)) == (4, {G, H})
    assert (kb.remove(file), graphs_of(kb)) == (8, set())


def test_a_file_of_triples_removes_what_a_file_of_quads_loaded(kb, tmp_path):
    kb.load(GRAPHS)
    kb.export(tmp_path / "merged.ttl")
    kb.remove(tmp_path / "merged.ttl")
    assert quads_of(kb) == {(*A_R_B, EX + "first")}  # the unnamed graph had this one too


def test_an_unknown_graph_is_not_the_unnamed_one(tmp_path):
    with open_turtle(":a :r :b .") as kb:
        for _ in range(2):
            assert kb.remove(write_turtle(tmp_path / "data.trig", ":h { :a :r :b }")) == kb.remove(graph=H) == 0
            assert (*A_R_B, None) in quads_of(kb)
            kb.load(write_turtle(tmp_path / "other.trig", ":g { :a :r :c }"))


@pytest.mark.parametrize("suffix", ["nq", "trig", "jsonld"])
def test_an_export_loads_as_the_same_dataset(kb, tmp_path, suffix):
    count, file = kb.load(GRAPHS), tmp_path / f"all.{suffix}"
    result = kb.export(file)
    assert (result.statements, result.warnings) == (count, ())
    assert canonical(file.read_bytes(), ox.RdfFormat.from_extension(suffix)) == canonical(
        GRAPHS.read_bytes(), ox.RdfFormat.TRIG
    )
    with KnowledgeBase.open() as other:
        other.load(file)
        assert quads_of(other) == quads_of(kb)


def test_inferred_statements_are_exported_in_no_named_graph(kb, tmp_path):
    kb.load(write_turtle(tmp_path / "data.ttl", ":a a :A . :A rdfs:subClassOf :B ."), graph=G)
    lines = exported(kb, inferred=True).decode().splitlines()
    assert [line for line in lines if line.startswith(f"<{EX}a>")] == [
        f"<{EX}a> <{RDF_TYPE}> <{EX}A> <{G}> .",
        f"<{EX}a> <{RDF_TYPE}> <{EX}B> .",
    ]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("kind", [rdflib.Dataset, rdflib.ConjunctiveGraph])
def test_an_rdflib_dataset_keeps_its_graphs(kb, kind):
    dataset, triple = kind(), tuple(map(rdflib.URIRef, A_R_B))
    dataset.add(triple)
    for name in (rdflib.URIRef(G), rdflib.BNode()):
        dataset.get_context(name).add(triple)
    assert (kb.load(dataset), kb.load(dataset)) == (3, 0)
    assert sorted(str(graph)[:2] for graph in graphs_of(kb)) == ["No", "_:", "ht"]
    assert kb.load(dataset.get_context(rdflib.URIRef(G)), graph=rdflib.URIRef(H)) == 1


def test_the_parsing_process_keeps_graphs(kb, tmp_path, monkeypatch):
    with KnowledgeBase.open() as here:
        here.load(GRAPHS, graph=H)
        monkeypatch.setattr(parsing, "_is_worth_a_process", lambda sources: True)
        kb.load(GRAPHS, graph=H)
        assert quads_of(kb) == quads_of(here)


def test_a_graph_that_starts_late_in_a_file_is_kept(kb, tmp_path):
    early = "".join(f":n{number} :r :b, [] .\n" for number in range(1200))
    assert kb.load(write_turtle(tmp_path / "data.trig", early + ":g { :a :r :b }")) == 2401
    assert [quad for quad in quads_of(kb) if quad[3]] == [(*A_R_B, G)]


def test_any_syntax_goes_into_a_graph(kb, tmp_path):
    (file := tmp_path / "axioms.ofn").write_text(functional("SubClassOf(ObjectSomeValuesFrom(:r :B) :A)"))
    count = kb.load(file, graph=G)
    assert (graphs_of(kb), kb.remove(file, graph=G), graphs_of(kb)) == ({G}, count, set())


@pytest.mark.parametrize("name", [G, f"<{G}>", ":g", "ex:g"])
def test_a_graph_is_named_by_its_iri_or_with_a_prefix_of_the_file(kb, tmp_path, name):
    kb.load(write_turtle(tmp_path / "data.ttl", f"@prefix ex: <{EX}> . :a :r :b ."), graph=name)
    assert (graphs_of(kb), kb.load_warnings()) == ({G}, [])
    assert kb.remove(graph=name) == 1


def test_an_undeclared_prefix_is_a_scheme_and_stays_one(kb, tmp_path):
    kb.load(write_turtle(tmp_path / "data.ttl", ":a :r :b ."), graph="ex:g")
    assert kb.load_warnings() == ["the prefix ex: is not declared, so the graph's IRI is <ex:g>"]
    kb.load(write_turtle(tmp_path / "more.ttl", f"@prefix ex: <{EX}> . :a :r :c ."))
    assert kb.remove(graph="ex:g") == 1


@pytest.mark.parametrize("name", ["", "g", "<g>", "_:g", "http://a b", "urn:a\n", "urn:\udc80", '"g"', 7])
def test_a_bad_graph_name_is_refused(kb, tmp_path, name):
    file = write_turtle(tmp_path / "data.ttl", ":a :r :b .")
    kb.load(file)
    for change in (kb.load, kb.remove):
        with pytest.raises(InputError, match="graph"):
            change(file, graph=name)
    assert quads_of(kb) == {(*A_R_B, None)}


def test_a_blank_graph_is_removed_by_its_label(kb):
    kb.load(GRAPHS)
    (label,) = (graph for graph in graphs_of(kb) if str(graph).startswith("_:"))
    assert kb.remove(graph=label) == 1


def test_imports_go_into_the_unnamed_graph(kb, tmp_path):
    write_turtle(tmp_path / "onto.ttl", ":onto a owl:Ontology . :A rdfs:subClassOf :B .")
    kb.load(write_turtle(tmp_path / "data.ttl", ":data owl:imports :onto . :a a :A ."), graph=G)
    assert kb.remove(graph=G) == 2
    assert {(quad[0], quad[3]) for quad in quads_of(kb)} == {(EX + "onto", None), (EX + "A", None)}


@pytest.mark.parametrize("header", [":onto a owl:Ontology .", ""])
@pytest.mark.parametrize("last", ["graph", "file from graph", "file"])
def test_an_import_is_missing_once_no_graph_holds_its_ontology(kb, tmp_path, header, last):
    ontology = write_turtle(tmp_path / "onto.ttl", header + ":A rdfs:subClassOf :B .")
    data = write_turtle(tmp_path / "data.ttl", f":data owl:imports {':onto' if header else '<onto.ttl>'} . :a a :A .")
    for graph in (G, H):
        kb.load(ontology, graph=graph)
    kb.load(data)
    kb.load(write_turtle(tmp_path / "more.ttl", ":b a :A ."), graph=H)
    kb.remove(ontology, graph=G)
    answers = kb.instances("B")
    assert (local_names(answers), answers.complete) == (["a", "b"], True)
    kb.remove(*[ontology] * ("file" in last), graph=H if "graph" in last else None)
    assert "is missing" in kb.instances("A").reasons[0]


def test_each_ontology_of_a_file_goes_with_its_own_graph(kb, tmp_path):
    kb.load(write_turtle(tmp_path / "all.trig", ":g { :one a owl:Ontology } :h { :other a owl:Ontology }"))
    kb.load(write_turtle(tmp_path / "data.ttl", ":data owl:imports :one, :other . :a a :A ."))
    kb.remove(graph=H)
    assert kb.instances("A").reasons == [f"the import <{EX}other> is missing"]


def test_the_commands(tmp_path):
    store, file = tmp_path / "kb.db", write_turtle(tmp_path / "data.ttl", ":a :r :b .")
    assert "added 1 " in fr_query("load", store, "--graph", ":g", file).stderr
    assert fr_query("export", store, "--format", "nquads").stdout == ntriples([(*A_R_B, G)])
    merged = fr_query("export", store, "--format", "ntriples")
    assert (merged.returncode, merged.stdout) == (0, ntriples([A_R_B]))
    assert "warning: the graphs were merged" in merged.stderr
    assert fr_query("remove", store).returncode == 2
    assert "removed 1 " in fr_query("remove", store, "--graph", G).stderr
