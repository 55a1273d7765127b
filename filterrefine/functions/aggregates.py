"""The aggregates that SQLite lacks. Unbound values are skipped, and one of the wrong type makes the result an error."""

from __future__ import annotations

import json
import math
from decimal import Decimal
from typing import Any

from filterrefine.functions import numbers
from filterrefine.functions.magnitudes import MILLION
from filterrefine.terms import is_blank, is_literal, lexical_form, quoted

# Millionths are added in two halves, so that no sum overflows.
LOW_BITS = 30


class Sum:
    """Adds up numbers, as an aggregate function of SQLite. An empty text stands for an error."""

    def __init__(self) -> None:
        self._total: tuple[int, Any] | None = numbers.INTEGER, 0

    def step(self, term: str | None) -> None:
        if term is not None and self._total:
            try:
                self._total = numbers.calculate("+", self._total, numbers.numeric(term))
            except (ValueError, ArithmeticError):
                self._total = None

    def finalize(self) -> str:
        return numbers.number(self._total[1], self._total[0]) if self._total else ""


def total(
    is_mean: bool, count: int, rest: str | None, high: int = 0, low: int = 0, rank: int = 0, doubles: float | None = 0
) -> str | None:
    """SUM or AVG. SQLite has added millionths and doubles, whose highest rank is given, and `Sum` the rest."""
    if rest == "":
        return None
    exact = Decimal(((high or 0) << LOW_BITS) + (low or 0)) / MILLION
    found: tuple[int, Any] = (numbers.DECIMAL, exact) if rank else (numbers.INTEGER, int(exact))
    if rank == numbers.DOUBLE:
        found = numbers.calculate("+", found, (rank, math.nan if doubles is None else doubles))
    if rest:
        found = numbers.calculate("+", found, numbers.numeric(rest))
    rank, value = numbers.calculate("/", found, (numbers.INTEGER, count)) if is_mean and count else found
    return numbers.number(value, rank)


def concatenation(separator: str, array: str) -> str | None:
    """GROUP_CONCAT, of a JSON array of terms."""
    terms = [term for term in json.loads(array) if term is not None]
    if any(map(is_blank, terms)):
        return None
    return quoted(separator.join(lexical_form(term) if is_literal(term) else term for term in terms))
