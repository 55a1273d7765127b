"""A read-only rdflib store: a Graph over it sees the entailed triples, and its queries run on our engine."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NoReturn, Protocol

import rdflib
from rdflib.plugins.stores.memory import Memory
from rdflib.store import VALID_STORE, Store
from rdflib.term import Identifier, URIRef

from filterrefine.engine.backend import Backend
from filterrefine.errors import StoreError
from filterrefine.filter.atoms import Variable
from filterrefine.options import Options
from filterrefine.query.algebra import Basic, Query, Select, Union
from filterrefine.query.forms import Evaluation
from filterrefine.query.narrowing import narrow
from filterrefine.query.patterns.vocabulary import is_reserved
from filterrefine.query.prepared import run_prepared
from filterrefine.query.run import Run
from filterrefine.query.triples import Pattern
from filterrefine.results import Answer, Result, Rows, Triples
from filterrefine.results.nodes import to_term
from filterrefine.results.replay import Cells


class IncompleteWarning(UserWarning):
    """What a Graph gave is right, but more may be entailed."""


class _KnowledgeBase(Protocol):
    """All that is needed of a `KnowledgeBase`, which lies a layer above this module."""

    backend: Backend


class EntailedStore(Store):
    """Use `Graph(EntailedStore(path_or_knowledge_base))`, or `Graph("filterrefine")` and then `open(path)`."""

    def __init__(self, configuration: _KnowledgeBase | str | os.PathLike[str] | None = None, **options: Any) -> None:
        super().__init__()
        self._options, self._namespaces = options, Memory()
        self._backend: Backend | None = None
        self._owns_backend = False
        if configuration is not None:
            self.open(configuration)

    def open(self, configuration: Any, create: bool = False) -> int:
        if create:
            self._refuse()
        self.close()
        self._owns_backend = not hasattr(configuration, "backend")
        self._backend = Backend(configuration, True, Options()) if self._owns_backend else configuration.backend
        for prefix, namespace in self._opened.store.prefixes.items():
            self.bind(prefix, URIRef(namespace))
        return VALID_STORE

    def close(self, commit_pending_transaction: bool = False) -> None:
        if self._backend is not None and self._owns_backend:
            self._backend.close()
        self._backend = None

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        result = self._matching(triple_pattern)
        for triple in result:
            yield triple, iter(())
        _warn_if_incomplete(result)

    def __len__(self, context: Any = None) -> int:
        result = self._matching((None, None, None))
        _warn_if_incomplete(result)
        return len(result)

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: str,
        **kwargs: Any,
    ) -> rdflib.query.Result:
        """The result also has `complete` and `reasons`."""
        backend = self._opened
        with backend.call(self._options) as call:
            ours = run_prepared(backend.engine, query, call, initBindings, initNs, kwargs.get("base"))
            theirs = _as_rdflib_result(backend.started(ours, call))
        vars(theirs).update(complete=ours.complete, reasons=ours.reasons)
        for warning in ours.warnings:
            warnings.warn(warning, stacklevel=3)
        _warn_if_incomplete(ours)
        return theirs

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        self._namespaces.bind(prefix, namespace, override)

    def prefix(self, namespace: URIRef) -> str | None:
        return self._namespaces.prefix(namespace)

    def namespace(self, prefix: str) -> URIRef | None:
        return self._namespaces.namespace(prefix)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        return self._namespaces.namespaces()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise StoreError("a graph of entailed triples is read-only; use KnowledgeBase.load and remove")

    add = addN = remove = update = destroy = _refuse

    @property
    def _opened(self) -> Backend:
        if self._backend is None:
            raise StoreError("the graph is not open; call open() with the path of a store")
        return self._backend

    def _matching(self, pattern: tuple[Identifier | None, ...]) -> Triples:
        backend = self._opened
        with backend.call(self._options) as call:
            run = Run(backend.engine, call)
            run.require_consistency()
            terms = [None if node is None else to_term(node) for node in pattern]
            return backend.started(Triples(run.reading(_triples(run, terms)), call), call)


def _triples(run: Run, terms: Sequence[str | None]) -> Iterator[list[Cells]]:
    variables = [Variable(name) for name in "spo"]
    subject, object_, predicate = terms[0] or variables[0], terms[2] or variables[2], terms[1]
    patterns = [Pattern(subject, variables[1], object_)]
    # Asked for by name, a predicate such as owl:disjointWith has entailed matches too.
    if predicate and is_reserved(predicate):
        patterns.append(Pattern(subject, predicate, object_))
    pattern = Union([Basic([one]) for one in patterns]) if len(patterns) > 1 else Basic(patterns)
    query = Query("SELECT", Select(pattern, variables, is_distinct=len(patterns) > 1))
    bindings = {variable: term for variable, term in zip(variables, terms, strict=True) if term}
    narrow(query, bindings)
    return Evaluation(run, query, bindings).rows()


def _as_rdflib_result(ours: Rows | Answer | Triples) -> rdflib.query.Result:
    if isinstance(ours, Answer):
        theirs = rdflib.query.Result("ASK")
        theirs.askAnswer = bool(ours)
    elif isinstance(ours, Triples):
        theirs = rdflib.query.Result("CONSTRUCT")
        theirs.graph = ours.to_graph()
    else:
        theirs = rdflib.query.Result("SELECT")
        theirs.vars = variables = [rdflib.Variable(column) for column in ours.columns]
        theirs.bindings = [
            {v: node for v, node in zip(variables, row, strict=True) if node is not None} for row in ours
        ]
    return theirs


def _warn_if_incomplete(result: Result) -> None:
    if not result.complete:
        warnings.warn(f"the result may be incomplete: {'; '.join(result.reasons)}", IncompleteWarning, stacklevel=4)
