"""Bringing the asserted tables of an earlier format up to date."""

from __future__ import annotations

import sqlite3

from filterrefine.store.format import FORMAT_VERSION, format_version


def migrate(connection: sqlite3.Connection) -> None:
    """Runs inside the caller's transaction, and cannot end it."""
    if format_version(connection) == FORMAT_VERSION:
        return
    # In some releases of sqlite-utils, methods such as `insert` and `transform` commit. That must fail, not pass.
    connection.set_authorizer(_refuse_transactions)
    try:
        _add_named_graphs(connection)
    finally:
        connection.set_authorizer(None)


def _refuse_transactions(action: int, *_: str | None) -> int:
    return sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_TRANSACTION else sqlite3.SQLITE_OK


def _add_named_graphs(connection: sqlite3.Connection) -> None:
    """From format 1 to 2. sqlite-utils cannot describe a table without row ids, so those two are written out."""
    from sqlite_utils import Database
    from sqlite_utils.db import Table

    database = Database(connection, recursive_triggers=False, execute_plugins=False)
    database.execute(
        "CREATE TABLE quad (g INTEGER, p INTEGER, s INTEGER, o INTEGER, PRIMARY KEY (g, p, s, o)) WITHOUT ROWID"
    )
    Table(database, "quad").create_index(["p", "s", "o", "g"], "quad_by_subject")
    Table(database, "quad").create_index(["p", "o", "s", "g"], "quad_by_object")
    database.create_table("named_graph", {"id": int, "statements": int}, pk="id")

    database.rename_table("document", "former_document")
    database.execute(
        "CREATE TABLE document (iri TEXT, location TEXT, g INTEGER, PRIMARY KEY (iri, location, g)) WITHOUT ROWID"
    )
    database.execute("INSERT INTO document SELECT iri, location, 0 FROM former_document")
    Table(database, "former_document").drop()

    database.create_table("former_format", {"version": int}, pk="version")
    database.execute("INSERT INTO former_format VALUES (1)")
    database.execute("PRAGMA user_version = 2")
