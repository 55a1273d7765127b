"""Moving the staged statements into `triple`, in a way that suits their number."""

from __future__ import annotations

from filterrefine.store.format import TRIPLE_INDEX
from filterrefine.store.store import Store

# This many statements fit in the page cache, where inserting them takes less than sorting. More go in sorted slices.
SLICE = 2_000_000
FEWEST_AHEAD = 5_000  # so that a small file costs no INSERT of its own
# SQLite maps the files of a sort into memory, at about 13 bytes a statement, and a new index is one sort.
MOST_INDEXED_AT_ONCE = 16_000_000


class Insertion:
    """For one load. Each `count` is the last rowid of `staged`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.is_first = not store.has_rows("triple")
        self.added = 0  # how many of the statements inserted so far were new
        self._done = 0
        if self.is_first:
            store.execute("DROP INDEX IF EXISTS triple_by_object")

    def get_ahead(self, count: int) -> None:
        """Use the time in which another process parses. The staged statements must all be in the unnamed graph."""
        if self.is_first and self._done + FEWEST_AHEAD <= count <= SLICE:
            self._insert(count, "")

    def finish(self, count: int) -> None:
        if count > MOST_INDEXED_AT_ONCE:
            self._store.execute(TRIPLE_INDEX)
        while self._done < count:
            self._insert(min(count, self._done + SLICE), "ORDER BY p, s, o")
        self._store.execute(TRIPLE_INDEX)

    def _insert(self, last: int, order: str) -> None:
        insert = f"INSERT OR IGNORE INTO triple SELECT p, s, o FROM staged WHERE rowid > ? AND rowid <= ? {order}"
        self.added += self._store.execute(insert, (self._done, last)).rowcount
        self._done = last
