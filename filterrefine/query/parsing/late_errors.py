"""Places in a query for the errors that only its evaluation finds, when its tokens are gone."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator

from filterrefine.errors import InputError
from filterrefine.query.parsing.tokens import Token, Tokens

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_TOO_WIDE = re.compile(r"too many (?:columns|terms in (?:ORDER|GROUP) BY)")
_RELATIVE = re.compile(r"the IRI (<.*>) is relative")
_CHAINED = re.compile(r"chains more than (\d+) blank nodes")


def placed(error: Exception, text: str, connection: sqlite3.Connection) -> InputError | None:
    """None unless the query is to blame. What no single token causes stands at the start of the query's form."""
    cause, cursor = str(error), Tokens(text)
    is_too_wide = _TOO_WIDE.search(cause)
    if not (is_too_wide or isinstance(error, InputError)):
        return None
    tokens = list(_remaining(cursor))
    culprits: list[Token] = []
    if is_too_wide:
        most = connection.getlimit(sqlite3.SQLITE_LIMIT_COLUMN)
        cause = (
            f"the query exceeds a limit of SQLite: too many columns; a row has at most {most:,},"
            " and each variable, aggregate and intermediate result takes one"
        )
        # A working table needs one column to number its rows.
        culprits = _first_mentions(tokens, "variable", "blank", "[")[most - 1 :]
    elif relative := _RELATIVE.match(cause):
        culprits = [token for token in tokens if token.text == relative[1]]
    elif chained := _CHAINED.search(cause):
        culprits = _first_mentions(tokens, "blank", "[", "(")[int(chained[1]) :]
    elif "limit of SQLite" not in cause:
        return None
    return cursor.error(cause, (culprits or [token for token in tokens if token.kind in _FORMS])[0])


def _remaining(cursor: Tokens) -> Iterator[Token]:
    while cursor.next.kind != "end":
        yield cursor.advance()


def _first_mentions(tokens: list[Token], *kinds: str) -> list[Token]:
    """Each bracket stands for a node of its own."""
    first: dict[object, Token] = {}
    for token in tokens:
        if token.kind in kinds:
            first.setdefault(token.text[1:] or token.start, token)
    return list(first.values())
