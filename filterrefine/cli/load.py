import click

from filterrefine.cli.changing import change_arguments, changing
from filterrefine.cli.common import loading_options, say


@click.command("load")
@change_arguments(needs_files=True)
@click.option("--graph", metavar="IRI", help="Put statements that are in no named graph into this one.")
@loading_options
def command(
    store: str,
    files: tuple[str, ...],
    graph: str | None,
    jobs: int,
    timeout: float | None,
    allow_network: bool,
    strict: bool,
) -> None:
    """Create a store, or add to it.

    A FILE is an ontology or data in any syntax, possibly compressed; a folder of them; or - for standard input.
    """
    with changing(store, jobs, timeout) as kb:
        added = kb.load(*files, graph=graph, allow_network=allow_network, strict=strict)
        for warning in kb.load_warnings():
            say(f"warning: {warning}")
        say(f"{store}: added {added:,} statement{'s' * (added != 1)}")
