"""Reading a store."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from filterrefine.errors import StoreError
from filterrefine.schema import Schema
from filterrefine.store import codec
from filterrefine.store.files import WRITER_WAIT_SECONDS, translated_errors
from filterrefine.store.sql import rep
from filterrefine.terms import Triple
from sroiq.axioms import Assertion, Axiom
from sroiq.clauses import NormalForm
from sroiq.concepts import Concept

if TYPE_CHECKING:
    from filterrefine.store.assertions import StoredAssertions

T = TypeVar("T")


class Store:
    def __init__(self, connection: sqlite3.Connection, name: str, writable: bool) -> None:
        self.connection, self.name, self.writable = connection, name, writable
        self._readers = 0
        self._state: str | None = None
        self._remembered: dict[object, Any] = {}
        self._unsaved: dict[str, str] = {}

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """See one state of the store throughout, whatever other processes write. May be nested and interleaved."""
        with translated_errors(self.name):
            if not self._readers:
                self.connection.execute("BEGIN")
            self._readers += 1
            try:
                if self._readers == 1 and self._state != (state := self.meta("state")):
                    self.forget()
                    self._state = state
                yield
            finally:
                self._readers -= 1
                # An abandoned result may be collected after the store was closed.
                with suppress(sqlite3.ProgrammingError):
                    if not self._readers and self.connection.in_transaction:
                        self.connection.execute("COMMIT")
                        self._save_cache()

    @property
    def is_being_read(self) -> bool:
        return self._readers > 0

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make a change, all or nothing."""
        if not self.writable:
            raise StoreError(f"{self.name}: the store is read-only")
        if self._readers:
            raise StoreError(f"{self.name}: the store cannot change while a result is being read from it")
        with translated_errors(self.name):
            self.connection.execute("BEGIN IMMEDIATE")
            self._readers += 1
            self.forget()
            try:
                yield
                self.connection.execute("COMMIT")
            except BaseException:
                with suppress(sqlite3.Error):
                    self.connection.execute("ROLLBACK")
                raise
            finally:
                self._readers -= 1
                self.forget()

    def forget(self) -> None:
        self._remembered, self._unsaved, self._state = {}, {}, None

    def remember(self, key: object, compute: Callable[[], T]) -> T:
        """Compute something once for each state of the store."""
        with self.snapshot():
            if key not in self._remembered:
                self._remembered[key] = compute()
            value: T = self._remembered[key]
            return value

    def scalar(self, sql: str, *parameters: object) -> Any:
        row = self.connection.execute(sql, parameters).fetchone()
        return row[0] if row else None

    def has_rows(self, table: str) -> bool:
        return bool(self.scalar(f"SELECT 1 FROM {table} LIMIT 1"))

    def meta(self, key: str) -> str:
        return str(self.scalar("SELECT value FROM meta WHERE key = ?", key) or "")

    def set_meta(self, key: str, value: str) -> None:
        self.connection.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (key, value))
        self._remembered.pop(key, None)

    @property
    def state(self) -> str:
        return self.remember("state", lambda: self.meta("state"))

    @property
    def schema(self) -> Schema:
        schema: Schema = self.remember("schema", lambda: codec.loads(self.meta("schema")))
        return schema

    @property
    def form(self) -> NormalForm:
        form: NormalForm = self.remember("form", lambda: codec.loads(self.meta("form")))
        return form

    @property
    def core(self) -> NormalForm:
        """What the bounds are kept for: `form` without the definitions in `deferred`; see `sroiq.definitions`."""
        core: NormalForm = self.remember("core", lambda: codec.loads(self.meta("core")))
        return core

    @property
    def deferred(self) -> dict[str, Concept]:
        deferred: dict[str, Concept] = self.remember("deferred", lambda: codec.loads(self.meta("deferred")))
        return deferred

    @property
    def terminology(self) -> tuple[Axiom, ...]:
        return self.remember(
            "terminology", lambda: tuple(a for a in self.schema.axioms if not isinstance(a, Assertion))
        )

    @property
    def prefixes(self) -> dict[str, str]:
        return self.remember("prefixes", lambda: dict(self.connection.execute("SELECT * FROM prefix ORDER BY name")))

    @property
    def caveats(self) -> list[str]:
        """Why every answer from this store may be incomplete: missing imports and unsupported axioms."""
        caveats: list[str] = self.remember("caveats", lambda: json.loads(self.meta("caveats")))
        return caveats

    @property
    def assertions(self) -> StoredAssertions:
        from filterrefine.store.assertions import StoredAssertions

        return self.remember("assertions", lambda: StoredAssertions(self))

    def term_id(self, text: str) -> int | None:
        found: int | None = self.scalar("SELECT id FROM term WHERE text = ?", text)
        return found

    def term_ids(self, texts: Iterable[str]) -> dict[str, int]:
        return {text: found for text in texts if (found := self.term_id(text)) is not None}

    def term(self, term_id: int) -> str:
        return str(self.scalar("SELECT text FROM term WHERE id = ?", term_id))

    def is_individual(self, text: str) -> bool:
        return bool(self.scalar(f"SELECT 1 FROM term JOIN node ON node.id = {rep('term.id')} WHERE text = ?", text))

    def triples(self, s: str | None = None, p: str | None = None, o: str | None = None) -> Iterator[Triple]:
        """The asserted statements that match."""
        with self.snapshot():
            given = {column: self.term_id(text) for column, text in (("s", s), ("p", p), ("o", o)) if text is not None}
            conditions = "".join(f" AND t.{column} = ?" for column in given)
            yield from self.connection.execute(
                "SELECT s.text, p.text, o.text FROM usage u CROSS JOIN triple t CROSS JOIN term s CROSS JOIN term p"
                f" CROSS JOIN term o WHERE t.p = u.p AND s.id = t.s AND p.id = t.p AND o.id = t.o{conditions}",
                tuple(given.values()),
            )

    def cache_get(self, key: str) -> str | None:
        found: str | None = self._unsaved.get(key) or self.scalar("SELECT value FROM cache WHERE key = ?", key)
        return found

    def cache_put(self, key: str, value: str) -> None:
        """Keep a result until the terminology changes, if the store can be written without waiting."""
        with self.snapshot():
            self._unsaved[key] = value

    def _save_cache(self) -> None:
        unsaved, self._unsaved = self._unsaved, {}
        if not (unsaved and self.writable):
            return
        execute = self.connection.execute
        execute("PRAGMA busy_timeout = 0")
        try:
            execute("BEGIN IMMEDIATE")
            if self.meta("state") == self._state:
                self.connection.executemany("INSERT OR REPLACE INTO cache VALUES (?, ?)", unsaved.items())
            execute("COMMIT")
        except sqlite3.OperationalError:
            pass
        finally:
            if self.connection.in_transaction:
                execute("ROLLBACK")
            execute(f"PRAGMA busy_timeout = {WRITER_WAIT_SECONDS * 1000}")
