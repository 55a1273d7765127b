"""`fr-query island`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

from filterrefine.cli.common import finish, loading_options, opened, source_argument, timeout_option, warn_of_extension
from filterrefine.options import ISLAND_METHODS, Options


@click.command("island", short_help="Write or draw the assertions around an individual.")
@source_argument
@click.argument("individual")
@click.option("--islands", type=click.Choice(ISLAND_METHODS), default=Options.islands, help="How islands are cut.")
@click.option("--query", metavar="EXPRESSION", help="Cut for this class expression instead of the named classes.")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["turtle", "ntriples", "rdfxml", "dot", "svg"], case_sensitive=False),
    help="dot and svg draw the island.  [default: by the name of the output, or turtle]",
)
@click.option("--with-terminology", is_flag=True, help="Add the terminology, so that a reasoner can take the file.")
@click.option("-o", "--output", type=click.Path(dir_okay=False), help="Write here instead of to standard output.")
@timeout_option
@loading_options
def command(
    source: str,
    individual: str,
    query: str | None,
    output_format: str | None,
    with_terminology: bool,
    output: str | None,
    **options: Any,
) -> None:
    """Write or draw the assertions that can matter for an individual.

    In a picture, the edges at which the island was split are dashed.
    """
    from filterrefine.store.files import is_sqlite

    if (
        output
        and Path(output).is_file()
        and (is_sqlite(Path(output)) or Path(output).resolve() == Path(source).resolve())
    ):
        raise click.BadParameter(f"{output} is the source or a database, and is not overwritten", param_hint="--output")
    target = sys.stdout.buffer if output is None or output == "-" else output
    with opened(source, **options) as kb:
        island = kb.island(individual, query)
        island.write(target, output_format, terminology=with_terminology)
    warn_of_extension(output, output_format or "turtle")
    finish(island)
