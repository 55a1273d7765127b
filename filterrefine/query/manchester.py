"""Class expressions and axioms in Manchester syntax."""

import re

from filterrefine import limits
from filterrefine.errors import InputError
from filterrefine.store.names import Names, check_text
from sroiq.axioms import Axiom
from sroiq.concepts import Class, Concept

_ONE_NAME = re.compile(r"""[^\s(){}\[\],"'<>^]+|<[^<>]+>|'[^'\\]*'""")


def parse_class_expression(text: str, names: Names) -> Concept:
    """Raises `InputError` with the column of a syntax error, or with suggestions for an unknown name."""
    _check(text, "class expression")
    if _ONE_NAME.fullmatch(text.strip()):
        return Class(names.resolve(text, "class"))
    # Importing the parser takes longer than answering a query for one name.
    from filterrefine.query.manchester_parser import parse

    return parse(text, names)


def parse_axiom(text: str, names: Names) -> tuple[Axiom, ...]:
    """The axioms that one statement, written as explanations write it, stands for. Most stand for one."""
    from filterrefine.query.manchester_axioms import parse

    _check(text, "axiom")
    return parse(text, names)


def _check(text: str, what: str) -> None:
    if len(text) > limits.MAX_QUERY_CHARACTERS:
        raise InputError(f"the {what} is longer than the limit of {limits.MAX_QUERY_CHARACTERS:,} characters")
    check_text(text)
