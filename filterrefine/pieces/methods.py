"""Choosing an island method for a store."""

from __future__ import annotations

from typing import TYPE_CHECKING

from filterrefine.errors import InputError
from filterrefine.pieces.tracking import SqliteTracking
from islands.island import IslandMethod
from islands.methods import COVERED, Methods, UncoveredError
from sroiq.concepts import Class, Concept
from sroiq.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from filterrefine.store.store import Store

PARTITIONINGS_KEPT = 4


def island_method(name: str, store: Store, query: Concept | None = None, *, deadline: Deadline = NEVER) -> IslandMethod:
    """Islands that are complete for the query, or for all named classes, if the knowledge base is consistent.

    Use the method within one `store.snapshot()`. Past the deadline fewer edges are split, and partitioning raises
    OutOfTimeError.
    """
    if name not in COVERED:
        raise InputError(f"the island method must be one of {', '.join(COVERED)}, not {name!r}")
    query = None if isinstance(query, Class) else query
    with store.snapshot():
        kept: dict[Concept | None, IslandMethod] = store.remember("partitionings", dict) if name == "partitions" else {}
        if query not in kept:
            if len(kept) >= PARTITIONINGS_KEPT:
                del kept[next(iter(kept))]
            methods = Methods(store.schema.axioms, store.assertions, query, deadline)
            try:
                kept[query] = methods.named(name, lambda: SqliteTracking(store.connection))
            except UncoveredError as error:
                raise InputError(_refusal(name, error, methods.covering(), store)) from None
        return kept[query]


def asserted_island_method(store: Store, query: Concept | None = None, *, deadline: Deadline = NEVER) -> IslandMethod:
    """The tightest method that is right for this store and query, whatever their logic."""
    return Methods(store.schema.axioms, store.assertions, query, deadline).tightest()


def _refusal(name: str, error: UncoveredError, covering: list[str], store: Store) -> str:
    from filterrefine.names import Names
    from filterrefine.writing.manchester import render

    place = (
        "the negation of the query" if error.source is None else f"`{render(error.source, short=Names(store).short)}`"
    )
    return (
        f"the island method {name} does not cover {error.construct}, as in {place};"
        f" these methods do: {', '.join(['bounds', *covering])}"
    )
