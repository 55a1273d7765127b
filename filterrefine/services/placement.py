"""Where a class expression lies among the named classes: its subclasses, superclasses and equivalents.

"Strict" and "direct" say that something is *not* entailed. So unlike other answers they are withheld where a
subsumption that is still open could make them false.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.services.taxonomy import OUT_OF_TIME, Taxonomy, taxonomy_of
from sroiq.concepts import NOTHING, THING, Class, Concept
from sroiq.deadline import OutOfTimeError

if TYPE_CHECKING:
    from filterrefine.services.expression_tests import ExpressionTests

WITHHELD = "rows that are not certain to be direct were withheld; `classify` shows the hierarchy as far as it is proved"
# Finding out which classes an axiom outside OWL 2 DL leaves in doubt reads the terminology each time.
DOUBT_TESTS = 64


@dataclass
class Placement:
    """`above` and `below` are proved, and share the equivalents. Time left the `open` ones undecided."""

    taxonomy: Taxonomy
    above: frozenset[str]
    below: frozenset[str]
    open_above: frozenset[str] = frozenset()
    open_below: frozenset[str] = frozenset()
    doubts: list[str] = field(default_factory=list)  # why any subsumption with the expression may be missing


def related_classes(engine: Engine, concept: Concept, relation: str, direct: bool, context: CallContext) -> list[str]:
    """The classes that are strictly "below" or "above" the concept, or "equivalent" to it."""
    place = placement(engine, concept, context, downwards=relation == "below")
    near, far, open_near, open_far = place.above, place.below, place.open_above, place.open_below
    if relation == "below":
        near, far, open_near, open_far = far, near, open_far, open_near
    if relation == "equivalent":
        found = set(near & far)
        undecided = set((near | open_near) & (far | open_far)) - found
    else:
        found, undecided = set(near - far - open_far), set((open_near - far) | (near & open_far))
    if undecided:
        context.incomplete(OUT_OF_TIME)
    involved = None if relation == "below" else place.above
    for reason in doubts(engine, place.taxonomy, involved, context):
        context.incomplete(reason)
    if direct:
        nearest = place.taxonomy.highest(found) if relation == "below" else place.taxonomy.lowest(found)
        found = _certainly_direct(engine, place, nearest, relation == "below", context)
        if nearest - found:
            context.incomplete(WITHHELD)
        undecided |= nearest - found
    context.undecided += [(name,) for name in sorted(undecided)]
    return sorted(found)


def _certainly_direct(
    engine: Engine, place: Placement, nearest: set[str], downwards: bool, context: CallContext
) -> set[str]:
    """Whatever could come between the two is above the lower one, so all of that must be settled."""
    taxonomy = place.taxonomy
    if place.doubts:
        return set()
    if not downwards:
        is_open = place.open_above or place.open_below & place.above
        return set() if is_open or unsettled(engine, taxonomy, place.above, context) else nearest
    if not (place.open_above or place.open_below or taxonomy.undecided or taxonomy.is_doubted):
        return nearest
    involved = set[str]().union(*map(taxonomy.above, nearest))
    open_classes = unsettled(engine, taxonomy, involved, context) | place.open_above | place.open_below
    return nearest - taxonomy.below(*open_classes & involved)


def doubts(engine: Engine, taxonomy: Taxonomy, classes: Collection[str] | None, context: CallContext) -> list[str]:
    """Why these classes, or any, may have superclasses through axioms outside OWL 2 DL."""
    if not taxonomy.is_doubted:
        return []
    from filterrefine.services.subsumption import Subsumptions

    return Subsumptions(engine, context.deadline).doubts_about(classes)


def unsettled(engine: Engine, taxonomy: Taxonomy, classes: Collection[str], context: CallContext) -> set[str]:
    """Those of the classes that may have more superclasses. The context is told why."""
    if late := taxonomy.undecided.intersection(classes):
        context.incomplete(OUT_OF_TIME)
    for reason in doubts(engine, taxonomy, classes, context):
        context.incomplete(reason)
    return _doubted(engine, taxonomy, classes, context) | late


def _doubted(engine: Engine, taxonomy: Taxonomy, classes: Collection[str], context: CallContext) -> set[str]:
    """Those of the classes for which there may be `doubts`."""
    groups, found = [sorted(classes)], set[str]()
    for tests, group in enumerate(groups):
        if tests >= DOUBT_TESTS or context.deadline.passed():
            found.update(group)
        elif doubts(engine, taxonomy, group, context):
            if len(group) > 1:
                groups += group[: len(group) // 2], group[len(group) // 2 :]
            else:
                found.update(group)
    return found


def placement(engine: Engine, concept: Concept, context: CallContext, *, downwards: bool) -> Placement:
    """Unless `downwards`, only the equivalents are sought below it, and only what is above it is classified."""
    own = context.apart()
    engine.require_consistency(own)
    if isinstance(concept, Class) and (concept in (THING, NOTHING) or concept.iri in engine.store.schema.classes):
        place = _of_class(engine, concept.iri, downwards, own)
    else:
        place = _of_expression(engine, concept, downwards, own)
    place.doubts = own.reasons
    for reason in own.reasons:
        context.incomplete(reason)
    return place


def _of_class(engine: Engine, name: str, downwards: bool, context: CallContext) -> Placement:
    taxonomy = taxonomy_of(engine, context, None if downwards or name == NOTHING.iri else [name])
    if name in taxonomy.empty:
        taxonomy = taxonomy_of(engine, context)
    above = taxonomy.above(name)
    below = taxonomy.below(name) if downwards else taxonomy.empty.union(taxonomy.same_as(name))
    if name == THING.iri:
        below = taxonomy.classes
    if name not in taxonomy.undecided:
        return Placement(taxonomy, above, below, open_below=taxonomy.undecided - below)
    classes = _all_classes(engine)
    return Placement(taxonomy, above, below, classes - above, (taxonomy.undecided if downwards else classes) - below)


def _of_expression(engine: Engine, concept: Concept, downwards: bool, context: CallContext) -> Placement:
    from filterrefine.services.expression_tests import ExpressionTests

    tests = ExpressionTests(engine, concept, context)
    for reason in tests.doubts():
        context.incomplete(reason)
    try:
        with context.stage("classification"):
            above = tests.superclasses()
    except OutOfTimeError:
        taxonomy, classes = taxonomy_of(engine, context, ()), _all_classes(engine)
        top, bottom = frozenset([THING.iri]), frozenset([NOTHING.iri])
        return Placement(taxonomy, top, bottom, classes - top, classes - bottom)
    if above is None:
        return _of_class(engine, NOTHING.iri, downwards, context)
    taxonomy = taxonomy_of(engine, context, None if downwards else above)
    with context.stage("classification"):
        below, open_below = _subclasses(tests, taxonomy, above, downwards, context)
    return Placement(taxonomy, frozenset(above), below, open_below=open_below)


def _subclasses(
    tests: ExpressionTests, taxonomy: Taxonomy, above: set[str], downwards: bool, context: CallContext
) -> tuple[frozenset[str], frozenset[str]]:
    """The proved and the undecided ones. A subclass is below each superclass, and no class above a refuted one is."""
    candidates = set(taxonomy.parents) if downwards else set(above)
    for name in taxonomy.lowest(above):
        candidates &= (taxonomy.below(name) if downwards else set(taxonomy.same_as(name))) | taxonomy.undecided
    if downwards:
        # An undecided class may be unsatisfiable, and so below everything.
        candidates = tests.possible_subclasses(candidates) | taxonomy.undecided
    # Taken from the end: an equivalent leaves nothing to test, and a lowest class that fails refutes the most.
    todo = [*sorted(candidates), *sorted(taxonomy.lowest(candidates)), *sorted(candidates & above)]
    proved, total = set(taxonomy.empty), len(candidates)
    with suppress(OutOfTimeError):
        while todo:
            if (name := todo.pop()) not in candidates:
                continue
            context.progress("classifying", total - len(candidates), total)
            if tests.subsumes(name):
                settled = taxonomy.below(name)
                proved |= settled
                todo += taxonomy.parents[name]
            else:
                settled = taxonomy.above(name)
            candidates -= settled
    return frozenset(proved), frozenset(candidates)


def _all_classes(engine: Engine) -> frozenset[str]:
    return engine.store.schema.classes | {THING.iri, NOTHING.iri}
