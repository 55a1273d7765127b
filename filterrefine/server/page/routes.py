"""The routes of the page: its files, and one for each function that makes its data."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from flask import Blueprint, Response, jsonify, send_from_directory
from werkzeug.exceptions import NotFound

from filterrefine.errors import InconsistentError
from filterrefine.server.page import completion, entities, examples, explanations, overview, queries, tree
from filterrefine.server.page.cache import SharedCache
from filterrefine.server.page.call import PageCall
from filterrefine.server.page.terms import Json
from filterrefine.server.pool import Pool
from filterrefine.server.protocol import Protocol
from filterrefine.server.responses import failure

KEPT_INDEXES, KEPT_RESULTS = 32, 8

_STATIC = Path(__file__).with_name("static")
# Python would ask the system, and Windows may call a script text/plain, which browsers refuse to run.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# Only the page's own files run, and they cannot turn text into markup. The picture of an island is a data: image.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self';"
    " base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script';"
    " trusted-types 'none'"
)
_DATA: dict[str, Callable[[PageCall], Json | Response]] = {
    "overview": overview.overview,
    "conflict": overview.conflict,
    "level": tree.level,
    "path": tree.path,
    "counts": tree.counts,
    "names": completion.names,
    "examples": examples.examples,
    "query": queries.query,
    "download": queries.download,
    "entity": entities.entity,
    "section": entities.section,
    "why": explanations.why,
    "island": explanations.island,
}


def front_page() -> Response:
    response = _file("index.html")
    response.headers["Content-Security-Policy"] = _POLICY
    response.vary.add("Accept")
    return response


def page_routes(pool: Pool, protocol: Protocol) -> Blueprint:
    routes = Blueprint("page", __name__, url_prefix="/_page")
    indexes, results = SharedCache(KEPT_INDEXES), SharedCache(KEPT_RESULTS)

    def data(name: str) -> Response:
        if name not in _DATA:
            raise NotFound
        with pool.borrowed() as kb, kb.backend.store.snapshot():
            call = PageCall(kb, protocol, indexes, results)
            try:
                made = _DATA[name](call)
            except InconsistentError as error:
                made = failure(error)  # with the state, so that the page drops its tree
        response = made if isinstance(made, Response) else jsonify(made)
        response.headers["X-Store-State"] = call.state
        return response

    routes.add_url_rule("/<name>", "file", _file)
    routes.add_url_rule("/data/<name>", "data", data, methods=["POST"])
    return routes


def _file(name: str) -> Response:
    return send_from_directory(_STATIC, name, mimetype=_MEDIA_TYPES.get(Path(name).suffix))
