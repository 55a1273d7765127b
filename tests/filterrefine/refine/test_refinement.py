"""What refinement decides, and how little it reads."""

import pytest

from benchmarks import workloads
from filterrefine import InconsistentError, InputError, KnowledgeBase
from filterrefine.options import ISLAND_METHODS
from tests.support.comparison import sets_at_a_time
from tests.support.oracle import needs_hermit
from tests.support.stores import local_names, open_turtle, write_turtle


def some(role, filler):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


def value(role, individual):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:hasValue {individual} ]"


def rows(kb, pattern, **options):
    result = kb.sparql(f"PREFIX : <http://example.org/> SELECT * {{ {pattern} }}", **options)
    assert result.complete
    return sorted(tuple(local_names([cell])[0] for cell in row) for row in result)


def expected(workload):
    return local_names(dict(row)["x"] for row in workload.expected(""))


BY_CASES = f"""
:r a owl:ObjectProperty .
[ owl:intersectionOf (:Keen {some(":r", ":L")}) ] rdfs:subClassOf :Answer .
[ owl:intersectionOf (:Keen {some(":r", ":R")}) ] rdfs:subClassOf :Answer .
:a a :Keen ; :r :hub . :hub a [ owl:unionOf (:L :R) ] . :b a :Keen ; :r :other . :other a [ owl:unionOf (:L :M) ] .
"""


@pytest.mark.parametrize("method", ISLAND_METHODS)
def test_every_island_method_reasons_by_cases(method):
    with open_turtle(BY_CASES) as kb:
        result = kb.instances("Answer", islands=method)
        assert (local_names(result), result.complete) == (["a"], True)
        assert local_names(kb.instances("r some (L or M)", islands=method)) == ["b"]


@needs_hermit
def test_hermit_refines():
    with open_turtle(BY_CASES) as kb:
        result = kb.instances("Answer", reasoner="hermit")
        assert (local_names(result), result.complete, result.stats.accepted) == (["a"], True, 1)


def test_a_method_says_when_it_does_not_cover_the_logic():
    nominal = f":A rdfs:subClassOf {value(':r', ':o')} . :a a :A ."
    with open_turtle(nominal) as kb, pytest.raises(InputError, match="shi"):
        kb.instances("A", islands="shi")


def test_time_running_out_leaves_candidates_undecided():
    with open_turtle(BY_CASES + ":c a :Answer .") as kb:
        result = kb.instances("Answer", timeout=0)
        assert (local_names(result), result.complete) == (["c"], False)
        assert ("http://example.org/a",) in result.undecided


def test_a_consistency_check_that_was_cut_short_is_finished_later(tmp_path):
    clash = write_turtle(tmp_path / "kb.ttl", BY_CASES + ":Answer owl:disjointWith :No . :a a :No .")
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        kb.load(clash, timeout=0)
        assert not kb.check(timeout=0).complete
        result = kb.check()
        assert (bool(result), result.complete) == (False, True)


def test_a_query_that_finds_the_conflict_of_a_read_only_store_says_so(tmp_path):
    clash = write_turtle(tmp_path / "kb.ttl", BY_CASES + ":Answer owl:disjointWith :No . :a a :No .")
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        kb.load(clash, timeout=0)
    with KnowledgeBase.open(tmp_path / "kb.db", read_only=True) as kb, pytest.raises(InconsistentError):
        kb.instances("r some L")


def test_alike_islands_share_a_verdict_which_the_store_keeps(tmp_path):
    copies = "".join(f":x{n} a :Keen ; :r :y{n} . :y{n} a :Either .\n" for n in range(200))
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        kb.load(write_turtle(tmp_path / "kb.ttl", BY_CASES + ":Either owl:unionOf (:L :R) ." + copies))
        first = kb.instances("Answer").stats
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        second = kb.instances("Answer").stats
    assert (first.accepted, second.accepted) == (201, 201)
    assert 0 < first.tableau_runs < 10
    assert second.tableau_runs == 0


@sets_at_a_time(False)
def test_a_settled_has_value_does_not_fuse_the_islands():
    schema = f"""
    :r a owl:ObjectProperty . :Member owl:equivalentClass {value(":r", ":club")} ; rdfs:subClassOf
    [ owl:unionOf (:L :R) ] . :L owl:disjointWith :R ."""
    with open_turtle(schema + "".join(f":x{n} a :Member .\n" for n in range(100))) as kb:
        result = kb.instances("L")
        assert (len(result), result.stats.refined) == (0, 100)
        assert max(result.stats.island_sizes) <= 2


def test_a_key_whose_other_part_differs_merges_nobody():
    rooms = "".join(f":x{n} a :Room ; :number {n % 3} ; :in :house{n // 3} .\n" for n in range(60))
    with open_turtle(
        ":Room owl:hasKey (:number :in) . :x0 a :Lit . :y a :Room ; :number 0 ; :in :house0 ." + rooms
    ) as kb:
        result = kb.instances("Lit")
        assert (local_names(result), result.stats.refined) == (["x0", "y"], 0)


def test_the_lower_bound_follows_a_key_whose_value_comes_from_another_merge():
    keys = ":House owl:hasKey (:address) . :Room owl:hasKey (:number :in) ."
    houses = ':g a :House ; :address "1" . :h a :House ; :address "1" .'
    with open_turtle(
        f"{keys} {houses} :x a :Room, :Lit ; :number 7 ; :in :g . :y a :Room ; :number 7 ; :in :h ."
    ) as kb:
        result = kb.instances("Lit")
        assert (local_names(result), result.stats.refined) == (["x", "y"], 0)


@pytest.mark.parametrize("kind", workloads.CHAINS)
def test_long_chains(tmp_path, kind):
    workload = workloads.chain(tmp_path, 12_000, kind)
    with KnowledgeBase.open() as kb:
        kb.load(workload.data)
        assert local_names(kb.instances("Answer")) == expected(workload)


def test_a_hub_is_decided_by_cases(tmp_path):
    workload = workloads.hub(tmp_path, 2_000)
    with KnowledgeBase.open() as kb:
        kb.load(workload.data)
        result = kb.instances("Answer")
        assert local_names(result) == expected(workload)
        assert max(result.stats.island_sizes) < 10


def test_a_hub_whose_neighbours_are_at_most_two():
    hub = ":r a owl:ObjectProperty . :hub a [ a owl:Restriction ; owl:onProperty :r ; owl:maxCardinality 2 ] ."
    known = ":n0 a :A . :n1 a :A ; owl:differentFrom :n0 . :n0 a :B ."
    with open_turtle(hub + known + "".join(f":hub :r :n{n} .\n" for n in range(500))) as kb:
        assert (len(kb.instances("A")), local_names(kb.instances("B"))) == (500, ["n0"])


def test_edges_that_follow_only_by_cases_or_through_the_unnamed():
    with open_turtle(f"""
        :r a owl:ObjectProperty . :s rdfs:subPropertyOf :r . :t rdfs:subPropertyOf :r . :o a owl:NamedIndividual .
        :a a [ owl:unionOf ({value(":s", ":o")} {value(":t", ":o")}) ] .
        :u a owl:ObjectProperty ; owl:propertyChainAxiom (:s :t) . :b a {some(":s", value(":t", ":o"))} .
    """) as kb:
        assert rows(kb, "?x :r ?y") == [("a", "o")]
        assert rows(kb, "?x :s ?y") == []
        assert rows(kb, "?x :u ?y") == [("b", "o")]


def test_literals_join_and_key_by_value():
    with open_turtle("""
        :id a owl:DatatypeProperty . :P owl:hasKey (:id) .
        :a a :P, :A ; :id 7 . :b a :P ; :id "07"^^xsd:int . :c :id 7.0 . :d :id "7"^^xsd:double .
    """) as kb:
        assert local_names(kb.instances("A")) == ["a", "b"]
        assert rows(kb, '?x :id "+7"^^<http://www.w3.org/2001/XMLSchema#byte>') == [("a",), ("b",), ("c",)]
        assert {x for x, _ in map(sorted, rows(kb, ":c :id ?v . ?x :id ?v"))} == {"7.0"}
        assert len(rows(kb, ":c :id ?v . ?x :id ?v")) == 3


def test_a_query_with_more_atoms_than_a_sqlite_join_has_tables():
    edges = "".join(f":n{n} :r :n{n + 1} .\n" for n in range(100))
    with open_turtle(":r a owl:ObjectProperty . :s owl:inverseOf :r . :z :s :y ." + edges) as kb:
        pattern = " . ".join(f"?v{n} :r ?v{n + 1}" for n in range(100))
        assert [set(row) for row in rows(kb, pattern)] == [{f"n{n}" for n in range(101)}]
