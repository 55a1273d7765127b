"""Direct types, instances and subclasses: those with no named class strictly between the two ends.

A row that an open question could make false is withheld, and noted in the context as undecided.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from functools import cache
from itertools import groupby, islice
from operator import itemgetter

from filterrefine.bounds.layer import Layer
from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.engine.facts import bounded_refiner, decider
from filterrefine.filter.atoms import ClassAtom, Variable
from filterrefine.services.placement import WITHHELD, placement, related_classes, unsettled
from filterrefine.services.taxonomy import OUT_OF_TIME, taxonomy_of
from filterrefine.store.assertions import assertions_of
from filterrefine.store.sql import rep
from filterrefine.terms import is_blank
from sroiq.clauses import NO_NAMES, Names
from sroiq.concepts import NOTHING, THING, Class, Concept

CHUNK = 20_000  # instances whose other classes are looked up and refined together
_ANYONE = Variable("individual")
_BOUNDS = f"""
    SELECT text, n.id, lower, upper
    FROM json_each(?) j CROSS JOIN term CROSS JOIN {{}} n
    WHERE text = j.value AND n.id = {rep("term.id")}
"""


def direct_types(
    engine: Engine, context: CallContext, individual: str | None, class_: str | None
) -> Iterator[tuple[str, str]]:
    """Pairs of an individual, named or blank, and a most specific class of it: owl:Thing, if it has no other."""
    with engine.store.snapshot():
        engine.require_consistency(context)
        if (individual and not engine.store.is_individual(individual)) or not _is_class(engine, class_):
            return
        if individual is None and class_ is not None:
            own = context.apart()
            try:
                yield from ((one, class_) for one in direct_instances(engine, Class(class_), own))
            finally:
                _merge(context, own, [(one, class_) for (one,) in own.undecided])
        else:
            yield from (row for row in most_specific_types(engine, context, individual) if class_ in (None, row[1]))


def direct_subclasses(
    engine: Engine, context: CallContext, sub: str | None, super_: str | None
) -> Iterator[tuple[str, str]]:
    """Pairs of a named class and a direct superclass. As in the OWL API, owl:Nothing is directly below each leaf."""
    with engine.store.snapshot():
        engine.require_consistency(context)
        if not (_is_class(engine, sub) and _is_class(engine, super_)):
            return
        own = context.apart()
        if sub is not None:
            found = [(sub, one) for one in related_classes(engine, Class(sub), "above", True, own)]
            undecided = [(sub, one) for (one,) in own.undecided]
        elif super_ is not None:
            found = [(one, super_) for one in related_classes(engine, Class(super_), "below", True, own)]
            undecided = [(one, super_) for (one,) in own.undecided]
        else:
            found, undecided = _all_edges(engine, own)
        _merge(context, own, [row for row in undecided if super_ in (None, row[1])])
    yield from (row for row in found if super_ in (None, row[1]))


def _all_edges(engine: Engine, context: CallContext) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Those that are certain, and those that are withheld."""
    engine.require_consistency(context)
    taxonomy = taxonomy_of(engine, context)
    if context.reasons:
        uncertain = taxonomy.classes
    else:
        uncertain = taxonomy.below(*unsettled(engine, taxonomy, taxonomy.parents.keys(), context))
    if uncertain:
        context.incomplete(WITHHELD)
    leaves = sorted(taxonomy.lowest(taxonomy.parents.keys()))
    edges = [(name, parent) for name in sorted(taxonomy.classes) for parent in taxonomy.parents.get(name, leaves)]
    return [edge for edge in edges if edge[0] not in uncertain], [edge for edge in edges if edge[0] in uncertain]


def most_specific_types(
    engine: Engine, context: CallContext, individual: str | None, *, blanks: bool = True
) -> Iterator[tuple[str, str]]:
    """Of one individual, or of all that have an IRI and, with `blanks`, of the others too."""
    with engine.store.snapshot():
        general, hierarchy, own = context.apart(), context.apart(), context.apart()
        engine.require_consistency(general)
        layer, classes = engine.layers.naming_classes(general)
        typed: Iterable[tuple[str, tuple[str, ...]]]
        if individual is None:
            typed, involved = _everyone_with_types(engine, own, blanks), _possible_classes(layer, classes)
        else:
            involved = {name for _, name in engine.types(own, individual)} | {THING.iri}
            typed = [(individual, tuple(involved))]
        taxonomy = taxonomy_of(engine, general, involved)
        open_classes = unsettled(engine, taxonomy, involved, hierarchy)
        _merge(context, general, [])

        @cache
        def lowest(types: tuple[str, ...]) -> tuple[list[str], bool]:
            names = [THING.iri, *filter(taxonomy.__contains__, types)]
            return sorted(taxonomy.lowest(names)), not general.reasons and open_classes.isdisjoint(names)

        with_open_types, seen = set[str](), 0
        try:
            for one, types in typed:
                with_open_types.update(row[0] for row in own.undecided[seen:])
                (names, is_certain), seen = lowest(types), len(own.undecided)
                if is_certain and one not in with_open_types:
                    yield from ((one, name) for name in names)
                else:
                    _merge(context, hierarchy, [(one, name) for name in names])
                    context.incomplete(WITHHELD)
        finally:
            _merge(context, own, own.undecided)


def _everyone_with_types(engine: Engine, context: CallContext, blanks: bool) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each individual with its classes, even if it has none. Both sources come in the order of their text."""
    rows = groupby(engine.types(context, blanks=blanks), itemgetter(0))
    groups = ((one, tuple(map(itemgetter(1), group))) for one, group in rows)
    typed = next(groups, None)
    for one in assertions_of(engine.store).individuals():
        if typed and typed[0] == one:
            yield typed
            typed = next(groups, None)
        elif blanks or not is_blank(one):
            yield one, ()


def direct_instances(engine: Engine, concept: Concept, context: CallContext) -> Iterator[str]:
    """The instances, named or blank, that are in no named class strictly below the concept."""
    with engine.store.snapshot():
        general, hierarchy = context.apart(), context.apart()
        place = placement(engine, concept, general, downwards=True)
        layer, classes = engine.layers.naming_classes(context.apart())
        if layer.components.is_pending:
            general.cut_short()
        possible, lower = _possible_classes(layer, classes), place.below - place.above
        children = place.taxonomy.highest(lower - place.open_above) & possible
        # Whether an instance of one of these is direct turns on a subsumption that is open.
        open_classes = (place.open_below | (lower & place.open_above)) & (possible - place.above)
        if open_classes:
            hierarchy.incomplete(OUT_OF_TIME)
        open_classes |= unsettled(engine, place.taxonomy, possible | place.above, hierarchy)
        if not open_classes.isdisjoint(place.above):
            _merge(general, hierarchy, [])
        excluding = frozenset(name for name, one in classes.items() if one.iri in children)
        wanted = excluding.union(name for name, one in classes.items() if one.iri in open_classes)
        if doubtable := [name for name, one in classes.items() if one.iri in lower]:
            engine.layers.report_doubts(layer, general, doubtable)
        _merge(context, general, [])
        rows = engine.match([ClassAtom(concept, _ANYONE)], [_ANYONE], context, ordered=True)
        concepts = {name: classes[name] for name in wanted}
        while chunk := [one for (one,) in islice(rows, CHUNK)]:
            for one, proved, undecided in _memberships(layer, concepts, chunk, excluding, context):
                if not proved.isdisjoint(excluding):
                    continue
                if general.reasons or proved or undecided:
                    _merge(context, hierarchy, [(one,)])
                    context.incomplete(WITHHELD)
                else:
                    yield one


def _memberships(
    layer: Layer, classes: Mapping[int, Class], individuals: list[str], enough: Names, context: CallContext
) -> list[tuple[str, Names, Names]]:
    """For each individual, those of the classes that are proved and undecided. One of `enough` ends the search."""
    names_of, wanted = layer.labels.sets.names_of, frozenset(classes)

    @cache
    def bounds(lower: int, upper: int) -> tuple[Names, Names]:
        known = names_of[lower] & wanted
        return known, (names_of[upper] & wanted) - known if known.isdisjoint(enough) else NO_NAMES

    select = _BOUNDS.format(layer.labels.table)
    rows = [
        (text, node, *bounds(*sets)) for text, node, *sets in layer.store.execute(select, (json.dumps(individuals),))
    ]
    asked = {node: gap for _, node, _, gap in rows if gap}
    if not asked:
        return [(text, known, NO_NAMES) for text, _, known, _ in rows]
    names = NO_NAMES.union(*set(asked.values()))
    context.stats.refined += sum(map(len, asked.values()))
    refiner = decider(layer, {name: classes[name] for name in names}, context) or bounded_refiner(layer, names)
    with closing(refiner), context.stage("refine"):
        entailed, undecided = refiner.decide(asked, context)
    if undecided:
        context.cut_short()
    return [(text, known.union(entailed.get(node, ())), undecided.get(node, NO_NAMES)) for text, node, known, _ in rows]


def _possible_classes(layer: Layer, classes: Mapping[int, Class]) -> set[str]:
    """Those that the upper bound gives to some individual."""
    names = NO_NAMES.union(*(layer.labels.sets.names_of[upper] for _, upper, _ in layer.labels.counts))
    return {THING.iri, *(classes[name].iri for name in names if name in classes)}


def _is_class(engine: Engine, name: str | None) -> bool:
    """None stands for any."""
    return name in (None, THING.iri, NOTHING.iri) or name in engine.store.schema.classes


def _merge(context: CallContext, own: CallContext, undecided: Iterable[tuple[str, ...]]) -> None:
    for reason in own.reasons:
        context.incomplete(reason)
    context.undecided += undecided
