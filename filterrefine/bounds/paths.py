"""The paths of edges that make up a property, as an automaton that SQL can walk."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from filterrefine.bounds.layer import Layer
from filterrefine.store.sql import DIRECTIONS, id_list, union
from filterrefine.store.vocabulary import Branch
from sroiq.clauses import INTERNAL, NormalForm
from sroiq.concepts import Class, Concept, Role, Some
from sroiq.roles import is_simple, properties_below, roles_below

MARKER = Class(INTERNAL + "marker")


class Step(NamedTuple):
    state: int
    backwards: bool
    predicate: int
    next: int


class Paths(NamedTuple):
    """From a subject to its objects, or the other way round."""

    start: frozenset[int]
    steps: tuple[Step, ...]
    ends: frozenset[int]
    literals: bool = False

    def reverse(self) -> Paths:
        steps = tuple(Step(step.next, not step.backwards, step.predicate, step.state) for step in self.steps)
        return Paths(self.ends, steps, self.start, self.literals)

    def is_one_step(self) -> bool:
        return self.start.isdisjoint(self.ends) and all(
            step.state in self.start and step.next in self.ends for step in self.steps
        )

    def branches(self, tables: dict[str, set[int]]) -> list[Branch]:
        """For paths of one step. `tables` gives the predicates that each table has."""
        return [
            Branch(table, near, far, predicates, self.literals)
            for table, present in tables.items()
            for backwards, (near, far) in enumerate(DIRECTIONS)
            if (predicates := tuple({step.predicate for step in self.steps if step.backwards == backwards} & present))
        ]


_FROM, _TO = frozenset([0]), frozenset([1])
IDENTITY = Paths(_FROM, (), _FROM)


def plain_paths(predicates: list[int], literals: bool) -> Paths:
    return Paths(_FROM, tuple(Step(0, False, p, 1) for p in predicates), _TO, literals)


def value_paths(layer: Layer, one: int) -> Paths:
    return plain_paths([layer.words.properties[below] for below in sorted(properties_below(layer.form, one))], True)


def marked_form(layer: Layer, concept: Concept) -> tuple[NormalForm, int]:
    from sroiq.normal import extend

    return extend(layer.form, concept, first_free=layer.program.size)


def role_paths(layer: Layer, role: int) -> Paths:
    form, ids = layer.form, layer.words.roles

    def steps(state: int, role: int, following: int) -> list[Step]:
        # Roles that only a query mentions have no edges.
        below = [edge for edge in sorted(roles_below(form, [role])) if edge >> 1 < len(ids)]
        return [Step(state, bool(edge & 1), ids[edge >> 1], following) for edge in below]

    if is_simple(form, role):
        return Paths(_FROM, tuple(steps(0, role, 1)), _TO)
    # The clauses that carry a marker from an object to its subjects are the automaton, run backwards.
    marked, goal = marked_form(layer, Some(Role(form.roles[role >> 1], bool(role & 1)), MARKER))
    implied = defaultdict(list)
    for body, head in marked.implications[len(form.implications) :]:
        ((source,), (target,)) = body, head
        implied[source].append(target)

    def closure(state: int) -> list[int]:
        states = [state]
        for known in states:
            states += [other for other in implied[known] if other not in states]
        return states

    backwards = [
        step
        for trigger, edge, filler in marked.universals[len(form.universals) :]
        for following in closure(filler)
        for step in steps(trigger, edge, following)
    ]
    return Paths(frozenset(closure(marked.classes[MARKER.iri])), tuple(backwards), frozenset([goal])).reverse()


class Walks:
    """SQL for where paths lead. The steps of each automaton wait in a temporary table."""

    def __init__(self, layer: Layer, table: str = "step") -> None:
        self._layer, self._table = layer, table
        self._numbers: dict[Paths, int] = {}

    def _number(self, paths: Paths) -> int:
        if not self._numbers:
            self._layer.store.scratch(
                self._table,
                "(paths INT, state INT, back INT, p INT, next INT, PRIMARY KEY (paths, state, back, p, next))"
                " WITHOUT ROWID",
            )
        if paths not in self._numbers:
            number = self._numbers[paths] = len(self._numbers)
            rows = [(number, *step) for step in paths.steps]
            self._layer.store.executemany(f"INSERT OR IGNORE INTO {self._table} VALUES (?, ?, ?, ?, ?)", rows)
        return self._numbers[paths]

    def starts(self, paths: Paths, tables: list[str], through_equalities: bool) -> str:
        """A SELECT of the individuals `x` from which a path may start."""
        if not paths.start.isdisjoint(paths.ends):
            return "SELECT id x FROM node"
        selects = [
            f"SELECT {near} x FROM {table} WHERE p IN {id_list(predicates)} AND +{near} > 0"
            for table in tables
            for back, (near, _) in enumerate(DIRECTIONS)
            if (predicates := {s.predicate for s in paths.steps if s.state in paths.start and s.backwards == back})
        ]
        return union(selects + ["SELECT s x FROM maybe_same"] * through_equalities) or "SELECT 0 x WHERE 0"

    def reached(
        self, paths: Paths, origins: str, tables: list[str], through_equalities: bool, *, with_origins: bool = False
    ) -> str:
        """A SELECT of the ends `y` of the paths from what `origins` selects as `x`, or of the distinct pairs."""
        number, sign, x = self._number(paths), "<" if paths.literals else ">", "x, " * with_origins
        states = ", ".join(f"({state})" for state in sorted(paths.start))
        further = [
            f"""SELECT {x}t.{far}, m.next FROM walk w CROSS JOIN {self._table} m CROSS JOIN {table} t
  WHERE m.paths = {number} AND m.state = w.state AND m.back = {back} AND t.p = m.p AND t.{near} = w.y
    AND +t.o {sign} 0"""
            for table in tables
            for back, (near, far) in enumerate(DIRECTIONS)
            if any(step.backwards == back for step in paths.steps)
        ]
        if through_equalities:
            further.append(f"SELECT {x}t.o, w.state FROM walk w CROSS JOIN maybe_same t WHERE t.s = w.y")
        terms = "\nUNION ".join([f"SELECT {x}x, column1 FROM ({origins}), (VALUES {states})", *further])
        select = f"SELECT {'DISTINCT ' * with_origins}{x}y FROM walk WHERE state IN {id_list(paths.ends)}"
        return f"WITH RECURSIVE walk ({x}y, state) AS ({terms}) {select}"
