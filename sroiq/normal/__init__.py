"""From OWL axioms to the clauses of `sroiq.clauses`."""

from sroiq.normal.compiling import add_assertions, extend, is_compound, normalize
from sroiq.normal.support import UnsupportedError

__all__ = ["UnsupportedError", "add_assertions", "extend", "is_compound", "normalize"]
