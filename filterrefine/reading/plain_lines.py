"""The plain N-Triples that programs write, whose terms are spelt as the store spells them.

Splitting such lines and checking each distinct term is three times as quick as taking terms out of pyoxigraph's
objects. Every other line is left to pyoxigraph. `test_plain_lines.py` reads files both ways and compares the outcomes.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, compress, count, islice, repeat
from operator import not_

from filterrefine.reading.numbered import Numbered, numbering
from sroiq.concepts import RDF, XSD

END = " .\n"
_LONGEST_LINE = 1 << 22
_IRI = r'<[A-Za-z][A-Za-z0-9+.-]*+:[^\x00-\x20<>"{}|\\^`\x7f]*+>'
_IMPLICIT = "|".join(map(re.escape, (XSD + "string", RDF + "langString", RDF + "dirLangString")))
_PLAIN = re.compile(
    rf'{_IRI}|"[^"\\\x00-\x1f\x7f\ufffe\uffff]*+"(?:@[a-z]{{2,3}}(?:-[a-z]{{2}})?|\^\^(?!<(?:{_IMPLICIT})>){_IRI})?'
)


class NotLinesError(Exception):
    """The text is laid out in some other way."""


def line_groups(chunks: Iterable[str], size: int) -> Iterator[list[str]]:
    """The text cut at each `END`, which is dropped. A *line* may so hold comments or further line breaks."""
    lines = chain.from_iterable(_lines(chunks))
    while group := list(islice(lines, size)):
        yield group


def _lines(chunks: Iterable[str]) -> Iterator[list[str]]:
    carry = ""
    for chunk in chunks:
        lines = (carry + chunk).split(END)
        carry = lines.pop()
        if len(carry) > _LONGEST_LINE:
            raise NotLinesError
        yield lines
    if carry.strip(" \t\n"):
        # The comment takes up the `END` that the last line lacks.
        yield [carry + "\n#"]


def split_plain(lines: list[str]) -> tuple[Numbered, list[str]]:
    """The triples of the plain lines, and the other lines."""
    numbers = numbering()
    indexes = array("i", map(numbers.__getitem__, chain.from_iterable(map(str.split, lines, repeat(" "), repeat(2)))))
    if len(indexes) < 3 * len(lines):
        is_long = [line.count(" ") > 1 for line in lines]
        plain, others = split_plain(list(compress(lines, is_long)))
        return plain, others + list(compress(lines, map(not_, is_long)))
    written = list(numbers)
    unusual = list(compress(count(), map(not_, map(_PLAIN.fullmatch, written))))
    plain, rest = Numbered(written, indexes, array("i")).without(unusual)
    if any(plain.terms[index][0] == '"' for index in {*plain.triples[0::3], *plain.triples[1::3]}):
        raise NotLinesError
    terms = [term if term[0] == '"' else term[1:-1] for term in plain.terms]
    return plain._replace(terms=terms), list(map(" ".join, rest))
