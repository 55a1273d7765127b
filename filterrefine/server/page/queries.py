"""The query box: pages of a result, its funnel, its downloads, and the place of a mistake."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from flask import Response
from werkzeug.exceptions import BadRequest

from filterrefine.errors import InputError
from filterrefine.query.manchester import parse_class_expression
from filterrefine.results import Answer, Result
from filterrefine.results.answers import replay_of
from filterrefine.results.replay import Cells
from filterrefine.server.page.call import PageCall
from filterrefine.server.page.terms import Json, exact_text
from filterrefine.server.responses import types_of, written
from sroiq.axioms import Axiom, ClassAssertion, EquivalentClasses, SubClassOf
from sroiq.concepts import Class, Concept

PAGE_SIZE = 50
UNDECIDED_SHOWN = 20
PREVIEW_SECONDS = 0.5  # a result that takes longer shows its first page before it is counted

# What a row says about the class expression, for each question that takes one.
_CLAIMS: dict[str, Callable[[str, Concept], Axiom]] = {
    "instances": lambda row, concept: ClassAssertion(concept, row),
    "subclasses": lambda row, concept: SubClassOf(Class(row), concept),
    "superclasses": lambda row, concept: SubClassOf(concept, Class(row)),
    "equivalents": lambda row, concept: EquivalentClasses((Class(row), concept)),
}
_PLACE = re.compile(r"[\w ]+, (?:line (\d+), )?column (\d+): (.*)")
_ROWS_BETWEEN_CHECKS = 256


@dataclass(frozen=True)
class Question:
    """`ask` is "sparql", or what is wanted of a class expression."""

    ask: str
    text: str
    direct: bool = False

    @property
    def is_about_classes(self) -> bool:
        return self.ask not in ("instances", "sparql")


@dataclass
class Finished:
    """A result with all its rows. They may lie in a file, which one thread at a time can read."""

    result: Result
    total: int
    seconds: float
    lock: threading.Lock = field(default_factory=threading.Lock)

    def page(self, offset: int, size: int) -> list[Cells]:
        with self.lock:
            return list(islice(replay_of(self.result), offset, offset + size))


class _SlowResultError(Exception):
    """A result was given up after its first page."""

    def __init__(self, columns: tuple[str, ...], rows: list[Cells]) -> None:
        self.columns, self.rows = columns, rows


def query(call: PageCall) -> Json:
    """With `preview`, a slow result comes as its first page alone, and the page asks again for the rest."""
    question = _question(call)
    may_preview = call.flag("preview") and not question.is_about_classes
    try:
        kept = finished(call, question, may_preview=may_preview, afresh=call.flag("afresh"))
    except _SlowResultError as slow:
        return {"isPreview": True, "columns": slow.columns, "rows": _rows(call, question, slow.rows)}
    except InputError as error:
        return {"mistake": mistake(error, question.text)}
    result = kept.result
    offset = min(call.offset, max(0, kept.total - 1) // PAGE_SIZE * PAGE_SIZE)
    return {
        "answer": bool(result) if isinstance(result, Answer) else None,
        "columns": result.columns,
        "rows": _rows(call, question, _page(call, question, kept, offset)),
        "offset": offset,
        "pageSize": PAGE_SIZE,
        "total": kept.total,
        "seconds": kept.seconds,
        "funnel": _funnel(call, question, result),
        "reasons": result.reasons,
        "undecided": [list(map(call.terms.describe, row)) for row in result.undecided[:UNDECIDED_SHOWN]],
        "undecidedCount": len(result.undecided),
        "warnings": result.warnings,
        "formats": list(dict.fromkeys(types_of(result).values())),
    }


def download(call: PageCall) -> Response:
    kept = finished(call, _question(call))
    for media_type, format in types_of(kept.result).items():
        if format == call.text("format"):
            with kept.lock:
                return written(kept.result, media_type)
    raise BadRequest("this result cannot be had in that format")


def finished(call: PageCall, question: Question, *, may_preview: bool = False, afresh: bool = False) -> Finished:
    return call.result(question, partial(_finish, call, question, may_preview), afresh=afresh)


def mistake(error: InputError, text: str) -> Json:
    """The cause, and the index of the character that the message points to, if it does."""
    match = _PLACE.match(str(error))
    if match is None:
        return {"cause": str(error), "index": None}
    lines = text.split("\n")
    # A message names no line if only one has text.
    line = int(match[1]) - 1 if match[1] else next((n for n, one in enumerate(lines) if one.strip()), 0)
    return {"cause": match[3], "index": sum(len(one) + 1 for one in lines[:line]) + int(match[2]) - 1}


def _question(call: PageCall) -> Question:
    question = Question(call.text("ask"), call.text("text"), call.flag("direct"))
    if question.ask != "sparql" and question.ask not in _CLAIMS:
        raise BadRequest(f"ask for one of sparql, {', '.join(_CLAIMS)}")
    call.protocol.check_length(question.text)
    return question


def _started(call: PageCall, question: Question) -> Result:
    kb, text = call.kb, question.text
    match question.ask:
        case "instances":
            return kb.instances(text, direct=question.direct)
        case "subclasses":
            return kb.subclasses(text, direct=question.direct)
        case "superclasses":
            return kb.superclasses(text, direct=question.direct)
        case "equivalents":
            return kb.superclasses(text, equivalent=True)
    return call.protocol.started(kb, text)


def _finish(call: PageCall, question: Question, may_preview: bool) -> Finished:
    start = time.perf_counter()
    with call.while_wanted() as has_left:
        result = _started(call, question)
        rows = replay_of(result)
        try:
            for count, _ in enumerate(rows, 1):
                if count % _ROWS_BETWEEN_CHECKS == 0:
                    if has_left():
                        break
                    if may_preview and time.perf_counter() - start > PREVIEW_SECONDS:
                        raise _SlowResultError(result.columns, list(islice(rows, PAGE_SIZE)))
        finally:
            rows.abandon()
    return Finished(result, rows.count(), time.perf_counter() - start)


def _page(call: PageCall, question: Question, kept: Finished, offset: int) -> list[Cells]:
    """Classes are few enough to be put in the order of their labels."""
    if not question.is_about_classes:
        return kept.page(offset, PAGE_SIZE)
    rows = sorted(kept.page(0, kept.total), key=lambda row: call.terms.sort_key(str(row[0])))
    return rows[offset : offset + PAGE_SIZE]


def _rows(call: PageCall, question: Question, rows: list[Cells]) -> list[Json]:
    described: list[Json] = [{"cells": [term and call.terms.describe(term) for term in row]} for row in rows]
    if rows and question.ask in _CLAIMS:
        concept = parse_class_expression(question.text, call.kb.backend.names)
        for (term,), row in zip(rows, described, strict=True):
            row["why"] = exact_text(_CLAIMS[question.ask](str(term), concept))
    return described


def _funnel(call: PageCall, question: Question, result: Result) -> Json:
    """A question about classes has no candidates in the data. It chooses among the classes, top and bottom included."""
    if question.is_about_classes:
        return {"classes": call.info.classes + 2}
    stats = result.stats
    return {
        "individuals": call.info.individuals if question.ask == "instances" else None,
        "candidates": stats.candidates,
        "known": stats.known,
        "accepted": stats.accepted,
        "undecided": len(result.undecided),
        "tableauRuns": stats.tableau_runs,
    }
