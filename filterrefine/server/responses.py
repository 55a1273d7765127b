"""Results and errors as HTTP responses, in the format that the client accepts."""

from __future__ import annotations

import io
import re
import tempfile
from collections.abc import Iterable

from flask import Response, request
from werkzeug.datastructures import MIMEAccept
from werkzeug.exceptions import HTTPException, NotAcceptable
from werkzeug.http import parse_accept_header
from werkzeug.wsgi import wrap_file

from filterrefine.errors import FilterRefineError, InconsistentError, InputError, TimeLimitError
from filterrefine.results import Result, Triples

# The first of each is the default.
ROW_TYPES = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
}
GRAPH_TYPES = {
    "text/turtle": "turtle",
    "application/n-triples": "ntriples",
    "application/rdf+xml": "rdfxml",
    "application/ld+json": "jsonld",
}

_STATUSES = {InputError: 400, InconsistentError: 409, TimeLimitError: 503}
_BODY_IN_MEMORY = 1 << 20
_LONGEST_HEADER = 2000
# Java writes `q=.2`, which HTTP does not allow and Werkzeug takes as a reason to drop the entry.
_BARE_FRACTION = re.compile(r"(;\s*q=)(?=\.)", re.IGNORECASE)


def best_accepted(media_types: Iterable[str]) -> str | None:
    accepted = parse_accept_header(_BARE_FRACTION.sub(r"\g<1>0", request.headers.get("Accept", "")))
    # A parameter such as charset must not keep a type from matching.
    bare = [("*/*" if name == "*" else name.partition(";")[0], quality) for name, quality in accepted]
    return MIMEAccept(bare or [("*/*", 1)]).best_match(list(media_types))


def types_of(result: Result) -> dict[str, str]:
    """The media types that a result can be had in, each with its format."""
    return GRAPH_TYPES if isinstance(result, Triples) else ROW_TYPES


def negotiated(result: Result) -> Response:
    media_type = best_accepted(types_of(result))
    if media_type is None:
        raise NotAcceptable(f"this result can be had as {', '.join(types_of(result))}")
    response = written(result, media_type)
    response.vary.add("Accept")
    return response


def written(result: Result, media_type: str) -> Response:
    """The whole body comes before the status, so that a failure is never sent as a short answer."""
    body = tempfile.SpooledTemporaryFile(_BODY_IN_MEMORY)  # noqa: SIM115  # the server closes it
    text = io.TextIOWrapper(body, encoding="utf-8", newline="")
    result.write(text, types_of(result)[media_type])
    text.detach()
    length = body.tell()
    body.seek(0)
    response = Response(wrap_file(request.environ, body), content_type=f"{media_type}; charset=utf-8")
    response.direct_passthrough, response.content_length = True, length
    response.headers["X-Answer-Complete"] = "true" if result.complete else "false"
    for name, sentences in (("X-Incomplete-Reason", result.reasons), ("X-Query-Warning", result.warnings)):
        if sentences:
            response.headers[name] = "; ".join(sentences).encode("unicode_escape").decode()[:_LONGEST_HEADER].strip()
    return response


def failure(error: FilterRefineError) -> Response:
    return Response(f"{error}\n", _STATUSES.get(type(error), 500), mimetype="text/plain")


def refusal(error: HTTPException) -> Response:
    response = Response(f"{error.description or error.name}\n", error.code or 500, mimetype="text/plain")
    response.headers.extend((name, value) for name, value in error.get_headers() if name == "Allow")
    return response
