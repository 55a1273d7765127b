"""What `subclasses` and `superclasses` share."""

import sys
from typing import Any

import click

from filterrefine.cli import common


def hierarchy_command(name: str, help_text: str) -> click.Command:
    """The command that calls the method of this name."""

    @click.command(name, help=help_text)
    @common.source_argument
    @click.argument("expression")
    @click.option("--direct", is_flag=True, help="Only the nearest classes.")
    @click.option("--equivalent", is_flag=True, help="List the equivalent classes instead.")
    @common.format_option
    @common.label_options
    @common.reasoning_options
    def command(
        source: str,
        expression: str,
        direct: bool,
        equivalent: bool,
        result_format: str,
        language: str | None,
        **options: Any,
    ) -> None:
        if direct and equivalent:
            raise click.UsageError("give --direct or --equivalent, not both")
        with common.opened(source, **options) as kb:
            labels = common.labels_of(kb, language)
            result = getattr(kb, name)(expression, direct=direct, equivalent=equivalent)
            result.write(sys.stdout, result_format, labels=labels)
            common.finish(result)

    return command
