"""Moving the staged statements into `triple`, in a way that suits their number."""

from __future__ import annotations

from filterrefine.store.format import TRIPLE_INDEX
from filterrefine.store.store import Store

# This many statements fit in the page cache, where they are inserted sooner than sorted. More go in sorted slices.
SLICE = 2_000_000
# SQLite maps the files of a sort into memory, at about 13 bytes a statement, and a new index is one sort.
MOST_INDEXED_AT_ONCE = 16_000_000


def insert_staged(store: Store, count: int) -> int:
    """`count` is the last rowid of `staged`. Returns how many statements were new."""
    is_first = not store.has_rows("triple")
    if is_first and count <= MOST_INDEXED_AT_ONCE:
        store.execute("DROP INDEX IF EXISTS triple_by_object")
    else:
        store.execute(TRIPLE_INDEX)
    order = "" if is_first and count <= SLICE else "ORDER BY p, s, o"
    added = sum(
        store.include("triple", f"SELECT p, s, o FROM staged WHERE rowid BETWEEN {at + 1} AND {at + SLICE} {order}")
        for at in range(0, count, SLICE)
    )
    store.execute(TRIPLE_INDEX)
    return added
