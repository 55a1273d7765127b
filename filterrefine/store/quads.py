"""Which graphs hold which statements.

`triple` is the union of all graphs. A statement that a named graph holds has a row in `quad` for each of its graphs,
with 0 for the unnamed one. A statement without such rows is in the unnamed graph alone.
"""

from __future__ import annotations

from filterrefine.store.format import ASSERTED, QUAD_INDEXES, index_quads
from filterrefine.store.store import Store

# As the graph of a staged statement: all that hold it.
EVERY_GRAPH = -1


def _has_row(table: str, row: str, condition: str = "1") -> str:
    return f"EXISTS (SELECT 1 FROM {table} t WHERE (t.p, t.s, t.o) = ({row}.p, {row}.s, {row}.o) AND {condition})"


IS_STORED = _has_row("triple", "staged")
_IS_HELD = f"""(
    {_has_row("quad", "staged", "t.g = staged.g")}
    OR (staged.g IS 0 AND {IS_STORED} AND NOT {_has_row("quad", "staged")})
)"""


def add_staged(store: Store) -> int:
    """Put the staged statements into their graphs, before they enter `triple`. Returns how many were not there."""
    is_first = not store.has_rows("quad")
    added = _note_changes(store, f"NOT {_IS_HELD}")
    was_unnamed = f"""
        SELECT 0, p, s, o FROM quad_change
        WHERE g != 0 AND {_has_row("triple", "quad_change")} AND NOT {_has_row("quad", "quad_change")}
    """
    store.include("quad", was_unnamed)
    for index in QUAD_INDEXES if is_first else ():
        store.execute(f"DROP INDEX {index}")
    store.include("quad", "SELECT * FROM quad_change WHERE g != 0")
    index_quads(store.connection)
    store.include("quad", f"SELECT * FROM quad_change WHERE g = 0 AND {_has_row('quad', 'quad_change')}")
    _count_changes(store, 1)
    store.execute("DELETE FROM quad_change")
    return added


def remove_staged(store: Store) -> tuple[int, list[int]]:
    """Take the staged statements out of their graphs, and leave staged those that no graph holds any more.

    Returns how many were there, and the graphs that are now empty.
    """
    everywhere = f"SELECT s, p, o, quad.g FROM staged CROSS JOIN quad USING (p, s, o) WHERE staged.g = {EVERY_GRAPH}"
    store.execute(f"INSERT INTO staged {everywhere}")
    removed = _note_changes(store, _IS_HELD)
    store.execute("DELETE FROM quad WHERE (g, p, s, o) IN (SELECT * FROM quad_change)")
    store.execute("DELETE FROM staged")
    store.execute(f"INSERT INTO staged SELECT s, p, o, 0 FROM quad_change WHERE NOT {_has_row('quad', 'quad_change')}")
    only_unnamed = f"SELECT 0, p, s, o FROM quad_change WHERE NOT {_has_row('quad', 'quad_change', 't.g != 0')}"
    store.execute(f"DELETE FROM quad WHERE (g, p, s, o) IN ({only_unnamed})")
    _count_changes(store, -1)
    emptied = store.execute(
        "DELETE FROM named_graph WHERE statements = 0 AND id IN (SELECT g FROM quad_change) RETURNING id"
    )
    graphs = [graph for (graph,) in emptied]
    store.execute("DELETE FROM document WHERE g != 0 AND g NOT IN (SELECT id FROM named_graph)")
    store.execute("DELETE FROM quad_change")
    return removed, graphs


def stage_graph(store: Store, name: str) -> None:
    store.execute("INSERT INTO staged SELECT s, p, o, g FROM quad WHERE g = ?", (store.term_id(name),))


def widen_to_named_graphs(store: Store) -> None:
    """Let each staged statement that the unnamed graph lacks stand for itself in every graph."""
    store.execute(f"UPDATE staged SET g = {EVERY_GRAPH} WHERE NOT {_IS_HELD}")


def may_be_merged(store: Store) -> bool:
    """Whether a staged statement that its named graph lacks may be in the unnamed one, where format 1 put them all."""
    was_format_1 = store.scalar("SELECT 1 FROM former_format WHERE version = 1")
    lacking = f"SELECT 1 FROM staged WHERE (g IS NULL OR g > 0) AND NOT {_IS_HELD} LIMIT 1"
    return bool(was_format_1 and store.scalar(lacking))


def unstage_merged_copies(store: Store, after: int) -> None:
    """Of the rows of `staged` after this one, drop those whose statement was found in its named graph."""
    found = f"SELECT p, s, o FROM staged WHERE g > 0 AND {_IS_HELD}"
    store.execute(f"DELETE FROM staged WHERE rowid > ? AND (p, s, o) IN ({found})", (after,))


def _note_changes(store: Store, condition: str) -> int:
    """Fill the working table `quad_change` with the distinct staged statements that enter or leave a graph."""
    store.scratch("quad_change", ASSERTED["quad"])
    return store.include("quad_change", f"SELECT g, p, s, o FROM staged WHERE {condition} ORDER BY g, p, s, o")


def _count_changes(store: Store, sign: int) -> None:
    store.execute(f"""
        INSERT INTO named_graph
        SELECT g, {sign} * count(*) FROM quad_change WHERE g != 0 GROUP BY g
        ON CONFLICT DO UPDATE SET statements = statements + excluded.statements
    """)
