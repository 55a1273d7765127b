"""What the names of a store are, and so what each kind of query variable ranges over."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from filterrefine.filter.atoms import PropertyAtom
from filterrefine.query.patterns.nominals import has_nominals, has_top, parts_of
from filterrefine.query.run import Run
from filterrefine.query.triples import is_existential
from filterrefine.store.assertions import assertions_of
from filterrefine.store.store import Store, per_state
from filterrefine.terms import RDF_TYPE
from sroiq import concepts as c
from sroiq.axioms import RoleTrait, SubDataPropertyOf, Trait
from sroiq.concepts import BOTTOM_ROLE, NOTHING, OWL, RDF, RDFS, THING, TOP_ROLE, XSD, Role
from sroiq.roles import is_simple, roles_below
from sroiq.sets import reachable

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine
    from filterrefine.query.patterns.terminology import Terminology

SAME_AS = OWL + "sameAs"
DIFFERENT_FROM = OWL + "differentFrom"
SUBCLASS_OF = RDFS + "subClassOf"
SUBPROPERTY_OF = RDFS + "subPropertyOf"

# Conditions on the id of an object, which is negative for a literal.
_STRAY_OBJECTS = {
    **dict.fromkeys((SAME_AS, DIFFERENT_FROM, TOP_ROLE.iri, BOTTOM_ROLE.iri), "o < 0"),
    **dict.fromkeys((c.TOP_DATA_PROPERTY, c.BOTTOM_DATA_PROPERTY), "1"),
}


def is_reserved(iri: str) -> bool:
    return iri.startswith((RDF, RDFS, OWL, XSD))


@per_state
def _restricted_data_properties(store: Store) -> frozenset[str]:
    """Those that a restriction could give a value that nobody stated."""
    kinds = (c.DataSome, c.DataAll, c.DataAtLeast, c.DataAtMost)
    restricted = {part.property for part in parts_of(store.schema.axioms) if isinstance(part, kinds)}
    above = defaultdict(set)
    for axiom in store.schema.axioms:
        if isinstance(axiom, SubDataPropertyOf):
            above[axiom.sub].add(axiom.sup)
    return reachable(above, restricted)


@per_state
def _other_types(store: Store) -> list[int]:
    # Each type is found by one search of the index.
    types = """
        WITH RECURSIVE type (id) AS (
            SELECT min(o) FROM triple WHERE p = ?1
            UNION ALL
            SELECT (SELECT min(o) FROM triple WHERE p = ?1 AND o > type.id) FROM type WHERE type.id IS NOT NULL
        )
        SELECT id, text FROM type JOIN term USING (id)
    """
    classes = {*store.schema.classes, THING.iri, NOTHING.iri}
    return [term for term, text in store.execute(types, (store.term_id(RDF_TYPE),)) if text not in classes]


@per_state
def _transitive_properties(store: Store) -> frozenset[str]:
    """Those whose entailed edges are sure to be closed. A path may also end in a literal, so mixed ones are not."""
    schema = store.schema
    traits = (axiom for axiom in schema.axioms if isinstance(axiom, RoleTrait) and axiom.trait is Trait.TRANSITIVE)
    return frozenset() if store.core.unsupported else frozenset(one.role.iri for one in traits) - schema.data_properties


@per_state
def _not_derivable(store: Store, engine: Engine) -> frozenset[str]:
    from sroiq.derivable import derivable

    layer, form = engine.layers.base, store.core
    if form.unsupported:
        return frozenset()
    found = derivable(form, layer.stated())
    classes = {iri for iri, name in form.classes.items() if name not in found.names and iri not in store.deferred}
    roles = {iri for number, iri in enumerate(form.roles) if 2 * number not in found.roles}
    data = {iri for number, iri in enumerate(form.properties) if number not in found.properties}
    # A name that is several things must be empty as each.
    some = ({*form.classes} - classes) | ({*form.roles} - roles) | ({*form.properties} - data)
    stated = {text for (text,) in store.execute("SELECT text FROM usage JOIN term ON id = p")}
    return frozenset((classes | roles | data) - some - stated - store.schema.annotation_sources.keys())


class Vocabulary:
    """Questions about the names of the store, for the length of one query."""

    def __init__(self, run: Run) -> None:
        self._run, self._store = run, run.store
        self.schema = run.store.schema

    def is_class(self, term: str) -> bool:
        return term in self.schema.classes or term in (THING.iri, NOTHING.iri)

    def is_object_property(self, term: str) -> bool:
        return term in self.schema.object_properties or term in (TOP_ROLE.iri, BOTTOM_ROLE.iri)

    def is_data_property(self, term: str) -> bool:
        return term in self.schema.data_properties or term in (c.TOP_DATA_PROPERTY, c.BOTTOM_DATA_PROPERTY)

    def is_logical(self, predicate: str) -> bool:
        return self.is_object_property(predicate) or self.is_data_property(predicate)

    @cached_property
    def classes(self) -> list[str]:
        return sorted({*self.schema.classes, THING.iri, NOTHING.iri})

    @cached_property
    def properties(self) -> list[str]:
        return sorted(self.schema.object_properties | self.schema.data_properties)

    @cached_property
    def datatypes(self) -> list[str]:
        from sroiq.walk import signature

        return sorted({*self.schema.datatypes, *signature(self.schema.axioms).datatypes, c.ANY_LITERAL.iri})

    @property
    def other_types(self) -> list[int]:
        """The ids of the stated types that are no classes, such as owl:Class and blank nodes."""
        return _other_types(self._store)

    def possibly_used(self, names: Iterable[str]) -> list[str]:
        """Without the classes and properties that are empty in some model, unnamed individuals included."""
        empty = _not_derivable(self._store, self._run.engine)
        return [name for name in names if name not in empty or is_reserved(name)]

    def is_transitive(self, predicate: object) -> bool:
        return predicate in _transitive_properties(self._store)

    def individuals(self) -> Iterator[str]:
        return assertions_of(self._store).individuals()

    def has_stray_statements(self, predicate: str) -> bool:
        """Whether a built-in property has statements that the logic cannot take, like owl:sameAs with a literal."""
        if predicate not in _STRAY_OBJECTS:
            return False
        select = f"SELECT 1 FROM triple WHERE p = ? AND {_STRAY_OBJECTS[predicate]} LIMIT 1"
        return bool(self._store.scalar(select, self._store.term_id(predicate)))

    def may_be_anonymous(self, edge: PropertyAtom) -> bool:
        """False if, in some model, every such edge joins named individuals or stated values."""
        if edge.property in (TOP_ROLE.iri, c.TOP_DATA_PROPERTY):
            return True
        restricted = _restricted_data_properties(self._store)
        is_restricted = edge.literals is not False and edge.property in restricted
        if is_restricted and (is_existential(edge.object) or self._may_have_unnamed):
            return True
        return not edge.literals and self._run.engine.may_be_anonymous(Role(edge.property))

    @cached_property
    def _may_have_unnamed(self) -> bool:
        """No model is empty, so without individuals there is an unnamed one."""
        return self._run.engine.may_have_successors() or not any(self.individuals())

    @cached_property
    def has_forest_models(self) -> bool:
        """Without nominals, unnamed elements can be arranged in trees that each hang from one individual."""
        return not has_nominals(self.schema.axioms) and not has_top(self.schema.axioms)

    def is_simple(self, property_: str) -> bool:
        """An object property whose edges never follow from longer paths."""
        form = self._store.form
        if property_ not in form.roles:
            return property_ in self.schema.object_properties
        # The normal form has only rules for irregular chains, but paths along them still imply edges.
        irregular = {one.implied // 2 for one in form.unsupported if one.implied is not None}
        role = 2 * form.roles.index(property_)
        return is_simple(form, role) and all(sub // 2 not in irregular for sub in roles_below(form, [role]))

    @cached_property
    def terminology(self) -> Terminology:
        from filterrefine.query.patterns.terminology import Terminology

        return Terminology(self._run)
