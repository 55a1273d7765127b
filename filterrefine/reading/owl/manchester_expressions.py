"""The expressions of Manchester documents, where only declarations tell data from objects."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from filterrefine.reading.owl.tokens import Tokens
from filterrefine.reading.owl.trees import MOST_LEVELS, TOO_DEEP, Tree, anonymous, count, literal
from filterrefine.reading.vocabulary import TOP_AND_BOTTOM_DATA_PROPERTIES, is_builtin_datatype
from filterrefine.terms import is_literal
from sroiq.concepts import RDF, XSD

Part = Tree | str
Item = TypeVar("Item")

_QUANTIFIERS = {"some": "SomeValuesFrom", "only": "AllValuesFrom"}
_CARDINALITIES = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}
_RESTRICTIONS = {*_QUANTIFIERS, *_CARDINALITIES, "value", "Self"}
_CONNECTIVES = {"and", "or", "that"}
_BARE_DATATYPES = {"integer", "decimal", "float", "string", "int", "long", "double", "boolean", "dateTime"}
_FACETS = {
    "<": XSD + "maxExclusive",
    "<=": XSD + "maxInclusive",
    ">": XSD + "minExclusive",
    ">=": XSD + "minInclusive",
    "langRange": RDF + "langRange",
    **{name: XSD + name for name in ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")},
}
_BARE_LITERAL = re.compile(
    r"(?P<integer>[+-]?[0-9]+)|(?P<decimal>[+-]?[0-9]*\.[0-9]+)|(?P<boolean>true|false)"
    r"|(?P<float>[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)[fF]"
    r"|(?P<double>[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)[eE][+-]?[0-9]+)"
)
_BOOLEANS = ("IntersectionOf", "UnionOf", "ComplementOf")


class ExpressionParser:
    """Builds class expressions, and turns them into data ranges once that turns out to be what they are."""

    def __init__(self, tokens: Tokens, declared: Mapping[str, set[str]]) -> None:
        self.tokens, self._declared = tokens, declared
        self._depth = 0

    def is_data_property(self, part: Part) -> bool:
        return isinstance(part, str) and (
            part in TOP_AND_BOTTOM_DATA_PROPERTIES
            or (part in self._declared["DataProperty:"] and part not in self._declared["ObjectProperty:"])
        )

    def is_data_range(self, part: Part) -> bool:
        if isinstance(part, str):
            return is_builtin_datatype(part) or (
                part in self._declared["Datatype:"] and part not in self._declared["Class:"]
            )
        if part.name.endswith(_BOOLEANS):
            return any(map(self.is_data_range, part.parts))
        return part.name in ("DataOneOf", "DatatypeRestriction")

    def separated(self, item: Callable[[], Item], *separators: str) -> list[Item]:
        items = [item()]
        while self.tokens.accept(*separators or ","):
            items.append(item())
        return items

    def description(self) -> Part:
        tokens, place = self.tokens, self.tokens.place
        alternatives: list[Part] = []
        while not alternatives or tokens.accept("or"):
            start, operands = tokens.place, [self.primary()]
            while tokens.accept("and", "that"):
                operands.append(self.primary())
            alternatives.append(Tree("ObjectIntersectionOf", operands, start) if operands[1:] else operands[0])
        return Tree("ObjectUnionOf", alternatives, place) if alternatives[1:] else alternatives[0]

    def data_range(self) -> Part:
        return as_data_range(self.description())

    def property(self) -> Part:
        tokens, place = self.tokens, self.tokens.place
        if not tokens.accept("inverse"):
            return tokens.iri()
        bracketed = tokens.accept("(")
        inverse = Tree("ObjectInverseOf", [tokens.iri()], place)
        if bracketed:
            tokens.expect(")")
        return inverse

    def individual(self) -> str:
        return anonymous(self.tokens.take()) if self.tokens.text.startswith("_:") else self.tokens.iri()

    def value(self) -> str:
        """An individual or a literal."""
        tokens = self.tokens
        if tokens.kind == "string":
            return tokens.quoted_literal()
        bare = _BARE_LITERAL.fullmatch(tokens.text)
        if bare and bare.lastgroup and tokens.namespaces.expanded(tokens.text) not in self._declared["Individual:"]:
            tokens.take()
            return literal(bare[bare.lastgroup], XSD + bare.lastgroup)
        return self.individual()

    def primary(self) -> Part:
        tokens, place = self.tokens, self.tokens.place
        # Each level of an expression may have a pair of brackets around it.
        self._depth += 1
        if self._depth > 2 * MOST_LEVELS:
            raise tokens.error(TOO_DEEP)
        part: Part
        if tokens.accept("not"):
            part = Tree("ObjectComplementOf", [self.primary()], place)
        elif tokens.accept("("):
            part = self.description()
            tokens.expect(")")
        elif tokens.accept("{"):
            members = self.separated(self.value) if tokens.kind != "}" else []
            tokens.expect("}")
            part = Tree("DataOneOf" if any(map(is_literal, members)) else "ObjectOneOf", [*members], place)
        elif not self._starts_primary():
            raise tokens.unexpected("a class expression")
        else:
            written, part = tokens.text, self.property()
            if tokens.text in _RESTRICTIONS:
                part = self._restriction(part)
            elif written in _BARE_DATATYPES and not any(part in self._declared[k] for k in ("Class:", "Datatype:")):
                part = XSD + written
            if isinstance(part, str) and tokens.accept("["):
                facets = [term for pair in self.separated(self._facet) for term in pair]
                tokens.expect("]")
                part = Tree("DatatypeRestriction", [part, *facets], place)
        self._depth -= 1
        return part

    def _starts_primary(self) -> bool:
        return self.tokens.kind in ("iri", "name", "(", "{") and self.tokens.text not in _CONNECTIVES

    def _restriction(self, property_: Part) -> Tree:
        tokens, place = self.tokens, self.tokens.place
        keyword = tokens.take()
        if keyword == "Self" or (keyword == "some" and tokens.accept("Self")):
            return Tree("ObjectHasSelf", [property_], place)
        if keyword == "value":
            value = self.value()
            return Tree("DataHasValue" if is_literal(value) else "ObjectHasValue", [property_, value], place)
        parts = [property_]
        if keyword in _CARDINALITIES:
            if not tokens.text.isdecimal():
                raise tokens.unexpected("a whole number from 0 up")
            parts.insert(0, count(tokens.take()))
        fillers = [self.primary()] if keyword in _QUANTIFIERS or self._starts_primary() else []
        name = _QUANTIFIERS.get(keyword) or _CARDINALITIES[keyword]
        if self.is_data_property(property_) or any(map(self.is_data_range, fillers)):
            return Tree("Data" + name, [*parts, *map(as_data_range, fillers)], place)
        return Tree("Object" + name, parts + fillers, place)

    def _facet(self) -> tuple[str, str]:
        tokens = self.tokens
        return _FACETS[tokens.take()] if tokens.text in _FACETS else tokens.iri(), self.value()


def as_data_range(part: Part) -> Part:
    if isinstance(part, Tree) and part.name.endswith(_BOOLEANS):
        return Tree(part.name.replace("Object", "Data"), list(map(as_data_range, part.parts)), part.place)
    return Tree("DataOneOf", [], part.place) if isinstance(part, Tree) and not part.parts else part
