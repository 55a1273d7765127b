"""Fixpoints over unnamed successors, each known only by the names that it starts with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

# Beyond this many distinct successors, further ones get the fallback: a looser bound that is still a bound.
BUDGET = 20_000


class Contexts:
    """`step(names)` applies the clauses once to a successor and calls `current` for the successors of that one."""

    def __init__(self, step: Callable[[int], int], fallback: Callable[[int], int]) -> None:
        self._step, self._fallback = step, fallback
        self._names: dict[int, int] = {}
        self._readers: dict[int, set[int]] = defaultdict(set)
        self._todo: dict[int, None] = {}
        self._reader: int | None = None

    def current(self, seed: int) -> int:
        """What is known so far of the successor with these first names."""
        if seed not in self._names:
            if len(self._names) >= BUDGET:
                return self._fallback(seed)
            self._names[seed] = seed
            self._todo[seed] = None
        if self._reader is not None:
            self._readers[seed].add(self._reader)
        return self._names[seed]

    def close(self, names: int, step: Callable[[int], int]) -> int:
        """The fixpoint of `step` on a named individual, with all its successors at theirs."""
        while True:
            self._reader = None
            grown = step(names)
            if grown == names and not self._todo:
                self._readers.clear()
                return names
            names = grown
            self._settle()

    def _settle(self) -> None:
        while self._todo:
            seed = self._reader = next(reversed(self._todo))
            grown = self._step(self._names[seed])
            if grown == self._names[seed]:
                del self._todo[seed]
            else:
                self._names[seed] = grown
                self._todo.update(dict.fromkeys(self._readers[seed]))
