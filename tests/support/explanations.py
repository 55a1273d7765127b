"""Random questions for `explain`, and what HermiT must say of its answers."""

import random

from filterrefine.errors import InputError
from filterrefine.writing.manchester import render
from sroiq import axioms as ax
from sroiq import concepts as c
from tests.support.entailments import hermit_entails
from tests.support.random_kbs import (
    CHAINED,
    CLASSES,
    INDIVIDUALS,
    INTEGER,
    LOGICS,
    PROPERTIES,
    SIMPLE,
    TRANSITIVE,
    random_concept,
    random_kb,
)
from tests.support.stores import open_kb


def random_goals(rng, axioms, logic):
    """One of each sort."""
    pick = rng.choice

    def concept():
        return pick(CLASSES) if rng.random() < 0.6 else random_concept(rng, axioms, logic)

    def role(roles=(*SIMPLE, TRANSITIVE, CHAINED)):
        return pick(roles).inverse() if rng.random() < 0.3 else pick(roles)

    def two(items):
        return tuple(rng.sample(items, 2))

    value = pick(PROPERTIES), pick(INDIVIDUALS), c.Literal(str(rng.randrange(3)), INTEGER)
    return [
        ax.SubClassOf(*two(CLASSES)),
        ax.SubClassOf(concept(), concept()),
        ax.SubClassOf(concept(), c.NOTHING),
        ax.EquivalentClasses((pick(CLASSES), random_concept(rng, axioms, logic))),
        ax.DisjointClasses(two(CLASSES)),
        ax.SubRoleOf((role(),), role()),
        ax.SubRoleOf((role(), role()), role()),
        ax.DisjointRoles(two(SIMPLE)),
        ax.RoleDomain(role(), concept()),
        ax.RoleRange(role(), concept()),
        ax.RoleTrait(role(SIMPLE), pick(list(ax.Trait))),
        ax.SubDataPropertyOf(*two(PROPERTIES)),
        ax.FunctionalDataProperty(pick(PROPERTIES)),
        ax.DataPropertyDomain(pick(PROPERTIES), concept()),
        ax.ClassAssertion(concept(), pick(INDIVIDUALS)),
        ax.RoleAssertion(role().iri, *two(INDIVIDUALS)),
        ax.NegativeRoleAssertion(role(SIMPLE).iri, *two(INDIVIDUALS)),
        ax.DataAssertion(*value),
        ax.NegativeDataAssertion(*value),
        ax.SameIndividuals(two(INDIVIDUALS)),
        ax.DifferentIndividuals(two(INDIVIDUALS)),
    ]


def explanations(seed, rounds=1):
    """The axioms, a goal, and its explanation."""
    logic, rng = LOGICS[seed % len(LOGICS)], random.Random(seed)
    axioms = random_kb(seed, logic)
    with open_kb(axioms) as kb:
        if kb.backend.store.meta("conflict"):
            return
        for goal in dict.fromkeys(goal for _ in range(rounds) for goal in random_goals(rng, axioms, logic)):
            try:
                yield axioms, goal, kb.explain(render(goal))
            except InputError as error:
                assert "unknown" in str(error)


def claims(axioms, goal, explanation):
    """Premises, the goal, and whether the explanation implies that they entail it."""
    assert explanation.complete and explanation.minimal == explanation.entailed
    if not explanation:
        yield axioms, goal, False
        return
    yield explanation.axioms, goal, True
    for dropped in explanation.axioms:
        yield [axiom for axiom in explanation.axioms if axiom != dropped], goal, False


def contradicted(cases):
    """The claims that HermiT denies, and the number that it judged."""
    verdicts = hermit_entails((premises, [goal]) for premises, goal, _ in cases)
    wrong = [case for case, verdict in zip(cases, verdicts, strict=True) if verdict == (not case[2])]
    return wrong, sum(verdict is not None for verdict in verdicts)
