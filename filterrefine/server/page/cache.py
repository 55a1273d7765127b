"""Values that all requests share for as long as the store does not change."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from filterrefine.recent import Recent

T = TypeVar("T")


@dataclass
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    value: Any = None


class SharedCache:
    """Keeps the values that were used last. Threads that want the same one wait for the first to make it."""

    def __init__(self, size: int) -> None:
        self._size, self._lock, self._state = size, threading.Lock(), ""
        self._slots: Recent[Hashable, _Slot] = Recent(size)

    def get(self, state: str, key: Hashable, make: Callable[[], T], *, afresh: bool = False) -> T:
        with self._lock:
            if state != self._state:
                self._state, self._slots = state, Recent(self._size)
            slot = self._slots.get(key, _Slot)
        with slot.lock:
            if afresh or slot.value is None:
                slot.value = make()
            value: T = slot.value
            return value
