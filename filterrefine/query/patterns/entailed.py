"""Patterns without blank nodes, under entailment."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

from filterrefine.filter.atoms import Argument, Atom, ClassAtom, PropertyAtom, Variable
from filterrefine.filter.goals import Goal, Slot
from filterrefine.filter.statements import StatementGoal
from filterrefine.query.algebra import Basic, Call, Group, Node, Union, Values
from filterrefine.query.patterns.facts import DIRECT_PREDICATES, different_individuals, direct_pairs
from filterrefine.query.patterns.lowering import Lowering, Wanted, conjunction, fresh_variable
from filterrefine.query.patterns.operands import Conjunction, Deferred, Distinct, nothing
from filterrefine.query.patterns.predicates import SCHEMA_PREDICATES, predicates_of_store
from filterrefine.query.patterns.rolling import variables_of
from filterrefine.query.patterns.schema import SchemaPatterns, is_schema_pattern
from filterrefine.query.patterns.vocabulary import DIFFERENT_FROM, SAME_AS, Vocabulary
from filterrefine.query.run import Run
from filterrefine.query.triples import NegatedPropertySet, OtherName, Pattern, RepeatedPath, Stated, variables_in
from filterrefine.terms import RDF_TYPE, is_literal
from sroiq.concepts import NOTHING, OWL, THING, Class, Not, OneOf

_NAMED_INDIVIDUAL = OWL + "NamedIndividual"
# With more classes to choose from, one pass over all memberships is cheaper than a pattern for each.
_FEW_CLASSES = 8


class NamedLowering(Lowering):
    """Most patterns are atoms for the engine. The others match their statements, and what their meaning adds."""

    def __init__(self, run: Run, basic: Basic, vocabulary: Vocabulary) -> None:
        super().__init__(run, basic)
        self._vocabulary = vocabulary

    def _joined(self, patterns: Sequence[Pattern], wanted: Wanted) -> Node:
        atoms, others = self._split(patterns)
        return conjunction([*self._goals(atoms), *map(self._part, others)], wanted)

    def _split(self, patterns: Sequence[Pattern]) -> tuple[list[Atom], list[Pattern]]:
        read = [(pattern, self._atom(pattern)) for pattern in patterns]
        return [atom for _, atom in read if atom is not None], [pattern for pattern, atom in read if atom is None]

    def _goals(self, atoms: Sequence[Atom]) -> Sequence[Goal | Node]:
        goals = self._run.ask(lambda context: self._run.engine.goals(atoms, context))
        return [nothing(variables_of(atoms))] if goals is None else goals

    def _statements(self, subject: Slot, predicate: Slot, object_: Slot, predicates: Collection[int] | None) -> Goal:
        return StatementGoal(self._run.engine.edges, subject, predicate, object_, predicates=predicates)

    def _closure(self, ends: tuple[Argument, Argument], path: RepeatedPath) -> Node:
        # The entailed edges of a transitive property need no repeating.
        return super()._closure(ends, replace(path, many=False) if self._vocabulary.is_transitive(path.path) else path)

    def _atom(self, pattern: Pattern) -> Atom | None:
        """The pattern as an atom for the engine, if it is one."""
        subject, predicate, object_ = pattern
        if not isinstance(predicate, str) or not isinstance(subject, Variable | str):
            return None
        if predicate == RDF_TYPE:
            if not isinstance(object_, Variable | str):
                return ClassAtom(object_, subject)
            if object_ == _NAMED_INDIVIDUAL:
                return ClassAtom(THING, subject)
            is_class = isinstance(object_, str) and self._vocabulary.is_class(object_)
            return ClassAtom(Class(str(object_)), subject) if is_class else None
        if not isinstance(object_, Variable | str) or self._vocabulary.has_stray_statements(predicate):
            return None
        if predicate == DIFFERENT_FROM:
            for one, other in ((subject, object_), (object_, subject)):
                if isinstance(other, str) and not is_literal(other):
                    return ClassAtom(Not(OneOf((other,))), one)
        if predicate == SAME_AS or self._vocabulary.is_logical(predicate):
            return PropertyAtom(predicate, subject, object_)
        return None

    def _part(self, pattern: Pattern) -> Goal | Node:
        """For a pattern that is no atom."""
        subject, predicate, object_ = pattern
        if isinstance(predicate, Variable):
            return self._any_predicate(pattern, predicate, ())
        if isinstance(predicate, NegatedPropertySet):
            return self._any_predicate(pattern, fresh_variable(), predicate.excluded)
        if isinstance(predicate, Stated):
            return self._stated(Pattern(subject, predicate.predicate, object_))
        if predicate == RDF_TYPE and isinstance(object_, Variable):
            return self._any_class(pattern, object_)
        if path := self._path(pattern):
            return path
        stated = self._stated(Pattern(subject, SAME_AS, object_) if isinstance(predicate, OtherName) else pattern)
        if not (entailed := [*filter(None, [self._entailed(pattern)]), *self._from_below(pattern)]):
            return stated
        return Distinct(Union([conjunction([part]) for part in (*entailed, stated)]), variables_in([pattern]))

    def _from_below(self, pattern: Pattern) -> Iterator[Goal | Node]:
        """What axioms add to a reserved class or to an annotation property."""
        subject, predicate, object_ = pattern
        schema = self._vocabulary.schema
        if predicate == RDF_TYPE and object_ in schema.reserved_classes and isinstance(subject, Variable | str):
            yield conjunction(self._goals([ClassAtom(Class(str(object_)), subject)]))
        for source in sorted(schema.annotation_sources.get(predicate, ()) if isinstance(predicate, str) else ()):
            below = Pattern(subject, source, object_)
            yield self._entailed(below) or self._stated(below)

    def _entailed(self, pattern: Pattern) -> Node | None:
        """What a pattern that is no atom matches by its meaning, if it has one."""
        subject, predicate, object_ = pattern
        if is_schema_pattern(pattern):
            return SchemaPatterns(self._run, self._vocabulary).computed(pattern)
        if predicate == DIFFERENT_FROM:
            return different_individuals(self._run, self._vocabulary, pattern)
        if predicate in DIRECT_PREDICATES:
            return direct_pairs(self._run, pattern)
        if not (isinstance(subject, Variable | str) and isinstance(object_, Variable | str)):
            return None
        if isinstance(predicate, OtherName):
            if not (self._run.engine.edges.may_merge or self._run.engine.layers.base.edges.has_equalities):
                return None
            same = conjunction(self._goals([PropertyAtom(SAME_AS, subject, object_)]))
            return Group([same], [Call("!", (Call("SAMETERM", (subject, object_)),))])
        if isinstance(predicate, str) and (predicate == SAME_AS or self._vocabulary.is_logical(predicate)):
            return conjunction(self._goals([PropertyAtom(predicate, subject, object_)]))
        return None

    def _any_class(self, pattern: Pattern, variable: Variable) -> Node:
        """The named classes of individuals, and all other stated types."""
        subject, vocabulary, variables = pattern.subject, self._vocabulary, variables_in([pattern])
        if not isinstance(subject, Variable | str):
            return nothing(variables)
        branches = []
        if 0 < len(choices := self._basic.choices.get(variable, ())) <= _FEW_CLASSES:
            for class_ in filter(vocabulary.is_class, choices):
                member = self._goals([ClassAtom(Class(class_), subject)])
                branches.append(conjunction([Values([variable], [[class_]]), *member]))
        elif goal := self._run.ask(lambda context: self._run.engine.type_goal(subject, variable, context)):
            branches.append(conjunction([goal]))
        if (slot := self._slot(subject)) and (type_ := self._slot(RDF_TYPE)) and (others := vocabulary.other_types):
            branches.append(Conjunction([StatementGoal(self._run.engine.edges, slot, type_, variable, objects=others)]))
        return _union(branches, variables)

    def _any_predicate(self, pattern: Pattern, variable: Variable, excluded: Collection[str]) -> Node:
        """One scan serves the predicates that entailment adds nothing to. Each of the others is a branch."""
        pattern, choices = pattern._replace(predicate=variable), self._basic.choices.get(variable)
        predicates, variables = predicates_of_store(self._run.store, self._run.engine), variables_in([pattern])

        def is_allowed(predicate: str) -> bool:
            return predicate not in excluded and (choices is None or predicate in choices)

        def branches(names: list[str]) -> Node:
            parts = (
                [Values([variable], [[name]]), self._joined([self._as_value(pattern, name)], None)] for name in names
            )
            return _union([conjunction(part) for part in parts], variables)

        others = list(filter(is_allowed, predicates.others))
        stages = (
            [name for name in others if name not in SCHEMA_PREDICATES],
            [n for n in SCHEMA_PREDICATES if n in others],
        )
        ids = [term for name, term in predicates.stated.items() if term and is_allowed(name)]
        nodes = [conjunction([self._stated(pattern, ids)])] if ids else []
        nodes += [Deferred(variables, partial(branches, names)) for names in stages if names]
        return reduce(lambda rest, first: Union([first, rest], in_turn=True), reversed(nodes or [nothing(variables)]))

    def _as_value(self, pattern: Pattern, predicate: str) -> Pattern:
        """What a variable predicate matches for one of its values."""
        subject, _, object_ = pattern
        vocabulary = self._vocabulary
        if predicate == SAME_AS:
            return Pattern(subject, OtherName(), object_)
        if predicate == RDF_TYPE:
            is_entailed = not isinstance(object_, str) or vocabulary.is_class(object_)
        elif predicate in SCHEMA_PREDICATES:
            is_known = all(not isinstance(end, str) or self._run.store.term_id(end) for end in (subject, object_))
            is_entailed = is_known or THING.iri in (subject, object_) or NOTHING.iri in (subject, object_)
        else:
            is_entailed = vocabulary.is_logical(predicate) or predicate in vocabulary.schema.annotation_sources
        return Pattern(subject, predicate if is_entailed else Stated(predicate), object_)


def _union(branches: Sequence[Node], variables: Sequence[Variable]) -> Node:
    return Union(branches) if len(branches) > 1 else branches[0] if branches else nothing(variables)
