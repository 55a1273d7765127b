"""The open knowledge bases of a server."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from filterrefine.errors import StoreError
from filterrefine.knowledge_base import KnowledgeBase


class Pool:
    """Lends each request a read-only knowledge base of its own. Safe to share between threads."""

    def __init__(self, store: str | os.PathLike[str], timeout: float, options: dict[str, Any]) -> None:
        self._store, self._timeout, self._options = store, timeout, options
        self._idle: deque[KnowledgeBase] = deque()
        self._open().close()  # a wrong path or option should fail now, not at the first request

    @contextmanager
    def borrowed(self) -> Iterator[KnowledgeBase]:
        """The one that was used last, whose caches are the warmest. Finish or abandon its results within the block."""
        try:
            kb = self._idle.pop()
        except IndexError:
            kb = self._open()
        is_broken = False
        try:
            yield kb
        except StoreError:
            is_broken = True
            raise
        finally:
            if is_broken:
                kb.backend.handle.close()
            else:
                self._idle.append(kb)

    def _open(self) -> KnowledgeBase:
        return KnowledgeBase.open(self._store, read_only=True, timeout=self._timeout, **self._options)
