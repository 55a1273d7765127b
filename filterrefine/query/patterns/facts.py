"""Patterns about individuals that SQL cannot match: hard shapes of blank nodes, inequality, and direct classes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from filterrefine.filter.atoms import Atom, ClassAtom, Variable
from filterrefine.query.algebra import Node
from filterrefine.query.patterns.existential import Conjunctions
from filterrefine.query.patterns.operands import ALL_PAIRS, FEW, MANY, MOST_CALLS, Computed, Hints, computed_pairs
from filterrefine.query.patterns.rolling import arguments, substituted, variables_of
from filterrefine.query.patterns.vocabulary import Vocabulary
from filterrefine.query.run import Run
from filterrefine.query.triples import Binding, Pattern, is_existential
from filterrefine.terms import SESAME, is_literal
from sroiq.concepts import Not, OneOf

Pair = tuple[str, str]

DIRECT_PREDICATES = DIRECT_TYPE, DIRECT_SUBCLASS_OF = SESAME + "directType", SESAME + "directSubClassOf"


def certain_answers(rewriter: Conjunctions, atoms: Sequence[Atom], needed: Collection[Variable] | None) -> Node:
    """With `needed`, the other variables are projected away."""
    variables = [v for v in variables_of(atoms) if not is_existential(v) and (needed is None or v in needed)]

    def solve(hints: Hints) -> Iterator[Binding]:
        # The engine would match a typed literal by value, and a hint is a term.
        given = {
            v: term for v in variables if (term := hints.get(v.name)) and not (is_literal(term) and term[-1] == ">")
        }
        free = [variable for variable in variables if variable not in given]
        names = [variable.name for variable in (*free, *given)]
        for row in rewriter.answers(substituted(atoms, given), free):
            yield dict(zip(names, (*row, *given.values()), strict=True))

    is_anchored = any(isinstance(argument, str) for atom in atoms for argument in arguments(atom))
    return Computed(variables, solve, FEW if is_anchored else MANY, MOST_CALLS)


def different_individuals(run: Run, vocabulary: Vocabulary, pattern: Pattern) -> Node:
    def pairs(first: str | None, second: str | None) -> Iterator[Pair]:
        if not all(run.store.is_individual(end) for end in (first, second) if end is not None):
            return
        if first is not None and second is None:
            yield from ((first, other) for other, _ in pairs(None, first))
            return
        for other in run.timed([second] if second else vocabulary.individuals()):
            free = [] if first else [Variable("x")]
            for row in run.match([ClassAtom(Not(OneOf((other,))), first or free[0])], free):
                yield first or row[0], other

    return computed_pairs(pattern.subject, pattern.object, pairs, ALL_PAIRS)


def direct_pairs(run: Run, pattern: Pattern) -> Node:
    from filterrefine.services import direct

    find = direct.direct_types if pattern.predicate == DIRECT_TYPE else direct.direct_subclasses

    def pairs(first: str | None, second: str | None) -> Iterator[Pair]:
        return run.engine_rows(lambda context: find(run.engine, context, first, second))

    return computed_pairs(pattern.subject, pattern.object, pairs, MANY, MOST_CALLS)
