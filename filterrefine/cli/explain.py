from typing import Any

import click

from filterrefine.cli import common


@click.command(short_help="Show why an axiom holds, or what ruled it out.")
@common.source_argument
@click.argument("subject", metavar="AXIOM|INDIVIDUAL")
@click.argument("expression", required=False)
@common.label_options
@common.reasoning_options
def command(source: str, subject: str, expression: str | None, language: str | None, **options: Any) -> None:
    """Show why an axiom or an assertion holds, or what ruled it out.

    AXIOM is one argument in Manchester syntax, such as 'A SubClassOf B', 'A SubClassOf owl:Nothing', 'x Type A' or
    'x p y'. INDIVIDUAL and EXPRESSION together ask whether the one is an instance of the other.

    An answer comes with a minimal set of axioms and assertions that entails it. Without --timeout, the search for that
    set stops after a minute.
    """
    with common.opened(source, **options) as kb:
        explanation = kb.explain(subject, expression, labels=common.labels_of(kb, language))
    click.echo(str(explanation))
    common.finish(explanation)
