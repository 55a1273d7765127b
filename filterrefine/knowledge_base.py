"""The Python interface.

Each method imports what only it needs, since a simple query takes less time than importing all of them.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO, Self

from filterrefine.context import CallContext
from filterrefine.engine.backend import Backend
from filterrefine.errors import InputError, TimeLimitError
from filterrefine.filter.atoms import ClassAtom, Variable
from filterrefine.options import LabelOf, Options, Progress, no_progress
from filterrefine.reading.vocabulary import DEFINED
from filterrefine.results import Individuals, Rows

if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.plugins.sparql.sparql import Query

    from filterrefine.reading.sources import Source
    from filterrefine.services.approximation import Approximation
    from filterrefine.services.check import Consistency
    from filterrefine.services.classify import Hierarchy
    from filterrefine.services.explain import Explanation
    from filterrefine.services.export import Export
    from filterrefine.services.info import Info
    from filterrefine.services.islands.decomposition import Decomposition
    from filterrefine.services.islands.island import Island
    from filterrefine.services.islands.partition import Partition
    from sroiq.concepts import Concept

    # owlready2 has no type annotations, so its objects are `Any`.
    Input = str | os.PathLike[str] | Graph | Any
    Expression = str | Any
    Name = str | Any


class KnowledgeBase:
    """An ontology with its data, in one SQLite file. Use it from one thread at a time.

    Every method that reasons takes the fields of `Options` as keywords, which override those given to `open`.
    """

    def __init__(self, backend: Backend) -> None:
        """Use `KnowledgeBase.open`."""
        if not isinstance(backend, Backend):
            raise TypeError("use KnowledgeBase.open(path) to open a store")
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
        """Add files, folders, rdflib graphs, or owlready2 worlds and ontologies, all or nothing.

        Returns the number of statements that were new. Those that their input puts in no named graph go into `graph`.
        Small flaws of the inputs are reported by `load_warnings`; with `strict` they raise `InputError`.
        A load that the time limit stops is undone, and raises `TimeLimitError`.
        """
        from filterrefine.engine import updates

        self.backend.load_warnings = []
        context, sources = self.backend.new_context(options), _sources(inputs, with_imports=True)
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

        context, sources = self.backend.new_context(options), _sources(inputs, with_imports=False)
        return self.backend.handle.change(
            lambda store: updates.remove(store, sources, context, graph), may_create=False
        )

    def info(self, **options: Any) -> Info:
        """What the store holds. It takes no reasoning, and its cost does not grow with the data."""
        from filterrefine.services.info import info

        with self.backend.call(options, reads_data=False) as context:
            return info(self.backend.engine, context)

    def labels(self, language: str | None = None) -> LabelOf:
        """A function from an IRI to its label or None, for the argument `labels`. It works until `close`."""
        from filterrefine.store.labels import Labels

        Labels(self.backend.store, language)  # refuses a bad language now
        return lambda iri: Labels(self.backend.store, language).of(iri)

    def instances(self, expression: Expression, *, direct: bool = False, **options: Any) -> Individuals:
        """The named individuals that are entailed to be in a class expression, written in Manchester syntax.

        With `direct`, only those that are in no named class strictly below it.
        """
        with self.backend.call(options) as context:
            engine, concept, individual = self.backend.engine, self._concept(expression), Variable("individual")
            rows: Iterable[tuple[str, ...]]
            if direct:
                from filterrefine.services.direct import direct_instances

                rows = zip(direct_instances(engine, concept, context))
            else:
                rows = engine.match([ClassAtom(concept, individual)], [individual], context, ordered=True)
            named = (row for row in rows if not row[0].startswith("_:"))
            result = Individuals(["individual"], named, context, self.backend.store.prefixes)
            return self.backend.started(result, context)

    def types(self, individual: Name | None = None, *, direct: bool = False, **options: Any) -> Rows:
        """The named classes of one individual, or of every named individual, except those of RDF, RDFS and OWL.

        With `direct`, only the most specific ones.
        """
        with self.backend.call(options) as context:
            engine, iri = self.backend.engine, None if individual is None else self._individual(individual)
            if direct:
                from filterrefine.services.direct import most_specific_types

                pairs = most_specific_types(engine, context, iri, blanks=False)
            else:
                pairs = engine.types(context, iri)
            rows = (row for row in pairs if row[1] not in DEFINED)
            result = Rows(["individual", "class"], rows, context, self.backend.store.prefixes)
            return self.backend.started(result, context)

    def subclasses(
        self, expression: Expression, *, direct: bool = False, equivalent: bool = False, **options: Any
    ) -> Rows:
        """The named classes strictly below a class expression, owl:Nothing included; or the nearest, or its equals."""
        return self._related(expression, "equivalent" if equivalent else "below", direct, options)

    def superclasses(
        self, expression: Expression, *, direct: bool = False, equivalent: bool = False, **options: Any
    ) -> Rows:
        """The named classes strictly above a class expression, owl:Thing included; or the nearest, or its equals."""
        return self._related(expression, "equivalent" if equivalent else "above", direct, options)

    def sparql(
        self,
        query: str | Query,
        *,
        initBindings: Mapping[str, Any] | None = None,
        initNs: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> Any:
        """Rows for SELECT, an Answer for ASK, and Triples for CONSTRUCT and DESCRIBE.

        As in rdflib, the query may be a prepared one, `initBindings` gives variables values and `initNs` adds prefixes.
        """
        from filterrefine.query.prepared import run_prepared

        with self.backend.call(options) as context:
            result = run_prepared(self.backend.engine, query, context, initBindings or {}, initNs or {})
            return self.backend.started(result, context)

    def check(self, *, labels: LabelOf | None = None, **options: Any) -> Consistency:
        """True if consistent. Otherwise the result has a minimal conflict, or says why there is no verdict."""
        return checked(self.backend, options, labels=labels)

    def explain(
        self, individual: Name, expression: Expression | None = None, *, labels: LabelOf | None = None, **options: Any
    ) -> Explanation:
        """A minimal set of statements that entails an axiom in Manchester syntax, or the stage that ruled it out.

        With two arguments, the axiom is that the individual is an instance of the expression.
        """
        from filterrefine.query.manchester import parse_axiom
        from filterrefine.services.explain import Explanation, explain
        from sroiq.axioms import Axiom, ClassAssertion

        goals: tuple[Axiom, ...]
        try:
            with self.backend.call(options) as context:
                if expression is not None:
                    iri = self._individual(individual)
                    goals = (ClassAssertion(self._concept(expression), iri),)
                elif isinstance(individual, str):
                    goals = parse_axiom(individual, self.backend.names)
                else:
                    raise InputError("explain takes an axiom as text, or an individual and a class expression")
                return explain(self.backend.engine, goals, context, labels)
        except TimeLimitError as error:
            conclusion = str(individual) if expression is None else f"{individual} Type {expression}"
            return Explanation(conclusion, "undecided", reasons=(str(error),))

    def classify(self, *, labels: LabelOf | None = None, **options: Any) -> Hierarchy:
        """The hierarchy of the named classes."""
        from filterrefine.services.classify import Hierarchy, classify
        from sroiq.concepts import THING

        try:
            with self.backend.call(options) as context:
                return classify(self.backend.engine, context, labels)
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

    def island(self, individual: Name, expression: Expression | None = None, **options: Any) -> Island:
        """The assertions that decide the class expression for the individual, or else all its named classes."""
        from filterrefine.services.islands.cutting import island_of
        from filterrefine.services.islands.island import Island

        with self.backend.call(options) as context:
            iri = self._individual(individual)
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
        satisfiable: Iterable[Expression] = (),
        subclass: Iterable[tuple[Expression, Expression]] = (),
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

    def _related(self, expression: Expression, relation: str, direct: bool, options: dict[str, Any]) -> Rows:
        from filterrefine.services.placement import related_classes

        if direct and relation == "equivalent":
            raise InputError("ask for the direct classes or for the equivalent ones, not for both at once")
        with self.backend.call(options) as context:
            prefixes = self.backend.store.prefixes  # before the reasoning, which may use up the time limit
            found = related_classes(self.backend.engine, self._concept(expression), relation, direct, context)
            return Rows(["class"], zip(found), context, prefixes)

    def _concept(self, expression: Expression) -> Concept:
        from filterrefine.query.manchester import parse_class_expression

        if not isinstance(expression, str):
            from filterrefine.query.owlready import manchester_text

            expression = manchester_text(expression)
        return parse_class_expression(expression, self.backend.names)

    def _individual(self, name: Name) -> str:
        if not isinstance(name, str):
            from filterrefine.query.owlready import individual_name

            name = individual_name(name)
        return self.backend.names.resolve(str(name), "individual")


def _sources(inputs: Iterable[Input], *, with_imports: bool) -> list[Source]:
    from filterrefine.reading.sources import expand

    if "owlready2" in sys.modules:
        from filterrefine.query.owlready import with_sources

        inputs = with_sources(inputs, with_imports=with_imports)
    return expand(inputs)


def checked(
    backend: Backend,
    options: dict[str, Any],
    on_verdict: Callable[[str], object] = lambda _: None,
    labels: LabelOf | None = None,
) -> Consistency:
    """`KnowledgeBase.check`, which tells the verdict before the search for the details starts."""
    from filterrefine.services.check import Consistency, check

    told: list[str] = []

    def tell(verdict: str) -> None:
        told.append(verdict)
        on_verdict(verdict)

    try:
        with backend.call(options) as context:
            return check(backend.engine, context, tell, labels)
    except TimeLimitError as error:
        # The verdict is stored, so only the details are lost.
        context = CallContext()
        consistent = backend.engine.consistent(context)
        result = Consistency(consistent, tuple(context.reasons), warnings=(str(error),))
    if not told:
        on_verdict(result.verdict)
    return result
