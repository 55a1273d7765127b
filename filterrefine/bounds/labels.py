"""The two bounds of each individual, as label sets.

A *label set* is a set of class names. Individuals are many but distinct label sets are few, so
each set has a number and SQL handles only the numbers.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

from filterrefine.store.sql import id_list
from filterrefine.store.store import Store
from sroiq.clauses import NO_NAMES, TOP, Names

_SCANS = 100


class LabelSets:
    """Numbers the sets that it is shown. A number never changes, and 0 is the empty set."""

    def __init__(self, sets: Iterable[Names] = ()) -> None:
        self.names_of = list(sets) or [NO_NAMES]
        self._numbers = {names: number for number, names in enumerate(self.names_of)}
        self._with_name: dict[int, list[int]] = defaultdict(list)
        self._indexed = self._scans = 0

    def id_of(self, names: Names) -> int:
        number = self._numbers.get(names)
        if number is None:
            number = self._numbers[names] = len(self.names_of)
            self.names_of.append(names)
        return number

    def having(self, name: int) -> list[int]:
        """The numbers of the sets that have a name. An index is built once scanning has cost about as much."""
        self._scans += 1
        if self._scans > _SCANS:
            for number in range(self._indexed, len(self.names_of)):
                for each in self.names_of[number]:
                    self._with_name[each].append(number)
            self._indexed, self._scans = len(self.names_of), 0
        later = range(self._indexed, len(self.names_of))
        return self._with_name.get(name, []) + [number for number in later if name in self.names_of[number]]


class Labels:
    """A table `(id, lower, upper)` with a row for each representative: the store's own, or a query's copy of `base`."""

    def __init__(self, store: Store, table: str, base: Labels | None) -> None:
        self._store, self.table, self._is_copy = store, table, base is not None
        saved = (frozenset(json.loads(names)) for (names,) in store.execute("SELECT names FROM label_set ORDER BY id"))
        self.sets: LabelSets = LabelSets(base.sets.names_of if base else saved)

    def save(self) -> None:
        names_of, saved = self.sets.names_of, self._store.scalar("SELECT coalesce(max(id) + 1, 0) FROM label_set")
        rows = (
            (number, json.dumps(sorted(names_of[number]), separators=(",", ":")))
            for number in range(saved, len(names_of))
        )
        self._store.executemany("INSERT INTO label_set VALUES (?, ?)", rows)

    def rewrite(self, change: Callable[[Names], Names]) -> None:
        """Change the stored sets, which keep their numbers. Two may become equal."""
        self.sets = LabelSets(map(change, self.sets.names_of))
        self._store.execute("DELETE FROM label_set")
        self.save()

    def numbers(self, node: int) -> tuple[int, int]:
        lower, upper = self._store.execute(f"SELECT lower, upper FROM {self.table} WHERE id = ?", (node,)).fetchone()
        return lower, upper

    def bounds(self, node: int) -> tuple[Names, Names]:
        """The known and the possible names of a representative."""
        lower, upper = self.numbers(node)
        return self.sets.names_of[lower], self.sets.names_of[upper]

    @cached_property
    def counts(self) -> list[tuple[int, int, int]]:
        """Each pair of a lower and an upper set, with how many have it. Read this only once the bounds are final."""
        if self._is_copy:
            return self._store.execute(f"SELECT lower, upper, count(*) FROM {self.table} GROUP BY 1, 2").fetchall()
        return self._store.execute("SELECT lower, upper, nodes FROM label_count WHERE nodes > 0").fetchall()

    def present(self, column: str, scope: str | None) -> dict[int, Names]:
        """The sets that the individuals of a scope have in one bound, by number."""
        rows = self._store.execute(f"SELECT DISTINCT {column} FROM {self.rows_in(scope)}")
        return {number: self.sets.names_of[number] for (number,) in rows}

    def has(self, column: str, name: int) -> str:
        """The SQL condition that the set in a column has a name."""
        return "1" if name == TOP else f"+{column} IN {id_list(self.sets.having(name))}"

    def nodes_with(self, column: str, name: int, scope: str | None) -> list[int]:
        rows = self._store.execute(f"SELECT n.id FROM {self.rows_in(scope)} WHERE {self.has(f'n.{column}', name)}")
        return [node for (node,) in rows]

    def rows_in(self, scope: str | None) -> str:
        """A FROM clause for the rows `n` of a *scope*: a table of ids, or None for everyone."""
        return f"{scope} c CROSS JOIN {self.table} n ON n.id = c.id" if scope else f"{self.table} n"
