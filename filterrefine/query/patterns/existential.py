"""Conjunctive queries whose blank nodes may stand for unnamed individuals."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from filterrefine.filter.atoms import Atom, ClassAtom, PropertyAtom, Variable
from filterrefine.query.patterns.operands import distinct
from filterrefine.query.patterns.rolling import (
    Component,
    arguments,
    components,
    individuals_of,
    substituted,
    variables_of,
)
from filterrefine.query.patterns.vocabulary import SAME_AS, Vocabulary
from filterrefine.query.run import Run
from filterrefine.query.triples import hidden, is_existential
from filterrefine.terms import is_literal
from sroiq.axioms import ClassAssertion, SubRoleOf
from sroiq.concepts import NOTHING, THING, TOP_ROLE, Role, Some

Row = tuple[str, ...]

# Bounds on the search for answers that need unnamed individuals in a shape that no class expression has.
MOST_CANDIDATES = 200_000
MOST_CASES = 200

SHAPE_REASON = (
    "the query's blank nodes form a cycle or join several variables, and answers in which they stand for unnamed "
    "individuals could not all be decided; write variables instead to ask for named individuals only"
)


class Simplified(NamedTuple):
    """Atoms without blank nodes, and the parts for which none were found that say the same."""

    plain: list[Atom]
    hard: list[Component]


class Conjunctions:
    """Answers a conjunctive query by rewriting its blank nodes away, since the engine binds only names."""

    def __init__(self, run: Run, vocabulary: Vocabulary) -> None:
        self._run, self._vocabulary = run, vocabulary

    def simplified(self, atoms: Sequence[Atom]) -> Simplified | None:
        """None if there is no answer."""
        if not any(map(is_existential, variables_of(atoms))):
            return Simplified(list(atoms), [])
        plain, parts = self._split(self._without_implied_edges(self._with_kinds(self._without_equalities(atoms))))
        hard: list[Component] = []
        for part in parts:
            if part.is_impossible:
                return None
            if (rewritten := self._rewritten(part)) is not None:
                plain += rewritten
            elif part.attachments:
                hard.append(part)
            elif not self._holds(part):
                return None
        return Simplified(plain, hard)

    def answers(self, atoms: Sequence[Atom], wanted: Sequence[Variable]) -> Iterator[Row]:
        """The distinct certain answers for the wanted variables."""
        if (simplified := self.simplified(atoms)) is None:
            return
        plain, hard = simplified
        for part in hard:
            if branches := _by_kind(part) or self._forked(part):
                rest = plain + [atom for other in hard if other is not part for atom in other.atoms]
                yield from distinct((row for branch in branches for row in self.answers(rest + branch, wanted)), tuple)
                return
        yield from self._by_cases(plain, hard, wanted) if hard else self._run.match(plain, wanted)

    def _without_equalities(self, atoms: Sequence[Atom]) -> list[Atom]:
        """Replace each blank node that is the same as something by that thing."""
        atoms = list(atoms)
        for position in range(len(atoms)):
            atom = atoms[position]
            if isinstance(atom, PropertyAtom) and atom.property == SAME_AS:
                ends = sorted(arguments(atom), key=is_existential)
                if isinstance(ends[1], Variable) and is_existential(ends[1]):
                    atoms[position] = ClassAtom(THING, ends[0])
                    atoms = substituted(atoms, {ends[1]: ends[0]})
        return list(dict.fromkeys(atoms))

    def _with_kinds(self, atoms: list[Atom]) -> list[Atom]:
        """Note on each edge whether it leads to a literal, where its property or the other atoms tell."""
        vocabulary = self._vocabulary

        def by_itself(edge: PropertyAtom) -> bool | None:
            is_data = vocabulary.is_data_property(edge.property)
            if not (is_data and vocabulary.is_object_property(edge.property)):
                return is_data
            return is_literal(edge.object) if isinstance(edge.object, str) else None

        atoms = _marked(atoms, by_itself)
        kinds = {atom.object: True for atom in atoms if isinstance(atom, PropertyAtom) and atom.literals}
        kinds |= dict.fromkeys(individuals_of(atoms), False)
        return list(dict.fromkeys(_marked(atoms, lambda edge: kinds.get(edge.object))))

    def _without_implied_edges(self, atoms: list[Atom]) -> list[Atom]:
        """Two edges between the same ends make a cycle, unless one follows from the other."""
        edges = [atom for atom in atoms if isinstance(atom, PropertyAtom) and any(map(is_existential, arguments(atom)))]
        edges = [edge for edge in edges if edge.literals is False]
        for strong, weak in itertools.permutations(edges, 2):
            if set(arguments(strong)) == set(arguments(weak)) and strong in atoms and weak in atoms:
                inclusion = SubRoleOf((Role(strong.property),), Role(weak.property, strong.subject != weak.subject))
                if self._vocabulary.terminology.entails(inclusion):
                    atoms.remove(weak)
        return atoms

    def _split(self, atoms: Sequence[Atom]) -> tuple[list[Atom], list[Component]]:
        loose = [atom for atom in atoms if any(map(is_existential, arguments(atom)))]
        parts = [Component(group) for group in components(loose, is_existential)]
        return [atom for atom in atoms if atom not in loose], parts

    def _rewritten(self, part: Component) -> list[Atom] | None:
        """Atoms without blank nodes that have the same certain answers."""
        rolled = part.as_atom()
        # A join over named individuals needs no further bounds, and nominals make reasoning harder.
        prefers_names = (
            rolled is None or part.has_nominals or not any(map(self._vocabulary.may_be_anonymous, part.edges))
        )
        if prefers_names and (named := self._with_named_blanks(part)) is not None:
            return named
        return None if rolled is None else [rolled]

    def _with_named_blanks(self, part: Component) -> list[Atom] | None:
        """Use that some model has only named individuals on certain edges, and no more facts than are entailed."""
        closed = [edge for edge in part.edges if not self._vocabulary.may_be_anonymous(edge)]
        named = [blank for blank in variables_of(closed) if is_existential(blank)]
        return self._settled_with(part, named, []) if named else None

    def _forked(self, part: Component) -> list[list[Atom]]:
        """In a forest model, an element next to two individuals is an individual too, or else those two are equal."""
        if not self._vocabulary.has_forest_models:
            return []
        simple = [(e, end) for e, end in part.attachments if not e.literals and self._vocabulary.is_simple(e.property)]
        for (first, one), (second, other) in itertools.combinations(simple, 2):
            shared = [blank for blank in variables_of([first]) if is_existential(blank) and blank in arguments(second)]
            same = PropertyAtom(SAME_AS, one, other)
            if shared and one != other and (named := self._settled_with(part, shared, [same])) is not None:
                return [named, [*substituted(part.atoms, {other: one}), same]]
        return []

    def _settled_with(self, part: Component, named: list[Variable], also: list[Atom]) -> list[Atom] | None:
        """The part with some blank nodes as variables and the rest rolled up, if the bounds agree on all of it."""
        atoms, rest = self._split(_named(part.atoms, named))
        for piece in rest:
            if (rolled := piece.as_atom()) is None:
                return None
            atoms.append(rolled)
        return atoms if self._run.engine.is_settled(atoms + also, self._run.context.apart()) else None

    def _holds(self, part: Component) -> bool:
        """Whether a part without ordinary variables has a match in every model."""
        run = self._run
        if any(True for _ in run.engine.match(_named(part.atoms, part.blanks), [], run.context.apart())):
            return True
        if not self._exists_somewhere(part):
            return False
        if not part.is_tree:
            run.gap(SHAPE_REASON)
        return part.is_tree

    def _exists_somewhere(self, part: Component) -> bool:
        """Whether the part, with its cycles cut, has a match in every model."""
        if not any(is_existential(atom.subject) for atom in part.atoms):
            views = (part.seen_from(edge, edge.subject) for edge in part.edges)
            return any(True for _ in self._run.match([view for view in views if view], []))
        concept = part.as_concept()
        if concept == THING:
            return True
        witness = next(self._vocabulary.individuals(), None)
        if witness is None:
            return self._vocabulary.terminology.entails(ClassAssertion(Some(TOP_ROLE, concept), "_:witness"))
        return concept != NOTHING and any(
            True for _ in self._run.match([ClassAtom(Some(TOP_ROLE, concept), witness)], [])
        )

    def _by_cases(self, plain: list[Atom], hard: list[Component], wanted: Sequence[Variable]) -> Iterator[Row]:
        """Match the blank nodes with named individuals, then decide what a complete relaxation has beyond that.

        With values for all attached variables but one, those become nominals and a tree rolls up after all.
        """
        run = self._run
        loose = [atom for part in hard for atom in part.atoms]
        found: set[Row] = set()
        for row in run.match(plain + _named(loose, [blank for part in hard for blank in part.blanks]), wanted):
            found.add(row)
            yield row
        if found and not wanted:
            return

        views = (part.seen_from(edge, end) for part in hard for edge, end in part.attachments)
        relaxed: list[Atom] = [*plain, *dict.fromkeys(view for view in views if view is not None)]
        pins = list(dict.fromkeys(variable for part in hard for variable in _pins(part)))
        columns = list(dict.fromkeys([*wanted, *pins]))
        if not set(columns) <= set(variables_of(relaxed)):
            run.gap(SHAPE_REASON)
            return

        cases: dict[Row, list[Row]] = {}
        positions = [columns.index(pin) for pin in pins]
        for count, candidate in enumerate(run.match(relaxed, columns)):
            if candidate[: len(wanted)] not in found:
                cases.setdefault(tuple(candidate[at] for at in positions), []).append(candidate[: len(wanted)])
            if count >= MOST_CANDIDATES or len(cases) > MOST_CASES:
                run.gap(SHAPE_REASON)
                return
        if cases and not all(part.is_tree for part in hard):
            run.gap(SHAPE_REASON, itertools.chain.from_iterable(cases.values()))
            return

        for case, candidates in run.timed(cases.items()):
            if found.issuperset(candidates):
                continue
            values = dict(zip(pins, case, strict=True))
            free = [variable for variable in wanted if variable not in values]
            for answer in self.answers(substituted(plain + loose, values), free):
                whole = {**values, **dict(zip(free, answer, strict=True))}
                if (row := tuple(whole[variable] for variable in wanted)) not in found:
                    found.add(row)
                    yield row


def _marked(atoms: Sequence[Atom], literals: Callable[[PropertyAtom], bool | None]) -> list[Atom]:
    return [
        replace(atom, literals=literals(atom)) if isinstance(atom, PropertyAtom) and atom.literals is None else atom
        for atom in atoms
    ]


def _by_kind(part: Component) -> list[list[Atom]]:
    """A variable that can stand for both an individual and a literal is one or the other in each answer."""
    for edge, _ in part.attachments:
        if edge.literals is None and not is_existential(edge.object):
            rest = [atom for atom in part.atoms if atom != edge]
            return [[*rest, replace(edge, literals=literals)] for literals in (False, True)]
    return []


def _pins(part: Component) -> list[Variable]:
    """The attached variables that need values before the part can be rolled up to the one that is left."""
    attachments = part.attachments
    ends = [end for _, end in attachments]
    roots = [end for edge, end in attachments if ends.count(end) == 1 and part.seen_from(edge, end) is not None]
    return [end for end in ends if end not in roots[:1]]


def _named(atoms: Sequence[Atom], blanks: Sequence[Variable]) -> list[Atom]:
    return substituted(atoms, {blank: hidden(blank.name) for blank in blanks})
