"""What a variable in the place of a predicate ranges over."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from filterrefine.context import CallContext
from filterrefine.filter.atoms import PropertyAtom, Variable
from filterrefine.filter.goals import MixedGoal, PathGoal
from filterrefine.query.patterns.vocabulary import SAME_AS, SUBCLASS_OF, SUBPROPERTY_OF, is_reserved
from filterrefine.store.store import Store, per_state
from filterrefine.terms import RDF_TYPE
from sroiq.roles import is_simple

if TYPE_CHECKING:
    from filterrefine.engine.engine import Engine

SCHEMA_PREDICATES = (SUBCLASS_OF, SUBPROPERTY_OF)


class Predicates(NamedTuple):
    """The `stated` ones have exactly their statements, and come with their ids. Entailment may add to the `others`."""

    stated: dict[str, int]
    others: list[str]

    @property
    def all(self) -> list[str]:
        return sorted([*self.stated, *self.others])


@per_state
def predicates_of_store(store: Store, engine: Engine) -> Predicates:
    schema = store.schema
    used: dict[str, int] = dict(store.execute("SELECT text, id FROM usage JOIN term ON id = p"))
    properties = schema.object_properties | schema.data_properties
    others = {RDF_TYPE, SAME_AS, *SCHEMA_PREDICATES, *schema.annotation_sources}
    others |= {iri for iri in used if is_reserved(iri) and iri.endswith(("ObjectProperty", "DataProperty"))}
    others |= {iri for iri in properties if not _is_as_stated(engine, iri, used.get(iri))}
    # A property without statements matches nothing, and no term has the id 0.
    stated = {iri: used.get(iri, 0) for iri in sorted({*used, *properties} - others)}
    return Predicates(stated, sorted(others))


def _is_as_stated(engine: Engine, iri: str, term: int | None) -> bool:
    form, edges = engine.store.core, engine.edges
    if form.unsupported or (iri in form.roles and not is_simple(form, 2 * form.roles.index(iri))):
        return False
    goals = engine.goals([PropertyAtom(iri, Variable("s"), Variable("o"))], CallContext()) or ()
    sides = (side for goal in goals for side in (goal.sides if isinstance(goal, MixedGoal) else [goal]))
    for side in (side for side in sides if isinstance(side, PathGoal)):
        sources = {(branch.table, branch.near, p) for branch in side.branches for p in branch.predicates}
        has_other_names = engine.layers.base.edges.has_equalities or (side.paths.literals and edges.has_aliases)
        if not side.is_settled or sources - {("triple", "s", term)} or (sources and has_other_names):
            return False
    return True
