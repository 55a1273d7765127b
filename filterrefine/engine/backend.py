"""What stands behind a `KnowledgeBase`: its store, its options, and the results that are still being read."""

from __future__ import annotations

import dataclasses
import math
import os
import sys
import weakref
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from filterrefine.context import RULE_LIMIT, CallContext
from filterrefine.engine.engine import Engine
from filterrefine.engine.handle import StoreHandle
from filterrefine.errors import TimeLimitError
from filterrefine.options import Options, Progress, no_progress
from filterrefine.results.answers import Result, replay_of
from filterrefine.results.replay import Drawn
from filterrefine.store.store import Store
from sroiq.deadline import Deadline, OutOfTimeError, RuleLimitError

if TYPE_CHECKING:
    from filterrefine.store.names import Names

R = TypeVar("R", bound=Result)

# Class expressions may be nested 200 deep, and each level takes several frames.
RECURSION_LIMIT = 10_000
STOPPED = "the time limit was reached before the result was complete"


class Backend:
    """The internal interface of an open knowledge base, which the package's own code gets as `kb.backend`.

    Read the store inside `call`. A result that outlives its call goes through `started`, and then keeps showing the
    state in which it was asked. The file may be reopened between calls, so do not keep `engine`, `store` or `names`.
    """

    def __init__(
        self, path: str | os.PathLike[str] | None, read_only: bool, options: Options, progress: Progress = no_progress
    ) -> None:
        sys.setrecursionlimit(max(RECURSION_LIMIT, sys.getrecursionlimit()))
        self.handle = StoreHandle(None if path is None else Path(path), read_only)
        self.deadline: Deadline | None = None  # if set, all calls share it in place of a timeout each
        self.is_patient = False  # if set, a time limit stops only reasoning, and no load or SQL statement
        self.load_warnings: list[str] = []
        self._options, self._progress = options, progress
        self._open_results: weakref.WeakSet[Result] = weakref.WeakSet()

    @property
    def engine(self) -> Engine:
        return self.handle.engine

    @property
    def store(self) -> Store:
        return self.engine.store

    @property
    def names(self) -> Names:
        from filterrefine.store.names import Names  # plain SPARQL starts without it

        return Names(self.store)

    def new_context(self, options: dict[str, Any]) -> CallContext:
        """The context of a new call, whose options override the backend's."""
        # An unfinished result would hold this call to the state of the store that it is reading.
        self._finish_results()
        context = CallContext(dataclasses.replace(self._options, **options), self._progress)
        context.deadline = self.deadline or context.deadline
        context.overtime = math.inf if self.is_patient else context.overtime
        return context

    @contextmanager
    def call(self, options: dict[str, Any], *, reads_data: bool = True) -> Iterator[CallContext]:
        """A call that sees one state of the store. If it reads the data, an unfinished consistency check goes first.

        Raises `TimeLimitError` if the block itself is stopped.
        """
        context = self.new_context(options)
        if reads_data:
            self.handle.catch_up(context)
        store = self.store
        try:
            with store.snapshot(), store.limited(context.cutoff()):
                yield context
        except OutOfTimeError as error:
            raise TimeLimitError(RULE_LIMIT if isinstance(error, RuleLimitError) else STOPPED) from None

    def started(self, result: R, context: CallContext) -> R:
        """Read the first row, so that errors surface at the call and the result keeps this state of the store."""
        store = self.store
        if store.deadline.remaining() is not None:
            replay_of(result).draw_through(partial(_rows_in_time, store, store.deadline, context))
        next(islice(replay_of(result), 1), None)
        self._open_results.add(result)
        return result

    def close(self) -> None:
        """Results that are still held are computed to their end first, so they stay usable."""
        try:
            self._finish_results()
        finally:
            self.handle.close()

    def abort(self) -> None:
        """Close at once. Reading on in an unfinished result is then an error."""
        for result in self._open_results:
            replay_of(result).abandon()
        self.handle.close()

    def _finish_results(self) -> None:
        for result in list(self._open_results):
            # A result remembers its failure, and raises it to whoever reads on.
            with suppress(Exception):
                replay_of(result).finish()
        self._open_results.clear()


def _rows_in_time(store: Store, cutoff: Deadline, context: CallContext, rows: Iterator[Drawn]) -> Iterator[Drawn]:
    """The rows up to the cutoff. They are drawn after their call has returned, so each gets the limit anew."""
    try:
        while True:
            with store.limited(cutoff):
                row = next(rows, None)
            if row is None:
                return
            yield row
    except OutOfTimeError:
        context.incomplete(STOPPED)
    finally:
        if isinstance(rows, Generator):
            rows.close()
