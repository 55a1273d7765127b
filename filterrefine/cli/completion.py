"""`fr-query completion`, and the names of a store for the shell to complete.

The shell runs the command for each press of the tab key, so names come from SQL alone: nothing is loaded or derived.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.types import StringParamType

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

SHELLS = ("bash", "zsh", "fish")

_PATHS = ("source", "store", "files", "output", "workload")
_KINDS = {
    "expression": ("class",),
    "query": ("class",),
    "satisfiable": ("class",),
    "individual": ("individual",),
    "subject": ("class", "property", "individual"),
}


@click.command("completion", short_help="Print the completion script for a shell.")
@click.argument("shell", type=click.Choice(SHELLS), metavar="SHELL")
def command(shell: str) -> None:
    """Print the script that lets a shell complete commands, options and names.

    SHELL is bash, zsh or fish. Put the example's line for it in its start-up file.
    """
    from click.shell_completion import get_completion_class

    completion = get_completion_class(shell)
    assert completion is not None
    root = click.get_current_context().find_root().command
    click.echo(completion(root, {}, "fr-query", "_FR_QUERY_COMPLETE").source())


def complete_parameters(command: click.Command) -> None:
    """Parameters of one name mean the same in every command, so that decides what completes them."""
    for parameter in command.params:
        if parameter.type is not click.STRING:
            continue
        if parameter.name in _PATHS or (parameter.name == "query" and isinstance(parameter, click.Argument)):
            parameter.type = _FileName()
        elif parameter.name in _KINDS:
            parameter.type = _EntityName(_KINDS[parameter.name])


class _FileName(StringParamType):
    """Any text; the shell offers its files."""

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
        return click.Path().shell_complete(ctx, param, incomplete)


class _EntityName(StringParamType):
    """Any text; the store that is the command's SOURCE offers its names."""

    def __init__(self, kinds: tuple[str, ...]) -> None:
        self._kinds = kinds

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
        from click.shell_completion import CompletionItem

        from filterrefine.store.completing import names_starting_with

        # While an option lacks its value, click leaves the arguments unassigned.
        source = ctx.params.get("source") or next(iter(ctx.args), None)
        if not isinstance(source, str):
            return []
        path = Path(os.path.expanduser(source))  # noqa: PTH111 - Path.expanduser raises for an unknown user
        return list(map(CompletionItem, names_starting_with(path, incomplete, self._kinds)))
