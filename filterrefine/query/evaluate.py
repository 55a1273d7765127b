"""Answering SPARQL queries."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from filterrefine.context import CallContext
from filterrefine.errors import InputError, StoreError
from filterrefine.filter.atoms import Variable
from filterrefine.limits import MAX_QUERY_CHARACTERS
from filterrefine.query import algebra as a
from filterrefine.query.forms import Evaluation
from filterrefine.query.narrowing import narrow
from filterrefine.query.parsing.queries import parse_query
from filterrefine.query.patterns.graphs import warn_of_graphs
from filterrefine.query.patterns.unknown import warn_of_unknown_functions, warn_of_unknown_names
from filterrefine.query.run import Run
from filterrefine.query.sql.selects import Batches
from filterrefine.results import Answer, Rows, Triples
from filterrefine.store.names import obo_prefixes
from filterrefine.terms import SESAME, STANDARD_PREFIXES

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine

_PREFIX = re.compile(r"\b([A-Za-z]\w*+):(?=\w)", re.ASCII)


def run_sparql(
    engine: Engine,
    text: str,
    context: CallContext,
    *,
    prefixes: Mapping[str, str] | None = None,
    bindings: Mapping[str, str] | None = None,
    base: str | None = None,
    default_graphs: Sequence[str] = (),
    named_graphs: Sequence[str] = (),
) -> Rows | Answer | Triples:
    """Check the query and the knowledge base at once; the answers are computed as they are read.

    The prefixes of the loaded files, their OBO ID spaces and `prefixes` need no declaration. `bindings` gives
    variables fixed terms. If any graphs are named here, they replace the query's FROM and FROM NAMED.
    """
    if len(text) > MAX_QUERY_CHARACTERS:
        raise InputError(f"the query is longer than the limit of {MAX_QUERY_CHARACTERS:,} characters")
    text = text.removeprefix("\ufeff")
    with engine.store.snapshot():
        known = {**engine.store.prefixes, **STANDARD_PREFIXES, **(prefixes or {})}
        known |= obo_prefixes(engine.store, set(_PREFIX.findall(text)) - known.keys())
        with context.stage("parse"):
            query = parse_query(text, {"sesame": SESAME, **known}, base or "")
        if default_graphs or named_graphs:
            query = query._replace(dataset=a.Dataset(default_graphs, named_graphs))
        run, fixed = Run(engine, context), {Variable(name): term for name, term in (bindings or {}).items()}
        run.require_consistency()
        _warn(run, query)
        narrow(query, fixed)
        evaluation = Evaluation(run, query, fixed)
        produce = {"CONSTRUCT": evaluation.constructed, "DESCRIBE": evaluation.described}.get(query.form)
        rows = run.reading(_with_placed_errors((produce or evaluation.rows)(), text, run))
        if query.form == "SELECT":
            return Rows([column.name for column in query.select.columns], rows, context, known)
        return Answer(rows, context) if query.form == "ASK" else Triples(rows, context, known)


def _with_placed_errors(rows: Batches, text: str, run: Run) -> Batches:
    try:
        yield from rows
    except (InputError, StoreError, sqlite3.OperationalError) as error:
        from filterrefine.query.parsing.late_errors import placed

        if mistake := placed(error, text, run.store.connection):
            raise mistake from None
        raise


def _warn(run: Run, query: a.Query) -> None:
    basics = [node for node in a.nodes_in(query.select) if isinstance(node, a.Basic)]
    warn_of_graphs(run, query.dataset, basics)
    warn_of_unknown_names(run, (pattern for basic in basics for pattern in basic.patterns))
    warn_of_unknown_functions(run, a.expressions_in(query.select))
