"""Telling the syntax of a document from its first characters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum

from filterrefine.errors import InputError
from filterrefine.reading.text import Position
from sroiq.concepts import OWL, RDF

_LOOK_AHEAD = 1 << 16
_MOST_HEAD = 1 << 24
_COMMENTS = re.compile(r"(?:\s++|#[^\n]*+)*+")
_XML_START = re.compile(r"""<\?xml|<!|<\?[\w-]+\s|<[\w:.-]+\s+[\w:.-]+\s*=\s*["']|(?i:<html>)|<rdf:RDF>|<Ontology/?>""")
_XML_PROLOG = re.compile(
    r"""(?:\s++|<\?.*?\?>|<!--.*?-->|<![A-Z](?:"[^"]*+"|'[^']*+'|[^>\["'])*+[>\[]|\]\s*+>|%[^;\s]++;)*+""", re.DOTALL
)
_XML_ROOT = re.compile(r"""<(?:[\w.-]+:)?([\w.-]+)((?:"[^"]*+"|'[^']*+'|[^>"'])*+)>""")
_JSON = re.compile(r'\{\s*(?:"|\}\s*\Z)|\[\s*(?:\{|\]\s*\Z)')
_FUNCTIONAL = re.compile(r"(?:Prefix|Ontology)\s*\(")
_MANCHESTER = re.compile(
    r"(?:Prefix|Ontology|Import|Class|Individual|Datatype|(?:Object|Data|Annotation)Property):(?:[\s<]|\Z)"
)
_TERM = r"(?:<[^<>\n]*+>|_:\S++)"
_TURTLE = re.compile(
    rf"(?i:@prefix|@base|prefix\s+\S*:\s*<|base\s*<)|{_TERM}\s*(?:<|a\s|\{{)|[\[({{]\s*[\]<]|GRAPH\s*<"
)
_LINES = re.compile(rf"{_TERM}[ \t]*<")
# Other files have lines like `date: today` too, so one must follow that only OBO has.
_OBO = re.compile(
    r"(?:(?:[!#]|[\w-]++[ \t]*+:)[^\n]*+\s*+)*?"
    r"(?:\[(?:Term|Typedef|Instance)\]|(?:format-version|default-namespace|subsetdef|idspace|owl-axioms)[ \t]*+:"
    r"|ontology:[^\n]*+\s*+import:)"
)


class Syntax(Enum):
    RDF_XML = "RDF/XML"
    OWL_XML = "OWL/XML"
    TURTLE = "Turtle"  # or TriG, which contains it
    LINES = "N-Triples"  # or N-Quads, or Turtle without prefixes so far
    JSON_LD = "JSON-LD"
    FUNCTIONAL = "functional syntax"
    MANCHESTER = "Manchester syntax"
    OBO = "OBO"
    EMPTY = "empty"
    UNKNOWN = "unknown"


class ForeignError(InputError):
    """A file is clearly something other than an ontology."""


def sniff(chunks: Iterator[str], name: str) -> Syntax:
    """Uses up as many chunks as it needs."""
    head = _skip_comments(chunks, position := Position())
    if not head:
        return Syntax.EMPTY
    if _XML_START.match(head):
        return _xml_syntax(head, chunks, name, position)
    if _JSON.match(head):
        return Syntax.JSON_LD
    for pattern, syntax in (
        (_FUNCTIONAL, Syntax.FUNCTIONAL),
        (_MANCHESTER, Syntax.MANCHESTER),
        (_LINES, Syntax.LINES),
        (_TURTLE, Syntax.TURTLE),
        (_OBO, Syntax.OBO),
    ):
        if pattern.match(head):
            return syntax
    if "\0" in head[:1000]:
        raise ForeignError(f"{name} is not a text file")
    return Syntax.UNKNOWN


def _skip_comments(chunks: Iterator[str], position: Position) -> str:
    """The text after them. `position` moves to its start."""
    head = ""
    for chunk in chunks:
        head += chunk
        start = _end_of(_COMMENTS, head)
        position.advance(head[:start])
        if start == len(head):
            head = "#" if "#" in head[head.rfind("\n") + 1 :] else ""
        elif len(head := head[start:]) >= _LOOK_AHEAD:
            break
    return head[_end_of(_COMMENTS, head) :]


def _end_of(pattern: re.Pattern[str], text: str) -> int:
    match = pattern.match(text)
    return match.end() if match else 0


def xml_root(head: str) -> re.Match[str] | None:
    """The start tag of the root element; its groups are the local name and the attributes."""
    return _XML_ROOT.match(head, _end_of(_XML_PROLOG, head))


def _xml_syntax(head: str, chunks: Iterator[str], name: str, position: Position) -> Syntax:
    while not (root := xml_root(head)):
        more = next(chunks, "")
        if not more or len(head) > _MOST_HEAD:
            if re.search("(?i)<html", head[:1000]):
                raise ForeignError(f"{name} is an HTML page, not an ontology")
            return Syntax.RDF_XML  # whose parser says what is wrong
        head += more
    element, attributes = root.groups()
    if element.lower() == "html":
        raise ForeignError(f"{name} is an HTML page, not an ontology")
    if element == "Ontology" and not re.search(r"[\s:]about\s*=", attributes) and (OWL in head or "xmlns" not in head):
        return Syntax.OWL_XML
    if element == "TriX":
        raise InputError(f"{name} is in the TriX format, which is not supported; convert it to N-Quads")
    if element != "RDF" and (element == "svg" or RDF not in head[: root.end()]):
        position.advance(head[: root.start()])
        raise ForeignError(
            f"{name} is XML with the root element <{element[:300]}>, which is neither RDF/XML nor OWL/XML"
            f" (line {position.line}, column {position.column})"
        )
    return Syntax.RDF_XML
