"""The Python interface.

Each method imports what only it needs, since a simple query takes less time than importing all of them.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, BinaryIO, Self

from filterrefine.context import CallContext
from filterrefine.engine.backend import Backend
from filterrefine.errors import InputError, TimeLimitError
from filterrefine.filter.atoms import ClassAtom, Variable
from filterrefine.options import Options, Progress, no_progress
from filterrefine.reading.vocabulary import DEFINED
from filterrefine.results import Individuals, Rows

if TYPE_CHECKING:
    from rdflib import Graph

    from filterrefine.services.approximation import Approximation
    from filterrefine.services.check import Consistency
    from filterrefine.services.classify import Hierarchy
    from filterrefine.services.explain import Explanation
    from filterrefine.services.export import Export
    from filterrefine.services.islands.decomposition import Decomposition
    from filterrefine.services.islands.island import Island
    from filterrefine.services.islands.partition import Partition
    from sroiq.concepts import Concept

    Input = str | os.PathLike[str] | Graph


class KnowledgeBase:
    """An ontology with its data, in one SQLite file. Use it from one thread at a time.

    Every method that reasons takes the fields of `Options` as keywords, which override those given to `open`.
    """

    def __init__(self, backend: Backend) -> None:
        """Use `KnowledgeBase.open`."""
        self.backend = backend  # internal: for the package's own code, and free to change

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
        return cls(Backend(path, read_only, Options(**options), progress))

    def load(
        self,
        *inputs: Input,
        graph: str | None = None,
        allow_network: bool = False,
        strict: bool = False,
        **options: Any,
    ) -> int:
        """Add files, folders or rdflib graphs, all or nothing. Returns the number of statements that were new.

        Statements that their input puts in no named graph go into `graph`, if it is given.
        Small flaws of the inputs are reported by `load_warnings`; with `strict` they raise `InputError`.
        A load that the time limit stops is undone, and raises `TimeLimitError`.
        """
        from filterrefine.engine import updates
        from filterrefine.reading.sources import expand

        self.backend.load_warnings = []
        context, sources = self.backend.new_context(options), expand(inputs)
        added = self.backend.handle.change(
            lambda store: updates.load(store, sources, allow_network, strict, context, graph), may_create=True
        )
        self.backend.load_warnings = context.warnings
        return added

    def load_warnings(self) -> list[str]:
        """The flaws that the latest `load` put up with: one warning for each kind, with its first places."""
        return list(self.backend.load_warnings)

    def remove(self, *inputs: Input, graph: str | None = None, **options: Any) -> int:
        """Take out the statements of these inputs, all or nothing. Returns the number that were there.

        With `graph` they leave only that named graph, and without inputs all of its statements do.
        """
        from filterrefine.engine import updates
        from filterrefine.reading.sources import expand

        context, sources = self.backend.new_context(options), expand(inputs)
        return self.backend.handle.change(
            lambda store: updates.remove(store, sources, context, graph), may_create=False
        )

    def instances(self, expression: str, **options: Any) -> Individuals:
        """The named individuals that are entailed to be in a class expression, written in Manchester syntax."""
        with self.backend.call(options) as context:
            individual = Variable("individual")
            atom = ClassAtom(self._concept(expression), individual)
            rows = self.backend.engine.match([atom], [individual], context, ordered=True)
            named = (row for row in rows if not row[0].startswith("_:"))
            result = Individuals(["individual"], named, context, self.backend.store.prefixes)
            return self.backend.started(result, context)

    def types(self, individual: str | None = None, **options: Any) -> Rows:
        """The named classes of one individual, or of every named individual, except those of RDF, RDFS and OWL."""
        with self.backend.call(options) as context:
            iri = None if individual is None else self.backend.names.resolve(str(individual), "individual")
            rows = (row for row in self.backend.engine.types(context, iri) if row[1] not in DEFINED)
            result = Rows(["individual", "class"], rows, context, self.backend.store.prefixes)
            return self.backend.started(result, context)

    def sparql(self, query: str, **options: Any) -> Any:
        """Rows for SELECT, an Answer for ASK, and Triples for CONSTRUCT and DESCRIBE."""
        from filterrefine.query.evaluate import run_sparql

        with self.backend.call(options) as context:
            return self.backend.started(run_sparql(self.backend.engine, query, context), context)

    def check(self, **options: Any) -> Consistency:
        """True if consistent. Otherwise the result has a minimal conflict, or says why there is no verdict."""
        return checked(self.backend, options)

    def explain(self, individual: str, expression: str, **options: Any) -> Explanation:
        """A minimal set of statements that makes the individual an instance, or the stage that ruled it out."""
        from filterrefine.services.explain import Explanation, explain

        try:
            with self.backend.call(options) as context:
                iri = self.backend.names.resolve(str(individual), "individual")
                return explain(self.backend.engine, iri, self._concept(expression), context)
        except TimeLimitError as error:
            return Explanation(f"{individual} Type {expression}", "undecided", reasons=(str(error),))

    def classify(self, **options: Any) -> Hierarchy:
        """The hierarchy of the named classes."""
        from filterrefine.services.classify import Hierarchy, classify
        from sroiq.concepts import THING

        try:
            with self.backend.call(options) as context:
                return classify(self.backend.engine, context)
        except TimeLimitError as error:
            nothing = {THING.iri: ()}
            return Hierarchy(nothing, nothing, nothing, (), (str(error),), names={THING.iri: "owl:Thing"})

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

        with self.backend.call(options) as context:
            return export(self.backend.engine, inferred, format, output, context)

    def island(self, individual: str, expression: str | None = None, **options: Any) -> Island:
        """The assertions that decide the class expression for the individual, or else all its named classes."""
        from filterrefine.services.islands.cutting import island_of
        from filterrefine.services.islands.island import Island

        with self.backend.call(options) as context:
            iri = self.backend.names.resolve(str(individual), "individual")
            concept = None if expression is None else self._concept(expression)
            return Island(self.backend, iri, island_of(self.backend.engine, iri, concept, context), context)

    def partition(
        self, *, output: str | os.PathLike[str] | None = None, syntax: str = "turtle", pack: int = 0, **options: Any
    ) -> Partition:
        """Cut the data into independent pieces and measure them. With `output`, write them into that folder."""
        from filterrefine.services.islands.cutting import partition

        with self.backend.call(options) as context:
            return partition(self.backend.engine, output, syntax, pack, context)

    def decompose(
        self,
        parts: int = 2,
        *,
        satisfiable: Iterable[str] = (),
        subclass: Iterable[tuple[str, str]] = (),
        procedure: str = "both",
        output: str | os.PathLike[str] | None = None,
        syntax: str = "turtle",
        **options: Any,
    ) -> Decomposition:
        """Divide the terminology, and answer questions over the parts. With `output`, write them into that folder."""
        from filterrefine.services.islands.decomposition import Question, decompose_terminology

        pairs = list(subclass)
        if isinstance(satisfiable, str) or any(isinstance(pair, str) or len(pair) != 2 for pair in pairs):
            raise InputError("satisfiable takes a list of class expressions, and subclass a list of pairs of them")
        with self.backend.call(options, reads_data=False) as context:
            questions: list[Question] = [(self._concept(text), None) for text in satisfiable]
            questions += [(self._concept(sub), self._concept(sup)) for sub, sup in pairs]
            return decompose_terminology(self.backend.store, parts, questions, procedure, output, syntax, context)

    def approximate(self, number: int = 1, *, budget: int | None = None, **options: Any) -> Approximation:
        """A DL-Lite terminology that is at least as strong as this one. `budget` bounds the steps of the search."""
        from filterrefine.services.approximation import approximate_terminology

        with self.backend.call(options, reads_data=False) as context:
            return approximate_terminology(self.backend.store, number, budget, context)

    def close(self) -> None:
        """Results that are still held are computed to their end first, so they stay usable."""
        self.backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is None:
            self.close()
        else:
            self.backend.abort()

    def _concept(self, expression: str) -> Concept:
        from filterrefine.query.manchester import parse_class_expression

        return parse_class_expression(expression, self.backend.names)


def checked(
    backend: Backend, options: dict[str, Any], on_verdict: Callable[[str], object] = lambda _: None
) -> Consistency:
    """`KnowledgeBase.check`, which tells the verdict before the search for the details starts."""
    from filterrefine.services.check import Consistency, check

    told: list[str] = []

    def tell(verdict: str) -> None:
        told.append(verdict)
        on_verdict(verdict)

    try:
        with backend.call(options) as context:
            return check(backend.engine, context, tell)
    except TimeLimitError as error:
        # The verdict is stored, so only the details are lost.
        context = CallContext()
        consistent = backend.engine.consistent(context)
        result = Consistency(consistent, tuple(context.reasons), warnings=(str(error),))
    if not told:
        on_verdict(result.verdict)
    return result
