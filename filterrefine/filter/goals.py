"""The atoms of a query in the store's terms, each able to extend a join by its lower or its upper bound."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Container, Mapping
from typing import NamedTuple, Self

from filterrefine.bounds.layer import Layer
from filterrefine.bounds.paths import Paths, Walks
from filterrefine.context import CallContext
from filterrefine.filter.atoms import Variable
from filterrefine.filter.layers import ROWS_FOR_EACH_OF_FEW, Table
from filterrefine.store.format import QUERY_IDS, UNNAMED_IDS
from filterrefine.store.sql import id_list, lateral, spellings, union
from filterrefine.store.vocabulary import Branch
from sroiq.concepts import Concept

# A variable, or the id of a constant.
Slot = Variable | int
# The SQL expression for each variable that has a value so far.
Bound = Mapping[Variable, str]

# Guesses for the join order, where the store has no count.
FILTER_SHARE, PATH_FANOUT = 0.1, 10


class Join(NamedTuple):
    """One step of a plan: what to join, on which conditions, and the column of each variable that this binds."""

    tables: str
    conditions: list[str]
    binds: dict[Variable, str]


class Goal(ABC):
    """An atom. It is *settled* if both bounds give it the same matches."""

    def __init__(self, slots: tuple[Slot, ...], individuals: tuple[Slot, ...] = ()) -> None:
        """`individuals` are the slots at which equal individuals match alike."""
        self.slots, self.individuals, self.is_settled = slots, individuals, True
        self.variables = [slot for slot in dict.fromkeys(slots) if isinstance(slot, Variable)]

    @abstractmethod
    def growth(self, bound: Collection[Variable]) -> float:
        """A guess at the number of matches for each row that binds these variables."""

    @abstractmethod
    def join(self, bound: Bound, upper: bool) -> Join:
        """Gives each match once."""

    def by_spelling(self) -> Self:
        """The goal that matches a literal in its last slot only as it is spelt."""
        return self


def value(slot: Slot, bound: Bound) -> str | None:
    return bound.get(slot) if isinstance(slot, Variable) else str(slot)


def unify(
    tables: str, conditions: list[str], columns: list[tuple[Slot, str]], bound: Bound, by_value: Container[Slot] = ()
) -> Join:
    """The join in which each slot either must match its column, or gets its value from it."""
    binds: dict[Variable, str] = {}
    for slot, column in columns:
        given = binds[slot] if slot in binds else value(slot, bound)
        if given is not None:
            conditions.append(f"{column} IN {spellings(given)}" if slot in by_value else f"{column} = {given}")
        elif isinstance(slot, Variable):
            binds[slot] = column
    return Join(tables, conditions, binds)


class ClassGoal(Goal):
    """Membership in a name of a layer."""

    def __init__(self, layer: Layer, name: int, concept: Concept, subject: Slot, uses_datalog: bool = True) -> None:
        super().__init__((subject,), individuals=(subject,))
        self.layer, self.name, self.concept, self.subject = layer, name, concept, subject
        # A table of ids that narrows the upper bound or, without `uses_datalog`, replaces it.
        self.narrowed_by: Table | None = None
        # Finds such a table, for when the rest of the query has left candidates. That can take longer than all else.
        self.narrow_later: Callable[[], Table | None] | None = None
        self.proved: Table | None = None  # candidates that need no island
        names_of, counts = layer.labels.sets.names_of, layer.labels.counts
        self.known = [row for row in counts if name in names_of[row[0]]]
        self.undecided = [row for row in counts if name in names_of[row[1]] and name not in names_of[row[0]]]
        self._uses_datalog, self.is_settled = uses_datalog, uses_datalog and not self.undecided
        self._table = layer.labels.table_with(name) if uses_datalog else layer.labels.table
        self._size = sum(count for _, _, count in self.known + self.undecided)
        self._share = self._size / max(1, layer.labels.individuals)

    def growth(self, bound: Collection[Variable]) -> float:
        return self._share if self.subject in bound or not self.variables else self._size

    def join(self, bound: Bound, upper: bool) -> Join:
        subject = value(self.subject, bound)
        lower = "n.lower" if subject is None else "+n.lower"
        known = f"IN {id_list({row[0] for row in self.known})}"
        conditions = [f"{lower} {known}"]
        if upper and not self.is_settled:
            rows = self.known + self.undecided
            conditions = [f"{lower} IN {id_list({row[0] for row in rows})}"]
            conditions.append(f"+n.upper IN {id_list({row[1] for row in rows})}")
            if not self._uses_datalog:
                conditions = []
            if self.narrowed_by:
                conditions.append(f"(+n.lower {known} OR +n.id IN {self.narrowed_by.name})")
        if subject is None:
            assert isinstance(self.subject, Variable)
            conditions += [f"+n.id < {QUERY_IDS}"] * bool(self.layer.query_individuals)
            return Join(f"{self._table} n", conditions, {self.subject: "n.id"})
        return Join(f"{self._table} n", [f"n.id = {subject}", *conditions], {})


class PostponedGoal(Goal):
    """Membership in a class expression that reaches many. Its bounds wait until the join shows whom they are for.

    `resolve` gives the goal to join. It takes the representatives that the subject may stand for, or None for anyone.
    `reaches_more` tells whether the expression reaches more than a number of individuals.
    """

    def __init__(
        self,
        subject: Variable,
        few: int,
        resolve: Callable[[tuple[int, ...] | None, CallContext], ClassGoal],
        reaches_more: Callable[[int], bool],
    ) -> None:
        super().__init__((subject,), individuals=(subject,))
        self.subject, self.few, self.is_settled = subject, few, False
        self.most_rows = few * ROWS_FOR_EACH_OF_FEW  # of a join that is worth waiting for
        self._resolve, self._reaches_more = resolve, reaches_more
        self._resolved: list[ClassGoal] = []

    def resolve(self, among: tuple[int, ...] | None, context: CallContext) -> ClassGoal:
        goal = self._resolve(among, context)
        # Its working tables last only as long as it does.
        self._resolved.append(goal)
        return goal

    def is_due(self, rows: float) -> bool:
        """Whether it had better be resolved than wait for a step that gives this many rows."""
        return rows > self.most_rows or not self._reaches_more(int(rows) // ROWS_FOR_EACH_OF_FEW)

    def growth(self, bound: Collection[Variable]) -> float:
        """It comes after the other filters, and after any goal that starts from few."""
        return 1.0 if self.subject in bound else self.few

    def join(self, bound: Bound, upper: bool) -> Join:
        raise AssertionError("a postponed goal is resolved before it is joined")


class Edges:
    """Which predicates each table of edges has, and how many."""

    def __init__(self, layer: Layer) -> None:
        self.walks = Walks(layer)
        self.usage = {p: counts for p, *counts in layer.store.execute("SELECT * FROM usage")}
        self.individuals = layer.labels.individuals
        self.may_merge, self.has_aliases = layer.store.has_rows("maybe_same"), layer.store.has_rows("alias")

        def present(table: str) -> set[int]:
            predicates = layer.words.edge_predicates if layer.store.has_rows(table) else []
            return {p for p in predicates if layer.store.scalar(f"SELECT 1 FROM {table} WHERE p = ?", p)}

        self.known = {"triple": set(self.usage), "link": present("link")}
        self.possible = self.known | {"maybe_link": present("maybe_link")}


class PathGoal(Goal):
    """A property or owl:sameAs under entailment."""

    def __init__(self, edges: Edges, property_: str, paths: Paths, subject: Slot, object_: Slot) -> None:
        super().__init__((subject, object_), individuals=(subject, object_))
        self.edges, self.property, self.paths, self.subject, self.object = edges, property_, paths, subject, object_
        self._predicates = {step.predicate for step in paths.steps}
        self._by_value = (object_,) if paths.literals and edges.has_aliases else ()
        self.is_settled = not self.edges.may_merge and self._predicates.isdisjoint(self.edges.possible["maybe_link"])

    @property
    def branches(self) -> list[Branch]:
        """Where the store has known edges that the paths can take."""
        return self.paths.branches(self.edges.known)

    def by_spelling(self) -> Self:
        goal = copy.copy(self)
        goal._by_value = ()
        return goal

    def growth(self, bound: Collection[Variable]) -> float:
        subject, target = (slot in bound or isinstance(slot, int) for slot in self.slots)
        if subject and target:
            return FILTER_SHARE
        steps = {(step.predicate, step.backwards) for step in self.paths.steps}
        counts = [(self.edges.usage[p], backwards) for p, backwards in steps if p in self.edges.usage]
        factor = 1 if self.paths.is_one_step() else PATH_FANOUT
        size = sum(triples for (triples, _, _), _ in counts)
        if not self._predicates.isdisjoint(self.edges.known["link"]) or not self.paths.steps:
            size += self.edges.individuals
        if not (subject or target):
            return float(size * factor)
        starts = [ends[backwards != target] for (_, *ends), backwards in counts] or [self.edges.individuals]
        return float(factor * size / max(1, *starts))

    def join(self, bound: Bound, upper: bool) -> Join:
        upper = upper and not self.is_settled
        paths, near, far = self.paths, self.subject, self.object
        # Start from a constant where there is one: its walk is then made once.
        if value(far, bound) is not None and (value(near, bound) is None or isinstance(far, int)):
            paths, near, far = paths.reverse(), far, near
        tables = {
            table: present & self._predicates
            for table, present in (self.edges.possible if upper else self.edges.known).items()
            if present & self._predicates
        }
        merging = upper and self.edges.may_merge
        if paths.is_one_step() and not merging:
            join = self._join_edges(paths.branches(tables), near, far, bound)
        else:
            join = self._join_walks(paths, list(tables), merging, near, far, bound)
        if upper:
            join.conditions.extend(f"+{column} < {UNNAMED_IDS}" for column in join.binds.values())
        return join

    def _join_edges(self, branches: list[Branch], near: Slot, far: Slot, bound: Bound) -> Join:
        origin, target = value(near, bound), value(far, bound)
        has_spellings = bool(self._by_value) and value(self.object, bound) is not None
        # A derived edge has a row for each of its reasons.
        if len(branches) == 1 and branches[0].table == "triple" and not has_spellings:
            (b,) = branches
            conditions = [b.condition(), *self._only_once(b.predicates)]
            return unify("triple t", conditions, [(near, f"t.{b.near}"), (far, f"t.{b.far}")], bound)
        selects = []
        for b in branches:
            ends = [(near, f"t.{b.near}")] * bool(origin) + [(far, f"t.{b.far}")] * bool(target)
            conditions = unify("", [b.condition()], ends, bound, self._by_value).conditions
            selects.append(f"SELECT t.{b.near} x, t.{b.far} y FROM {b.table} t WHERE {' AND '.join(conditions)}")
        edges = union(selects) or "SELECT 0 x, 0 y WHERE 0"
        if origin is None:
            return unify(f"(SELECT DISTINCT x, y FROM ({edges})) e", [], [(near, "e.x"), (far, "e.y")], bound)
        if target is not None:
            return Join("", [f"EXISTS ({edges})"], {})
        return unify(lateral(edges), [], [(far, "e.value")], bound)

    def _only_once(self, predicates: tuple[int, ...]) -> list[str]:
        """An edge that several predicates give counts for the first. The most common is first, and needs no test."""
        if len(predicates) == 1:
            return []
        common = max(predicates, key=lambda p: self.edges.usage[p][0])
        earlier = f"d.p IN {id_list(predicates)} AND (+d.p = {common} OR +d.p < t.p) AND d.s = t.s AND d.o = t.o"
        return [f"(+t.p = {common} OR NOT EXISTS (SELECT 1 FROM triple d WHERE {earlier}))"]

    def _join_walks(self, paths: Paths, tables: list[str], merging: bool, near: Slot, far: Slot, bound: Bound) -> Join:
        origin, target, walks = value(near, bound), value(far, bound), self.edges.walks
        if origin is None:
            pairs = walks.reached(paths, walks.starts(paths, tables, merging), tables, merging, with_origins=True)
            return unify(f"({pairs}) e", [], [(near, "e.x"), (far, "e.y")], bound)
        origins = f"SELECT {origin} x"
        if near in self._by_value:
            origins = f"SELECT id x FROM term WHERE id IN {spellings(origin)}"
        if not paths.steps:
            origins = f"SELECT id x FROM node WHERE id = {origin}"
        reached = walks.reached(paths, origins, tables, merging)
        if target is None:
            return unify(lateral(reached), [], [(far, "e.value")], bound)
        if far in self._by_value:
            return Join("", [f"EXISTS (SELECT 1 FROM ({reached}) WHERE y IN {spellings(target)})"], {})
        return Join("", [f"+{target} IN ({reached})"], {})


class MixedGoal(Goal):
    """A name that is both an object and a data property, with a variable for its object: the union of the two."""

    def __init__(self, sides: list[PathGoal]) -> None:
        super().__init__(sides[0].slots, individuals=sides[0].slots)
        self.sides, self.is_settled = sides, all(side.is_settled for side in sides)

    def by_spelling(self) -> Self:
        return type(self)([side.by_spelling() for side in self.sides])

    def growth(self, bound: Collection[Variable]) -> float:
        return max(side.growth(bound) for side in self.sides)

    def join(self, bound: Bound, upper: bool) -> Join:
        free = [variable for variable in self.variables if variable not in bound]
        columns = dict(zip(free, "yx", strict=False))
        selects = []
        for tables, conditions, binds in (side.join(bound, upper) for side in self.sides):
            select = "SELECT " + (", ".join(f"{binds[variable]} {name}" for variable, name in columns.items()) or "1")
            selects.append(select + f" FROM {tables}" * bool(tables) + f" WHERE {' AND '.join(conditions) or 1}")
        if not free:
            return Join("", [f"EXISTS ({union(selects)})"], {})
        if len(free) == 1:
            return Join(lateral(union(selects)), [], {free[0]: "e.value"})
        return Join(f"({union(selects)} LIMIT -1) e", [], {variable: f"e.{name}" for variable, name in columns.items()})
