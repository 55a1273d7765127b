"""Deciding a class expression for one individual from the bounds of those around it."""

from __future__ import annotations

from collections import defaultdict
from functools import cache

from filterrefine.bounds.layer import Layer, QueryLayer, adds_disjunction
from filterrefine.bounds.propagation import Propagation
from filterrefine.bounds.reach import Reach
from filterrefine.bounds.seeds import LowerSeeds
from filterrefine.bounds.unknown_values import may_have_doubts
from sroiq.clauses import TOP, NormalForm
from sroiq.sets import reachable


def membership(base: Layer, form: NormalForm, name: int, node: int, limit: int) -> bool | None:
    """Whether a representative has a name of a query's `form`.

    None if its bounds differ on that, or if more than `limit` individuals or the tableau would have to be asked.
    """
    # The top property adds a has-value clause, whose edges are not written.
    only_recognises = not adds_disjunction(form, base.form) and form.values == base.form.values
    if not only_recognises or form.rules or may_have_doubts(base, form):
        return None
    layer = QueryLayer(base, form, "around_")
    members = _surroundings(layer, name, node, limit)
    if members is None:
        return None
    scope = layer.store.scratch("surroundings")
    layer.store.add_ids(scope, members)
    layer.labels.take(scope)
    # Whoever has no row gets no message.
    lower = Propagation(layer, "lower", track=False)
    seeds, triggers = LowerSeeds(lower), Reach(layer).triggers
    if layer.query_individuals:
        return None  # they may be anybody
    seeds.queue(scope)
    lower.restart(None, resend=triggers)
    lower.run()
    if name in layer.labels.bounds(node)[0]:
        return True
    upper = Propagation(layer, "upper", track=False)
    upper.restart(None, resend=triggers)
    upper.run()
    return None if name in layer.labels.bounds(node)[1] else False


def _surroundings(layer: QueryLayer, name: int, node: int, limit: int) -> set[int] | None:
    """All whose names can bear on this name of this individual by the query's clauses. None if they are too many."""
    store, form, before = layer.store, layer.form, layer.base.form
    universals = form.universals[len(before.universals) :]
    premises: dict[int, list[int]] = defaultdict(list)
    for body, head in form.implications[len(before.implications) :]:
        for conclusion in head:
            premises[conclusion] += body
    # An unnamed successor can turn what an individual sends it into an answer, so its own triggers count as well.
    for trigger, _, filler in universals:
        premises[filler].append(trigger)
    below = cache(lambda wanted: reachable(premises, [wanted]))

    asked: dict[int, set[int]] = defaultdict(set)
    todo, members = [(name, {node})], {node}
    while todo:
        wanted, nodes = todo.pop()
        store.add_ids(scope := store.scratch("surroundings"), nodes)
        for trigger, role, filler in universals:
            if filler in below(wanted) and trigger != TOP:
                senders = f"SELECT DISTINCT y FROM ({layer.edges_below(role ^ 1, scope)}) LIMIT {limit + 1}"
                found = {sender for (sender,) in store.execute(senders)}
                members |= found
                if len(members) > limit:
                    return None
                if found := found - asked[trigger]:
                    asked[trigger] |= found
                    todo.append((trigger, found))
    return members
