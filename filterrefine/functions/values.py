"""Truth, comparison and arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from filterrefine.functions import numbers
from filterrefine.functions.numbers import RANKS, number_in
from filterrefine.terms import LANG_STRING, lexical_form
from sroiq.concepts import XSD

STRING, BOOLEAN = XSD + "string", XSD + "boolean"
TRUE, FALSE = (f'"{word}"^^<{BOOLEAN}>' for word in ("true", "false"))

_TEMPORAL = """dateTime dateTimeStamp date time gYearMonth gYear gMonthDay gMonth gDay duration dayTimeDuration
yearMonthDuration"""
# Only a term of one of these datatypes makes a query import `times`.
TEMPORAL = frozenset(XSD + name for name in _TEMPORAL.split())
TEXT = "text@"  # the family of strings, to which their language is added

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def boolean(value: object) -> str:
    return TRUE if value else FALSE


def parse_boolean(text: str) -> bool | None:
    return _BOOLEANS.get(text.strip(" \t\n\r"))


def datatype(term: str) -> str:
    """Empty for a term that is no literal."""
    if term[:1] != '"':
        return ""
    return STRING if term[-1] == '"' else term[term.rindex('"') + 4 : -1] if term[-1] == ">" else LANG_STRING


def truth(term: str) -> bool:
    if term is TRUE or term is FALSE:
        return term is TRUE
    kind = datatype(term)
    if kind in (STRING, LANG_STRING):
        return term.rindex('"') > 1
    if kind == BOOLEAN:
        return bool(parse_boolean(lexical_form(term)))
    if kind not in RANKS:
        raise ValueError("it has no truth value")
    found = number_in(term)
    return found is not None and bool(found[1]) and found[1] == found[1]


@lru_cache(maxsize=4096)
def family_and_value(literal: str) -> tuple[str | None, Any]:
    """Literals of one *family* compare by value. It is None if the value is not known. A time stands for itself."""
    if literal[-1] != ">":
        return TEXT + literal[literal.rindex('"') + 2 :], lexical_form(literal)
    if found := number_in(literal):
        return "number", found
    kind = datatype(literal)
    if kind in TEMPORAL:
        from filterrefine.functions import times

        return times.family(literal), literal
    value = parse_boolean(lexical_form(literal)) if kind == BOOLEAN else None
    return None if value is None else "boolean", value


def compare(sign: str, left: str, right: str) -> bool:
    is_equality = sign in ("=", "!=")
    if left[:1] == '"' == right[:1]:
        (family, first), (other, second) = family_and_value(left), family_and_value(right)
        if family == other and family:
            if family == "number":
                _, first, second = numbers.promoted(first, second)
            elif first == left:
                return _compare_times(sign, left, right)
            return COMPARISONS[sign](first, second)
        # Values that are not known may be equal, though not to a string with a language.
        if not (family and other) and left != right and LANG_STRING not in (datatype(left), datatype(right)):
            raise ValueError("their values are not known")
    if not is_equality:
        raise ValueError("they have no order")
    return (left == right) == (sign == "=")


def calculate(sign: str, left: str, right: str) -> str:
    first, second = number_in(left), number_in(right)
    if first and second:
        rank, value = numbers.calculate(sign, first, second)
        return numbers.number(value, rank)
    if datatype(left) not in TEMPORAL and datatype(right) not in TEMPORAL:
        raise ValueError("they are not numbers")
    from filterrefine.functions import times

    return times.calculate(sign, left, right)


def _compare_times(sign: str, left: str, right: str) -> bool:
    from filterrefine.functions import times

    if sign in ("=", "!="):
        return times.equal(left, right) == (sign == "=")
    return COMPARISONS[sign](times.compare(left, right), 0)
