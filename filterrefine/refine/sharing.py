"""Letting another process cut the islands of a layer from the store's file.

The worker must see what the query sees. It gets all that exists only in the query's process, and uses the file only
while that is provably in the query's state. docs/correctness.md has the argument.
"""

from __future__ import annotations

import socket
import sqlite3
import zlib
from array import array
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple, TypeVar

from filterrefine.bounds.labels import LabelSets
from filterrefine.bounds.layer import Layer, QueryLayer
from filterrefine.errors import StoreError
from filterrefine.reading.sqlite import sqlite_uri
from filterrefine.refine.cutting import Cutter
from filterrefine.store import files
from filterrefine.store.format import DERIVATION_VERSION
from filterrefine.store.store import Store
from islands.bounded.graph import Arrangement
from sroiq.clauses import Names, NormalForm

T = TypeVar("T")

ROWS_AT_ONCE = 50_000


class FileStatus(NamedTuple):
    """What one machine sees of a store's file without opening it."""

    identity: tuple[str, int, int]  # machine, device and inode
    version: tuple[int, int]  # size and time of the last change
    log_size: int | None  # of SQLite's write-ahead log, if there is one


def file_status(path: Path) -> FileStatus:
    status, log = path.stat(), Path(f"{path.resolve()}-wal")
    return FileStatus(
        (socket.gethostname(), status.st_dev, status.st_ino),
        (status.st_size, status.st_mtime_ns),
        log.stat().st_size if log.exists() else None,
    )


class Differences(NamedTuple):
    """How a query's layer differs from the store's own."""

    form: NormalForm
    label_sets: list[Names]  # those after the stored ones
    rows: list[bytes]  # of individuals with other bounds: id, lower and upper in turn, as compressed arrays


class SharedLayer(NamedTuple):
    """All that a worker needs besides the file and the setting, to make a cutter like the query's."""

    path: str
    file: FileStatus
    state: str
    derivation: int
    query_layer: Differences | None
    query_individuals: dict[str, int]
    arrangements: dict[int, Arrangement]
    names: Names | None
    free: Names


def shared_layer(cutter: Cutter) -> SharedLayer | None:
    """None if the store has no file. Call it in a snapshot: within a change, the store has no state to name yet."""
    layer = cutter.layer
    path = layer.store.scalar("SELECT file FROM pragma_database_list WHERE name = 'main'")
    if not path:
        return None
    try:
        status = file_status(Path(path))
    except OSError:
        return None
    return SharedLayer(
        path,
        status,
        layer.store.state,
        DERIVATION_VERSION,
        _differences(layer) if isinstance(layer, QueryLayer) else None,
        layer.query_individuals,
        layer.components.arrangements,
        cutter.names,
        cutter.free,
    )


def _differences(layer: QueryLayer) -> Differences:
    cursor = layer.store.execute(f"""
        SELECT q.id, q.lower, q.upper
        FROM {layer.labels.own} q LEFT JOIN node n ON n.id = q.id
        WHERE (q.lower, q.upper) IS NOT (n.lower, n.upper)
    """)
    chunks = iter(lambda: cursor.fetchmany(ROWS_AT_ONCE), [])
    rows = [zlib.compress(array("q", chain.from_iterable(chunk)), 1) for chunk in chunks]
    stored = layer.store.scalar("SELECT count(*) FROM label_set")
    return Differences(layer.form, layer.labels.sets.names_of[stored:], rows)


def _rows(query_layer: Differences) -> Iterator[tuple[int, int, int]]:
    for chunk in query_layer.rows:
        numbers = iter(array("q", zlib.decompress(chunk)))
        yield from zip(numbers, numbers, numbers, strict=True)


class LayerReader:
    """A worker's view of a shared layer. It never writes to the file, and has it open only during a `read`."""

    def __init__(self, shared: SharedLayer, form: NormalForm) -> None:
        self._shared, self._form, self._path = shared, form, Path(shared.path)
        self._store = Store(files.connect(""), shared.path, writable=False)
        self._cutter: Cutter | None = None

    def read(self, work: Callable[[Cutter], T]) -> T | None:
        """None, now and from then on, if the file does not show the query's state here."""
        try:
            result = self._read(work)
        except (OSError, sqlite3.Error, StoreError):
            result = None
        if result is None:
            self.close()
        return result

    def _read(self, work: Callable[[Cutter], T]) -> T | None:
        store, shared, found = self._store, self._shared, file_status(self._path)
        # SQLite's locks and log work only between the processes of one machine.
        has_locks = found.identity == shared.file.identity and found.log_size is not None
        if shared.derivation != DERIVATION_VERSION or not (has_locks or self._is_at_rest()):
            return None
        store.execute("ATTACH ? AS stored", (f"{sqlite_uri(self._path)}?{'mode=ro' if has_locks else 'immutable=1'}",))
        try:
            with store.snapshot():
                if store.state != shared.state:
                    return None
                self._cutter = self._cutter or self._new_cutter()
                result = work(self._cutter)
        except Exception:
            # A file that changes while it is read without locks can yield any rows, and so any error.
            if has_locks or self._is_at_rest():
                raise
            return None
        store.execute("DETACH stored")
        return result if has_locks or self._is_at_rest() else None

    def _is_at_rest(self) -> bool:
        """Whether the file alone holds the state, and is as the query found it."""
        expected, found = self._shared.file, file_status(self._path)
        return not (expected.log_size or found.log_size) and found.version == expected.version

    def _new_cutter(self) -> Cutter:
        store, shared = self._store, self._shared
        layer = Layer(store, store.core)
        if shared.query_layer:
            layer = QueryLayer(layer, shared.query_layer.form, "query_")
            layer.labels.sets = LabelSets(layer.labels.sets.names_of + shared.query_layer.label_sets)
            store.executemany(f"INSERT INTO {layer.labels.own} VALUES (?, ?, ?)", _rows(shared.query_layer))
            if shared.query_individuals:
                layer.labels.take_everyone()
            layer.labels.finish()
        layer.query_individuals = shared.query_individuals
        layer.components.arrangements = shared.arrangements
        return Cutter(layer, self._form, shared.names, shared.free)

    def close(self) -> None:
        self._store.connection.close()
