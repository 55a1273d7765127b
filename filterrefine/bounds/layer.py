"""The bounds under one terminology."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial
from itertools import count

from approx.datalog.lower import LowerBound
from approx.datalog.program import Program
from approx.datalog.upper import UpperBound
from filterrefine.bounds.components import Components
from filterrefine.bounds.edges import KnownEdges
from filterrefine.bounds.labels import Labels, QueryLabels
from filterrefine.store.dictionary import canonical
from filterrefine.store.format import QUERY_IDS
from filterrefine.store.opaque import literals_of
from filterrefine.store.sql import id_list, rep, spellings, union
from filterrefine.store.store import Store
from filterrefine.store.vocabulary import Branch, core_vocabulary_of
from filterrefine.terms import literal_term
from sroiq.clauses import NormalForm, RuleClause, nominal_individuals
from sroiq.concepts import Literal
from sroiq.derivable import Symbols, derivable
from sroiq.roles import roles_below, with_inverses


class Layer:
    """A *layer* is a set of clauses with the labels, edges and components that the store has under them.

    The store's own layer is in its file, and has no `base`. A layer holds for one state of the store.
    """

    base: Layer | None = None

    def __init__(self, store: Store, form: NormalForm, prefix: str = "") -> None:
        self.store, self.form, self.words = store, form, core_vocabulary_of(store)
        self.labels: Labels = QueryLabels(store, prefix + "node", self.base.labels) if self.base else Labels(store)
        self.edges, self.components = KnownEdges(store), Components(store, prefix)
        self.query_individuals: dict[str, int] = {}  # those that the store does not have
        self._query_ids = count(QUERY_IDS)

    @cached_property
    def program(self) -> Program:
        return Program(self.form, self.base.program if self.base else None)

    @cached_property
    def lower(self) -> LowerBound:
        return LowerBound(self.program, partial(getattr, self.store, "deadline"))

    @cached_property
    def upper(self) -> UpperBound:
        return UpperBound(self.program, partial(getattr, self.store, "deadline"))

    @cached_property
    def roles_in_use(self) -> list[int]:
        """The roles, in both directions, that have asserted edges or may get certain ones."""
        form, is_stated = self.program.materialised, "SELECT 1 FROM triple WHERE p = ?"
        roles = [role for p, role in self.words.role_of.items() if self.store.scalar(is_stated, p)]
        roles += [clause.role for clause in form.values] + [clause.role for clause in form.loops]
        return sorted(with_inverses(roles + [role for rule in form.rules for role, _, _ in rule.head.edges]))

    def edges_below(self, role: int, scope: str | None) -> str:
        """A SELECT of the known edges `x`, `y` of a role and those below it, from the individuals of a scope."""
        roles = roles_below(self.form, [role]).intersection(self.roles_in_use)
        return self.edges.pairs(self.edges.of_roles(roles), scope)

    def values_among(self, listed: Iterable[Literal], branches: list[Branch]) -> str | None:
        """A SELECT of the known values `x`, `y` that are one of these, in any spelling.

        None if there are none to look up, or one has no known value.
        """
        store = self.store
        values = [canonical(literals_of(store), literal_term(value)) for value in listed]
        if not (values and all(values)):
            return None
        terms = store.term_ids(filter(None, values)).values()
        spelt = [one for term in terms for (one,) in store.execute("SELECT * FROM " + spellings("?1"), (term,))]
        return self.values_in(id_list(spelt), branches)

    def values_in(self, literals: str, branches: list[Branch]) -> str:
        """The same for a table or list of ids."""
        selects = [
            f"SELECT t.s x, t.o y FROM {b.table} t WHERE {b.condition()} AND t.o IN {literals}" for b in branches
        ]
        return union(selects) or self.edges.pairs([], None)

    def node_of(self, individual: str) -> int:
        """The id of the individual's representative."""
        found: int | None = self.store.scalar(f"SELECT {rep('term.id')} FROM term WHERE text = ?", individual)
        if found is not None and (self.base is None or self.store.is_individual(individual)):
            return found
        if individual not in self.query_individuals:
            self.query_individuals[individual] = next(self._query_ids)
        return self.query_individuals[individual]

    def stated(self) -> Symbols:
        """The classes and properties that the assertions use."""
        words, used = self.words, [p for (p,) in self.store.execute("SELECT p FROM usage")]
        in_use = f"SELECT 1 FROM triple WHERE p IN {id_list(words.types)} AND o = ?"
        return Symbols(
            frozenset(name for term, name in words.name_of.items() if self.store.scalar(in_use, term)),
            frozenset(words.role_of[p] for p in used if p in words.role_of),
            frozenset(words.property_of[p] for p in used if p in words.property_of),
        )

    @cached_property
    def derivable(self) -> Symbols:
        return derivable(self.form, (self.base or self).stated())

    @cached_property
    def live_rules(self) -> list[RuleClause]:
        """Those whose bodies can have a match."""
        return list(filter(self.derivable.can_match, self.form.rules))

    def nominals(self) -> dict[str, int]:
        return {individual: self.node_of(individual) for individual in nominal_individuals(self.form)}


class QueryLayer(Layer):
    """Extends the store's layer by the clauses of a class expression, in working tables whose names have a `prefix`.

    It shares the base's edges and keeps its numbers for names.
    """

    base: Layer
    labels: QueryLabels

    def __init__(self, base: Layer, form: NormalForm, prefix: str) -> None:
        self.base = base
        super().__init__(base.store, form, prefix)


def adds_disjunction(form: NormalForm, base: NormalForm) -> bool:
    """If not, a class expression's clauses only recognise it: they give new names, and nothing else."""
    return any(len(clause.head) > 1 for clause in form.implications[len(base.implications) :])
