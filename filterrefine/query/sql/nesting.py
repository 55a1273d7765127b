"""Evaluating a pattern for each row so far: OPTIONAL, EXISTS, and UNION or DISTINCT within a join.

A pattern that is all SQL becomes a correlated subquery, so that rows stream. Otherwise the rows so far are staged, the
pattern is joined to all of them at once, and its solutions find their way back by the number of their row.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from filterrefine.filter.atoms import Variable
from filterrefine.filter.chain import Source
from filterrefine.filter.columns import UNBOUND, Column, in_one_form
from filterrefine.query.sql.builder import Builder, Scope, Shortfall
from filterrefine.query.sql.json_rows import json_cell, json_row

# Extends a builder by a pattern, and gives the columns of its variables.
Build = Callable[[Builder], Scope]


def exists(builder: Builder, build: Build, is_correlated: bool, operator: str) -> str:
    """SQL for whether the pattern has a match. Rows for which that is not known are withheld."""
    if is_correlated:
        build(inner := builder.nested())
        select = inner.chain.sql(f"SELECT 1 FROM {inner.chain.last}")
        if _can_nest(builder, select):
            return "0" if inner.is_empty else f"EXISTS ({select})"
    row, inner = _staged(builder)
    build(inner)
    inner.refine()
    found = builder.workspace.table(1, is_indexed=True)
    builder.workspace.copy(inner.chain, [row], found, distinct=True)
    has_match = f"{row} IN (SELECT k0 FROM {found.name})"
    _withhold(builder, inner.shortfall, f"NOT {has_match}", operator)
    return has_match


def optional(builder: Builder, build: Build, is_correlated: bool) -> Scope:
    """Add the matches of the pattern. A row that has none stays, with NULL in the new columns."""
    if is_correlated and (scope := _lateral(builder, build, is_outer=True)) is not None:
        return scope
    row, inner = _staged(builder)
    scope = build(inner)
    inner.refine()
    table = builder.workspace.table(len(scope) + 1, is_indexed=True)
    builder.workspace.copy(inner.chain, [row, *(column.sql for column in scope.values())], table)
    if inner.shortfall.gaps and inner.shortfall.rows:
        builder.doubt(inner.shortfall.gaps, f"{row} IN (SELECT k0 FROM {inner.shortfall.rows.name})")
    _withhold(builder, inner.shortfall, f"{row} NOT IN (SELECT k0 FROM {table.name})", "OPTIONAL")
    scope = {variable: Column(builder.name(), column.form, True) for variable, column in scope.items()}
    builder.chain.join(table.source([column.sql for column in scope.values()], [f"w.k0 = {row}"]), is_outer=True)
    return scope


def union(builder: Builder, builds: Sequence[Build], given: Scope, is_correlated: bool) -> Scope:
    """Add the matches of each pattern. A column that is `given` and that all of them use stays as it is."""
    if len(builder.chain) and is_correlated:
        nested = _keeping(given, builder, lambda inner: union(inner, builds, given, True))
        if nested is not None:
            return nested
    forks = [builder.fork() for _ in builds]
    carried = list(builder.chain.columns)
    built = [(fork, build(fork)) for fork, build in zip(forks, builds, strict=True)]
    live = [(fork, scope) for fork, scope in built if not fork.is_empty] or built[:1]
    if len(live) == 1:
        ((fork, scope),) = live
        builder.chain.become(fork.chain)
        builder.rows, builder.is_empty = fork.rows, fork.is_empty
        return scope
    result: Scope = {}
    rows = [list(carried) for _ in live]
    for variable in dict.fromkeys(variable for _, scope in live for variable in scope):
        columns = [scope.get(variable, UNBOUND) for _, scope in live]
        if all(column == given.get(variable) for column in columns):
            result[variable] = columns[0]
            continue
        values, form = in_one_form(columns)
        result[variable] = Column(name := builder.name(), form, any(column.is_nullable for column in columns))
        carried.append(name)
        for row, value in zip(rows, values, strict=True):
            row.append(value)
    builder.chain.unite([fork.chain for fork, _ in live], carried, rows)
    builder.rows = sum(fork.rows for fork, _ in live)
    return result


def distinct(builder: Builder, build: Build, variables: Sequence[Variable], given: Scope, is_correlated: bool) -> Scope:
    """Add the different values that the matches of the pattern have for these variables."""
    if len(builder.chain) and is_correlated:
        nested = _keeping(given, builder, lambda inner: distinct(inner, build, variables, given, True))
        if nested is not None:
            return nested
    if len(builder.chain):
        builder.stage()
    carried, found = list(builder.chain.columns), build(builder)
    builder.refine()
    scope = {variable: found[variable] for variable in variables if variable in found}
    builder.chain.distinct([*carried, *(column.sql for column in scope.values())])
    return scope


def independent(builder: Builder, build: Build, given: Scope, fixed: Scope) -> Scope:
    """Join a pattern that is evaluated once, without the rows so far. Unless it is first, it waits in a table."""
    scope = build(inner := Builder(builder.workspace, fixed))
    if not (len(builder.chain) or builder.is_correlated):
        builder.doubt(inner.shortfall.gaps)
        builder.chain.become(inner.chain)
        builder.rows, builder.is_empty = inner.rows, inner.is_empty
        return scope
    inner.refine()
    builder.doubt(inner.shortfall.gaps)
    free = {variable: column for variable, column in scope.items() if variable not in given}
    table = builder.workspace.table(len(given) + len(free), is_indexed=bool(given))
    count = builder.workspace.copy(
        inner.chain, [*(scope[v].key for v in given), *(c.sql for c in free.values())], table
    )
    builder.rows *= 1 if given else count
    return builder.join_table(table, free, given)


def _can_nest(builder: Builder, select: str) -> bool:
    """The outermost subquery is tested with all that it holds, since only there can staging take its place."""
    return builder.is_correlated or builder.workspace.script.can_nest(select)


def _staged(builder: Builder) -> tuple[str, Builder]:
    row = builder.stage()
    return row, builder.fork(Shortfall(row, builder.workspace.table(1, is_indexed=True)))


def _withhold(builder: Builder, shortfall: Shortfall, has_no_match: str, operator: str) -> None:
    if shortfall.gaps and shortfall.rows:
        is_open = f"({shortfall.row} IN (SELECT k0 FROM {shortfall.rows.name}) AND {has_no_match})"
        builder.doubt(shortfall.gaps.withholding(operator), is_open)
        builder.where(f"NOT {is_open}")


def _keeping(given: Scope, builder: Builder, build: Build) -> Scope | None:
    """A lateral join that hands out only the columns which are not given."""
    kept: Scope = {}

    def new_columns(inner: Builder) -> Scope:
        scope = build(inner)
        kept.update((variable, column) for variable, column in scope.items() if column == given.get(variable))
        return {variable: column for variable, column in scope.items() if variable not in kept}

    scope = _lateral(builder, new_columns, is_outer=False)
    return None if scope is None else scope | kept


def _lateral(builder: Builder, build: Build, is_outer: bool) -> Scope | None:
    """None if it is too deep. SQLite has no lateral join, but a table function may use the tables before it."""
    scope = build(inner := builder.nested())
    columns = list(scope.values())
    if (source := inner.chain.as_source()) and all("." in source.columns.get(one.sql, "") for one in columns):
        names = [column.sql for column in columns]
    else:
        names = [builder.name() for _ in columns]
        is_array = len(columns) > 1
        value = json_row([column.sql for column in columns]) if is_array else "".join(c.sql for c in columns)
        # Under a name of its own, lest an aggregate of outer columns be taken for one of the outer query.
        rows = f"SELECT {value or 1} y FROM {inner.chain.last}"
        matches = inner.chain.sql(f"SELECT json_group_array(y) FROM ({rows})")
        if not _can_nest(builder, matches):
            return None
        values = (
            [json_cell("e.value", place, len(columns)) for place in range(len(columns))]
            if is_array
            else ["e.value"] * len(columns)
        )
        source = Source(f"json_each(({matches})) e", (), dict(zip(names, values, strict=True)))
    builder.chain.join(source, is_outer=is_outer)
    builder.rows *= max(inner.rows, is_outer)
    return {
        variable: Column(name, column.form, is_outer or column.is_nullable)
        for name, (variable, column) in zip(names, scope.items(), strict=True)
    }
