"""Setting the plain reasoner and the engine against HermiT's opinion."""

import random

from filterrefine.engine.atoms import ClassAtom, PropertyAtom
from filterrefine.engine.inquiry import Inquiry
from filterrefine.options import Options
from filterrefine.writing.manchester import render
from sroiq.concepts import OneOf, Role, Some
from sroiq.deadline import OutOfTimeError
from tests.support.agreement import WholeAbox, X
from tests.support.random_kbs import INDIVIDUALS, NS, random_concept, random_kb
from tests.support.stores import open_kb

SECONDS = 10


def random_case(seed, logic):
    """Axioms, a class expression, and a has-value restriction that the engine is asked as a role atom."""
    rng, axioms = random.Random(seed), random_kb(seed, logic)
    edge = Some(Role(NS + rng.choice("pqtu")), OneOf((rng.choice(INDIVIDUALS),)))
    return axioms, [random_concept(rng, axioms, logic), edge]


def disagreement(axioms, concepts, opinion):
    """A sentence, or None where all agree. Raises TimeoutError."""
    try:
        whole = WholeAbox(axioms, SECONDS)
        plain = [whole.types(), *map(whole.instances, concepts)] if whole.consistent else None
    except OutOfTimeError:
        raise TimeoutError from None
    known = whole.words.individuals
    expected = [{pair for pair in opinion.types if pair[0] in known}, *(found & known for found in opinion.instances)]
    expected = expected if opinion.consistent else None
    for who, found in (("the plain reasoner", plain), ("the engine", _engine_answers(axioms, *concepts))):
        if (found is None) != (expected is None):
            return f"{who} differs on consistency, where HermiT says {opinion.consistent}"
        for asked, ours, theirs in zip(["types", *map(render, concepts)], found or (), expected or (), strict=False):
            if ours != theirs:
                return f"{who} on {asked}: only ours {sorted(ours - theirs)}, only HermiT's {sorted(theirs - ours)}"
    return None


def _engine_answers(axioms, concept, edge):
    inquiry = Inquiry(Options(timeout=SECONDS))
    with open_kb(axioms, timeout=SECONDS) as kb:
        engine = kb._engine
        if engine.consistent(inquiry) is False:
            return None
        atoms = ClassAtom(concept, X), PropertyAtom(edge.role.iri, X, edge.filler.individuals[0])
        if not kb._store.is_individual(atoms[1].object):
            atoms = atoms[0], ClassAtom(edge, X)
        answers = [set(engine.types(inquiry)), *({x for (x,) in engine.match([atom], [X], inquiry)} for atom in atoms)]
    if inquiry.reasons:
        raise TimeoutError
    return answers
