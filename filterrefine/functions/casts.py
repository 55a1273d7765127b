"""XPath's casts. They convert a value, not its text, and read only the lexical forms of XML Schema."""

from __future__ import annotations

from filterrefine.functions import numbers, values
from filterrefine.functions.numbers import DATATYPES, DECIMAL, RANKS, as_decimal, number_in
from filterrefine.functions.strings import text_of
from filterrefine.functions.values import BOOLEAN, STRING, TEMPORAL, boolean, parse_boolean, truth
from filterrefine.terms import LANG_STRING, lexical_form, quoted
from sroiq.concepts import XSD

TARGETS = frozenset({STRING, BOOLEAN, *RANKS, *TEMPORAL})

_STRINGS = {XSD + name for name in ("string", "normalizedString", "token", "language", "Name", "NCName", "NMTOKEN")}


def cast(target: str, term: str) -> str:
    source = values.datatype(term)
    if source in ("", LANG_STRING) and target != STRING:
        raise ValueError("it can only be cast to a string")
    if source in _STRINGS or source in ("", LANG_STRING):
        term, source = text_of(term), STRING
    if target in TEMPORAL or source in TEMPORAL:
        return _temporal(target, term)
    if target == STRING:
        return quoted(_spelt(term))
    if source == BOOLEAN or (source == STRING and target == BOOLEAN):
        if (value := parse_boolean(lexical_form(term))) is None:
            raise ValueError("it is not a truth value")
        term = numbers.number(int(value))
    elif source == STRING:
        term = f"{term}^^<{target}>"
    return _from_number(target, term)


def _temporal(target: str, term: str) -> str:
    from filterrefine.functions import times

    if target not in TEMPORAL and target != STRING:
        raise ValueError("a time is no number")
    return times.cast(target, term)


def _from_number(target: str, term: str) -> str:
    rank, value = numbers.numeric(term)
    if target == BOOLEAN:
        return boolean(truth(term))
    if RANKS[target] == DECIMAL and not (value := as_decimal(rank, value)).is_finite():
        raise ValueError("it is not finite")
    result = f'"{numbers.numeral(value, RANKS[target])}"^^<{target}>'
    if target not in DATATYPES and number_in(result) is None:
        raise ValueError("it is out of range")
    return result


def _spelt(term: str) -> str:
    if values.datatype(term) == BOOLEAN and parse_boolean(lexical_form(term)) is not None:
        return lexical_form(boolean(truth(term)))
    if (found := number_in(term)) is None:
        return lexical_form(term)
    exact, is_floating = as_decimal(*found), found[0] > DECIMAL
    if not exact.is_finite():
        return numbers.numeral(found[1], found[0])
    if is_floating and exact and not -6 <= exact.adjusted() < 6:
        digits = "".join(map(str, exact.as_tuple().digits)).rstrip("0")
        return f"{'-' * (exact < 0)}{digits[0]}.{digits[1:] or 0}E{exact.adjusted()}"
    text = f"{exact if exact or is_floating else abs(exact):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
