"""What all results share, and the results of ASK, CONSTRUCT and DESCRIBE."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TextIO

from filterrefine.context import CallContext
from filterrefine.errors import FilterRefineError
from filterrefine.options import LabelOf, Stats
from filterrefine.results.formats import NO_PREFIXES, write_boolean, write_rows
from filterrefine.results.replay import Drawn, Replay
from filterrefine.results.table import html_table

if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.term import Identifier

GRAPH_FORMATS = ("turtle", "ntriples", "rdfxml", "jsonld")
NOTEBOOK_ROWS = 100


class Result:
    """Rows that are computed as they are read. Asking how complete they are computes the rest first."""

    def __init__(
        self,
        columns: Sequence[str],
        rows: Iterable[Drawn],
        context: CallContext,
        prefixes: Mapping[str, str] = NO_PREFIXES,
    ) -> None:
        self.columns = tuple(columns)
        self._rows = Replay(rows)
        self._context = context
        self._prefixes = prefixes

    @property
    def complete(self) -> bool:
        """False if answers may be missing. Those that are there are right either way."""
        return not self.reasons

    @property
    def reasons(self) -> list[str]:
        """Why answers may be missing."""
        return list(self._finished().reasons)

    @property
    def undecided(self) -> list[tuple[str, ...]]:
        """The candidates that were neither accepted nor refuted, as text."""
        return list(self._finished().undecided)

    @property
    def stats(self) -> Stats:
        return self._finished().stats

    @property
    def warnings(self) -> list[str]:
        return list(self._finished().warnings)

    def write(self, stream: TextIO, format: str = "table", *, labels: LabelOf | None = None) -> None:
        """Write as table, csv, tsv, json or xml, in bounded memory. A table shows `labels` in place of IRIs."""
        next(iter(self._rows), None)  # a query that fails at once leaves no header behind
        write_rows(self.columns, self._rows, stream, format, self._prefixes, labels)

    def to_pandas(self) -> Any:
        """A DataFrame of Python values: IRIs as text, literals as numbers, dates or text, None where unbound."""
        try:
            import pandas
        except ImportError:
            raise FilterRefineError("to_pandas needs pandas: install filterrefine with its extra 'pandas'") from None
        values = [[None if term is None else _python_value(term) for term in row] for row in self._rows]
        return pandas.DataFrame(values, columns=list(self.columns))

    def _finished(self) -> CallContext:
        self._rows.count()
        return self._context

    def _notes(self) -> list[str]:
        return [
            *(f"May be incomplete: {reason}" for reason in self.reasons),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]

    def _repr_html_(self) -> str:
        count = self._rows.count()
        size = f"The first {NOTEBOOK_ROWS} of " * (count > NOTEBOOK_ROWS) + f"{count:,} row{'s' * (count != 1)}"
        shown = itertools.islice(self._rows, NOTEBOOK_ROWS)
        return html_table(self.columns, shown, [size, *self._notes()], self._prefixes)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {', '.join(self.columns)}>"


class Answer(Result):
    """The result of ASK, to be used as a bool. A false one that is not complete means "not proved"."""

    def __init__(self, solutions: Iterable[object], context: CallContext) -> None:
        super().__init__((), (() for _ in itertools.islice(solutions, 1)), context)

    def __bool__(self) -> bool:
        return self._rows.count() > 0

    @property
    def complete(self) -> bool:
        return bool(self) or super().complete

    def _finished(self) -> CallContext:
        if self:  # a proof stands, whatever else was left open
            self._context.reasons.clear()
            self._context.undecided.clear()
        return self._context

    def write(self, stream: TextIO, format: str = "table", *, labels: LabelOf | None = None) -> None:
        write_boolean(bool(self), stream, format)

    def to_pandas(self) -> Any:
        frame = Result(["answer"], [], self._context).to_pandas()
        return frame.assign(answer=[bool(self)])

    def _repr_html_(self) -> str:
        return html_table(["answer"], [("true" if self else "false",)], self._notes(), NO_PREFIXES)

    def __repr__(self) -> str:
        return f"<Answer {bool(self)}>"


class Triples(Result):
    """The result of CONSTRUCT and DESCRIBE: distinct triples of rdflib terms."""

    def __init__(
        self, triples: Iterable[Drawn], context: CallContext, prefixes: Mapping[str, str] = NO_PREFIXES
    ) -> None:
        super().__init__(("subject", "predicate", "object"), triples, context, prefixes)

    def __iter__(self) -> Iterator[tuple[Identifier, Identifier, Identifier]]:
        from filterrefine.results.nodes import to_node

        return ((to_node(s), to_node(p), to_node(o)) for s, p, o in self._terms())

    def __len__(self) -> int:
        return self._rows.count()

    def to_graph(self) -> Graph:
        from rdflib import Graph

        graph = Graph()
        for prefix, namespace in self._prefixes.items():
            graph.bind(prefix, namespace)
        for triple in self:
            graph.add(triple)
        return graph

    def write(self, stream: TextIO, format: str = "turtle", *, labels: LabelOf | None = None) -> None:
        """Write as turtle, ntriples, rdfxml or jsonld, or as three columns in one of the formats for rows."""
        if format in GRAPH_FORMATS:
            from filterrefine.results.graphs import write_graph

            write_graph(self._terms(), stream, format, self._prefixes)
        else:
            super().write(stream, format, labels=labels)

    def _terms(self) -> Iterator[tuple[str, str, str]]:
        return ((s, p, o) for s, p, o in self._rows if s and p and o)


def replay_of(result: Result) -> Replay:
    """The rows behind a result, for the code that starts, finishes or abandons it. Not part of the public interface."""
    return result._rows


def _python_value(term: str) -> object:
    if not term.startswith('"'):
        return term
    from filterrefine.results.nodes import to_node

    value = to_node(term).toPython()  # type: ignore[attr-defined]
    return str(value) if isinstance(value, str) else value
