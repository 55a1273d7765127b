"""The aggregates that SQLite lacks. Unbound values are skipped, and one of the wrong type makes the result an error."""

from __future__ import annotations

import json
from typing import Any

from filterrefine.query.functions import numbers
from filterrefine.terms import is_blank, is_literal, lexical_form, quoted


class Sum:
    """Adds up numbers, as an aggregate function of SQLite."""

    def __init__(self) -> None:
        self.total: tuple[int, Any] | None = numbers.INTEGER, 0
        self.count = 0

    def step(self, term: str | None) -> None:
        if term is not None and self.total:
            try:
                self.total = numbers.calculate("+", self.total, numbers.numeric(term))
            except (ValueError, ArithmeticError):
                self.total = None
            self.count += 1

    def finalize(self) -> str | None:
        return self.total and numbers.number(self.total[1], self.total[0])


class Average(Sum):
    """The mean of no numbers is 0."""

    def finalize(self) -> str | None:
        if self.total and self.count:
            self.total = numbers.calculate("/", self.total, (numbers.INTEGER, self.count))
        return super().finalize()


def concatenation(separator: str, array: str) -> str | None:
    """GROUP_CONCAT, of a JSON array of terms."""
    terms = [term for term in json.loads(array) if term is not None]
    if any(map(is_blank, terms)):
        return None
    return quoted(separator.join(lexical_form(term) if is_literal(term) else term for term in terms))
