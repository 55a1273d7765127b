import click

from filterrefine.cli.changing import change_arguments, changing
from filterrefine.cli.common import network_option, say


@click.command("load")
@change_arguments
@network_option
def command(store: str, files: tuple[str, ...], jobs: int, timeout: float | None, allow_network: bool) -> None:
    """Create a store, or add to it.

    A FILE is an ontology or data in any syntax, possibly compressed; a folder of them; or - for standard input.
    """
    with changing(store, jobs, timeout) as kb:
        say(f"{store}: added {kb.load(*files, allow_network=allow_network):,} statements")
