"""Random knowledge bases that add the constructs which `random_kbs` leaves out, still within OWL 2 DL."""

import random

from sroiq import axioms as ax
from sroiq import concepts as c
from sroiq.axioms import Trait
from tests.support.random_kbs import (
    CHAINED,
    CLASSES,
    INDIVIDUALS,
    INTEGER,
    NS,
    PROPERTIES,
    SIMPLE,
    TRANSITIVE,
    random_concept,
    random_kb,
)

SMALL = c.Datatype(NS + "small")


def _number(value):
    return c.Literal(str(value), INTEGER)


def _rare_axioms(rng):
    """Groups of axioms; each group brings one construct."""
    pick = rng.choice

    def name():
        return pick(CLASSES)

    def one():
        return pick(INDIVIDUALS)

    def concept():
        return random_concept(rng, (), "sroiqd")

    def role(roles=SIMPLE):
        return c.Role(pick(roles).iri, rng.random() < 0.3)

    def values():
        below = c.Restricted(INTEGER, ((c.XSD + "maxExclusive", _number(rng.randrange(3))),))
        listed = c.DataOneOf((_number(rng.randrange(3)), c.Literal("x")))
        boolean, natural = c.Datatype(c.XSD + "boolean"), c.Datatype(c.XSD + "nonNegativeInteger")
        return pick([c.DataNot(below), c.DataOr((below, boolean)), c.DataAnd((below, natural)), listed, boolean])

    count, data = rng.randrange(4), pick(PROPERTIES)
    return [
        [ax.SubClassOf(name(), pick([c.All, c.Some])(c.TOP_ROLE, pick([name(), concept()])))],
        [ax.SubClassOf(pick([c.All, c.Some])(c.TOP_ROLE, c.And((name(), name()))), name())],
        [ax.SubClassOf(c.All(c.BOTTOM_ROLE, name()), c.Or((name(), c.Some(c.BOTTOM_ROLE, name()))))],
        [ax.SubClassOf(concept(), concept())],
        [ax.EquivalentClasses((name(), concept()))],
        [ax.DisjointClasses((name(), c.Some(role(), concept()), c.And((name(), concept()))))],
        [ax.RoleRange(role([*SIMPLE, TRANSITIVE, CHAINED]), concept())],
        [ax.EquivalentRoles((SIMPLE[0], role()))],
        [ax.RoleTrait(role(), Trait.INVERSE_FUNCTIONAL)],
        [ax.SubClassOf(name(), c.And((c.AtLeast(count, role(), name()), c.AtMost(count, role(), concept()))))],
        [ax.SubClassOf(pick([c.AtLeast, c.AtMost])(count, role(), concept()), name())],
        [ax.SubClassOf(pick([name(), c.THING]), c.OneOf(tuple(rng.sample(INDIVIDUALS, 3))))],
        [ax.SubClassOf(name(), c.Not(c.HasSelf(role())))],
        # HermiT does not see that a denied literal equals one of another datatype, so this value has one spelling.
        [
            ax.NegativeDataAssertion(data, one(), _number(3)),
            ax.SubClassOf(name(), c.DataSome(data, c.DataOneOf((_number(2), _number(3))))),
        ],
        [ax.DataPropertyDomain(data, concept())],
        [ax.DataPropertyRange(data, c.DataOr((values(), c.Datatype(INTEGER))))],
        [ax.SubClassOf(name(), pick([c.DataAtLeast, c.DataAtMost])(count, data, values()))],
        [ax.SubClassOf(pick([c.DataAtLeast, c.DataAtMost])(count, data, values()), name())],
        [ax.SubClassOf(name(), c.DataSome(data, values())), ax.SubClassOf(c.DataSome(data, values()), name())],
        [ax.DatatypeDefinition(SMALL.iri, values()), ax.SubClassOf(c.DataSome(data, SMALL), name())],
    ]


def rare_kb(seed):
    """Part of an ordinary random knowledge base, so that most stay consistent, and three rare constructs."""
    rng = random.Random(f"rare {seed}")
    kept = [axiom for axiom in random_kb(seed, "sroiqd") if isinstance(axiom, ax.Assertion) or rng.random() < 0.7]
    return list(dict.fromkeys([*kept, *(axiom for group in rng.sample(_rare_axioms(rng), 3) for axiom in group)]))
