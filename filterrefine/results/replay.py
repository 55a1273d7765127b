"""A stream of rows that is computed once and can be read many times, in bounded memory."""

from __future__ import annotations

import itertools
import marshal
import os
import weakref
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import IO

from filterrefine.errors import StoreError

Cells = tuple[str | None, ...]
# A source may give a list of rows in place of one, which spares each row the way through its generators.
Drawn = Cells | list[Cells]

PAGE_ROWS = 20_000


class Replay:
    """Rows are drawn from the source as they are needed. Full pages move to a temporary file."""

    def __init__(self, source: Iterable[Drawn]) -> None:
        self._source: Iterator[Drawn] | None = iter(source)
        self._failure: BaseException | None = None
        self._page: list[Cells] = []
        self._spilled: list[tuple[int, int]] = []  # offset and length of each full page
        self._spilled_rows = 0
        self._file: IO[bytes] | None = None

    def __iter__(self) -> Iterator[Cells]:
        return itertools.chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[list[Cells]]:
        for number in itertools.count():
            # A page that fills up while it is being read stays valid: it is replaced, never cleared.
            page, position = self._read(number) if number < len(self._spilled) else self._page, 0
            while position < len(page) or page is self._page:
                if position == len(page) and not self._draw():
                    return
                batch, position = page[position:], len(page)
                yield batch

    def count(self) -> int:
        while self._draw():
            pass
        return self._spilled_rows + len(self._page)

    def finish(self) -> None:
        """Draw the remaining rows, unless the source has failed already."""
        if self._failure is None:
            self.count()

    def draw_through(self, wrap: Callable[[Iterator[Drawn]], Iterator[Drawn]]) -> None:
        if self._source is not None:
            self._source = wrap(self._source)

    def abandon(self) -> None:
        """Let go of a source that is not exhausted. Reading on is then an error."""
        if self._source is not None and self._failure is None:
            self._failure = StoreError("the knowledge base was closed before this result was read to its end")
            if isinstance(self._source, Generator):
                self._source.close()

    def _draw(self) -> bool:
        # A generator that failed looks exhausted, which would pass a part of the answer off as all of it.
        if self._failure is not None:
            raise self._failure
        if self._source is None:
            return False
        try:
            drawn = next(self._source)
            self._page += drawn if isinstance(drawn, list) else (drawn,)
            if len(self._page) >= PAGE_ROWS:
                self._spill()
        except StopIteration:
            self._source = None
            return False
        except BaseException as failure:
            self._failure = failure
            raise
        return True

    def _spill(self) -> None:
        if self._file is None:
            import tempfile

            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        offset = self._file.seek(0, os.SEEK_END)
        self._spilled.append((offset, self._file.write(marshal.dumps(self._page, 2))))
        self._spilled_rows += len(self._page)
        self._page = []

    def _read(self, number: int) -> list[Cells]:
        assert self._file is not None
        offset, length = self._spilled[number]
        self._file.seek(offset)
        page: list[Cells] = marshal.loads(self._file.read(length))
        return page
