"""RDF/XML made fit for pyoxigraph, which knows little of DOCTYPEs and does not check that a file is whole."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from filterrefine.reading.xml_parser import XmlParser

_TEXT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_VALUE_ESCAPES = _TEXT_ESCAPES | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_SPECIAL = re.compile('[&<>"\r\n\t]')
_PLAIN_START = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+<\w", re.DOTALL)


def plain_xml(chunks: Iterator[str], name: str) -> Iterator[str]:
    """Well-formed XML without a DOCTYPE. A document that has none passes through at the speed of expat."""
    head = next(chunks, "")
    if _PLAIN_START.match(head):
        return XmlParser(name).feed(chain([head], chunks))
    return ("".join(text for text, _ in pieces) for pieces in rewritten(chain([head], chunks), name))


def rewritten(chunks: Iterable[str], name: str) -> Iterator[list[tuple[str, tuple[int, int]]]]:
    """Each tag and each run of text with its entities expanded, and its line and column."""
    parser = XmlParser(name)
    pieces: list[tuple[str, tuple[int, int]]] = []

    def add(text: str) -> None:
        parser.grow(len(text))
        pieces.append((text, parser.position()))

    def start(element: str, attributes: dict[str, str]) -> None:
        for key, value in attributes.items():
            element += f' {key}="{value.translate(_VALUE_ESCAPES) if _SPECIAL.search(value) else value}"'
        add(f"<{element}>")

    parser.expat.StartElementHandler = start
    parser.expat.EndElementHandler = lambda element: add(f"</{element}>")
    parser.expat.CharacterDataHandler = lambda text: add(text.translate(_TEXT_ESCAPES))
    for _ in parser.feed(chunks):
        yield pieces
        pieces = []
