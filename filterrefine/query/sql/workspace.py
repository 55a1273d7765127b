"""The constants, working tables and registered functions of one query."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from filterrefine.errors import InputError
from filterrefine.filter.chain import Chain, Source
from filterrefine.filter.columns import Column, Form, key_of
from filterrefine.filter.script import Script
from filterrefine.query.run import Run
from filterrefine.query.sql.json_rows import MOST_ARGUMENTS, cells_of, json_row

if TYPE_CHECKING:
    from filterrefine.functions.library import Library
    from filterrefine.query.sql.registered import Registered

_BATCH = 2_000
# SQLite would take this text for a number, and so for the id of another term.
_NUMERAL = re.compile(r"\s*[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?\s*")


class RowTable(NamedTuple):
    """A working table. Its column `n` numbers the rows, and the others are k0, k1 and so on."""

    name: str
    width: int

    @property
    def insert(self) -> str:
        return f"INSERT INTO {self.name} ({', '.join(f'k{place}' for place in range(self.width)) or 'n'})"

    def source(self, names: Sequence[str], conditions: Sequence[str] = ()) -> Source:
        """`names` are for its last columns. The conditions can be on any, as `w.k0`."""
        columns = {name: f"w.k{place}" for place, name in enumerate(names, self.width - len(names))}
        return Source(f"{self.name} w", list(conditions), columns)


class Workspace:
    """Close it when its rows have been read."""

    def __init__(self, run: Run, base: str = "") -> None:
        self.run, self.script, self._base = run, Script(run.store, run.context), base
        self.has_counted = False  # whether the statistics have the rows of a refinement
        self._tables: list[object] = []
        self._constants: dict[str, Column] = {}

    def constant(self, term: str) -> Column:
        if term not in self._constants:
            if (found := self.run.store.term_id(_checked(term))) is not None:
                self._constants[term] = Column(str(found), constant=term)
            else:
                self._constants[term] = Column(self.script.parameter(term), Form.KEY, constant=term)
        return self._constants[term]

    def table(self, width: int, *, is_indexed: bool = False) -> RowTable:
        """An index has all the columns, in their order."""
        names = [f"k{place}" for place in range(width)]
        # Only a column of this type can be searched for the store's ids. Text in it stays text.
        columns = ["n INTEGER PRIMARY KEY", *(f"{name} INTEGER" for name in names)]
        columns += [f"UNIQUE ({', '.join(names)}, n)"] * (is_indexed and width > 0)
        table = self.run.engine.layers.table(f"{'indexed' if is_indexed else 'rows'}{width}", f"({', '.join(columns)})")
        self._tables.append(table)
        return RowTable(table.name, width)

    def copy(
        self, chain: Chain, columns: Sequence[str], table: RowTable, condition: str = "", distinct: bool = False
    ) -> int:
        """Add the rows of a chain to a table, and count them."""
        select = f"SELECT {'DISTINCT ' * distinct}{', '.join(columns) or 'NULL'} FROM {chain.last}"
        return self.script.run(f"{table.insert} {chain.sql(select + f' WHERE {condition}' * bool(condition))}").rowcount

    def fill(self, table: RowTable, rows: Iterable[Sequence[Any]], *, from_text: bool) -> int:
        """Add rows, and count them. Texts are stored in the form KEY."""
        places = [f"?{place + 1}" for place in range(table.width)]
        insert = f"{table.insert} VALUES ({', '.join(map(key_of, places) if from_text else places) or 'NULL'})"
        remaining, count = iter(rows), 0
        # Drawing a row may run other statements, which cannot be done while this one runs.
        while batch := list(itertools.islice(remaining, _BATCH)):
            count += len(batch)
            for term in itertools.chain.from_iterable(batch) if from_text else ():
                _checked(term)
            self.run.store.executemany(insert, batch)
        return count

    @cached_property
    def library(self) -> Library:
        from filterrefine.functions.library import Library

        return Library(self._base, self.run.cutoff.remaining)

    @cached_property
    def registered(self) -> Registered:
        from filterrefine.query.sql.registered import Registered

        return Registered(self.script)

    def call(self, function: Callable[..., Any], arguments: Sequence[str], meaning: str) -> str:
        """SQL that calls a Python function."""
        if len(arguments) > MOST_ARGUMENTS:
            return self.call(lambda row: function(*cells_of(row)), [json_row(arguments)], meaning)
        return f"evaluate({', '.join([self.script.parameter(self.registered.add(function), meaning), *arguments])})"

    def close(self) -> None:
        self._tables.clear()
        if "registered" in vars(self):
            self.registered.close()


def _checked(term: str) -> str:
    if term and term[0] <= "9" and term[0] != '"' and _NUMERAL.fullmatch(term):
        raise InputError(f"the IRI <{term}> is relative; write it in full, or give the query a BASE")
    return term
