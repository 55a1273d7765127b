"""The individuals at which a change starts. docs/correctness.md argues that it can start nowhere else."""

from __future__ import annotations

from filterrefine.bounds.layer import Layer
from filterrefine.store.sql import rep
from filterrefine.store.store import Store

# Following a change costs more for each statement or individual than deriving from scratch does.
REBUILD_SHARE, REBUILD_AT_LEAST = 0.1, 5_000


class NeedsRebuildError(Exception):
    """The change cannot be followed, or that would take longer than deriving everything again."""


def most_individuals(store: Store) -> int:
    """How many a change may concern and still be worth following."""
    return max(REBUILD_AT_LEAST, int(REBUILD_SHARE * store.scalar("SELECT sum(nodes) FROM label_count")))


class Impact:
    """Starts as that of the statements in the table `staged`, which were just added or removed.

    `gaining` and `losing` are tables of the representatives that may have more than before, and less. They may hold
    terms that are not individuals. The layer is that of the state before the change.
    """

    def __init__(self, layer: Layer, removed: bool) -> None:
        self._layer, store = layer, layer.store
        self.gaining, self.losing = store.scratch("gaining"), store.scratch("losing")
        self.renews_components = False  # whether all need a new model
        self.mentioned = store.scratch("mentioned")
        store.include(self.mentioned, "SELECT s FROM staged")
        store.include(self.mentioned, f"SELECT o FROM staged WHERE o > 0 AND p != {layer.words.type}")
        self.note(f"SELECT id FROM {self.mentioned}", loses=removed)

    def note(self, select: str, *, loses: bool) -> None:
        """The SELECT has a column `id`."""
        self._layer.store.include(self.losing if loses else self.gaining, f"SELECT {rep('c.id')} FROM ({select}) c")
