"""From literals to values and back."""

from __future__ import annotations

import binascii
import re
from collections.abc import Callable
from functools import partial

from sroiq.concepts import OWL, RDF, RDFS, XSD, Literal
from sroiq.datatypes import values
from sroiq.datatypes.durations import duration_kind, duration_text, parse_duration
from sroiq.datatypes.floats import float_text, parse_float
from sroiq.datatypes.matcher import matcher
from sroiq.datatypes.numbers import decimal_text, integer_text, parse_decimal, parse_integer, parse_rational
from sroiq.datatypes.times import kind_of, parse_time, time_text
from sroiq.datatypes.values import Value

INTEGER_TYPES: dict[str, tuple[int | None, int | None]] = {
    XSD + "integer": (None, None),
    XSD + "nonNegativeInteger": (0, None),
    XSD + "positiveInteger": (1, None),
    XSD + "nonPositiveInteger": (None, 0),
    XSD + "negativeInteger": (None, -1),
}
for _name, _bits in (("long", 64), ("int", 32), ("short", 16), ("byte", 8)):
    INTEGER_TYPES[XSD + _name] = (-(1 << _bits - 1), (1 << _bits - 1) - 1)
    INTEGER_TYPES[f"{XSD}unsigned{_name.title()}"] = (0, (1 << _bits) - 1)

STRING_TYPES = {
    XSD + "normalizedString": r"[^\t\n\r]*",
    XSD + "token": r"(\S+( \S+)*)?",
    XSD + "language": "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
    XSD + "NMTOKEN": r"\c+",
    XSD + "Name": r"\i\c*",
    **{XSD + name: r"[\i-[:]][\c-[:]]*" for name in ("NCName", "ID", "IDREF", "ENTITY")},
}
TOP_TYPES = (RDFS + "Literal", XSD + "anySimpleType", XSD + "anyAtomicType")

_STRING = XSD + "string"
_WHITE_SPACE = " \t\n\r"
_BOOLEANS = {"true": 1, "1": 1, "false": 0, "0": 0}
_TAG = re.compile(STRING_TYPES[XSD + "language"])


class IllTypedError(ValueError):
    """A lexical form does not belong to its datatype."""


def value_of(literal: Literal) -> Value:
    """The value that a literal denotes. Outside the datatype map, each literal is a value of its own."""
    if literal.language:
        return Value(values.TAGGED, (literal.lexical, literal.language.lower()))
    datatype = literal.datatype
    if datatype == _STRING:
        return Value(values.STRING, literal.lexical)
    parse = _PARSERS.get(datatype)
    if parse is None:
        return Value(values.OPAQUE, (datatype, literal.lexical))
    try:
        return parse(literal.lexical.strip(_WHITE_SPACE) if datatype in _TRIMMED else literal.lexical)
    except ValueError as error:
        shown = literal.lexical if len(literal.lexical) <= 80 else literal.lexical[:77] + "..."
        raise IllTypedError(f"{shown!r} is not a valid {prefixed(datatype)}: {error}") from None


def placed_value(literal: Literal) -> Value | None:
    """None for an *unplaced* literal: one that is ill-typed, or has a datatype like rdfs:Literal that tells nothing."""
    try:
        return None if literal.datatype in TOP_TYPES else value_of(literal)
    except IllTypedError:
        return None


def value_key(literal: Literal) -> str:
    """A text that two literals share exactly when they have the same value."""
    value = value_of(literal)
    canonical = literal_of(value)
    if value.space == values.OPAQUE:
        return f"{value.space} {len(canonical.datatype)} {canonical.datatype} {canonical.lexical}"
    return f"{value.space}@{canonical.language} {canonical.lexical}"


def literal_of(value: Value) -> Literal:
    """The canonical literal of a value. An irrational number has none, and gets an opaque one."""
    space, content = value
    match space:
        case values.STRING:
            return Literal(content)
        case values.TAGGED:
            return Literal(content[0], RDF + "langString", content[1])
        case values.INTEGER:
            return Literal(integer_text(content), XSD + "integer")
        case values.DECIMAL:
            return Literal(decimal_text(content), XSD + "decimal")
        case values.RATIONAL:
            return Literal(f"{integer_text(content.numerator)}/{integer_text(content.denominator)}", OWL + "rational")
        case values.IRRATIONAL:
            return Literal(decimal_text(content), "urn:sroiq:irrational-near")
        case values.FLOAT | values.DOUBLE:
            return Literal(float_text(content, space), XSD + space)
        case values.BOOLEAN:
            return Literal("true" if content else "false", XSD + "boolean")
        case values.URI:
            return Literal(content, XSD + "anyURI")
        case values.HEX:
            return Literal(content.hex().upper(), XSD + "hexBinary")
        case values.BASE64:
            return Literal(binascii.b2a_base64(content, newline=False).decode(), XSD + "base64Binary")
        case values.MONTHS | values.DURATION:
            return Literal(duration_text(value), XSD + duration_kind(value))
        case values.XML:
            return Literal(content, RDF + "XMLLiteral")
    if kind := kind_of(value):
        return Literal(time_text(value), XSD + kind)
    return Literal(content[1], content[0])


def is_supported(datatype: str) -> bool:
    """Whether the values of the datatype are known: those of OWL 2, and most others of XML Schema."""
    return datatype in SUPPORTED


def prefixed(iri: str) -> str:
    for prefix, namespace in (("xsd:", XSD), ("rdf:", RDF), ("rdfs:", RDFS), ("owl:", OWL)):
        if iri.startswith(namespace):
            return prefix + iri.removeprefix(namespace)
    return f"<{iri}>"


def _integer(least: int | None, most: int | None, text: str) -> Value:
    number = parse_integer(text)
    if least is not None and number < least:
        raise ValueError(f"it is below {least}")
    if most is not None and number > most:
        raise ValueError(f"it is above {most}")
    return Value(values.INTEGER, number)


def _derived_string(pattern: str, text: str) -> Value:
    if not matcher(pattern).matches(text):
        raise ValueError(f"it does not match {pattern}")
    return Value(values.STRING, text)


def _boolean(text: str) -> Value:
    if text not in _BOOLEANS:
        raise ValueError("it is not true, false, 1 or 0")
    return Value(values.BOOLEAN, _BOOLEANS[text])


def _plain(text: str) -> Value:
    body, separator, tag = text.rpartition("@")
    if not separator or (tag and not _TAG.fullmatch(tag)):
        raise ValueError("it does not end in '@' and an optional language tag")
    return Value(values.TAGGED, (body, tag.lower())) if tag else Value(values.STRING, body)


def _base64(text: str) -> Value:
    compact = re.sub(f"[{_WHITE_SPACE}]", "", text)
    content = binascii.a2b_base64(compact)
    if binascii.b2a_base64(content, newline=False).decode() != compact:
        raise ValueError("it is not Base64")
    return Value(values.BASE64, content)


def _time_stamp(text: str) -> Value:
    value = parse_time("dateTime", text)
    if not value.space.startswith(values.ZONED):
        raise ValueError("it has no time zone")
    return value


def _xml(text: str) -> Value:
    from sroiq.markup import canonical_xml

    return Value(values.XML, canonical_xml(text))


def _refuse(cause: str, text: str) -> Value:
    raise ValueError(cause)


# XML Schema drops the white space around these lexical forms.
_TRIMMED: dict[str, Callable[[str], Value]] = {
    **{datatype: partial(_integer, *bounds) for datatype, bounds in INTEGER_TYPES.items()},
    XSD + "decimal": parse_decimal,
    OWL + "rational": parse_rational,
    XSD + "float": lambda text: Value(values.FLOAT, parse_float(text, values.FLOAT)),
    XSD + "double": lambda text: Value(values.DOUBLE, parse_float(text, values.DOUBLE)),
    XSD + "boolean": _boolean,
    XSD + "hexBinary": lambda text: Value(values.HEX, binascii.unhexlify(text)),
    XSD + "base64Binary": _base64,
    XSD + "anyURI": partial(Value, values.URI),
    **{XSD + kind: partial(parse_time, kind) for kind in values.TIME_KINDS},
    **{XSD + kind: partial(parse_duration, kind) for kind in ("duration", "dayTimeDuration", "yearMonthDuration")},
    XSD + "dateTimeStamp": _time_stamp,
}
_PARSERS: dict[str, Callable[[str], Value]] = {
    **_TRIMMED,
    **{datatype: partial(_derived_string, pattern) for datatype, pattern in STRING_TYPES.items()},
    RDF + "PlainLiteral": _plain,
    RDF + "XMLLiteral": _xml,
    RDF + "langString": partial(_refuse, "it has no language tag"),
    OWL + "real": partial(_refuse, "that datatype has no literals; use xsd:decimal or owl:rational"),
}

SUPPORTED = frozenset({*_PARSERS, _STRING, *TOP_TYPES})
