"""An expression as one Python function of the terms that it reads, so that SQL needs a single call for it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from filterrefine.functions.library import Library
from filterrefine.functions.values import COMPARISONS, FALSE, TRUE, compare, truth
from filterrefine.query.algebra import Call, Expression, is_fresh
from filterrefine.terms import is_literal

# The terms of the inputs, with None for an unbound one.
Row = Sequence[Any]
Formula = Callable[[Row], str]

_ERRORS = (ValueError, ArithmeticError)
_REMEMBERED = 4096


def formula(
    expression: Expression, inputs: Sequence[Expression], library: Library, as_truth: bool
) -> Callable[..., Any]:
    """Takes a term for each input. Gives a term or its truth value, or None for an error."""
    value = _Formulas(inputs, library).of(expression)

    def evaluate(*row: str | None) -> str | bool | None:
        try:
            return truth(value(row)) if as_truth else value(row)
        except _ERRORS:
            return None

    return evaluate if is_fresh(expression) or len(inputs) > 1 else lru_cache(_REMEMBERED)(evaluate)


class _Formulas:
    def __init__(self, inputs: Sequence[Expression], library: Library) -> None:
        self._places, self._library = {one: place for place, one in enumerate(inputs)}, library

    def of(self, expression: Expression) -> Formula:
        if isinstance(expression, str):
            return lambda _: expression
        if not isinstance(expression, Call):
            return _input(self._places[expression])
        name, arguments = expression
        if name == "BOUND":
            place = self._places[arguments[0]]
            return lambda row: FALSE if row[place] is None else TRUE
        operands = [self.of(argument) for argument in arguments]
        if name in ("&&", "||"):
            return partial(_connective, name == "||", operands)
        if name == "IN" and len(arguments) > 1 and all(isinstance(x, str) and not is_literal(x) for x in arguments[1:]):
            members = frozenset(arguments[1:])
            return lambda row: TRUE if operands[0](row) in members else FALSE
        if name == "IN":
            return partial(_connective, True, [_comparison("=", operands[0], other) for other in operands[1:]])
        if name in COMPARISONS:
            return _comparison(name, *operands)
        if name == "!":
            return lambda row: FALSE if truth(operands[0](row)) else TRUE
        if name == "IF":
            return lambda row: operands[1 if truth(operands[0](row)) else 2](row)
        if name == "COALESCE":
            return partial(_coalesce, operands)
        return _application(self._library.function(name, len(operands)), operands)


def _input(place: int) -> Formula:
    def read(row: Row) -> str:
        term: str | None = row[place]
        if term is None:
            raise ValueError("it is unbound")
        return term

    return read


def _comparison(sign: str, left: Formula, right: Formula) -> Formula:
    return lambda row: TRUE if compare(sign, left(row), right(row)) else FALSE


def _application(function: Callable[..., str], operands: list[Formula]) -> Formula:
    match operands:
        case [only]:
            return lambda row: function(only(row))
        case [first, second]:
            return lambda row: function(first(row), second(row))
    return lambda row: function(*[operand(row) for operand in operands])


def _connective(decisive: bool, operands: list[Formula], row: Row) -> str:
    """Three-valued logic: one decisive operand outweighs errors in the others."""
    has_failed = False
    for operand in operands:
        try:
            if truth(operand(row)) == decisive:
                return TRUE if decisive else FALSE
        except _ERRORS:
            has_failed = True
    if has_failed:
        raise ValueError("an operand is an error")
    return FALSE if decisive else TRUE


def _coalesce(operands: list[Formula], row: Row) -> str:
    for operand in operands:
        try:
            return operand(row)
        except _ERRORS:
            continue
    raise ValueError("every operand is an error")
