"""Patterns whose solutions come from Python: VALUES, and what the reasoner computes."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

from filterrefine.filter.columns import UNBOUND, Column, Form
from filterrefine.query.algebra import Node, Values
from filterrefine.query.patterns.operands import Computed
from filterrefine.query.run import Gaps
from filterrefine.query.sql.builder import FEW_ROWS, Builder, Scope


def values(builder: Builder, node: Values, given: Scope) -> Scope:
    workspace = builder.workspace
    if not node.rows:
        builder.where("0")
        return {variable: given.get(variable, Column("NULL")) for variable in node.variables}
    if len(node.rows) == 1:
        terms = zip(node.variables, node.rows[0], strict=True)
        return {variable: UNBOUND if term is None else workspace.constant(term) for variable, term in terms}
    builder.rows *= 1 if given else len(node.rows)
    return join_rows(builder, node, given, node.rows, Gaps())


def join_rows(builder: Builder, node: Node, given: Scope, rows: Iterable[Sequence[str | None]], gaps: Gaps) -> Scope:
    """Each row has a term or None for each of the node's variables. `gaps` counts once all of them are drawn."""
    free = {v: Column("", Form.KEY, v not in node.certain) for v in node.variables if v not in given}
    places = [node.variables.index(variable) for variable in (*given, *free)]
    table = builder.workspace.table(len(places), is_indexed=bool(given))
    builder.workspace.fill(table, ([row[place] for place in places] for row in rows), from_text=True)
    builder.doubt(gaps)
    return builder.join_table(table, free, given)


def computed(builder: Builder, node: Computed, given: Scope) -> Scope:
    """Python is asked only about the values that the rows so far have."""
    workspace, free = builder.workspace, {v: Column("", Form.KEY) for v in node.variables if v not in given}
    table, names = workspace.table(len(node.variables), is_indexed=bool(given)), [v.name for v in (*given, *free)]
    open_keys, gaps, count = workspace.table(len(given), is_indexed=True), Gaps(), 0
    calls = _calls(builder, node, given)
    for hints in calls:
        with workspace.run.collecting() as found:
            rows = (row for _ in workspace.run.timed([hints]) for row in node.solve(hints))
            agreeing = (row for row in rows if all(row[name] == term for name, term in hints.items()))
            count += workspace.fill(table, ([row[name] for name in names] for row in agreeing), from_text=True)
        gaps.add(found)
        if found and len(calls) > 1:
            workspace.fill(open_keys, [[hints[variable.name] for variable in given]], from_text=True)
    is_open = " AND ".join(f"k{place} = {column.sql}" for place, column in enumerate(given.values()))
    builder.doubt(gaps, f"EXISTS (SELECT 1 FROM {open_keys.name} WHERE {is_open})" if len(calls) > 1 else "")
    builder.rows *= count / max(1, len(calls))
    scope = builder.join_table(table, free, given)
    if not count:
        builder.where("0")
    return scope


def _calls(builder: Builder, node: Computed, given: Scope) -> Sequence[dict[str, str]]:
    """The hints for each call."""
    constants = {variable.name: column.constant for variable, column in given.items() if column.constant}
    if len(builder.chain) and (len(constants) < len(given) or builder.rows <= FEW_ROWS):
        builder.stage()
    if builder.is_empty or len(constants) == len(given):
        return [] if builder.is_empty else [constants]
    calls = list(itertools.islice(filter(node.admits, _distinct_terms(builder, given)), int(node.most_calls) + 1))
    return [constants] if len(calls) > node.most_calls else calls


def _distinct_terms(builder: Builder, given: Scope) -> Iterator[dict[str, str]]:
    chain, names = builder.chain, [variable.name for variable in given]
    keys = ", ".join(f"{column.sql} a{place}" for place, column in enumerate(given.values()))
    texts = ", ".join(column._replace(sql=f"a{place}").text for place, column in enumerate(given.values()))
    rows = f"SELECT DISTINCT {keys} FROM {chain.last}"
    return (dict(zip(names, row, strict=True)) for row in chain.script.run(chain.sql(f"SELECT {texts} FROM ({rows})")))
