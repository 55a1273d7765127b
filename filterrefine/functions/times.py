"""SPARQL's operators on times, dates and durations, from terms to terms. Each raises ValueError for SPARQL's error.

The values are those of reasoning, which are slow to import. Import this module only once a query has met one.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from filterrefine.terms import literal_term, term_literal
from sroiq.builtins import SWRLB, RuleLimitError, solutions
from sroiq.concepts import XSD, Literal
from sroiq.datatypes import (
    Components,
    Value,
    add_duration,
    compare_durations,
    compare_times,
    components,
    difference,
    duration_value,
    kind_of,
    literal_of,
    months_and_seconds,
    time_value,
    value_of,
)
from sroiq.datatypes.durations import seconds_to_reach
from sroiq.datatypes.numbers import decimal_text
from sroiq.datatypes.times import Seconds, day_start, fields_at, position, time_text
from sroiq.datatypes.values import DURATION_SPACES

_DURATION, _MONTHS, _SECONDS, _STAMP = "duration", "yearMonthDuration", "dayTimeDuration", "dateTimeStamp"
_DURATIONS = (_DURATION, _MONTHS, _SECONDS)
_HAVE_ARITHMETIC = ("dateTime", "date", "time")
_BUILT_INS = {
    ("*", _MONTHS): "multiplyYearMonthDuration",
    ("*", _SECONDS): "multiplyDayTimeDuration",
    ("/", _MONTHS): "divideYearMonthDuration",
    ("/", _SECONDS): "divideDayTimeDuration",
}


def family(term: str) -> str | None:
    """Terms of one family compare by value. None for an ill-typed term, and for one that is no time or duration."""
    try:
        return kind_of(_value(term)) or _DURATION
    except ValueError:
        return None


def equal(left: str, right: str) -> bool:
    if family(left) == family(right) != _DURATION:
        return compare(left, right) == 0
    # P1M and P30D have no order, but they do differ.
    return _value(left) == _value(right)


def compare(left: str, right: str) -> int:
    """-1, 0 or 1."""
    first, second = _value(left), _value(right)
    order = compare_times(first, second) if kind_of(first) or kind_of(second) else compare_durations(first, second)
    if order is None:
        raise ValueError("they have no order")
    return order


def order_key(term: str) -> list[int | str]:
    """Numbers for a total order within a family that agrees with `compare`. A missing zone counts as UTC."""
    value = _value(term)
    parts = [position(value)[0]] if kind_of(value) else [seconds_to_reach(value, 0)[0], months_and_seconds(value)[0]]
    return [part if isinstance(part, int) else decimal_text(part) for part in parts]


def place(term: str) -> tuple[Seconds, bool]:
    """The seconds of a time on the time line, and whether it has a zone."""
    seconds, offset = position(_value(term))
    return seconds, offset is not None


def calculate(sign: str, left: str, right: str) -> str:
    """`sign` is one of + - * /. The last two take a duration and a number, or / two durations."""
    if sign in "*/":
        return _scaled(sign, right, left) if sign == "*" and family(left) is None else _scaled(sign, left, right)
    if sign == "+" and family(left) == _DURATION:
        left, right = right, left
    first, second = _value(left), _value(right)
    kind = kind_of(first)
    if kind_of(second):
        gap = difference(first, second) if sign == "-" and kind in _HAVE_ARITHMETIC else None
        if gap is None:
            raise ValueError("only times of one kind, both with a zone or both without, have a difference")
        return _term(gap, _SECONDS)
    months, seconds = months_and_seconds(second)
    if sign == "-":
        months, seconds = -months, -seconds
    if kind is None:
        own_months, own_seconds = months_and_seconds(first)
        datatype = _datatype(left) if _datatype(left) == _datatype(right) else _DURATION
        return _term(duration_value(own_months + months, own_seconds + seconds), datatype)
    if kind not in _HAVE_ARITHMETIC or (kind == "time" and _datatype(right) == _MONTHS):
        raise ValueError(f"this duration cannot be added to a {kind}")
    return _term(add_duration(first, duration_value(months, seconds)), kind)


def cast(datatype: str, term: str) -> str:
    """By XPath's table: to and from strings, between durations, and from a dateTime or a date to its parts."""
    source, target = _datatype(term), datatype.removeprefix(XSD)
    if source == "string":
        return _term(_value(literal_term(Literal(term_literal(term).lexical, datatype))), target)
    value = _value(term)
    if target == "string":
        return literal_term(Literal(_text(value, source)))
    kind, wanted = kind_of(value), "dateTime" if target == _STAMP else target
    if kind is None and target in _DURATIONS:
        months, seconds = months_and_seconds(value)
        return _term(duration_value(0 if target == _SECONDS else months, 0 if target == _MONTHS else seconds), target)
    if target in _DURATIONS or not (kind in (wanted, "dateTime") or (kind == "date" and wanted != "time")):
        raise ValueError(f"a {source} cannot be cast to a {target}")
    if target == _STAMP and position(value)[1] is None:
        raise ValueError("it has no time zone")
    return _term(time_value(wanted, components(value)), target)


def part(field: str, term: str) -> str:
    """YEAR to SECONDS, as read in the time's own zone. `field` is a name in `Components`."""
    number = getattr(_components(term), field)
    if number is None:
        raise ValueError(f"it has no {field}")
    return literal_term(Literal(decimal_text(number), XSD + ("decimal" if field == "second" else "integer")))


def timezone(term: str) -> str:
    offset = _components(term).offset
    if offset is None:
        raise ValueError("it has no time zone")
    return _term(duration_value(0, offset * 60), _SECONDS)


def tz(term: str) -> str:
    midnight = time_value("time", Components(offset=_components(term).offset))
    return literal_term(Literal(time_text(midnight).removeprefix("00:00:00")))


def instant(microseconds: int) -> str:
    """The dateTime in UTC that lies this long after the start of 1970."""
    fields = fields_at(day_start(1970, 1) + Fraction(microseconds, 10**6))
    return _term(time_value("dateTime", Components(*fields, 0)), "dateTime")


def _scaled(sign: str, duration: str, other: str) -> str:
    datatype, is_ratio = _datatype(duration), family(other) is not None
    if (sign, datatype) not in _BUILT_INS or (is_ratio and _datatype(other) != datatype):
        raise ValueError("only a duration of months or of seconds can be multiplied or divided")
    try:
        found = list(solutions(SWRLB + _BUILT_INS[sign, datatype], [None, term_literal(duration), term_literal(other)]))
    except RuleLimitError as error:
        raise ValueError(str(error)) from None
    if not found:
        raise ValueError("there is no such duration")
    result = found[0][0]
    return literal_term(Literal(result.lexical, XSD + "decimal")) if is_ratio else _term(value_of(result), datatype)


@lru_cache(maxsize=4096)
def _value(term: str) -> Value:
    value = value_of(term_literal(term)) if term.startswith('"') else None
    if value is None or not (kind_of(value) or value.space in DURATION_SPACES):
        raise ValueError("it is no time, date or duration")
    return value


def _components(term: str) -> Components:
    if not kind_of(value := _value(term)):
        raise ValueError("it is no time or date")
    return components(value)


def _datatype(term: str) -> str:
    return term_literal(term).datatype.removeprefix(XSD) if term.startswith('"') else ""


def _text(value: Value, datatype: str) -> str:
    # Zero is the one value whose canonical form depends on its datatype.
    return "P0M" if datatype == _MONTHS and not value.content else literal_of(value).lexical


def _term(value: Value, datatype: str) -> str:
    return literal_term(Literal(_text(value, datatype), XSD + datatype))
