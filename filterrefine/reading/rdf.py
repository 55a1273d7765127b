"""The RDF syntaxes, parsed by pyoxigraph."""

from __future__ import annotations

import io
import re
from array import array
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, compress, islice
from operator import itemgetter
from typing import Any

import pyoxigraph
from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad, RdfFormat

from filterrefine import limits
from filterrefine.errors import InputError
from filterrefine.reading.batch import RESTART, Batch, batched, spelt_out
from filterrefine.reading.iris import are_clean, is_absolute, resolved
from filterrefine.reading.numbered import Numbered, numbering
from filterrefine.reading.plain_lines import END, NotLinesError, line_groups, split_plain
from filterrefine.reading.plain_xml import UnusualError, has_broken_values, plain_xml
from filterrefine.reading.sources import Source
from filterrefine.reading.syntax import Syntax
from filterrefine.reading.text import Position, error_at
from filterrefine.terms import Triple

_POSITION_PREFIX = re.compile(r"Parser error (?:at|between) line [^:]*: ")
_HAS_GRAPHS = "Named graphs are not allowed"
_TRIPLE_TERMS = "it has the triple terms of RDF 1.2 or RDF-star, which OWL 2 gives no meaning"
# Triple terms are refused anyway, but thousands inside each other would overflow the parser's stack first.
_MOST_TRIPLE_TERMS = 1000
_MOST_UNUSUAL = 0.5  # of the first lines, for splitting off the plain ones to save time
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+(?:"|(\\?)\Z)|[\[\]{}]', re.DOTALL)
_WELL_TAGGED = re.compile(r'"(?:[^"\\]++|\\.)*+"(?:@[a-z]+(?:--?[a-z0-9]+)*|\^\^<[^"]*>)?')
_JSON_LEVELS = {"[": 1, "{": 1, "]": -1, "}": -1}
# A level of a class expression takes up to four levels of JSON.
MOST_JSON_LEVELS = 4 * limits.MAX_NESTING + 10
LARGE_JSON_BYTES = 10_000_000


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
    """Tries the quickest parser that may fit, and starts again with a more general one if it does not."""

    def __init__(self, source: Source, syntax: Syntax, prefixes: dict[str, str], size: int) -> None:
        self._source, self._syntax, self._prefixes, self._size = source, syntax, prefixes, size

    def batches(self) -> Iterator[Batch]:
        try:
            yield from {Syntax.RDF_XML: self._xml, Syntax.JSON_LD: self._json}.get(self._syntax, self._turtle)()
        except SyntaxError as error:
            raise self._explained(error) from None

    def _xml(self) -> Iterator[Batch]:
        is_checked = False
        try:
            for batch in self._parse(plain_xml(self._source, self._prefixes), RdfFormat.RDF_XML):
                terms = chain(map(itemgetter(2), batch.values + batch.blanks), batch.plain.terms if batch.plain else ())
                if not is_checked and re.search(r"\\[nt]", "".join(terms)):
                    if has_broken_values(self._source):
                        raise UnusualError
                    is_checked = True
                yield batch
        except (UnusualError, SyntaxError, InputError):
            from filterrefine.reading.rdf_xml import rdf_xml_triples

            yield RESTART
            yield from batched(rdf_xml_triples(self._source, self._prefixes), self._size)

    def _json(self) -> Iterator[Batch]:
        format_, kept, dropped = RdfFormat.JSON_LD, 0, 0
        # The general parser holds a whole object in memory, since its context may come last.
        if self._source.size > LARGE_JSON_BYTES:
            try:
                format_ = RdfFormat.STREAMING_JSON_LD
                deque(self._parse(_shallow_json(self._source), format_, has_graphs=True), 0)
            except SyntaxError:
                format_ = RdfFormat.JSON_LD
        for batch in map(spelt_out, self._parse(_shallow_json(self._source), format_, has_graphs=True)):
            dropped += len(batch)
            batch.graphs[:] = compress(batch.graphs, map(itemgetter(1), batch.named))
            for triples in (batch.links, batch.values, batch.blanks, batch.named):
                triples[:] = [triple for triple in triples if triple[1]]
                for index, (subject, predicate, object_) in enumerate(triples):
                    if object_[0] == '"' and not _WELL_TAGGED.fullmatch(object_):
                        triples[index] = subject, predicate, self._retagged(object_)
            kept += len(batch)
            yield batch
        if dropped and not kept:
            raise InputError(f"{self._source.name} is JSON but not JSON-LD: no @context maps its keys to IRIs")

    def _retagged(self, literal: str) -> str:
        """The parser of JSON-LD leaves a language tag as it was written."""
        text, separator, tag = literal.rpartition('"@')
        if (
            text
            and tag.isascii()
            and _WELL_TAGGED.fullmatch(mended := text + separator + tag.lower().replace("_", "-"))
        ):
            return mended
        raise InputError(f"{self._source.name}: {literal[-80:]} has a malformed language tag or datatype")

    def _turtle(self) -> Iterator[Batch]:
        if self._syntax == Syntax.LINES:
            try:
                yield from self._lines()
                return
            except (NotLinesError, SyntaxError):
                # The parsers below see the whole text, so they know the place of a mistake.
                yield RESTART
        errors = []
        for format_ in (RdfFormat.N_QUADS, RdfFormat.TRIG) if self._syntax == Syntax.LINES else (RdfFormat.TRIG,):
            try:
                yield from self._triples_or_quads(format_)
                return
            except SyntaxError as error:
                errors.append(error)
                yield RESTART
        raise max(reversed(errors), key=lambda error: (error.lineno or 0, error.offset or 0))

    def _lines(self) -> Iterator[Batch]:
        groups = line_groups(_few_triple_terms(self._source), self._size)
        for number, lines in enumerate(groups):
            plain, others = split_plain(lines)
            if not number and len(others) > _MOST_UNUSUAL * len(lines):
                raise NotLinesError
            text = END.join([*others, ""])
            try:
                # Only the strict parser shows that no term goes on into a line that was taken for a triple.
                quads = list(pyoxigraph.parse(text, RdfFormat.N_TRIPLES))
            except (SyntaxError, MemoryError):
                yield from self._parse([END.join([*lines, ""])], RdfFormat.N_QUADS)
            else:
                yield replace(spelt_out(self._batch(quads, may_be_relative=False)), plain=plain)

    def _triples_or_quads(self, format_: RdfFormat) -> Iterator[Batch]:
        """Asking each statement for its graph takes time, so that starts only when the parser has met one."""
        try:
            yield from self._parse(_few_triple_terms(self._source), format_)
        except SyntaxError as error:
            if _HAS_GRAPHS not in error.msg:
                raise
            yield RESTART
            yield from self._parse(_few_triple_terms(self._source), format_, has_graphs=True)

    def _parse(self, chunks: Iterable[str], format_: RdfFormat, *, has_graphs: bool = False) -> Iterator[Batch]:
        stream, base, is_first = _Stream(chunks), self._source.base, True
        collect = self._batch_with_graphs if has_graphs else self._batch
        try:
            file = io.BufferedReader(stream, 1 << 18)
            quads = pyoxigraph.parse(file, format_, base_iri=base, without_named_graphs=not has_graphs, lenient=True)
            while batch := collect(islice(quads, self._size), format_ not in (RdfFormat.TRIG, RdfFormat.RDF_XML)):
                if is_first:
                    self._note_prefixes(quads, format_)  # for a reader of the header alone
                    is_first = False
                yield batch
        except BaseException as error:
            if failure := stream.failure:
                # The collector cannot see through the parser, so a cycle by way of the traceback would stay for ever.
                stream.failure = None
                raise failure from None
            if type(error).__name__ == "PanicException" or isinstance(error, OSError | MemoryError | ValueError):
                raise InputError(f"{self._source.name}: the {format_.name} parser failed: {error}") from None
            raise
        self._note_prefixes(quads, format_)

    def _note_prefixes(self, quads: pyoxigraph.QuadParser, format_: RdfFormat) -> None:
        if format_ != RdfFormat.RDF_XML:
            self._prefixes.update((prefix, resolved(iri, self._source.base)) for prefix, iri in quads.prefixes.items())

    def _batch_with_graphs(self, quads: Iterable[Quad], may_be_relative: bool) -> Batch:
        unnamed, named, graphs = [], [], []
        term, predicate = cache(self._term), cache(self._predicate)
        for quad in quads:
            if type(graph := quad.graph_name) is DefaultGraph:
                unnamed.append(quad)
            else:
                named.append((term(quad.subject), predicate(quad.predicate.value), term(quad.object)))
                graphs.append(term(graph))
        return replace(self._batch(unnamed, may_be_relative), named=named, graphs=graphs)

    def _batch(self, quads: Iterable[Quad], may_be_relative: bool) -> Batch:
        numbers, indexes, blanks = numbering(), list[int](), list[Triple]()
        predicate = cache(self._predicate)
        for quad in quads:
            subject, object_ = quad.subject, quad.object
            if type(subject) is NamedNode:
                if type(object_) is NamedNode:
                    indexes += numbers[subject.value], numbers[quad.predicate.value], numbers[object_.value]
                    continue
                if type(object_) is Literal:
                    indexes += numbers[subject.value], numbers[quad.predicate.value], numbers[object_]
                    continue
            blanks.append((self._term(subject), predicate(quad.predicate.value), self._term(object_)))
        terms = list(numbers)
        plain = Numbered(list(map(str, terms)), array("i", indexes), array("i"))
        if are_clean([term for term in terms if type(term) is str], may_be_relative):
            return Batch([], [], blanks, plain=plain)
        batch = Batch([], [], blanks)
        for (s, p, o), index in zip(plain.unnamed(), indexes[2::3], strict=True):
            if type(terms[index]) is Literal:
                batch.values.append((self._iri(s), predicate(p), o))
            else:
                batch.links.append((self._iri(s), predicate(p), self._iri(o)))
        return batch

    def _term(self, term: object) -> str:
        if type(term) is BlankNode or type(term) is Literal:
            return str(term)
        if type(term) is NamedNode:
            return self._iri(term.value)
        raise InputError(f"{self._source.name}: {_TRIPLE_TERMS}")

    def _predicate(self, iri: str) -> str:
        """Empty for a key that JSON-LD ignores."""
        return "" if self._syntax == Syntax.JSON_LD and not is_absolute(iri) else self._iri(iri)

    def _iri(self, iri: str) -> str:
        if "<" in iri and self._syntax != Syntax.JSON_LD:
            start = re.split(r"[\s<]", iri[:200])[0]
            raise InputError(f"{self._source.name}: the IRI that starts with <{start} has no closing >")
        mended = resolved(iri, self._source.base)
        if mended != iri and self._syntax == Syntax.RDF_XML:
            raise UnusualError
        return mended

    def _explained(self, error: SyntaxError) -> InputError:
        name, cause = self._source.name, _POSITION_PREFIX.sub("", error.msg)[:300]
        if "LoadDocumentCallback" in cause or "remote context" in cause:
            cause = "remote JSON-LD contexts are never fetched; put the context in the file"
        elif self._syntax == Syntax.UNKNOWN:
            cause += " (read as Turtle, since the file starts like no supported syntax)"
        return (
            error_at(name, error.lineno, error.offset or 1, cause) if error.lineno else InputError(f"{name}: {cause}")
        )


def _few_triple_terms(source: Source) -> Iterator[str]:
    count = 0
    for chunk in source.text():
        count += chunk.count("<<(") if "(" in chunk else 0
        if count > _MOST_TRIPLE_TERMS:
            raise InputError(f"{source.name}: {_TRIPLE_TERMS}")
        yield chunk


def _shallow_json(source: Source) -> Iterator[str]:
    depth, open_string, position = 0, "", Position()
    for chunk in source.text():
        carried = len(open_string)
        text, open_string = open_string + chunk, ""
        for token in _JSON_TOKEN.finditer(text):
            if token[1] is not None:
                open_string = '"' + token[1]
            elif (depth := depth + _JSON_LEVELS.get(token[0], 0)) > MOST_JSON_LEVELS:
                position.advance(text[carried : token.start()])
                raise position.error(source.name, f"JSON is nested deeper than the limit of {MOST_JSON_LEVELS} levels")
        position.advance(chunk)
        yield chunk
