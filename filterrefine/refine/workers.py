"""What the engine asks of workers, and the local processes that can be such workers."""

from __future__ import annotations

import pickle
import queue
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol

from filterrefine.errors import FilterRefineError
from filterrefine.refine.worker import Batch, packed, serve
from filterrefine.store import processes
from sroiq.deadline import Deadline

# How long past a time limit to wait for workers to hand in what they have.
GRACE_SECONDS = 1.0
WATCH_SECONDS = 0.5


class Workers(Protocol):
    """Each is a `Worker` for the same setting."""

    size: int  # how many batches they work on at once

    def share(self, layer: bytes) -> None:
        """Give them the layer for all later requests."""

    def submit(self, batch: Batch) -> Any:
        """Start on a batch. Returns a future for `result`."""

    def result(self, future: Any, deadline: Deadline) -> list[Any] | None:
        """What the worker answered, or an empty list if the time is over."""

    def close(self) -> None: ...


def awaited(future: Any, deadline: Deadline, watch: Callable[[], None] = lambda: None) -> list[Any] | None:
    """Implements `Workers.result`. While it waits it calls `watch`, which may raise an error."""
    end, patience = deadline.end + GRACE_SECONDS, WATCH_SECONDS
    while future.done() or time.monotonic() < end:
        try:
            result: list[Any] | None = future.result(min(patience, max(WATCH_SECONDS, end - time.monotonic())))
            return result
        except TimeoutError:
            if time.monotonic() >= end:
                break
            # Each call fetches a finished result afresh, which may take long on a cluster.
            patience *= 2 if future.done() else 1
            watch()
        except FilterRefineError:
            raise
        except Exception as error:
            raise failure(repr(error)) from error
    return []


def failure(cause: str) -> FilterRefineError:
    return FilterRefineError(f"a refinement worker failed: {cause}")


class Pool:
    """Local processes. A thread waits for each one that is busy."""

    def __init__(self, setting: bytes, jobs: int) -> None:
        self.size = jobs
        self._layer: bytes | None = None
        self._threads = ThreadPoolExecutor(jobs)
        self._processes: list[_Process] = []
        self._idle: queue.SimpleQueue[_Process] = queue.SimpleQueue()
        try:
            for _ in range(jobs):
                self._processes.append(_Process(processes.start(serve), setting))
                self._idle.put(self._processes[-1])
        except OSError as error:
            self.close()
            raise FilterRefineError(f"{jobs} refinement workers could not be started: {error}") from error

    def share(self, layer: bytes) -> None:
        self._layer = layer

    def submit(self, batch: Batch) -> Any:
        return self._threads.submit(self._run, batch)

    def _run(self, batch: Batch) -> Any:
        process = self._idle.get()
        try:
            return process.run(batch, self._layer)
        finally:
            self._idle.put(process)

    def result(self, future: Any, deadline: Deadline) -> list[Any] | None:
        return awaited(future, deadline)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.end()


class _Process:
    """One local worker, with what it has yet to be told."""

    def __init__(self, process: subprocess.Popen[bytes], setting: bytes) -> None:
        assert process.stdin and process.stdout
        self._process, self._input, self._output = process, process.stdin, process.stdout
        self._opening, self._has_layer = packed(setting), False

    def run(self, batch: Batch, layer: bytes | None) -> Any:
        try:
            self._input.write(self._opening + packed((batch, None if self._has_layer else layer)))
            self._input.flush()
            self._opening, self._has_layer = b"", layer is not None
            result, error = pickle.load(self._output)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._process.kill()
            raise failure(f"its process ended with status {self._process.wait()}") from None
        if error:
            raise failure(error)
        return result

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._input, self._output):
            with suppress(OSError):
                pipe.close()
