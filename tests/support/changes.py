"""Random loads and removals of axioms of any sort, each compared with a store that is built afresh."""

import random
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from filterrefine import KnowledgeBase
from filterrefine.context import CallContext
from filterrefine.engine import updates
from filterrefine.filter.atoms import ClassAtom, PropertyAtom
from filterrefine.options import Options
from filterrefine.store.sql import rep
from filterrefine.terms import is_blank, is_literal, term_literal
from filterrefine.writing.rdf import axiom_triples
from sroiq.concepts import OWL
from sroiq.datatypes import value_key
from tests.support.agreement import X, Y
from tests.support.notation import axioms_of
from tests.support.paired_kbs import paired_case
from tests.support.random_kbs import LOGICS, NS, random_concept, random_kb
from tests.support.rare_kbs import rare_kb
from tests.support.stores import ntriples

_DECLARED = {OWL + kind for kind in ("Class", "ObjectProperty", "DatatypeProperty", "NamedIndividual")}


@contextmanager
def counted_rebuilds():
    """Changes of the terminology are followed however few the individuals are."""
    with (
        patch.object(updates, "INDIVIDUALS_FOR_A_NAME", 0),
        patch.object(updates, "rebuild", wraps=updates.rebuild) as rebuild,
    ):
        yield rebuild


def write_change(path, axioms, *, declares):
    triples = [one for one in axiom_triples(axioms) if declares or one[2] not in _DECLARED or one[0].startswith("_:")]
    path.write_text(ntriples(triples), encoding="utf-8")
    return path


def answers(kb, concepts=()):
    engine, context = kb.backend.engine, CallContext(Options(filter="datalog"))
    if not (consistent := engine.consistent(context)):
        return consistent
    schema = kb.backend.store.schema
    found = {"types": set(engine.types(context))}
    for one in (*schema.object_properties, *schema.data_properties, OWL + "sameAs"):
        rows = engine.match([PropertyAtom(one, X, Y)], [X, Y], context)
        found[one] = {(s, value_key(term_literal(o)) if is_literal(o) else o) for s, o in rows}
    found |= {concept: set(engine.match([ClassAtom(concept, X)], [X], context)) for concept in concepts}
    named = {key: {row for row in rows if not any(map(is_blank, map(str, row)))} for key, rows in found.items()}
    return named, bool(context.reasons)


def bounds(kb):
    """The names of a terminology have the same numbers in each store."""
    store, names_of = kb.backend.store, kb.backend.engine.layers.base.labels.sets.names_of
    rows = store.execute(f"SELECT text, lower, upper FROM term JOIN node ON node.id = {rep('term.id')}")
    return {text: (names_of[lower], names_of[upper]) for text, lower, upper in rows}


def assert_as_rebuilt(kb, folder, concepts=()):
    kb.export(union := Path(folder, "union.nt"))
    with KnowledgeBase.open() as fresh:
        fresh.load(union)
        expected = answers(fresh, concepts)
        assert answers(kb, concepts) == expected
        if expected:
            ours, theirs = (
                {one: pair for one, pair in bounds(each).items() if not one.startswith("_:b")} for each in (kb, fresh)
            )
            assert {one: lower for one, (lower, _) in ours.items()} == {
                one: lower for one, (lower, _) in theirs.items()
            }
            assert [one for one in ours if not ours[one][1] >= theirs[one][1]] == []


def rules_kb(rng):
    """Rules that feed each other and the axioms, over enough assertions for many of them to match."""
    bodies = ["{r}(?x ?y)", "{r}(?y ?x) {A}(?y)", "{r}(?x ?z) {s}(?z ?y)", "{A}(?x) {r}(?z ?x) {s}(?z ?y) {B}(?y)"]
    bodies += ["{r}(?x ?y) {s}(?y ?z) {t}(?x ?z)", "{r}(?x ?y) d(?y ?v)"]
    heads = ["{C}(?x)", "{C}(?y)", "{t}(?x ?y)", "{t}(?y ?x)"] * 4 + ["same(?x ?y)", "d(?x 1)"]
    axioms = ["{A} SubClassOf {B}", "{A} SubClassOf {r} only {B}", "{r} SubPropertyOf {s}", "{r} Range {A}"] * 2
    axioms += ["{A} SubClassOf {B} or {C}", "{a} Type {A} or {B}", "{A} SubClassOf {r} value {a}", "Same {a} {b}"]
    lines = [f"Rule {rng.choice(bodies)} -> {rng.choice(heads)}" for _ in range(3)] + rng.sample(axioms, 3)
    lines += ["{a} {r} {b}"] * 14 + ["{a} Type {A}"] * 6 + ["{a} d 1"]

    def filled(line):
        choices = {"ABC": "ABC", "rst": "rst", "ab": "abchijk"}
        return line.format(**{one: rng.choice(words) for names, words in choices.items() for one in names})

    return list(dict.fromkeys(axioms_of(";".join(map(filled, lines)))))


def follow_random_changes(seed, kind, steps=6):
    """`kind` is a logic, a pair of constructs, "rules" or "rare". Returns how many changes needed no rebuild."""
    rng, followed = random.Random(f"{kind} {seed}"), 0
    if "+" in kind:
        axioms, concepts = paired_case(seed, kind)
    elif kind == "rules":
        axioms, concepts = rules_kb(rng), []
    else:
        axioms = random_kb(seed, kind) if kind in LOGICS else rare_kb(seed)
        concepts = [random_concept(rng, axioms, kind if kind in LOGICS else "sroiqd")]
    present = [axiom for axiom in axioms if rng.random() < 0.75]
    with tempfile.TemporaryDirectory() as folder, KnowledgeBase.open() as kb, counted_rebuilds() as rebuild:
        file = Path(folder, "change.nt")
        kb.load(write_change(file, present, declares=True))
        for _ in range(steps):
            absent, before = [axiom for axiom in axioms if axiom not in present], rebuild.call_count
            if absent and (not present or rng.random() < 0.55):
                chosen = rng.sample(absent, min(len(absent), rng.choice([1, 1, 3])))
                graph = rng.choice([None, None, NS + "graph"])
                kb.load(write_change(file, chosen, declares=rng.random() < 0.8), graph=graph)
                present += chosen
            else:
                chosen = rng.sample(present, min(len(present), rng.choice([1, 1, 2])))
                kb.remove(write_change(file, chosen, declares=rng.random() < 0.2))
                present = [axiom for axiom in present if axiom not in chosen]
            followed += rebuild.call_count == before
            assert_as_rebuilt(kb, folder, concepts[:2])
    return followed
