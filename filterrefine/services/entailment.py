"""Whether a store entails an axiom or an assertion, and which stage decides that."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise

from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.filter.atoms import PropertyAtom
from filterrefine.services.evidence import is_stated
from filterrefine.services.expression_tests import ExpressionTests
from filterrefine.services.subsumption import Subsumptions
from filterrefine.store.assertions import assertions_of
from filterrefine.store.vocabulary import SAME_AS
from filterrefine.terms import is_literal, literal_term
from sroiq import axioms as ax
from sroiq.axioms import Axiom
from sroiq.concepts import NOTHING, THING, And, Class, Concept, DataOneOf, DataSome, Not, OneOf, Role, Some
from sroiq.deadline import OutOfTimeError
from sroiq.normal import UnsupportedError
from sroiq.reasoner import Reasoner
from sroiq.refutations import counterexamples

PROVING_STAGES = ("known", "accepted", "proved")
# Of several questions, the one whose stage comes first here speaks for all.
_STAGES = ("filtered", "refuted", "disproved", "undecided", "proved", "accepted", "known")


def deciding_stage(engine: Engine, axioms: Sequence[Axiom], context: CallContext) -> str:
    """The context is told what could overturn a stage that does not prove them."""
    engine.require_consistency(context)
    return min((stage for axiom in axioms for stage in _stages(engine, axiom, context)), key=_STAGES.index)


def _stages(engine: Engine, axiom: Axiom, context: CallContext) -> list[str]:
    match axiom:
        case ax.ClassAssertion(concept, individual):
            return [engine.stage_of(individual, concept, context)]
        case _ if is_stated(engine.store, axiom):
            return ["known" if isinstance(axiom, ax.Assertion) else "proved"]
        case ax.RoleAssertion(role, subject, target):
            return [_of_edge(engine, role, subject, target, context)]
        case ax.DataAssertion(one, subject, value):
            # The stored values are only those that were stated or that a model needed.
            stage = _of_edge(engine, one, subject, literal_term(value), context.apart())
            if stage in PROVING_STAGES:
                return [stage]
            return [engine.stage_of(subject, DataSome(one, DataOneOf((value,))), context)]
        case ax.SameIndividuals(individuals):
            return [_of_edge(engine, SAME_AS, *pair, context) for pair in pairwise(individuals)]
        case ax.DifferentIndividuals(individuals):
            return [engine.stage_of(one, Not(OneOf((other,))), context) for one, other in combinations(individuals, 2)]
        case ax.NegativeRoleAssertion(role, subject, target):
            return [engine.stage_of(subject, Not(Some(Role(role), OneOf((target,)))), context)]
        case ax.NegativeDataAssertion(one, subject, value):
            return [engine.stage_of(subject, Not(DataSome(one, DataOneOf((value,)))), context)]
    try:
        return _of_terminology(engine, axiom, context)
    except UnsupportedError as error:
        context.incomplete(str(error))
        return ["undecided"]


def _of_edge(engine: Engine, predicate: str, subject: str, target: str, context: CallContext) -> str:
    stats, undecided = context.stats, len(context.undecided)
    known, candidates = stats.known, stats.candidates
    if list(engine.match([PropertyAtom(predicate, subject, target, is_literal(target))], [], context)):
        return "known" if stats.known > known else "accepted"
    if len(context.undecided) > undecided:
        return "undecided"
    return "refuted" if stats.candidates > candidates else "filtered"


def _of_emptiness(engine: Engine, concept: Concept, context: CallContext) -> str:
    tests = ExpressionTests(engine, concept, context)
    try:
        if tests.superclasses(()) is None:
            return "proved"
    except OutOfTimeError:
        context.cut_short()
        return "undecided"
    for reason in tests.doubts():
        context.incomplete(reason)
    return "disproved"


def _of_terminology(engine: Engine, axiom: Axiom, context: CallContext) -> list[str]:
    cases = list(counterexamples(axiom))
    if not _is_between_names(engine, axiom) and all(
        not terminology and all(isinstance(fact, ax.ClassAssertion) for fact in facts) for terminology, facts in cases
    ):
        # Each counterexample is one element.
        concepts = (tuple(fact.concept for fact in facts if isinstance(fact, ax.ClassAssertion)) for _, facts in cases)
        return [_of_emptiness(engine, And(operands), context) for operands in concepts]
    subsumptions, deadline = Subsumptions(engine, context.deadline), context.deadline
    try:
        verdict = subsumptions.entails(axiom, context)
        if verdict is None:
            assertions = list(deadline.paced(assertions_of(engine.store).everything()))
            verdict = Reasoner(engine.store.terminology).entails_axiom(axiom, assertions, deadline)
    except OutOfTimeError:
        context.cut_short()
        return ["undecided"]
    for reason in () if verdict else subsumptions.doubts(axiom):
        context.incomplete(reason)
    return ["proved" if verdict else "disproved"]


def _is_between_names(engine: Engine, axiom: Axiom) -> bool:
    sides = (axiom.sub, axiom.sup) if isinstance(axiom, ax.SubClassOf) else ()
    classes = engine.store.schema.classes
    return bool(sides) and all(
        isinstance(one, Class) and (one in (THING, NOTHING) or one.iri in classes) for one in sides
    )
