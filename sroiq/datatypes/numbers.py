"""Exact numbers. Numerals go through `Decimal`, because `int` and `str` refuse those of over 4,300 digits."""

import re
from decimal import Decimal
from fractions import Fraction

from sroiq.datatypes.values import DECIMAL, INTEGER, RATIONAL, Value

_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
_RATIONAL = re.compile(r"([+-]?[0-9]+)/([0-9]+)")
_SHORT = 600  # below the lowest limit that Python can be set to


def parse_integer(text: str) -> int:
    if not _INTEGER.fullmatch(text):
        raise ValueError("it is not a whole number")
    return int(text) if len(text) < _SHORT else int(Decimal(text))


def parse_decimal(text: str) -> Value:
    if not _DECIMAL.fullmatch(text):
        raise ValueError("it is not a decimal number")
    number = Fraction(Decimal(text))
    return Value(INTEGER, number.numerator) if number.denominator == 1 else Value(DECIMAL, number)


def parse_rational(text: str) -> Value:
    match = _RATIONAL.fullmatch(text)
    if not match or not match[2].strip("0"):
        raise ValueError("it is not a fraction with a positive denominator")
    return number_value(Fraction(parse_integer(match[1]), parse_integer(match[2])))


def number_value(number: Fraction) -> Value:
    if number.denominator == 1:
        return Value(INTEGER, number.numerator)
    # A power of ten this high is a multiple of every denominator made of twos and fives.
    finite = pow(10, number.denominator.bit_length(), number.denominator) == 0
    return Value(DECIMAL if finite else RATIONAL, number)


def integer_text(number: int) -> str:
    return str(number) if number.bit_length() < _SHORT else f"{Decimal(number):f}"


def decimal_text(number: Fraction | int) -> str:
    places = number.denominator.bit_length()
    digits = integer_text(abs(number.numerator) * 10**places // number.denominator).rjust(places + 1, "0")
    text = f"{digits[:-places]}.{digits[-places:]}".rstrip("0").removesuffix(".")
    return "-" + text if number < 0 else text
