"""What a worker does, in a local process or on a cluster."""

from __future__ import annotations

import gc
import os
import pickle
import queue
import threading
import time
import weakref
from collections.abc import Sequence
from functools import cached_property
from typing import Any, BinaryIO, Literal, NamedTuple

from filterrefine.collecting import rarer_collections
from filterrefine.refine.cutting import Cutter, Request, Setting, TaskKeys
from filterrefine.refine.sharing import LayerReader
from filterrefine.store import processes
from islands.bounded.checker import IslandChecker, Task, Verdict
from sroiq.deadline import Deadline

Action = Literal["identify", "check"]


class Batch(NamedTuple):
    """One message to a worker."""

    action: Action  # the method of `Worker` that takes it
    items: bytes
    end: float | None  # by the wall clock, since a monotonic one means nothing on another machine

    @staticmethod
    def of(action: Action, items: Sequence[Task | Request], deadline: Deadline) -> Batch:
        remaining = deadline.remaining()
        return Batch(action, packed(items), None if remaining is None else time.time() + remaining)


def packed(content: object) -> bytes:
    """Neither the garbage collector nor Dask walks through bytes while they wait for a worker."""
    return pickle.dumps(content, pickle.HIGHEST_PROTOCOL)


class Worker:
    """For the tasks of one setting. To requests it answers None if it cannot read their layer."""

    def __init__(self, setting: bytes) -> None:
        self._setting: Setting = pickle.loads(setting)
        self._keys = TaskKeys(self._setting)
        self._reader: LayerReader | None = None

    @cached_property
    def _checker(self) -> IslandChecker:
        return IslandChecker(*self._setting)

    def run(self, batch: Batch, layer: bytes | None) -> Any:
        """`layer` is a packed `SharedLayer`. It must come with the first requests, and is ignored after that."""
        if layer and not self._reader:
            self._reader = LayerReader(pickle.loads(layer), self._setting[0])
            weakref.finalize(self, self._reader.close)
        deadline = Deadline(None if batch.end is None else batch.end - time.time())
        return getattr(self, batch.action)(pickle.loads(batch.items), deadline)

    def identify(self, requests: list[Request], deadline: Deadline) -> list[tuple[bytes, int]] | None:
        """The key and the size of each island, for as many as there is time for."""

        def identities(cutter: Cutter) -> list[tuple[bytes, int]]:
            tasks = (cutter.task(request) for request in requests if not deadline.passed())
            return [(self._keys.of(task), task.shape.size()) for task in tasks]

        return self._reader.read(identities) if self._reader else None

    def check(self, items: list[Any], deadline: Deadline) -> list[Verdict] | None:
        def cut(cutter: Cutter) -> list[Task]:
            return [cutter.task(item) if isinstance(item, Request) else item for item in items]

        tasks: list[Task] | None = items
        if any(isinstance(item, Request) for item in items):
            tasks = self._reader.read(cut) if self._reader else None
        return None if tasks is None else [self._checker.decide(task, deadline) for task in tasks]


@rarer_collections()
def serve() -> None:
    """A local worker process. It gets the setting, and then each batch with the layer or None."""
    from_parent, to_parent = processes.pipes_to_parent()
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, messages), daemon=True).start()
    worker = Worker(messages.get())
    gc.freeze()
    try:
        while True:
            to_parent.write(packed(_outcome(worker, *messages.get())))
            to_parent.flush()
    except OSError:
        os._exit(1)


def _outcome(worker: Worker, batch: Batch, layer: bytes | None) -> tuple[Any, str | None]:
    try:
        return worker.run(batch, layer), None
    except Exception as error:
        return None, repr(error)


def _listen(pipe: BinaryIO, messages: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the parent ends, and that must stop even a long search."""
    try:
        while True:
            messages.put(pickle.load(pipe))
    finally:
        os._exit(1)
