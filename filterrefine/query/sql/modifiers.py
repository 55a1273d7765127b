"""Grouping, ordering, DISTINCT and slices. Each works on a chain of its own, and SQLite spills to disk for them."""

from __future__ import annotations

from functools import partial

from filterrefine.filter.chain import BARRIER, Source
from filterrefine.filter.columns import UNBOUND, Column, Form
from filterrefine.query.algebra import Aggregate, Aggregation, Select
from filterrefine.query.sql.builder import Builder, Scope
from filterrefine.query.sql.json_rows import json_row
from filterrefine.query.triples import is_visible


def grouped(builder: Builder, node: Aggregation, scope: Scope) -> Scope:
    builder.refine()
    is_withheld = bool(node.aggregates) and _must_withhold(builder, "an aggregate")
    keys = _renamed(builder, {key: scope.get(key, UNBOUND) for key in node.keys})
    values = {variable: _aggregate(builder, aggregate, scope) for variable, aggregate in node.aggregates.items()}
    result = {variable: column._replace(sql=builder.name()) for variable, column in values.items()}
    names = [column.sql for column in keys.values()]
    selected = names + [f"{values[variable].sql} {column.sql}" for variable, column in result.items()]
    select = f"SELECT {', '.join(selected or ['count(*)'])} FROM {builder.chain.last}"
    select += f" GROUP BY {', '.join(names)}" * bool(names)
    builder.chain.select([column.sql for column in (keys | result).values()], select + BARRIER)
    if not keys:
        # The one group has a row even if it is empty.
        builder.is_empty, builder.rows = False, 1
    if is_withheld:
        builder.where("0")
    return keys | result


def modified(builder: Builder, node: Select, scope: Scope) -> Scope:
    """The columns of a SELECT. Without modifiers, candidates stay in the chain."""
    columns = {variable: scope.get(variable, UNBOUND) for variable in node.columns}
    if not (node.order or node.is_distinct or node.is_sliced):
        return columns
    builder.refine()
    if node.order and node.is_sliced:
        _must_withhold(builder, "ORDER BY with LIMIT or OFFSET")
    chain, columns = builder.chain, _renamed(builder, columns)
    names = [column.sql for column in columns.values()] or chain.columns[:1]
    limit = f" LIMIT {-1 if node.limit is None else node.limit} OFFSET {node.offset}"
    keys = [(scope.get(key.variable, UNBOUND), key.is_descending) for key in node.order]
    order = [
        _sort_key(builder, key) + " DESC" * descends for key, descends in keys if key != UNBOUND and not key.constant
    ]
    # Where the keys are among the columns, duplicates can go first, and the sort need keep only the first rows.
    is_distinct_first = node.is_distinct and {key.variable for key in node.order} <= columns.keys()
    if is_distinct_first:
        chain.distinct([*(c.sql for c in columns.values()), *(key.sql for key, _ in keys)])
        names = names if columns else chain.columns
    is_distinct_last = node.is_distinct and not is_distinct_first
    if order:
        select = f"SELECT {', '.join(names)} FROM {chain.last} ORDER BY {', '.join(order)}"
        chain.select(names, select + (BARRIER if is_distinct_last else limit))
    if is_distinct_last:
        chain.distinct(column.sql for column in columns.values())
    if node.is_sliced and (is_distinct_last or not order):
        chain.select(chain.columns, f"SELECT * FROM {chain.last}{limit}")
    builder.rows = builder.rows if node.limit is None else min(builder.rows, node.limit)
    return columns


def _must_withhold(builder: Builder, operator: str) -> bool:
    """Drop all rows if some may be missing, for an operator that can say nothing true until it has seen them all."""
    if builder.shortfall.gaps:
        builder.shortfall.gaps = builder.shortfall.gaps.withholding(operator)
        builder.where("0")
    return bool(builder.shortfall.gaps)


def _renamed(builder: Builder, scope: Scope) -> Scope:
    """Constants get columns too. GROUP BY would take a number for the place of a column."""
    renamed = {variable: Column(builder.name(), column.form, column.is_nullable) for variable, column in scope.items()}
    builder.chain.join(Source(columns={renamed[variable].sql: column.sql for variable, column in scope.items()}))
    return renamed


def _sort_key(builder: Builder, column: Column) -> str:
    if column.form is Form.INTEGER:
        return column.sql
    computed = builder.workspace.registered.apply("order_key", column.text)
    return f"coalesce((SELECT key FROM magnitude WHERE id = {column.sql}), {computed})" if column.is_key else computed


def _aggregate(builder: Builder, aggregate: Aggregate, scope: Scope) -> Column:
    name, distinct = aggregate.name, "DISTINCT " * aggregate.is_distinct
    if aggregate.argument is None:
        row = json_row([column.sql for variable, column in scope.items() if is_visible(variable)])
        return Column(f"count(DISTINCT {row})" if distinct else "count(*)", Form.INTEGER)
    column = scope.get(aggregate.argument, UNBOUND)
    if name == "COUNT":
        return Column(f"count({distinct}{column.sql})", Form.INTEGER)
    if name == "SAMPLE" or (name in ("MIN", "MAX") and column.form is Form.INTEGER):
        return Column(f"{'max' if name == 'MAX' else 'min'}({column.sql})", column.form, True)
    if name == "SUM" and column.form is Form.INTEGER:
        return Column(f"coalesce(sum({distinct}{column.sql}), 0)", Form.INTEGER)
    if name in ("MIN", "MAX"):
        # No key has the character 1, so the least key and term together have the least key.
        is_stored = column.form is Form.STORED
        extreme = (
            f"{name.lower()}({_sort_key(builder, column)} || char(1) || {column.sql if is_stored else column.text})"
        )
        term = f"substr({extreme}, instr({extreme}, char(1)) + 1)"
        return Column(f"CAST({term} AS INTEGER)", Form.STORED, True) if is_stored else Column(term, Form.TEXT, True)
    if name != "GROUP_CONCAT":
        return Column(_total(builder, aggregate, column), Form.TEXT, True)
    from filterrefine.functions.aggregates import concatenation

    function, terms = partial(concatenation, aggregate.separator), f"json_group_array({distinct}{column.text})"
    return Column(
        builder.workspace.call(function, [terms], f"GROUP_CONCAT by {aggregate.separator!r}"), Form.TEXT, True
    )


def _total(builder: Builder, aggregate: Aggregate, column: Column) -> str:
    """SQLite adds the numbers whose magnitudes it has, and Python the others."""
    from filterrefine.functions.aggregates import LOW_BITS, total
    from filterrefine.functions.numbers import DOUBLE

    distinct = "DISTINCT " * aggregate.is_distinct
    parts = [
        f"count({distinct}{column.sql})",
        builder.workspace.registered.apply("sum_of_terms", distinct + column.text),
    ]
    if column.is_key and not distinct:
        scale, value, millionths = names = [builder.name() for _ in range(3)]
        conditions = [f"m.id = {column.sql}", f"(m.millionths IS NOT NULL OR m.scale = {DOUBLE})"]
        columns = dict(zip(names, ("m.scale", "m.value", "m.millionths"), strict=True))
        builder.chain.join(Source("magnitude m", conditions, columns), is_outer=True)
        parts[1] += f" FILTER (WHERE {scale} IS NULL)"
        parts += [f"sum({millionths} >> {LOW_BITS})", f"sum({millionths} & {2**LOW_BITS - 1})", f"max({scale})"]
        parts.append(f"total({value}) FILTER (WHERE {scale} = {DOUBLE})")
    return builder.workspace.call(partial(total, aggregate.name == "AVG"), parts, aggregate.name)
