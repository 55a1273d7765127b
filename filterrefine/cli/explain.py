from typing import Any

import click

from filterrefine.cli.common import finish, opened, reasoning_options, source_argument


@click.command()
@source_argument
@click.argument("individual")
@click.argument("expression")
@reasoning_options
def command(source: str, individual: str, expression: str, **options: Any) -> None:
    """Show why INDIVIDUAL is an instance of EXPRESSION, or what ruled it out.

    An answer comes with a minimal set of axioms and assertions that entails it, in Manchester syntax. Without
    --timeout, the search for that set stops after a minute.
    """
    with opened(source, **options) as kb:
        explanation = kb.explain(individual, expression)
    click.echo(str(explanation))
    finish(explanation)
