import sys
from typing import Any

import click

from filterrefine.cli import common


@click.command("instances")
@common.source_argument
@click.argument("expression")
@common.format_option
@common.stats_option
@common.sql_option
@common.reasoning_options
def command(source: str, expression: str, result_format: str, show_stats: bool, show_sql: bool, **options: Any) -> None:
    """List the instances of a class expression.

    EXPRESSION is in Manchester syntax, such as 'Person and headOf some Department'.
    """
    with common.opened(source, **options) as kb:
        result = kb.instances(expression)
        result.write(sys.stdout, result_format)
        common.finish(result, show_stats=show_stats, show_sql=show_sql)
