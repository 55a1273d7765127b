from __future__ import annotations

import logging
import os
import sys
import warnings
from typing import Any

import click

from filterrefine.cli import common
from filterrefine.errors import InputError
from filterrefine.limits import MAX_QUERY_CHARACTERS
from filterrefine.reading.text import decode_text, read_text
from filterrefine.results.answers import GRAPH_FORMATS, Triples, replay_of
from filterrefine.results.formats import ROW_FORMATS


@click.command("sparql")
@common.source_argument
@click.argument("query")
@click.option(
    "--format",
    "result_format",
    type=click.Choice([*ROW_FORMATS, *GRAPH_FORMATS], case_sensitive=False),
    help="The last four are for CONSTRUCT and DESCRIBE.  [default: table, or turtle for a graph]",
)
@common.label_options
@common.stats_option
@common.sql_option
@common.reasoning_options
def command(
    source: str,
    query: str,
    result_format: str | None,
    language: str | None,
    show_stats: bool,
    show_sql: bool,
    **options: Any,
) -> None:
    """Answer a SPARQL 1.1 query.

    QUERY is a file, - for standard input, or the text itself. The prefixes of the loaded files are declared already.
    """
    if source == query == "-":
        raise click.UsageError("SOURCE and QUERY cannot both come from standard input")
    # rdflib logs a traceback for each literal that Python has no value for.
    logging.getLogger("rdflib").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", module="rdflib")
    text, name = _read(query)
    with common.opened(source, **options) as kb:
        labels = common.labels_of(kb, language)
        try:
            result = kb.sparql(text)
        except InputError as error:
            raise InputError(str(error).replace("query, line", f"{name}, line", 1)) from None
        try:
            result.write(
                sys.stdout, result_format or ("turtle" if isinstance(result, Triples) else "table"), labels=labels
            )
        finally:
            replay_of(result).abandon()
        common.finish(result, show_stats=show_stats, show_sql=show_sql)


def _read(query: str) -> tuple[str, str]:
    """The text, and what to call it in messages."""
    if query == "-":
        content = sys.stdin.buffer.read(4 * MAX_QUERY_CHARACTERS + 8)
        return decode_text(content, "standard input"), "standard input"
    is_text = "{" in query or (len(query.split()) > 1 and not query.lower().endswith((".rq", ".sparql")))
    # Path.exists fails on text that is too long for a file name.
    if os.path.exists(query) or not is_text:  # noqa: PTH110
        return read_text(query), query
    return decode_text(os.fsencode(query), "query"), "query"
