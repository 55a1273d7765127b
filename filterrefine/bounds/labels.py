"""The two bounds of each individual, as label sets.

A *label set* is a set of class names. Individuals are many but distinct label sets are few, so
each set has a number and SQL handles only the numbers.
"""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cached_property

from filterrefine.store.format import NODE_COLUMNS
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
    """The rows `(id, lower, upper)` of the representatives. Both `table` and `everyone` can follow a FROM."""

    def __init__(self, store: Store, sets: Iterable[Names] | None = None) -> None:
        self._store, self.table, self.everyone = store, "node", "node"
        if sets is None:
            saved = store.execute("SELECT names FROM label_set ORDER BY id")
            sets = (frozenset(json.loads(names)) for (names,) in saved)
        self.sets: LabelSets = LabelSets(sets)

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
        lower, upper = self._store.execute(f"SELECT lower, upper FROM {self.everyone} WHERE id = ?", (node,)).fetchone()
        return lower, upper

    def bounds(self, node: int) -> tuple[Names, Names]:
        """The known and the possible names of a representative."""
        lower, upper = self.numbers(node)
        return self.sets.names_of[lower], self.sets.names_of[upper]

    @cached_property
    def counts(self) -> list[tuple[int, int, int]]:
        """Each pair of a lower and an upper set, with how many have it. Read this only once the bounds are final."""
        return self._store.execute("SELECT lower, upper, nodes FROM label_count WHERE nodes > 0").fetchall()

    @property
    def individuals(self) -> int:
        return sum(number for _, _, number in self.counts)

    def table_with(self, name: int) -> str:
        """A table that has everyone with this name in either bound."""
        return self.table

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


class TooWideError(Exception):
    """A query reaches more individuals than it was allowed to."""


class QueryLabels(Labels):
    """The bounds of a query's layer. The working table `own` has those whom the query has reached.

    All others have the bounds of `base`. While the bounds are derived, `table` is `own`, so that it can be written.
    """

    def __init__(self, store: Store, own: str, base: Labels) -> None:
        super().__init__(store, base.sets.names_of)
        self._base, self.own, self.has_everyone = base, store.scratch(own, NODE_COLUMNS), False
        self.taken = 0
        self.limit: int | None = None  # on the rows that may be taken
        # SQLite always folds a subquery of this form into the statement around it, unlike a union or an outer join.
        columns = (f"coalesce((SELECT {c} FROM {own} WHERE {own}.id = node.id), {c}) {c}" for c in ("lower", "upper"))
        self.table, self.everyone = own, f"(SELECT id, {', '.join(columns)} FROM node)"

    def take(self, ids: str) -> None:
        """Give those in a table rows of their own."""
        if not self.has_everyone:
            select = f"SELECT n.* FROM {ids} c CROSS JOIN node n ON n.id = c.id"
            self._count(self._store.include(self.own, select))

    def take_stored(self, counts: Collection[tuple[int, int, int]]) -> None:
        """The same for those who are counted in some of the rows of `untouched`."""
        self._count(sum(number for _, _, number in counts))
        select = "SELECT * FROM node WHERE lower = ? AND upper = ?"
        self._store.executemany(f"INSERT OR IGNORE INTO {self.own} {select}", (row[:2] for row in counts))

    def take_everyone(self) -> None:
        if not self.has_everyone:
            # Into an empty table SQLite copies whole records, unless it is told to ignore conflicts.
            insert = "INSERT OR IGNORE" if self._store.has_rows(self.own) else "INSERT"
            self._count(self._base.individuals - self.taken)
            self._store.execute(f"{insert} INTO {self.own} SELECT * FROM node")
        self.table = self.everyone = self.own
        self.has_everyone = True

    def _count(self, more: int) -> None:
        self.taken += more
        if self.limit is not None and self.taken > self.limit:
            raise TooWideError

    def finish(self) -> None:
        """The bounds are final, and `table` now shows everyone."""
        self.table, self.limit = self.everyone, None

    @property
    def scope(self) -> str | None:
        """Of those with a row of their own, at the time when it is read."""
        return None if self.has_everyone else f"(SELECT id FROM {self.own})"

    def untouched(self) -> list[tuple[int, int, int]]:
        """The counts of those without a row of their own."""
        if self.has_everyone:
            return []
        select = f"SELECT n.lower, n.upper, count(*) FROM {self.own} c CROSS JOIN node n ON n.id = c.id GROUP BY 1, 2"
        taken = {(lower, upper): number for lower, upper, number in self._store.execute(select)}
        left = ((lower, upper, number - taken.get((lower, upper), 0)) for lower, upper, number in self._base.counts)
        return [row for row in left if row[2]]

    @cached_property
    def _final_untouched(self) -> list[tuple[int, int, int]]:
        return self.untouched()

    @cached_property
    def counts(self) -> list[tuple[int, int, int]]:
        counts = Counter({(lower, upper): number for lower, upper, number in self._final_untouched})
        for lower, upper, number in self._store.execute(f"SELECT lower, upper, count(*) FROM {self.own} GROUP BY 1, 2"):
            counts[lower, upper] += number
        return [(*pair, number) for pair, number in counts.items()]

    def table_with(self, name: int) -> str:
        is_stored = any(name in self.sets.names_of[upper] for _, upper, _ in self._final_untouched)
        return self.table if is_stored else self.own
