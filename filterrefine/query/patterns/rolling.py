"""Rolling the blank nodes of a conjunctive query up into class expressions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from filterrefine.errors import InputError
from filterrefine.filter.atoms import Argument, Atom, ClassAtom, PropertyAtom, Variable
from filterrefine.query.triples import is_existential, variables_in
from filterrefine.terms import is_literal, term_literal
from sroiq.concepts import ANY_LITERAL, NOTHING, THING, And, Concept, DataOneOf, DataSome, OneOf, Or, Role, Some
from sroiq.sets import connected

DEEPEST_TREE = 100


def arguments(atom: Atom) -> tuple[Argument, ...]:
    return (atom.subject,) if isinstance(atom, ClassAtom) else (atom.subject, atom.object)


def variables_of(atoms: Iterable[Atom]) -> list[Variable]:
    return variables_in(map(arguments, atoms))


def individuals_of(atoms: Sequence[Atom]) -> set[Argument]:
    """The arguments that only an individual can match."""
    objects = {atom.object for atom in atoms if isinstance(atom, PropertyAtom) and atom.literals is False}
    return objects | {atom.subject for atom in atoms}


def substituted(atoms: Iterable[Atom], values: Mapping[Variable, Argument]) -> list[Atom]:
    def value(argument: Argument) -> Argument:
        return values.get(argument, argument) if isinstance(argument, Variable) else argument

    return [
        ClassAtom(atom.concept, value(atom.subject))
        if isinstance(atom, ClassAtom)
        else replace(atom, subject=value(atom.subject), object=value(atom.object))
        for atom in atoms
    ]


def components(atoms: Sequence[Atom], links: Callable[[Argument], bool]) -> list[list[Atom]]:
    """Group the atoms that share an argument for which `links` holds."""
    joined = connected([index, *filter(links, arguments(atom))] for index, atom in enumerate(atoms))
    leader = {member: group[0] for group in joined for member in group}
    groups = defaultdict(list)
    for index, atom in enumerate(atoms):
        groups[leader.get(index, index)].append(atom)
    return list(groups.values())


@dataclass(frozen=True)
class Component:
    """Blank nodes that hang together, with all the atoms at them. Its properties are object or data properties.

    Each edge says whether it leads to a literal, unless it can lead to both a literal and an individual.
    """

    atoms: Sequence[Atom]

    @property
    def blanks(self) -> list[Variable]:
        return [variable for variable in variables_of(self.atoms) if is_existential(variable)]

    @property
    def edges(self) -> list[PropertyAtom]:
        return [atom for atom in self.atoms if isinstance(atom, PropertyAtom)]

    @property
    def attachments(self) -> list[tuple[PropertyAtom, Variable]]:
        """The edges that lead to an ordinary variable, each with that variable."""
        ends = ((edge, end) for edge in self.edges for end in arguments(edge))
        return [(edge, end) for edge, end in ends if isinstance(end, Variable) and not is_existential(end)]

    @property
    def has_nominals(self) -> bool:
        return any(isinstance(end, str) and not is_literal(end) for edge in self.edges for end in arguments(edge))

    @property
    def is_tree(self) -> bool:
        """No cycle among the blank nodes, and no data value that two edges share."""
        inner = [edge for edge in self.edges if all(map(is_existential, arguments(edge)))]
        values = [edge.object for edge in self.edges if edge.literals is not False and is_existential(edge.object)]
        return len(inner) < len(self.blanks) and len(values) == len(set(values))

    @property
    def is_impossible(self) -> bool:
        """A blank node would have to be both an individual and a data value."""
        values = {edge.object for edge in self.edges if edge.literals}
        return not values.isdisjoint(individuals_of(self.atoms))

    def as_atom(self) -> ClassAtom | None:
        """One class atom that says the same, if there is one."""
        attachments = self.attachments
        if not self.is_tree or len(attachments) > 1:
            return None
        if attachments:
            return self.seen_from(*attachments[0])
        constants = ((edge, end) for edge in self.edges for end in arguments(edge) if isinstance(end, str))
        return next((self.seen_from(edge, end) for edge, end in constants if not is_literal(end)), None)

    def seen_from(self, edge: PropertyAtom, end: Argument) -> ClassAtom | None:
        """What the part implies for one end of an edge: cycles are cut and other variables are left open."""
        if edge.literals is not False and end == edge.object:
            return None
        return ClassAtom(self._across(edge, end, {edge}, set(), 0), end)

    def as_concept(self) -> Concept:
        """What the part implies for one of its blank nodes."""
        root = next(atom.subject for atom in self.atoms if is_existential(atom.subject))
        return self._at(root, set(), set(), 0)

    def _across(self, edge: PropertyAtom, start: Argument, used: set[Atom], seen: set[Argument], depth: int) -> Concept:
        inverted = edge.subject != start
        end = edge.subject if inverted else edge.object
        if edge.literals is None:
            return Or((Some(Role(edge.property), THING), DataSome(edge.property, ANY_LITERAL)))
        if not edge.literals:
            return Some(Role(edge.property, inverted), self._at(end, used, seen, depth + 1))
        if isinstance(end, Variable):
            return DataSome(edge.property, ANY_LITERAL)
        return DataSome(edge.property, DataOneOf((term_literal(end),))) if is_literal(end) else NOTHING

    def _at(self, node: Argument, used: set[Atom], seen: set[Argument], depth: int) -> Concept:
        if depth > DEEPEST_TREE:
            raise InputError(f"the query chains more than {DEEPEST_TREE} blank nodes")
        if isinstance(node, str):
            return NOTHING if is_literal(node) else OneOf((node,))
        if not is_existential(node) or node in seen:
            return THING
        seen.add(node)
        conjuncts: list[Concept] = []
        for atom in self.atoms:
            if node in arguments(atom) and atom not in used:
                used.add(atom)
                is_class = isinstance(atom, ClassAtom)
                conjuncts.append(atom.concept if is_class else self._across(atom, node, used, seen, depth))  # type: ignore[union-attr,arg-type]
        return And(tuple(conjuncts)) if len(conjuncts) > 1 else conjuncts[0] if conjuncts else THING
