"""`fr-query approximate`."""

import sys
from typing import Any

import click

from approx.dllite.search import DEFAULT_BUDGET
from filterrefine.cli.common import (
    finish,
    loading_options,
    opened,
    say,
    source_argument,
    timeout_option,
    warn_of_extension,
)
from filterrefine.writing.documents import FORMATS


@click.command("approximate", short_help="Write a DL-Lite approximation of the terminology.")
@source_argument
@click.option(
    "--format",
    "syntax",
    type=click.Choice(["dl", *FORMATS], case_sensitive=False),
    help="dl is description logic notation, the others are OWL. By default that of the output file's extension, or dl.",
)
@click.option("-o", "--output", metavar="FILE", default="-", help="Write to this file, not to standard output.")
@click.option("--number", type=click.IntRange(min=1), default=1, help="Which of the distinct approximations to write.")
@click.option(
    "--budget",
    type=click.IntRange(min=0),
    default=DEFAULT_BUDGET,
    help="Steps of search before the fallback is taken.",
)
@click.option("--dllite-only", is_flag=True, help="Leave out the axioms that DL-Lite cannot say, such as transitivity.")
@timeout_option
@loading_options
def command(
    source: str, syntax: str | None, output: str, number: int, budget: int, dllite_only: bool, **options: Any
) -> None:
    """Write a DL-Lite terminology that is at least as strong as the given one."""
    with opened(source, **options) as kb:
        result = kb.approximate(number, budget=budget)
    result.write(sys.stdout.buffer if output == "-" else output, syntax, dllite_only=dllite_only)
    warn_of_extension(output, syntax or "dl")
    say(str(result))
    finish(result)
