"""Loading and removing statements, with everything that is derived from them. Runs inside one transaction."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from approx.datalog.doubts import Question
from filterrefine.bounds import impact
from filterrefine.bounds.derivation import derive_all, derive_change, record_inequalities
from filterrefine.bounds.doubts import doubts, sentences
from filterrefine.bounds.layer import Layer
from filterrefine.bounds.unknown_values import record_doubts
from filterrefine.context import RULE_LIMIT, CallContext
from filterrefine.errors import InputError, TimeLimitError
from filterrefine.options import Progress, no_progress
from filterrefine.reading.graph import LimitError
from filterrefine.reading.sources import Source
from filterrefine.store import dictionary, quads
from filterrefine.store.compiling import Compiler, caveats, distinct
from filterrefine.store.format import DERIVATION_VERSION, TRIPLE_INDEX, create_asserted, reset_derived
from filterrefine.store.graph_names import graph_name
from filterrefine.store.indexing import Insertion
from filterrefine.store.staging import Staging
from filterrefine.store.store import Store
from filterrefine.store.vocabulary import BUILT_IN_TERMS
from sroiq.clauses import BOTTOM, nominal_individuals
from sroiq.deadline import OutOfTimeError

if TYPE_CHECKING:
    from sroiq.normal.draft import Meaning

# With fewer individuals than this, comparing two terminologies takes longer than deriving the bounds again.
INDIVIDUALS_FOR_A_NAME = 1

_DERIVING = "deriving the bounds"


def initialise(store: Store) -> None:
    create_asserted(store.connection)
    reset_derived(store.connection)
    dictionary.intern(store, BUILT_IN_TERMS)


def load(
    store: Store, sources: Sequence[Source], network: bool, strict: bool, context: CallContext, graph: str | None = None
) -> int:
    """Returns how many statements were new to their graphs. The sources' flaws become the context's warnings."""
    staging = Staging(store, context.progress)
    with staging.growing_cache(), _in_time(store, context, "load"):
        lowest, insertion = store.scalar("SELECT min(min(id), 0) FROM term"), Insertion(store)
        with context.stage("reading"):
            name = "" if graph is None else graph_name(store, graph, sources, context.warnings)
            staging.for_loading(sources, network, name, insertion)
        added = _add(store, staging, insertion, lowest, strict, context)
    context.warnings += staging.flaws.warnings()
    conclude(store, context)
    staging.clear()
    return added


@contextmanager
def _in_time(store: Store, context: CallContext, change: str) -> Iterator[None]:
    """For the part of a change without which the store is of no use. The consistency check can stop and go on later."""
    outcome = "the store is as it was" if store.meta("state") else "no store was made"
    try:
        with store.limited(context.cutoff()):
            yield
            # If some code got over an interruption, the transaction may be gone.
            store.deadline.check()
    except OutOfTimeError:
        raise TimeLimitError(f"the time limit was reached before the {change} was complete; {outcome}") from None


def _add(
    store: Store, staging: Staging, insertion: Insertion, new_literals_below: int, strict: bool, context: CallContext
) -> int:
    if not insertion.is_first:
        # Before the statements that are stored already leave the table `staged`.
        staging.note_malformations(store.schema.malformations)
    if strict:
        staging.flaws.refuse()
    with context.stage("indexing"):
        context.progress("indexing", 0, None)
        has_graphs = staging.has_graphs or store.has_rows("named_graph")
        placed = insertion.added + quads.add_staged(store) if has_graphs else None
        if not insertion.is_first:
            store.execute(f"DELETE FROM staged WHERE {quads.IS_STORED}")
        insertion.finish(staging.waiting)
        staging.release_cache()
        store.execute(TRIPLE_INDEX)
    try:
        _follow(store, insertion.added, context, new_literals_below)
    except LimitError as error:
        name = next(iter(staging.origins(error.statements).values()), store.name)
        raise InputError(f"{name}: {error}") from None
    staging.note_malformations(store.schema.malformations)
    if strict:
        staging.flaws.refuse()
    return insertion.added if placed is None else placed


def remove(store: Store, sources: Sequence[Source], context: CallContext, graph: str | None = None) -> int:
    """Returns the number of statements that were in their graphs. Without sources, all of `graph` goes."""
    staging, emptied = Staging(store, context.progress), list[int]()
    with staging.growing_cache(), _in_time(store, context, "removal"):
        with context.stage("reading"):
            name = "" if graph is None else graph_name(store, graph, sources, context.warnings)
            staging.for_removal(sources, name)
            if name and not sources:
                quads.stage_graph(store, name)
        displaced = None
        if store.has_rows("named_graph"):
            displaced, emptied = quads.remove_staged(store)
        else:
            store.execute(f"DELETE FROM staged WHERE g IS NOT 0 OR NOT {quads.IS_STORED}")
        removed = store.execute("DELETE FROM triple WHERE (p, s, o) IN (SELECT p, s, o FROM staged)").rowcount
        staging.release_cache()
        _follow(store, -removed, context)
    conclude(store, context)
    store.add_ids(store.scratch("emptied"), emptied)
    terms = "SELECT s FROM staged UNION SELECT p FROM staged UNION SELECT o FROM staged UNION SELECT id FROM emptied"
    dictionary.drop_unused(store, terms, _terms_of_form(store))
    staging.clear()
    return removed if displaced is None else displaced


def _follow(store: Store, change: int, context: CallContext, new_literals_below: int | None = None) -> None:
    context.progress("compiling the terminology", 0, None)
    with context.stage("bounds"):
        if not store.meta("state"):
            rebuild(store, Compiler(store).compile(), context.progress)
        elif change:
            compiler = Compiler(store)
            meanings: dict[int, Meaning] = {}
            is_same = store.digest == compiler.digest
            is_small = _is_worth_following(store, change, is_same)
            compiled = None if is_same else compiler.compile(meanings if is_small else None)
            if is_small:
                context.progress(_DERIVING, 0, None)
                if new_literals_below is not None:
                    dictionary.record_aliases(store, new_literals_below)
                with suppress(impact.NeedsRebuildError):
                    _follow_in_place(store, change < 0, compiled, meanings)
                    return
            rebuild(store, compiled or compiler.compile(), context.progress)


def _is_worth_following(store: Store, change: int, has_same_schema: bool) -> bool:
    """Whether the change can be followed from where it starts, and that should be quicker than a rebuild."""
    size = store.scalar("SELECT coalesce(sum(triples), 0) FROM usage")
    # A value that was kept from its island may count again after a change to another individual.
    is_tangled = store.meta("conflict") or store.meta("values pooled") or store.meta("rule limit")
    if is_tangled or abs(change) > max(impact.REBUILD_AT_LEAST, impact.REBUILD_SHARE * size):
        return False
    individuals = store.scalar("SELECT sum(nodes) FROM label_count")
    return has_same_schema or bool(individuals >= INDIVIDUALS_FOR_A_NAME * store.core.size)


def _follow_in_place(
    store: Store, removed: bool, compiled: dict[str, Any] | None, meanings: dict[int, Meaning]
) -> None:
    """`compiled` is the new terminology, if that has changed."""
    _count_change(store, -1 if removed else 1)
    layer = Layer(store, store.core)
    found = impact.Impact(layer, removed)
    if compiled is not None:
        from filterrefine.bounds.revision import Revision

        revision = Revision(layer, found, compiled["schema"], compiled["core"], meanings)
        store.execute("DELETE FROM cache")
        _set_terminology(store, compiled)
        record_inequalities(store)
        revision.finish()
        layer = Layer(store, store.core)
    derive_change(layer, found)


def derive_again(store: Store, context: CallContext) -> None:
    store.execute(TRIPLE_INDEX)
    rebuild(store, Compiler(store).compile(), context.progress)
    conclude(store, context)


def _set_terminology(store: Store, compiled: dict[str, Any]) -> None:
    store.set_compiled(compiled)
    dictionary.intern(store, list(dict.fromkeys([*BUILT_IN_TERMS, *_terms_of_form(store)])))


def rebuild(store: Store, compiled: dict[str, Any], progress: Progress = no_progress) -> None:
    """Derive everything from the asserted tables and their compiled terminology."""
    reset_derived(store.connection)
    _set_terminology(store, compiled)
    progress(_DERIVING, 0, None)
    store.set_meta("derivation", str(DERIVATION_VERSION))
    dictionary.record_aliases(store)
    for p in list(distinct(store, "p")):
        counts = [f"(SELECT count(*) FROM (SELECT {rows} FROM triple WHERE p = ?1))" for rows in _COUNTED]
        store.execute(f"INSERT INTO usage SELECT ?1, {', '.join(counts)}", (p,))
    derive_all(Layer(store, store.core))


_COUNTED = ("1", "DISTINCT s", "DISTINCT o")


def conclude(store: Store, context: CallContext) -> None:
    """Check consistency where it is still open, and mark the store as being in a new state."""
    layer = Layer(store, store.core)
    clashing = layer.store.execute(
        f"SELECT id FROM node WHERE lower IN (SELECT lower FROM label_count WHERE {layer.labels.has('lower', BOTTOM)})"
    )
    if conflict := [node for (node,) in clashing]:
        store.set_meta("conflict", json.dumps(conflict))
        layer.store.execute("DELETE FROM pending")
    elif store.has_rows("pending") and not context.deadline.passed():
        from filterrefine.refine.consistency import find_components

        find_components(layer, context)
        if RULE_LIMIT in context.reasons:
            # More time would not help, so this is not tried again.
            store.set_meta("rule limit", store.meta("rule limit") or RULE_LIMIT)
            store.execute("DELETE FROM pending")
    store.set_meta("caveats", json.dumps(caveats(store) + record_doubts(layer) + _doubts_about_consistency(layer)))
    store.set_meta("state", os.urandom(8).hex())
    context.progress(_DERIVING, 1, 1)


def _doubts_about_consistency(layer: Layer) -> list[str]:
    found = list(filter(None, [layer.store.meta("rule limit")]))
    return found + (sentences(layer.store, doubts(layer, Question())) if layer.form.unsupported else [])


def _terms_of_form(store: Store) -> list[str]:
    """These serve `store.form` too: it has further roles only with rules, which the DL-Lite filter declines."""
    form = store.core
    terms = [*sorted(store.schema.individuals), *form.classes, *form.roles, *form.properties]
    return terms + nominal_individuals(form) + [individual for individual, _ in form.facts]


def _count_change(store: Store, sign: int) -> None:
    """The distinct subjects and objects only guide the order of joins, so they may lag."""
    store.execute(f"""
        INSERT INTO usage
        SELECT p, {sign} * count(*), count(DISTINCT s), count(DISTINCT o)
        FROM (SELECT DISTINCT p, s, o FROM staged)
        WHERE 1 GROUP BY p
        ON CONFLICT DO UPDATE SET triples = triples + excluded.triples
    """)
    store.execute("DELETE FROM usage WHERE triples <= 0")
