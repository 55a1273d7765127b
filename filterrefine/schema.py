"""What a store's statements say besides its plain assertions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sroiq.axioms import Axiom
from sroiq.clauses import NormalForm
from sroiq.deadline import Deadline

if TYPE_CHECKING:
    from sroiq.normal.draft import Meaning


@dataclass(frozen=True)
class Malformation:
    """Triples that do not make exactly one list or expression."""

    message: str  # the cause and the place
    statements: tuple[tuple[str, str, str], ...]  # a file that has one of these is to blame
    is_stray: bool = False  # whether there is one complete reading all the same


@dataclass(frozen=True)
class Schema:
    # The terminology, and the assertions that take more than one triple: complex classes, negative assertions and
    # owl:AllDifferent.
    axioms: tuple[Axiom, ...]
    # Declared or used; without the built-in entities.
    classes: frozenset[str]
    object_properties: frozenset[str]
    data_properties: frozenset[str]
    annotation_properties: frozenset[str]
    datatypes: frozenset[str]
    individuals: frozenset[str]  # those that `axioms` mention
    ontologies: frozenset[str]  # ontology and version IRIs
    imports: frozenset[str]
    reserved_classes: frozenset[str]  # names such as rdf:List that `axioms` use as classes
    membership_properties: frozenset[str]  # the subproperties of rdf:type
    annotation_sources: dict[str, frozenset[str]]  # for an annotation property, those whose values it has too
    malformations: tuple[Malformation, ...]

    def compiled(
        self, axioms: Iterable[Axiom], deadline: Deadline, meanings: dict[int, Meaning] | None = None
    ) -> NormalForm:
        """The normal form of these axioms, with a number for each class and property of the schema."""
        from sroiq.normal import normalize

        return normalize(
            axioms,
            classes=self.classes,
            roles=self.object_properties,
            properties=self.data_properties,
            deadline=deadline,
            meanings=meanings,
        )
