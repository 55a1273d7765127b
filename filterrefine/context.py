"""The state of one call: its options, its clock and all that it could not decide."""

from __future__ import annotations

import copy
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from filterrefine.options import Options, Progress, Stats, no_progress
from sroiq.deadline import NEVER, Deadline

T = TypeVar("T")

OUT_OF_TIME = "the time limit was reached before every candidate was decided"
RULE_LIMIT = "a rule reached a limit on the values that it may compute or compare"
# Reasoning stops at the time limit. Work that has no partial result, such as a load or one SQL statement, gets this
# much longer, so that what is known by then can still be stored or read.
OVERTIME_SECONDS = 1.0


class CallContext:
    """Passed down to all that works for one call. The answer is exact if `reasons` is still empty at its end."""

    def __init__(self, options: Options | None = None, progress: Progress = no_progress) -> None:
        self.options = options or Options()
        self.progress = progress
        self.deadline = Deadline(self.options.timeout)
        self.overtime = OVERTIME_SECONDS
        self.stats = Stats()
        self.reasons: list[str] = []  # why the answer may be incomplete; empty when it is exact
        self.undecided: list[tuple[str, ...]] = []  # candidate rows, as terms
        self.warnings: list[str] = []

    def apart(self) -> CallContext:
        """A context with the same clock and statistics, whose shortfalls are kept apart."""
        own = copy.copy(self)
        own.reasons, own.undecided = [], []
        return own

    def cutoff(self) -> Deadline:
        """When to stop everything, for work that starts now."""
        remaining = self.deadline.remaining()
        return NEVER if remaining is None else Deadline(remaining + self.overtime)

    def incomplete(self, reason: str) -> None:
        if reason not in self.reasons:
            self.reasons.append(reason)

    def cut_short(self) -> None:
        """Note that a search did not end. It ran out of time, unless a rule's limit explains that."""
        if self.deadline.passed() or RULE_LIMIT not in self.reasons:
            self.incomplete(OUT_OF_TIME)

    def paced(self, stage: str, items: Iterable[T], total: int, done: int = 0) -> Iterator[T]:
        """The items, with progress reported, for as long as there is time."""
        for count, item in enumerate(items, done):
            if count % 256 == 0:
                self.progress(stage, count, total)
            if self.deadline.passed():
                return
            yield item

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            seconds = self.stats.seconds
            seconds[name] = seconds.get(name, 0.0) + time.perf_counter() - started
