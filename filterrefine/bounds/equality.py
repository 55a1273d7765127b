"""What the lower bound concludes besides names: edges, values and equalities.

Individuals that are known to be equal have one representative in `node`; the others are in `same`. Their edges are
copied to `link` with the owner 0. An edge or value that an individual's classes imply has that individual as owner,
and one that a rule concludes has its subject.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from approx.datalog.upper import single_value
from filterrefine.bounds.keys import Keys
from filterrefine.bounds.layer import Layer
from filterrefine.bounds.propagation import Propagation
from filterrefine.store.dictionary import intern_literal
from filterrefine.store.sql import id_list, rep
from filterrefine.terms import literal_term
from sroiq.clauses import TOP, Maximum
from sroiq.roles import roles_below
from sroiq.sets import connected

NEW_LINKS = "new_link"
_LINK_COLUMNS = "(p INTEGER, s INTEGER, o INTEGER, owner INTEGER)"


class Equality:
    """Runs after the lower bound's names have spread. What it writes makes them spread further."""

    def __init__(self, propagation: Propagation) -> None:
        self._propagation, self._layer = propagation, propagation.layer
        self._keys = Keys(self._layer)
        self._layer.store.scratch(NEW_LINKS, _LINK_COLUMNS)

    def conclude(self, scope: str | None, affected: str) -> None:
        """Write what follows for the individuals in a scope, and note everyone who gains an edge or a member."""
        layer = self._layer
        self._imply_edges(scope)
        save_links(layer, affected)
        groups = connected(self._equal(scope))
        if groups:
            self.merge(groups, affected)

    def _imply_edges(self, scope: str | None) -> None:
        layer, words, index = self._layer, self._layer.words, self._layer.program.saturation
        if not (index.values.triggers or index.loops.triggers or index.data_minimums.triggers):
            return
        node_of = cache(layer.node_of)
        value_id = cache(lambda value: intern_literal(layer.store, literal_term(value)))
        # An end that is None is the individual itself.
        edges: list[tuple[int, int, int | None, int | None]] = []
        for label, names in layer.labels.present("lower", scope).items():
            for _, role, individual in index.values.within(names):
                ends = (None, node_of(individual))
                edges.append((label, words.roles[role >> 1], ends[role & 1], ends[1 - role % 2]))
            edges += [(label, words.roles[role >> 1], None, None) for _, role in index.loops.within(names)]
            for minimum in index.data_minimums.within(names):
                if value := single_value(minimum):
                    edges.append((label, words.properties[minimum.property], None, value_id(value)))
        if edges:
            table = layer.store.scratch("implied_edge", "(label INTEGER, p INTEGER, s INTEGER, o INTEGER)")
            layer.store.execute(f"CREATE INDEX IF NOT EXISTS scratch.{table}_by_label ON {table} (label)")
            layer.store.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?)", edges)
            layer.store.execute(f"""
                INSERT INTO {NEW_LINKS}
                SELECT DISTINCT e.p, coalesce(e.s, n.id), coalesce(e.o, n.id), n.id
                FROM {layer.labels.rows_in(scope)} CROSS JOIN {table} e ON e.label = n.lower
            """)

    def _equal(self, scope: str | None) -> Iterator[Sequence[int]]:
        layer = self._layer
        yield from self._asserted_equal(scope)
        index = layer.program.saturation
        present = layer.labels.present("lower", scope) if layer.form.nominals else {}
        if same := {label: found for label, names in present.items() if (found := index.nominals.within(names))}:
            holders = f"SELECT n.id, lower FROM {layer.labels.rows_in(scope)} WHERE +lower IN {id_list(same)}"
            for node, label in layer.store.execute(holders).fetchall():
                yield from ((node, layer.node_of(individual)) for _, individual in same[label])
        for role, maximums in layer.program.maximums_on.items():
            functional = [maximum for maximum in maximums if maximum.number == 1]
            if functional and not roles_below(layer.form, [role]).isdisjoint(layer.roles_in_use):
                yield from self._only_neighbours(role, functional, scope)
        # Made anew, since its SQL names the tables of edges, and a merge can add one.
        yield from Keys(layer).equal_pairs(scope)

    def _asserted_equal(self, scope: str | None) -> Iterable[Sequence[int]]:
        layer = self._layer
        select = f"SELECT {rep('t.s')}, {rep('t.o')} FROM triple t WHERE t.p = {layer.words.same_as} AND +t.o > 0"
        if scope is None:
            return layer.store.execute(select)
        # A new statement between members of two sets is noticed from their representatives.
        members = f"(SELECT id FROM {scope} UNION ALL SELECT id FROM same WHERE rep IN {scope})"
        return layer.store.execute(f"{select} AND t.s IN {members} UNION ALL {select} AND t.o IN {members}")

    def _only_neighbours(self, role: int, maximums: list[Maximum], scope: str | None) -> Iterator[list[int]]:
        layer = self._layer

        def edges(role: int, scope: str | None) -> str:
            below = roles_below(layer.form, [role]).intersection(layer.roles_in_use)
            return layer.edges.pairs(layer.edges.of_roles(below), scope)

        maximums = [one for one in maximums if layer.labels.sets.having(one.trigger)]
        if scope and any(one.filler != TOP for one in maximums):
            wider = layer.store.scratch("counting")
            layer.store.include(wider, f"SELECT id FROM {scope} UNION ALL SELECT y FROM ({edges(role ^ 1, scope)})")
            scope = wider
        for trigger, _, _, filler in maximums:
            for (neighbours,) in layer.store.execute(f"""
                SELECT group_concat(DISTINCT y)
                FROM ({edges(role, scope)}) CROSS JOIN node a ON a.id = x CROSS JOIN node b ON b.id = y
                WHERE {layer.labels.has("a.lower", trigger)} AND {layer.labels.has("b.lower", filler)}
                GROUP BY x HAVING min(y) != max(y)
            """):
                yield [int(node) for node in neighbours.split(",")]

    def merge(self, groups: list[list[int]], affected: str) -> None:
        layer = self._layer

        def weight(node: int) -> tuple[bool, bool, int, int]:
            # Keys need a named representative; keeping the larger set in place keeps merging cheap.
            members = layer.store.scalar("SELECT count(*) FROM (SELECT 1 FROM same WHERE rep = ? LIMIT 1000)", node)
            return self._keys.is_named(node), node not in layer.words.internal, members, -node

        moves = []
        for group in groups:
            winner = max(group, key=weight)
            moves += [(node, winner) for node in group if node != winner]
        self._propagation.give([(winner, layer.labels.bounds(node)[0]) for node, winner in moves])
        moved = layer.store.scratch("moved")
        layer.store.add_ids(moved, (node for node, _ in moves))
        layer.store.add_ids(affected, (winner for _, winner in moves))
        layer.components.dissolve(moved)
        layer.store.executemany("UPDATE same SET rep = ?2 WHERE rep = ?1", moves)
        layer.store.executemany("INSERT INTO same VALUES (?, ?)", moves)
        layer.edges.has_equalities = True
        layer.store.execute(f"DELETE FROM node WHERE id IN {moved}")
        copy_edges(layer, moved)
        for column in "so":
            old = f"FROM link WHERE p IN {id_list(layer.words.edge_predicates)} AND {column} IN {moved}"
            layer.store.include(NEW_LINKS, f"SELECT p, {rep('s')}, {rep('o')}, {rep('owner')} {old}")
            layer.store.execute(f"DELETE {old}")
        save_links(layer, affected)


def copy_edges(layer: Layer, members: str) -> None:
    """Queue the asserted edges of these individuals again, between the representatives of their ends."""
    layer.store.execute(f"CREATE TABLE IF NOT EXISTS scratch.{NEW_LINKS} {_LINK_COLUMNS}")
    for column in "so":
        layer.store.execute(f"""
            INSERT INTO {NEW_LINKS}
            SELECT p, {rep("s")}, {rep("o")}, 0
            FROM triple
            WHERE p IN {id_list(layer.words.edge_predicates)} AND {column} IN {members}
              AND (+s IN (SELECT id FROM same) OR +o IN (SELECT id FROM same))
        """)


def save_links(layer: Layer, affected: str) -> None:
    if not layer.store.has_rows(NEW_LINKS):
        return
    layer.store.execute(f"""
        DELETE FROM {NEW_LINKS} AS n
        WHERE EXISTS (SELECT 1 FROM link l WHERE (l.p, l.s, l.o, l.owner) = (n.p, n.s, n.o, n.owner))
    """)
    if layer.store.include("link", f"SELECT * FROM {NEW_LINKS}"):
        layer.edges.tables = ["triple", "link"]
        layer.store.include(affected, f"SELECT s FROM {NEW_LINKS} UNION ALL SELECT o FROM {NEW_LINKS} WHERE o > 0")
    layer.store.execute(f"DELETE FROM {NEW_LINKS}")
