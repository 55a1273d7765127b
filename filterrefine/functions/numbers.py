"""The numbers of SPARQL. Python reads more numerals than XML Schema has, and knows no single precision.

`sroiq.datatypes` has these rules too, but is too slow to import for every query that compares two numbers.
"""

from __future__ import annotations

import math
import operator
import re
import struct
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from sroiq.concepts import XSD

Number = int | Decimal | float

# The ranks of the datatypes, in the order in which they are promoted.
INTEGER, DECIMAL, FLOAT, DOUBLE = range(4)
DATATYPES = [XSD + name for name in ("integer", "decimal", "float", "double")]

_SIZES = {"byte": 8, "short": 16, "int": 32, "long": 64}
_BOUNDS: dict[str, tuple[float, float]] = {
    **{XSD + name: (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for name, bits in _SIZES.items()},
    **{f"{XSD}unsigned{name.title()}": (0, 2**bits - 1) for name, bits in _SIZES.items()},
    XSD + "nonNegativeInteger": (0, math.inf),
    XSD + "positiveInteger": (1, math.inf),
    XSD + "nonPositiveInteger": (-math.inf, 0),
    XSD + "negativeInteger": (-math.inf, -1),
}
RANKS = {**dict.fromkeys(_BOUNDS, INTEGER), **{datatype: rank for rank, datatype in enumerate(DATATYPES)}}

_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_FLOATING = rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"
# In a term, white space other than a blank is escaped.
_NUMERALS = [re.compile(rf'"(?: |\\[tnr])*({form})(?: |\\[tnr])*') for form in ("[+-]?[0-9]+", _DECIMAL, _FLOATING)]
_SUFFIXES = [f'"^^<{datatype}>' for datatype in DATATYPES]
_SHORT = 600  # `int` and `str` can be set to refuse more digits, but `Decimal` takes them
_SINGLE = struct.Struct(">f")
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


@lru_cache(maxsize=4096)
def number_in(term: str) -> tuple[int, Any] | None:
    """The rank and the value. None for an ill-typed number, and for any other term."""
    quoted, _, datatype = term[:-1].rpartition('"^^<')
    rank = RANKS.get(datatype) if term[-1:] == ">" else None
    if rank is None or not (match := _NUMERALS[min(rank, FLOAT)].fullmatch(quoted)):
        return None
    if rank > DECIMAL:
        return rank, _single(float(match[1])) if rank == FLOAT else float(match[1])
    if rank == DECIMAL:
        return rank, Decimal(match[1])
    value = int(match[1]) if len(quoted) < _SHORT else int(Decimal(match[1]))
    return None if (bounds := _BOUNDS.get(datatype)) and not bounds[0] <= value <= bounds[1] else (rank, value)


def numeric(term: str) -> tuple[int, Any]:
    if (found := number_in(term)) is None:
        raise ValueError("it is not a number")
    return found


def numeral(value: Number, rank: int) -> str:
    """One for each value, so that equal results are one term."""
    value = _CONVERSIONS[rank](value)
    if isinstance(value, int) and value.bit_length() < _SHORT:
        return str(value)
    if not isinstance(value, float):
        text = f"{Decimal(value or 0):f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    if math.isfinite(value):
        return repr(_shortest(value) if rank == FLOAT else value)
    return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"


def number(value: Number, rank: int = INTEGER) -> str:
    """The term for a value, converted to the datatype of that rank."""
    return f'"{numeral(value, rank)}{_SUFFIXES[rank]}'


def promoted(left: tuple[int, Any], right: tuple[int, Any], least: int = INTEGER) -> tuple[int, Any, Any]:
    """The common rank, and both values in its datatype."""
    if left[0] == right[0] >= least:
        return left[0], left[1], right[1]
    rank = max(left[0], right[0], least)
    return rank, _CONVERSIONS[rank](left[1]), _CONVERSIONS[rank](right[1])


def calculate(sign: str, left: tuple[int, Any], right: tuple[int, Any]) -> tuple[int, Any]:
    rank, first, second = promoted(left, right, DECIMAL if sign == "/" else INTEGER)
    if rank <= DECIMAL:
        return rank, _ARITHMETIC[sign](first, second)
    value = first * math.copysign(math.inf, second) if sign == "/" and not second else _ARITHMETIC[sign](first, second)
    return rank, _single(value) if rank == FLOAT else value


def absolute(term: str) -> str:
    rank, value = numeric(term)
    return number(value.copy_abs() if rank == DECIMAL else abs(value), rank)


def rounded(rounding: Callable[[Number], int], term: str) -> str:
    rank, value = numeric(term)
    if rank > DECIMAL:
        return number(math.copysign(rounding(value), value) if math.isfinite(value) else value, rank)
    return number(rounding(value), rank)


def nearest(value: Number) -> int:
    """A tie goes toward positive infinity."""
    numerator, denominator = value.as_integer_ratio()
    return (2 * numerator + denominator) // (2 * denominator)


def as_decimal(rank: int, value: Number) -> Decimal:
    """A float or a double counts as its shortest numeral."""
    if isinstance(value, float):
        return Decimal(repr(_shortest(value) if rank == FLOAT else value))
    return Decimal(value)


def _double(value: Number) -> float:
    # float() refuses an integer that is too large, where XPath gives infinity.
    return float(Decimal(value) if isinstance(value, int) and value.bit_length() > _SHORT else value)


def _single(value: Number) -> float:
    try:
        return float(_SINGLE.unpack(_SINGLE.pack(_double(value)))[0])
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _shortest(single: float) -> float:
    """The double with the fewest digits that rounds to this single."""
    candidates = (float(f"{single:.{digits}g}") for digits in range(1, 10))
    return next((candidate for candidate in candidates if _single(candidate) == single), single)


_CONVERSIONS: tuple[Callable[[Number], Number], ...] = (int, Decimal, _single, _double)
