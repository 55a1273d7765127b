import click

from filterrefine.cli.changing import change_arguments, changing
from filterrefine.cli.common import say


@click.command("remove")
@change_arguments
def command(store: str, files: tuple[str, ...], jobs: int, timeout: float | None) -> None:
    """Take the statements of these files out of a store."""
    with changing(store, jobs, timeout) as kb:
        say(f"{store}: removed {kb.remove(*files):,} statements")
