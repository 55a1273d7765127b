"""The workers of a Dask scheduler."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from filterrefine.errors import FilterRefineError, InputError
from filterrefine.refine.worker import Batch, Worker
from filterrefine.refine.workers import awaited
from sroiq.deadline import Deadline

CONNECT_SECONDS = 10
# How long a cluster may be without workers, or its scheduler silent. A worker that is being restarted is back by then.
LOST_SECONDS = 30
REPLY_SECONDS = 1


class Cluster:
    """Implements `Workers`. Dask gives the batches of a lost worker to the others."""

    def __init__(self, setting: bytes, address: str) -> None:
        self._address, self._client = address, _connect(address)
        try:
            _within(CONNECT_SECONDS + REPLY_SECONDS, lambda: self._client.wait_for_workers(1, timeout=CONNECT_SECONDS))
        except (TimeoutError, OSError):
            self.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        self.size = self._threads() or 1
        self._last_seen = time.monotonic()
        # Tasks rather than scattered data, so that the scheduler can restore them when a worker dies.
        self._host = self._submit(_Host, setting, sys.getrecursionlimit())
        self._layer = None

    def share(self, layer: bytes) -> None:
        self._layer = self._submit(bytes, layer)

    def submit(self, batch: Batch) -> Any:
        return self._submit(_run, self._host, self._layer, *batch)

    def _submit(self, *call: Any) -> Any:
        try:
            return self._client.submit(*call, pure=False)
        except Exception as error:
            if self._client.status == "running":
                raise
            raise self._scheduler_lost() from error

    def result(self, future: Any, deadline: Deadline) -> list[Any] | None:
        self._last_seen = time.monotonic()
        try:
            return awaited(future, deadline, self._watch)
        except FilterRefineError as error:
            if self._client.status == "running":
                raise
            raise self._scheduler_lost() from error

    def _watch(self) -> None:
        """Dask would keep the batches until a new worker joins, however long that takes."""
        threads = self._threads()
        if threads:
            self.size, self._last_seen = threads, time.monotonic()
        elif time.monotonic() - self._last_seen > LOST_SECONDS:
            if threads is None:
                raise self._scheduler_lost()
            raise FilterRefineError(
                f"the Dask cluster at {self._address} lost all its workers, and none joined in {LOST_SECONDS} s"
            )

    def _threads(self) -> int | None:
        """None if the scheduler does not say."""
        with suppress(Exception):
            return sum(self._client.nthreads(callback_timeout=REPLY_SECONDS).values())
        return None

    def _scheduler_lost(self) -> FilterRefineError:
        return FilterRefineError(f"the Dask scheduler at {self._address} no longer answers")

    def close(self) -> None:
        with suppress(Exception):
            _within(REPLY_SECONDS, self._client.close)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install filterrefine with its extra 'cluster'") from None
    # The finaliser would wait long for a client that failed to connect or to close, and then print a traceback.
    client: Any = type("Client", (Client,), {"__del__": lambda self: None})
    try:
        return _within(
            CONNECT_SECONDS + REPLY_SECONDS, lambda: client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        )
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = "Dask's configuration names no TLS certificate" if "ssl_context" in str(error) else str(error)
        raise InputError(f"cannot connect to a Dask scheduler at {address}: {cause or 'it is silent'}") from None


def _within(seconds: float, call: Callable[[], Any]) -> Any:
    """Raises TimeoutError. Dask's own time limits do not cover a scheduler that accepts a connection and then hangs."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result(seconds)


class _Host:
    """Holds a `Worker` for each thread of a Dask worker, until the client lets it go."""

    def __init__(self, setting: bytes, recursion_limit: int) -> None:
        self._setting, self._recursion_limit = setting, recursion_limit
        self._workers: dict[int, Worker] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _Host, (self._setting, self._recursion_limit)

    def worker(self) -> Worker:
        thread = threading.get_ident()
        if thread not in self._workers:
            sys.setrecursionlimit(max(self._recursion_limit, sys.getrecursionlimit()))
            self._workers[thread] = Worker(self._setting)
        return self._workers[thread]


def _run(host: _Host, layer: bytes | None, *batch: Any) -> Any:
    return host.worker().run(Batch(*batch), layer)
