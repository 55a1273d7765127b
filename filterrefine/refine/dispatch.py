"""Who cuts and who checks each island: this process, or workers.

Workers that can read the store take two steps. They cut every island and return only its key. Then they get one
request for each key that has no verdict yet, and cut that island again to check it. So no shape is checked twice, and
no island passes through this process.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, takewhile
from typing import TYPE_CHECKING, Any, NamedTuple

from filterrefine.bounds.layer import QueryLayer
from filterrefine.context import CallContext
from filterrefine.refine.cutting import Cutter, Request, Setting, TaskKeys
from islands.bounded.checker import IslandChecker, Task, Verdict
from sroiq.deadline import Deadline

if TYPE_CHECKING:
    from filterrefine.refine.worker import Action
    from filterrefine.refine.workers import Workers

# This process checks islands for this long before it starts local workers, which takes about as long.
HEAD_START_SECONDS = 0.15
# Each time it has cut this many members, it looks whether the workers are short of islands. If so they take over, but
# where they must first copy a query's bounds, only once enough members were cut for those rows.
FEWEST_MEMBERS, ROWS_FOR_EACH_MEMBER = 1_000, 20
MEMBERS_IN_BATCH = 1_000
WORKERS_CUT = "workers cutting"

Item = Task | Request
# The item, the key of its task and the size of its island. There is no key if time ran out first.
Identified = tuple[Item, bytes | None, int]


class Receipt(NamedTuple):
    """Stands for the verdicts on a batch: those that are known, and a future for the other items."""

    known: list[Verdict]
    items: Sequence[Item] = ()
    future: Any = None


class Dispatcher:
    """Serves one choice of `jobs` and `scheduler` until it is closed. Only with a `cutter` can it take requests."""

    def __init__(self, local: LocalWork, cutter: Cutter | None, jobs: int, scheduler: str | None) -> None:
        self._local, self._cutter, self._jobs, self._scheduler = local, cutter, jobs, scheduler
        self._is_parallel = bool(self._scheduler) or (self._jobs > 1 and _can_start())
        self._head_start = 0 if self._scheduler else HEAD_START_SECONDS
        self._started: Workers | None = None
        self._members_cut, self._next_look = 0, FEWEST_MEMBERS
        self._checks: list[Any] = []  # the futures that were unfinished at the last look, and the later ones
        self._may_share, self._is_shared = self._is_parallel and cutter is not None, False

    @property
    def _workers(self) -> Workers:
        if self._started is None:
            from filterrefine.refine.cluster import Cluster
            from filterrefine.refine.worker import packed
            from filterrefine.refine.workers import Pool

            setting, self._head_start = packed(self._local.setting), 0
            self._started = Cluster(setting, self._scheduler) if self._scheduler else Pool(setting, self._jobs)
        return self._started

    def workers_cut(self) -> bool:
        """Whether requests now go to the workers. The first call at which that pays gives them the layer."""
        if self._may_share and self._members_cut >= self._next_look and self._is_bottleneck():
            from filterrefine.refine.sharing import shared_layer
            from filterrefine.refine.worker import packed

            assert self._cutter
            self._may_share = False
            if shared := shared_layer(self._cutter):
                self._workers.share(packed(shared))
                self._is_shared = True
        return self._is_shared

    def _is_bottleneck(self) -> bool:
        """While checks queue up, cutting here delays nothing, and spares the workers a second cut."""
        self._next_look = self._members_cut + FEWEST_MEMBERS
        self._checks = [future for future in self._checks if not future.done()]
        if self._checks and len(self._checks) > self._workers.size:
            return False
        layer = self._cutter.layer if self._cutter else None
        return not isinstance(layer, QueryLayer) or self._members_cut >= layer.labels.taken // ROWS_FOR_EACH_MEMBER

    def identified(self, items: Iterable[Item], context: CallContext) -> Iterator[Identified]:
        """In their order. Once workers cut, all further items must be requests."""
        items = iter(items)
        for item in items:
            if isinstance(item, Request) and self.workers_cut():
                yield from self._identified_by_workers(chain([item], items), context)
            else:
                yield self._identified_here(item)

    def _identified_here(self, item: Item) -> Identified:
        task = self._task(item)
        self._members_cut += len(task.shape.problem.labels) - len(task.shape.problem.stubs)
        return task, self._local.keys.of(task), task.shape.size()

    def _task(self, item: Item) -> Task:
        if isinstance(item, Task):
            return item
        assert self._cutter
        return self._cutter.task(item)

    def _identified_by_workers(self, items: Iterator[Item], context: CallContext) -> Iterator[Identified]:
        """Only a few batches are under way, so that checks get their turn and a time limit leaves verdicts."""
        waiting: deque[tuple[list[Item], Any]] = deque()
        while True:
            while self._is_shared and len(waiting) <= self._workers.size and (batch := _next_batch(items)):
                waiting.append((batch, self._send("identify", batch, context)))
            if not waiting:
                return
            batch, future = waiting.popleft()
            with context.stage(WORKERS_CUT):
                identities = self._workers.result(future, context.deadline)
            if identities is None:
                self._is_shared = False
                in_time = takewhile(lambda _: not context.deadline.passed(), batch)
                done = list(map(self._identified_here, in_time))
            else:
                done = [(item, key, size) for item, (key, size) in zip(batch, identities, strict=False)]
            yield from done
            yield from ((item, None, 0) for item in batch[len(done) :])

    def submit(self, items: Sequence[Item], context: CallContext) -> Receipt:
        """Start checking."""
        if not self._is_parallel:
            return Receipt([self._local.checker.decide(self._task(item), context.deadline) for item in items])
        known: list[Verdict] = []
        if self._head_start:
            limit = Deadline(self._head_start)
            limit.end = min(limit.end, context.deadline.end)
            verdicts = (self._local.checker.decide(self._task(item), limit) for item in items)
            known = list(takewhile(lambda verdict: not verdict.timed_out, verdicts))
            self._head_start = limit.remaining() or 0
        rest = items[len(known) :]
        if not rest or context.deadline.passed():
            return Receipt(known + list(map(cut_short, rest)))
        self._checks.append(future := self._send("check", rest, context))
        return Receipt(known, rest, future)

    def collect(self, receipts: list[Receipt], context: CallContext) -> list[Verdict]:
        """The verdicts on all items, in their order. Islands that a worker could not cut are cut here."""
        while any(receipt.items for receipt in receipts):
            receipts = [self._redeemed(receipt, context) if receipt.items else receipt for receipt in receipts]
        # An empty queue tells nothing until it has had time to fill again.
        self._checks, self._next_look = [], self._members_cut + FEWEST_MEMBERS
        return [verdict for receipt in receipts for verdict in receipt.known]

    def _redeemed(self, receipt: Receipt, context: CallContext) -> Receipt:
        verdicts = self._workers.result(receipt.future, context.deadline)
        if verdicts is None and not context.deadline.passed():
            self._is_shared = False
            return receipt._replace(future=self._send("check", list(map(self._task, receipt.items)), context))
        return Receipt(receipt.known + (verdicts or list(map(cut_short, receipt.items))))

    def _send(self, action: Action, items: Sequence[Item], context: CallContext) -> Any:
        from filterrefine.refine.worker import Batch

        return self._workers.submit(Batch.of(action, items, context.deadline))

    def close(self) -> None:
        if self._started:
            self._started.close()


class LocalWork:
    """What this process needs to key and check tasks itself. It outlasts the workers."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.keys = setting, TaskKeys(setting)

    @cached_property
    def checker(self) -> IslandChecker:
        return IslandChecker(*self.setting)


def cut_short(item: Item) -> Verdict:
    return Verdict(unsettled=frozenset(item.questions), timed_out=True)


def _can_start() -> bool:
    from filterrefine.store.processes import can_start

    return can_start()


def _next_batch(items: Iterator[Item]) -> list[Item]:
    batch: list[Item] = []
    members = 0
    for item in items:
        assert isinstance(item, Request)
        batch.append(item)
        members += len(item.members)
        if members >= MEMBERS_IN_BATCH:
            break
    return batch
