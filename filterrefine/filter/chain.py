"""A SQL statement as a chain of steps, each of which extends the rows of the one before.

For `?x a :Student ; :advisor :ada`, the edges into one constant are expected to be fewer than the students, so:

    WITH
      step2 AS (SELECT t.s c1 FROM triple t WHERE t.p IN (31) AND t.o = 57),
      step3 AS (SELECT r.* FROM step2 r CROSS JOIN node n WHERE n.id = c1 AND +n.lower IN (4,9))
    SELECT ... FROM step3

31 is :advisor, 57 is :ada, and 4 and 9 are the label sets that have :Student. SQLite merges the steps into one nested
loop, in this order. A column has one name throughout, so a chain inside a subquery can use those of the outer chain.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from filterrefine.filter.goals import Goal
from filterrefine.filter.script import Script
from filterrefine.store.sql import union

# A join may have 64 tables, and a step has at most three.
STEPS_IN_A_JOIN = 20
# Keeps SQLite from merging a step with the next. Its rows are still handed on one at a time.
BARRIER = " LIMIT -1 OFFSET 0"
_STEP = re.compile(r"\bstep(?=[0-9])")


class Source(NamedTuple):
    """What a step joins to each row, and the expression for each column that it adds."""

    tables: str = ""
    conditions: Sequence[str] = ()
    columns: Mapping[str, str] = {}


class Check(NamedTuple):
    """A goal whose bounds differ, and the SQL for its slots. In a row that does not rest on it, they are 0."""

    goal: Goal
    slots: tuple[str, ...]


class _Join:
    """A step that SQLite may merge with others. `upper` is its source in the upper bound."""

    def __init__(self, name: str, previous: str, lower: Source, upper: Source, is_outer: bool) -> None:
        self.name, self._previous, self._is_outer = name, previous, is_outer
        self.lower, self._upper = lower, upper
        self.filters: list[str] = []

    def sql(self, upper: bool) -> str:
        tables, conditions, columns = self._upper if upper else self.lower
        selected = ["r.*"] * bool(self._previous) + [f"{sql} {name}" for name, sql in columns.items()]
        if self._is_outer:
            tables, conditions = f"{self._previous} r LEFT JOIN {tables} ON {_all(conditions)}", ()
        elif self._previous:
            tables = f"{self._previous} r" + f" CROSS JOIN {tables}" * bool(tables)
        select = f"SELECT {', '.join(selected)}" + f" FROM {tables}" * bool(tables)
        return f"{select} WHERE {_all([*conditions, *self.filters])}" if conditions or self.filters else select


class _Select(NamedTuple):
    """A step that is the same in both bounds, and is not merged with the next."""

    name: str
    select: str

    def sql(self, upper: bool) -> str:
        return self.select


class Chain:
    """It stands for two statements: one over the lower bounds, and one over the upper. They differ at its `checks`."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.columns: list[str] = []
        self.checks: list[Check] = []
        self._steps: list[_Join | _Select] = []
        self._merged = 0

    def __len__(self) -> int:
        return len(self._steps)

    @property
    def last(self) -> str:
        """The name of the last step. An empty chain has one row."""
        if not self._steps:
            self.join(Source())
        return self._steps[-1].name

    def sql(self, select: str) -> str:
        """A statement over the lower bounds that ends in `select`, which reads `last`."""
        return f"WITH\n  {self._definitions(False)}\n{select}"

    def upper_sql(self, select: str) -> str:
        """The same over the upper bounds. It can also read `known`, the last step over the lower ones."""
        lower = _STEP.sub("lower", self._definitions(False))
        known = f"known AS (SELECT * FROM {_STEP.sub('lower', self.last)})"
        return f"WITH\n  {lower},\n  {known},\n  {self._definitions(True)}\n{select}"

    def _definitions(self, upper: bool) -> str:
        return ",\n  ".join(f"{step.name} AS ({step.sql(upper)})" for step in self._steps)

    def join(self, source: Source, upper: Source | None = None, *, is_outer: bool = False) -> None:
        if self._merged == STEPS_IN_A_JOIN:
            self.barrier()
        previous = self.last if self._steps or is_outer else ""
        if not previous and not source.columns:
            filler = {self.script.name("c"): "1"}
            source, upper = source._replace(columns=filler), upper and upper._replace(columns=filler)
        self._steps.append(_Join(self.script.name("step"), previous, source, upper or source, is_outer))
        self.columns += source.columns
        self._merged += 1

    def where(self, condition: str) -> None:
        step = self._steps[-1] if self._steps else None
        if isinstance(step, _Join) and len(step.filters) < STEPS_IN_A_JOIN:
            step.filters.append(condition)
        else:
            self.join(Source(conditions=[condition]))

    def compute(self, expression: str) -> str:
        """Add a column, and return its name. SQLite would evaluate a merged one wherever it is used."""
        name = self.script.name("c")
        self.select([*self.columns, name], f"SELECT r.*, {expression} {name} FROM {self.last} r{BARRIER}")
        return name

    def barrier(self) -> None:
        self.select(self.columns, f"SELECT * FROM {self.last}{BARRIER}")

    def distinct(self, columns: Iterable[str]) -> None:
        """Keep only these columns and those of the checks, and each row once."""
        wanted = {*columns, *(slot for check in self.checks for slot in check.slots)}
        source = self.last
        if kept := [column for column in self.columns if column in wanted]:
            self.select(kept, f"SELECT DISTINCT {', '.join(kept)} FROM {source}")
        else:
            self.select([name := self.script.name("c")], f"SELECT 1 {name} FROM {source} LIMIT 1 OFFSET 0")

    def select(self, columns: Iterable[str], select: str) -> None:
        """Add any other step. It must end in `BARRIER` unless it has DISTINCT, GROUP BY or an OFFSET."""
        self._steps.append(_Select(self.script.name("step"), select))
        self.columns, self._merged = list(columns), 0

    def restart(self, source: Source) -> None:
        """Go on from a table that holds the rows so far."""
        self._steps, self.columns, self.checks, self._merged = [], [], [], 0
        self.join(source)

    def become(self, other: Chain) -> None:
        self._steps, self.columns, self.checks, self._merged = other._steps, other.columns, other.checks, other._merged

    def unite(self, branches: Sequence[Chain], columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Become the rows of all the branches. `rows` has each branch's SQL for the columns."""
        columns, rows, checks = list(columns), [list(row) for row in rows], []
        for branch in branches:
            for goal, slots in branch.checks:
                checks.append(Check(goal, tuple(self.script.name("c") for _ in slots)))
                columns += checks[-1].slots
                for other, row in zip(branches, rows, strict=True):
                    row += slots if other is branch else ["0"] * len(slots)
        if not columns:
            columns, rows = [self.script.name("c")], [["1"] for _ in rows]
        selects = [
            f"SELECT {', '.join(map('{} {}'.format, row, columns))} FROM {branch.last}"
            for branch, row in zip(branches, rows, strict=True)
        ]
        self._steps, self.checks = [step for branch in branches for step in branch._steps], checks
        self.select(columns, union(selects) + BARRIER)

    def as_source(self) -> Source | None:
        """The whole chain, if it reads a single table and can thus stand in a LEFT JOIN."""
        step = self._steps[0] if len(self._steps) == 1 else None
        if not isinstance(step, _Join) or not step.lower.tables.replace(" ", "", 1).isidentifier():
            return None
        return step.lower._replace(conditions=[*step.lower.conditions, *step.filters])


def _all(conditions: Sequence[str]) -> str:
    return " AND ".join(conditions) or "1"
