from itertools import count

import pytest

from filterrefine import InconsistentError, InputError, KnowledgeBase
from filterrefine.context import CallContext
from filterrefine.refine.refining import Decided, Refiner
from filterrefine.services import subsumption
from filterrefine.services.direct import direct_subclasses, direct_types
from filterrefine.services.expression_tests import ExpressionTests
from filterrefine.services.subsumption import Subsumptions
from sroiq.concepts import NOTHING, THING
from sroiq.deadline import OutOfTimeError
from tests.support.hierarchies import ask, comparisons, judged_cases, pairs_of
from tests.support.notation import axioms_of
from tests.support.oracle import needs_hermit
from tests.support.stores import local_names, open_kb, open_turtle, write_axioms

EX = "http://example.org/"
LADDER = """
A SubClassOf B; B SubClassOf C; B EquivalentTo D; E SubClassOf A and (not C); F SubClassOf r some A
a Type A; b Type D; c Type C; x Type Thing; _:y Type A; z Type A or D"""


def names(kb, question, expression):
    found, complete = ask(kb, question, expression)
    return " ".join(local_names(found)) + " ?" * (not complete)


@pytest.fixture(scope="module")
def cases():
    return judged_cases(range(1, 10))


@needs_hermit
def test_hermit_agrees(cases):
    compared = [(seed, *one) for seed, *case in cases for one in comparisons(*case)]
    assert len(compared) > 400
    assert [
        (seed, asked) for seed, asked, found, complete, right in compared if (found, complete) != (right, True)
    ] == []


@needs_hermit
def test_tests_that_run_out_of_time_cost_rows_but_give_no_false_ones(cases, monkeypatch):
    calls = count()

    def failing(method, is_late):
        def sometimes(self, *arguments):
            if is_late(*arguments):
                raise OutOfTimeError
            return method(self, *arguments)

        return sometimes

    monkeypatch.setattr(Subsumptions, "_above", failing(Subsumptions._above, lambda name, *_: name == hard))
    for method in ("subsumes", "superclasses"):
        late = failing(getattr(ExpressionTests, method), lambda *_: next(calls) % 7 == 0)
        monkeypatch.setattr(ExpressionTests, method, late)
    compared = []
    for seed, axioms, expressions, expected in cases:
        hard = sorted(expected.classes - {NOTHING.iri})[seed % (len(expected.classes) - 1)]
        compared += [(seed, *one) for one in comparisons(axioms, expressions, expected)]
    assert sum(bool(found) and not complete for _, _, found, complete, _ in compared) > 30
    wrong = [one[:2] for one in compared if not (one[2] == one[4] if one[3] else one[2] <= one[4])]
    assert wrong == []


@pytest.mark.parametrize(
    ("question", "expression", "answer"),
    [
        ("subclasses", "C", "A B D E Nothing"),
        ("subclasses direct", "C", "B D"),
        ("subclasses direct", "A", "E Nothing"),
        ("subclasses direct", "Thing", "C F"),
        ("subclasses", "E", ""),
        ("subclasses", "r some C", "E F Nothing"),
        ("subclasses equivalent", "B", "B D"),
        ("superclasses equivalent", "B and C", "B D"),
        ("superclasses equivalent", "A and not C", "E Nothing"),
        ("superclasses", "A", "B C D Thing"),
        ("superclasses", "Thing", ""),
        ("superclasses direct", "Nothing", "A F"),
        ("superclasses direct", "A or C", "Thing"),
        ("superclasses direct", "{a}", "A"),
        ("superclasses direct", "{z}", "B D"),
        ("instances direct", "B", "b z"),
        ("instances direct", "Thing", "x"),
        ("instances direct", "C or F", ""),
    ],
)
def test_the_conventions_of_the_owl_api(question, expression, answer):
    with open_kb(axioms_of(LADDER)) as kb:
        assert names(kb, question, expression) == answer


def test_the_pairs_for_sparql_take_either_end():
    with open_kb(axioms_of(LADDER)) as kb:
        for function, outside in ((direct_types, EX + "A"), (direct_subclasses, EX + "a")):
            pairs, _ = pairs_of(kb, function, None, None)
            for left in (None, outside, *{left for left, _ in pairs}):
                for right in (None, EX + "r", *{right for _, right in pairs}):
                    matching = {pair for pair in pairs if left in (None, pair[0]) and right in (None, pair[1])}
                    assert pairs_of(kb, function, left, right) == (matching, True)
        types, _ = pairs_of(kb, direct_types, None, None)
        assert (EX + "x", THING.iri) in types
        assert [name for one, name in types if one.startswith("_:")] == [EX + "A"]
        assert local_names(row.individual for row in kb.types(direct=True)) == ["a", "b", "b", "c", "z", "z"]


def test_a_missing_import_withholds_what_is_direct():
    text = ":o owl:imports :absent . :A rdfs:subClassOf :B . :a a :A ."
    with open_turtle(text) as kb:
        assert names(kb, "subclasses", "B") == "A Nothing ?"
        for result, row in (
            (kb.subclasses("B", direct=True), ("A",)),
            (kb.superclasses("A", direct=True), ("B",)),
            (kb.instances("A", direct=True), ("a",)),
            (kb.types("a", direct=True), ("a", "A")),
        ):
            assert (len(result), result.undecided) == (0, [tuple(EX + name for name in row)])
        assert pairs_of(kb, direct_subclasses, None, None) == (set(), False)


def test_an_axiom_outside_owl_2_dl_withholds_only_what_it_could_change():
    # By transitivity an A has two t-successors, so it is a B. Counting on such a property is not decided.
    text = """Transitive t; A SubClassOf C and (t some (X and (t some (not X)))); B EquivalentTo C and (t min 2 Thing)
    D SubClassOf E; E SubClassOf F; k Type D"""
    with open_kb(axioms_of(text)) as kb:
        assert names(kb, "superclasses direct", "A") in ("B", " ?")
        assert "A" not in names(kb, "subclasses direct", "C")
        assert names(kb, "superclasses direct", "D") == "E"
        assert names(kb, "subclasses direct", "F").startswith("E")
        assert names(kb, "instances direct", "D") == "k"


def test_an_expression_outside_owl_2_dl_is_undecided():
    with open_kb(axioms_of("Transitive t; A SubClassOf t some (X and (t some (not X)))")) as kb:
        assert names(kb, "subclasses", "t min 2") in ("A Nothing", "Nothing ?")


def test_a_subclass_may_take_cases():
    text = "A SubClassOf (r some B) or (r some C); B SubClassOf D; C SubClassOf D; E SubClassOf r only B"
    with open_kb(axioms_of(text)) as kb:
        assert names(kb, "subclasses", "r some D") == "A Nothing"
    with open_kb(axioms_of("A SubClassOf not B")) as kb:
        assert names(kb, "subclasses", "not B") == "A Nothing"


def test_few_classes_are_tested_against_an_expression(monkeypatch):
    tested, subsumes = [], ExpressionTests.subsumes
    monkeypatch.setattr(ExpressionTests, "subsumes", lambda self, iri: tested.append(iri) or subsumes(self, iri))
    tree = [f"C{n} SubClassOf C{n // 3}" for n in range(1, 300)]
    with open_kb(axioms_of("; ".join([*tree, "C5 SubClassOf r some C200; C7 SubClassOf s some C200"]))) as kb:
        assert names(kb, "subclasses direct", "r some C66") == "C5"
        assert len(kb.subclasses("r some C66")) == 41
        assert names(kb, "superclasses direct", "C9 and r some C66") == "C9"
    assert len(tested) < 80


@pytest.mark.parametrize(
    ("text", "expression"),
    [
        ("A SubClassOf r value o; o Type B", "r some B"),
        ("A SubClassOf r value o; o Type B and C", "r some B"),
        ("A SubClassOf r value o; o s p; s Range B", "r some (s some B)"),
        ("A SubClassOf r value o; o Type C; Rule C(?x) -> B(?x)", "r some B"),
        ("A SubClassOf C; x Type top only B", "B and C"),
        ("A SubClassOf C; x Type B", "top some B"),
    ],
)
def test_assertions_may_lead_a_class_to_an_expression(text, expression):
    with open_kb(axioms_of(text)) as kb:
        expression = expression.replace("top", "owl:topObjectProperty")
        assert "A" in names(kb, "subclasses", expression).split()


def test_the_taxonomy_is_kept_in_the_store_until_the_terminology_changes(tmp_path, monkeypatch):
    def after_loading(text):
        with KnowledgeBase.open(tmp_path / "kb.db") as kb:
            kb.load(write_axioms(tmp_path / "more.nt", axioms_of(text)))
            return names(kb, "subclasses direct", "C"), str(kb.classify()), kb.check().unsatisfiable

    first = after_loading(LADDER)
    with monkeypatch.context() as patch:
        patch.delattr(subsumption.Subsumptions, "_above")
        assert after_loading("k Type A") == first
    assert after_loading("F SubClassOf C")[0] == "B D F"


def test_with_nominals_the_taxonomy_follows_the_data(tmp_path):
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        text = "A SubClassOf r value o; B EquivalentTo r some C; k Type C"
        kb.load(write_axioms(tmp_path / "kb.nt", axioms_of(text)))
        assert names(kb, "subclasses", "B") == "Nothing"
        kb.load(write_axioms(tmp_path / "kb.nt", axioms_of("o Type C")))
        assert names(kb, "subclasses", "B") == "A Nothing"


def test_a_class_that_time_leaves_undecided_may_be_unsatisfiable(monkeypatch):
    def above(self, name, *arguments, above=Subsumptions._above):
        if name == EX + "E":
            raise OutOfTimeError
        return above(self, name, *arguments)

    monkeypatch.setattr(Subsumptions, "_above", above)
    with open_kb(axioms_of(LADDER + "; G SubClassOf s some X")) as kb:
        assert names(kb, "subclasses", "s some X") == "E G Nothing"
        assert names(kb, "subclasses", "G") == "Nothing ?"
        assert names(kb, "instances direct", "A") == "a"


def test_an_undecided_type_withholds_the_direct_types_of_its_individual_alone(monkeypatch):
    monkeypatch.setattr(Refiner, "decide", lambda self, asked, *_, **__: Decided({}, asked))
    with open_kb(axioms_of("B SubClassOf A; C SubClassOf B or Never; a Type A and C; k Type A")) as kb:
        assert names(kb, "instances direct", "A") == "k ?"
        assert pairs_of(kb, direct_types, None, None) == ({(EX + "k", EX + "A")}, False)


def test_what_cannot_be_asked():
    with open_kb(axioms_of("A SubClassOf B")) as kb, pytest.raises(InputError, match="not for both"):
        kb.subclasses("A", direct=True, equivalent=True)
    with open_kb(axioms_of("A SubClassOf Nothing; a Type A")) as kb:
        for method in (kb.subclasses, kb.superclasses, kb.instances):
            with pytest.raises(InconsistentError):
                method("A", direct=True)
        with pytest.raises(InconsistentError):
            list(direct_subclasses(kb.backend.engine, CallContext(), None, None))


def test_no_time_at_all_gives_no_direct_rows():
    with open_kb(axioms_of(LADDER)) as kb:
        for result in (kb.subclasses("A", direct=True, timeout=0), kb.types("a", direct=True, timeout=0)):
            assert (len(result), result.complete) == (0, False)
