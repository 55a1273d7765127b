"""Triple patterns and property paths."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from filterrefine.filter.atoms import Argument, Variable
from sroiq.concepts import Concept

# Variable names and their terms.
Binding = dict[str, str]


@dataclass(frozen=True, slots=True)
class InversePath:
    path: Path


@dataclass(frozen=True, slots=True)
class SequencePath:
    steps: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class AlternativePath:
    options: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class RepeatedPath:
    path: Path
    zero: bool  # * and ?
    many: bool  # * and +


@dataclass(frozen=True, slots=True)
class NegatedPropertySet:
    """One forward step by any other predicate."""

    excluded: frozenset[str]


Path = str | InversePath | SequencePath | AlternativePath | RepeatedPath | NegatedPropertySet


@dataclass(frozen=True, slots=True)
class Stated:
    """A predicate that matches statements as they were loaded."""

    predicate: str


@dataclass(frozen=True, slots=True)
class OtherName:
    """owl:sameAs as it was stated, and as it is entailed between two different names."""


Node = Argument | Concept
Predicate = Variable | Path | Stated | OtherName


class Pattern(NamedTuple):
    subject: Node
    predicate: Predicate
    object: Node


def blank(label: object) -> Variable:
    """A blank node of the query: an existential variable."""
    return Variable(f"_:{label}")


def is_existential(node: object) -> bool:
    return isinstance(node, Variable) and node.name.startswith("_:")


def hidden(label: object) -> Variable:
    """An ordinary variable that the query did not write and cannot see."""
    return Variable(f"/{label}")


def is_visible(variable: Variable) -> bool:
    return not variable.name.startswith(("_:", "/"))


def variables_in(patterns: Iterable[Iterable[object]]) -> list[Variable]:
    return list(dict.fromkeys(node for pattern in patterns for node in pattern if isinstance(node, Variable)))


def replaced(patterns: Iterable[Pattern], values: Mapping[Variable, Node]) -> list[Pattern]:
    """Replace variables in subjects and objects."""

    def value(node: Node) -> Node:
        return values.get(node, node) if isinstance(node, Variable) else node

    return [Pattern(value(subject), predicate, value(object_)) for subject, predicate, object_ in patterns]


def predicates_of(path: Predicate) -> Iterator[str]:
    """The IRIs that a predicate or path names."""
    match path:
        case str():
            yield path
        case InversePath(inner) | RepeatedPath(inner):
            yield from predicates_of(inner)
        case SequencePath(parts) | AlternativePath(parts):
            for part in parts:
                yield from predicates_of(part)
        case NegatedPropertySet(excluded):
            yield from sorted(excluded)
