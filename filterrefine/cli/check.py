from typing import Any

import click

from filterrefine.cli.common import (
    INCONSISTENT,
    finish,
    label_options,
    labels_of,
    opened,
    reasoning_options,
    source_argument,
)
from filterrefine.errors import TimeLimitError


@click.command()
@source_argument
@label_options
@reasoning_options
def command(source: str, language: str | None, **options: Any) -> None:
    """Tell whether the knowledge base is consistent.

    The first line is consistent, inconsistent or undecided, with exit status 0, 3 or 4. A minimal conflict follows,
    or the unsatisfiable classes with an explanation of each root: one that does not merely inherit the fault of
    another. Without --timeout, each of these searches stops after 5 seconds.
    """
    from filterrefine.knowledge_base import checked

    try:
        with opened(source, **options) as kb:
            result = checked(kb.backend, {}, on_verdict=click.echo, labels=labels_of(kb, language))
    except TimeLimitError:
        click.echo("undecided")
        raise
    for line in result.details():
        click.echo(line)
    finish(result)
    if not result:
        raise SystemExit(INCONSISTENT)
