"""The W3C SPARQL result formats and a plain table, written as the rows arrive."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TextIO

from filterrefine.errors import InputError
from filterrefine.options import LabelOf
from filterrefine.results.replay import Cells
from filterrefine.results.table import write_table
from filterrefine.terms import lexical_form, term_literal
from sroiq.concepts import XSD

ROW_FORMATS = ("table", "csv", "tsv", "json", "xml")
NO_PREFIXES: Mapping[str, str] = MappingProxyType({})

_CSV_BATCH = 500
_CSV_SPECIAL = re.compile('[",\r\n]')
_XML_START = '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
_XML_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"}
_XML_SPECIAL = re.compile('[&<>"\x00-\x08\x0b-\x1f\ufffe\uffff]')
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')


def write_rows(
    columns: Sequence[str],
    rows: Iterable[Cells],
    stream: TextIO,
    format: str,
    prefixes: Mapping[str, str] = NO_PREFIXES,
    labels: LabelOf | None = None,
) -> None:
    """Write rows of terms, with None for an unbound cell. Only a table uses the prefixes and the labels."""
    _check(format)
    if format == "table":
        write_table(columns, rows, stream, prefixes, labels)
    else:
        {"csv": _csv, "tsv": _tsv, "json": _json, "xml": _xml}[format](columns, rows, stream)


def write_boolean(value: bool, stream: TextIO, format: str) -> None:
    _check(format)
    word = "true" if value else "false"
    if format == "json":
        stream.write(f'{{"head": {{}}, "boolean": {word}}}\n')
    elif format == "xml":
        stream.write(f"{_XML_START}  <head/>\n  <boolean>{word}</boolean>\n</sparql>\n")
    else:
        stream.write(word + ("\r\n" if format == "csv" else "\n"))


def n_triples(term: str) -> str:
    if term.startswith(('"', "_:")):
        return term
    return "<" + _NOT_IN_IRI.sub(lambda match: f"\\u{ord(match[0]):04X}", term) + ">"


def _check(format: str) -> None:
    if format not in ROW_FORMATS:
        raise InputError(f"the format of this result must be one of {', '.join(ROW_FORMATS)}, not {format!r}")


def _csv(columns: Sequence[str], rows: Iterable[Cells], stream: TextIO) -> None:
    """Column by column, since most need no quoting. The `csv` module looks at each character, which is slower."""
    # A lone empty field is quoted, or its line would be skipped as blank.
    empty, remaining = '""' * (len(columns) == 1), iter(rows)
    stream.write(",".join(map(_csv_field, columns)) + "\r\n")
    while batch := list(itertools.islice(remaining, _CSV_BATCH)):
        fields = [_csv_column(column, empty) for column in zip(*batch, strict=True)]
        stream.write("\r\n".join(map(",".join, zip(*fields, strict=True)) if fields else [""] * len(batch)) + "\r\n")


def _csv_column(terms: Sequence[Any], empty: str) -> Sequence[str]:
    if all(terms) and not any(map("".join(terms).__contains__, '",\r\n')):
        return terms
    texts = [term and (lexical_form(term) if term[0] == '"' else term) for term in terms]
    if any(map("".join(filter(None, texts)).__contains__, '",\r\n')):
        texts = [text and _csv_field(text) for text in texts]
    return [text or empty for text in texts]


def _csv_field(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _CSV_SPECIAL.search(text) else text


def _tsv(columns: Sequence[str], rows: Iterable[Cells], stream: TextIO) -> None:
    stream.write("\t".join(f"?{column}" for column in columns) + "\n")
    for row in rows:
        stream.write("\t".join("" if term is None else n_triples(term) for term in row) + "\n")


def _json(columns: Sequence[str], rows: Iterable[Cells], stream: TextIO) -> None:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    stream.write(f'{{"head": {{"vars": {encode(list(columns))}}}, "results": {{"bindings": [')
    separator = "\n"
    for row in rows:
        bound = {column: _json_term(term) for column, term in zip(columns, row, strict=True) if term is not None}
        stream.write(separator + encode(bound))
        separator = ",\n"
    stream.write("\n]}}\n")


def _json_term(term: str) -> dict[str, str]:
    if term.startswith("_:"):
        return {"type": "bnode", "value": term[2:]}
    if not term.startswith('"'):
        return {"type": "uri", "value": term}
    literal = term_literal(term)
    described = {"type": "literal", "value": literal.lexical}
    if literal.language:
        described["xml:lang"] = literal.language
    elif literal.datatype != XSD + "string":
        described["datatype"] = literal.datatype
    return described


def _xml(columns: Sequence[str], rows: Iterable[Cells], stream: TextIO) -> None:
    names = [_xml_text(column) for column in columns]
    head = "".join(f'<variable name="{name}"/>' for name in names)
    stream.write(f"{_XML_START}  <head>{head}</head>\n  <results>\n")
    for row in rows:
        bindings = (
            f'<binding name="{name}">{_xml_term(term)}</binding>'
            for name, term in zip(names, row, strict=True)
            if term is not None
        )
        stream.write(f"    <result>{''.join(bindings)}</result>\n")
    stream.write("  </results>\n</sparql>\n")


def _xml_term(term: str) -> str:
    described = _json_term(term)
    tag, value = described.pop("type"), described.pop("value")
    attributes = "".join(f' {name}="{_xml_text(text)}"' for name, text in described.items())
    return f"<{tag}{attributes}>{_xml_text(value)}</{tag}>"


def _xml_text(text: str) -> str:
    return _XML_SPECIAL.sub(_xml_escape, text)


def _xml_escape(match: re.Match[str]) -> str:
    if match[0] not in _XML_ESCAPES:
        raise InputError(f"XML cannot hold the character U+{ord(match[0]):04X} of this result; ask for json or tsv")
    return _XML_ESCAPES[match[0]]
