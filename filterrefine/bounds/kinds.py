"""Numbers for sets of names. Individuals are many but their kinds are few, so SQL handles only the numbers."""

from __future__ import annotations

from collections.abc import Iterable

from filterrefine.store.store import Store

NO_NAMES = 0


class Kinds:
    def __init__(self, masks: Iterable[int] = (0,)) -> None:
        self.masks = list(masks)
        self._ids = {mask: kind for kind, mask in enumerate(self.masks)}
        self._having: dict[int, tuple[int, list[int]]] = {}

    @classmethod
    def load(cls, store: Store) -> Kinds:
        return cls(
            [int(names, 16) for (names,) in store.connection.execute("SELECT names FROM kind ORDER BY id")] or [0]
        )

    def save(self, store: Store) -> None:
        saved = store.scalar("SELECT coalesce(max(id) + 1, 0) FROM kind")
        rows = ((kind, f"{self.masks[kind]:x}") for kind in range(saved, len(self.masks)))
        store.connection.executemany("INSERT INTO kind VALUES (?, ?)", rows)

    def id_of(self, mask: int) -> int:
        kind = self._ids.get(mask)
        if kind is None:
            kind = self._ids[mask] = len(self.masks)
            self.masks.append(mask)
        return kind

    def having(self, names: int) -> list[int]:
        """The kinds that have any of these names."""
        seen, kinds = self._having.get(names, (0, []))
        kinds += [kind for kind in range(seen, len(self.masks)) if self.masks[kind] & names]
        self._having[names] = len(self.masks), kinds
        return kinds
