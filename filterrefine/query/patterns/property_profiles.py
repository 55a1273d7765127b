"""All the superproperties, domains and ranges of a property from one problem, in place of a test for each pair."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sroiq import axioms as ax
from sroiq.axioms import Axiom
from sroiq.clauses import INTERNAL
from sroiq.concepts import ANY_LITERAL, OWL, RDFS, THING, All, Class, DataSome, Role
from sroiq.deadline import Deadline
from sroiq.reasoner import Reasoner

PROFILED = (ax.SubRoleOf, ax.SubDataPropertyOf, ax.RoleDomain, ax.RoleRange, ax.DataPropertyDomain)

_SUBJECT, _OBJECT = INTERNAL + "subject", INTERNAL + "object"
# Nothing derives the last, so it is entailed only where there is no model.
_START, _EMPTY = Class(INTERNAL + "start"), Class(INTERNAL + "empty")


def _reached_by(role: Role) -> Class:
    return Class(f"{INTERNAL}reached-{'back' if role.inverted else 'by'}-{role.iri}")


def _having(data_property: str) -> Class:
    return Class(f"{INTERNAL}having-{data_property}")


def _given(data_property: str) -> Class:
    return Class(f"{INTERNAL}given-{data_property}")


# For each predicate, the end of the supposed edge whose types tell of it, and how the names of those types start.
_PROFILES = {
    **dict.fromkeys((RDFS + "subPropertyOf", OWL + "equivalentProperty"), (_OBJECT, _reached_by(Role("")).iri)),
    OWL + "inverseOf": (_OBJECT, _reached_by(Role("", True)).iri),
    RDFS + "domain": (_SUBJECT, ""),
    RDFS + "range": (_OBJECT, ""),
}


class PropertyProfiles:
    """Two new individuals are joined by a property, and marks show which other properties join them too."""

    def __init__(self, axioms: Sequence[Axiom], roles: Collection[str], data_properties: Collection[str]) -> None:
        self._roles, self._data_properties = roles, data_properties
        directed = [Role(iri, inverted) for iri in sorted(roles) for inverted in (False, True)]
        marks: list[Axiom] = [ax.SubClassOf(_START, All(role, _reached_by(role))) for role in directed]
        for one in sorted(data_properties):
            marks += ax.SubClassOf(_given(one), DataSome(one, ANY_LITERAL)), ax.DataPropertyDomain(one, _having(one))
        self._reasoner = Reasoner([*axioms, *marks, ax.SubClassOf(_EMPTY, THING)])
        self._types: dict[Axiom, dict[str, set[str]]] = {}

    def entails(self, axiom: Axiom, deadline: Deadline) -> bool | None:
        """None if the axiom needs a test of its own."""
        match axiom:
            case ax.SubRoleOf((sub,), sup) if sub.iri in self._roles and sup.iri in self._roles:
                return self._holds(sub.iri, _OBJECT, _reached_by(sup.inverse() if sub.inverted else sup), deadline)
            case ax.RoleDomain(Role(iri, False), Class() as named) if iri in self._roles:
                return self._holds(iri, _SUBJECT, named, deadline)
            case ax.RoleRange(Role(iri, False), Class() as named) if iri in self._roles:
                return self._holds(iri, _OBJECT, named, deadline)
            case ax.DataPropertyDomain(iri, Class() as named) if iri in self._data_properties:
                return self._is_typed(ax.ClassAssertion(_given(iri), _SUBJECT), _SUBJECT, named, deadline)
            case ax.SubDataPropertyOf(sub, sup) if sup in self._data_properties:
                if self.entails(ax.DataPropertyDomain(sub, _EMPTY), deadline):
                    return True
                # Having a value of both does not make it the same value.
                return False if self.entails(ax.DataPropertyDomain(sub, _having(sup)), deadline) is False else None
        return None

    def _holds(self, role: str, end: str, named: Class, deadline: Deadline) -> bool:
        return self._is_typed(ax.RoleAssertion(role, _SUBJECT, _OBJECT), end, named, deadline)

    def related(self, predicate: str, iri: str, is_data: bool, deadline: Deadline) -> set[str] | None:
        """All that a property can have this predicate to, and perhaps more. None if that may be anything."""
        if predicate not in _PROFILES or iri not in (self._data_properties if is_data else self._roles):
            return None
        end, prefix = _PROFILES[predicate]
        if is_data and predicate == RDFS + "range":
            return None
        if is_data:
            end, prefix = _SUBJECT, prefix and _having("").iri
        supposed = ax.ClassAssertion(_given(iri), _SUBJECT) if is_data else ax.RoleAssertion(iri, _SUBJECT, _OBJECT)
        types = self._types_of(supposed, end, deadline)
        if _EMPTY.iri in types:
            return None
        return {THING.iri, *(name.removeprefix(prefix) for name in types if name.startswith(prefix))}

    def _is_typed(self, supposed: Axiom, end: str, named: Class, deadline: Deadline) -> bool:
        types = self._types_of(supposed, end, deadline)
        return named == THING or named.iri in types or _EMPTY.iri in types

    def _types_of(self, supposed: Axiom, end: str, deadline: Deadline) -> set[str]:
        if supposed not in self._types:
            assertions = supposed, ax.ClassAssertion(_START, _SUBJECT)
            self._types[supposed] = self._reasoner.types(assertions, deadline, of=(_SUBJECT, _OBJECT))
        return self._types[supposed][end]
