"""The plain RDF/XML that programs write, made fit for pyoxigraph.

It earns its place beside `rdf_xml`: a file of 1.3 MB is read 2.7 times as fast this way. But pyoxigraph misreads or
refuses the rarer parts of XML and does not notice a file that is cut short. So text reaches it only after a few quick
searches have found none of those. `test_rdf_xml.py` reads its cases and the corpus both ways and compares the triples.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

from filterrefine import limits
from filterrefine.reading.iris import resolved
from filterrefine.reading.sources import Source

# References are at least three characters long, so these cannot grow a file beyond the limit.
_LONGEST_ENTITY = 3 * limits.MAX_ENTITY_GROWTH
_LONGEST_CARRY = 1 << 22
_ENTITY = re.compile(r"""\s*<!ENTITY\s+([\w.-]+)\s+(?:"([^"'<>%\s]*)"|'([^"'<>%\s]*)')\s*>""")
_PROLOG = re.compile(
    rf"\s*+(?:<\?xml\s[^>]*\?>)?\s*+(?:<!DOCTYPE\s+[\w:]+\s*\[(?P<entities>(?:{_ENTITY.pattern})*)\s*\]\s*>\s*)?"
    r"(?=<(?P<root>(?:\w+:)?RDF)\s)"
)
# One that is still open matches too, so that the search does not start again from within it.
_COMMENT = re.compile(r"<!--.*?-->|(<!--.*)", re.DOTALL)
_REFERENCE = re.compile(r"&([\w.-]+);")
_UNUSUAL = {
    "parseType": re.compile(r"""parseType(?!=["'](?:Collection|Resource)["'])"""),
    "xml:": re.compile(r"""xml:(?!lang=["'][a-zA-Z]+(?:-[a-zA-Z0-9]+)*["']|base=["'][a-z]+:[^"'\s]*["'])"""),
    "xmlns": re.compile(r"""xmlns(?!(?::[\w.-]+)?\s*=\s*["'][a-z]+:)"""),
}
_BROKEN_VALUE = re.compile(r"""=\s*+(?:"[^"\n\t<]*+[\n\t]|'[^'\n\t<]*+[\n\t])""")


class UnusualError(Exception):
    """The file needs the full parser."""


def plain_xml(source: Source, prefixes: dict[str, str]) -> Iterator[str]:
    """The text without prolog, comments and entities. Raises UnusualError before yielding anything doubtful."""
    pieces = _whole_tags(source.text())
    head = next(pieces, "")
    prolog = _PROLOG.match(head)
    if not prolog:
        raise UnusualError
    entities: dict[str, str] = {}
    for name, one, other in _ENTITY.findall(prolog["entities"] or ""):
        value = _expanded(one or other, entities)
        if "&" in value or len(value) > _LONGEST_ENTITY:
            raise UnusualError
        entities.setdefault(name, value)
    head = head[prolog.end() :]
    root = _expanded(head.partition(">")[0], entities)
    for prefix, namespace in re.findall(r"""xmlns(?::([\w.-]+))?\s*=\s*["']([^"'&]+)["']""", root):
        prefixes[prefix] = resolved(namespace, source.base)
    last = ""
    for written in chain([head], pieces):
        piece = _expanded(written, entities)
        if _has(piece, "<?") or _has(piece, "<!"):
            raise UnusualError
        if any(word in piece and pattern.search(piece) for word, pattern in _UNUSUAL.items()):
            raise UnusualError
        last = piece if piece.strip() else last
        yield piece
    if not last.rstrip().endswith(f"</{prolog['root']}>"):
        raise UnusualError


def has_broken_values(source: Source) -> bool:
    """XML reads a line break or a tab in an attribute value as a space, and pyoxigraph does not."""
    return any(map(_BROKEN_VALUE.search, _whole_tags(source.text())))


def _has(text: str, opening: str) -> bool:
    """A search for one rare character is far quicker than one for two."""
    return opening[1] in text and opening in text


def _expanded(text: str, entities: dict[str, str]) -> str:
    if not entities or "&" not in text:
        return text
    parts = _REFERENCE.split(text)
    parts[1::2] = [entities.get(name, f"&{name};") for name in parts[1::2]]
    return "".join(parts)


def _whole_tags(chunks: Iterator[str]) -> Iterator[str]:
    """Pieces without comments that end just before a tag."""
    carry = ""
    for chunk in chunks:
        text, cut = carry + chunk, -1
        if _has(text, "<!"):
            if "<![" in text:
                raise UnusualError
            text = _COMMENT.sub(r"\1", text) if "-->" in text else text
            cut = text.find("<!--")
        cut = max(text.rfind("<"), 0) if cut < 0 else cut
        carry = text[cut:]
        if len(carry) > _LONGEST_CARRY:
            raise UnusualError
        yield text[:cut]
    yield carry
