"""Joining the goals of a conjunctive query to a chain, the most selective first."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Protocol, TypeVar

from filterrefine.bounds.layer import Layer
from filterrefine.context import CallContext
from filterrefine.filter.atoms import Variable
from filterrefine.filter.chain import Chain, Check, Source
from filterrefine.filter.goals import Goal, Join, PostponedGoal
from filterrefine.store.sql import id_list, lateral, rep


class Operand(Protocol):
    """Something to join."""

    @property
    def variables(self) -> Sequence[Variable]: ...

    def growth(self, bound: Collection[Variable]) -> float:
        """A guess at the number of matches for each row that binds these variables."""


T = TypeVar("T", bound=Operand)


def cheapest(operands: Iterable[T], bound: Collection[Variable], constants: Collection[Variable] = ()) -> T:
    """The next operand of a join. One that has nothing to do with the rows so far multiplies them, so it waits."""
    varying = set(bound).difference(constants)

    def cost(operand: T) -> tuple[bool, float]:
        growth = operand.growth(bound)
        return bool(varying) and growth > 1 and varying.isdisjoint(operand.variables), growth

    return min(operands, key=cost)


def take_next(
    left: list[T], plan: Plan, rows: float, resolve: Callable[[PostponedGoal], T], constants: Collection[Variable] = ()
) -> T:
    """Remove the cheapest operand. A postponed goal is resolved when it is next, or before the `rows` become many."""
    while True:
        operand = cheapest(left, plan.bound, constants) if len(left) > 1 else left[0]
        due = {
            place: resolve(goal)
            for place, goal in enumerate(left)
            if isinstance(goal, PostponedGoal) and (goal is operand or goal.is_due(rows * operand.growth(plan.bound)))
        }
        if not due:
            left.remove(operand)
            return operand
        left[:] = (due.get(place, other) for place, other in enumerate(left))


class Plan:
    """Knows the column of each variable that has a value so far. No goal gives one match twice.

    Entailed goals speak of the representatives of equal individuals, and all else of individuals as they were written.
    A variable gets a column of the other sort when one is needed.
    """

    def __init__(self, layer: Layer, chain: Chain) -> None:
        self._chain, self._has_equalities = chain, layer.edges.has_equalities
        self._internal = id_list(layer.words.internal)
        self._terms: dict[Variable, str] = {}
        self._representatives = {} if self._has_equalities else self._terms
        # Literals match by value within a pattern, but a value from outside it must first be found as it is spelt.
        self._spelt: set[Variable] = set()

    @property
    def bound(self) -> set[Variable]:
        return {*self._terms, *self._representatives}

    def bind(self, variable: Variable, sql: str, *, by_value: bool) -> None:
        """Take a value that no goal of this plan gave."""
        self._terms[variable] = sql
        (self._spelt.discard if by_value else self._spelt.add)(variable)

    def matches_by_value(self, variable: Variable) -> bool:
        return variable not in self._spelt

    def add(self, goal: Goal) -> None:
        entailed = self._has_equalities and goal.individuals
        bound = {
            variable: self._representative(variable) if entailed and variable in entailed else self.term(variable)
            for variable in goal.variables
            if variable in self._terms or variable in self._representatives
        }
        matching = goal.by_spelling() if goal.slots[-1] in self._spelt else goal
        lower = matching.join(bound, upper=False)
        names = {variable: self._chain.script.name("c") for variable in lower.binds}
        upper = None if goal.is_settled else self._source(goal, matching.join(bound, upper=True), names)
        self._chain.join(self._source(goal, lower, names), upper)
        for variable, name in names.items():
            (self._representatives if variable in goal.individuals else self._terms)[variable] = name
        self._spelt.difference_update(goal.variables)
        if upper:
            columns = bound | names
            slots = (columns[slot] if isinstance(slot, Variable) else str(slot) for slot in goal.slots)
            self._chain.checks.append(Check(goal, tuple(slots)))

    def term(self, variable: Variable) -> str:
        """The variable's column. If it had only a representative, there is now a row for each of its names."""
        if variable not in self._terms:
            column, name = self._representatives[variable], self._chain.script.name("c")
            members = lateral(f"SELECT {column} y UNION ALL SELECT id FROM same WHERE rep = {column}")
            self._chain.join(Source(members, [f"e.value NOT IN {self._internal}"], {name: "e.value"}))
            self._terms[variable] = name
        return self._terms[variable]

    def values(self, variable: Variable, most: int) -> tuple[int, ...] | None:
        """The representatives that a variable may stand for in the rows so far. None if they are not known, or more."""
        if variable not in self.bound:
            return None
        chain, column = self._chain, self._representative(variable)
        values = f"SELECT DISTINCT {column} value FROM {chain.last} LIMIT {most + 1}"
        select = f"SELECT node.id FROM ({values}) LEFT JOIN node ON node.id = value ORDER BY 1"
        rows = chain.script.run(chain.upper_sql(select) if chain.checks else chain.sql(select)).fetchall()
        return None if len(rows) > most else tuple(node for (node,) in rows if node is not None)

    def forget(self, variables: Collection[Variable], kept: Collection[str] = ()) -> None:
        """Drop variables, and the rows that then repeat. The columns in `kept` stay."""
        dropped = {columns.pop(v, "") for v in variables for columns in (self._terms, self._representatives)}
        dropped.difference_update(kept, self._terms.values(), self._representatives.values())
        self._chain.distinct(column for column in self._chain.columns if column not in dropped)

    def _representative(self, variable: Variable) -> str:
        if variable not in self._representatives:
            self._representatives[variable] = self._chain.compute(rep(self._terms[variable]))
        return self._representatives[variable]

    def _source(self, goal: Goal, join: Join, names: dict[Variable, str]) -> Source:
        conditions = list(join.conditions)
        for variable, column in join.binds.items():
            if variable in goal.individuals:
                conditions.append(f"+{column} NOT IN {self._internal}")
                # The edges of any other name were copied to its representative.
                conditions += [f"+{column} NOT IN (SELECT id FROM same)"] * self._has_equalities
        return Source(join.tables, conditions, {name: join.binds[variable] for variable, name in names.items()})


def join_goals(plan: Plan, goals: Iterable[Goal], wanted: Collection[Variable], context: CallContext) -> None:
    """Each step keeps only the variables that are still needed."""
    left, rows = list(goals), 1.0
    while left:
        goal = take_next(left, plan, rows, lambda one: one.resolve(plan.values(one.subject, one.few), context))
        rows *= goal.growth(plan.bound)
        plan.add(goal)
        if left and (done := plan.bound.difference(wanted, *(other.variables for other in left))):
            plan.forget(done)
