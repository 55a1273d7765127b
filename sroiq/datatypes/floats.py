"""Floating-point numbers as ranks: neighbours differ by one, +0 is 0, -0 is -1, and NaN follows INF."""

import math
import re
import struct
from decimal import Decimal

from sroiq.datatypes.values import DOUBLE, FLOAT

INFINITY = {FLOAT: 0x7F80_0000, DOUBLE: 0x7FF0_0000_0000_0000}

_NUMERAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_FORMATS = {FLOAT: ">f", DOUBLE: ">d"}


def parse_float(text: str, space: str) -> int:
    if text == "NaN":
        return INFINITY[space] + 1
    if text in ("INF", "+INF", "-INF"):
        bits = INFINITY[space]
    elif not _NUMERAL.fullmatch(text):
        raise ValueError("it is not a floating-point number")
    elif space == DOUBLE:
        bits = int.from_bytes(struct.pack(">d", abs(float(text))))
    else:
        bits = _nearest_single(text.lstrip("+-"))
    return ~bits if text[0] == "-" else bits


def float_text(rank: int, space: str) -> str:
    if rank > INFINITY[space]:
        return "NaN"
    sign, bits = ("-", ~rank) if rank < 0 else ("", rank)
    if bits == INFINITY[space]:
        return sign + "INF"
    number = _magnitude(bits, space)
    if space == FLOAT:
        numerals = (f"{number:.{digits}g}" for digits in range(1, 10))
        number = float(next(numeral for numeral in numerals if _nearest_single(numeral) == bits))
    return sign + repr(number)


def _magnitude(bits: int, space: str) -> float:
    layout = _FORMATS[space]
    return float(struct.unpack(layout, bits.to_bytes(struct.calcsize(layout)))[0])


def _nearest_single(numeral: str) -> int:
    """Round once. Going by way of a double rounds twice, which errs when the double lies midway between singles."""
    number = float(numeral)
    if number == 0:
        return 0
    if number >= 2.0**128:
        return INFINITY[FLOAT]
    exponent = max(math.frexp(number)[1], -125)
    mantissa, rest = divmod(math.ldexp(number, 24 - exponent), 1)
    bits = ((exponent + 125) << 23) + int(mantissa)
    if rest != 0.5:
        return bits + (rest > 0.5)
    exact, midway = Decimal(numeral), Decimal(number)
    return bits + (bits % 2 if exact == midway else exact > midway)
