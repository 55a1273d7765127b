"""The record of the model that showed consistency: who shares a piece, and who still awaits one."""

from __future__ import annotations

from filterrefine.bounds.layer import Layer


def dissolve(layer: Layer, scope: str) -> None:
    """Give up the pieces of these individuals, and queue their other members."""
    members = layer.scratch("dissolved")
    layer.include(members, f"SELECT id FROM {scope}")
    layer.include(members, f"SELECT id FROM piece WHERE leader IN (SELECT leader FROM piece WHERE id IN {scope})")
    layer.include("pending", f"SELECT id FROM {members} WHERE +id IN (SELECT id FROM piece)")
    layer.execute(f"DELETE FROM piece WHERE id IN {members}")
    forget_extras(layer, members)


def forget_extras(layer: Layer, owners: str) -> None:
    for table in ("maybe_link", "maybe_same"):
        layer.execute(f"DELETE FROM {table} WHERE owner IN {owners}")


def queue_unsettled(layer: Layer, scope: str | None, undecided: int = -1) -> None:
    """Queue the individuals that the lower bound does not settle, if they have one of these names undecided."""
    masks = layer.kinds.masks
    pairs = [
        (lower, upper)
        for lower, upper in layer.execute(f"SELECT DISTINCT lower, upper FROM {layer.nodes_in(scope)}")
        if not layer.upper.is_settled(masks[lower], masks[upper]) and masks[upper] & ~masks[lower] & undecided
    ]
    if pairs:
        unsettled = layer.scratch("unsettled", "(lower INT, upper INT, PRIMARY KEY (lower, upper)) WITHOUT ROWID")
        layer.store.connection.executemany(f"INSERT INTO {unsettled} VALUES (?, ?)", pairs)
        layer.include(
            layer.pending, f"SELECT n.id FROM {layer.nodes_in(scope)} CROSS JOIN {unsettled} USING (lower, upper)"
        )
