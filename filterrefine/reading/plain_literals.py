"""The commonest numbers and times, whose validity and canonical spelling show without working out their values."""

from __future__ import annotations

import re

from sroiq.concepts import XSD

_XSD = re.escape(XSD)
_WHOLE = "(?:0|[1-9][0-9]{0,17})"
_NUMERAL = rf"-?{_WHOLE}(?:\.[0-9]{{1,18}})?"
# The 29th of February needs a closer look.
_DAY = "[0-9]{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
_CLOCK = "T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]"
_ZONE = "(?:Z|[+-](?:0[0-9]|1[0-3]):[0-5][0-9])?"
_PLAIN = re.compile(
    rf'"(?:(?P<integer>0|-?[1-9][0-9]{{0,8}})"\^\^<{_XSD}(?:integer|int|long)'
    rf'|(?P<natural>{_WHOLE})"\^\^<{_XSD}(?:integer|long|nonNegativeInteger)'
    rf'|(?P<decimal>{_NUMERAL})"\^\^<{_XSD}decimal'
    rf'|(?P<double>{_NUMERAL}(?:[eE][+-]?[0-9]{{1,2}})?)"\^\^<{_XSD}double'
    rf'|(?P<float>{_NUMERAL})"\^\^<{_XSD}float'
    rf'|(?P<date>{_DAY}{_ZONE})"\^\^<{_XSD}date'
    rf'|{_DAY}{_CLOCK}(?P<fraction>\.[0-9]{{1,9}})?(?P<dateTime>{_ZONE})"\^\^<{_XSD}dateTime)>'
)

is_plainly_valid = _PLAIN.fullmatch


def plain_spelling(term: str) -> str | None:
    """The canonical spelling of a typed literal's value, or None if that takes a closer look."""
    if not (match := _PLAIN.fullmatch(term)) or not (kind := match.lastgroup) or kind == "float":
        return None
    text = match[kind]
    if kind == "double":
        return f'"{float(text)!r}"^^<{XSD}double>'
    if kind in ("date", "dateTime"):
        if fraction := match["fraction"]:
            term = term[: match.start("fraction")] + fraction.rstrip("0").rstrip(".") + term[match.end("fraction") :]
        return term.replace('+00:00"', 'Z"').replace('-00:00"', 'Z"')
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return f'"{"0" if text == "-0" else text}"^^<{XSD}{"decimal" if "." in text else "integer"}>'
