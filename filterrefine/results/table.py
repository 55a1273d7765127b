"""Rows for people to read: aligned text for terminals, HTML for notebooks."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TextIO

from filterrefine.options import LabelOf
from filterrefine.results.replay import Cells
from filterrefine.terms import STANDARD_PREFIXES, shortener, term_literal
from sroiq.concepts import XSD

# Column widths come from the first rows, so that the rest can stream.
MEASURED_ROWS = 1000
WIDEST_COLUMN = 100

_BARE = {XSD + name for name in ("integer", "decimal", "boolean")}


def write_table(
    columns: Sequence[str],
    rows: Iterable[Cells],
    stream: TextIO,
    prefixes: Mapping[str, str],
    labels: LabelOf | None = None,
) -> None:
    show = displayer(prefixes, labels)
    shown = ([show(term) for term in row] for row in rows)
    header = [printable(column) for column in columns]
    first = list(itertools.islice(shown, MEASURED_ROWS))
    widths = [min(WIDEST_COLUMN, max(map(_width, cells))) for cells in zip(header, *first, strict=True)]
    for cells in itertools.chain([header, ["-" * width for width in widths]], first, shown):
        padded = (cell + " " * (width - _width(cell)) for cell, width in zip(cells, widths, strict=True))
        stream.write("  ".join(padded).rstrip(" ") + "\n")


def html_table(columns: Sequence[str], rows: Iterable[Cells], notes: Iterable[str], prefixes: Mapping[str, str]) -> str:
    from html import escape

    show = displayer(prefixes)
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join("<tr>" + "".join(f"<td>{escape(show(term))}</td>" for term in row) + "</tr>" for row in rows)
    paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{paragraphs}"


def displayer(prefixes: Mapping[str, str], labels: LabelOf | None = None) -> Callable[[str | None], str]:
    """How a table writes a term."""
    shortened = shortener({**STANDARD_PREFIXES, **prefixes}.items())

    def short(iri: str) -> str:
        return shortened(iri) or iri

    def show(term: str | None) -> str:
        if term is None:
            return ""
        if not term.startswith('"'):
            return printable((labels and labels(term)) or short(term))
        literal = term_literal(term)
        if literal.datatype in _BARE:
            return printable(literal.lexical)
        if literal.language:
            return printable(f'"{literal.lexical}"@{literal.language}')
        suffix = "" if literal.datatype == XSD + "string" else f"^^{short(literal.datatype)}"
        return printable(f'"{literal.lexical}"{suffix}')

    return show


def printable(text: str) -> str:
    """Data must not drive the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
