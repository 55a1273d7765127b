"""The query operation of the SPARQL 1.1 Protocol."""

from __future__ import annotations

import pyoxigraph
from flask import Response, request, url_for
from werkzeug import exceptions
from werkzeug.urls import iri_to_uri

from filterrefine.errors import InputError
from filterrefine.knowledge_base import KnowledgeBase
from filterrefine.query.evaluate import run_sparql
from filterrefine.results import Result
from filterrefine.results.answers import replay_of
from filterrefine.server.description import service_description
from filterrefine.server.pool import Pool
from filterrefine.server.responses import negotiated


class Protocol:
    """Answers the request in hand. Relative IRIs in a query resolve against `base`, or else the endpoint's URL."""

    def __init__(self, pool: Pool, max_query_bytes: int, base: str | None) -> None:
        self._pool, self._max_query_bytes = pool, max_query_bytes
        self._base = None if base is None else _absolute(base, "the base")

    def respond(self) -> Response:
        if is_bare_get():
            return negotiated(service_description(_endpoint_url()))
        text = _query_text()
        with self._pool.borrowed() as kb:
            result = self.started(kb, text)
            replay_of(result).count()
        return negotiated(result)

    def started(self, kb: KnowledgeBase, text: str) -> Result:
        """The result of a query, whose rows are yet to be read."""
        self.check_length(text)
        with kb.backend.call({}) as context:
            result = run_sparql(
                kb.backend.engine,
                text,
                context,
                base=self._base or _endpoint_url(),
                default_graphs=_graphs("default-graph-uri"),
                named_graphs=_graphs("named-graph-uri"),
            )
            return kb.backend.started(result, context)

    def check_length(self, text: str) -> None:
        if len(text.encode()) > self._max_query_bytes:
            raise exceptions.RequestEntityTooLarge(f"the query is longer than {self._max_query_bytes:,} bytes")


def is_bare_get() -> bool:
    """Whether the request asks for no operation of the protocol."""
    return request.method != "POST" and "query" not in request.args and "update" not in request.args


def _endpoint_url() -> str:
    # Without a usable Host header there is no URL, and a query that needs no base must still run.
    return iri_to_uri(url_for("sparql", _external=True)) if request.host else "http://localhost/sparql"


def _graphs(parameter: str) -> list[str]:
    """Query forms send an empty value for a field that was left blank."""
    return [_absolute(iri, parameter) for iri in dict.fromkeys(request.values.getlist(parameter)) if iri]


def _absolute(iri: str, what: str) -> str:
    try:
        return pyoxigraph.NamedNode(iri).value
    except ValueError as error:
        raise InputError(f"{what} {iri[:200]!r} is not an absolute IRI: {error}") from None


def _query_text() -> str:
    if request.mimetype == "application/sparql-update" or "update" in request.values:
        raise exceptions.Forbidden("this endpoint is read-only")
    if request.method == "POST" and request.mimetype == "application/sparql-query":
        try:
            return request.get_data().decode()
        except UnicodeDecodeError:
            raise exceptions.BadRequest("the query is not UTF-8") from None
    if request.method == "POST" and request.mimetype != "application/x-www-form-urlencoded":
        raise exceptions.UnsupportedMediaType("post application/sparql-query or application/x-www-form-urlencoded")
    queries = request.values.getlist("query")
    if len(queries) != 1:
        raise exceptions.BadRequest("this is a SPARQL endpoint: give exactly one `query` parameter")
    return queries[0]
