"""RDF/XML. pyoxigraph's writer loses carriage returns, and makes malformed XML of a class such as <…/42>."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import groupby

from filterrefine.errors import InputError
from filterrefine.reading.numbered import Statement
from filterrefine.terms import is_blank, is_literal, term_literal
from sroiq.concepts import RDF, XSD

_ADVICE = "use turtle, ntriples or jsonld"
_LETTER = "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff"
_FINAL_NAME = re.compile(f"[{_LETTER}][{_LETTER}0-9.-]*\\Z")
_SYNTAX_NAMES = ("RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li")
_TEXT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def rdf_xml_lines(triples: Iterable[Statement], prefixes: Mapping[str, str]) -> Iterator[str]:
    declared = {name: namespace for name, namespace in prefixes.items() if name} | {"rdf": RDF}
    prefix_of = {namespace: name for name, namespace in declared.items()}

    @cache
    def element(predicate: str) -> tuple[str, str]:
        """Its name, and the declaration that the name needs."""
        local = _FINAL_NAME.search(predicate, 1)
        if not local or (predicate.startswith(RDF) and local[0] in _SYNTAX_NAMES):
            raise InputError(f"RDF/XML cannot hold the property <{predicate}>; {_ADVICE}")
        namespace = predicate[: local.start()]
        if namespace in prefix_of:
            return f"{prefix_of[namespace]}:{local[0]}", ""
        return local[0], f' xmlns="{_text(namespace)}"'

    declarations = "".join(f'\n    xmlns:{name}="{_text(namespace)}"' for name, namespace in declared.items())
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n'
    for subject, statements in groupby(triples, key=lambda triple: triple[0]):
        yield f"  <rdf:Description {_reference(subject, 'about')}>\n"
        for _, predicate, value in statements:
            name, attributes = element(predicate)
            if not is_literal(value):
                yield f"    <{name}{attributes} {_reference(value, 'resource')}/>\n"
                continue
            literal = term_literal(value)
            if literal.language:
                attributes += f' xml:lang="{_text(literal.language)}"'
            elif literal.datatype != XSD + "string":
                attributes += f' rdf:datatype="{_text(literal.datatype)}"'
            yield f"    <{name}{attributes}>{_text(literal.lexical)}</{name}>\n"
        yield "  </rdf:Description>\n"
    yield "</rdf:RDF>\n"


def _reference(term: str, attribute: str) -> str:
    # A node identifier is an XML name, which cannot start with a digit.
    return f'rdf:nodeID="b{_text(term[2:])}"' if is_blank(term) else f'rdf:{attribute}="{_text(term)}"'


def _text(text: str) -> str:
    if _FORBIDDEN.search(text):
        raise InputError(f"RDF/XML cannot hold the control character in {text[:80]!r}; {_ADVICE}")
    return text.translate(_TEXT_ESCAPES)
