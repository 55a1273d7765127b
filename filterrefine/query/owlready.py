"""The objects of owlready2 as inputs, names and class expressions. Only a caller who holds one has imported it.

Its classes give `|` a meaning of their own, so `isinstance` gets tuples here.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from decimal import Decimal
from io import BytesIO
from typing import Any

from filterrefine import limits
from filterrefine.errors import InputError
from filterrefine.reading.iris import mended
from filterrefine.reading.owl.trees import TOO_DEEP
from filterrefine.reading.sources import Source, spooled
from filterrefine.writing.manchester import quoted
from sroiq.concepts import OWL, RDF, XSD

_FACETS = {
    "length": "length", "min_length": "minLength", "max_length": "maxLength", "pattern": "pattern",
    "min_inclusive": ">=", "min_exclusive": ">", "max_inclusive": "<=", "max_exclusive": "<",
    "total_digits": "totalDigits", "fraction_digits": "fractionDigits", "white_space": "whiteSpace",
}  # fmt: skip
# Each world has this ontology, for the entities that were made outside any.
_ANONYMOUS = "http://anonymous"
_WITH_EXPONENT = re.compile(rf'(?<=> ")-?\d(?:\.\d+)?e[+-]\d+(?="\^\^<{re.escape(XSD)}decimal>)'.encode())


def with_sources(inputs: Iterable[Any], *, with_imports: bool) -> list[Any]:
    """The inputs, with a source in place of each world and ontology."""
    owlready, converted = sys.modules.get("owlready2"), []
    for one in inputs:
        if owlready and isinstance(one, owlready.World):
            converted.append(_source("<owlready2 world>", one, one.ontologies.values()))
        elif owlready and isinstance(one, owlready.Ontology):
            for each in one.indirectly_imported_ontologies() if with_imports else [one]:
                if each is one or len(each.graph):
                    converted.append(_source(f"<owlready2 ontology {each.base_iri}>", each, [each]))
        else:
            converted.append(one)
    return converted


def _source(name: str, held: Any, ontologies: Iterable[Any]) -> Source:
    written = BytesIO()
    held.save(written, "ntriples")
    text = written.getvalue().replace(f"<{_ANONYMOUS}> <{RDF}type> <{OWL}Ontology> .\n".encode(), b"")
    named = [one for one in ontologies if one.base_iri != _ANONYMOUS + "/"]
    prefixes = [(one.name, one.base_iri) for one in named if one.name.isidentifier()]
    # It writes a carriage return as it is, and a float as Python does, though as an xsd:decimal. Neither is valid.
    text = _WITH_EXPONENT.sub(lambda found: _as_decimal(float(found[0])).encode(), text.replace(b"\r", b"\\r"))
    return spooled(name, [text], prefixes=prefixes)


def _as_decimal(number: float) -> str:
    return f"{Decimal(repr(number)):f}"


def individual_name(individual: Any) -> str:
    """As `Names.resolve` takes it."""
    owlready = sys.modules.get("owlready2")
    return (
        _name(individual)
        if owlready and isinstance(individual, (owlready.Thing, owlready.EntityClass))
        else str(individual)
    )


def manchester_text(expression: Any) -> str:
    """A class or a class construct in Manchester syntax, with full IRIs."""
    owlready = sys.modules.get("owlready2")
    if not (owlready and isinstance(expression, (owlready.ThingClass, owlready.ClassConstruct))):
        raise InputError(
            f"a class expression must be text, or a class or construct of owlready2, not {type(expression).__name__}"
        )
    return _Writer(owlready).expression(expression, 0)


def _name(entity: Any) -> str:
    if entity.storid < 0:
        raise InputError(f"{entity!r} is anonymous, so it names nothing in the store")
    return f"<{mended(entity.iri)}>"


class _Writer:
    """Going through text gives constructs the same checks and suggestions as a typed expression."""

    def __init__(self, owlready: Any) -> None:
        self._owlready = owlready

    def expression(self, item: Any, depth: int) -> str:
        owlready, deeper = self._owlready, depth + 1
        if depth > limits.MAX_NESTING:
            raise InputError(TOO_DEEP)
        if isinstance(item, (owlready.And, owlready.Or)):
            word, neutral = (" and ", "Thing") if isinstance(item, owlready.And) else (" or ", "Nothing")
            return f"({word.join(self.expression(one, deeper) for one in item.Classes) or f'<{OWL}{neutral}>'})"
        if isinstance(item, owlready.Not):
            return f"(not {self.expression(item.Class, deeper)})"
        if isinstance(item, owlready.OneOf):
            return "{" + ", ".join(map(self._value, item.instances)) + "}" if item.instances else f"<{OWL}Nothing>"
        if isinstance(item, owlready.Restriction):
            return f"({self._property(item.property)} {self._restriction(item, deeper)})"
        if isinstance(item, owlready.ConstrainedDatatype):
            return f"{self.expression(item.base_datatype, deeper)}[{', '.join(self._facets(item))}]"
        if isinstance(item, owlready.EntityClass):
            return _name(item)
        if isinstance(item, str):  # it leaves the IRIs that it does not know as text
            return f"<{mended(item)}>"
        datatype = item if isinstance(item, int) else owlready.base._universal_datatype_2_abbrev.get(item)
        if datatype not in owlready.base._universal_abbrev_2_iri:
            raise InputError(f"{item!r} is not a class, a class construct or a datatype")
        return f"<{owlready.base._universal_abbrev_2_iri[datatype]}>"

    def _restriction(self, item: Any, depth: int) -> str:
        owlready = self._owlready
        if item.type == owlready.HAS_SELF:
            return "Self"
        if item.type == owlready.VALUE:
            return f"value {self._value(item.value)}"
        if item.type in (owlready.SOME, owlready.ONLY):
            return f"{'some' if item.type == owlready.SOME else 'only'} {self.expression(item.value, depth)}"
        word = {owlready.MIN: "min", owlready.MAX: "max", owlready.EXACTLY: "exactly"}[item.type]
        filler = "" if item.value is None or item.value is owlready.Thing else self.expression(item.value, depth)
        return f"{word} {item.cardinality} {filler}"

    def _property(self, item: Any) -> str:
        if isinstance(item, self._owlready.Inverse):
            return f"inverse ({self._property(item.property)})"
        return self.expression(item, 0)

    def _facets(self, item: Any) -> Iterator[str]:
        for attribute, word in _FACETS.items():
            if (value := getattr(item, attribute, None)) is not None:
                yield f"{word} {self._value(value)}"

    def _value(self, item: Any) -> str:
        owlready = self._owlready
        if isinstance(item, (owlready.Thing, owlready.EntityClass)):
            return _name(item)
        try:
            value, datatype = owlready.to_literal(item)
        except ValueError:
            raise InputError(f"{item!r} is not an individual, nor a value that owlready2 can store") from None
        text = quoted(_as_decimal(value) if isinstance(value, float) else str(value), '"')
        if isinstance(datatype, str):
            return text + datatype
        return f"{text}^^{self.expression(datatype, 0)}"
