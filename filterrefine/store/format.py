"""The layout of a store. docs/store.md describes it."""

import sqlite3

APPLICATION_ID = int.from_bytes(b"FREF")
# Of the asserted tables. A change needs a migration.
FORMAT_VERSION = 2
# Of everything derived. After a change, stores are derived again when they are opened.
DERIVATION_VERSION = 8

ASSERTED = {
    "term": "(id INTEGER PRIMARY KEY, text TEXT NOT NULL UNIQUE)",
    "triple": "(p INTEGER, s INTEGER, o INTEGER, PRIMARY KEY (p, s, o)) WITHOUT ROWID",
    "quad": "(g INTEGER, p INTEGER, s INTEGER, o INTEGER, PRIMARY KEY (g, p, s, o)) WITHOUT ROWID",
    "named_graph": "(id INTEGER PRIMARY KEY, statements INTEGER)",
    "document": "(iri TEXT, location TEXT, g INTEGER, PRIMARY KEY (iri, location, g)) WITHOUT ROWID",
    "prefix": "(name TEXT PRIMARY KEY, iri TEXT NOT NULL)",
    "former_format": "(version INTEGER PRIMARY KEY)",
}
QUAD_INDEXES = {"quad_by_subject": "(p, s, o, g)", "quad_by_object": "(p, o, s, g)"}
TRIPLE_INDEX = "CREATE INDEX IF NOT EXISTS triple_by_object ON triple (p, o, s)"

NODE_COLUMNS = "(id INTEGER PRIMARY KEY, lower INTEGER NOT NULL, upper INTEGER NOT NULL)"
COMPONENT_COLUMNS = "(id INTEGER PRIMARY KEY, leader INTEGER NOT NULL)"
ID_COLUMN = "(id INTEGER PRIMARY KEY)"
_EDGE_COLUMNS = "(p INTEGER, s INTEGER, o INTEGER, owner INTEGER, PRIMARY KEY (p, s, o, owner)) WITHOUT ROWID"

DERIVED = {
    "meta": "(key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "usage": "(p INTEGER PRIMARY KEY, triples INTEGER, subjects INTEGER, objects INTEGER)",
    "alias": "(id INTEGER PRIMARY KEY, rep INTEGER NOT NULL)",
    "opaque": ID_COLUMN,
    "magnitude": "(id INTEGER PRIMARY KEY, scale INTEGER NOT NULL, value REAL NOT NULL, key TEXT, millionths INTEGER)",
    "label_set": "(id INTEGER PRIMARY KEY, names TEXT NOT NULL)",
    "node": NODE_COLUMNS,
    "label_count": "(lower INTEGER, upper INTEGER, nodes INTEGER, PRIMARY KEY (lower, upper)) WITHOUT ROWID",
    "same": "(id INTEGER PRIMARY KEY, rep INTEGER NOT NULL)",
    "link": _EDGE_COLUMNS,
    "apart": "(id INTEGER, list INTEGER, position INTEGER, PRIMARY KEY (id, list, position)) WITHOUT ROWID",
    "component": COMPONENT_COLUMNS,
    "pending": ID_COLUMN,
    "maybe_link": _EDGE_COLUMNS,
    "maybe_same": "(s INTEGER, o INTEGER, owner INTEGER, PRIMARY KEY (s, o, owner)) WITHOUT ROWID",
    "cache": "(key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
}
# Stores of earlier releases have these.
_ONCE_DERIVED = ("kind", "census", "piece")
DERIVED_INDEXES = (
    "CREATE INDEX alias_by_rep ON alias (rep)",
    "CREATE INDEX same_by_rep ON same (rep)",
    "CREATE INDEX link_by_object ON link (p, o, s)",
    "CREATE INDEX link_by_owner ON link (owner)",
    "CREATE INDEX component_by_leader ON component (leader)",
    "CREATE INDEX maybe_link_by_object ON maybe_link (p, o, s)",
    "CREATE INDEX maybe_link_by_owner ON maybe_link (owner)",
    "CREATE INDEX maybe_same_by_owner ON maybe_same (owner)",
)
NODE_INDEX = "CREATE INDEX node_by_bounds ON node (lower, upper)"

# Ids from here on belong to no term. The first range is for the unnamed part of a component's model, the second for
# individuals that only a query mentions.
UNNAMED_IDS, QUERY_IDS = 1 << 40, 1 << 41


def create_asserted(connection: sqlite3.Connection) -> None:
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for table, columns in ASSERTED.items():
        connection.execute(f"CREATE TABLE {table} {columns}")
    index_quads(connection)


def index_quads(connection: sqlite3.Connection, database: str = "main") -> None:
    for name, columns in QUAD_INDEXES.items():
        connection.execute(f"CREATE INDEX IF NOT EXISTS {database}.{name} ON quad {columns}")


def format_version(connection: sqlite3.Connection) -> int:
    version: int = connection.execute("PRAGMA main.user_version").fetchone()[0]
    return version


def reset_derived(connection: sqlite3.Connection) -> None:
    for table in (*DERIVED, *_ONCE_DERIVED):
        connection.execute(f"DROP TABLE IF EXISTS main.{table}")
    for table, columns in DERIVED.items():
        connection.execute(f"CREATE TABLE main.{table} {columns}")
    for statement in DERIVED_INDEXES:
        connection.execute(statement)
