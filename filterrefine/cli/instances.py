import sys
from typing import Any

import click

from filterrefine.cli import common


@click.command("instances")
@common.source_argument
@click.argument("expression")
@click.option("--direct", is_flag=True, help="Only those that are in no named class strictly below it.")
@common.format_option
@common.label_options
@common.stats_option
@common.sql_option
@common.reasoning_options
def command(
    source: str,
    expression: str,
    direct: bool,
    language: str | None,
    result_format: str,
    show_stats: bool,
    show_sql: bool,
    **options: Any,
) -> None:
    """List the instances of a class expression.

    EXPRESSION is in Manchester syntax, such as 'Person and headOf some Department'.
    """
    with common.opened(source, **options) as kb:
        labels = common.labels_of(kb, language)
        result = kb.instances(expression, direct=direct)
        result.write(sys.stdout, result_format, labels=labels)
        common.finish(result, show_stats=show_stats, show_sql=show_sql)
