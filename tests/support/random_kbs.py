"""Small, dense, seeded knowledge bases within OWL 2 DL."""

import random

from hypothesis import strategies as st

from sroiq import axioms as ax
from sroiq import concepts as c
from sroiq.axioms import Trait

LOGICS = ("shi", "shiq", "sroiq", "sroiqd")
NS = "http://example.org/"
CLASSES = [c.Class(NS + name) for name in "ABCDE"]
# These occur only in their own definitions and in assertions.
DEFINED = [c.Class(NS + name) for name in "FG"]
SIMPLE = [c.Role(NS + "p"), c.Role(NS + "q")]
TRANSITIVE, CHAINED = c.Role(NS + "t"), c.Role(NS + "u")
PROPERTIES = [NS + "d", NS + "e"]
INDIVIDUALS = [f"{NS}i{number}" for number in range(7)]
INTEGER = c.XSD + "integer"


class _Maker:
    def __init__(self, rng, logic, classes):
        self.rng, self.pick, self.classes = rng, rng.choice, classes
        self.counts, self.is_sroiq, self.has_data = (LOGICS.index(logic) >= level for level in (1, 2, 3))

    def chance(self, probability):
        return self.rng.random() < probability

    def role(self, simple=False):
        role = self.pick(SIMPLE if simple else [*SIMPLE, *SIMPLE, TRANSITIVE, CHAINED])
        return role.inverse() if self.chance(0.3) else role

    def individuals(self, count):
        return tuple(self.rng.sample(INDIVIDUALS, count))

    def literal(self):
        return c.Literal(str(self.rng.randrange(3)), self.pick([INTEGER, INTEGER, c.XSD + "int"]))

    def range(self):
        low, high = ((c.XSD + facet, self.literal()) for facet in ("minInclusive", "maxInclusive"))
        return self.pick([
            c.Datatype(INTEGER),
            c.Datatype(c.XSD + "string"),
            c.DataOneOf((self.literal(),)),
            c.DataOneOf((self.literal(), self.literal())),
            c.Restricted(INTEGER, (low,)),
            c.Restricted(INTEGER, (low, high)),
        ])  # fmt: skip

    def concept(self, depth):
        if depth == 0 or self.chance(0.15):
            return c.Not(self.pick(self.classes)) if self.chance(0.15) else self.pick(self.classes)

        def part():
            return self.concept(depth - 1)

        def filler():
            return c.THING if self.chance(0.4) else part()

        makers = [lambda: c.And((part(), part()))]
        makers += 2 * [
            lambda: c.Or((part(), part())),
            lambda: c.Some(self.role(), part()),
            lambda: c.All(self.role(), part()),
        ]
        makers += self.counts * [
            lambda: c.AtLeast(2, self.role(simple=True), filler()),
            lambda: c.AtMost(self.pick([1, 1, 2]), self.role(simple=True), filler()),
        ]
        makers += (self.is_sroiq and self.chance(0.5)) * [
            lambda: c.Some(self.role(), c.OneOf(self.individuals(1))),
            lambda: c.OneOf(self.individuals(self.pick([1, 2]))),
            lambda: c.HasSelf(self.role(simple=True)),
        ]
        makers += (self.has_data and self.chance(0.6)) * [
            lambda: c.DataSome(self.pick(PROPERTIES), self.range()),
            lambda: c.DataAll(self.pick(PROPERTIES), self.range()),
            lambda: self.pick(
                [c.DataAtMost(1, PROPERTIES[0], c.ANY_LITERAL), c.DataAtLeast(2, PROPERTIES[0], self.range())]
            ),
        ]
        return self.pick(makers)()

    def class_axioms(self):
        for _ in range(self.rng.randint(2, 6)):
            name, concept, kind = self.pick(CLASSES), self.concept(self.pick([1, 1, 2])), self.rng.random()
            if kind < 0.85:
                yield ax.SubClassOf(name, concept) if kind < 0.55 else ax.SubClassOf(concept, name)
            elif kind < 0.93:
                yield ax.DisjointClasses(tuple(self.rng.sample(CLASSES, 2)))
            else:
                yield ax.RoleDomain(self.role(), self.concept(1))
        yield from (ax.EquivalentClasses((name, self.concept(2))) for name in DEFINED if self.chance(0.5))

    def optional_axioms(self):
        """Each with the chance that it is taken."""
        p, q = SIMPLE[0], self.pick([SIMPLE[1], SIMPLE[1].inverse()])
        yield 0.5, ax.RoleTrait(TRANSITIVE, Trait.TRANSITIVE)
        yield 0.1, ax.RoleTrait(TRANSITIVE, Trait.SYMMETRIC)
        yield 0.3, ax.SubRoleOf((self.role(simple=True),), TRANSITIVE)
        yield 0.3, ax.SubRoleOf((p,), q)
        if self.counts:
            yield 0.35, ax.RoleTrait(self.role(simple=True), Trait.FUNCTIONAL)
            yield 0.2, ax.SameIndividuals(self.individuals(2))
            yield 0.25, ax.DifferentIndividuals(self.individuals(self.pick([2, 3])))
        if self.is_sroiq:
            yield 0.3, ax.SubRoleOf((self.role(simple=True), self.pick([q, TRANSITIVE, CHAINED])), CHAINED)
            yield 0.12, ax.DisjointRoles((p, q))
            yield (
                0.15,
                ax.RoleTrait(self.pick(SIMPLE), self.pick([Trait.ASYMMETRIC, Trait.REFLEXIVE, Trait.IRREFLEXIVE])),
            )
            yield 0.15, ax.NegativeRoleAssertion(self.role().iri, *self.individuals(2))
            yield 0.1, ax.HasKey(self.pick([*CLASSES, c.THING]), (self.role(simple=True),), ())
        if self.has_data:
            yield 0.3, ax.HasKey(self.pick([*CLASSES, c.THING]), (p,) * self.chance(0.2), (PROPERTIES[0],))
            yield 0.25, ax.FunctionalDataProperty(self.pick(PROPERTIES))
            yield 0.3, self.pick([ax.SubDataPropertyOf(*PROPERTIES), ax.DisjointDataProperties(tuple(PROPERTIES))])
            for _ in range(4):
                yield 0.5, ax.DataAssertion(self.pick(PROPERTIES), self.pick(INDIVIDUALS), self.literal())

    def assertions(self):
        for _ in range(self.rng.randint(3, 8)):
            concept = self.pick([*CLASSES, DEFINED[0]]) if self.chance(0.85) else self.concept(1)
            yield ax.ClassAssertion(concept, self.pick(INDIVIDUALS))
        for _ in range(self.rng.randint(3, 9)):
            yield ax.RoleAssertion(self.role().iri, self.pick(INDIVIDUALS), self.pick(INDIVIDUALS))
        yield from (ax.ClassAssertion(c.THING, individual) for individual in INDIVIDUALS)


def random_kb(seed, logic):
    maker = _Maker(random.Random(seed), logic, CLASSES)
    optional = [axiom for chance, axiom in maker.optional_axioms() if maker.chance(chance)]
    return list(dict.fromkeys([*maker.class_axioms(), *optional, *maker.assertions()]))


def random_kb_with_path_key(seed):
    maker = _Maker(random.Random(-seed), "sroiqd", CLASSES)
    role = maker.pick([TRANSITIVE, CHAINED])
    roles = (role.inverse() if maker.chance(0.3) else role, *[maker.role()] * maker.chance(0.15))
    key = ax.HasKey(maker.pick([*CLASSES, c.THING]), tuple(dict.fromkeys(roles)), (PROPERTIES[0],) * maker.chance(0.4))
    paths = [ax.RoleTrait(TRANSITIVE, Trait.TRANSITIVE), ax.SubRoleOf((maker.role(simple=True), TRANSITIVE), CHAINED)]
    return list(dict.fromkeys([*random_kb(seed, "sroiqd"), key, *paths]))


def random_concept(rng, axioms, logic):
    """Every random knowledge base has the same vocabulary, so any concept suits the axioms."""
    return _Maker(rng, logic, CLASSES + DEFINED).concept(2)


def knowledge_bases(logic):
    return st.integers(0, 10**6).map(lambda seed: random_kb(seed, logic))
