"""The join within one basic graph pattern."""

from __future__ import annotations

from collections.abc import Sequence

from filterrefine.filter.atoms import Variable
from filterrefine.filter.columns import Column, Form
from filterrefine.filter.goals import Goal, PostponedGoal
from filterrefine.filter.planner import Plan, take_next
from filterrefine.filter.types import TypeGoal
from filterrefine.query.algebra import Values
from filterrefine.query.patterns.operands import Conjunction
from filterrefine.query.run import Gaps
from filterrefine.query.sql.builder import Builder, Scope
from filterrefine.query.sql.estimates import Weighed
from filterrefine.query.sql.protocol import Compiles, Filter, take


def conjunction(
    compiler: Compiles, builder: Builder, node: Conjunction, given: Scope, filters: Sequence[Filter]
) -> Scope:
    """Join the cheapest operand next, and test each filter as soon as it can be."""
    # The two bounds are separate statements, in which fresh values would differ.
    must_refine = compiler.has_fresh_values and not all(goal.is_settled for goal in node.goals)
    looks_ahead = any(isinstance(goal, PostponedGoal) and builder.rows <= goal.most_rows for goal in node.goals)
    # Rows that are read twice wait in a table, since a slice or a fresh value could give others the second time.
    if (must_refine or looks_ahead) and len(builder.chain):
        builder.stage()
    join, pending = _Join(compiler, builder, given, looks_ahead), list(filters)
    left: list[Goal | Weighed] = [*node.goals, *(Weighed(operand, compiler.estimates) for operand in node.operands)]
    while left and not builder.is_empty:
        builder.workspace.run.cutoff.check()
        operand = take_next(left, join.plan, builder.rows, join.resolved, join.constants)
        if isinstance(operand, Goal):
            join.add_goal(operand)
        else:
            join.add_operand(operand, take(pending, operand.variables))
        for one in take(pending, join.plan.bound):
            compiler.filter(builder, join.scope(one.needs), [one.expression])
        if node.wanted is not None and any(not _is_filter(other, join.plan.bound) for other in left):
            needed = node.wanted.union(given, *(one.needs for one in pending), *(other.variables for other in left))
            join.forget(join.plan.bound - needed)
    if builder.is_empty:
        return {variable: given.get(variable, Column("NULL")) for variable in node.variables}
    scope = join.scope(node.variables)
    if must_refine:
        builder.refine()
    return scope


def _is_filter(operand: Goal | Weighed, bound: set[Variable]) -> bool:
    return bound.issuperset(operand.variables)


class _Join:
    """A plan, with the forms of its columns. With `looks_ahead`, a postponed goal may read the rows so far."""

    def __init__(self, compiler: Compiles, builder: Builder, given: Scope, looks_ahead: bool) -> None:
        self._looks_ahead = looks_ahead
        self._compiler, self._builder, self._columns = compiler, builder, dict(given)
        self._carried = list(builder.chain.columns)
        self.plan = Plan(builder.workspace.run.engine.layers.base, builder.chain)
        for variable, column in given.items():
            self.plan.bind(variable, column.sql, by_value=column.by_value)

    @property
    def constants(self) -> list[Variable]:
        return [variable for variable, column in self._columns.items() if column.constant]

    def scope(self, variables: Sequence[Variable] | frozenset[Variable]) -> Scope:
        return {variable: self._column(variable) for variable in variables}

    def _column(self, variable: Variable) -> Column:
        sql = self.plan.term(variable)
        return self._columns.get(variable, Column(sql))._replace(sql=sql)

    def resolved(self, goal: PostponedGoal) -> Goal:
        nodes = self.plan.values(goal.subject, goal.few) if self._looks_ahead else None
        resolved = goal.resolve(nodes, context := self._builder.workspace.run.context.apart())
        self._builder.doubt(Gaps(context.reasons, context.undecided))
        return resolved

    def add_goal(self, goal: Goal) -> None:
        self._builder.rows *= goal.growth(bound := self.plan.bound)
        self.plan.add(goal)
        if isinstance(goal, TypeGoal) and isinstance(class_ := goal.slots[1], Variable) and class_ not in bound:
            self._columns[class_] = Column("", Form.KEY)

    def add_operand(self, operand: Weighed, filters: Sequence[Filter]) -> None:
        shared = self.scope([variable for variable in operand.variables if variable in self.plan.bound])
        given = {v: column._replace(by_value=self.plan.matches_by_value(v)) for v, column in shared.items()}
        found = self._compiler.compile(self._builder, operand.node, given, filters)
        found = {variable: found[variable] for variable in operand.variables if variable in found}
        for variable, column in self._builder.merge(shared, found).items():
            if variable not in shared:
                self._columns[variable] = column = self._builder.keyed(column)
                self.plan.bind(variable, column.sql, by_value=not isinstance(operand.node, Values))

    def forget(self, variables: set[Variable]) -> None:
        if variables:
            self.plan.forget(variables, self._carried)
