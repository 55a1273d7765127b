"""The endpoint and the web page as one WSGI application."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException

from filterrefine.errors import FilterRefineError
from filterrefine.server.access import Hosts, Origins
from filterrefine.server.page.routes import front_page, page_routes
from filterrefine.server.pool import Pool
from filterrefine.server.protocol import Protocol, is_bare_get
from filterrefine.server.responses import GRAPH_TYPES, best_accepted, failure, refusal

DEFAULT_SECONDS = 60.0
DEFAULT_QUERY_BYTES = 100_000

_ENDPOINT_PATHS = ("/", "/sparql")
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
}


def create_app(
    store: str | os.PathLike[str],
    *,
    timeout: float = DEFAULT_SECONDS,
    max_query_bytes: int = DEFAULT_QUERY_BYTES,
    allowed_hosts: Iterable[str] | None = None,
    allowed_origins: Iterable[str] = (),
    base: str | None = None,
    **options: Any,
) -> Flask:
    """An application that answers queries at / and /sparql, and shows the web page at /.

    It cannot know the names of the server that runs it, so it checks the Host header only with `allowed_hosts`.
    """
    pool = Pool(store, timeout, options)
    protocol, origins = Protocol(pool, max_query_bytes, base), Origins(allowed_origins)
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = request_limit(max_query_bytes)

    def root() -> Response:
        wants_page = is_bare_get() and best_accepted(["text/html", *GRAPH_TYPES]) in ("text/html", None)
        return front_page() if wants_page else protocol.respond()

    def with_headers(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return origins.share(response) if request.path in _ENDPOINT_PATHS else response

    if allowed_hosts is not None:
        app.before_request(Hosts(allowed_hosts).check)
    app.add_url_rule("/", "root", root, methods=["GET", "POST"])
    app.add_url_rule("/sparql", "sparql", protocol.respond, methods=["GET", "POST"])
    app.register_blueprint(page_routes(pool, protocol))
    app.after_request(with_headers)
    app.register_error_handler(FilterRefineError, failure)
    app.register_error_handler(HTTPException, refusal)
    return app


def request_limit(max_query_bytes: int) -> int:
    """URL encoding makes a query up to three times as long."""
    return 3 * max_query_bytes + 16_384
