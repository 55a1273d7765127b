"""The questions that a store can answer."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial

from filterrefine.bounds.layer import Layer
from filterrefine.bounds.paths import IDENTITY, Paths, role_paths, value_paths
from filterrefine.context import CallContext
from filterrefine.engine.executor import Executor
from filterrefine.engine.facts import ClassFacts
from filterrefine.engine.realising import Realisation
from filterrefine.errors import InconsistentError
from filterrefine.filter.atoms import Argument, Atom, ClassAtom, PropertyAtom, Variable
from filterrefine.filter.chain import Chain
from filterrefine.filter.columns import Column
from filterrefine.filter.goals import ClassGoal, Edges, Goal, MixedGoal, PathGoal, PostponedGoal, Slot
from filterrefine.filter.layers import Layers, Naming, TableNames
from filterrefine.filter.planner import Plan, join_goals
from filterrefine.filter.script import Script
from filterrefine.filter.statements import StatementGoal
from filterrefine.filter.types import LABEL_CLASS_COLUMNS, LabelClasses, TypeGoal
from filterrefine.recent import Recent
from filterrefine.store.dictionary import canonical
from filterrefine.store.opaque import literals_of
from filterrefine.store.store import Store, per_state
from filterrefine.store.vocabulary import SAME_AS
from filterrefine.terms import is_literal
from sroiq.clauses import BOTTOM, INTERNAL, TOP, NormalForm
from sroiq.concepts import THING, TOP_ROLE, And, Concept, Role
from sroiq.roles import roles_below

CONSISTENCY_OPEN = "the time limit was reached before consistency was decided"


class _NoMatchError(Exception):
    """An atom has a constant that the store cannot match."""


class _Readers:
    """What the engine reads one state of the store through."""

    def __init__(self, store: Store, names: TableNames) -> None:
        self.layers = Layers(store, names, _find_components, _summarise)
        self.paths = cache(self._find_paths)
        self._label_classes: Recent[Layer, LabelClasses] = Recent(1)

    def label_classes(self, naming: Naming) -> LabelClasses:
        return self._label_classes.get(
            naming[0], lambda: LabelClasses(naming, self.layers.table("classes", LABEL_CLASS_COLUMNS))
        )

    @cached_property
    def edges(self) -> Edges:
        return Edges(self.layers.base)

    def _find_paths(self, iri: str, literals: bool) -> Paths:
        layer = self.layers.base
        if literals:
            return value_paths(layer, layer.form.properties.index(iri))
        return IDENTITY if iri == SAME_AS else role_paths(layer, 2 * layer.form.roles.index(iri))


@per_state
def _readers(store: Store, names: TableNames) -> _Readers:
    return _Readers(store, names)


def _find_components(layer: Layer, context: CallContext) -> None:
    # The tableau is imported only by a query that needs it.
    from filterrefine.refine.consistency import find_components

    find_components(layer, context)


def _summarise(base: Layer, form: NormalForm, name: int, context: CallContext) -> tuple[str, str] | None:
    from filterrefine.refine.summary import summarise

    return summarise(base, form, name, context)


def _takes_shortcuts(context: CallContext) -> bool:
    """The other settings are there to show one method at work."""
    options = context.options
    return (options.filter, options.islands, options.reasoner) == ("both", "bounds", "tableau")


class Engine:
    """Filters and refines conjunctive queries. What a method cannot decide, it notes in the call's context."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._table_names = TableNames()

    @property
    def layers(self) -> Layers:
        return self._readers.layers

    @property
    def _readers(self) -> _Readers:
        return _readers(self.store, self._table_names)

    def consistent(self, context: CallContext) -> bool | None:
        """None if that is not known; the context then says why. Leaving axioms out can only hide a conflict."""
        with self.store.snapshot():
            if self.store.meta("conflict"):
                return False
            reasons = self.store.caveats + [CONSISTENCY_OPEN] * self.store.has_rows("pending")
        for reason in reasons:
            context.incomplete(reason)
        return None if reasons else True

    def require_consistency(self, context: CallContext) -> None:
        if self.consistent(context) is False:
            raise InconsistentError("the knowledge base is inconsistent; `fr-query check` shows a conflict")

    def conflict_seeds(self) -> list[str]:
        with self.store.snapshot():
            seeds = map(self.store.term, json.loads(self.store.meta("conflict") or "[]"))
            return [seed for seed in seeds if not seed.startswith(INTERNAL)]

    def match(
        self, atoms: Sequence[Atom], variables: Sequence[Variable], context: CallContext, *, ordered: bool = False
    ) -> Iterator[tuple[str, ...]]:
        """The distinct rows of terms for `variables` under which every atom is entailed."""
        with self.store.snapshot():
            self.require_consistency(context)
            if (goals := self.goals(atoms, context)) is None:
                return
            chain = Chain(Script(self.store, context))
            join_goals(plan := Plan(self.layers.base, chain), goals, variables, context)
            columns = [Column(plan.term(variable)) for variable in variables]
            executor = Executor(self.layers, chain, columns, context, distinct=True)
            yield from executor.ordered() if ordered else itertools.chain.from_iterable(executor.batches())
            if executor.undecided:
                context.cut_short()
                context.undecided += sorted(executor.undecided)

    def goals(self, atoms: Sequence[Atom], context: CallContext) -> list[Goal] | None:
        """None if an atom has a constant that the store cannot match."""
        try:
            goals = self._goals(atoms, context)
        except _NoMatchError:
            return None
        for goal in goals:
            if isinstance(goal, ClassGoal) and goal.is_settled:
                # An island method that does not cover the logic must say so, even where it is not needed.
                ClassFacts(goal, context).close()
        return goals

    def type_goal(self, subject: Argument, class_: Variable, context: CallContext) -> TypeGoal | None:
        """None if the subject is no individual."""
        try:
            slot = self._individual(subject)
        except _NoMatchError:
            return None
        return TypeGoal(self._readers.label_classes(self.layers.naming_classes(context)), slot, class_)

    @property
    def edges(self) -> Edges:
        return self._readers.edges

    def types(
        self, context: CallContext, individual: str | None = None, *, blanks: bool = False
    ) -> Iterator[tuple[str, str]]:
        """The named classes of one individual, or of all that have an IRI and, with `blanks`, of the others too."""
        with self.store.snapshot():
            self.require_consistency(context)
            yield from Realisation(self.layers, context).rows(individual, blanks)

    def stage_of(self, individual: str, concept: Concept, context: CallContext) -> str:
        """The stage that decides this membership: known, filtered, accepted, refuted or undecided."""
        with self.store.snapshot():
            self.require_consistency(context)
            node = self.layers.base.node_of(individual)
            goal = self._class_goal(concept, node, context, among=(node,))
            for upper, found, stage in ((False, True, "known"), (True, False, "filtered")):
                tables, conditions, _ = goal.join({}, upper)
                if bool(self.store.scalar(f"SELECT 1 FROM {tables} WHERE {' AND '.join(conditions)}")) == found:
                    return stage
            facts = ClassFacts(goal, context)
            try:
                holds = facts.decide([(node,)])[node,]
            finally:
                facts.close()
            if holds is None:
                context.cut_short()
            return {True: "accepted", False: "refuted", None: "undecided"}[holds]

    def is_settled(self, atoms: Sequence[Atom], context: CallContext) -> bool:
        """Whether both bounds agree on every one of these classes and properties."""
        with self.store.snapshot():
            try:
                return all(
                    not goal.undecided if isinstance(goal, ClassGoal) else goal.is_settled
                    for goal in self._goals(atoms, context, narrow=False)
                )
            except _NoMatchError:
                return True

    def may_be_anonymous(self, role: Role) -> bool:
        """False guarantees a model in which no unnamed element is on an edge of this role."""
        with self.store.snapshot():
            layer = self.layers.base
            form = layer.form
            if role.iri not in form.roles:
                return role.iri == TOP_ROLE.iri
            number = 2 * form.roles.index(role.iri)
            predicates = {step.predicate for step in self._readers.paths(role.iri, False).steps}
            roles = {r for p in predicates for r in (layer.words.role_of[p], layer.words.role_of[p] ^ 1)}
            roles |= roles_below(form, [number, number ^ 1])
            made = {c.role for c in form.minimums} | {c.role for c in form.values} | {c.role for c in form.loops}
            return not made.isdisjoint(roles) and self.may_have_successors()

    def may_have_successors(self) -> bool:
        """False guarantees a model in which no individual has an unnamed successor."""
        with self.store.snapshot():
            layer = self.layers.base
            return any(
                layer.program.saturation.minimums.triggers & layer.labels.sets.names_of[upper]
                for _, upper, _ in layer.labels.counts
            )

    def _goals(self, atoms: Sequence[Atom], context: CallContext, narrow: bool = True) -> list[Goal]:
        goals: list[Goal] = []
        todo = list(dict.fromkeys(atoms))[::-1]
        while todo:
            atom = todo.pop()
            if isinstance(atom, PropertyAtom) and atom.property == TOP_ROLE.iri:
                todo += [ClassAtom(THING, atom.subject), ClassAtom(THING, atom.object)]
            elif isinstance(atom, PropertyAtom):
                base, roles = self.layers.base, self.store.core.roles
                if base.form.unsupported and atom.property in roles:
                    self.layers.report_doubts(base, context, (), (2 * roles.index(atom.property),))
                goals.append(self._property_goal(atom))
            elif isinstance(atom.concept, And) and self._is_split(atom.concept, context, narrow):
                todo += [ClassAtom(operand, atom.subject) for operand in reversed(atom.concept.operands)]
            else:
                goals.append(self._atom_goal(atom, context, narrow, is_joined=len(atoms) > 1))
        return goals

    def _atom_goal(self, atom: ClassAtom, context: CallContext, narrow: bool, is_joined: bool) -> Goal:
        concept, subject = atom.concept, self._individual(atom.subject)

        def resolve(nodes: tuple[int, ...] | None, context: CallContext) -> ClassGoal:
            return self._class_goal(concept, subject, context, narrow, is_joined=is_joined, among=nodes)

        if isinstance(subject, int):
            return resolve((subject,), context)
        if narrow and _takes_shortcuts(context) and self.layers.is_broad(concept, context):
            reaches_more = partial(self.layers.reaches_more, concept, context=context)
            return PostponedGoal(subject, self.layers.few, resolve, reaches_more)
        return resolve(None, context)

    def _is_split(self, concept: And, context: CallContext, narrow: bool) -> bool:
        """Conjuncts are goals of their own, unless one confines the choices of another to a few individuals."""
        is_confined = narrow and _takes_shortcuts(context) and self.layers.is_selective(concept, context)
        return bool(concept.operands) and not is_confined

    def _class_goal(
        self,
        concept: Concept,
        subject: Slot,
        context: CallContext,
        narrow: bool = True,
        *,
        is_joined: bool = False,
        among: tuple[int, ...] | None = None,
    ) -> ClassGoal:
        """The goal need only be right for the representatives `among`."""
        chosen, summary, few = context.options.filter, None, 0
        if narrow and _takes_shortcuts(context):
            if among == ():
                return self._decided_goal(False, concept, subject)
            found = self.layers.around(concept, among, context) if among else None
            if isinstance(found, bool):
                return self._decided_goal(found, concept, subject)
            if found:
                return ClassGoal(*found, concept, subject)
            summary, few = self.layers.summary(concept, context), self.layers.few
        if summary and not self.store.has_rows(summary.candidates.name):
            # Nobody is an instance, so the bounds need not be extended.
            return self._decided_goal(False, concept, subject)
        layer, name = self.layers.naming(concept, context)
        goal = ClassGoal(layer, name, concept, subject, uses_datalog=chosen != "dllite")
        if summary:
            goal.narrowed_by, goal.proved = summary
        elif narrow and chosen != "datalog" and not goal.is_settled:
            candidates = 1 if isinstance(subject, int) else sum(number for _, _, number in goal.undecided)
            if not few or candidates > few:
                find = partial(self.layers.dllite_candidates, concept, context)
                if is_joined and _takes_shortcuts(context):
                    goal.narrow_later = find
                else:
                    goal.narrowed_by = find()
        return goal

    def _decided_goal(self, holds: bool, concept: Concept, subject: Slot) -> ClassGoal:
        goal = ClassGoal(self.layers.base, TOP if holds else BOTTOM, concept, subject)
        goal.undecided, goal.is_settled = [], True
        return goal

    def _property_goal(self, atom: PropertyAtom) -> Goal:
        form, iri = self.store.core, atom.property
        sides = [False] * (iri in form.roles or iri == SAME_AS) + [True] * (iri in form.properties)
        if not sides:
            return StatementGoal(self.edges, *map(self._term, (atom.subject, iri, atom.object)))
        goals = [
            PathGoal(
                self._readers.edges,
                iri,
                self._readers.paths(iri, literals),
                self._individual(atom.subject),
                self._value(atom.object) if literals else self._individual(atom.object),
            )
            for literals in sides
            if atom.literals in (None, literals)
            if isinstance(atom.object, Variable) or is_literal(atom.object) == literals
        ]
        if not goals:
            raise _NoMatchError
        return MixedGoal(goals) if len(goals) > 1 else goals[0]

    def _term(self, argument: Argument) -> Slot:
        if isinstance(argument, Variable):
            return argument
        term = self.store.term_id(argument)
        if term is None:
            raise _NoMatchError
        return term

    def _individual(self, argument: Argument) -> Slot:
        if isinstance(argument, Variable):
            return argument
        if not self.store.is_individual(argument):
            raise _NoMatchError
        return self.layers.base.node_of(argument)

    def _value(self, argument: Argument) -> Slot:
        if isinstance(argument, str) and is_literal(argument) and self.store.term_id(argument) is None:
            argument = canonical(literals_of(self.store), argument) or argument
        return self._term(argument)
