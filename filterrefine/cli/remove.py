import click

from filterrefine.cli.changing import change_arguments, changing
from filterrefine.cli.common import say


@click.command("remove", short_help="Take statements out of a store.")
@change_arguments(needs_files=False)
@click.option("--graph", metavar="IRI", help="Take them out of this named graph. Without files, all of it goes.")
def command(store: str, files: tuple[str, ...], graph: str | None, jobs: int, timeout: float | None) -> None:
    """Take the statements of these files, or a named graph, out of a store.

    A statement stays true while any graph holds it.
    """
    if not files and graph is None:
        raise click.UsageError("Give the files to remove, or --graph.")
    with changing(store, jobs, timeout) as kb:
        removed = kb.remove(*files, graph=graph)
        say(f"{store}: removed {removed:,} statement{'s' * (removed != 1)}")
