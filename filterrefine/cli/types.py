import sys
from typing import Any

import click

from filterrefine.cli import common


@click.command("types")
@common.source_argument
@click.argument("individual", required=False)
@common.format_option
@common.stats_option
@common.sql_option
@common.reasoning_options
def command(
    source: str, individual: str | None, result_format: str, show_stats: bool, show_sql: bool, **options: Any
) -> None:
    """List the named classes of one individual, or of all."""
    with common.opened(source, **options) as kb:
        result = kb.types(individual)
        result.write(sys.stdout, result_format)
        common.finish(result, show_stats=show_stats, show_sql=show_sql)
