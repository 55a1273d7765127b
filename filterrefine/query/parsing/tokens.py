"""The tokens of SPARQL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from filterrefine.errors import InputError, shortened

DEEPEST_NESTING = 50

# The classes are negated, and so take every character beyond ASCII, because long ranges are slow to compile.
_LETTER = r"[^\x00-@\[-`{-\x7f]"
_ALPHANUMERIC = r"[^\x00-/:-@\[-^`{-\x7f]"
_NAME = r"[^\x00-,./:-@\[-^`{-\x7f]"
_ESCAPE = r"%[0-9A-Fa-f]{2}|\\[_~.!$&'()*+,;=/?\#@%-]"
_TOKEN = re.compile(
    rf"""(?:[ \t\r\n]|\#[^\r\n]*)*+(?:
      (?P<variable>[?$]{_ALPHANUMERIC}++)
    | (?P<iri><[^<>"{{}}|^`\\\x00-\x20]*+>)
    | (?P<name>(?:{_LETTER}(?:\.*+{_NAME})*+)?+:(?:(?!-)(?!\.)(?:\.*+(?:{_NAME}|:|{_ESCAPE}))++)?+)
    | (?P<blank>_:{_ALPHANUMERIC}(?:\.*+{_NAME})*+)
    | (?P<string>\"\"\"(?:[^"\\]++|\\.|"(?!""))*+\"\"\" | '''(?:[^'\\]++|\\.|'(?!''))*+'''
        | "(?:[^"\\\r\n]++|\\.)*+" | '(?:[^'\\\r\n]++|\\.)*+')
    | (?P<double>[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)[eE][+-]?[0-9]++)
    | (?P<decimal>[+-]?[0-9]*+\.[0-9]++)
    | (?P<integer>[+-]?[0-9]++)
    | (?P<language>@[A-Za-z]++(?:-[A-Za-z0-9]++)*+)
    | (?P<word>[A-Za-z][A-Za-z0-9_]*+)
    | (?P<mark>\^\^|\|\||&&|[!<>]=|.)
    | (?P<end>\Z))""",
    re.VERBOSE | re.DOTALL,
)
_NOT_IN_NAMES = (
    "[\x80-\xb6\xb8-\xbf\xd7\xf7\u037e\u2000-\u200b\u200e-\u203e\u2041-\u206f\u2190-\u2bff\u2ff0-\u3000"
    "\ue000-\uf8ff\ufdd0-\ufdef\ufffe\uffff\U000f0000-\U0010ffff]"
)
_CODE_POINT = re.compile(r"\\\\|\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})")


class Token(NamedTuple):
    """`kind` is the name of a group of the pattern above. For a word or a mark it is the text in capitals instead."""

    kind: str
    text: str
    start: int


class Tokens:
    """A cursor in the text of a query. `next` is the token that is read next."""

    def __init__(self, text: str) -> None:
        self._written, self._depth, self._end = text, 0, 0
        if not text.isascii() and (stray := re.search("[\ud800-\udfff]", text)):
            raise self._error_as_written(stray.start(), f"U+{ord(stray[0]):04X} is not a character")
        self._text = _CODE_POINT.sub(self._code_point, text)
        self.next = self._scan()

    def advance(self) -> Token:
        token, self.next = self.next, self._scan()
        return token

    def accept(self, *kinds: str) -> Token | None:
        return self.advance() if self.next.kind in kinds else None

    def expect(self, *kinds: str) -> Token:
        if self.next.kind not in kinds:
            raise self.unexpected(" or ".join(kind if kind.isupper() else _described(kind) for kind in kinds))
        return self.advance()

    def split_comparison(self) -> None:
        """Where an operator is due, `<?b&&?c>` is no IRI."""
        if self.next.kind == "iri":
            sign = "<=" if self.next.text.startswith("<=") else "<"
            self.next, self._end = Token(sign, sign, self.next.start), self.next.start + len(sign)

    @contextmanager
    def between(self, opening: str, closing: str) -> Iterator[None]:
        token = self.expect(opening)
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise self.error(f"brackets are nested more than {DEEPEST_NESTING} deep", token)
        yield
        self._depth -= 1
        self.expect(closing)

    def unexpected(self, expected: str) -> InputError:
        if self.next.kind == "end":
            return self._error_at(len(self._text.rstrip()), f"the query ends too early; expected {expected}")
        if self.next.kind in ("'", '"'):
            return self.error("this string is not closed on its line")
        return self.error(f"unexpected {self.next.text[:40]!r}; expected {expected}")

    def error(self, cause: str, token: Token | None = None) -> InputError:
        return self._error_at((token or self.next).start, cause)

    def _scan(self) -> Token:
        match = _TOKEN.match(self._text, self._end)
        assert match and match.lastgroup
        kind, self._end = match.lastgroup, match.end()
        text, start = match[kind], match.start(kind)
        if not text.isascii() and kind not in ("iri", "string") and (stray := re.search(_NOT_IN_NAMES, text)):
            raise self._error_at(start + stray.start(), f"unexpected {stray[0]!r} (U+{ord(stray[0]):04X})")
        if kind in ("word", "mark"):
            kind = text if text == "a" else text.upper()
        return Token(kind, text, start)

    def _code_point(self, match: re.Match[str]) -> str:
        if match[0] == "\\\\":
            return match[0]
        code = int(match[1] or match[2], 16)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise self._error_as_written(match.start(), f"{match[0]} is not a character")
        return chr(code)

    def _error_at(self, position: int, cause: str) -> InputError:
        """The position is in the text that has one character for each escaped code point."""
        for match in _CODE_POINT.finditer(self._written):
            if match.start() >= position:
                break
            position += len(match[0]) - len(self._code_point(match))
        return self._error_as_written(position, cause)

    def _error_as_written(self, position: int, cause: str) -> InputError:
        lines = re.split("\r\n?|\n", self._written[:position])
        return InputError(f"query, line {len(lines)}, column {len(lines[-1]) + 1}: {shortened(cause)}")


def _described(kind: str) -> str:
    words = {"end": "the end of the query", "iri": "an IRI", "name": "a prefixed name", "integer": "a whole number"}
    return words.get(kind) or (f"a {kind}" if kind.isalpha() else repr(kind))
