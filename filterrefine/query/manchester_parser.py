"""The class expression of a query: its tokens, and what its names mean in a store."""

from __future__ import annotations

import re
from functools import cache
from typing import Any, cast

from filterrefine import limits
from filterrefine.errors import InputError, shortened
from filterrefine.reading.owl.manchester_expressions import FACETS, RESTRICTIONS, ExpressionParser, bare_literal
from filterrefine.reading.owl.tokens import END, LABEL, STRING, Scanner
from filterrefine.reading.owl.trees import TOO_DEEP, Part, Place, Tree
from filterrefine.store.names import KEYWORDS, Names, local_name, unescaped
from filterrefine.terms import LANG_STRING, term_literal
from sroiq import concepts as c
from sroiq.concepts import XSD
from sroiq.datatypes import IllTypedError, is_supported, problem_with, value_of

# Unlike a document, a query has no comments or frames, and may have an IRI without brackets.
_PATTERN = re.compile(
    rf"""\s*+(?:(?P<iri><[^\s<>"=\d+.-][^<>"]*+>)|(?P<mark>[()\[\]{{}},≤≥]|\^\^|[<>]=?)|{STRING}|(?P<label>{LABEL})"""
    rf"""|(?P<name>(?i:{"|".join(KEYWORDS)})(?={LABEL})|[^\s"'^@=][^\s(){{}}\[\],"<>^]*+)|(?P<end>\Z)|(?P<stray>.))""",
    re.DOTALL,
)
_FACETS = {**{local_name(iri): iri for iri in FACETS.values()}, **FACETS}
_EXPECTED = ("a name", "a number", *map(repr, ("and", "or", "not", *RESTRICTIONS, *"(){}],")), "the end")
_CONTEXT = 40  # characters shown on each side of an error
# The constructors for a class expression and for a data range.
_CONSTRUCTORS: dict[str, tuple[Any, Any]] = {
    "UnionOf": (c.Or, c.DataOr), "IntersectionOf": (c.And, c.DataAnd), "ComplementOf": (c.Not, c.DataNot),
    "OneOf": (c.OneOf, c.DataOneOf), "SomeValuesFrom": (c.Some, c.DataSome), "AllValuesFrom": (c.All, c.DataAll),
    "MinCardinality": (c.AtLeast, c.DataAtLeast), "MaxCardinality": (c.AtMost, c.DataAtMost),
}  # fmt: skip


def parse(text: str, names: Names) -> c.Concept:
    tokens = QueryTokens(text)
    try:
        tree = QueryParser(tokens).description()
        if tokens.kind != END:
            raise tokens.unexpected("the end")
        return cast(c.Concept, Builder(tokens, names).expression(tree, False, 0))
    except RecursionError:
        raise tokens.error(TOO_DEEP) from None


class QueryTokens(Scanner):
    """Keywords may be in capitals, and an error shows its line with all that could have stood there."""

    def __init__(self, text: str, what: str = "class expression") -> None:
        super().__init__(iter([text.rstrip()]), _PATTERN)
        self._whole, self._what = text, what
        self._tried: dict[str, Place] = {}

    def at(self, *texts: str) -> str:
        self._tried |= dict.fromkeys(map(repr, texts), self.place)
        # `Not` and `Inverse` stand where a name can, and are likely ones.
        is_name = self.text.lower() in ("not", "inverse") and not (self.text.islower() or self.text.isupper())
        return "" if is_name else next((text for text in texts if text.lower() == self.text.lower()), "")

    def unexpected(self, wanted: str) -> InputError:
        if self.text in ('"', "'"):
            return self.error(f"this {self.text} is not closed")
        *others, last = (one for one in _EXPECTED if one == wanted or self._tried.get(one) == self.place)
        cause = "it ends too early" if self.kind == END else f"unexpected '{self.text[:_CONTEXT]}'"
        return self.error(f"{cause}; expected {', '.join(others)}{' or ' * bool(others)}{last}")

    def error(self, cause: str, place: Place | None = None) -> InputError:
        line, column = place or self.place
        where = f"line {line}, column {column}" if "\n" in self._whole.strip() else f"column {column}"
        start = max(0, column - 1 - _CONTEXT)
        excerpt = self._whole.split("\n")[line - 1][start : column - 1 + _CONTEXT].replace("\t", " ")
        excerpt = excerpt.encode(errors="replace").decode()  # half of a character cannot be printed
        return InputError(f"{self._what}, {where}: {shortened(cause)}\n  {excerpt}\n  {' ' * (column - 1 - start)}^")


class QueryParser(ExpressionParser):
    """Leaves names as written, since the property before a name decides what kind it is."""

    def entity(self, written: str, place: Place, kind: str) -> Tree:
        return Tree("Name", [written], place)

    def value(self) -> Part:
        tokens, place = self.tokens, self.tokens.place
        if tokens.kind != "string":
            return self.name("individual")
        parts: list[Part] = [unescaped(tokens.take()[1:-1])]
        if tokens.kind == "language":
            parts.append(tokens.take()[1:].lower().replace("_", "-"))
        elif tokens.accept("^^"):
            parts.append(self.name("class"))
        return Tree("Literal", parts, place)


class Builder:
    """Turns trees into expressions, with the names looked up in a store."""

    def __init__(self, tokens: Scanner, names: Names) -> None:
        self._error, self._names, self._resolve = tokens.error, names, cache(names.resolve)

    def expression(self, node: Any, is_data: bool, depth: int) -> Any:
        """A data range or a class expression."""
        if node.name == "Name":
            return c.Datatype(self.name(node, "datatype")) if is_data else c.Class(self.name(node, "class"))
        if depth >= limits.MAX_NESTING:
            raise self._error(TOO_DEEP, node.place)
        match node.name:
            case "UnionOf" | "IntersectionOf" | "ComplementOf":
                operands = tuple([self.expression(part, is_data, depth + 1) for part in node.parts])
                return _CONSTRUCTORS[node.name][is_data](operands if operands[1:] else operands[0])
            case "OneOf" if node.parts:
                members = (self.literal(part) if is_data else self.name(part, "individual") for part in node.parts)
                return _CONSTRUCTORS[node.name][is_data](tuple(members))
            case "OneOf":
                raise self._error("an enumeration needs a member", node.place)
            case "InverseOf":
                raise self._error("expected a restriction such as 'some' after this property", node.place)
            case "DatatypeRestriction" if is_data:
                return self._restricted(node)
            case "DatatypeRestriction":
                raise self._error("a datatype with facets can only follow a data property", node.place)
        if is_data:
            raise self._error("a data property needs a datatype or literals here, not a class expression", node.place)
        property_ = node.parts[node.name.endswith("Cardinality")]
        is_inverse = property_.name == "InverseOf"
        iri = self.name(property_.parts[0] if is_inverse else property_, "property")
        if self._names.is_object_property(iri):
            try:
                return self._restriction(node, c.Role(iri, is_inverse), depth + 1)
            except InputError:
                # A property that is used both ways is a data property where only that reading fits.
                if not self._names.is_data_property(iri):
                    raise
        if is_inverse or node.name == "HasSelf":
            raise self._error("'inverse' and 'Self' need an object property, and this is a data property", node.place)
        return self._restriction(node, iri, depth + 1)

    def _restriction(self, node: Any, property_: Any, depth: int) -> Any:
        name, parts, is_data = node.name, node.parts, isinstance(property_, str)
        if name == "HasSelf":
            return c.HasSelf(property_)
        if name == "HasValue":
            name, parts, depth = "SomeValuesFrom", [parts[0], Tree("OneOf", parts[1:], node.place)], 0
        if name.endswith("ValuesFrom"):
            return _CONSTRUCTORS[name][is_data](property_, self.expression(parts[1], is_data, depth))
        filler = self.expression(parts[2], is_data, depth) if parts[2:] else c.ANY_LITERAL if is_data else c.THING
        count = int(term_literal(parts[0]).lexical)
        least, most = (_CONSTRUCTORS[end + "Cardinality"][is_data](count, property_, filler) for end in ("Min", "Max"))
        return {"MinCardinality": least, "MaxCardinality": most}.get(name, c.And((least, most)))

    def _restricted(self, node: Any) -> c.Restricted:
        datatype, facets = self.name(node.parts[0], "datatype"), []
        for word, value in zip(node.parts[1::2], node.parts[2::2], strict=True):
            facet = word if isinstance(word, str) else _FACETS.get(local_name(word.parts[0].strip("<>")))
            if facet is None:
                raise self._error(f"unknown facet '{word.parts[0]}'; the facets are {', '.join(FACETS)}", word.place)
            literal = self.literal(value)
            is_numeral = value.name == "Name" and literal.datatype != XSD + "boolean"
            is_floating = is_numeral and datatype in (XSD + "float", XSD + "double")
            facets.append((facet, c.Literal(literal.lexical, datatype) if is_floating else literal))
        restricted = c.Restricted(datatype, tuple(facets))
        # A datatype outside the map is no mistake of the user's: the answer will say that it is incomplete.
        if is_supported(datatype) and (problem := problem_with(restricted)):
            raise self._error(problem, node.place)
        return restricted

    def literal(self, node: Any) -> c.Literal:
        text, suffix = node.parts[0], node.parts[1] if node.parts[1:] else ""
        if node.name == "Name":
            if bare := bare_literal(text):
                return bare
            raise self._error(
                f'expected a literal, such as 42, 1.5, true or "{text[:_CONTEXT]}" in double quotes', node.place
            )
        if isinstance(suffix, str):
            return c.Literal(text, LANG_STRING, suffix) if suffix else c.Literal(text)
        written = suffix.parts[0]
        literal = c.Literal(text, unescaped(written[1:-1]) if written[0] == "<" else self.name(suffix, "datatype"))
        try:
            value_of(literal)
        except IllTypedError as error:
            raise self._error(str(error), node.place) from None
        return literal

    def name(self, node: Any, kind: str) -> str:
        if node.name != "Name":
            raise self._error("expected an individual, not a literal, which needs a data property", node.place)
        try:
            return self._resolve(node.parts[0], kind)
        except InputError as error:
            raise self._error(str(error), node.place) from None
