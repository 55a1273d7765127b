"""`island`, `partition`, `decompose` and `approximate` from Python."""

import io
import json

import pytest

from filterrefine import InconsistentError, InputError, KnowledgeBase, StoreError
from tests.support.stores import local_names, open_turtle, write_turtle

UNIVERSITY = """
:Chair owl:equivalentClass [ a owl:Restriction ; owl:onProperty :headOf ; owl:someValuesFrom :Department ] .
:Chair rdfs:subClassOf :Person . :headOf a owl:ObjectProperty . :partOf a owl:TransitiveProperty .
:ann :headOf :cs . :cs a :Department . :bob a :Person .
"""
CALLS = {
    "island": lambda kb: kb.island("ann"),
    "partition": lambda kb: kb.partition(),
    "decompose": lambda kb: kb.decompose(satisfiable=["Chair"]),
    "approximate": lambda kb: kb.approximate(),
}


@pytest.fixture
def kb():
    with open_turtle(UNIVERSITY) as kb:
        yield kb


@pytest.mark.parametrize("method", ["bounds", "shi"])
def test_an_island_outlives_its_knowledge_base_and_stands_on_its_own(kb, tmp_path, method):
    island = kb.island("ann", "Chair", islands=method)
    kb.close()
    assert island.complete and island.individual in island.members and island.size >= 2
    island.write(tmp_path / "ann.nt", terminology=True)
    with KnowledgeBase.open() as alone:
        alone.load(tmp_path / "ann.nt")
        assert local_names(alone.instances("Person")) == ["ann"]


def test_a_drawing_needs_the_knowledge_base(kb, tmp_path):
    island = kb.island("ann")
    island.write(tmp_path / "ann.dot")
    assert "headOf" in (tmp_path / "ann.dot").read_text(encoding="utf-8")
    kb.close()
    with pytest.raises(StoreError, match="closed"):
        island.write(tmp_path / "ann.svg")
    assert [path.name for path in tmp_path.iterdir()] == ["ann.dot"]


def test_a_partition_counts_the_files_that_it_writes(kb, tmp_path):
    partition, report = kb.partition(output=tmp_path, syntax="ntriples", islands="components"), io.StringIO()
    assert partition.complete and partition.pieces == len(list(tmp_path.glob("*.nt"))) == 2
    partition.write(report, "json")
    assert json.loads(report.getvalue())["sizes"] == {"1": 1, "2": 1}


def test_a_decomposition_answers_each_question(kb):
    found = kb.decompose(satisfiable=["Chair"], subclass=[("Person", "Chair")], procedure="parallel")
    assert found.complete and len(found.parts) == 2
    assert any("Chair SubClassOf Person" in part.statements for part in found.parts)
    assert [(answer.question, answer.holds) for answer in found.answers] == [
        ("Chair is satisfiable", True),
        ("Person SubClassOf Chair", False),
    ]


def test_a_decomposition_out_of_time_is_incomplete(kb):
    found = kb.decompose(satisfiable=["Chair"], timeout=0)
    assert not found.complete and [answer.holds for answer in found.answers] == [None, None]


def test_an_approximation_outlives_its_knowledge_base(kb):
    found, file = kb.approximate(), io.BytesIO()
    kb.close()
    assert found.complete and found.coherent and found.kept and "Chair ⊑ Person" in found.statements
    found.write(file, dllite_only=True)
    assert tuple(file.getvalue().decode().splitlines()) == found.statements


@pytest.mark.parametrize("name", CALLS)
def test_a_missing_import_makes_the_result_incomplete(name):
    with open_turtle(UNIVERSITY + ": a owl:Ontology ; owl:imports :missing .") as kb:
        result = CALLS[name](kb)
    assert not result.complete and any("missing" in reason for reason in result.reasons)


@pytest.mark.parametrize("name", ["island", "partition"])
def test_an_inconsistent_knowledge_base_has_no_islands(name):
    with open_turtle(UNIVERSITY + ":ann a owl:Nothing .") as kb, pytest.raises(InconsistentError):
        CALLS[name](kb)


@pytest.mark.parametrize("name", ["island", "approximate"])
def test_a_store_is_not_overwritten(tmp_path, name):
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        kb.load(write_turtle(tmp_path / "kb.ttl", UNIVERSITY))
        with pytest.raises(InputError, match="this is a store"):
            CALLS[name](kb).write(tmp_path / "kb.db")


@pytest.mark.parametrize(
    "call",
    [
        lambda kb, path: kb.island("nobody"),
        lambda kb, path: kb.island("ann", "Chair and"),
        lambda kb, path: kb.island("ann", islands="none"),
        lambda kb, path: kb.island("ann").write(path, "png"),
        lambda kb, path: kb.partition(output=path, syntax="svg"),
        lambda kb, path: kb.partition(output=path, pack=-1),
        lambda kb, path: kb.partition().write(io.StringIO(), "csv"),
        lambda kb, path: kb.decompose(0),
        lambda kb, path: kb.decompose(procedure="serial"),
        lambda kb, path: kb.decompose(output=path, syntax="svg"),
        lambda kb, path: kb.decompose(satisfiable="Chair"),
        lambda kb, path: kb.decompose(satisfiable=["Unknown"]),
        lambda kb, path: kb.decompose(subclass=("Chair", "Person")),
        lambda kb, path: kb.decompose().write(io.StringIO(), "csv"),
        lambda kb, path: kb.approximate(0),
        lambda kb, path: kb.approximate(1000),
        lambda kb, path: kb.approximate(budget=-1),
        lambda kb, path: kb.approximate().write(path, "png"),
    ],
)
def test_a_bad_argument_is_an_input_error_and_writes_nothing(kb, tmp_path, call):
    with pytest.raises(InputError):
        call(kb, tmp_path / "output")
    assert not list(tmp_path.iterdir())


def test_the_constructor_points_to_open():
    with pytest.raises(TypeError, match=r"KnowledgeBase\.open\(path\)"):
        KnowledgeBase("university.db")
