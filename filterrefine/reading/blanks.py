"""Labels for blank nodes that depend only on what a file says about them.

Triples with blank nodes are held back until the file ends, and then labelled one connected component at a time.
Where the syntax shows that a component is complete, it need not wait.

A component that lies in named graphs gets the labels that its triples would have, with an ending that stands for
their graphs. So graphs share a blank node only where one file says so.
"""

from __future__ import annotations

import sqlite3
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from filterrefine.reading.canonical import canonical, canonical_quads, digest_of
from filterrefine.reading.numbered import Statement
from filterrefine.reading.vocabulary import TYPE
from filterrefine.terms import is_blank, is_literal
from sroiq.concepts import OWL
from sroiq.deadline import NEVER, Deadline

MOST_IN_MEMORY = 100_000
GRAPH_MARK = "g"  # starts the ending of a label, and occurs nowhere else in it
_STEPS = 50_000  # of SQLite between two looks at the clock
_AXIOM = OWL + "Axiom"
_ANNOTATED = (OWL + "annotatedSource", OWL + "annotatedProperty", OWL + "annotatedTarget")


class BlankTriples:
    """The statements of one file that have blank nodes. Beyond `MOST_IN_MEMORY` they wait in a temporary database."""

    def __init__(self) -> None:
        self._held: list[Statement] = []
        self._disk: sqlite3.Connection | None = None
        self._copies: dict[str, int] = {}  # for each digest, the number of its latest copy

    def add(self, statements: Iterable[Statement]) -> None:
        self._held += statements
        if len(self._held) > MOST_IN_MEMORY:
            self._spill()

    def close(self) -> None:
        """Forgets all statements. More may be added afterwards."""
        if self._disk:
            self._disk.close()
        self._held, self._disk, self._copies = [], None, {}

    def labelled(self, deadline: Deadline = NEVER) -> Iterator[Statement]:
        components = self._components_on_disk(deadline) if self._disk else _components(self._held)
        return self._labelled(deadline.paced(components))

    def labelled_at_once(self, statements: Collection[Statement]) -> Iterator[Statement]:
        """For statements that share no blank node with any others."""
        if len(self._copies) > MOST_IN_MEMORY:
            self._spill()
        return self._labelled(_components(statements))

    def _labelled(self, components: Iterable[Iterable[Statement]]) -> Iterator[Statement]:
        for component in components:
            statements = dict.fromkeys(component)
            for statement in _annotated_axioms(statements):
                if any(map(is_blank, statement)):
                    statements[statement] = None
                else:
                    yield statement
            if max(map(len, statements)) == 3:
                labels = self._labels(list(statements))
                for subject, predicate, object_ in statements:
                    yield labels.get(subject, subject), predicate, labels.get(object_, object_)
            else:
                labels = self._labels_in_graphs(list(statements))
                yield from (tuple(map(labels.get, statement, statement)) for statement in statements)

    def _labels(self, triples: list[Statement], ending: str = "") -> dict[str, str]:
        digest, numbers = canonical(triples)
        copy = self._next_copy(digest + ending)
        stem = f"_:b{digest}c{copy}n" if copy else f"_:b{digest}n"
        return {node: f"{stem}{number}{ending}" for node, number in numbers.items()}

    def _labels_in_graphs(self, statements: list[Statement]) -> dict[str, str]:
        graph, *others = {statement[3:] for statement in statements}
        if not (others or is_blank(graph[0])):
            return self._labels([statement[:3] for statement in statements], GRAPH_MARK + digest_of(graph))
        digest, numbers = canonical_quads(statements)
        ending = f"{GRAPH_MARK}{digest}c{self._next_copy(GRAPH_MARK + digest)}"
        labels = {node: f"_:b{number}{ending}" for node, number in numbers.items()}
        # Nodes that the triples alone do not tell apart are numbered as they come, so the graphs decide that order.
        statements.sort(key=lambda statement: tuple(map(labels.get, statement, statement)))
        triples = dict.fromkeys(one[:3] for one in statements if is_blank(one[0]) or is_blank(one[2]))
        for part in _components(triples):
            labels |= self._labels(part, ending)
        return labels

    def _spill(self) -> sqlite3.Connection:
        if not self._disk:
            self._disk = sqlite3.connect("", check_same_thread=False)
            self._disk.executescript("""
                PRAGMA journal_mode = OFF;
                PRAGMA cache_size = -32000;
                CREATE TABLE held (s TEXT, p TEXT, o TEXT, g TEXT);
                CREATE TABLE node (id INTEGER PRIMARY KEY, label TEXT UNIQUE);
                CREATE TABLE seen (digest TEXT PRIMARY KEY, copies INTEGER) WITHOUT ROWID
            """)
            self._disk.executemany("INSERT INTO seen VALUES (?, ?)", self._copies.items())
            self._copies.clear()
        self._disk.executemany("INSERT INTO held VALUES (?, ?, ?, ?)", ((*one, "")[:4] for one in self._held))
        self._held.clear()
        return self._disk

    def _components_on_disk(self, deadline: Deadline) -> Iterable[Iterable[Statement]]:
        disk = self._spill()
        if deadline.remaining() is not None:
            disk.set_progress_handler(deadline.passed, _STEPS)
        disk.execute("""
            INSERT INTO node (label)
            SELECT s FROM held WHERE s GLOB '_*'
            UNION SELECT o FROM held WHERE o GLOB '_*'
            UNION SELECT g FROM held WHERE g GLOB '_*'
        """)
        (count,) = disk.execute("SELECT count(*) FROM node").fetchone()
        pairs = disk.execute("""
            SELECT one.id, other.id
            FROM held CROSS JOIN node one CROSS JOIN node other
            WHERE s GLOB '_*' AND o GLOB '_*' AND one.label = s AND other.label = o
            UNION ALL
            SELECT one.id, other.id
            FROM held CROSS JOIN node one CROSS JOIN node other
            WHERE g GLOB '_*' AND one.label = g AND other.label = iif(s GLOB '_*', s, o)
        """)
        disk.create_function("root", 1, _roots(count + 1, deadline.paced(pairs)).__getitem__, deterministic=True)
        rows = disk.execute("""
            SELECT root(id), s, p, o, g
            FROM held CROSS JOIN node
            WHERE label = CASE WHEN s GLOB '_*' THEN s WHEN o GLOB '_*' THEN o ELSE g END
            ORDER BY 1, held.rowid
        """)
        return ((row[1:] if row[4] else row[1:4] for row in group) for _, group in groupby(rows, itemgetter(0)))

    def _next_copy(self, digest: str) -> int:
        if not self._disk:
            copy = self._copies[digest] = self._copies.get(digest, -1) + 1
            return copy
        upsert = "INSERT INTO seen VALUES (?, 0) ON CONFLICT DO UPDATE SET copies = copies + 1 RETURNING copies"
        return int(self._disk.execute(upsert, (digest,)).fetchall()[0][0])


def _components(statements: Collection[Statement]) -> Iterable[list[Statement]]:
    numbers: dict[str, int] = {}
    homes, pairs = [], []
    for statement in statements:
        home = -1
        for term in statement:
            if term[0] == "_":
                number = numbers.setdefault(term, len(numbers))
                if home < 0:
                    home = number
                else:
                    pairs.append((home, number))
        homes.append(home)
    roots = _roots(len(numbers), pairs)
    components = defaultdict(list)
    for home, statement in zip(homes, statements, strict=True):
        components[roots[home]].append(statement)
    return components.values()


def _roots(count: int, pairs: Iterable[tuple[int, int]]) -> array[int]:
    """For each number, the least one that it is connected to.

    This takes four bytes a node. `sroiq.sets.connected` would hold in memory what was moved to disk to save it.
    """
    parents = array("i", range(count))

    def find(node: int) -> int:
        while parents[node] != node:
            parents[node] = parents[parents[node]]
            node = parents[node]
        return node

    for one, other in pairs:
        one, other = find(one), find(other)
        parents[max(one, other)] = min(one, other)
    for node in range(count):
        parents[node] = parents[parents[node]]
    return parents


def _annotated_axioms(statements: Collection[Statement]) -> list[Statement]:
    """An annotated axiom holds even if a file gives only its reification, as in the OWL API."""
    typings = [one for one in statements if one[2] == _AXIOM and one[1] == TYPE and is_blank(one[0])]
    if not typings:
        return []
    parts = defaultdict(set)
    for one in statements:
        if one[1] in _ANNOTATED:
            parts[one[:2]].add(one[2])
    found = []
    for node, _, _, *graph in typings:
        match [list(parts[node, predicate]) for predicate in _ANNOTATED]:
            case [[source], [verb], [target]] if not (is_literal(source) or is_literal(verb) or is_blank(verb)):
                found.append((source, verb, target, *graph))
    return found
