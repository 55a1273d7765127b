"""OWL/XML, whose elements mirror the functional syntax."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from filterrefine.reading.iris import is_absolute, resolved
from filterrefine.reading.owl.trees import MOST_LEVELS, TOO_DEEP, Namespaces, Tree, anonymous, count, literal
from filterrefine.reading.sources import Source
from filterrefine.reading.text import LANGUAGE
from filterrefine.reading.xml_parser import XmlParser
from filterrefine.terms import STANDARD_PREFIXES
from sroiq.concepts import XSD
from sroiq.markup import SEPARATOR, XML

_XML = XML + SEPARATOR
_BASE, _LANGUAGE, _STRING = _XML + "base", _XML + "lang", XSD + "string"
_WITH_TEXT = frozenset(["Literal", "IRI", "AbbreviatedIRI", "Import"])
_IRREGULAR = _WITH_TEXT | {"Prefix", "AnonymousIndividual", "FacetRestriction", "HasKey"}
_ROLES = ("ObjectProperty", "ObjectInverseOf")
_REMEMBERED_IRIS = 20_000


def owl_xml_trees(source: Source, prefixes: dict[str, str]) -> Iterator[Tree]:
    builder = _Builder(source, prefixes)
    for _ in builder.parser.feed(source.text()):
        yield from builder.finished
        builder.finished.clear()


class _Builder:
    def __init__(self, source: Source, prefixes: dict[str, str]) -> None:
        self._namespaces = Namespaces(source.base, prefixes)
        self._location = source.base
        self._open: list[tuple[Tree, dict[str, str], str]] = []  # each element with its attributes and base
        self._pieces: list[str] | None = None  # the text so far, inside an element that holds text
        self._iri = lru_cache(_REMEMBERED_IRIS)(self._resolved)
        self._expanded = lru_cache(_REMEMBERED_IRIS)(self._unabbreviated)
        self.finished: list[Tree] = []
        self.parser = XmlParser(source.name)
        self.parser.expat.StartElementHandler = self._start
        self.parser.expat.EndElementHandler = self._end
        self.parser.expat.CharacterDataHandler = self._text

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        parser, opened = self.parser, self._open
        if len(opened) > MOST_LEVELS:
            raise parser.error(TOO_DEEP)
        if parser.may_grow:
            parser.grow(4 + sum(map(len, attributes.values())))
        if self._pieces is not None:
            raise parser.error(f"<{opened[-1][0].name}> may hold only text")
        base = opened[-1][2] if opened else self._namespaces.base
        if _BASE in attributes:
            base = resolved(attributes[_BASE], base)
        name = _local_name(element)
        tree = Tree(name, [], parser.position())
        if not opened:
            self._namespaces.base = base
            iris = [resolved(attributes[key], base) for key in ("ontologyIRI", "versionIRI") if key in attributes]
            self._namespaces.set_ontology(iris[0] if iris else base)
            self.finished.append(Tree(name, [*iris], tree.place))
        elif not attributes:
            pass
        elif "IRI" in attributes:
            tree.parts.append(self._iri(attributes["IRI"], base))
        elif "abbreviatedIRI" in attributes:
            tree.parts.append(self._expanded(attributes["abbreviatedIRI"]))
        elif "cardinality" in attributes:
            tree.parts.append(count(attributes["cardinality"].strip()))
        elif "facet" in attributes:
            tree.parts.append(resolved(attributes["facet"], base))
        if name in _WITH_TEXT:
            self._pieces = []
        opened.append((tree, attributes, base))

    def _text(self, text: str) -> None:
        if self.parser.may_grow:
            self.parser.grow(len(text))
        if self._pieces is not None:
            self._pieces.append(text)
        elif text.strip():
            raise self.parser.error(f"unexpected text {text.strip()[:40]!r} in <{self._open[-1][0].name}>")

    def _end(self, _: str) -> None:
        opened = self._open
        tree, attributes, base = opened.pop()
        if not opened:
            return
        if tree.name not in _IRREGULAR:
            (self.finished if len(opened) == 1 else opened[-1][0].parts).append(tree)
            return
        text, self._pieces = "".join(self._pieces or ()), None
        if tree.name == "Prefix":
            if "IRI" not in attributes:
                raise self.parser.error("<Prefix> has no IRI")
            self._namespaces.bind(attributes.get("name", "").rstrip(":"), attributes["IRI"])
            self._iri.cache_clear()
            self._expanded.cache_clear()
        elif len(opened) == 1:
            tree.parts = self._parts(tree, attributes, base, text) if tree.name in ("Import", "HasKey") else tree.parts
            self.finished.append(tree)
        else:
            opened[-1][0].parts += self._parts(tree, attributes, base, text)

    def _parts(self, tree: Tree, attributes: dict[str, str], base: str, text: str) -> list[Tree | str]:
        """What an element adds to the one around it; for an import or a key, its own parts."""
        match tree.name:
            case "IRI" | "Import":
                return [self._iri(text.strip(), base)]
            case "AbbreviatedIRI":
                return [self._expanded(text.strip())]
            case "AnonymousIndividual" if "nodeID" in attributes:
                return [anonymous(attributes["nodeID"])]
            case "FacetRestriction":
                return tree.parts
            case "Literal":
                language = attributes.get(_LANGUAGE, "").strip()
                if language and not LANGUAGE.fullmatch(language):
                    raise self.parser.error(f"{language[:40]!r} is not a language tag")
                return [literal(text, self._iri(attributes.get("datatypeIRI", _STRING), base), language)]
            case "HasKey":
                roles = [part for part in tree.parts if _is_named(part, *_ROLES)]
                properties = [part for part in tree.parts if _is_named(part, "DataProperty")]
                others = [part for part in tree.parts if not _is_named(part, *_ROLES, "DataProperty")]
                return [*others, Tree("", roles, tree.place), Tree("", properties, tree.place)]
        return [tree]

    def _resolved(self, text: str, base: str) -> str:
        """The OWL API shortens an IRI by cutting off the base, and some tools write owl:Thing as an IRI."""
        prefix, colon, local_name = text.partition(":")
        if colon and prefix in STANDARD_PREFIXES:
            text = STANDARD_PREFIXES[prefix] + local_name
        elif colon and not prefix:
            text = self._expanded(text)
        elif base != self._location and not is_absolute(text) and not text.startswith(("#", "//")):
            text = base + text if text.startswith("/") or base.endswith("#") else text
        return resolved(text, base)

    def _unabbreviated(self, name: str) -> str:
        iri = self._namespaces.expanded(name)
        if iri is None:
            raise self.parser.error(f"the prefix {name.partition(':')[0][:60]}: is not declared")
        return iri


@lru_cache(256)
def _local_name(element: str) -> str:
    return element.rpartition(SEPARATOR)[2]


def _is_named(part: Tree | str, *names: str) -> bool:
    return isinstance(part, Tree) and part.name in names
