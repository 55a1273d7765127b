"""Patterns about classes and properties: each stands for an axiom, and matches where that is entailed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from enum import Enum, auto

from filterrefine.filter.atoms import Variable
from filterrefine.query.patterns.operands import FEW, MANY, MOST_CALLS, Computed, distinct
from filterrefine.query.patterns.vocabulary import SUBCLASS_OF, SUBPROPERTY_OF, Vocabulary, is_reserved
from filterrefine.query.run import Run
from filterrefine.query.triples import Binding, Node, Pattern, variables_in
from filterrefine.recent import Recent
from filterrefine.store.store import Store, per_state
from filterrefine.terms import RDF_TYPE, is_blank, is_literal
from sroiq import axioms as ax
from sroiq.concepts import OWL, RDF, RDFS, Class, Concept, Datatype, Role


class Kind(Enum):
    """What kind of entity the subject or the object of a schema pattern is."""

    CLASS = auto()
    ROLE = auto()
    DATA = auto()
    DATATYPE = auto()
    ANNOTATION = auto()


CLASS, ROLE, DATA, DATATYPE, ANNOTATION = Kind

# The kinds of the ends, and the axioms that must all be entailed. Classes are passed as concepts, roles as roles.
Reading = tuple[tuple[Kind, ...], Callable[..., Sequence[ax.Axiom]]]

PREDICATES: dict[str, list[Reading]] = {
    SUBCLASS_OF: [((CLASS, CLASS), lambda a, b: [ax.SubClassOf(a, b)])],
    OWL + "equivalentClass": [((CLASS, CLASS), lambda a, b: [ax.SubClassOf(a, b), ax.SubClassOf(b, a)])],
    OWL + "disjointWith": [((CLASS, CLASS), lambda a, b: [ax.DisjointClasses((a, b))])],
    SUBPROPERTY_OF: [
        ((ROLE, ROLE), lambda r, s: [ax.SubRoleOf((r,), s)]),
        ((DATA, DATA), lambda p, q: [ax.SubDataPropertyOf(p, q)]),
    ],
    OWL + "equivalentProperty": [
        ((ROLE, ROLE), lambda r, s: [ax.SubRoleOf((r,), s), ax.SubRoleOf((s,), r)]),
        ((DATA, DATA), lambda p, q: [ax.SubDataPropertyOf(p, q), ax.SubDataPropertyOf(q, p)]),
    ],
    OWL + "propertyDisjointWith": [
        ((ROLE, ROLE), lambda r, s: [ax.DisjointRoles((r, s))]),
        ((DATA, DATA), lambda p, q: [ax.DisjointDataProperties((p, q))]),
    ],
    OWL + "inverseOf": [
        ((ROLE, ROLE), lambda r, s: [ax.SubRoleOf((r,), s.inverse()), ax.SubRoleOf((s.inverse(),), r)]),
    ],
    RDFS + "domain": [
        ((ROLE, CLASS), lambda r, c: [ax.RoleDomain(r, c)]),
        ((DATA, CLASS), lambda p, c: [ax.DataPropertyDomain(p, c)]),
    ],
    RDFS + "range": [
        ((ROLE, CLASS), lambda r, c: [ax.RoleRange(r, c)]),
        ((DATA, DATATYPE), lambda p, d: [ax.DataPropertyRange(p, Datatype(d))]),
    ],
}


def _declared(*kinds: Kind) -> list[Reading]:
    return [((kind,), lambda _: []) for kind in kinds]


def _trait(trait: ax.Trait) -> Reading:
    return (ROLE,), lambda role: [ax.RoleTrait(role, trait)]


TYPES: dict[str, list[Reading]] = {
    OWL + "Class": _declared(CLASS),
    RDFS + "Class": _declared(CLASS),
    OWL + "ObjectProperty": _declared(ROLE),
    OWL + "DatatypeProperty": _declared(DATA),
    OWL + "AnnotationProperty": _declared(ANNOTATION),
    RDF + "Property": _declared(ROLE, DATA, ANNOTATION),
    **{f"{OWL}{trait}Property": [_trait(trait)] for trait in ax.Trait},
}
TYPES[OWL + "FunctionalProperty"].append(((DATA,), lambda p: [ax.FunctionalDataProperty(p)]))


_HIERARCHY = (SUBCLASS_OF, OWL + "equivalentClass")


def is_schema_pattern(pattern: Pattern) -> bool:
    return pattern.object in TYPES if pattern.predicate == RDF_TYPE else pattern.predicate in PREDICATES


class SchemaPatterns:
    """Matches a pattern about classes or properties, by testing each candidate axiom."""

    def __init__(self, run: Run, vocabulary: Vocabulary) -> None:
        self._run, self._vocabulary = run, vocabulary

    def computed(self, pattern: Pattern) -> Computed:
        names = [variable.name for variable in variables_in([pattern])]

        def solve(hints: Mapping[str, str]) -> Iterator[Binding]:
            # A punned name can match under two readings.
            return distinct(self._solutions(pattern, hints), lambda row: tuple(row[name] for name in names))

        def admits(hints: Mapping[str, str]) -> bool:
            return all(any(term in domain for domain in domains) for term in hints.values())

        readings = TYPES[str(pattern.object)] if pattern.predicate == RDF_TYPE else PREDICATES[str(pattern.predicate)]
        domains = [self._domain(kind) for kind in {kind for kinds, _ in readings for kind in kinds}]
        most_calls = MOST_CALLS if pattern.predicate in _HIERARCHY else MANY
        return Computed(variables_in([pattern]), solve, FEW if len(names) < 2 else MANY, most_calls, admits)

    def _solutions(self, pattern: Pattern, hints: Mapping[str, str]) -> Iterator[Binding]:
        subject, predicate, object_ = pattern
        is_type = predicate == RDF_TYPE
        ends = (subject,) if is_type else (subject, object_)
        for kinds, axioms in TYPES[str(object_)] if is_type else PREDICATES[str(predicate)]:
            for values in self._run.timed(self._candidates(ends, kinds, str(predicate), hints)):
                if all(map(self._entailed, axioms(*map(_entity, values, kinds)))):
                    yield _binding(ends, values)

    def _entailed(self, axiom: ax.Axiom) -> bool:
        return self._vocabulary.terminology.entails(axiom)

    def _candidates(
        self, ends: Sequence[Node], kinds: Sequence[Kind], predicate: str, hints: Mapping[str, str]
    ) -> Iterator[tuple[str | Concept, ...]]:
        firsts = self._values(ends[0], kinds[0], hints)
        if len(ends) == 1:
            yield from ((first,) for first in firsts)
            return
        seconds = self._values(ends[1], kinds[1], hints)
        # One classification is quicker than a test for each pair.
        by_hierarchy = predicate in _HIERARCHY and len(firsts) * len(seconds) > 1
        by_hierarchy &= any(isinstance(second, str) and self._vocabulary.is_class(second) for second in seconds)
        for first in self._run.timed(firsts):
            above = None
            if isinstance(first, str) and by_hierarchy:
                above = self._vocabulary.terminology.superclasses(first)
            elif isinstance(first, str) and kinds[0] in (ROLE, DATA) and len(seconds) > 1:
                above = self._vocabulary.terminology.related(predicate, first, kinds[0] is DATA)
            for second in seconds if above is None else sorted(one for one in above if one in seconds):
                if first == second or ends[0] != ends[1]:
                    yield first, second

    def _values(self, end: Node, kind: Kind, hints: Mapping[str, str]) -> Collection[str | Concept]:
        if isinstance(end, Variable):
            domain = self._domain(kind)
            return [hints[end.name]] * (hints[end.name] in domain) if end.name in hints else domain
        if isinstance(end, str):
            return [end] * self._fits(end, kind)
        return [end] * (kind is CLASS)

    def _domain(self, kind: Kind) -> dict[str, None]:
        """Ordered, and quick to search."""
        vocabulary, schema = self._vocabulary, self._vocabulary.schema
        members: dict[Kind, Callable[[], list[str]]] = {
            CLASS: lambda: vocabulary.classes,
            ROLE: lambda: sorted(schema.object_properties),
            DATA: lambda: sorted(schema.data_properties),
            DATATYPE: lambda: vocabulary.datatypes,
            ANNOTATION: lambda: sorted(schema.annotation_properties),
        }
        return _domains(self._run.store).get(kind, lambda: dict.fromkeys(members[kind]()))

    def _fits(self, term: str, kind: Kind) -> bool:
        vocabulary = self._vocabulary
        if kind is CLASS:
            # Even a class that the store has never seen lies below owl:Thing.
            is_fresh = not (is_literal(term) or is_blank(term) or is_reserved(term) or self._run.store.term_id(term))
            return vocabulary.is_class(term) or term in vocabulary.schema.reserved_classes or is_fresh
        if kind is DATATYPE:
            from sroiq.datatypes import is_supported

            return term in self._domain(kind) or is_supported(term)
        if kind is ANNOTATION:
            return term in self._domain(kind)
        return vocabulary.is_object_property(term) if kind is ROLE else vocabulary.is_data_property(term)


def _entity(value: str | Concept, kind: Kind) -> object:
    if not isinstance(value, str):
        return value
    return Class(value) if kind is CLASS else Role(value) if kind is ROLE else value


def _binding(ends: Sequence[Node], values: Sequence[str | Concept]) -> Binding:
    return {end.name: str(value) for end, value in zip(ends, values, strict=True) if isinstance(end, Variable)}


@per_state
def _domains(store: Store) -> Recent[Kind, dict[str, None]]:
    return Recent(len(Kind))
