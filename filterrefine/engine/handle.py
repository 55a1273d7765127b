"""Where a knowledge base lives: a store file, a file that is yet to be made, or a temporary database."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from filterrefine.collecting import rarer_collections
from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.errors import StoreError
from filterrefine.store import files
from filterrefine.store.format import DERIVATION_VERSION, FORMAT_VERSION, format_version
from filterrefine.store.store import Store


class StoreHandle:
    """Opens, creates and reopens the store, and brings it up to date if another release wrote it."""

    def __init__(self, path: Path | None, read_only: bool) -> None:
        self._path, self._read_only = path, read_only
        self._engine: Engine | None = None
        self._on_file = self._closed = False
        self._appearance: tuple[int, int, bool] | None = None
        if path is not None and (read_only or not files.is_vacant(path)):
            self._open_file(path)

    @property
    def engine(self) -> Engine:
        """A new store gets its file with its first successful load. Until then an empty one stands in."""
        self._look_for_file()
        if self._engine is None:
            self._change_new_temporary(lambda store: 0)
        assert self._engine is not None
        return self._engine

    @rarer_collections()
    def change(self, action: Callable[[Store], int], *, may_create: bool) -> int:
        """Run an action in one transaction."""
        self._look_for_file()
        if self._path is not None and not self._on_file:
            if not may_create:
                raise StoreError(f"{self._path}: no such store")
            with files.creating(self._path) as connection:
                result = _fill(Store(connection, str(self._path), writable=True), action)
            self._open_file(self._path)
            return result
        if self._engine is None:
            return self._change_new_temporary(action)
        with self._engine.store.transaction():
            return action(self._engine.store)

    def catch_up(self, context: CallContext) -> None:
        """Go on with a consistency check that a time limit cut short, if the store can be written."""
        store = self.engine.store
        with store.snapshot():
            is_open = store.has_rows("pending")
        if is_open and not context.deadline.passed():
            from filterrefine.engine.updates import conclude

            with suppress(StoreError), store.transaction():
                conclude(store, context)

    def close(self) -> None:
        self._closed = True
        self._replace(None)

    def _replace(self, store: Store | None) -> None:
        if self._engine is not None:
            self._engine.store.connection.close()
        self._engine = None if store is None else Engine(store)

    def _look_for_file(self) -> None:
        if self._closed:
            raise StoreError("the knowledge base is closed")
        if self._path is None or (self._on_file and not self._appearance) or files.is_vacant(self._path):
            return
        is_idle = self._engine is None or not self._engine.store.is_being_read
        if is_idle and self._appearance != files.appearance(self._path):
            self._open_file(self._path)

    def _change_new_temporary(self, action: Callable[[Store], int]) -> int:
        store = Store(files.connect(""), "the temporary store", writable=True, is_private=True)
        try:
            result = _fill(store, action)
        except BaseException:
            store.connection.close()
            raise
        store.writable = not self._read_only
        self._replace(store)
        return result

    def _open_file(self, path: Path) -> None:
        connection, writable, self._appearance = files.open_existing(path, self._read_only)
        store = Store(connection, str(path), writable)
        try:
            self._replace(_up_to_date(store))
        except BaseException:
            connection.close()
            raise
        self._on_file = True


def _fill(store: Store, action: Callable[[Store], int]) -> int:
    from filterrefine.engine import updates

    with store.transaction():
        updates.initialise(store)
        result = action(store)
        if not store.meta("state"):
            updates.derive_again(store, CallContext())
        return result


def _up_to_date(store: Store) -> Store:
    """Migrate a store and derive it again, as needed. One that cannot be written is copied only to be derived again."""
    with store.snapshot():
        is_derived, is_migrated = _is_derived(store), format_version(store.connection) == FORMAT_VERSION
    writable = store.writable
    if is_derived and is_migrated:
        return store
    if is_derived and not writable:
        store.stand_in_for_graphs()
        return store
    from filterrefine.engine import updates
    from filterrefine.store.migration import migrate

    if not writable:
        with closing(store.connection) as original, files.translated_errors(store.name):
            store = Store(files.connect(""), store.name, writable=True, is_private=True)
            original.backup(store.connection)
    with store.transaction():
        # Both look again, since another process may have done the work while this one waited for its turn.
        migrate(store.connection)
        if not _is_derived(store):
            updates.derive_again(store, CallContext())
    store.writable = writable
    return store


def _is_derived(store: Store) -> bool:
    return store.meta("derivation") == str(DERIVATION_VERSION)
