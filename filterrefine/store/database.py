"""The SQL calls that every part of the engine makes on a store's connection."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from filterrefine.store.files import is_interruption
from filterrefine.store.format import ID_COLUMN
from sroiq.deadline import NEVER, Deadline

# Of SQLite's virtual machine between two looks at the clock: about a millisecond.
STEPS = 50_000
_ROWS = (300, 16, 1)  # for one INSERT; few sizes, so that the statements stay prepared
_DISTANT = Deadline(1e12)


class Database:
    """Table names and `select` are SQL that the caller wrote, never users' text."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        self.deadline = NEVER  # long loops over the store should check it
        self.execute: Callable[..., sqlite3.Cursor] = connection.execute
        self.executemany: Callable[..., sqlite3.Cursor] = connection.executemany

    @contextmanager
    def limited(self, deadline: Deadline) -> Iterator[None]:
        """Within this block SQL raises `OutOfTimeError` once the deadline has passed, even in mid-statement.

        SQLite rolls back the whole transaction of a write that it interrupts, so no later statement may run either.
        """
        before = self.deadline
        self._set_deadline(deadline)
        try:
            yield
        except sqlite3.OperationalError as error:
            if not is_interruption(error):
                raise
            deadline.check()
            # SQLite swallows an exception from the handler, and stops the statement all the same.
            self._discard_work()
            raise KeyboardInterrupt from None
        finally:
            self._set_deadline(before)
            if deadline.passed():
                self._discard_work()

    def interruptible(self) -> AbstractContextManager[None]:
        """Within this block Ctrl-C stops a statement. Python sees the signal only when SQLite looks at the clock."""
        return self.limited(_DISTANT) if self.deadline.end == math.inf else nullcontext()

    def _discard_work(self) -> None:
        """Called when working tables may be half filled or rolled back."""

    def _set_deadline(self, deadline: Deadline) -> None:
        before, self.deadline, connection = self.deadline, deadline, self.connection
        if deadline.end < math.inf:
            connection.set_progress_handler(deadline.passed, STEPS)
            self.execute, self.executemany = self._execute_in_time, self._executemany_in_time
        elif before.end < math.inf:
            connection.set_progress_handler(None, 0)
            self.execute, self.executemany = connection.execute, connection.executemany

    def _execute_in_time(self, *arguments: Any) -> sqlite3.Cursor:
        self.deadline.check()
        return self.connection.execute(*arguments)

    def _executemany_in_time(self, *arguments: Any) -> sqlite3.Cursor:
        self.deadline.check()
        return self.connection.executemany(*arguments)

    def scalar(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        row = self.execute(sql, parameters).fetchone()
        return row[0] if row else None

    def has_rows(self, table: str) -> bool:
        return bool(self.scalar(f"SELECT 1 FROM {table} LIMIT 1"))

    def scratch(self, table: str, columns: str = ID_COLUMN) -> str:
        """Make or empty a working table, which only this connection sees. Returns its name."""
        self.execute(f"CREATE TABLE IF NOT EXISTS scratch.{table} {columns}")
        self.execute(f"DELETE FROM {table}")
        return table

    def include(self, table: str, select: str) -> int:
        """Add rows to a table, and count the new ones."""
        return self.execute(f"INSERT OR IGNORE INTO {table} {select}").rowcount

    def insert_flat(self, target: str, width: int, values: Sequence[int | None], *, skips_stored: bool = False) -> int:
        """Add rows whose values follow one another, and count the new ones.

        This takes a third of the time of a statement for each row.
        """
        insert, row = f"INSERT {'OR IGNORE ' * skips_stored}INTO {target} VALUES ", f"({','.join('?' * width)})"
        done = added = 0
        for rows in _ROWS:
            step = width * rows
            if starts := range(done, len(values) - step + 1, step):
                parts = [values[at : at + step] for at in starts]
                added += self.executemany(insert + ",".join([row] * rows), parts).rowcount
                done = starts[-1] + step
        return added

    def add_ids(self, table: str, ids: Iterable[int]) -> None:
        self.executemany(f"INSERT OR IGNORE INTO {table} VALUES (?)", zip(ids))
