"""The syntax of XML Schema regular expressions, which differs from Python's in its classes and has no anchors."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from typing import NamedTuple

CODE_POINTS = 0x110000
MAX_NESTING = 100

# Sorted, disjoint, half-open ranges of code points.
Characters = tuple[tuple[int, int], ...]


class PatternError(ValueError):
    """A pattern is malformed or too large."""


class Symbol(NamedTuple):
    characters: Characters


class Choice(NamedTuple):
    branches: tuple[tuple[Expression, ...], ...]


class Repeat(NamedTuple):
    body: Expression
    least: int
    most: int | None


Expression = Symbol | Choice | Repeat


def merged(ranges: Iterable[tuple[int, int]]) -> Characters:
    result: list[tuple[int, int]] = []
    for start, end in sorted(ranges):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return tuple(result)


def _complement(characters: Characters) -> Characters:
    edges = [0, *(edge for span in characters for edge in span), CODE_POINTS]
    return tuple((start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end)


def _spans(*spans: str) -> Characters:
    """Each argument is one character, or the first and the last of a range."""
    return merged((ord(span[0]), ord(span[-1]) + 1) for span in spans)


_NAME_START = _spans(
    ":", "AZ", "_", "az", "\xc0\xd6", "\xd8\xf6", "\xf8\u02ff", "\u0370\u037d", "\u037f\u1fff", "\u200c\u200d",
    "\u2070\u218f", "\u2c00\u2fef", "\u3001\ud7ff", "\uf900\ufdcf", "\ufdf0\ufffd", "\U00010000\U000effff",
)  # fmt: skip
_NAME = merged(_NAME_START + _spans("-.", "09", "\xb7", "\u0300\u036f", "\u203f\u2040"))
_CLASS_ESCAPES = {"s": _spans(" ", "\t\n", "\r"), "i": _NAME_START, "c": _NAME}
_CHARACTER_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"} | {character: character for character in "\\|.?*+(){}-[]^"}
_BLOCKS = {
    "IsBasicLatin": "\x00\x7f", "IsLatin-1Supplement": "\x80\xff", "IsLatinExtended-A": "\u0100\u017f",
    "IsLatinExtended-B": "\u0180\u024f", "IsGreek": "\u0370\u03ff", "IsGreekandCoptic": "\u0370\u03ff",
    "IsCyrillic": "\u0400\u04ff", "IsHebrew": "\u0590\u05ff", "IsArabic": "\u0600\u06ff",
    "IsDevanagari": "\u0900\u097f", "IsThai": "\u0e00\u0e7f", "IsHiragana": "\u3040\u309f",
    "IsKatakana": "\u30a0\u30ff", "IsCJKUnifiedIdeographs": "\u4e00\u9fff", "IsHangulSyllables": "\uac00\ud7af",
}  # fmt: skip
_QUANTIFIERS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_COUNT = re.compile(r"\{([0-9]{1,9})(,([0-9]{1,9})?)?\}")
_PROPERTY = re.compile(r"\{([A-Za-z0-9-]+)\}")


@cache
def _category_runs() -> list[tuple[str, int, int]]:
    runs, start = [], 0
    for name, run in groupby(map(unicodedata.category, map(chr, range(CODE_POINTS)))):
        end = start + len(list(run))
        runs.append((name, start, end))
        start = end
    return runs


def _categories(*names: str) -> Characters:
    return merged((start, end) for name, start, end in _category_runs() if name.startswith(names))


def parse_pattern(text: str) -> Expression:
    parser = _Parser(text)
    expression = parser.choice(0)
    if parser.peek():
        raise parser.error("unmatched ')'")
    return expression


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0

    def error(self, cause: str) -> PatternError:
        return PatternError(f"{cause} near character {max(self.position, 1)}")

    def peek(self, count: int = 1) -> str:
        return self.text[self.position : self.position + count]

    def take(self) -> str:
        character = self.peek()
        if not character:
            raise self.error("unexpected end")
        self.position += 1
        return character

    def skip(self, expected: str) -> bool:
        found = self.text.startswith(expected, self.position)
        self.position += len(expected) * found
        return found

    def choice(self, depth: int) -> Expression:
        branches: list[list[Expression]] = [[]]
        while self.peek() not in ("", ")"):
            if self.skip("|"):
                branches.append([])
            else:
                branches[-1].append(self.quantified(self.atom(depth)))
        return Choice(tuple(map(tuple, branches)))

    def atom(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise self.error(f"more than {MAX_NESTING} levels of nesting")
        character = self.take()
        if character == "(":
            group = self.choice(depth + 1)
            self.take()
            return group
        if character == "[":
            return Symbol(self.bracket(depth + 1))
        if character in "?*+{}]":
            raise self.error(f"unexpected {character!r}")
        if character == ".":
            return Symbol(_complement(_spans("\n", "\r")))
        item = self.escape() if character == "\\" else character
        return Symbol(_spans(item) if isinstance(item, str) else item)

    def quantified(self, body: Expression) -> Expression:
        if self.peek() in _QUANTIFIERS:
            return Repeat(body, *_QUANTIFIERS[self.take()])
        count = _COUNT.match(self.text, self.position)
        if not count:
            return body
        self.position = count.end()
        least = int(count[1])
        most = int(count[3]) if count[3] else None if count[2] else least
        if most is not None and most < least:
            raise self.error("a repetition whose maximum is below its minimum")
        return Repeat(body, least, most)

    def bracket(self, depth: int) -> Characters:
        if depth > MAX_NESTING:
            raise self.error(f"more than {MAX_NESTING} levels of nesting")
        negated = self.skip("^")
        ranges = list(self.bracket_part())
        while self.peek() != "]" and self.peek(2) != "-[":
            ranges += self.bracket_part()
        characters = _complement(merged(ranges)) if negated else merged(ranges)
        if self.skip("-["):
            characters = _complement(merged(_complement(characters) + self.bracket(depth + 1)))
        if self.take() != "]":
            raise self.error("expected ']'")
        return characters

    def bracket_part(self) -> Characters:
        first = self.bracket_item()
        if not isinstance(first, str):
            return first
        if self.peek(2) in ("-]", "-[") or self.peek(3) == "--[" or not self.skip("-"):
            return _spans(first)
        last = self.bracket_item()
        if not isinstance(last, str) or last < first:
            raise self.error("a bad character range")
        return _spans(first + last)

    def bracket_item(self) -> str | Characters:
        character = self.take()
        if character in "[]":
            raise self.error(f"unexpected {character!r}")
        return self.escape() if character == "\\" else character

    def escape(self) -> str | Characters:
        letter = self.take()
        if letter in _CHARACTER_ESCAPES:
            return _CHARACTER_ESCAPES[letter]
        if letter not in "sSiIcCdDwWpP":
            raise self.error(f"unknown escape '\\{letter}'")
        if letter in "pP":
            characters = self.unicode_property()
        elif letter in "dD":
            characters = _categories("Nd")
        elif letter in "wW":
            characters = _complement(_categories("P", "Z", "C"))
        else:
            characters = _CLASS_ESCAPES[letter.lower()]
        return _complement(characters) if letter.isupper() else characters

    def unicode_property(self) -> Characters:
        match = _PROPERTY.match(self.text, self.position)
        if not match:
            raise self.error("expected a Unicode category or block in braces")
        self.position = match.end()
        characters = _spans(_BLOCKS[match[1]]) if match[1] in _BLOCKS else _categories(match[1])
        if not characters:
            raise self.error(f"unsupported Unicode category or block {match[1]}")
        return characters
