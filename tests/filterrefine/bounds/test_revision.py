"""Changes of the terminology, and changes under rules, are followed in place and end as a rebuild would."""

import pytest

from filterrefine import KnowledgeBase
from filterrefine.bounds import impact
from filterrefine.terms import RDF_TYPE
from tests.support.changes import assert_as_rebuilt, counted_rebuilds, follow_random_changes, write_change
from tests.support.notation import axioms_of
from tests.support.running import fr_query
from tests.support.stores import local_names, open_kb, open_turtle, write_turtle

MAY_MERGE = "a Type (r max 1) or Never; a r b; a r c;"
TO_NOMINAL = "a Type s some (r value o); (s some B) SubClassOf C;"
NOT_1_OR_2 = "{0} SubClassOf not (d value 1); {0} SubClassOf not (d value 2)"
TWO_STEPS = "Rule r(?x ?y) s(?y ?z) -> t(?x ?z);"

# The axioms, and then each change: + to add and - to remove.
FOLLOWED = {
    "holder": ("a Type A", "+ A SubClassOf B", "- A SubClassOf B"),
    "successor": ("a Type r some A; (r some B) SubClassOf C", "+ A SubClassOf B", "- A SubClassOf B"),
    "made-edge": ("a Type A; A SubClassOf r some B; (r some C) SubClassOf X", "+ (inverse r some A) SubClassOf C"),
    "closed-case": ("a Type B or C; C SubClassOf Nothing", "- C SubClassOf Nothing"),
    "denied-value": ("a Type A; a Type d some {1 2};" + NOT_1_OR_2.format("B"), "+" + NOT_1_OR_2.format("A")),
    "edge": ("a r b", "+ r Range B", "- r Range B"),
    "subrole": ("a r b; s Range B", "+ r SubPropertyOf s", "- r SubPropertyOf s"),
    "degree": ("a r b; a r c; a r h; z Type r max 1", "+ y Type r max 2"),
    "listed-value": ("a d 1; b d 01; c d 2", "+ (d value 1) SubClassOf B", "- (d value 1) SubClassOf B"),
    "merged": (MAY_MERGE + "b Type B", "+ B SubClassOf C", "- B SubClassOf C"),
    "to-nominal": (TO_NOMINAL + "o Type Y", "+ Y SubClassOf inverse r only B"),
    "nominal-fact": (TO_NOMINAL + "o Type inverse r only B; z Type inverse r only B", "- o Type inverse r only B"),
    "told": ("a Type A; (r some Thing) SubClassOf C", "+ A EquivalentTo r some B", "- A EquivalentTo r some B"),
    "all-different": (MAY_MERGE + "h Type B", "+ Different b c h"),
    "negative": ("a Type (r value b) or B; a r c", "+ not a r b", "- not a r b"),
    "complex": ("a r b; z Type r only B", "+ a Type r only B", "- a Type r only B"),
    "rule-match": ("a r b; h s i;" + TWO_STEPS, "+ b s c", "- b s c"),
    "rule-head": ("a r b; b s c; h s i; Rule r(?x ?y) s(?y ?z) -> B(?x)", "- b s c"),
    "rule-name": (
        "a Type A; z Type A; A SubClassOf r only B; a r b; b s c; Rule B(?x) s(?x ?y) -> C(?y)",
        "- a Type A",
        "+ a Type A",
    ),
    "rule-link": ("a r b; b s c; c s h; Rule t(?x ?y) s(?y ?z) -> B(?z);" + TWO_STEPS, "- a r b"),
    "rule-tie": (
        "a Type X or Never; c Type X or Never; a r b; c r b; c r h; z Type A; Rule X(?x) r(?x ?y) -> B(?y)",
        "+ a Type A",
    ),
    "rule-path": ("Transitive s; a s b; c s h; h Type C; Rule s(?x ?y) C(?y) -> B(?x)", "+ b s c"),
    "rule-parts": ("a Type A; z Type C; Rule A(?x) B(?y) -> r(?x ?y)", "+ b Type B"),
}
REBUILT = {
    "listed-twice": ("a Type A", "+ Different a a a"),
    "lost-path": ("Transitive s; a s b; b s c; c s h; h s i; i Type C; Rule s(?x ?y) C(?y) -> B(?x)", "- c s h"),
    "lost-difference": (
        "a r b; a Type X; b Type Y; X DisjointWith Y; Rule r(?x ?y) different(?x ?y) -> B(?x)",
        "- X DisjointWith Y",
    ),
    "key-on-paths": (
        "A HasKey u d; r then s SubPropertyOf t; a Type A; h Type A; a d 1; h d 1; a r b; h r b; b s c",
        "+ t SubPropertyOf u",
        "- t SubPropertyOf u",
    ),
    "rule": ("a r b", "+ Rule r(?x ?y) -> B(?x)"),
}


@pytest.mark.parametrize("name", FOLLOWED | REBUILT)
def test_change(name, tmp_path):
    axioms, *changes = (FOLLOWED | REBUILT)[name]
    with open_kb(axioms_of(axioms)) as kb, counted_rebuilds() as rebuild:
        for change in changes:
            is_added, before = change[0] == "+", rebuild.call_count
            file = write_change(tmp_path / "change.nt", axioms_of(change[1:]), declares=is_added)
            assert (kb.load if is_added else kb.remove)(file)
            assert name in REBUILT or rebuild.call_count == before
            assert_as_rebuilt(kb, tmp_path)


ANNOTATION = ":p a owl:AnnotationProperty ."
TURTLE = {
    "kind": (ANNOTATION + ":a :p :b .", "-" + ANNOTATION, "+" + ANNOTATION),
    "copied-edge": (":a a :A ; owl:sameAs :b . :c :about :r . :b :r :c .", "- :b :r :c .", "+ :h :r :i ."),
    "membership": (":a :is :A . :b a :A .", f"+ :is rdfs:subPropertyOf <{RDF_TYPE}> ."),
    "datatype": (
        ':K owl:hasKey (:d) . :a a :K ; :d "1"^^:small . :b a :K ; :d 1 . :small a rdfs:Datatype .',
        "+ :small owl:equivalentClass xsd:integer .",
    ),
    "stray": (':d rdfs:range xsd:integer . :a :d "x"^^:odd .', "+ :odd a rdfs:Datatype ."),
    "completed-fact": (
        ":a a [ owl:complementOf :A ] ; :r :b . :n owl:assertionProperty :r ; owl:sourceIndividual :a .",
        "+ :n a owl:NegativePropertyAssertion ; owl:targetIndividual :c .",
    ),
    "completed-list": (
        """:a a [ owl:onProperty :r ; owl:maxCardinality 2 ] ; :r :b, :c, :h . :n owl:members (:b :c :h) .
        :b a [ owl:complementOf :A ] . :c a [ owl:complementOf :A ] . :h a [ owl:complementOf :A ] .""",
        "+ :n a owl:AllDifferent .",
    ),
}


@pytest.mark.parametrize("name", TURTLE)
def test_change_of_what_statements_mean(name, tmp_path):
    text, *changes = TURTLE[name]
    with open_turtle(text) as kb, counted_rebuilds():
        for change in changes:
            assert (kb.load if change[0] == "+" else kb.remove)(write_turtle(tmp_path / "change.ttl", change[1:]))
            assert_as_rebuilt(kb, tmp_path)


KINDS = ["shi", "shiq", "sroiq", "sroiqd", "rare", "rules", "rules", "rules"]
KINDS += ["negative+data", "key+nominals", "chain+top", "rule+maximum", "rule+data", "disjoint+self"]


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_random_changes(seed, kind):
    assert follow_random_changes(seed, kind) > 0


CROWD = "Student SubClassOf r some Course; r Range Course; Transitive t;" + ";".join(
    f"x{number} Type Student; x{number} r y{number}; x{number} t y0; x{number} d {number}" for number in range(40)
)


@pytest.mark.parametrize(
    "change",
    [
        "x1 Type New; x1 s x2; x1 e 1",
        "Different x1 x2 x3",
        "New SubClassOf Student and (r some Other); New DisjointWith Course; x1 Type New",
        "New EquivalentTo Student and (s some Other); Functional s; s SubPropertyOf t",
        "not x1 r y2; not x1 d 2",
        "x1 Type r some (New and Other); x2 Type r only (New or Other); x3 Type r value y1",
    ],
)
def test_a_change_about_few_individuals_concerns_only_those(change, tmp_path, monkeypatch):
    monkeypatch.setattr(impact, "REBUILD_AT_LEAST", 30)
    with open_kb(axioms_of(CROWD)) as kb, counted_rebuilds() as rebuild:
        for step in (kb.load, kb.remove):
            step(write_change(tmp_path / "change.nt", axioms_of(change), declares=step == kb.load))
        assert rebuild.call_count == 0
        assert_as_rebuilt(kb, tmp_path)


def test_a_terminology_that_another_process_compiled_is_recognised(tmp_path):
    axioms = axioms_of(TO_NOMINAL + MAY_MERGE + "A EquivalentTo t only (d some {1 2}); r then s SubPropertyOf t")
    store = tmp_path / "kb.db"
    assert fr_query("load", store, write_change(tmp_path / "first.nt", axioms, declares=True)).returncode == 0
    with KnowledgeBase.open(store) as kb, counted_rebuilds() as rebuild:
        kb.load(write_turtle(tmp_path / "change.ttl", ":New rdfs:subClassOf :A . :a a :Other ."))
        assert rebuild.call_count == 0
        assert_as_rebuilt(kb, tmp_path)


def test_a_change_about_many_is_derived_again(tmp_path, monkeypatch):
    monkeypatch.setattr(impact, "REBUILD_AT_LEAST", 30)
    with open_kb(axioms_of(CROWD)) as kb, counted_rebuilds() as rebuild:
        kb.load(write_change(tmp_path / "change.nt", axioms_of("Student SubClassOf New"), declares=True))
        assert (rebuild.call_count, len(local_names(kb.instances("New")))) == (1, 40)
