"""The rows of a pattern that is being compiled, and what may be missing from them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from filterrefine.engine.executor import Executor
from filterrefine.filter.atoms import Variable
from filterrefine.filter.chain import Chain, Source
from filterrefine.filter.columns import Column, Form, in_one_form
from filterrefine.query.run import Gaps
from filterrefine.query.sql.workspace import RowTable, Workspace

# The column of each variable of a pattern.
Scope = dict[Variable, Column]

# Staging this many rows costs nothing that a reader would notice.
FEW_ROWS = 1_000


class Shortfall:
    """The gaps of a pattern. If it extends outer rows, the column `row` numbers them and `rows` lists the affected."""

    def __init__(self, row: str | None = None, rows: RowTable | None = None) -> None:
        self.gaps, self.row, self.rows = Gaps(), row, rows


class Builder:
    """A chain that is being extended.

    It is *correlated* if it stands in a subquery, which is evaluated for each row of an outer chain. Any other can be
    *staged*: its rows so far are put into a table, and it goes on from there. Only then can Python have a part in them.
    """

    def __init__(
        self, workspace: Workspace, fixed: Scope | None = None, shortfall: Shortfall | None = None, depth: int = 0
    ) -> None:
        self.workspace, self.chain, self.shortfall = workspace, Chain(workspace.script), shortfall or Shortfall()
        self.fixed = fixed or {}  # what EXISTS or the caller substitutes throughout the pattern
        self.depth = depth  # of the subqueries around it
        self.is_empty = False  # known to have no rows
        self.rows = 1.0  # a guess
        self._stage: tuple[Source, str] | None = None

    @property
    def is_correlated(self) -> bool:
        return self.depth > 0

    def name(self) -> str:
        return self.workspace.script.name("c")

    def where(self, condition: str) -> None:
        if condition in ("0", "NULL"):
            self.is_empty = True
        if condition != "1":
            self.chain.where(condition)

    def add(self, sql: str, form: Form, is_nullable: bool) -> Column:
        """A new column for an expression that is cheap, since it is evaluated wherever it is used."""
        self.chain.join(Source(columns={(name := self.name()): sql}))
        return Column(name, form, is_nullable)

    def keyed(self, column: Column) -> Column:
        """In a form that the store's indexes can be searched for."""
        return column if column.is_key else Column(self.chain.compute(column.key), Form.KEY, column.is_nullable)

    def merge(self, scope: Scope, other: Scope) -> Scope:
        """Keep the rows in which the two agree."""
        merged = {**scope, **other}
        for variable in scope.keys() & other.keys():
            pair = sorted([scope[variable], other[variable]], key=lambda one: (one.is_nullable, one.constant is None))
            merged[variable] = pair[0]
            if pair[0].sql == pair[1].sql:
                continue
            (first, second), form = in_one_form(pair)
            if pair[0].constant and pair[1].constant:
                self.where("0")
            else:
                self.where(f"({first} = {second}) IS NOT 0" if pair[1].is_nullable else f"{first} = {second}")
            if pair[0].is_nullable:
                merged[variable] = self.add(f"coalesce({first}, {second})", form, True)
        return merged

    def doubt(self, gaps: Gaps, condition: str = "") -> None:
        """Note that the rows so far, or those that meet a condition, may lack extensions."""
        shortfall = self.shortfall
        if not gaps or self.is_empty:
            return
        # Where no row gets this far, nothing is missing. That need not be looked into for a reason that is known.
        if shortfall.row or condition or (len(self.chain) and not gaps.reasons.keys() <= shortfall.gaps.reasons.keys()):
            self.stage()
            table = shortfall.rows or self.workspace.table(1)
            if not self.workspace.copy(self.chain, [shortfall.row or "1"], table, condition, distinct=True):
                return
        shortfall.gaps.add(gaps)

    def refine(self) -> None:
        """Leave only rows that are entailed."""
        if self.chain.checks:
            self.stage()

    def stage(self) -> str:
        """Refine the rows and put them into a table. Returns the column that numbers them."""
        assert not self.is_correlated
        if self._stage is None or self.chain.as_source() != self._stage[0]:
            workspace, chain = self.workspace, self.chain
            names = list(chain.columns) if len(chain) else []
            table = workspace.table(len(names))
            self.rows = workspace.copy(chain, names, table)
            if chain.checks:
                stats, workspace.has_counted = workspace.run.context.stats, True
                stats.known += int(self.rows)
                stats.candidates += int(self.rows)
                self.rows += workspace.fill(table, self._accepted(names), from_text=False)
            source, row = table.source(names), self.name()
            self._stage, self.is_empty = (source._replace(columns={**source.columns, row: "w.n"}), row), not self.rows
            chain.restart(self._stage[0])
        return self._stage[1]

    def _accepted(self, names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        run, shortfall = self.workspace.run, self.shortfall
        executor = Executor(
            run.engine.layers, self.chain, [*map(Column, names)], context := run.context.apart(), distinct=False
        )
        yield from executor.accepted(as_text=False)
        if not executor.undecided:
            return
        context.cut_short()
        slots = dict.fromkeys(slot for check in self.chain.checks for slot in check.slots if slot in names)
        facts = {tuple(row[names.index(slot)] for slot in slots) for row in executor.undecided}
        shortfall.gaps.add(Gaps(context.reasons, sorted(tuple(self._texts(fact)) for fact in facts)))
        if shortfall.row and shortfall.rows:
            numbers = {(row[names.index(shortfall.row)],) for row in executor.undecided}
            self.workspace.fill(shortfall.rows, numbers, from_text=False)

    def _texts(self, keys: Iterable[int | str]) -> Iterator[str]:
        return (key if isinstance(key, str) else self.workspace.run.store.term(key) for key in keys if key)

    def fork(self, shortfall: Shortfall | None = None) -> Builder:
        """Another builder that starts from the same rows."""
        fork = Builder(self.workspace, self.fixed, shortfall or self.shortfall, self.depth)
        if len(self.chain):
            self.stage()
            assert self._stage
            fork.chain.restart(self._stage[0])
            fork._stage = self._stage
        fork.rows, fork.is_empty = self.rows, self.is_empty
        return fork

    def nested(self) -> Builder:
        """A correlated builder, which can use the columns of this one."""
        return Builder(self.workspace, self.fixed, self.shortfall, self.depth + 1)

    def join_table(self, table: RowTable, columns: Scope, keys: Scope) -> Scope:
        """The first columns of the table must match the keys. The others have the forms of `columns`."""
        scope = {variable: Column(self.name(), column.form, column.is_nullable) for variable, column in columns.items()}
        conditions = [f"w.k{place} = {column.sql}" for place, column in enumerate(keys.values())]
        self.chain.join(table.source([column.sql for column in scope.values()], conditions))
        return keys | scope
