"""The worked examples of the papers on SHI islands and SHIQ modules, and cases that their criteria miss."""

import pytest

from islands.methods import UncoveredError
from islands.restrictions import Construct, Restrictions
from sroiq import axioms as ax
from sroiq.concepts import NOTHING, THING, All, And, AtLeast, AtMost, Class, Not, OneOf, Or, Role, Some
from sroiq.reasoner import Reasoner
from tests.support.assertions import method_over

MODULES = ["modules", "modules-opt1", "modules-opt2", "modules-opt3"]
A, B, C, D = map(Class, "ABCD")
R, S = Role("r"), Role("s")
Chair, Course, Department, Person, Professor, Student, Graduate, Undergraduate = map(
    Class, ["Chair", "Course", "Department", "Person", "Professor", "Student", "GraduateCourse", "UndergraduateCourse"]
)
head_of, member_of, takes, teaches, taught_by, suborg_of = map(
    Role, ["headOf", "memberOf", "takes", "teaches", "isTaughtBy", "suborgOf"]
)


def typed(concept, individuals):
    return [ax.ClassAssertion(concept, individual) for individual in individuals.split()]


def edges(role, pairs):
    return [ax.RoleAssertion(role.iri, *pair.split(">")) for pair in pairs.split()]


UNIVERSITY = [
    ax.EquivalentClasses((Chair, Some(head_of, Department))),
    ax.EquivalentClasses((Student, Some(takes, Course))),
    ax.SubClassOf(Undergraduate, Course),
    ax.SubClassOf(And((Course, Chair)), NOTHING),
    ax.SubClassOf(THING, All(takes, Course)),
    ax.SubClassOf(THING, All(teaches, Course)),
    ax.SubClassOf(Some(member_of, THING), Professor),
    ax.SubRoleOf((head_of,), member_of),
    ax.EquivalentRoles((teaches, taught_by.inverse())),
    ax.RoleTrait(suborg_of, ax.Trait.TRANSITIVE),
    *typed(Department, "cs ee"),
    *typed(Professor, "ann eve mae"),
    *typed(Undergraduate, "c1 c4 c5"),
    *typed(Graduate, "c2 c3"),
    *typed(Student, "ani ean eva noa sam sue zoe"),
    *edges(head_of, "ann>cs mae>ee"),
    *edges(member_of, "eve>cs"),
    *edges(teaches, "ann>c1 eve>c2 eve>c3 mae>c4 mae>c5"),
    *edges(suborg_of, "r>cs cs>u1 ee>u1"),
    *edges(takes, "ani>c1 ean>c1 ean>c2 eva>c3 noa>c3 sam>c4 sue>c5 zoe>c5"),
]


def unsplittable(name, axioms, query=None):
    method = method_over(name, axioms, query)
    return {a for a in axioms if isinstance(a, ax.RoleAssertion) and not method.is_splittable(a)}


def fillers(axioms, role):
    return {forall.filler for forall in Restrictions(axioms).along(role)}


def entailed_on_island(name, axioms, individual, concept):
    terminology = [axiom for axiom in axioms if not isinstance(axiom, ax.Assertion)]
    island = method_over(name, axioms, concept).island(individual)
    return Reasoner([*terminology, *island.assertions]).entails(individual, concept)


def test_forall_info_of_example_7():
    axioms = [
        ax.SubClassOf(THING, All(takes, Course)),
        ax.SubClassOf(Some(takes, Course), Student),
        ax.SubClassOf(Some(member_of, THING), Person),
    ]
    assert fillers(axioms, takes) == {Course, Not(Course)}
    assert fillers(axioms, member_of) == {NOTHING}
    assert fillers(axioms, takes.inverse()) == set()


def test_extended_forall_info_of_example_8():
    axioms = [
        ax.SubClassOf(Chair, All(head_of, Department)),
        ax.SubClassOf(Some(member_of, THING), Person),
        ax.SubRoleOf((head_of,), member_of),
    ]
    assert fillers(axioms, head_of) == {Department, NOTHING}
    assert fillers(axioms, member_of) == {NOTHING}


def test_splittability_in_example_9():
    assert fillers(UNIVERSITY, head_of) == {Not(Department), NOTHING}
    assert fillers(UNIVERSITY, taught_by.inverse()) == {Course}
    assert unsplittable("shi", UNIVERSITY) == {
        *edges(suborg_of, "r>cs cs>u1 ee>u1"),
        *edges(teaches, "eve>c2 eve>c3"),
        *edges(takes, "ean>c2 eva>c3 noa>c3"),
    }


def test_one_more_subsumption_leaves_only_the_transitive_edges():
    axioms = [*UNIVERSITY, ax.SubClassOf(Graduate, Course)]
    assert unsplittable("shi", axioms) == set(edges(suborg_of, "r>cs cs>u1 ee>u1"))
    assert unsplittable("shi-extended", axioms) == set()


def test_an_island_has_the_edges_of_its_members_and_the_classes_of_their_neighbours():
    island = method_over("shi", UNIVERSITY).island("ann")
    cut = [*edges(head_of, "ann>cs"), *edges(teaches, "ann>c1")]
    assert island.members == ("ann",)
    assert set(island.split) == set(cut)
    assert set(island.assertions) == {
        *cut,
        *typed(Professor, "ann"),
        *typed(Department, "cs"),
        *typed(Undergraduate, "c1"),
    }
    assert entailed_on_island("shi", UNIVERSITY, "ann", Chair)


def test_components_ignore_the_terminology():
    without_suborganisations = [a for a in UNIVERSITY if a not in edges(suborg_of, "r>cs cs>u1 ee>u1")]
    assert len(list(method_over("components", UNIVERSITY).pieces())) == 1
    assert len(list(method_over("components", without_suborganisations).pieces())) == 2


@pytest.mark.parametrize("name", ["shi", "shi-extended", *MODULES, "partitions"])
def test_a_query_brings_its_own_restrictions(name):
    query = Some(takes, Some(taught_by, Some(head_of, THING)))
    assert entailed_on_island(name, UNIVERSITY, "sam", query)


@pytest.mark.parametrize("name", ["shi-extended", *MODULES, "partitions"])
def test_a_restriction_travels_on_along_a_transitive_role(name):
    # Having the filler, or the conclusion of the axiom, does not stop b from passing the restriction on.
    axioms = [ax.RoleTrait(R, ax.Trait.TRANSITIVE), ax.SubClassOf(A, All(R, B)), *edges(R, "a>b b>c c>d")]
    axioms += [*typed(A, "a"), *typed(B, "b c"), *typed(Not(A), "b c")]
    assert entailed_on_island(name, axioms, "d", B)


def test_each_optimisation_splits_its_own_edges():
    axioms = [ax.SubClassOf(Some(R, B), A), *edges(R, "known>x y>filler"), *typed(A, "known"), *typed(B, "filler")]
    assert unsplittable("modules", axioms) == set(edges(R, "known>x y>filler"))
    assert unsplittable("modules-opt1", axioms) == set(edges(R, "y>filler"))
    assert unsplittable("modules-opt2", axioms) == set(edges(R, "known>x"))
    assert unsplittable("modules-opt3", axioms) == set()


@pytest.mark.parametrize("name", MODULES)
def test_modules_merge_in_both_directions(name):
    axioms = [ax.SubClassOf(Some(R, B), A), ax.SubClassOf(THING, Or((B, C))), ax.DisjointClasses((A, D))]
    axioms += [ax.RoleRange(S, D), *edges(S, "x>a"), *edges(R, "a>b")]
    assert entailed_on_island(name, axioms, "b", C)


def test_potential_equivalents_need_more_neighbours_than_the_bound():
    axioms = [ax.SubClassOf(A, AtMost(2, R, THING)), *edges(R, "a>b a>c x>y x>z x>w")]
    assert unsplittable("modules", axioms) == set(edges(R, "x>y x>z x>w"))


@pytest.mark.parametrize("name", [*MODULES, "partitions"])
def test_potential_equivalents_pool_their_neighbours(name):
    axioms = [ax.RoleTrait(role, ax.Trait.FUNCTIONAL) for role in (R, S)]
    axioms += [*edges(R, "a>b a>c"), *edges(S, "b>d c>e"), *typed(A, "d")]
    assert entailed_on_island(name, axioms, "e", A)


@pytest.mark.parametrize("name", [*MODULES, "partitions"])
def test_one_neighbour_may_be_merged_with_an_unnamed_one(name):
    axioms = [ax.RoleTrait(R, ax.Trait.FUNCTIONAL), ax.SubClassOf(A, Some(R, B)), *edges(R, "a>b"), *typed(A, "a")]
    assert entailed_on_island(name, axioms, "b", B)


@pytest.mark.parametrize("name", MODULES)
def test_a_negative_assertion_decides_a_merge(name):
    axioms = [*typed(AtMost(2, R, THING), "a"), *edges(R, "a>b a>c a>d"), *edges(S, "x>b x>d"), *typed(A, "b")]
    axioms.append(ax.NegativeRoleAssertion(S.iri, "x", "c"))
    assert entailed_on_island(name, axioms, "d", A)


@pytest.mark.parametrize(
    ("name", "axioms", "query", "construct"),
    [
        ("shi", [ax.RoleTrait(R, ax.Trait.FUNCTIONAL)], None, Construct.COUNTING),
        ("shi-extended", [], AtLeast(2, R, A), Construct.COUNTING),
        ("modules", [ax.SubRoleOf((R, S), R)], None, Construct.CHAINS),
        ("partitions", [ax.HasKey(A, (R,), ())], None, Construct.KEYS),
        ("components", [ax.SubClassOf(A, Some(R, OneOf(("o",))))], None, Construct.NOMINALS),
    ],
)
def test_a_method_refuses_what_it_does_not_cover(name, axioms, query, construct):
    with pytest.raises(UncoveredError) as refusal:
        method_over(name, axioms, query)
    assert refusal.value.construct is construct
    assert refusal.value.source == (axioms[0] if axioms else None)


def test_the_fallback_follows_a_nominal_between_components():
    axioms = [ax.SubClassOf(A, And((Some(R, OneOf(("o",))), All(R, B)))), *typed(A, "a"), *typed(C, "o")]
    assert entailed_on_island("tightest", axioms, "o", B)


def test_a_long_chain_is_one_island():
    axioms = [ax.SubClassOf(A, All(R, A)), *(ax.RoleAssertion("r", f"i{n}", f"i{n + 1}") for n in range(15_000))]
    assert [len(piece.members) for piece in method_over("shi", axioms).pieces()] == [15_001]


def test_partitions_follow_the_rules_that_fire():
    axioms = [ax.SubClassOf(And((A, B)), C), *typed(A, "a b"), *typed(B, "a"), *typed(D, "a"), *edges(R, "a>b")]
    method = method_over("partitions", axioms)
    marked, unmarked = (set(piece.assertions) for piece in method.pieces())
    assert marked == {*typed(A, "a"), *typed(B, "a")}
    assert unmarked == {*typed(A, "b"), *typed(D, "a"), *edges(R, "a>b")}
    assert method.counts() == {
        "marked partitions": 1, "marked assertions": 2, "largest marked partition": 2, "unmarked assertions": 3,
    }  # fmt: skip


def test_a_disjunct_that_is_entailed_anyway_joins_nothing():
    axioms = [ax.SubClassOf(A, Or((B, C))), ax.SubClassOf(B, D), *typed(A, "a"), *typed(B, "a")]
    assert [len(piece.assertions) for piece in method_over("partitions", axioms).pieces()] == [1, 1]


def test_a_class_without_axioms_still_passes_to_an_equal_individual():
    axioms = [ax.SameIndividuals(("a", "b")), *typed(A, "a")]
    assert set(method_over("partitions", axioms).island("b").assertions) == set(axioms)
