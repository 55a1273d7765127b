"""One basic graph pattern under entailment, whose blank nodes may stand for unnamed individuals or class expressions.

Where a blank node meets a variable for a class or a property, that variable is tried one value at a time.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from filterrefine.filter.atoms import Atom, PropertyAtom, Variable
from filterrefine.query import triples as t
from filterrefine.query.algebra import Basic, Call, Exists, Group, Node, Union
from filterrefine.query.patterns.entailed import NamedLowering
from filterrefine.query.patterns.existential import Conjunctions
from filterrefine.query.patterns.expressions import Expression, extract
from filterrefine.query.patterns.facts import certain_answers
from filterrefine.query.patterns.lowering import Wanted, as_variables, conjunction, fresh_variable, unfolded
from filterrefine.query.patterns.nominals import parts_of
from filterrefine.query.patterns.operands import MANY, Computed, Deferred, Distinct, Hints, nothing
from filterrefine.query.patterns.predicates import predicates_of_store
from filterrefine.query.patterns.rolling import components, substituted, variables_of
from filterrefine.query.patterns.vocabulary import DIFFERENT_FROM, Vocabulary
from filterrefine.query.run import Run
from filterrefine.query.triples import Pattern, is_existential, replaced, variables_in
from filterrefine.terms import RDF_TYPE
from sroiq.concepts import THING

# Evaluates a pattern, as a query of its own, for some variables. Those that the hints name have these values.
Solve = Callable[[Node, Sequence[Variable], Hints], Iterable[Hints]]
Domains = Mapping[Variable, Sequence[str]]

# Each call tries all the values, so one without hints soon costs less.
_MOST_CALLS = 4


class EntailedLowering(NamedLowering):
    """Blank nodes give a row for each match in the store, and one for each solution that has no such match."""

    def __init__(self, run: Run, basic: Basic, vocabulary: Vocabulary, solve: Solve) -> None:
        super().__init__(run, basic, vocabulary)
        self._solve = solve

    def lowered(self) -> Node:
        patterns, expressions = extract(self._run, self._vocabulary, list(unfolded(self._basic.patterns)))
        domains = {v: one.domain(v, self._vocabulary) for one in expressions for v in one.variables}

        def given(values: Mapping[Variable, str]) -> Node:
            return self._with_expressions(patterns, expressions, values)

        variables = [v for v in self._basic.variables if self._basic.wanted is None or v in self._basic.wanted]
        return self._chosen(self._each(domains, given, variables) if domains else given({}))

    def _with_expressions(
        self, patterns: list[Pattern], expressions: Sequence[Expression], values: Mapping[Variable, str]
    ) -> Node:
        names = {variable.name: value for variable, value in values.items()}
        concepts = {one.root: concept for one in expressions if (concept := one.concept(names, self._vocabulary))}
        if len(concepts) < len(expressions):
            return nothing(())
        patterns, wanted = self._given(replaced(patterns, concepts), values), self._basic.wanted
        if not (named := as_variables(variables_in(patterns))):
            return self._joined(patterns, wanted)
        visible = [variable for variable in self._basic.variables if variable not in values]
        if wanted is not None:
            return self._certain(patterns, wanted)[0]
        matched = self._joined(replaced(patterns, named), None)

        def unmatched() -> Node:
            # Without variables there is only one solution to find.
            if not visible and any(True for _ in self._solve(matched, [], {})):
                return nothing(visible)
            certain, is_named = self._certain(patterns, frozenset(visible))
            if is_named:
                return nothing(visible)
            return Group([Distinct(certain, visible)], [Call("!", (Exists(matched),))])

        return Union([matched, Deferred(visible, unmatched)], in_turn=True)

    def _given(self, patterns: Sequence[Pattern], values: Mapping[Variable, str]) -> list[Pattern]:
        def given(pattern: Pattern) -> Pattern:
            value = values.get(pattern.predicate) if isinstance(pattern.predicate, Variable) else None
            return pattern if value is None else self._as_value(pattern, value)

        return list(map(given, replaced(patterns, values)))

    def _each(
        self, domains: Domains, given: Callable[[Mapping[Variable, str]], Node], variables: Sequence[Variable]
    ) -> Node:
        """The solutions of a pattern that can be lowered only once some of its variables have values."""
        rest = [variable for variable in variables if variable not in domains]

        def solve(hints: Hints) -> Iterator[Hints]:
            allowed = {**self._basic.choices, **{Variable(name): [term] for name, term in hints.items()}}
            options = ([x for x in domain if v not in allowed or x in allowed[v]] for v, domain in domains.items())
            for choice in self._run.timed(itertools.product(*options)):
                values = dict(zip(domains, choice, strict=True))
                chosen = {variable.name: value for variable, value in values.items()}
                yield from ({**row, **chosen} for row in self._solve(given(values), rest, hints))

        return Computed(variables, solve, MANY, _MOST_CALLS)

    def _certain(self, patterns: Sequence[Pattern], wanted: frozenset[Variable]) -> tuple[Node, bool]:
        """Each solution at least once, and whether all its blank nodes are known to stand for terms of the store."""
        variables = [variable for variable in variables_in(patterns) if variable in wanted]
        for position, (subject, predicate, object_) in enumerate(patterns):
            if not (is_existential(subject) or is_existential(object_)):
                continue

            def instead(*others: Pattern, position: int = position) -> list[Pattern]:
                return [*patterns[:position], *others, *patterns[position + 1 :]]

            if isinstance(predicate, t.AlternativePath):
                options = (instead(*unfolded([Pattern(subject, option, object_)])) for option in predicate.options)
                branches = [self._certain(option, wanted) for option in self._run.timed(options)]
                node = Union([branch for branch, _ in branches]) if branches else nothing(variables)
                return node, all(is_named for _, is_named in branches)
            if isinstance(predicate, Variable | t.NegatedPropertySet):
                names = predicates_of_store(self._run.store, self._run.engine).all
                if isinstance(predicate, t.NegatedPropertySet):
                    names, predicate = [name for name in names if name not in predicate.excluded], fresh_variable()
                opened = instead(Pattern(subject, predicate, object_))
                return self._certain_for_each(opened, predicate, names, wanted), False
            if predicate == RDF_TYPE and isinstance(object_, Variable):
                if is_existential(object_) and sum(pattern.count(object_) for pattern in patterns) == 1:
                    # To be in some class is to be an individual.
                    entailed = self._certain(replaced(patterns, {object_: THING.iri}), wanted)[0]
                elif is_existential(subject):
                    entailed = self._certain_for_each(patterns, object_, self._vocabulary.classes, wanted)
                else:
                    continue
                stated = self._certain(instead(Pattern(subject, t.Stated(RDF_TYPE), object_)), wanted)[0]
                return Union([entailed, stated]), False
        return self._rewritten(patterns, wanted)

    def _certain_for_each(
        self, patterns: Sequence[Pattern], variable: Variable, domain: Sequence[str], wanted: frozenset[Variable]
    ) -> Node:
        def given(values: Mapping[Variable, str]) -> Node:
            rest = [other for other in variables if other != variable]
            return Distinct(self._certain(self._given(patterns, values), wanted)[0], rest)

        variables = [one for one in variables_in(patterns) if one in wanted]
        return self._each({variable: self._vocabulary.possibly_used(domain)}, given, variables)

    def _rewritten(self, patterns: Sequence[Pattern], wanted: Wanted) -> tuple[Node, bool]:
        atoms, others = self._split(patterns)
        # The engine does not see the other patterns, so their blank nodes can only stand for terms of the store.
        named = as_variables(variables_in(others))
        rewriter, is_named = Conjunctions(self._run, self._vocabulary), True
        if named and not self._are_names_enough(atoms, others):
            if self._has_no_answer(rewriter, atoms):
                return nothing(v for v in variables_in(patterns) if not is_existential(v)), True
            self._run.gap("blank nodes at a repeated path or at owl:differentFrom were matched with names only")
        parts = [self._part(pattern) for pattern in replaced(others, named)]
        needed = None if others else wanted
        for group in components(substituted(atoms, named), lambda argument: isinstance(argument, Variable)):
            simplified = rewriter.simplified(group)
            if simplified is None:
                parts.append(nothing(v for v in variables_of(group) if not is_existential(v)))
            elif simplified.hard:
                parts.append(certain_answers(rewriter, group, needed))
            else:
                parts += self._goals(simplified.plain)
            kept = variables_of(simplified.plain) if simplified and not simplified.hard else ()
            is_named &= all(variable in kept for variable in as_variables(variables_of(group)).values())
        return conjunction(parts, wanted), is_named

    def _has_no_answer(self, rewriter: Conjunctions, atoms: Sequence[Atom]) -> bool:
        """Whether some of the atoms are known to have none, whatever their blank nodes stand for."""
        for group in components(atoms, lambda argument: isinstance(argument, Variable)):
            with self._run.collecting() as gaps:
                if not (any(True for _ in rewriter.answers(group, [])) or gaps):
                    return True
        return False

    def _are_names_enough(self, atoms: Sequence[Atom], others: Iterable[Pattern]) -> bool:
        vocabulary = self._vocabulary
        edges: list[Atom] = [atom for atom in atoms if any(map(is_existential, variables_of([atom])))]
        in_paths: list[Atom] = []
        for subject, predicate, object_ in others:
            if is_existential(subject) or is_existential(object_):
                if predicate == DIFFERENT_FROM:
                    return False
                if isinstance(predicate, t.RepeatedPath):
                    has_negation = any(isinstance(part, t.NegatedPropertySet) for part in parts_of(predicate))
                    names = vocabulary.properties if has_negation else t.predicates_of(predicate)
                    in_paths += [PropertyAtom(p, t.blank(0), t.blank(1)) for p in names if vocabulary.is_logical(p)]
        if not in_paths:
            return True
        edges += in_paths
        if any(isinstance(edge, PropertyAtom) and vocabulary.may_be_anonymous(edge) for edge in edges):
            return False
        return self._run.engine.is_settled(edges, self._run.context.apart())
