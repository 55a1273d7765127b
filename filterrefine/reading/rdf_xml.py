"""All of RDF/XML, on expat. It reads the files that `plain_xml` will not hand to the faster pyoxigraph."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache

from filterrefine import limits
from filterrefine.reading.iris import is_absolute, resolved
from filterrefine.reading.sources import Source
from filterrefine.reading.text import LANGUAGE
from filterrefine.reading.vocabulary import FIRST, NIL, REST, TYPE, names
from filterrefine.reading.xml_parser import XmlParser
from filterrefine.terms import Triple, literal_term
from sroiq.concepts import RDF, XSD, Literal
from sroiq.markup import SEPARATOR, XML, CanonicalTags, canonical_text, written_name

# The first RDF specification allowed these without a prefix.
_UNQUALIFIED = ("about", "ID", "resource", "parseType", "type")
_SYNTAX = names(RDF, "RDF about ID nodeID resource parseType datatype aboutEach aboutEachPrefix bagID")


class _Content(Enum):
    """What may come inside an element."""

    NODES = auto()
    PROPERTIES = auto()
    VALUE = auto()  # text, or one node
    MEMBERS = auto()
    MARKUP = auto()
    NOTHING = auto()


@dataclass(slots=True)
class _Element:
    content: _Content
    language: str
    base: str
    bases: int  # how many relative values of xml:base it is made of
    subject: str = ""  # of the properties inside
    statement: tuple[str, str, str] = ("", "", "")  # subject, predicate and rdf:ID of a property still without a value
    datatype: str = ""
    parts: list[str] = field(default_factory=list)  # text, markup or members
    items: int = 0  # the rdf:li elements so far


def rdf_xml_triples(source: Source, prefixes: dict[str, str]) -> Iterator[Triple]:
    reader = _Reader(source, prefixes)
    for _ in reader.parser.feed(source.text()):
        yield from reader.triples
        reader.triples.clear()


class _Reader:
    def __init__(self, source: Source, prefixes: dict[str, str]) -> None:
        self.triples: list[Triple] = []
        self._prefixes, self._nodes = prefixes, 0
        self._open = [_Element(_Content.NODES, "", source.base, 0)]
        self._markup = CanonicalTags()
        self.parser = XmlParser(source.name)
        expat = self.parser.expat
        expat.namespace_prefixes = True
        expat.StartElementHandler, expat.EndElementHandler = self._start, self._end
        expat.CharacterDataHandler, expat.StartNamespaceDeclHandler = self._text, self._bind

    def _bind(self, prefix: str | None, namespace: str | None) -> None:
        if namespace and len(self._open) == 1:
            self._prefixes[prefix or ""] = resolved(namespace, self._open[0].base)

    def _blank(self) -> str:
        self._nodes += 1
        return f"_:g{self._nodes}"

    def _start(self, name: str, raw: dict[str, str]) -> None:
        self.parser.grow(len(name) + sum(map(len, raw.values())))
        parent = self._open[-1]
        if parent.content is _Content.MARKUP:
            parent.parts.append(self._markup.start(name, raw))
            return
        element = _Element(_Content.PROPERTIES, parent.language, parent.base, parent.bases)
        attributes = self._attributes(element, raw)
        if SEPARATOR not in name:
            raise self.parser.error(f"the element <{name}> is in no namespace")
        iri = _iri(name, element.base)
        if iri == RDF + "RDF" and len(self._open) == 1:
            element.content = _Content.NODES
        elif iri in _SYNTAX or iri == RDF + ("Description" if parent.content is _Content.PROPERTIES else "li"):
            raise self.parser.error(f"<{written_name(name)}> is not allowed here")
        elif parent.content is _Content.PROPERTIES:
            self._property(parent, element, iri, attributes)
        else:
            self._node(parent, element, iri, attributes)
        self._open.append(element)

    def _attributes(self, element: _Element, raw: dict[str, str]) -> dict[str, str]:
        """By IRI. Those of XML itself go to the element."""
        attributes = {}
        for name, value in raw.items():
            if name.startswith(XML):
                if written_name(name) == "xml:base":
                    element.base = resolved(value, element.base)
                    element.bases = 0 if is_absolute(value) else element.bases + 1
                    if element.bases > limits.MAX_NESTING:
                        raise self.parser.error(
                            f"a relative xml:base is nested deeper than the limit of {limits.MAX_NESTING} levels"
                        )
                elif written_name(name) == "xml:lang":
                    if value.strip() and not LANGUAGE.fullmatch(value.strip()):
                        raise self.parser.error(f"{value[:40]!r} is not a language tag")
                    element.language = value.strip().replace("_", "-")
            elif SEPARATOR in name:
                attributes[_iri(name, element.base)] = value
            elif name in _UNQUALIFIED:
                attributes[RDF + name] = value
            elif not name.lower().startswith("xml"):
                raise self.parser.error(f"the attribute {name} is in no namespace")
        return attributes

    def _identified(self, element: _Element, attributes: dict[str, str], *ways: str) -> str:
        """The node that one of these attributes names, or the empty string."""
        given = [way for way in ways if RDF + way in attributes]
        if len(given) > 1:
            raise self.parser.error(f"an element has both rdf:{given[0]} and rdf:{given[1]}")
        if not given:
            return ""
        value = attributes.pop(RDF + given[0])
        return "_:u" + value if given[0] == "nodeID" else resolved("#" * (given[0] == "ID") + value, element.base)

    def _node(self, parent: _Element, element: _Element, iri: str, attributes: dict[str, str]) -> None:
        element.subject = self._identified(element, attributes, "about", "ID", "nodeID") or self._blank()
        if parent.content is _Content.MEMBERS:
            parent.parts.append(element.subject)
        elif parent.content is _Content.VALUE and not parent.datatype and not "".join(parent.parts).strip():
            self._state(parent, element.subject)
        elif parent.content is not _Content.NODES:
            raise self.parser.error("a property element has more than one value")
        if iri != RDF + "Description":
            self.triples.append((element.subject, TYPE, iri))
        self._describe(element.subject, element, attributes)

    def _describe(self, subject: str, element: _Element, attributes: dict[str, str]) -> None:
        for predicate, value in attributes.items():
            if predicate in _SYNTAX:
                raise self.parser.error(f"the attribute rdf:{predicate.removeprefix(RDF)} is not allowed here")
            if predicate == TYPE:
                self.triples.append((subject, TYPE, resolved(value, element.base)))
            else:
                self.triples.append((subject, predicate, literal_term(Literal(value, language=element.language))))

    def _property(self, parent: _Element, element: _Element, iri: str, attributes: dict[str, str]) -> None:
        if iri == RDF + "li":
            parent.items += 1
            iri = f"{RDF}_{parent.items}"
        element.statement = parent.subject, iri, self._identified(element, attributes, "ID") if attributes else ""
        element.content = _Content.VALUE
        if not attributes:
            return
        parse_type, datatype = attributes.pop(RDF + "parseType", None), attributes.pop(RDF + "datatype", None)
        if parse_type is None and datatype is None:
            object_ = self._identified(element, attributes, "resource", "nodeID") or self._blank()
            self._state(element, object_)
            self._describe(object_, element, attributes)
        elif attributes:
            raise self.parser.error("a property element with rdf:parseType or rdf:datatype has other attributes")
        elif parse_type is None:
            element.datatype = resolved(datatype or "", element.base)
        elif parse_type == "Resource":
            element.subject = self._blank()
            self._state(element, element.subject)
            element.content = _Content.PROPERTIES
        elif parse_type.lower() in ("collection", "daml:collection", "owl:collection"):
            element.content = _Content.MEMBERS
        elif parse_type == "Literal":
            element.content, element.datatype = _Content.MARKUP, RDF + "XMLLiteral"
        else:
            raise self.parser.error(f"the rdf:parseType {parse_type[:40]!r} is not Resource, Collection or Literal")

    def _state(self, element: _Element, object_: str) -> None:
        subject, predicate, name = element.statement
        self.triples.append((subject, predicate, object_))
        element.content = _Content.NOTHING
        if name:
            parts = {"type": RDF + "Statement", "subject": subject, "predicate": predicate, "object": object_}
            self.triples += [(name, RDF + part, term) for part, term in parts.items()]

    def _text(self, text: str) -> None:
        self.parser.grow(len(text))
        element = self._open[-1]
        if element.content is _Content.VALUE:
            element.parts.append(text)
        elif element.content is _Content.MARKUP:
            element.parts.append(canonical_text(text))
        elif not text.isspace():
            raise self.parser.error(f"unexpected text {text.strip()[:40]!r}")

    def _end(self, name: str) -> None:
        if self._markup.open:
            self._open[-1].parts.append(self._markup.end(name))
            return
        element = self._open.pop()
        if element.content in (_Content.VALUE, _Content.MARKUP):
            language = "" if element.datatype else element.language
            literal = Literal("".join(element.parts), element.datatype or XSD + "string", language)
            self._state(element, literal_term(literal))
        elif element.content is _Content.MEMBERS:
            head = NIL
            for member in reversed(element.parts):
                head, rest = self._blank(), head
                self.triples += [(head, FIRST, member), (head, REST, rest)]
            self._state(element, head)


@lru_cache(4096)
def _iri(name: str, base: str) -> str:
    return resolved("".join(name.split(SEPARATOR)[:2]), base)
