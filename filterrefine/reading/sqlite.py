"""Telling a SQLite database, such as a store, from a file to be read."""

import sqlite3
from contextlib import closing
from pathlib import Path, PurePath


def sqlite_uri(path: PurePath) -> str:
    """For an absolute path. SQLite takes no host in a URI, so that of a Windows share becomes part of the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else "file://" + uri.removeprefix("file:")


def is_sqlite(path: Path) -> bool:
    """Pipes are never read here, since that would use up their content."""
    if not path.is_file():
        return False
    # Closing a descriptor of our own would release the locks that SQLite holds on the file for this process.
    try:
        with closing(sqlite3.connect(f"{sqlite_uri(path.resolve())}?immutable=1", uri=True)) as probe:
            return bool(probe.execute("PRAGMA page_count").fetchone()[0])
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT
