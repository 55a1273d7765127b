"""Computing the bounds: from scratch or after a change."""

from __future__ import annotations

from filterrefine.bounds.by_cases import certain_triggers
from filterrefine.bounds.equality import Equality, copy_edges, save_links
from filterrefine.bounds.impact import Impact
from filterrefine.bounds.keys import Keys
from filterrefine.bounds.layer import Layer
from filterrefine.bounds.propagation import CHANGED, Propagation
from filterrefine.bounds.quiet import release_pending
from filterrefine.bounds.retraction import Retraction, neighbours_of_losers
from filterrefine.bounds.rules import CertainRules, PossibleRules
from filterrefine.bounds.seeds import LowerSeeds, queue_degrees
from filterrefine.store.format import NODE_INDEX
from filterrefine.store.sql import rep
from filterrefine.store.store import Store
from sroiq.axioms import DifferentIndividuals
from sroiq.clauses import BOTTOM, Names

_COUNT_IN = "INSERT INTO label_count VALUES (new.lower, new.upper, 1) ON CONFLICT DO UPDATE SET nodes = nodes + 1;"
_COUNT_OUT = "UPDATE label_count SET nodes = nodes - 1 WHERE (lower, upper) = (old.lower, old.upper);"
_COUNTING = {"INSERT": _COUNT_IN, "DELETE": _COUNT_OUT, "UPDATE": _COUNT_OUT + _COUNT_IN}


def record_inequalities(store: Store) -> None:
    lists = [axiom.individuals for axiom in store.schema.axioms if isinstance(axiom, DifferentIndividuals)]
    rows = [(store.term_id(one), n, at) for n, members in enumerate(lists) for at, one in enumerate(members)]
    store.execute("DELETE FROM apart")
    store.executemany("INSERT INTO apart VALUES (?, ?, ?)", rows)


def derive_all(layer: Layer) -> None:
    """Fill the empty derived tables. Like the other two, this leaves the unsettled individuals pending."""
    store = layer.store
    record_inequalities(store)
    propagation = Propagation(layer, "lower", track=False)
    seeds = LowerSeeds(propagation)
    _lower(propagation, seeds, None, None)
    if certain := certain_triggers(layer):
        propagation.give(certain.items())
        store.add_ids(store.scratch("start"), certain)
        propagation.track = True
        _lower(propagation, seeds, "start", None)
    if layer.form.rules:
        _lower_with_rules(propagation, seeds, None)
    if rules := extend_upper(Propagation(layer, "upper", track=False), None, None):
        rules.join_components()
    queue_unsettled(layer, None)
    layer.store.execute(NODE_INDEX)
    layer.store.execute("INSERT INTO label_count SELECT lower, upper, count(*) FROM node GROUP BY 1, 2")
    for event, action in _COUNTING.items():
        layer.store.execute(f"CREATE TRIGGER count_after_{event.lower()} AFTER {event} ON node BEGIN {action} END")
    layer.labels.save()


def derive_change(layer: Layer, impact: Impact) -> None:
    """Follow a change from the individuals at which it starts."""
    nominals_before = None if impact.renews_components else _nominal_bounds(layer)
    start, touched = (layer.store.scratch(table) for table in ("start", "touched"))
    layer.store.include(start, f"SELECT id FROM {impact.gaining} UNION ALL SELECT id FROM {impact.losing}")
    propagation, has_losses = Propagation(layer, "lower", track=True), layer.store.has_rows(impact.losing)
    seeds, stale = LowerSeeds(propagation), layer.store.scratch("stale")
    if has_losses:
        layer.store.include(start, f"SELECT id FROM {Retraction(propagation, seeds).cut_back(impact.losing)}")
    if layer.edges.has_equalities:
        copy_edges(layer, impact.mentioned)
        save_links(layer, start)
    _lower(propagation, seeds, start, touched)
    if layer.form.rules:
        _lower_with_rules(propagation, seeds, touched)

    propagation = Propagation(layer, "upper", track=True)
    if has_losses:
        neighbours_of_losers(layer, stale)
        layer.store.include(touched, f"SELECT id FROM {Retraction(propagation).cut_back(touched)}")
    rules = extend_upper(propagation, touched, touched)

    if layer.components.is_whole or nominals_before != _nominal_bounds(layer):
        # Any component may have drawn an edge to a nominal.
        layer.components.forget()
        layer.components.set_whole(False)
        queue_unsettled(layer, None)
    else:
        layer.store.include(stale, f"SELECT id FROM {touched}")
        layer.components.dissolve(stale)
        queue_unsettled(layer, stale)
    if rules:
        layer.store.add_ids("pending", rules.join_components())
    # Even a settled nominal needs a model with the names that it was granted.
    layer.store.add_ids("pending", layer.components.arrangements)
    layer.store.execute("DELETE FROM pending WHERE id NOT IN (SELECT id FROM node)")
    layer.labels.save()


def queue_unsettled(layer: Layer, scope: str | None, undecided: Names | None = None) -> None:
    """Queue the individuals that the lower bound does not settle, if they have one of these names undecided."""
    store, names_of, rows = layer.store, layer.labels.sets.names_of, layer.labels.rows_in(scope)
    pairs = [
        (lower, upper)
        for lower, upper in store.execute(f"SELECT DISTINCT lower, upper FROM {rows}")
        if not layer.upper.is_settled(names_of[lower], names_of[upper])
        and (undecided is None or not undecided & names_of[upper] <= names_of[lower])
    ]
    if pairs:
        unsettled = store.scratch("unsettled", "(lower INT, upper INT, PRIMARY KEY (lower, upper)) WITHOUT ROWID")
        store.executemany(f"INSERT INTO {unsettled} VALUES (?, ?)", pairs)
        store.include(layer.components.pending, f"SELECT n.id FROM {rows} CROSS JOIN {unsettled} USING (lower, upper)")
        release_pending(layer)


def _nominal_bounds(layer: Layer) -> dict[str, tuple[int, Names]]:
    return {individual: (node, layer.labels.bounds(node)[0]) for individual, node in layer.nominals().items()}


def _lower(propagation: Propagation, seeds: LowerSeeds, scope: str | None, touched: str | None) -> None:
    layer, equality = propagation.layer, Equality(propagation)
    affected, current = layer.store.scratch("affected"), layer.store.scratch("current")
    while True:
        if scope:
            seeds.queue(scope)
            propagation.restart(scope)
        else:
            seeds.label_everyone()
        propagation.run()
        if scope:
            layer.store.include(CHANGED, f"SELECT id FROM {scope}")
        if touched:
            layer.store.include(touched, f"SELECT id FROM {CHANGED}")
        equality.conclude(CHANGED if scope else None, affected)
        layer.store.execute(f"DELETE FROM {CHANGED}")
        layer.store.execute(f"DELETE FROM {current}")
        if not layer.store.include(current, f"SELECT {rep('a.id')} FROM {affected} a"):
            break
        layer.store.execute(f"DELETE FROM {affected}")
        scope, propagation.track = current, True
    twice = f"SELECT {rep('a.id')} FROM apart a GROUP BY list, 1 HAVING count(*) > 1"
    if scope is None or layer.edges.has_equalities:
        propagation.give([(node, [BOTTOM]) for (node,) in layer.store.execute(twice)])
        propagation.run()


def _lower_with_rules(propagation: Propagation, seeds: LowerSeeds, touched: str | None) -> None:
    """The rules and the other clauses take turns until neither adds anything.

    After a change, `touched` has all who may be in a new match. Those who gain by the rules are added to it.
    """
    store, rules = propagation.layer.store, CertainRules(propagation)
    scope, equalities = touched, store.scalar("SELECT count(*) FROM same")
    while True:
        concluded, start = store.scratch("concluded"), store.scratch("start")
        rules.apply(scope, concluded)
        if not store.include(start, f"SELECT {rep('c.id')} FROM {concluded} c"):
            return
        propagation.track, scope = True, store.scratch("grown")
        _lower(propagation, seeds, start, scope)
        if touched:
            store.include(touched, f"SELECT id FROM {scope}")
        # A merge changes who stands for whom, so the rules then start afresh.
        if equalities != (equalities := store.scalar("SELECT count(*) FROM same")):
            scope = None


def extend_upper(
    propagation: Propagation, scope: str | None, touched: str | None, resend: Names | None = None
) -> PossibleRules | None:
    """Returns the rules, if there are any, for the caller to join the components that they tie together."""
    layer, merged = propagation.layer, propagation.layer.program.merged
    keys = Keys(layer)
    propagation.restart(scope, resend)
    queue_degrees(propagation, scope)
    layer.upper.reaches_nominals |= bool(layer.store.meta("nominals reached"))
    nominals, marked = set(layer.nominals().values()), set[int]()
    rules = PossibleRules(propagation) if layer.form.rules else None
    while True:
        propagation.run()
        if rules:
            rules.run(touched)
        if touched:
            layer.store.include(touched, f"SELECT id FROM {CHANGED}")
        mergeable = set(keys.possibly_equal(scope)) | (nominals if layer.upper.reaches_nominals else set())
        if mergeable <= marked:
            break
        marked |= mergeable
        propagation.give((node, [merged]) for node in sorted(mergeable))
    if layer.upper.reaches_nominals and layer.base is None:
        layer.store.set_meta("nominals reached", "yes")
    return rules
