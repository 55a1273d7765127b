"""The Python interface."""

from __future__ import annotations

import dataclasses
import os
import sys
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Self, TypeVar

from filterrefine.engine.atoms import ClassAtom, Variable
from filterrefine.engine.engine import Engine
from filterrefine.engine.inquiry import Inquiry
from filterrefine.engine.residence import Residence
from filterrefine.options import Options, Progress, no_progress
from filterrefine.results import Individuals, Result, Rows
from filterrefine.store import files
from filterrefine.store.store import Store
from sroiq.deadline import Deadline

if TYPE_CHECKING:
    from rdflib import Graph

    from filterrefine.names import Names
    from filterrefine.services.check import Consistency
    from filterrefine.services.classify import Hierarchy
    from filterrefine.services.explain import Explanation
    from filterrefine.services.export import Export

    Input = str | os.PathLike[str] | Graph

R = TypeVar("R", bound=Result)

# Class expressions may be nested 200 deep, and each level takes several frames.
RECURSION_LIMIT = 10_000


class KnowledgeBase:
    """An ontology with its data, in one SQLite file. Use it from one thread at a time.

    Every method that reasons takes the fields of `Options` as keywords, which override those given to `open`.
    """

    def __init__(self, path: Path | None, read_only: bool, options: Options, progress: Progress) -> None:
        """Use `KnowledgeBase.open`."""
        self._residence = Residence(path, read_only)
        self._options, self._progress = options, progress
        self._open_results: weakref.WeakSet[Result] = weakref.WeakSet()
        self._deadline: Deadline | None = None

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str] | None = None,
        *,
        read_only: bool = False,
        progress: Progress = no_progress,
        **options: Any,
    ) -> Self:
        """Open a store, or prepare a new one. Without a path it is temporary."""
        sys.setrecursionlimit(max(RECURSION_LIMIT, sys.getrecursionlimit()))
        return cls(None if path is None else Path(path), read_only, Options(**options), progress)

    def load(self, *inputs: Input, allow_network: bool = False, **options: Any) -> int:
        """Add files, folders or rdflib graphs, all or nothing. Returns the number of statements that were new."""
        from filterrefine.engine import changes
        from filterrefine.reading.sources import expand

        sources, inquiry = expand(inputs), self._new_inquiry(options)
        return self._residence.change(
            lambda store: changes.load(store, sources, allow_network, inquiry), may_create=True
        )

    def remove(self, *inputs: Input, **options: Any) -> int:
        """Take out the statements of these inputs, all or nothing. Returns the number that were there."""
        from filterrefine.engine import changes
        from filterrefine.reading.sources import expand

        sources, inquiry = expand(inputs), self._new_inquiry(options)
        return self._residence.change(lambda store: changes.remove(store, sources, inquiry), may_create=False)

    def instances(self, expression: str, **options: Any) -> Individuals:
        """The named individuals that are entailed to be in a class expression, written in Manchester syntax."""
        from filterrefine.query.manchester import parse_class_expression

        with self._asking(options) as inquiry:
            individual = Variable("individual")
            atom = ClassAtom(parse_class_expression(expression, self._names), individual)
            rows = self._engine.match([atom], [individual], inquiry, ordered=True)
            named = (row for row in rows if not row[0].startswith("_:"))
            return self._started(Individuals(["individual"], named, inquiry, self._store.prefixes))

    def types(self, individual: str | None = None, **options: Any) -> Rows:
        """Each named class but owl:Thing of one individual, or of every named individual."""
        with self._asking(options) as inquiry:
            iri = None if individual is None else self._names.resolve(str(individual), "individual")
            rows = self._engine.types(inquiry, iri)
            return self._started(Rows(["individual", "class"], rows, inquiry, self._store.prefixes))

    def sparql(self, query: str, **options: Any) -> Any:
        """Rows for SELECT, an Answer for ASK, and Triples for CONSTRUCT and DESCRIBE."""
        from filterrefine.query.evaluate import run_sparql

        with self._asking(options) as inquiry:
            return self._started(run_sparql(self._engine, query, inquiry))

    def check(self, **options: Any) -> Consistency:
        """True if consistent. Otherwise the result has a minimal conflict, or says why there is no verdict."""
        from filterrefine.services.check import check

        with self._asking(options) as inquiry:
            return check(self._engine, inquiry)

    def explain(self, individual: str, expression: str, **options: Any) -> Explanation:
        """A minimal set of statements that makes the individual an instance, or the stage that ruled it out."""
        from filterrefine.query.manchester import parse_class_expression
        from filterrefine.services.explain import explain

        with self._asking(options) as inquiry:
            iri = self._names.resolve(str(individual), "individual")
            return explain(self._engine, iri, parse_class_expression(expression, self._names), inquiry)

    def classify(self, **options: Any) -> Hierarchy:
        """The hierarchy of the named classes."""
        from filterrefine.services.classify import classify

        with self._asking(options) as inquiry:
            return classify(self._engine, inquiry)

    def export(
        self,
        output: str | os.PathLike[str] | BinaryIO,
        *,
        inferred: bool = False,
        format: str | None = None,
        **options: Any,
    ) -> Export:
        """Write the asserted statements as RDF, and with `inferred` those that follow from them."""
        from filterrefine.services.export import export

        with self._asking(options) as inquiry:
            return export(self._engine, inferred, format, output, inquiry)

    def close(self) -> None:
        """Results that are still held are computed to their end first, so they stay usable."""
        try:
            self._finish_results()
        finally:
            self._residence.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is None:
            self.close()
        else:
            for result in self._open_results:
                result._rows.abandon()
            self._residence.close()

    @classmethod
    def _of_source(cls, source: str, allow_network: bool, progress: Progress, options: dict[str, Any]) -> Self:
        """For the command line: a store, or an ontology in a temporary one, under one time limit in all."""
        deadline = Deadline(options.get("timeout"))
        is_store = source != "-" and files.is_sqlite(Path(source))
        kb = cls.open(source if is_store else None, progress=progress, **options)
        kb._deadline = deadline
        try:
            if not is_store:
                kb.load(source, allow_network=allow_network)
        except BaseException:
            kb._residence.close()
            raise
        return kb

    @property
    def _engine(self) -> Engine:
        return self._residence.engine

    @property
    def _store(self) -> Store:
        return self._engine.store

    @property
    def _names(self) -> Names:
        from filterrefine.names import Names

        return self._store.remember("names", lambda: Names(self._store))

    def _new_inquiry(self, options: dict[str, Any]) -> Inquiry:
        # An unfinished result would hold this call to the state of the store that it is reading.
        self._finish_results()
        inquiry = Inquiry(dataclasses.replace(self._options, **options), self._progress)
        inquiry.deadline = self._deadline or inquiry.deadline
        return inquiry

    def _inquiry(self, **options: Any) -> Inquiry:
        inquiry = self._new_inquiry(options)
        self._residence.catch_up(inquiry)
        return inquiry

    @contextmanager
    def _asking(self, options: dict[str, Any]) -> Iterator[Inquiry]:
        inquiry = self._inquiry(**options)
        with self._store.snapshot():
            yield inquiry

    def _started(self, result: R) -> R:
        """Read the first row, so that errors surface at the call and the result keeps this state of the store."""
        next(islice(result._rows, 1), None)
        self._open_results.add(result)
        return result

    def _finish_results(self) -> None:
        for result in list(self._open_results):
            # A result remembers its failure, and raises it to whoever reads on.
            with suppress(Exception):
                result._rows.finish()
        self._open_results.clear()
