"""One evaluation of one query: its calls to the engine, its clock, and where it fell short."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from filterrefine.context import CallContext
from filterrefine.filter.atoms import Atom, Variable
from sroiq.deadline import Deadline, OutOfTimeError

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine

T = TypeVar("T")

# Reasoning stops at the time limit, and Python's loops this much later. That leaves SQL time to deliver what was found.
GRACE_SECONDS = 0.5
OUT_OF_TIME = "the time limit was reached before the query was fully evaluated"


class Gaps:
    """Why a part of a query may lack rows, and the candidates that stayed undecided. It is false if there is no gap."""

    def __init__(self, reasons: Iterable[str] = (), undecided: Iterable[tuple[str, ...]] = ()) -> None:
        self.reasons, self.undecided = dict.fromkeys(reasons), dict.fromkeys(undecided)

    def __bool__(self) -> bool:
        return bool(self.reasons)

    def add(self, other: Gaps) -> None:
        self.reasons |= other.reasons
        self.undecided |= other.undecided

    def withholding(self, operator: str) -> Gaps:
        reason = f"rows were withheld, because {operator} could give false ones from an incomplete pattern"
        return Gaps([*self.reasons, reason], self.undecided)


class Run:
    """What all parts of one query share."""

    def __init__(self, engine: Engine, context: CallContext) -> None:
        self.engine, self.store, self.context = engine, engine.store, context
        self.gaps = Gaps()  # of the part that is being worked on
        self.caveats = Gaps()  # a missing import or an unsupported axiom could add to any pattern
        remaining = context.deadline.remaining()
        self.cutoff = Deadline(None if remaining is None else remaining + GRACE_SECONDS)

    def require_consistency(self) -> None:
        context = self.context.apart()
        self.engine.require_consistency(context)
        self.caveats = Gaps(context.reasons)

    def gap(self, reason: str, undecided: Iterable[tuple[str, ...]] = ()) -> None:
        self.gaps.add(Gaps([reason], undecided))

    @contextmanager
    def collecting(self, gaps: Gaps | None = None) -> Iterator[Gaps]:
        """Keep the gaps of a block apart."""
        outer, self.gaps = self.gaps, Gaps() if gaps is None else gaps
        try:
            yield self.gaps
        finally:
            self.gaps = outer

    def warn(self, warning: str) -> None:
        if warning not in self.context.warnings:
            self.context.warnings.append(warning)

    def timed(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            if self.cutoff.passed():
                self.gap(OUT_OF_TIME)
                return
            yield item

    def ask(self, question: Callable[[CallContext], T]) -> T:
        answer = question(context := self.context.apart())
        self.gaps.add(Gaps(context.reasons, context.undecided))
        return answer

    def engine_rows(self, produce: Callable[[CallContext], Iterable[T]]) -> Iterator[T]:
        """Rows from the engine. What it left open counts only if they are read to the end."""
        yield from self.timed(produce(context := self.context.apart()))
        self.gaps.add(Gaps(context.reasons, context.undecided))

    def match(self, atoms: Sequence[Atom], variables: Sequence[Variable]) -> Iterator[tuple[str, ...]]:
        if not atoms:
            return iter([()])
        return self.engine_rows(lambda context: self.engine.match(atoms, variables, context))

    def reading(self, rows: Iterable[T]) -> Iterator[T]:
        """Draw all rows from one state of the store, and then mark the result with the gaps."""
        with self.store.snapshot():
            try:
                yield from rows
            except OutOfTimeError:
                self.gap(OUT_OF_TIME)
        for reason in self.gaps.reasons:
            self.context.incomplete(reason)
        self.context.undecided += self.gaps.undecided
