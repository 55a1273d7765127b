"""`fr-query partition`."""

from __future__ import annotations

import sys
from typing import Any

import click

from filterrefine.cli.common import finish, loading_options, opened, source_argument, timeout_option
from filterrefine.options import ISLAND_METHODS, Options

report_option = click.option(
    "--format", "report_format", type=click.Choice(["table", "json"]), default="table", help="The form of the report."
)
syntax_option = click.option(
    "--syntax", type=click.Choice(["turtle", "rdfxml", "ntriples"]), default="turtle", help="The syntax of the files."
)


@click.command("partition", short_help="Cut the data into independent pieces.")
@source_argument
@click.option("--islands", type=click.Choice(ISLAND_METHODS), default=Options.islands, help="How the data is cut.")
@click.option("-o", "--output", metavar="FOLDER", help="Write the pieces into this new or empty folder.")
@syntax_option
@click.option(
    "--pack", type=click.IntRange(min=0), default=0, metavar="N", help="Let pieces share a file of up to N assertions."
)
@report_option
@timeout_option
@loading_options
def command(source: str, output: str | None, syntax: str, pack: int, report_format: str, **options: Any) -> None:
    """Cut the data into independent pieces and report their counts and sizes.

    Each file that --output writes holds the terminology too, so any reasoner can take it. An individual is in a
    named class exactly if some file entails that.
    """
    with opened(source, **options) as kb:
        result = kb.partition(output=output, syntax=syntax, pack=pack)
    result.write(sys.stdout, report_format)
    finish(result)
