"""The two stages for one chain: the known rows from SQL, then the candidates that refinement accepts."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from filterrefine.context import CallContext
from filterrefine.engine.facts import ClassFacts, PathFacts, Truths
from filterrefine.engine.realising import LARGEST_CHUNK, TypeFacts
from filterrefine.filter.chain import Chain
from filterrefine.filter.columns import Column, Form
from filterrefine.filter.goals import ClassGoal, Goal, MixedGoal, PathGoal
from filterrefine.filter.layers import Layers
from filterrefine.filter.types import TypeGoal

# A reader who wants a few rows pays for a few candidates; one who wants all gets large, efficient chunks.
FIRST_CHUNK, CHUNK_GROWTH = 32, 64
KNOWN_CHUNK = 2_000

Row = tuple[Any, ...]


class _Facts(Protocol):
    def decide(self, facts: Sequence[Row]) -> Truths: ...

    def close(self) -> None: ...


class Executor:
    """Gives the rows of a chain as they are read, and lists those that could not be decided.

    The candidates are the rows of the upper bound that the lower one lacks.
    """

    def __init__(
        self, layers: Layers, chain: Chain, columns: Sequence[Column], context: CallContext, *, distinct: bool
    ) -> None:
        self._layers, self._chain, self._columns, self._context = layers, chain, columns, context
        self._distinct = distinct
        self.undecided: dict[Row, None] = {}

    def batches(self, limit: int | None = None) -> Iterator[list[Row]]:
        """As texts, the known rows first. No more than `limit` rows may be read."""
        yield from self._known(False, limit)
        if self._chain.checks:
            yield from ([row] for row in self.accepted(True, FIRST_CHUNK))

    def ordered(self) -> Iterator[Row]:
        """As texts, and in their order."""
        known = itertools.chain.from_iterable(self._known(True, None))
        return heapq.merge(sorted(self.accepted(True)), known) if self._chain.checks else known

    def _select(self, columns: Sequence[Column], as_text: bool, condition: str = "") -> str:
        rows = self._chain.last + condition
        if self._distinct:
            names = [f"a{number}" for number in range(len(columns))]
            selected = ", ".join(f"{column.sql} {name}" for column, name in zip(columns, names, strict=True))
            rows = f"(SELECT DISTINCT {selected} FROM {rows})" if columns else f"(SELECT 1 FROM {rows} LIMIT 1)"
            columns = [column._replace(sql=name) for column, name in zip(columns, names, strict=True)]
        return f"SELECT {', '.join(column.text if as_text else column.sql for column in columns) or 1} FROM {rows}"

    def _known(self, ordered: bool, limit: int | None) -> Iterator[list[Row]]:
        stats, width, select = self._context.stats, len(self._columns), self._select(self._columns, True)
        if ordered and width:
            select += f" ORDER BY {', '.join(str(number + 1) for number in range(width))}"
        if limit is not None:
            # The cursor looks for one row more than it is asked for.
            select += f" LIMIT {limit}"
        for rows in self._chain.script.chunks(self._chain.sql(select), 1, CHUNK_GROWTH, KNOWN_CHUNK):
            stats.known += len(rows)
            stats.candidates += len(rows)
            yield rows if width else [()] * len(rows)

    def accepted(self, as_text: bool, size: int = LARGEST_CHUNK) -> Iterator[Row]:
        """The rows that refinement adds, as texts or as the columns hold them. `size` candidates are decided first."""
        stats, width = self._context.stats, len(self._columns)
        slots = list(dict.fromkeys(slot for check in self._chain.checks for slot in check.slots))
        # Only where other columns take part can an answer come up twice.
        may_repeat = self._distinct and not set(slots) & set(self._chain.columns) <= {c.sql for c in self._columns}
        seen: dict[Row, bool] = {}
        for row, holds in self._decided(self._candidates(slots, as_text), slots, size):
            answer = row[:width]
            stats.candidates += answer not in seen
            if seen.get(answer):
                continue
            if may_repeat:
                seen[answer] = bool(holds)
            if holds:
                stats.accepted += 1
                if self._distinct:
                    self.undecided.pop(answer, None)
                yield answer
            elif holds is None:
                self.undecided[answer] = None

    def _candidates(self, slots: list[str], as_text: bool) -> str:
        """The columns, then the slots. Whether a row is known depends only on its slots."""
        identity = [f"ifnull({c.sql}, '')" if c.is_nullable else c.sql for c in self._columns]
        compared = ", ".join(identity if self._distinct else slots) or "1"
        # NOT IN would read all the known rows for each candidate, to look for NULLs.
        is_known = f"({compared}) IN (SELECT {compared} FROM known)"
        columns = [*self._columns, *(Column(slot, Form.TEXT) for slot in slots)]  # in that form nothing is decoded
        return self._chain.upper_sql(self._select(columns, as_text, f" WHERE CASE WHEN {is_known} THEN 0 ELSE 1 END"))

    def _decided(self, select: str, slots: list[str], size: int) -> Iterator[tuple[Row, bool | None]]:
        open_facts = [
            (facts, [len(self._columns) + slots.index(slot) for slot in check.slots])
            for check in self._chain.checks
            for facts in self._facts_of(check.goal)
        ]
        try:
            for rows in self._chain.script.chunks(select, size, CHUNK_GROWTH, LARGEST_CHUNK):
                holds: list[bool | None] = [True] * len(rows)
                with self._context.stage("refine"):
                    for facts, places in open_facts:
                        _decide(facts, [tuple(map(row.__getitem__, places)) for row in rows], holds)
                yield from zip(rows, holds, strict=True)
        finally:
            for facts, _ in open_facts:
                facts.close()

    def _facts_of(self, goal: Goal) -> list[_Facts]:
        if isinstance(goal, ClassGoal):
            return [ClassFacts(goal, self._context)]
        if isinstance(goal, TypeGoal):
            return [TypeFacts(goal, self._layers, self._context)]
        sides = goal.sides if isinstance(goal, MixedGoal) else [goal]
        open_sides = (side for side in sides if isinstance(side, PathGoal) and not side.is_settled)
        return [_Side(PathFacts(side, self._layers.base, self._context)) for side in open_sides]


class _Side:
    """Each side of a mixed property decides the objects of its own kind."""

    def __init__(self, facts: PathFacts) -> None:
        self._facts, self.close = facts, facts.close

    def decide(self, facts: Sequence[Row]) -> Truths:
        return self._facts.decide([fact for fact in facts if (fact[1] < 0) == self._facts.goal.paths.literals])


def _decide(facts: _Facts, needed: list[Row], holds: list[bool | None]) -> None:
    """One goal, on the rows that rest on it and that the earlier goals did not rule out."""
    asked = {number: fact for number, fact in enumerate(needed) if holds[number] is not False and fact[0]}
    truths = facts.decide(list(asked.values()))
    for number, fact in asked.items():
        if not truths.get(fact, True):
            holds[number] = truths[fact]
