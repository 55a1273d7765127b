import sys
from typing import Any

import click

from filterrefine.cli import common


@click.command("types")
@common.source_argument
@click.argument("individual", required=False)
@click.option("--direct", is_flag=True, help="Only the most specific classes.")
@common.format_option
@common.label_options
@common.stats_option
@common.sql_option
@common.reasoning_options
def command(
    source: str,
    individual: str | None,
    direct: bool,
    language: str | None,
    result_format: str,
    show_stats: bool,
    show_sql: bool,
    **options: Any,
) -> None:
    """List the named classes of one individual, or of all."""
    with common.opened(source, **options) as kb:
        labels = common.labels_of(kb, language)
        result = kb.types(individual, direct=direct)
        result.write(sys.stdout, result_format, labels=labels)
        common.finish(result, show_stats=show_stats, show_sql=show_sql)
