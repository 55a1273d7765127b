"""One request of the page, on one state of the store."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from flask import request
from werkzeug.exceptions import BadRequest, ClientDisconnected

from filterrefine.knowledge_base import KnowledgeBase
from filterrefine.server.page.cache import SharedCache
from filterrefine.server.page.terms import Terms
from filterrefine.server.protocol import Protocol
from filterrefine.services.info import Info

T = TypeVar("T")

_WATCH_SECONDS = 0.1


class PageCall:
    """What a route works with: its form, a knowledge base, and the caches. Use it within a snapshot."""

    def __init__(self, kb: KnowledgeBase, protocol: Protocol, indexes: SharedCache, results: SharedCache) -> None:
        self.kb, self.store, self.protocol = kb, kb.backend.store, protocol
        self.language = self.text("language") or None
        self.terms = Terms(self.store, self.language)
        self._indexes, self._results, self.state = indexes, results, self.store.state

    def text(self, name: str) -> str:
        return request.form.get(name, "")

    def flag(self, name: str) -> bool:
        return self.text(name) == "true"

    @property
    def offset(self) -> int:
        text = self.text("offset") or "0"
        if not (text.isascii() and text.isdigit() and len(text) < 16):
            raise BadRequest("the offset must be a whole number")
        return int(text)

    @contextmanager
    def while_wanted(self) -> Iterator[Callable[[], bool]]:
        """Ends the reasoning in the block once the client has left, and then raises. Gives the test for that.

        Only waitress tells. Make no `index` in the block, since it would be kept half done.
        """
        has_left = request.environ.get("waitress.client_disconnected", lambda: False)
        backend, is_done = self.kb.backend, threading.Event()
        deadline = backend.new_context({}).deadline

        def watch() -> None:
            while not is_done.wait(_WATCH_SECONDS):
                if has_left():
                    deadline.end = 0

        threading.Thread(target=watch, daemon=True).start()
        backend.deadline = deadline
        try:
            yield has_left
        finally:
            backend.deadline = None
            is_done.set()
        if has_left():
            raise ClientDisconnected

    @property
    def info(self) -> Info:
        return self.index("info", self.kb.info)

    def index(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something about the whole store, such as its hierarchy. Results never push these out."""
        return self._indexes.get(self.state, key, make)

    def result(self, key: Hashable, make: Callable[[], T], *, afresh: bool = False) -> T:
        return self._results.get(self.state, key, make, afresh=afresh)
