"""The `fr-query` command. Each subcommand is a module with a `command`, imported only when it is used.

`--help` imports every one of them, so they import the engine only inside their functions.
"""

from __future__ import annotations

import importlib
import io
import os
import sys

import click

from filterrefine.cli.common import FAILED, INCOMPLETE, INCONSISTENT, say
from filterrefine.cli.completion import complete_parameters
from filterrefine.cli.examples import epilog
from filterrefine.collecting import rarer_collections
from filterrefine.errors import FilterRefineError, InconsistentError, TimeLimitError

COMMANDS = (
    "load", "remove", "info", "instances", "types", "subclasses", "superclasses", "sparql", "check", "explain",
    "classify", "export", "serve", "approximate", "island", "partition", "decompose", "eval", "completion",
)  # fmt: skip

# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED, PIPE_CLOSED = 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        command.epilog = epilog(cmd_name)
        complete_parameters(command)
        return command

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
            sys.stdout.flush()
        except KeyboardInterrupt:
            raise SystemExit(INTERRUPTED) from None
        except BrokenPipeError:
            # Python flushes standard output once more at exit, and would complain there.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise SystemExit(PIPE_CLOSED) from None
        except TimeLimitError as error:
            say(f"The result is sound but may be incomplete:\n  {error}")
            raise SystemExit(INCOMPLETE) from None
        except (FilterRefineError, OSError) as error:
            say(f"error: {error}")
            raise SystemExit(INCONSISTENT if isinstance(error, InconsistentError) else FAILED) from None
        except MemoryError:
            say("error: out of memory")
            raise SystemExit(FAILED) from None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110, "show_default": True},
)
@click.version_option(package_name="filterrefine")
def group() -> None:
    """Exact answers over OWL 2 ontologies with large data.

    SOURCE is a store, or an ontology file that is loaded into a temporary one. `fr-query info SOURCE` tells what it
    holds, and `fr-query COMMAND --help` ends with an example.

    \b
    Exit status: 0 exact; 1 bad input or a failure; 2 usage;
    3 inconsistent; 4 sound but possibly incomplete.
    """


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The result formats are UTF-8 and fix their own line ends.
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    with rarer_collections():
        # On Windows click expands wildcards and variables in every argument, which would change a query.
        group(prog_name="fr-query", windows_expand_args=sys.argv[1:2] in (["load"], ["remove"]))
