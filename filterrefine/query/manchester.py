"""Class expressions and axioms in Manchester syntax."""

import re

from filterrefine import limits
from filterrefine.errors import InputError
from filterrefine.store.names import Names
from sroiq.axioms import Axiom
from sroiq.concepts import Class, Concept

_ONE_NAME = re.compile(r"""[^\s(){}\[\],"'<>^]+|<[^<>]+>|'[^'\\]*'""")
# Half of a character: from an argument that was not UTF-8, or as an escape whose backslash is not itself escaped.
_SURROGATE = re.compile(r"\\\\|([\ud800-\udfff]|\\(?:u|U0000)[Dd][89A-Fa-f][0-9A-Fa-f]{2})")


def parse_class_expression(text: str, names: Names) -> Concept:
    """Raises `InputError` with the place of a mistake, and with suggestions for an unknown name."""
    _check(text, "class expression")
    if _ONE_NAME.fullmatch(text.strip()):
        try:
            return Class(names.resolve(text, "class"))
        except InputError as error:
            raise _error_at(len(text) - len(text.lstrip()), str(error), text, "class expression") from None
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
    if half := next((match for match in _SURROGATE.finditer(text) if match[1]), None):
        shown = half[1].encode(errors="backslashreplace").decode()
        raise _error_at(half.start(), f"'{shown}' is not valid Unicode text", text, what)


def _error_at(index: int, cause: str, text: str, what: str) -> InputError:
    from filterrefine.query.manchester_parser import QueryTokens

    return QueryTokens(text, what).error(cause, (text.count("\n", 0, index) + 1, index - text.rfind("\n", 0, index)))
