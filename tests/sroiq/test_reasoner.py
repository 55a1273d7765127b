"""Entailment of each kind of axiom: it follows from its premises, and from no fewer."""

import pytest

from sroiq import axioms as ax
from sroiq import concepts as c
from sroiq.axioms import Trait
from sroiq.reasoner import Reasoner

A, B, C = map(c.Class, "ABC")
R, S, T = map(c.Role, "rst")
INTEGER, DECIMAL, STRING = (c.Datatype(c.XSD + name) for name in ("integer", "decimal", "string"))
ONE, TWO = (c.Literal(digit, INTEGER.iri) for digit in "12")
R_BELOW_S, R_IS_S, D_BELOW_E = ax.SubRoleOf((R,), S), ax.EquivalentRoles((R, S)), ax.SubDataPropertyOf("d", "e")
INHERITED = (Trait.FUNCTIONAL, Trait.INVERSE_FUNCTIONAL, Trait.ASYMMETRIC, Trait.IRREFLEXIVE)

# The conclusion, then its premises.
CASES = [
    (ax.SubClassOf(A, B), ax.SubClassOf(A, c.OneOf(("a",))), ax.ClassAssertion(B, "a")),
    (ax.SubClassOf(A, C), ax.SubClassOf(A, c.All(c.TOP_ROLE, B)), ax.SubClassOf(B, C)),
    (ax.EquivalentClasses((A, B, C)), ax.SubClassOf(A, B), ax.SubClassOf(B, C), ax.SubClassOf(C, A)),
    (ax.DisjointClasses((A, B, C)), ax.DisjointClasses((A, c.Or((B, C)))), ax.SubClassOf(B, c.Not(C))),
    (ax.SubRoleOf((R, S), S), R_BELOW_S, ax.RoleTrait(S, Trait.TRANSITIVE)),
    (ax.SubRoleOf((R,), T), ax.SubRoleOf((R, S), T), ax.RoleTrait(S, Trait.REFLEXIVE)),
    (R_IS_S, R_BELOW_S, ax.SubRoleOf((S.inverse(),), R.inverse())),
    (ax.DisjointRoles((R, T)), R_BELOW_S, ax.DisjointRoles((S, T))),
    (ax.RoleDomain(R, A), R_BELOW_S, ax.RoleRange(S.inverse(), A)),
    (ax.RoleRange(R, A), R_BELOW_S, ax.RoleRange(S, A)),
    *((ax.RoleTrait(R, trait), R_BELOW_S, ax.RoleTrait(S, trait)) for trait in INHERITED),
    *((ax.RoleTrait(R, trait), R_IS_S, ax.RoleTrait(S, trait)) for trait in Trait if trait not in INHERITED),
    (ax.SubDataPropertyOf("d", "f"), D_BELOW_E, ax.SubDataPropertyOf("e", "f")),
    (ax.DisjointDataProperties(("d", "e")), ax.DataPropertyRange("d", INTEGER), ax.DataPropertyRange("e", STRING)),
    (ax.DataPropertyDomain("d", A), D_BELOW_E, ax.DataPropertyDomain("e", A)),
    (ax.DataPropertyRange("d", DECIMAL), D_BELOW_E, ax.DataPropertyRange("e", INTEGER)),
    (ax.FunctionalDataProperty("d"), ax.DataPropertyRange("d", c.DataOneOf((ONE,)))),
    (ax.ClassAssertion(c.Some(S, A), "a"), R_BELOW_S, ax.RoleAssertion("r", "a", "b"), ax.ClassAssertion(A, "b")),
    (ax.RoleAssertion("s", "a", "b"), R_BELOW_S, ax.ClassAssertion(c.Some(R, c.OneOf(("b",))), "a")),
    (ax.NegativeRoleAssertion("r", "b", "a"), ax.RoleTrait(R, Trait.ASYMMETRIC), ax.RoleAssertion("r", "a", "b")),
    (ax.DataAssertion("e", "a", ONE), D_BELOW_E, ax.DataAssertion("d", "a", c.Literal("1.0", DECIMAL.iri))),
    (ax.NegativeDataAssertion("d", "a", TWO), ax.FunctionalDataProperty("d"), ax.DataAssertion("d", "a", ONE)),
    (
        ax.SameIndividuals(("a", "b")),
        ax.HasKey(c.THING, (), ("d",)),
        ax.DataAssertion("d", "a", ONE),
        ax.DataAssertion("d", "b", ONE),
    ),
    (ax.DifferentIndividuals(("a", "b")), ax.ClassAssertion(A, "a"), ax.ClassAssertion(c.Not(A), "b")),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: type(case[0]).__name__)
def test_entailment(case):
    conclusion, *premises = case
    assert Reasoner(premises).entails_axiom(conclusion)
    for missing in premises:
        assert not Reasoner(one for one in premises if one != missing).entails_axiom(conclusion)


def test_the_domain_is_never_empty():
    assert not Reasoner([ax.SubClassOf(c.THING, A), ax.SubClassOf(A, c.NOTHING)]).consistent()


def test_a_denied_value_is_denied_in_every_spelling():
    """HermiT finds this consistent."""
    held = ax.DataAssertion("d", "a", c.Literal("1", c.XSD + "int"))
    assert not Reasoner([held, ax.NegativeDataAssertion("d", "a", ONE)]).consistent()
