"""`fr-query decompose`."""

from __future__ import annotations

import sys
from typing import Any

import click

from filterrefine.cli.common import finish, loading_options, opened, source_argument, timeout_option
from filterrefine.cli.partition import report_option, syntax_option


@click.command("decompose", short_help="Divide the terminology into parts.")
@source_argument
@click.option("--parts", type=click.IntRange(min=1), default=2, help="How many parts to make.")
@click.option("--axioms", "show_axioms", is_flag=True, help="List the axioms of each part.")
@click.option("--satisfiable", multiple=True, metavar="EXPRESSION", help="Ask whether a class can have members.")
@click.option("--subclass", multiple=True, nargs=2, metavar="SUB SUPER", help="Ask whether SUPER subsumes SUB.")
@click.option(
    "--procedure", type=click.Choice(["both", "parallel", "distributed"]), default="both", help="How parts cooperate."
)
@click.option("-o", "--output", metavar="FOLDER", help="Write the parts into this new or empty folder.")
@syntax_option
@report_option
@timeout_option
@loading_options
def command(
    source: str,
    parts: int,
    show_axioms: bool,
    satisfiable: tuple[str, ...],
    subclass: tuple[tuple[str, str], ...],
    procedure: str,
    output: str | None,
    syntax: str,
    report_format: str,
    **options: Any,
) -> None:
    """Divide the terminology into balanced parts that share few names, and reason over the parts.

    Any terminology can be divided. Reasoning covers SHI with property chains, and ignores the assertions.
    """
    with opened(source, **options) as kb:
        result = kb.decompose(
            parts, satisfiable=satisfiable, subclass=subclass, procedure=procedure, output=output, syntax=syntax
        )
    result.write(sys.stdout, report_format, axioms=show_axioms)
    finish(result)
