"""What `load` and `remove` share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from filterrefine.cli.common import F, jobs_option, say, timeout_option
from filterrefine.cli.progress import terminal_progress
from filterrefine.context import CallContext
from filterrefine.errors import StoreError, TimeLimitError

if TYPE_CHECKING:
    from filterrefine.knowledge_base import KnowledgeBase

_KEPT = "; the change is kept, and the next query with time and write access finishes the check"


def change_arguments(*, needs_files: bool) -> Callable[[F], F]:
    files = click.argument("files", metavar="FILE..." if needs_files else "[FILE...]", nargs=-1, required=needs_files)
    return lambda command: click.argument("store")(files(jobs_option(timeout_option(command))))


@contextmanager
def changing(store: str, jobs: int, timeout: float | None) -> Iterator[KnowledgeBase]:
    """The change succeeds even where queries will have to qualify their answers; the user hears of that now."""
    from filterrefine.engine.engine import CONSISTENCY_OPEN
    from filterrefine.knowledge_base import KnowledgeBase

    with (
        terminal_progress() as progress,
        KnowledgeBase.open(store, progress=progress, jobs=jobs, timeout=timeout) as kb,
    ):
        try:
            yield kb
        except TimeLimitError as error:
            # Not a partial result, so not the status of one.
            raise StoreError(f"{store}: {error}") from None
        context = CallContext()
        if kb.backend.engine.consistent(context) is False:
            say("warning: the knowledge base is inconsistent; `fr-query check` shows a conflict")
        for reason in context.reasons:
            say(f"warning: {reason}{_KEPT * (reason == CONSISTENCY_OPEN)}")
