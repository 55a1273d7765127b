"""Data values. The data domain is cut into disjoint spaces, so that 1, 1.0f and true are three values."""

from typing import Any, NamedTuple

INTEGER = "integer"  # int
DECIMAL = "decimal"  # Fraction with a finite decimal expansion, not whole
RATIONAL = "rational"  # any other Fraction
IRRATIONAL = "irrational"  # a Fraction, standing for an irrational number next to it
FLOAT = "float"  # rank, see `floats`
DOUBLE = "double"
BOOLEAN = "boolean"  # 0 or 1
STRING = "string"  # str
TAGGED = "tagged"  # (text, lower-case language tag)
URI = "uri"  # str
HEX = "hex"  # bytes
BASE64 = "base64"
LOCAL_TIME = "local-time"  # seconds on the time line
ZONED_TIME = "zoned-time"  # (seconds on the time line in UTC, offset in minutes)
XML = "xml"  # canonical text
OPAQUE = "opaque"  # (datatype, lexical form): everything outside the datatype map

REAL_SPACES = (INTEGER, DECIMAL, RATIONAL, IRRATIONAL)
SPACES = (
    *REAL_SPACES, STRING, TAGGED, URI, BOOLEAN, FLOAT, DOUBLE, HEX, BASE64, LOCAL_TIME, ZONED_TIME, XML, OPAQUE,
)  # fmt: skip


class Value(NamedTuple):
    """Equal exactly when OWL 2 calls two values identical. Sorting gives a deterministic order."""

    space: str
    content: Any
