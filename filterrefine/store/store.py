"""A store: its statements, its compiled terminology, and the transactions that keep them consistent."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from filterrefine.errors import StoreError
from filterrefine.schema import Schema
from filterrefine.store import codec
from filterrefine.store.database import Database
from filterrefine.store.files import WRITER_WAIT_SECONDS, enlarge_caches, translated_errors
from filterrefine.store.format import ASSERTED, format_version, index_quads
from filterrefine.store.sql import rep
from filterrefine.terms import Triple
from sroiq.axioms import Assertion, Axiom
from sroiq.clauses import NormalForm
from sroiq.concepts import Concept
from sroiq.deadline import NEVER

P = ParamSpec("P")
T = TypeVar("T")

_GRAPH_TABLES = ("quad", "named_graph")


def per_state(compute: Callable[Concatenate[Store, P], T]) -> Callable[Concatenate[Store, P], T]:
    """Like `functools.cache` for a function of a store, but a result lasts only until the store changes."""

    @wraps(compute)
    def cached(store: Store, /, *arguments: P.args, **keywords: P.kwargs) -> T:
        key = compute, arguments, *keywords.items()
        value: T
        if store._readers and key in store._computed:
            value = store._computed[key]
            return value
        with store.snapshot():
            if key not in store._computed:
                store._computed[key] = compute(store, *arguments, **keywords)
            value = store._computed[key]
            return value

    return cached


class Store(Database):
    """Its *state* is a token that each change replaces. Read within `snapshot` and write within `transaction`."""

    def __init__(self, connection: sqlite3.Connection, name: str, writable: bool, *, is_private: bool = False) -> None:
        """No other connection will ever read a private store, so its compiled terminology is only kept in memory."""
        super().__init__(connection)
        self.name, self.writable = name, writable
        self._is_private = is_private
        # A mark that each compilation replaces, and those of its results that were needed so far.
        self._compilation: tuple[str, dict[str, Any]] = "", {}
        self._readers = 0
        self._state: str | None = None
        self._computed: dict[object, Any] = {}
        self._unsaved: dict[str, str] = {}
        self._has_stand_ins = False

    def stand_in_for_graphs(self) -> None:
        """Let a store of format 1, which is not to be written, read as one without named graphs."""
        for table in _GRAPH_TABLES:
            self.execute(f"CREATE TABLE scratch.{table} {ASSERTED[table]}")
        index_quads(self.connection, "scratch")
        self._has_stand_ins = True

    def _begin_reading(self) -> None:
        self.execute("BEGIN")
        if self._has_stand_ins and format_version(self.connection) > 1:
            # Another process has migrated the store. Statements that are prepared would go on reading the stand-ins.
            for table in _GRAPH_TABLES:
                self.execute(f"DROP TABLE scratch.{table}")
            self.execute("COMMIT")
            self._has_stand_ins = False
            self.execute("BEGIN")

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """See one state of the store throughout, whatever other processes write. May be nested and interleaved."""
        with translated_errors(self.name):
            self._readers += 1
            try:
                if self._readers == 1:
                    self._begin_reading()
                if self._readers == 1 and self._state != (state := self.meta("state")):
                    self.forget()
                    self._state = state
                yield
            finally:
                self._readers -= 1
                # An abandoned result may be collected after the store was closed.
                with suppress(sqlite3.ProgrammingError):
                    if not self._readers and self.connection.in_transaction:
                        with self.limited(NEVER):
                            self.execute("COMMIT")
                            self._save_cache()

    def _discard_work(self) -> None:
        self._computed = {}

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
            enlarge_caches(self.connection)
            self.execute("BEGIN IMMEDIATE")
            self._readers += 1
            self.forget()
            compilation = self._compilation
            try:
                yield
                self.execute("COMMIT")
            except BaseException:
                self._compilation = compilation
                with suppress(sqlite3.Error):
                    self.execute("ROLLBACK")
                raise
            finally:
                self._readers -= 1
                self.forget()

    def forget(self) -> None:
        """Drop what was computed for the present state."""
        self._computed, self._unsaved, self._state = {}, {}, None

    def meta(self, key: str) -> str:
        return str(self.scalar("SELECT value FROM meta WHERE key = ?", key) or "")

    def set_meta(self, key: str, value: str) -> None:
        self.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (key, value))

    @property
    def state(self) -> str:
        return self.meta("state")

    @property
    def schema(self) -> Schema:
        schema: Schema = self._compiled("schema")
        return schema

    @property
    def form(self) -> NormalForm:
        """The whole schema in normal form. Few calls need it, so it is compiled when the first one does."""
        form: NormalForm = self._compiled("form" if self._compiled("is split") else "core")
        return form

    @property
    def core(self) -> NormalForm:
        """What the bounds are kept for: `form` without the definitions in `deferred`; see `sroiq.definitions`."""
        core: NormalForm = self._compiled("core")
        return core

    @property
    def deferred(self) -> dict[str, Concept]:
        deferred: dict[str, Concept] = self._compiled("deferred")
        return deferred

    @property
    def digest(self) -> str:
        """Of the statements that the terminology was compiled from."""
        return str(self._compiled("digest"))

    def set_compiled(self, compiled: dict[str, Any]) -> None:
        """Replace the terminology, with the results of `Compiler.compile`."""
        self.forget()
        self._compilation = os.urandom(8).hex(), compiled
        self.set_meta("compilation", self._compilation[0])
        for key, value in () if self._is_private else self.deadline.paced(compiled.items()):
            self.set_meta(key, codec.dumps(value))

    @per_state
    def _compiled(self, key: str) -> Any:
        if self._compilation[0] != (mark := self.meta("compilation")):
            self._compilation = mark, {}
        held = self._compilation[1]
        if key not in held:
            held[key] = self._whole_form() if key == "form" else codec.loads(self.meta(key))
        return held[key]

    def _whole_form(self) -> Any:
        if kept := self.cache_get("form"):
            return codec.loads(kept)
        form = self.schema.compiled(self.schema.axioms, self.deadline)
        if self.writable and not self._is_private:
            self.cache_put("form", codec.dumps(form))
        return form

    @property
    @per_state
    def terminology(self) -> tuple[Axiom, ...]:
        return tuple(axiom for axiom in self.schema.axioms if not isinstance(axiom, Assertion))

    @property
    @per_state
    def prefixes(self) -> dict[str, str]:
        return dict(self.execute("SELECT * FROM prefix ORDER BY name"))

    @property
    def caveats(self) -> list[str]:
        """Why every answer from this store may be incomplete: missing imports and unsupported axioms."""
        caveats: list[str] = json.loads(self.meta("caveats"))
        return caveats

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
            sql = f"""
                SELECT s.text, p.text, o.text
                FROM usage u CROSS JOIN triple t CROSS JOIN term s CROSS JOIN term p CROSS JOIN term o
                WHERE t.p = u.p AND s.id = t.s AND p.id = t.p AND o.id = t.o{conditions}
            """
            yield from self.execute(sql, tuple(given.values()))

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
        execute = self.execute
        execute("PRAGMA busy_timeout = 0")
        try:
            execute("BEGIN IMMEDIATE")
            if self.meta("state") == self._state:
                self.executemany("INSERT OR REPLACE INTO cache VALUES (?, ?)", unsaved.items())
            execute("COMMIT")
        except sqlite3.OperationalError:
            pass
        finally:
            if self.connection.in_transaction:
                execute("ROLLBACK")
            execute(f"PRAGMA busy_timeout = {WRITER_WAIT_SECONDS * 1000}")
