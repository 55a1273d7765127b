"""A source of any syntax as a stream of statements."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from typing import cast

from filterrefine.errors import InputError
from filterrefine.reading.batch import RESTART, Batch, batched, merged, spelt_out
from filterrefine.reading.blanks import BlankTriples
from filterrefine.reading.flaws import Flaw, Flaws
from filterrefine.reading.literals import check_literals, needs_check
from filterrefine.reading.numbered import Numbered, Statement, numbered
from filterrefine.reading.prefixes import with_usual_prefixes
from filterrefine.reading.sources import Source
from filterrefine.reading.spelling import Spelling
from filterrefine.reading.syntax import Syntax, sniff
from filterrefine.reading.vocabulary import TYPE, names
from filterrefine.terms import Triple, is_blank, is_literal
from sroiq.concepts import OWL
from sroiq.deadline import NEVER, Deadline

TRANSLATED = (Syntax.FUNCTIONAL, Syntax.OWL_XML, Syntax.MANCHESTER, Syntax.OBO)
# Files that people edit are small, and our own parser is the better at finding their mistakes.
SMALL_XML_BYTES = 200_000
_PARSED_AT_ONCE = 1000  # few enough to stay in the processor's cache while they are checked
_ONTOLOGY, _IMPORTS, _VERSION = OWL + "Ontology", OWL + "imports", OWL + "versionIRI"
_REFERENCES = names(OWL, "imports priorVersion backwardCompatibleWith incompatibleWith")
_HEADER_PREDICATES = _REFERENCES | {_VERSION}
_HEADER_TERMS = _HEADER_PREDICATES | {_ONTOLOGY}


class Document:
    """`prefixes`, `ontologies`, `imports` and `flaws` are complete once its statements have been read."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.prefixes: dict[str, str] = dict(source.prefixes)
        self.flaws = Flaws()
        self.spelling = Spelling(source.name, self.flaws)
        self._header: set[Triple] = set()
        self._first_graph: str | None = None
        self._declaring_graphs: dict[str, set[str]] = defaultdict(set)

    @property
    def imports(self) -> set[str]:
        return {iri for _, predicate, iri in self._header if predicate == _IMPORTS}

    @property
    def ontologies(self) -> set[str]:
        """The IRIs under which an import would mean this document."""
        declared = {subject for subject, predicate, _ in self._header if predicate == TYPE}
        # OWL 1 also declares the ontologies that a document merely refers to.
        referred = {iri for subject, predicate, iri in self._header if predicate in _REFERENCES and iri != subject}
        described = {subject for subject, predicate, _ in self._header if predicate != TYPE}
        versions = {iri for _, predicate, iri in self._header if predicate == _VERSION}
        own = {self.source.base} if self.source.has_address else set()
        return {iri for iri in declared - (referred - described) | versions | own if not is_blank(iri)}

    def graphs_of(self, ontology: str) -> set[str]:
        """The graphs that declare one of `ontologies`, or else that of the first statement. The unnamed one is ""."""
        return self._declaring_graphs.get(ontology) or {self._first_graph or ""}

    def syntax(self) -> Syntax:
        with closing(self.source.text()) as chunks:
            return sniff(chunks, self.source.name)

    def batches(self, size: int = 50_000, deadline: Deadline = NEVER) -> Iterator[list[Triple]]:
        """The union of the graphs, in lists of at most `size` triples.

        Those with blank nodes may come last, and a triple may come twice.
        """
        parsed = map(spelt_out, map(merged, self._parsed(min(size, _PARSED_AT_ONCE))))
        return cast("Iterator[list[Triple]]", self._labelled(parsed, size, deadline, ""))

    def statements(
        self, size: int, deadline: Deadline = NEVER, graph: str = "", *, merges: bool = False
    ) -> Iterator[Numbered]:
        """Like `batches`, but numbered, and with the graphs kept unless it `merges` them.

        What the document puts in no named graph goes into `graph`.
        """
        parsed = self._parsed(size)
        for part in self._labelled(map(merged, parsed) if merges else parsed, size, deadline, graph):
            if isinstance(part, list):
                self._note_graphs(part)
                part = numbered(part)
            elif self._first_graph is None:
                self._first_graph = graph
            self.spelling.check(part.terms, part.statements())
            yield part

    def _labelled(
        self, batches: Iterator[Batch], size: int, deadline: Deadline, graph: str
    ) -> Iterator[list[Statement] | Numbered]:
        def placed(triples: list[Triple]) -> Sequence[Statement]:
            return [(*triple, graph) for triple in triples] if graph else triples

        try:
            with closing(BlankTriples()) as blanks:
                ready: list[Statement] = []
                for batch in deadline.paced(batches):
                    if batch is RESTART:
                        blanks.close()
                        self.flaws.forget(Flaw.ILL_TYPED)
                    for part in (batch.values, batch.blanks, batch.named):
                        check_literals(part, self.source.name, self.source.base, self.flaws, self.spelling)
                    if batch.plain and batch.plain.size:
                        yield batch.plain.in_graph(graph) if graph else batch.plain
                    ready += placed(batch.links + batch.values)
                    if batch.is_closed:
                        ready += blanks.labelled_at_once(placed(batch.blanks))
                    else:
                        blanks.add(placed(batch.blanks))
                    for (s, p, o), g in zip(batch.named, batch.graphs, strict=True):
                        if "_" in (s[0], o[0], g[0]):
                            blanks.add([(s, p, o, g)])
                        else:
                            ready.append((s, p, o, g))
                    while len(ready) >= size:
                        yield ready[:size]
                        ready = ready[size:]
                labelled = chain(ready, blanks.labelled(deadline))
                while ready := list(islice(labelled, size)):
                    yield ready
        except sqlite3.Error as error:
            deadline.check()
            raise InputError(
                f"{self.source.name}: its blank nodes cannot be kept in a temporary file: {error}"
            ) from None

    def read_header(self, most_triples: int) -> None:
        """Fills `prefixes`, `ontologies` and `imports` from the start of the document only."""
        next(filter(None, self._parsed(most_triples)), None)

    def _parsed(self, size: int) -> Iterator[Batch]:
        for batch in self._batches_of_syntax(size):
            if batch.plain:
                batch = spelt_out(batch, _needing_care(batch.plain.terms))
            for part in (batch.links, batch.blanks, batch.named):
                self._note_header(part)
            yield batch

    def _batches_of_syntax(self, size: int) -> Iterator[Batch]:
        syntax = self.syntax()
        if syntax in TRANSLATED:
            from filterrefine.reading.owl import owl_batches

            yield from owl_batches(self.source, syntax, self.prefixes, min(size, _PARSED_AT_ONCE))
        elif syntax != Syntax.EMPTY:
            yield from with_usual_prefixes(partial(self._rdf_batches, syntax, size), self.source, syntax, self.flaws)

    def _rdf_batches(self, syntax: Syntax, size: int, source: Source) -> Iterator[Batch]:
        if syntax == Syntax.RDF_XML and source.size < SMALL_XML_BYTES:
            from filterrefine.reading.rdf_xml import rdf_xml_triples

            yield from batched(rdf_xml_triples(source, self.prefixes), size)
        else:
            from filterrefine.reading.rdf import RdfReader

            yield from RdfReader(source, syntax, self.prefixes, size).batches()

    def _note_graphs(self, statements: list[Statement]) -> None:
        if self._first_graph is None:
            self._first_graph = "".join(statements[0][3:])
        if _ONTOLOGY in map(itemgetter(2), statements) or _VERSION in map(itemgetter(1), statements):
            for subject, predicate, object_, *graph in statements:
                if predicate == _VERSION or (predicate == TYPE and object_ == _ONTOLOGY):
                    self._declaring_graphs[subject if predicate == TYPE else object_].add("".join(graph))

    def _note_header(self, triples: list[Triple]) -> None:
        if _ONTOLOGY in map(itemgetter(2), triples) or not _HEADER_PREDICATES.isdisjoint(map(itemgetter(1), triples)):
            self._header.update(
                (subject, predicate, object_)
                for subject, predicate, object_ in triples
                if (predicate in _HEADER_PREDICATES or (predicate == TYPE and object_ == _ONTOLOGY))
                and not (is_blank(object_) or is_literal(object_))
            )


def _needing_care(terms: list[str]) -> list[int]:
    """The indexes of the terms whose statements may belong to the header, or have a flawed literal."""
    found = [index for index, term in enumerate(terms) if term[-1] == ">" and needs_check(term)]
    return found + [terms.index(term) for term in _HEADER_TERMS.intersection(terms)]
