"""The total order of ORDER BY, MIN and MAX, as text that SQLite sorts. Terms of equal value tie."""

from __future__ import annotations

from decimal import Decimal
from functools import lru_cache

from filterrefine.functions.values import TEXT, datatype, family_and_value
from filterrefine.terms import is_blank, is_literal, lexical_form

# No key has the character 1 or a lower one.
_LOWEST = {0: "\2\2", 1: "\2\3", 2: "\2\4"}
_REVERSED_DIGITS = str.maketrans("0123456789", "9876543210")
_EXPONENT_BIAS = 5 * 10**8


@lru_cache(maxsize=4096)
def order_key(term: str | None) -> str | None:
    if term is None or not is_literal(term):
        return term and ("1" if is_blank(term) else "2") + term
    if term[-1] == '"' and "\\" not in term:
        return f"3{TEXT} {term[1:-1]}"
    family, value = family_and_value(term)
    if family is None:
        return f"4{datatype(term)} {lexical_form(term).translate(_LOWEST)}"
    if family == "number":
        return _number_key(value[1])
    if family == "boolean":
        return f"3{family} {value:d}"
    if value != term:
        return f"3{family} {value.translate(_LOWEST)}"
    from filterrefine.functions import times

    return f"3{family} " + " ".join(_decimal_key(Decimal(part)) for part in times.order_key(term))


def _number_key(value: int | Decimal | float) -> str:
    # A double counts as its shortest numeral, and so ties with the decimal that it is equal to.
    exact = Decimal(repr(value) if isinstance(value, float) else value)
    return "3NaN" if exact.is_nan() else "3number " + _decimal_key(exact)


def _decimal_key(value: Decimal) -> str:
    """The sign, the exponent, and the digits."""
    if value.is_infinite() or not value:
        return "a" if value < 0 else "e" if value else "c"
    digits = f"{value.copy_abs():e}".partition("e")[0].replace(".", "").rstrip("0")
    magnitude = f"{value.adjusted() + _EXPONENT_BIAS}{digits}"
    return f"d{magnitude}" if value > 0 else f"b{magnitude.translate(_REVERSED_DIGITS)}~"
