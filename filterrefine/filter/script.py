"""What the SQL statements of one query share."""

from __future__ import annotations

import itertools
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from filterrefine.context import CallContext
from filterrefine.errors import InputError
from filterrefine.store.store import Store

_PARAMETER = re.compile(r":(p[0-9]+)")
_OVERFLOW = "parser stack overflow"
_SURELY_NESTABLE, _STACK_OF_A_STEP = 3, 35
_LIMITS = ("too many", "too large", "too big", _OVERFLOW, "at most 64 tables")


class Script:
    """Gives out names and parameters, and runs statements. Users' text gets into them only as parameters."""

    def __init__(self, store: Store, context: CallContext) -> None:
        self.store, self._context = store, context
        # SQLite reports only that a registered function has failed. The function leaves its exception here.
        self.failure: BaseException | None = None
        self._numbers = itertools.count(1)
        self._parameters: dict[str, str | float] = {}
        self._meanings: dict[str, str] = {}

    def name(self, prefix: str) -> str:
        return f"{prefix}{next(self._numbers)}"

    def parameter(self, value: str | float, meaning: str | None = None) -> str:
        """`meaning` is what `--sql` shows for it, if not the value."""
        name = self.name("p")
        self._parameters[name], self._meanings[name] = value, meaning or str(value)
        return f":{name}"

    def run(self, sql: str) -> sqlite3.Cursor:
        names = dict.fromkeys(_PARAMETER.findall(sql)) if self._parameters else ()
        legend = (f"-- :{name} is {' '.join(self._meanings[name].split())}\n" for name in names)
        self._context.stats.sql.append("".join(legend) + sql)
        with self._running():
            return self.store.execute(sql, self._parameters)

    def can_nest(self, select: str) -> bool:
        """Whether SQLite could parse this as a subquery in a step. Before 3.46 its parser has a stack of fixed size."""
        if select.count("SELECT") <= _SURELY_NESTABLE:
            return True
        try:
            self.store.execute(f"EXPLAIN SELECT {'(' * _STACK_OF_A_STEP}{select}{')' * _STACK_OF_A_STEP}")
        except (sqlite3.OperationalError, sqlite3.ProgrammingError) as error:
            # By itself it also lacks the outer columns and the parameters, which is found out after parsing.
            return _OVERFLOW not in str(error)
        return True

    def chunks(self, sql: str, size: int, growth: int, largest: int) -> Iterator[list[Any]]:
        """The rows in lists that grow, so that a reader who wants few pays for few."""
        cursor = self.run(sql)
        while True:
            with self._running():
                rows = cursor.fetchmany(size)
            if rows:
                yield rows
            if len(rows) < size:
                return
            size = min(largest, size * growth)

    @contextmanager
    def _running(self) -> Iterator[None]:
        try:
            with self._context.stage("filter"), self.store.interruptible():
                yield
        except (sqlite3.OperationalError, sqlite3.DataError) as error:
            if str(error).startswith("user-defined"):
                raise self.failure or KeyboardInterrupt from None
            if any(limit in str(error) for limit in _LIMITS):
                raise InputError(f"the query exceeds a limit of SQLite: {error}") from None
            raise
