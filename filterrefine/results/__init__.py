"""What queries return, and the formats in which it is written."""

from filterrefine.results.answers import Answer, Result, Triples
from filterrefine.results.rows import Individuals, Row, Rows

__all__ = ["Answer", "Individuals", "Result", "Row", "Rows", "Triples"]
