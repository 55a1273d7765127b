"""The RDF syntaxes, parsed by pyoxigraph."""

from __future__ import annotations

import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat

from filterrefine import limits
from filterrefine.errors import InputError
from filterrefine.reading.batch import Batch
from filterrefine.reading.iris import FORBIDDEN, is_absolute, mended, resolved
from filterrefine.reading.rdf_xml import plain_xml, rewritten
from filterrefine.reading.sources import Source
from filterrefine.reading.syntax import Syntax
from filterrefine.reading.text import Position, error_at

_POSITION_PREFIX = re.compile(r"Parser error (?:at|between) line [^:]*: ")
_TRIPLE_TERMS = "it has the triple terms of RDF 1.2 or RDF-star, which OWL 2 gives no meaning"
# Triple terms are refused anyway, but thousands inside each other would overflow the parser's stack first.
_MOST_TRIPLE_TERMS = 1000
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+(?:"|(\\?)\Z)|[\[\]{}]', re.DOTALL)
_JSON_LEVELS = {"[": 1, "{": 1, "]": -1, "}": -1}
# A level of a class expression takes up to four levels of JSON.
_MOST_JSON_LEVELS = 4 * limits.MAX_NESTING + 10


class _Stream(io.RawIOBase):
    """Text as a binary file. An error of the text's source is kept, since pyoxigraph may wrap it."""

    def __init__(self, chunks: Iterable[str]) -> None:
        self._chunks = iter(chunks)
        self._rest = memoryview(b"")
        self.failure: BaseException | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest:
            try:
                self._rest = memoryview(next(self._chunks).encode())
            except StopIteration:
                return 0
            except BaseException as error:
                self.failure = error
                raise
        count = min(len(buffer), len(self._rest))
        buffer[:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class RdfReader:
    def __init__(self, source: Source, syntax: Syntax) -> None:
        self._source, self._syntax = source, syntax
        self._count = 0
        self.prefixes: dict[str, str] = {}

    def batches(self, size: int) -> Iterator[Batch]:
        source = self._source
        try:
            if self._syntax == Syntax.RDF_XML:
                yield from self._parse(
                    _few_triple_terms(plain_xml(source.text(), source.name), '="Triple', source.name),
                    RdfFormat.RDF_XML,
                    size,
                )
            elif self._syntax == Syntax.JSON_LD:
                yield from self._parse(_shallow_json(source.text(), source.name), RdfFormat.JSON_LD, size)
            else:
                yield from self._turtle(size)
        except SyntaxError as error:
            raise self._explained(error) from None

    def _turtle(self, size: int) -> Iterator[Batch]:
        def text() -> Iterator[str]:
            return _few_triple_terms(self._source.text(), "<<(", self._source.name)

        try:
            yield from self._parse(text(), RdfFormat.TRIG, size)
        except SyntaxError as as_turtle:
            if self._syntax != Syntax.LINES:
                raise
            # The first statement with a graph name can come anywhere in N-Quads.
            try:
                yield from self._parse(text(), RdfFormat.N_QUADS, size)
            except SyntaxError as as_quads:
                raise max(as_turtle, as_quads, key=lambda error: (error.lineno or 0, error.offset or 0)) from None

    def _parse(self, chunks: Iterable[str], format_: RdfFormat, size: int) -> Iterator[Batch]:
        stream = _Stream(chunks)
        file = io.BufferedReader(stream, 1 << 18)
        quads = pyoxigraph.parse(file, format_, base_iri=self._source.base, lenient=True)
        try:
            deque(islice(quads, self._count), 0)
            while batch := self._batch(islice(quads, size), format_ in (RdfFormat.N_QUADS, RdfFormat.JSON_LD)):
                self._count += len(batch)
                yield batch
        except BaseException as error:
            if stream.failure:
                raise stream.failure from None
            if type(error).__name__ == "PanicException" or isinstance(error, OSError | MemoryError | ValueError):
                raise InputError(f"{self._source.name}: the {format_.name} parser failed: {error}") from None
            raise
        self.prefixes = {prefix: mended(iri) for prefix, iri in quads.prefixes.items()}

    def _batch(self, quads: Iterable[Quad], may_be_relative: bool) -> Batch:
        batch = Batch([], [], [])
        link, value, blank = batch.links.append, batch.values.append, batch.blanks.append
        for quad in quads:
            subject, object_ = quad.subject, quad.object
            if type(subject) is NamedNode:
                if type(object_) is NamedNode:
                    link((subject.value, quad.predicate.value, object_.value))
                    continue
                if type(object_) is Literal:
                    value((subject.value, quad.predicate.value, str(object_)))
                    continue
            blank((self._term(subject), self._iri(quad.predicate.value), self._term(object_)))
        if _need_care(chain.from_iterable(batch.links), may_be_relative):
            batch.links[:] = [(self._iri(s), self._iri(p), self._iri(o)) for s, p, o in batch.links]
        if _need_care([iri for triple in batch.values for iri in triple[:2]], may_be_relative):
            batch.values[:] = [(self._iri(s), self._iri(p), o) for s, p, o in batch.values]
        return batch

    def _term(self, term: object) -> str:
        if isinstance(term, NamedNode):
            return self._iri(term.value)
        if isinstance(term, BlankNode | Literal):
            return str(term)
        raise InputError(f"{self._source.name}: {_TRIPLE_TERMS}")

    def _iri(self, iri: str) -> str:
        if "<" in iri and self._syntax not in (Syntax.RDF_XML, Syntax.JSON_LD):
            raise InputError(f"{self._source.name}: the IRI that starts with <{iri[:80].split()[0]} has no closing >")
        return resolved(iri, self._source.base)

    def _explained(self, error: SyntaxError) -> InputError:
        name, cause = self._source.name, _POSITION_PREFIX.sub("", error.msg)[:300]
        if "LoadDocumentCallback" in cause or "remote context" in cause:
            cause = "remote JSON-LD contexts are never fetched; put the context in the file"
        elif self._syntax == Syntax.UNKNOWN:
            cause += " (read as Turtle, since the file starts like no supported syntax)"
        if self._syntax == Syntax.RDF_XML:
            return error_at(name, *self._place_of_xml_error(), cause)
        return (
            error_at(name, error.lineno, error.offset or 1, cause) if error.lineno else InputError(f"{name}: {cause}")
        )

    def _place_of_xml_error(self) -> tuple[int, int]:
        """Parses again, handing over one tag at a time."""
        place = 1, 1

        def tags() -> Iterator[str]:
            nonlocal place
            for text, place in chain.from_iterable(rewritten(self._source.text(), self._source.name)):  # noqa: B007
                yield text

        stream: Any = _Stream(tags())
        try:
            deque(pyoxigraph.parse(stream, RdfFormat.RDF_XML, base_iri=self._source.base, lenient=True), 0)
        except (SyntaxError, OSError, InputError):
            return place
        return place


def _need_care(iris: Iterable[str], may_be_relative: bool) -> bool:
    if may_be_relative and not all(map(is_absolute, iris := set(iris))):
        return True
    joined = "".join(iris).encode()
    return len(joined.translate(None, FORBIDDEN)) != len(joined)


def _few_triple_terms(chunks: Iterable[str], opening: str, name: str) -> Iterator[str]:
    count = 0
    for chunk in chunks:
        count += chunk.count(opening)
        if count > _MOST_TRIPLE_TERMS:
            raise InputError(f"{name}: {_TRIPLE_TERMS}")
        yield chunk


def _shallow_json(chunks: Iterable[str], name: str) -> Iterator[str]:
    depth, open_string, position = 0, "", Position()
    for chunk in chunks:
        carried = len(open_string)
        text, open_string = open_string + chunk, ""
        for token in _JSON_TOKEN.finditer(text):
            if token[1] is not None:
                open_string = '"' + token[1]
            elif (depth := depth + _JSON_LEVELS.get(token[0], 0)) > _MOST_JSON_LEVELS:
                position.advance(text[carried : token.start()])
                raise position.error(name, f"JSON is nested deeper than the limit of {_MOST_JSON_LEVELS} levels")
        position.advance(chunk)
        yield chunk
