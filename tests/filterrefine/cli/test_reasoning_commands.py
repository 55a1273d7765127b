import io

import pytest
import rdflib
from click.testing import CliRunner

from filterrefine import KnowledgeBase
from filterrefine.cli import group
from filterrefine.errors import InconsistentError
from filterrefine.services import check
from tests.support.stores import open_turtle, write_turtle

EX = rdflib.Namespace("http://example.org/")

UNIVERSITY = """
:Chair owl:equivalentClass
  [ owl:intersectionOf ( :Person [ owl:onProperty :headOf ; owl:someValuesFrom :Department ] ) ] .
:Head owl:equivalentClass :Chair .
:Professor rdfs:subClassOf :Person . :Student rdfs:subClassOf :Person ; owl:disjointWith :Professor .
:Prodigy rdfs:subClassOf :Professor, :Student .
:Dean rdfs:subClassOf :Chair, :Professor . :ViceDean rdfs:subClassOf :Dean .
:headOf a owl:InverseFunctionalProperty ; rdfs:subPropertyOf :worksFor .
:mae a :Professor ; :headOf :cs ; :age 60 . :cs a :Department . :boss :headOf :cs .
:sam a [ owl:unionOf ( :Student :Professor ) ] .
"""
UNSUPPORTED = """:born rdfs:range [ owl:onDatatype xsd:date ; owl:withRestrictions ([ xsd:pattern "2.*" ]) ] .
:mae :born "2001-02-03"^^xsd:date ."""


@pytest.fixture
def run(tmp_path):
    def run(command, *arguments, more=""):
        source = write_turtle(tmp_path / "kb.ttl", UNIVERSITY + more)
        return CliRunner().invoke(group, [command, str(source), *map(str, arguments)], catch_exceptions=False)

    return run


def listed(result):
    return {line.strip() for line in result.stdout.splitlines() if line.startswith("  ")}


def test_explain_an_answer(run):
    result = run("explain", "mae", "Chair")
    assert (result.exit_code, result.stdout.splitlines()[0]) == (0, "Entailed: mae Type Chair")
    assert listed(result) == {
        "mae Type Professor",
        "mae headOf cs",
        "cs Type Department",
        "Professor SubClassOf Person",
        "Chair EquivalentTo Person and (headOf some Department)",
    }


@pytest.mark.parametrize(
    ("individual", "expression", "words"),
    [
        ("cs", "Student", "The filter ruled it out"),
        ("sam", "Student", "The refine step ruled it out"),
        ("sam", "Student or not Student", "It holds in every knowledge base"),
    ],
)
def test_explain_names_the_stage(run, individual, expression, words):
    result = run("explain", individual, expression, "--filter", "datalog")
    assert result.exit_code == 0
    assert words in result.stdout


def test_only_a_proof_outlasts_an_unsupported_axiom(run):
    assert run("explain", "mae", "Person", more=UNSUPPORTED).exit_code == 0
    result = run("explain", "mae", "Student", more=UNSUPPORTED)
    assert (result.exit_code, result.stdout.split(":")[0]) == (4, "Undecided")
    result = run("check", more=UNSUPPORTED)
    assert (result.exit_code, result.stdout.splitlines()[0]) == (4, "undecided")
    assert "xsd:date" in result.stderr
    assert run("check", more=UNSUPPORTED + ":mae a :Student .").exit_code == 3
    assert run("classify", more=UNSUPPORTED).exit_code == 4


def test_check_lists_unsatisfiable_classes(run):
    result = run("check")
    assert result.exit_code == 0
    assert result.stdout.startswith("consistent\nUnsatisfiable classes:\n  Prodigy\nProdigy is a root.")


def test_check_shows_a_conflict(run):
    result = run("check", more=":boss a :Student .")
    assert (result.exit_code, result.stdout.splitlines()[:2]) == (3, ["inconsistent", "A minimal conflict:"])
    assert listed(result) - {"Student DisjointWith Professor", "Professor DisjointWith Student"} == {
        "mae Type Professor",
        "boss Type Student",
        "mae headOf cs",
        "boss headOf cs",
        "InverseFunctional: headOf",
    }


@pytest.mark.parametrize(("more", "status"), [("", 0), (":mae a :Student .", 3)])
def test_the_verdict_stands_when_the_details_are_cut_short(run, monkeypatch, more, status):
    monkeypatch.setattr(check, "DEFAULT_SECONDS", 0)
    result = run("check", more=more)
    assert (result.exit_code, listed(result)) == (status, set())
    assert "time ran out" in result.stderr


def test_classify_prints_a_tree(run):
    assert run("classify").stdout.splitlines() == [
        "owl:Thing",
        "  Department",
        "  Person",
        "    Chair = Head",
        "      Dean",
        "        ViceDean",
        "    Professor",
        "      Dean (subclasses above)",
        "    Student",
        "owl:Nothing",
        "  Prodigy",
    ]


def test_classify_prints_rows(run):
    rows = run("classify", "--format", "csv").stdout.replace(EX, "").replace(str(rdflib.OWL), "").split()
    assert rows[:4] == ["class,parent", "Chair,Head", "Chair,Person", "Dean,Chair"]
    assert {"Prodigy,Nothing", "Person,Thing"} <= set(rows)
    assert "Dean,Person" not in rows


def test_classify_out_of_time(run):
    result = run("classify", "--timeout", 0)
    assert result.exit_code == 4
    assert "time limit" in result.stderr


@pytest.mark.parametrize("name", ["out.ttl", "out.nt", "out.rdf", "out.jsonld"])
def test_an_export_loads_as_the_same_knowledge_base(run, tmp_path, name):
    assert run("export", "-o", tmp_path / name).exit_code == 0
    with open_turtle(UNIVERSITY) as original, KnowledgeBase.open() as copy:
        assert copy.load(tmp_path / name) == original.export(io.BytesIO()).statements
        assert list(copy.types()) == list(original.types())


def test_export_inferred(run):
    asserted, inferred = (run("export", "--format", "ntriples", *flag).stdout for flag in ([], ["--inferred"]))
    assert inferred.startswith(asserted)
    assert len(set(inferred.splitlines())) == len(inferred.splitlines())
    assert set(rdflib.Graph().parse(data=inferred.removeprefix(asserted), format="nt")) >= {
        (EX.sam, rdflib.RDF.type, EX.Person),
        (EX.boss, EX.worksFor, EX.cs),
        (EX.boss, EX.age, rdflib.Literal(60)),
        (EX.boss, rdflib.OWL.sameAs, EX.mae),
        (EX.Dean, rdflib.RDFS.subClassOf, EX.Person),
        (EX.Prodigy, rdflib.RDFS.subClassOf, rdflib.OWL.Nothing),
    }


def test_a_failed_export_writes_no_file(run, tmp_path):
    assert run("export", "--inferred", "-o", tmp_path / "out.ttl", more=":mae a :Student .").exit_code == 3
    assert run("export", "-o", tmp_path / "out.rdf", more=':mae :name "\\u0001" .').exit_code == 1
    assert [path.name for path in tmp_path.iterdir()] == ["kb.ttl"]


def test_export_does_not_overwrite_a_store(run, tmp_path):
    with KnowledgeBase.open(tmp_path / "kept.db") as kb:
        kb.load(write_turtle(tmp_path / "kb.ttl", UNIVERSITY))
    result = run("export", "-o", tmp_path / "kept.db")
    assert (result.exit_code, "is a store" in result.stderr) == (1, True)


def test_an_inconsistent_knowledge_base_explains_nothing():
    with open_turtle(UNIVERSITY + ":mae a :Student .") as kb:
        assert not kb.check()
        with pytest.raises(InconsistentError):
            kb.explain("mae", "Person")


@pytest.mark.parametrize("command", [["check"], ["island", "mae"]])
def test_a_command_finishes_the_consistency_check_that_a_load_left_open(tmp_path, command):
    with KnowledgeBase.open(tmp_path / "kb.db", timeout=0) as kb:
        kb.load(write_turtle(tmp_path / "kb.ttl", UNIVERSITY))
        assert kb.check().consistent is None
    assert CliRunner().invoke(group, [command[0], str(tmp_path / "kb.db"), *command[1:]]).exit_code == 0
