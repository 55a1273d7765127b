"""Opening store files, and creating them so that a half-made one never bears the name."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from filterrefine.errors import StoreError
from filterrefine.reading.sqlite import is_sqlite as is_sqlite
from filterrefine.reading.sqlite import sqlite_uri
from filterrefine.store.format import APPLICATION_ID, FORMAT_VERSION, format_version

LOWEST_SQLITE = (3, 35)
WRITER_WAIT_SECONDS = 30
# Of the page cache and of a sort. A query gains nothing from more, since the operating system caches the file too.
READING_CACHE_KIB, CACHE_KIB = 12_000, 48_000
_PARTIAL = ".partial"


def is_vacant(path: Path) -> bool:
    return not path.exists() or (path.is_file() and path.stat().st_size == 0)


def connect(target: str) -> sqlite3.Connection:
    """A connection to a file: URI, or to a new temporary database for the empty string."""
    if sqlite3.sqlite_version_info < LOWEST_SQLITE:
        raise StoreError(
            f"filterrefine needs SQLite {'.'.join(map(str, LOWEST_SQLITE))} or later, but this Python has"
            f" {sqlite3.sqlite_version}; use a newer build of Python, or update the system's SQLite library"
        )
    connection = sqlite3.connect(
        target,
        timeout=WRITER_WAIT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
        cached_statements=512,
        uri=True,
    )
    try:
        connection.executescript(
            # Working tables go in `scratch`: creating one in `temp` would abort the results that are being read.
            f"ATTACH '' AS scratch; PRAGMA cache_size = -{READING_CACHE_KIB};"
            f"PRAGMA scratch.cache_size = -{READING_CACHE_KIB};"
            "PRAGMA threads = 1; PRAGMA secure_delete = FAST; PRAGMA trusted_schema = OFF"
        )
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def enlarge_caches(connection: sqlite3.Connection) -> None:
    """For a change, whose pages should stay in memory until it commits."""
    for database in ("main", "scratch"):
        if connection.execute(f"PRAGMA {database}.cache_size").fetchone()[0] == -READING_CACHE_KIB:
            connection.execute(f"PRAGMA {database}.cache_size = -{CACHE_KIB}")


class Opened(NamedTuple):
    connection: sqlite3.Connection
    writable: bool
    # Where the file is read without locks, what it looked like; it must be opened again when that changes.
    appearance: tuple[int, int, bool] | None


def appearance(path: Path) -> tuple[int, int, bool]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size, Path(f"{path.resolve()}-wal").exists()


def open_existing(path: Path, read_only: bool) -> Opened:
    if not path.exists():
        raise StoreError(f"{path}: no such store")
    if not os.access(path, os.R_OK):
        raise StoreError(f"{path}: permission denied")
    if not is_sqlite(path):
        raise StoreError(f"{path} is not a filterrefine store, and was left as it is (the store comes first)")
    path = path.resolve()
    may_share = os.access(path.parent, os.W_OK) and os.access(path, os.W_OK)
    seen = appearance(path)
    # Sharing with a writer takes files beside the store. Where none can be made and none exist, nobody is writing.
    mode = "mode=rw" if may_share else "mode=ro" if seen[-1] else "immutable=1"
    with translated_errors(str(path)):
        connection = connect(f"{sqlite_uri(path)}?{mode}")
        try:
            _check_format(connection, path)
        except BaseException:
            connection.close()
            raise
    return Opened(connection, may_share and not read_only, seen if mode == "immutable=1" else None)


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise StoreError(f"{path} is a SQLite database but not a filterrefine store, and was left as it is")
    version = format_version(connection)
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} has store format {version}, which is newer than the format {FORMAT_VERSION} that this version"
            " of filterrefine reads; upgrade filterrefine"
        )


@contextmanager
def creating(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection to a hidden file that takes the place of `path` when the block succeeds."""
    path = path.resolve()
    if not path.parent.is_dir():
        raise StoreError(f"{path}: the folder {path.parent} does not exist")
    _remove_abandoned(path)
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}{_PARTIAL}")
    try:
        with translated_errors(str(path)), closing(connect(sqlite_uri(partial))) as connection:
            # The lock tells other processes that this file is not abandoned. A failure discards the file, so it
            # needs no journal.
            connection.executescript(
                "PRAGMA main.locking_mode = EXCLUSIVE; PRAGMA main.journal_mode = OFF; BEGIN EXCLUSIVE; COMMIT"
            )
            yield connection
            connection.execute("PRAGMA main.journal_mode = WAL")
        try:
            _publish(partial, path)
        except OSError as error:
            raise StoreError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        # Windows does not delete a file that another process has open. The next new store of this name does it then.
        with suppress(OSError):
            partial.unlink()
    _sync_folder(path.parent)


def _publish(partial: Path, path: Path) -> None:
    taken = StoreError(f"{path} was created by another process meanwhile; load again to add to it")
    if not is_vacant(path):
        raise taken
    # The log of a store that was deleted would be replayed into this one.
    for suffix in ("-wal", "-shm", "-journal"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
    try:
        os.link(partial, path)
    except OSError:
        # An empty file is in the way, or the file system has no hard links.
        if not is_vacant(path):
            raise taken from None
        partial.replace(path)


def _sync_folder(folder: Path) -> None:
    """So that a new name outlasts a power cut. Windows cannot open a folder, and some file systems cannot sync one."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _remove_abandoned(path: Path) -> None:
    for other in path.parent.iterdir():
        if other.name.startswith(f".{path.name}.") and other.name.endswith(_PARTIAL):
            try:
                with closing(sqlite3.connect(other, timeout=0, isolation_level=None)) as probe:
                    probe.execute("BEGIN EXCLUSIVE")
            except sqlite3.Error as error:
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    continue
            with suppress(OSError):
                other.unlink()


def is_interruption(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_INTERRUPT


@contextmanager
def translated_errors(name: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        if is_interruption(error):
            raise
        advice = {
            sqlite3.SQLITE_BUSY: "another process is changing this store; try again when it has finished",
            sqlite3.SQLITE_FULL: "the disk is full, here or in the temporary folder; the store is as it was",
            sqlite3.SQLITE_IOERR: "the disk failed or is full; the store is as it was",
            sqlite3.SQLITE_CORRUPT: "the store is damaged; load the files into a new one",
            sqlite3.SQLITE_READONLY: "the store is read-only",
        }.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        raise StoreError(f"{name}: {advice} ({error})" if advice else f"{name}: {error}") from error
