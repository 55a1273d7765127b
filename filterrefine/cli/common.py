"""What the commands share: opening a source, the reasoning options, and how a run ends."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import click

from filterrefine.cli.progress import terminal_progress
from filterrefine.errors import TimeLimitError
from filterrefine.options import FILTERS, ISLAND_METHODS, REASONERS, LabelOf, Options, Stats
from sroiq.deadline import Deadline

if TYPE_CHECKING:
    from filterrefine.knowledge_base import KnowledgeBase

FAILED, INCONSISTENT, INCOMPLETE = 1, 3, 4
UNDECIDED_SHOWN = 20
# Extensions that promise a kind of file which no command writes as its --output.
_UNWRITTEN = (".gz", ".bz2", ".xz", ".zip", ".png", ".jpg", ".pdf", ".ofn", ".omn", ".owx", ".obo", ".csv", ".tsv")

F = TypeVar("F", bound=Callable[..., Any])

source_argument = click.argument("source")
format_option = click.option(
    "--format",
    "result_format",
    type=click.Choice(["table", "csv", "tsv", "json", "xml"], case_sensitive=False),
    default="table",
    help="All but table are the W3C SPARQL result formats.",
)
timeout_option = click.option(
    "--timeout", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop after this long."
)
_network_option = click.option("--allow-network", is_flag=True, help="Fetch imports that no local file provides.")
_strict_option = click.option("--strict", is_flag=True, help="Refuse files with flaws that would get a warning.")
jobs_option = click.option("--jobs", type=click.IntRange(min=1), default=1, help="Refine in this many processes.")
stats_option = click.option(
    "--stats", "show_stats", is_flag=True, help="Count candidates, answers and islands, and time each stage."
)
sql_option = click.option("--sql", "show_sql", is_flag=True, help="Show the SQL statements of the query.")


def loading_options(command: F) -> F:
    """Add --allow-network and --strict, which `opened` and `load` take."""
    return _network_option(_strict_option(command))


def label_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --labels and --language; take them as `language`, which is None for no labels, and see `labels_of`."""

    @click.option("--labels", is_flag=True, help="Show labels in place of names. Machine formats keep IRIs.")
    @click.option("--language", metavar="TAG", help="Show labels, in this language where there is one.  [default: en]")
    @functools.wraps(command)
    def with_language(*arguments: Any, labels: bool, language: str | None, **options: Any) -> Any:
        return command(*arguments, language="" if labels and language is None else language, **options)

    return with_language


def labels_of(kb: KnowledgeBase, language: str | None) -> LabelOf | None:
    return None if language is None else kb.labels(language)


_REASONING: list[Callable[[Any], Any]] = [
    click.option("--filter", type=click.Choice(FILTERS), default=Options.filter, help="How SQL finds candidates."),
    click.option("--islands", type=click.Choice(ISLAND_METHODS), default=Options.islands, help="How islands are cut."),
    click.option("--reasoner", type=click.Choice(REASONERS), default=Options.reasoner, help="Who decides candidates."),
    click.option(
        "--approximations",
        type=click.IntRange(min=1),
        default=1,
        help="Intersect the candidates of this many DL-Lite approximations.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Refine on the Dask cluster with this scheduler."),
    jobs_option,
    timeout_option,
    loading_options,
]


def reasoning_options(command: F) -> F:
    """Add the fields of `Options` and the loading options; take them as `**options` and pass them to `opened`."""
    return functools.reduce(lambda decorated, option: option(decorated), reversed(_REASONING), command)


@contextmanager
def opened(
    source: str,
    *,
    allow_network: bool = False,
    strict: bool = False,
    new_store: Path | None = None,
    is_patient: bool = False,
    **options: Any,
) -> Iterator[KnowledgeBase]:
    """A store, or an ontology loaded into `new_store` or a temporary one. One time limit covers all calls."""
    from filterrefine.knowledge_base import KnowledgeBase
    from filterrefine.store.files import is_sqlite

    deadline = Deadline(options.get("timeout"))
    is_store = source != "-" and is_sqlite(Path(source))
    with (
        terminal_progress() as progress,
        KnowledgeBase.open(source if is_store else new_store, progress=progress, **options) as kb,
    ):
        kb.backend.deadline, kb.backend.is_patient = deadline, is_patient
        if not is_store:
            try:
                load(kb, [source], allow_network, strict)
            except TimeLimitError:
                raise TimeLimitError(f"the time limit was reached before {source} was loaded") from None
        yield kb


def load(kb: KnowledgeBase, files: Iterable[str], allow_network: bool, strict: bool) -> int:
    """Load, and print the warnings."""
    added = kb.load(*files, allow_network=allow_network, strict=strict)
    for warning in kb.load_warnings():
        say(f"warning: {warning}")
    return added


class Outcome(Protocol):
    """Any result of a `KnowledgeBase`."""

    @property
    def reasons(self) -> Iterable[str]: ...


def finish(outcome: Outcome, *, show_stats: bool = False, show_sql: bool = False) -> None:
    """Report on a result after its output was written; exit with status 4 if it is incomplete."""
    sys.stdout.flush()
    reasons = list(outcome.reasons)
    for warning in getattr(outcome, "warnings", ()):
        say(f"warning: {warning}")
    stats: Stats | None = getattr(outcome, "stats", None)
    if stats and show_sql:
        for statement in stats.sql:
            say(f"{statement};\n")
    if stats and show_stats:
        say(describe(stats))
    if reasons:
        say("The result is sound but may be incomplete:")
        for reason in reasons:
            say(f"  {reason}")
        undecided = list(getattr(outcome, "undecided", ()))
        if undecided:
            say(f"Undecided ({len(undecided)}):")
            for row in undecided[:UNDECIDED_SHOWN]:
                say("  " + ("  ".join(map(str, row)) if isinstance(row, tuple) else str(row)))
            if len(undecided) > UNDECIDED_SHOWN:
                say(f"  and {len(undecided) - UNDECIDED_SHOWN} more")
        raise SystemExit(INCOMPLETE)


def say(message: str) -> None:
    """Write to standard error. Messages quote users' data, which must not drive the terminal."""
    shown = (c if c.isprintable() or c in "\n\t" else c.encode("unicode_escape").decode() for c in message)
    click.echo("".join(shown), err=True)


def warn_of_extension(output: str | None, written_format: str) -> None:
    if output and (extension := Path(output).suffix.lower()) in _UNWRITTEN:
        say(f"warning: {output} holds plain text in the format {written_format}; {extension} files cannot be written")


def describe(stats: Stats) -> str:
    sizes = stats.island_sizes
    lines = [
        ("known answers", f"{stats.known:,}"),
        ("candidates", f"{stats.candidates:,}"),
        ("refined", f"{stats.refined:,}"),
        ("accepted", f"{stats.accepted:,}"),
        ("tableau runs", f"{stats.tableau_runs:,}"),
        ("island sizes", f"mean {sum(sizes) / len(sizes):.1f}, largest {max(sizes):,}" if sizes else "none"),
        *((f"time: {stage}", f"{seconds:.3f} s") for stage, seconds in stats.seconds.items()),
    ]
    return "\n".join(f"{label:<22}{value}" for label, value in lines)
