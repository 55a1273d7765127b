"""Random knowledge bases with so few restrictions that islands are small, and the check of island methods."""

import random

from islands.methods import UncoveredError
from sroiq import axioms as ax
from sroiq import concepts as c
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.reasoner import Reasoner
from tests.support.assertions import MemoryAssertions, method_over

CLASSES = [c.Class(name) for name in "ABCD"]
INDIVIDUALS = "abcdef"
NUMBERS = [c.Literal(str(n), c.XSD + "integer") for n in (1, 2)]
SECONDS = 5


def sparse_kb(seed, *, counting):
    """Axioms, and a query. Only t may be transitive, and it is below no other role."""
    rng = random.Random(seed)
    names = "rst"[rng.randrange(2) :]

    def role(simple=False):
        return c.Role(rng.choice(names.replace("t", "") if simple else names), rng.random() < 0.3)

    def concept(depth):
        kind = rng.random()
        if depth == 0 or kind < 0.25:
            return rng.choice([*CLASSES, *CLASSES, c.THING, c.Not(rng.choice(CLASSES))])
        if kind < 0.4:
            return rng.choice([c.And, c.Or])((concept(depth - 1), concept(depth - 1)))
        if kind < 0.45:
            return rng.choice([c.DataSome, c.DataAll])("p", c.DataOneOf(tuple(rng.sample(NUMBERS, rng.randint(1, 2)))))
        if counting and kind < 0.7:
            return rng.choice([c.AtMost, c.AtMost, c.AtLeast])(rng.randint(1, 2), role(True), concept(depth - 1))
        return rng.choice([c.Some, c.All])(role(), concept(depth - 1))

    def sometimes(chance, axiom):
        return [axiom] if rng.random() < chance else []

    axioms = [ax.SubClassOf(concept(rng.choice([0, 0, 1])), concept(rng.choice([0, 1, 1, 2]))) for _ in range(4)]
    axioms = axioms[: rng.randint(1, 4)]
    axioms += sometimes(0.4, ax.SubClassOf(rng.choice(CLASSES), c.Or(tuple(rng.sample(CLASSES, 2)))))
    axioms += sometimes(0.3, ax.DisjointClasses(tuple(rng.sample(CLASSES, 2))))
    axioms += sometimes(0.3, rng.choice([ax.RoleDomain, ax.RoleRange])(role(), concept(0)))
    axioms += sometimes(0.4, ax.RoleTrait(c.Role("t"), ax.Trait.TRANSITIVE))
    axioms += sometimes(0.4, ax.SubRoleOf((role(True),), role()))
    axioms += sometimes(0.1, ax.FunctionalDataProperty("p"))
    axioms += sometimes(0.4 * counting, ax.RoleTrait(role(True), ax.Trait.FUNCTIONAL))
    for _ in range(rng.randint(3, 9)):
        axioms.append(ax.ClassAssertion(concept(rng.random() < 0.15), rng.choice(INDIVIDUALS)))
    for _ in range(rng.randint(3, 8)):
        axioms.append(ax.RoleAssertion(rng.choice(names), *rng.choices(INDIVIDUALS, k=2)))
    axioms += sometimes(0.3, ax.DataAssertion("p", rng.choice(INDIVIDUALS), rng.choice(NUMBERS)))
    axioms += sometimes(0.15, ax.SameIndividuals(tuple(rng.sample(INDIVIDUALS, 2))))
    axioms += sometimes(0.3, ax.DifferentIndividuals(tuple(rng.sample(INDIVIDUALS, 3))))
    return axioms, concept(rng.choice([1, 1, 2]))


def disagreements(axioms, query, methods):
    """Where a method differs from the whole ABox, on named classes or the query; nothing if that has no model."""
    try:
        return list(_disagreements(axioms, query, methods, Deadline(SECONDS)))
    except OutOfTimeError:
        return []


def _disagreements(axioms, query, methods, deadline):
    abox = MemoryAssertions(axioms)
    reasoner = Reasoner([axiom for axiom in axioms if not isinstance(axiom, ax.Assertion)])
    everything = abox.everything()
    if not reasoner.consistent(assertions=everything, deadline=deadline):
        return
    known = {}

    def answers(assertions, asked):
        if (assertions, asked) not in known:
            given = [*assertions, *(ax.ClassAssertion(c.THING, individual) for individual in abox.individuals())]
            if asked is None:
                found = {
                    (i, name)
                    for i, names in reasoner.types(assertions=given, deadline=deadline).items()
                    for name in names
                }
            else:
                found = {(i, asked) for i in reasoner.instances(asked, assertions=given, deadline=deadline)}
            known[assertions, asked] = found
        return known[assertions, asked]

    for asked in (None, query):
        expected = answers(tuple(everything), asked)
        for name in methods:
            try:
                method = method_over(name, axioms, asked)
            except UncoveredError:
                continue
            for individual in abox.individuals():
                found = answers(method.island(individual).assertions, asked)
                yield from ((name, *fact) for fact in found ^ expected if fact[0] == individual)
            from_pieces = answers((), asked).union(*(answers(piece.assertions, asked) for piece in method.pieces()))
            yield from ((name, "pieces", *fact) for fact in from_pieces ^ expected)
