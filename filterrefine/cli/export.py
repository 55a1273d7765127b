import sys
from typing import Any

import click

from filterrefine.cli.common import finish, opened, reasoning_options, source_argument, warn_of_extension
from filterrefine.writing.documents import ALL_FORMATS


@click.command()
@source_argument
@click.option("--inferred", is_flag=True, help="Add the entailed types, property values, equalities and subclasses.")
@click.option(
    "--format",
    "rdf_format",
    type=click.Choice(ALL_FORMATS, case_sensitive=False),
    help="By default that of the output file's extension, or turtle.",
)
@click.option("-o", "--output", metavar="FILE", default="-", help="Write to this file, not to standard output.")
@reasoning_options
def command(source: str, inferred: bool, rdf_format: str | None, output: str, **options: Any) -> None:
    """Write the asserted or the inferred statements as RDF.

    The formats nquads, trig and jsonld keep named graphs, and the others merge them.
    """
    with opened(source, **options) as kb:
        result = kb.export(sys.stdout.buffer if output == "-" else output, inferred=inferred, format=rdf_format)
    warn_of_extension(output, rdf_format or "turtle")
    finish(result)
