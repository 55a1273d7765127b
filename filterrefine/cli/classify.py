import sys
from typing import Any

import click

from filterrefine.cli.common import (
    finish,
    format_option,
    label_options,
    labels_of,
    opened,
    reasoning_options,
    source_argument,
)


@click.command()
@source_argument
@format_option
@label_options
@reasoning_options
def command(source: str, result_format: str, language: str | None, **options: Any) -> None:
    """Print the class hierarchy.

    The default format is an indented tree. The others have the columns class and parent, with a row for each direct
    superclass and for each equivalent class.
    """
    with opened(source, **options) as kb:
        hierarchy = kb.classify(labels=labels_of(kb, language))
    hierarchy.write(sys.stdout, result_format)
    finish(hierarchy)
