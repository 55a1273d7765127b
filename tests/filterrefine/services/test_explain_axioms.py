import pytest

from filterrefine.services import check, explain, subsumption
from tests.support.explanations import claims, contradicted, explanations
from tests.support.notation import axioms_of
from tests.support.oracle import needs_hermit
from tests.support.stores import local_names, open_kb, open_turtle


@needs_hermit
def test_hermit_agrees_with_each_verdict_and_finds_each_proof_sufficient_and_minimal():
    found = [one for seed in range(24) for one in explanations(seed)]
    entailed = [one for one in found if one[2]]
    assert len({type(goal) for _, goal, _ in entailed}) >= 8
    cases = [claim for one in (*entailed, *found[::10]) for claim in claims(*one)]
    wrong, judged = contradicted(cases)
    assert (wrong, judged > 0.9 * len(cases)) == ([], True)


@pytest.mark.parametrize(
    ("text", "axiom", "size"),
    [
        ("A SubClassOf B; B SubClassOf C; A SubClassOf C", "A SubClassOf C", 1),
        ("A SubClassOf B; B SubClassOf A; A SubClassOf C", "A EquivalentTo B", 2),
        ("A SubClassOf r value o; o Type B; p Type B", "A SubClassOf r some B", 2),
        ("A SubClassOf r value o; o s p; s Range B; C EquivalentTo r some (s some B)", "A SubClassOf C", 4),
        ("A EquivalentTo B or C; B SubClassOf not C", "A DisjointUnionOf B, C", 2),
        ("A SubClassOf B", "A SubClassOf A or B", 0),
        ("r some Thing SubClassOf {o}; r Range {p}; not o r p", "Irreflexive: r", 3),
        ("r Range {o}", "Functional: r", 1),
        ("a r b; b r c; Transitive r; a s c", "a r c", 3),
        ("a r b; a r c; Functional r", "b SameAs c", 3),
        ("a Type A; b Type not A; c Type not ({a} or {b})", "DifferentIndividuals: a, b, c", 3),
        ("a Type A; A SubClassOf d value 3", "a d 3", 2),
        ("a d 3", "a d 3.0", 1),
        ("a d 3; Functional d", "not (a d 4)", 2),
        ("a Type r only A; b Type not A", "not (a r b)", 2),
        ("A HasKey d", "A HasKey d", 1),
    ],
)
@pytest.mark.parametrize("small_store", [0, 20_000])
def test_each_sort_of_axiom(monkeypatch, small_store, text, axiom, size):
    monkeypatch.setattr(subsumption, "SMALL_STORE", small_store)
    with open_kb(axioms_of(text)) as kb:
        explanation = kb.explain(axiom)
    assert (explanation.entailed, explanation.minimal, len(explanation.statements)) == (True, True, size)


def test_a_proof_reads_from_the_subclass_upwards():
    with open_kb(axioms_of("C SubClassOf D; Z SubClassOf B; B SubClassOf C")) as kb:
        assert kb.explain("Z SubClassOf D").statements == ("Z SubClassOf B", "B SubClassOf C", "C SubClassOf D")


@pytest.mark.parametrize(
    ("axiom", "stage"),
    [("B SubClassOf A", "disproved"), ("Symmetric: r", "disproved"), ("b r a", "filtered"), ("a SameAs b", "filtered")],
)
def test_what_is_not_entailed_is_exact_unless_an_import_is_missing(axiom, stage):
    text = ":A rdfs:subClassOf :B . :a :r :b . :r a owl:ObjectProperty ."
    with open_turtle(text) as kb:
        explanation = kb.explain(axiom)
        assert (explanation.entailed, explanation.stage) == (False, stage)
    with open_turtle(text + ":o owl:imports :absent .") as kb:
        assert kb.explain(axiom).entailed is None
        assert kb.explain("A SubClassOf B").complete


def test_a_proof_is_shown_even_if_its_search_used_up_the_time(monkeypatch):
    def slow(store, *arguments, find=explain.find_justification):
        found = find(store, *arguments)
        store.deadline.end = 0
        return found

    monkeypatch.setattr(explain, "find_justification", slow)
    with open_kb(axioms_of("A SubClassOf B; B SubClassOf C")) as kb:
        assert len(kb.explain("A SubClassOf C", timeout=600).statements) == 2


def test_what_is_not_decided_is_not_denied():
    with open_kb(axioms_of("A HasKey d; B SubClassOf A")) as kb:
        explanation = kb.explain("B HasKey d")
        assert explanation.entailed is None and "keys" in explanation.reasons[0]
        assert kb.explain("B SubClassOf d some xsd:integer", timeout=0).entailed is None


@pytest.mark.parametrize(
    ("text", "roots"),
    [
        ("Z SubClassOf X and (not X); A SubClassOf Z; B SubClassOf r some A; C EquivalentTo B and X", ["Z"]),
        ("Z SubClassOf Nothing; A SubClassOf r some Thing; r some Thing SubClassOf Z", ["Z"]),
        ("Z SubClassOf Nothing; Y SubClassOf X and (not X); A SubClassOf Y or Z", ["Y", "Z"]),
        ("A SubClassOf Z; Z SubClassOf A; Z SubClassOf Nothing", ["Z"]),
        ("A SubClassOf r value o; A SubClassOf r only X; o Type not X; B SubClassOf A", ["A"]),
    ],
)
def test_check_explains_the_roots(text, roots):
    with open_kb(axioms_of(text)) as kb:
        verdict = kb.check()
    assert local_names(verdict.roots) == roots
    assert len(verdict.unsatisfiable) > len(roots)
    assert all(root.minimal and root.statements[-1] in str(verdict) for root in verdict.roots.values())


def test_roots_that_time_leaves_unexplained_get_a_warning(monkeypatch):
    with open_kb(axioms_of("A SubClassOf Nothing")) as kb:
        kb.classify()
        monkeypatch.setattr(check, "DEFAULT_SECONDS", 0)
        verdict = kb.check()
    assert (local_names(verdict.unsatisfiable), verdict.roots) == (["A"], {})
    assert "root" in verdict.warnings[0]
