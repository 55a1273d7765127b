"""Moving the statements of a load into `triple`, in a way that suits their number and their order."""

from __future__ import annotations

import time
from collections.abc import Sequence

from filterrefine.store.store import Store

SLICE = 2_000_000  # statements that are sorted at once
# In whatever order the first statements come, they show how quick this machine is. The costs below are multiples of
# theirs: that of as many in a sorted slice, and the loss at which sorting takes over.
SAMPLE = 150_000
SORTED_COST, MOST_LOST = 3, 8


class Insertion:
    """For one load. It drops the index by object of an empty store, and the caller builds that afterwards.

    An empty store takes statements as they are read, for as long as that is quicker than sorting them. Where those
    about one subject come together it stays so, since few pages are in use at a time.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.is_first = not store.has_rows("triple")
        self.added = 0  # how many of the statements inserted so far were new
        self._ahead = 0  # how many were inserted as they were read
        self._sample = 0.0  # the processor time of the first of them
        self._loss = 0.0  # by how much the latest took longer than sorting would have
        if self.is_first:
            store.execute("DROP INDEX IF EXISTS triple_by_object")

    def get_ahead(self, triples: Sequence[int]) -> bool:
        """Insert statements at once, or decline these and all later ones.

        `triples` has subject, predicate and object in turn. No statement so far may be in a named graph.
        """
        if not self.is_first or self._loss > MOST_LOST * self._sample:
            return False
        before, rows = self._ahead, len(triples) // 3
        self._ahead += rows
        start = time.thread_time()
        self.added += self._store.insert_flat("triple (s, p, o)", 3, triples, skips_stored=True)
        spent = time.thread_time() - start
        if before < SAMPLE:
            self._sample += spent
        else:
            self._loss = max(0.0, self._loss + spent - SORTED_COST * self._sample * rows / SAMPLE)
        return True

    def finish(self, rowids: range) -> None:
        """Insert these rows of `staged` in sorted slices."""
        rows = "SELECT p, s, o FROM staged WHERE rowid >= ? AND rowid < ? ORDER BY p, s, o"
        for first in rowids[::SLICE]:
            self.added += self._store.execute(f"INSERT OR IGNORE INTO triple {rows}", (first, first + SLICE)).rowcount
