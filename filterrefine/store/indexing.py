"""Moving the staged statements into `triple`, in a way that suits their number."""

from __future__ import annotations

from collections.abc import Sequence

from filterrefine.store.format import TRIPLE_INDEX
from filterrefine.store.store import Store

# This many statements fit in the page cache, where inserting them takes less than sorting. More go in sorted slices.
SLICE = 2_000_000
# SQLite maps the files of a sort into memory, at about 13 bytes a statement, and a new index is one sort.
MOST_INDEXED_AT_ONCE = 16_000_000


class Insertion:
    """For one load."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.is_first = not store.has_rows("triple")
        self.added = 0  # how many of the statements inserted so far were new
        self._room = SLICE if self.is_first else 0
        if self.is_first:
            store.execute("DROP INDEX IF EXISTS triple_by_object")

    def get_ahead(self, triples: Sequence[int]) -> bool:
        """Use the time in which another process parses. Once this has declined, it always does.

        `triples` has subject, predicate and object in turn. No statement so far may be in a named graph.
        """
        self._room -= len(triples) // 3
        if self._room <= 0:
            return False
        self.added += self._store.insert_flat("triple (s, p, o)", 3, triples, skips_stored=True)
        return True

    def finish(self, rowids: range) -> None:
        """Insert these rows of `staged`, and see to the index."""
        if len(rowids) > MOST_INDEXED_AT_ONCE:
            self._store.execute(TRIPLE_INDEX)
        insert = (
            "INSERT OR IGNORE INTO triple SELECT p, s, o FROM staged WHERE rowid >= ? AND rowid < ? ORDER BY p, s, o"
        )
        for first in rowids[::SLICE]:
            self.added += self._store.execute(insert, (first, first + SLICE)).rowcount
        self._store.execute(TRIPLE_INDEX)
