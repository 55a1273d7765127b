import sys
from typing import Any

import click

from filterrefine.cli import common


@click.command("info")
@common.source_argument
@click.option(
    "--format",
    "report_format",
    type=click.Choice(["table", "json"], case_sensitive=False),
    default="table",
    help="The form of the report.",
)
@common.label_options
@common.timeout_option
@common.loading_options
def command(source: str, report_format: str, language: str | None, **options: Any) -> None:
    """Tell what a knowledge base holds.

    It shows ontologies and imports, counts, the largest classes, the logic, consistency, and how much the bounds leave
    open. It does no reasoning, so the status is 0 even for an inconsistent one.
    """
    with common.opened(source, **options) as kb:
        kb.info().write(sys.stdout, report_format, labels=common.labels_of(kb, language))
