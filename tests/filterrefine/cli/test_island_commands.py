"""`island`, `partition` and `decompose`, as a user runs them."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from filterrefine import KnowledgeBase
from filterrefine.cli import group
from filterrefine.options import ISLAND_METHODS
from filterrefine.reading.ontology import read_axioms
from sroiq.reasoner import Reasoner
from tests.support.stores import local_names, write_turtle

SVG = "{http://www.w3.org/2000/svg}"
UNIVERSITY = """
:Chair owl:equivalentClass [ a owl:Restriction ; owl:onProperty :headOf ; owl:someValuesFrom :Department ] .
:Unit rdfs:subClassOf [ a owl:Class ; owl:unionOf ( :Department :Institute ) ] .
:Institute rdfs:subClassOf :Department . :Chair rdfs:subClassOf :Person ; owl:disjointWith :Course .
:headOf a owl:ObjectProperty . :teaches a owl:ObjectProperty ; rdfs:range :Course .
:name a owl:DatatypeProperty ; rdfs:domain :Person . :Professor a owl:Class .
:ann a :Professor ; :headOf :cs ; :teaches :logic ; :name "Ann <b>\\"&\\\\\\u0007" .
:offers a owl:ObjectProperty ; rdfs:domain :Unit .
:cs :offers :logic . :logic a :Course . :bob a :Professor ; :teaches :algebra . :lone a owl:NamedIndividual .
"""


@pytest.fixture
def source(tmp_path):
    return write_turtle(tmp_path / "university.ttl", UNIVERSITY)


def run(*arguments, status=0):
    result = CliRunner().invoke(group, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def types_in(*files):
    """What the plain reasoner finds in the files, each on its own."""
    found = (Reasoner(read_axioms([file])[1]).types() for file in files)
    return {(individual, name) for types in found for individual, names in types.items() for name in names}


@pytest.mark.parametrize("method", ISLAND_METHODS)
def test_an_island_with_the_terminology_stands_on_its_own(source, tmp_path, method):
    run("island", source, "ann", "--islands", method, "--with-terminology", "-o", tmp_path / "ann.ttl")
    with KnowledgeBase.open() as kb:
        kb.load(tmp_path / "ann.ttl")
        assert local_names(kb.instances("Chair")) == ["ann"]
    assert "bob" not in (tmp_path / "ann.ttl").read_text()


@pytest.mark.parametrize("name", ["bob.xml", "bob.rdf", "bob.OWL"])
def test_an_island_takes_its_syntax_from_the_name_of_its_file(source, tmp_path, name):
    run("island", source, "bob", "-o", tmp_path / name)
    assert ElementTree.parse(tmp_path / name).getroot().tag.endswith("}RDF")


def test_a_document_is_not_written_to_a_text_stream(source):
    with KnowledgeBase.open() as kb:
        kb.load(source)
        for write in (kb.island("ann").write, kb.export, kb.approximate().write):
            with pytest.raises(TypeError, match="a path or a binary file"):
                write(io.StringIO())


def test_split_edges_are_dashed(source):
    dot = run("island", source, "ann", "--islands", "shi", "--format", "dot").stdout
    assert '[label="teaches", style=dashed]' in dot
    assert '[label="headOf", style=solid]' in dot
    assert 'name \\"Ann <b>\\"&amp;\\\\ \\"' in dot


def test_the_svg_is_well_formed_whatever_the_data_says(source, tmp_path):
    run("island", source, "ann", "--islands", "shi", "-o", tmp_path / "ann.svg")
    root = ElementTree.parse(tmp_path / "ann.svg").getroot()
    assert {"ann", "cs", "logic", 'name "Ann <b>"&\\ "'} <= {text.text for text in root.iter(SVG + "text")}
    arrows = [path for path in root.iter(SVG + "path") if {"marker-start", "marker-end"} & set(path.attrib)]
    assert sorted("stroke-dasharray" in arrow.attrib for arrow in arrows) == [False, True, True]


def test_the_alike_neighbours_of_a_hub_share_a_box(tmp_path):
    source = write_turtle(tmp_path / "hub.ttl", "".join(f":s{n} :takes :logic .\n" for n in range(50)))
    dot = run("island", source, "logic", "--islands", "shi", "--format", "dot").stdout
    assert "and 47 more like these" in dot
    assert dot.count("->") == 4


def test_an_island_does_not_overwrite_its_source(source):
    before = source.read_bytes()
    run("island", source, "ann", "-o", source, status=2)
    assert source.read_bytes() == before


def test_an_unknown_individual_is_an_error(source):
    assert "ann" in run("island", source, "anm", status=1).stderr


@pytest.mark.parametrize("command", [["island", "ann"], ["partition"]])
def test_an_inconsistent_knowledge_base_has_no_islands(tmp_path, command):
    source = write_turtle(tmp_path / "clash.ttl", UNIVERSITY + ":ann a :Course .")
    run(command[0], source, *command[1:], "--islands", "shi", status=3)


def test_a_refusal_names_the_construct_and_the_methods_that_would_do(tmp_path):
    source = write_turtle(tmp_path / "counting.ttl", UNIVERSITY + ":headOf a owl:FunctionalProperty .")
    message = run("partition", source, "--islands", "shi", status=1).stderr
    assert all(words in message for words in ("functional properties", "headOf", "modules-opt3"))


@pytest.mark.parametrize("method", ISLAND_METHODS)
def test_the_files_of_a_partition_entail_what_the_whole_does(source, tmp_path, method):
    folder = tmp_path / "pieces"
    report = json.loads(run("partition", source, "--islands", method, "-o", folder, "--format", "json").stdout)
    files = sorted(folder.glob("piece-*.ttl"))
    assert (report["individuals"], report["assertions"], report["pieces"]) == (6, 8, len(files))
    assert types_in(*files) == types_in(source)


def test_small_pieces_can_share_a_file(source, tmp_path):
    run("partition", source, "--islands", "shi", "-o", tmp_path / "packed", "--pack", 100, "--syntax", "ntriples")
    with (tmp_path / "packed" / "index.csv").open() as index:
        assert [row["file"] for row in csv.DictReader(index)] == ["piece-000001.nt"] * 6
    assert types_in(tmp_path / "packed" / "piece-000001.nt") == types_in(source)


def test_pieces_are_not_mixed_with_other_files(source, tmp_path):
    assert "not empty" in run("partition", source, "-o", tmp_path, status=1).stderr
    assert "folder" in run("partition", source, "-o", source, status=1).stderr


def test_decompose_reports_parts_bridges_and_answers(source, tmp_path):
    questions = ["--subclass", "headOf some Unit", "Person", "--satisfiable", "Course and headOf some Institute"]
    report = json.loads(run("decompose", source, *questions, "--format", "json", "-o", tmp_path / "parts").stdout)
    assert sorted(part["size"] for part in report["parts"]) == [4, 4]
    assert [(answer["procedure"], answer["holds"]) for answer in report["answers"]] == [
        ("parallel", False), ("distributed", False), ("parallel", True), ("distributed", True),
    ]  # fmt: skip
    first, second = (read_axioms([tmp_path / "parts" / f"part-{number}.ttl"])[0] for number in (1, 2))
    assert {bridge["iri"] for bridge in report["bridges"]} == first.classes & second.classes
    assert f"bridge rules: {len(report['bridges'])}\n  1:" in run("decompose", source, "--axioms").stdout


def test_decompose_says_what_it_cannot_decide(source):
    assert "at-most" in run("decompose", source, "--satisfiable", "teaches max 1 Course", status=1).stderr
    assert "undecided" in run("decompose", source, "--satisfiable", "Chair", "--timeout", 0, status=4).stdout
