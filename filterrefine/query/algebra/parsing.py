"""Query text to rdflib's parse tree, with errors that name their line and column."""

from __future__ import annotations

import itertools
import re
import threading
from collections.abc import Iterator
from typing import Any

import pyparsing
from rdflib.plugins.sparql import parser

from filterrefine.errors import InputError
from sroiq.concepts import XSD, Literal

# Parse actions and pyparsing's caches are shared by all threads.
_LOCK = threading.Lock()
# The wrapper keeps tabs inside strings, which rdflib's own entry point turns into spaces.
_QUERY = pyparsing.Group(parser.Query).parse_with_tabs()

_CODE_POINT = re.compile(r"\\\\|\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})")
_TOKEN = re.compile(
    r'''\#[^\n]* | <[^<>"{}|^`\\\x00-\x20]*> | """(?:[^"\\]|\\.|"(?!""))*+""" | \'\'\'(?:[^'\\]|\\.|'(?!''))*+\'\'\'
    | "(?:[^"\\\n]|\\.)*+" | '(?:[^'\\\n]|\\.)*+' | [?$]\w+ | (?:\w[\w.-]*+)?:(?:[\w.:%-]|\\.)*+
    | (?P<double>(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+) | (?P<decimal>[0-9]*\.[0-9]+) | (?P<integer>[0-9]+)
    | @[\w-]+ | \w+ | \^\^ | \S''',
    re.VERBOSE | re.DOTALL,
)
_UPDATES = {"INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH"}

# rdflib's grammar rewrites numbers and fails on a negative decimal, so it is shown this plus an index instead.
_STAND_IN = 10**20
_PLAIN_INTEGER = re.compile("0|[1-9][0-9]{0,17}")

DEEPEST_NESTING = 50


class Source:
    """The text of a query."""

    def __init__(self, text: str) -> None:
        self._text, self._depth = text, 0
        self._text = _CODE_POINT.sub(self._code_point, text)
        self._tokens = [token for token in _TOKEN.finditer(self._text) if token[0][0] != "#"]
        self._numbers = [token for token in self._tokens if token.lastgroup and not _PLAIN_INTEGER.fullmatch(token[0])]

    def parse(self) -> tuple[Any, Any]:
        """The prologue and the query."""
        self._check_tokens()
        try:
            with _LOCK:
                prologue, query = _QUERY.parse_string(self._for_rdflib(), parse_all=True)[0]
        except pyparsing.ParseBaseException:
            raise self._syntax_error() from None
        except RecursionError:
            raise InputError("the query has too many triple patterns in one group") from None
        return prologue, query

    def number(self, parsed: int) -> Literal:
        """The number that was written where the parse tree has this integer."""
        if abs(parsed) < _STAND_IN:
            return Literal(str(parsed), XSD + "integer")
        token = self._numbers[abs(parsed) - _STAND_IN]
        return Literal("-" * (parsed < 0) + token[0], f"{XSD}{token.lastgroup}")

    def _for_rdflib(self) -> str:
        """With stand-ins for numbers, and a space before each variable lest its ? be read as part of a path."""
        stand_ins = {token.start(): f"{_STAND_IN + index} " for index, token in enumerate(self._numbers)}
        pieces, position = [], 0
        for token in self._tokens:
            space = " " * (token[0][0] == "?" and len(token[0]) > 1)
            pieces += [self._text[position : token.start()], space, stand_ins.get(token.start(), token[0])]
            position = token.end()
        return "".join(pieces)

    def error_at(self, start: str, cause: str) -> InputError:
        """An error at the first token that starts like this."""
        found = (token.start() for token in self._tokens if token[0].upper().startswith(start.upper()))
        return self._error(next(found, 0), cause)

    def negated_inverses(self) -> Iterator[str]:
        """Each name after ^ in a negated property set, in order. rdflib's grammar forgets them."""
        tokens = [token[0] for token in self._tokens]
        for position, token in enumerate(tokens):
            if token == "!":
                members = tokens[position + 1 : position + 3]
                if members[:1] == ["("]:
                    members = list(itertools.takewhile(lambda member: member not in "()", tokens[position + 2 :]))
                yield from (name for mark, name in itertools.pairwise(members) if mark == "^")

    def _check_tokens(self) -> None:
        for token in self._tokens:
            word = token[0].upper()
            self._depth += (word in "([{") - (word in ")]}")
            if self._depth > DEEPEST_NESTING:
                raise self._error(token.start(), f"brackets are nested more than {DEEPEST_NESTING} deep")
            if word == "SERVICE":
                raise self._error(token.start(), "SERVICE is not supported: a query never fetches anything")
            if word in _UPDATES and not self._depth:
                raise self._error(token.start(), "updates are not supported; use `fr-query load` and `remove`")

    def _code_point(self, match: re.Match[str]) -> str:
        if match[0] == "\\\\":
            return match[0]
        code = int(match[1] or match[2], 16)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise self._error(match.start(), f"{match[0]} is not a character")
        return chr(code)

    def _syntax_error(self) -> InputError:
        position = self._furthest_position()
        token = next((token for token in self._tokens if token.end() > position), None)
        if token is None and self._depth == 0 and any(token[0] == "}" for token in self._tokens[-1:]):
            return self._error(self._tokens[-1].start(), "the query up to here is not SPARQL 1.1")
        if token is None:
            return self._error(len(self._text.rstrip()), "the query ends too early")
        return self._error(token.start(), f"unexpected {token[0][:40]!r}")

    def _furthest_position(self) -> int:
        """Where the text stops being the start of a query. pyparsing only tells where it backtracked to."""
        readable, unreadable = 0, len(self._tokens)
        if self._could_continue(len(self._text)):
            return len(self._text)
        while unreadable - readable > 1:
            middle = (readable + unreadable) // 2
            if self._could_continue(self._tokens[middle - 1].end()):
                readable = middle
            else:
                unreadable = middle
        return self._tokens[readable].start() if self._tokens else 0

    def _could_continue(self, length: int) -> bool:
        import pyoxigraph

        start = self._text[:length]
        prefixes = {
            token[0].partition(":")[0]: "urn:x:" for token in self._tokens if re.match(r"(?!_)[\w.-]*:", token[0])
        }
        try:
            # The last character makes sure that this is only ever parsed, never run. The spaces keep the attempts
            # to read a keyword from reaching the last line.
            pyoxigraph.Store().query(start + " " * 40 + "\n\0", base_iri="http://base.invalid/", prefixes=prefixes)
        except (SyntaxError, ValueError) as error:
            line = re.search(r"at (?:line )?(\d+)", str(error))
            return line is not None and int(line[1]) > start.count("\n") + 1
        return False

    def _error(self, position: int, cause: str) -> InputError:
        line = self._text.count("\n", 0, position) + 1
        column = position - self._text.rfind("\n", 0, position)
        return InputError(f"query, line {line}, column {column}: {cause}")
