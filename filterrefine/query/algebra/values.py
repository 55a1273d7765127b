"""SPARQL's rules for truth, comparison and arithmetic, where rdflib is more lenient than they allow."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from rdflib.namespace import XSD
from rdflib.term import Identifier, Literal, URIRef


class ExpressionError(Exception):
    """SPARQL's error value: a filter fails, a variable stays unbound."""


TRUE, FALSE = Literal(True), Literal(False)
INTEGER, DECIMAL, FLOAT, DOUBLE, BOOLEAN = XSD.integer, XSD.decimal, XSD.float, XSD.double, XSD.boolean

_INTEGERS = """integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger
unsignedLong unsignedInt unsignedShort unsignedByte"""
_PROMOTIONS = (INTEGER, DECIMAL, FLOAT, DOUBLE)
_RANKS: dict[URIRef | None, int] = {**{XSD[name]: 0 for name in _INTEGERS.split()}, DECIMAL: 1, FLOAT: 2, DOUBLE: 3}
_ORDERED = {BOOLEAN, XSD.dateTime, XSD.date, XSD.time, XSD.dayTimeDuration, XSD.duration, XSD.yearMonthDuration}
_COMPARISONS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def boolean(value: bool) -> Literal:
    return TRUE if value else FALSE


def is_number(node: Identifier) -> bool:
    return isinstance(node, Literal) and node.datatype in _RANKS and node.value is not None


def truth(node: Identifier) -> bool:
    if isinstance(node, Literal):
        if node.datatype is None:
            return len(node) > 0
        if node.datatype == BOOLEAN or node.datatype in _RANKS:
            return bool(node.value) and node.value == node.value
    raise ExpressionError


def equal(left: Identifier, right: Identifier) -> bool:
    if not (isinstance(left, Literal) and isinstance(right, Literal)):
        return left == right
    families = _family(left), _family(right)
    if None in families:
        if left == right or left.language or right.language:
            return left == right
        raise ExpressionError
    if families[0] != families[1]:
        return False
    first, second = _comparable(left, right)
    return bool(first == second)


def compare(sign: str, left: Identifier, right: Identifier) -> bool:
    if sign in ("=", "!="):
        return equal(left, right) == (sign == "=")
    if isinstance(left, Literal) and isinstance(right, Literal) and _family(left) == _family(right) is not None:
        return bool(_COMPARISONS[sign](*_comparable(left, right)))
    raise ExpressionError


def calculate(sign: str, left: Identifier, right: Identifier) -> Literal:
    if not (isinstance(left, Literal) and isinstance(right, Literal) and is_number(left) and is_number(right)):
        raise ExpressionError
    rank = max(_RANKS[left.datatype], _RANKS[right.datatype], sign == "/")
    convert = (int, Decimal, float, float)[rank]
    first, second = convert(left.value), convert(right.value)
    if sign == "/" and not second:
        if not isinstance(first, float):
            raise ExpressionError
        return number(first * math.copysign(math.inf, second), _PROMOTIONS[rank])
    return number(_ARITHMETIC[sign](first, second), _PROMOTIONS[rank])


def number(value: Any, datatype: URIRef) -> Literal:
    if isinstance(value, float) and not math.isfinite(value):
        lexical = "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
        return Literal(lexical, datatype=datatype, normalize=False)
    return Literal(f"{value:f}" if isinstance(value, Decimal) else str(value), datatype=datatype, normalize=False)


def _family(literal: Literal) -> object:
    """Literals of one family compare by value. None: the value is not known."""
    if literal.datatype is None:
        return "text", literal.language
    if literal.value is None:
        return None
    return "number" if literal.datatype in _RANKS else literal.datatype if literal.datatype in _ORDERED else None


def _comparable(left: Literal, right: Literal) -> tuple[Any, Any]:
    if left.datatype is None:
        return str(left), str(right)
    if isinstance(left.value, float) or isinstance(right.value, float):
        return float(left.value), float(right.value)
    return left.value, right.value
