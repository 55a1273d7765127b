"""The short cut for common numbers and times, against the datatypes of the reasoner."""

from itertools import product

from filterrefine.reading.plain_literals import is_plainly_valid, plain_spelling
from filterrefine.terms import literal_term
from sroiq.concepts import XSD, Literal
from sroiq.datatypes import literal_of, placed_value

WHOLES = ["0", "00", "7", "07", "100", "999999999", "2147483648", "9" * 18, "9" * 19, ""]
NUMERALS = product(
    ["", "-", "+"], WHOLES, ["", ".", ".0", ".50", ".001", "." + "3" * 18], ["", "e0", "E-7", "e99", "e999"]
)
DAYS = [
    f"{year}-{month:02}-{day:02}"
    for year in ("0000", "1900", "2024")
    for month in range(14)
    for day in (0, 1, 28, 29, 30, 31, 32)
]
CLOCKS = ["", "T00:00:00", "T23:59:50.0", "T24:00:00", "T10:60:00", "T10:00:60", "T10:00:00.120", "T10:00:00."]
ZONES = ["", "Z", "+00:00", "-00:00", "-00:30", "+13:59", "+14:00", "+14:01"]


def literals():
    for parts, kind in product(
        NUMERALS, ["integer", "int", "long", "nonNegativeInteger", "decimal", "double", "float"]
    ):
        yield Literal("".join(parts), XSD + kind)
    for parts, kind in product(product(DAYS, CLOCKS, ZONES), ["date", "dateTime"]):
        yield Literal("".join(parts), XSD + kind)


def test_what_is_plain_is_valid_and_gets_the_canonical_spelling():
    spelt = set()
    for literal in literals():
        term = literal_term(literal)
        if is_plainly_valid(term):
            assert (value := placed_value(literal)) is not None, term
            if spelling := plain_spelling(term):
                assert spelling == literal_term(literal_of(value)), term
                spelt.add(literal.datatype)
        else:
            assert plain_spelling(term) is None
    assert len(spelt) == 8
