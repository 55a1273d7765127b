"""What the stored literals mean under the terminology.

The table `opaque` lists those without a known value. Such a literal has an unknown datatype, or else it is *unplaced*:
it is some value, but neither in a data range nor outside one.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from filterrefine.store.store import Store, per_state
from filterrefine.terms import term_literal
from sroiq.axioms import DataPropertyRange
from sroiq.concepts import ANY_LITERAL, RDF, XSD, DataAll, DataOneOf, Literal
from sroiq.walk import parts

# The standards define these, so they need no declaration.
_STANDARD = (RDF + "HTML", RDF + "JSON", XSD + "QName", XSD + "NOTATION", XSD + "NMTOKENS", XSD + "IDREFS")


class StoredLiterals:
    """Reads a literal of a defined datatype by its definition, and makes a *stray* one unplaced.

    A stray literal has a datatype that the ontology never declares or uses, on a property whose range or `only`
    restriction excludes it. That is a flaw in the literal, like a wrong lexical form.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._definitions = store.core.definitions

    def defined(self, literal: Literal) -> Literal:
        if literal.datatype not in self._definitions:
            return literal
        from sroiq.normal.support import expanded

        return expanded(literal, self._definitions)

    def value(self, one: str, text: str) -> Literal:
        """The literal that stands for this value of a data property in reasoning."""
        literal = term_literal(text)
        return Literal(literal.lexical, ANY_LITERAL.iri) if self.is_stray(one, literal) else self.defined(literal)

    def is_stray(self, one: str, literal: Literal) -> bool:
        if literal.language or literal.datatype == XSD + "string":
            return False
        from sroiq.datatypes import is_supported

        return not is_supported(literal.datatype) and literal.datatype not in self._declared and one in self._limited

    def stray_criteria(self) -> object:
        """Equal for two terminologies if the same literals are stray under both."""
        return self._declared, self._limited

    @cached_property
    def _declared(self) -> set[str]:
        schema = self._store.schema
        listed = (part.values for part in parts(schema.axioms) if isinstance(part, DataOneOf))
        return {*_STANDARD, *schema.datatypes, *(literal.datatype for values in listed for literal in values)}

    @cached_property
    def _limited(self) -> set[str]:
        from sroiq.datatypes import UNNAMED, contains, problem_with
        from sroiq.normal.support import expanded

        form, axioms = self._store.core, self._store.schema.axioms
        limits: Iterable[DataAll | DataPropertyRange] = (
            expanded(part, self._definitions) for part in parts(axioms) if isinstance(part, DataAll | DataPropertyRange)
        )
        above = {one.property for one in limits if not problem_with(one.range) and not contains(one.range, UNNAMED)}
        pairs = zip(form.properties, form.super_properties, strict=True)
        return {iri for iri, supers in pairs if any(form.properties[one] in above for one in supers)}


@per_state
def literals_of(store: Store) -> StoredLiterals:
    return StoredLiterals(store)
