"""Extending the bounds to a class expression, and finding whose stored model has to be checked again."""

from __future__ import annotations

from filterrefine.bounds.derivation import extend_upper, queue_unsettled
from filterrefine.bounds.layer import Layer, QueryLayer
from filterrefine.bounds.reach import Reach, ReachingPropagation
from filterrefine.bounds.rules import PossibleRules
from filterrefine.bounds.seeds import LowerSeeds
from filterrefine.store.format import COMPONENT_COLUMNS
from sroiq.clauses import NO_NAMES, Names, NormalForm
from sroiq.derivable import Symbols, derivable
from sroiq.roles import roles_at_nominals


def derive_for_query(base: Layer, form: NormalForm, prefix: str, limit: int | None = None) -> QueryLayer:
    """The bounds under clauses that only define new names, in working tables, for those whom the clauses reach.

    Raises `TooWideError` as soon as those are more than `limit`.
    """
    layer = QueryLayer(base, form, prefix)
    layer.labels.limit = limit
    labels, reach = layer.labels, Reach(layer)
    seeded = reach.start_lower()

    lower = ReachingPropagation(layer, "lower", reach)
    lower.restart(None, resend=reach.triggers)
    # Or the seeds would take those who were sent something for new individuals.
    layer.labels.take("inbox")
    LowerSeeds(lower).queue(seeded)
    lower.run()

    reach.start_upper()
    upper = ReachingPropagation(layer, "upper", reach)
    # No edges or equalities were written for the individuals that only the query mentions.
    upper.give((node, [layer.program.merged]) for node in layer.query_individuals.values())
    rules = extend_upper(upper, labels.scope, None, resend=reach.triggers)
    _queue_checks(layer, reach.triggers - layer.program.marks, rules)
    reach.widen()
    labels.finish()
    return layer


def _queue_checks(layer: QueryLayer, triggers: Names, rules: PossibleRules | None) -> None:
    """Queue those whose stored model may not extend to the query's names. The `triggers` send something new."""
    store, components, own = layer.store, layer.components, layer.components.table

    def copy_components() -> None:
        if components.table != own:
            components.table = store.scratch(own, COMPONENT_COLUMNS)
            store.execute(f"INSERT INTO {own} SELECT * FROM component")
            store.execute(f"CREATE INDEX IF NOT EXISTS scratch.{own}_by_leader ON {own} (leader)")

    # The stored components serve until somebody may have to be joined.
    components.table = layer.base.components.table
    if rules and rules.has_ties:
        copy_components()
        rules.join_components()
    store.add_ids(store.scratch(components.pending), layer.query_individuals.values())
    # The least model of the new definitions extends the old components, and disturbs no neighbour where the new names
    # that cross edges are decided.
    if not components.is_whole:
        queue_unsettled(layer, None, undecided=triggers)
        if layer.upper.reaches_nominals and layer.nominals():
            _queue_at_nominals(layer)
    if components.is_pending:
        copy_components()


def _queue_at_nominals(layer: QueryLayer) -> None:
    """Queue the nominals, and those whose models may send one a new name along an edge that no bound shows."""
    labels, form, nominals = layer.labels, layer.form, layer.nominals().values()
    layer.store.add_ids(layer.components.pending, nominals)
    drawn, new_universals = roles_at_nominals(form), form.universals[len(layer.base.form.universals) :]
    if not (sending := {trigger for trigger, role, _ in new_universals if role ^ 1 in drawn}):
        return
    # Only an open individual, or an unnamed element below it, draws such an edge.
    names_of, is_open = labels.sets.names_of, Names([layer.program.open])
    unreached = [row for row in labels.untouched() if is_open <= names_of[row[1]]]
    of_nominals = [labels.bounds(node)[0] for node in nominals]
    given = NO_NAMES.union(*of_nominals, *(names_of[upper] for _, upper, _ in unreached))
    if sending & derivable(form, Symbols(given), senders=NO_NAMES).names:
        labels.take_stored(unreached)
    queue_unsettled(layer, None, undecided=is_open)
