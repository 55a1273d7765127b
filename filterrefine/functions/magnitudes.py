"""Numbers and times in a form that SQLite can compare, sort and add. The store keeps it for each such literal."""

from __future__ import annotations

import math
from typing import NamedTuple

from filterrefine.functions import numbers
from filterrefine.functions.order import order_key
from filterrefine.functions.values import family_and_value

MILLION = 10**6
_KINDS = ("dateTime", "date", "time", "gYearMonth", "gYear", "gMonthDay", "gMonth", "gDay")
# The scale of a number is its rank. Then each kind of time has one scale without a zone, and one with.
_FIRST_TIME_SCALE = numbers.DOUBLE + 1
DATE_TIME_SCALES, DATE_SCALES = (range(_FIRST_TIME_SCALE + 2 * n, _FIRST_TIME_SCALE + 2 * n + 2) for n in (0, 1))

_LARGEST_SINGLE, _SMALLEST_SINGLE = 1e38, 1e-37
_LARGEST_SUMMAND = 10**12
_LARGEST_OFFSET = 14 * 3600


class Magnitude(NamedTuple):
    """Rounding keeps the order, so of two different values on one scale the smaller belongs to the smaller literal."""

    scale: int
    value: float  # the nearest double to the number, or to the seconds on the time line
    key: str  # for ORDER BY
    millionths: int | None  # of an integer or a decimal, if that is exact and small enough to be added up


class Threshold(NamedTuple):
    """On these scales a value under `low` is less than some literal, and one over `high` is greater."""

    scales: range
    low: float
    high: float


def magnitude(literal: str) -> Magnitude | None:
    family, found = family_and_value(literal)
    if family == "number":
        scale, exact = found
    elif family in _KINDS:
        from filterrefine.functions import times

        exact, has_zone = times.place(literal)
        scale = _FIRST_TIME_SCALE + 2 * _KINDS.index(family) + has_zone
    else:
        return None
    if exact != exact or not -1e300 < exact < 1e300:
        return None
    millionths = None
    if scale <= numbers.DECIMAL and abs(exact) < _LARGEST_SUMMAND:
        numerator, denominator = exact.as_integer_ratio()
        millionths = None if MILLION % denominator else numerator * MILLION // denominator
    return Magnitude(scale, float(exact), str(order_key(literal)), millionths)


def thresholds(literal: str) -> list[Threshold]:
    found = magnitude(literal)
    if found is None or abs(value := found.value) > _LARGEST_SINGLE:
        return []
    if found.scale < _FIRST_TIME_SCALE:
        # Either number may be rounded to single precision before they are compared.
        margin = abs(value) / MILLION + _SMALLEST_SINGLE
        return [Threshold(range(_FIRST_TIME_SCALE), value - margin, value + margin)]
    # Only one of the two has a zone, so the other may be in any.
    other, margin = found.scale ^ 1, _LARGEST_OFFSET + 2 * math.ulp(value)
    return [
        Threshold(range(found.scale, found.scale + 1), value, value),
        Threshold(range(other, other + 1), value - margin, value + margin),
    ]
