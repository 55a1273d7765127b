"""Every function under its name in a query."""

from __future__ import annotations

import itertools
import math
import operator
import os
import re
import sys
import time
from collections.abc import Callable
from functools import cache, partial

from filterrefine.functions import casts, numbers, strings, values
from filterrefine.functions.values import boolean
from filterrefine.reading.iris import resolved
from filterrefine.terms import is_blank, is_literal, quoted

Function = Callable[..., str]

_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^<>"{}|^`\\\x00-\x20]*')
_numbers = itertools.count()
_FIELDS = {"YEAR": "year", "MONTH": "month", "DAY": "day", "HOURS": "hour", "MINUTES": "minute", "SECONDS": "second"}


def _datatype(term: str) -> str:
    if not is_literal(term):
        raise ValueError("it is not a literal")
    return values.datatype(term)


def _random() -> str:
    import random

    return numbers.number(random.random(), numbers.DOUBLE)


def _uuid() -> str:
    import uuid

    return str(uuid.UUID(bytes=os.urandom(16), version=4))


def _blank_node(label: str | None = None, solution: str = "") -> str:
    """A label means one node within a solution, which a blank node of its own identifies."""
    return f"_:query{next(_numbers)}" if label is None else f"{solution}_{strings.string(label)[0].encode().hex()}"


def _unknown(*_: str) -> str:
    raise ValueError("there is no such function")


_FUNCTIONS: dict[str, Function] = {
    **{sign: partial(values.calculate, sign) for sign in "+-*/"},
    "SAMETERM": lambda left, right: boolean(left == right),
    "ISIRI": lambda term: boolean(not (is_literal(term) or is_blank(term))),
    "ISBLANK": lambda term: boolean(is_blank(term)),
    "ISLITERAL": lambda term: boolean(is_literal(term)),
    "ISNUMERIC": lambda term: boolean(numbers.number_in(term)),
    "STR": strings.text_of,
    "LANG": strings.language,
    "DATATYPE": _datatype,
    "STRDT": strings.with_datatype,
    "STRLANG": strings.with_language,
    "LANGMATCHES": strings.language_matches,
    "STRLEN": lambda term: numbers.number(len(strings.string(term)[0])),
    "SUBSTR": strings.substring,
    "UCASE": partial(strings.changed, str.upper),
    "LCASE": partial(strings.changed, str.lower),
    "STRSTARTS": partial(strings.tested, str.startswith),
    "STRENDS": partial(strings.tested, str.endswith),
    "CONTAINS": partial(strings.tested, operator.contains),
    "STRBEFORE": partial(strings.beside, 0),
    "STRAFTER": partial(strings.beside, 1),
    "CONCAT": strings.concatenated,
    "ENCODE_FOR_URI": strings.encoded_for_uri,
    **{name: partial(strings.digest, name.lower()) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
    "ABS": numbers.absolute,
    "CEIL": partial(numbers.rounded, math.ceil),
    "FLOOR": partial(numbers.rounded, math.floor),
    "ROUND": partial(numbers.rounded, numbers.nearest),
    "BNODE": _blank_node,
    "RAND": _random,
    "UUID": lambda: f"urn:uuid:{_uuid()}",
    "STRUUID": lambda: quoted(_uuid()),
}


class Library:
    """The functions of one query. Some depend on its base, its start or its time limit."""

    def __init__(self, base: str, time_left: strings.TimeLeft) -> None:
        self._base, self._time_left = base, time_left
        self._now = cache(partial(_instant, time.time_ns() // 1000))

    def function(self, name: str, arity: int) -> Function:
        if name in ("REGEX", "REPLACE"):
            return strings.regex_functions(self._time_left)[name]
        if name in (*_FIELDS, "TIMEZONE", "TZ"):
            from filterrefine.functions import times

            return {"TZ": times.tz, "TIMEZONE": times.timezone}.get(name) or partial(times.part, _FIELDS[name])
        if name.startswith("<") and name.endswith(">"):
            return extension(name[1:-1], arity) or _unknown
        own: dict[str, Function] = {"NOW": self._now, "IRI": self._iri}
        return own.get(name) or _FUNCTIONS[name]

    def _iri(self, term: str) -> str:
        iri = strings.string(term)[0] if is_literal(term) else term
        if _IRI.fullmatch(iri) or (self._base and not is_blank(term) and _IRI.fullmatch(f"a:{iri}")):
            return resolved(iri, self._base)
        raise ValueError("it is not an IRI")


def extension(iri: str, arity: int) -> Function | None:
    """A cast, or a function that the program has registered with rdflib."""
    if iri in casts.TARGETS:
        return partial(casts.cast, iri) if arity == 1 else _unknown
    registry = getattr(sys.modules.get("rdflib.plugins.sparql.operators"), "_CUSTOM_FUNCTIONS", {})
    found = next((entry for name, entry in registry.items() if str(name) == iri), None)
    return None if found is None else partial(_registered, *found)


def _registered(function: Callable[..., object], is_raw: bool, *terms: str) -> str:
    from rdflib.plugins.sparql.parserutils import CompValue
    from rdflib.plugins.sparql.sparql import FrozenBindings, QueryContext, SPARQLError
    from rdflib.term import Identifier

    from filterrefine.results.nodes import to_node, to_term

    nodes = [to_node(term) for term in terms]
    try:
        node = function(*([CompValue("Function", expr=nodes), FrozenBindings(QueryContext())] if is_raw else nodes))
    except (SPARQLError, AttributeError, LookupError, TypeError) as error:
        raise ValueError(str(error)) from None
    if not isinstance(node, Identifier):
        raise ValueError("it gave no term")
    return to_term(node)


def _instant(microseconds: int) -> str:
    from filterrefine.functions import times

    return times.instant(microseconds)
