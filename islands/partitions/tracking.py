"""The protocol for the data that partitioning keeps, which is as large as the ABox."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

from sroiq.axioms import Assertion

UNMARKED = 0  # the partition of the assertions that fire no rule


class Label(NamedTuple):
    """The names of one individual, as masks."""

    entailed: int  # derived by definite rules
    possible: int  # derived when each disjunction is read as a conjunction
    fused: bool  # it may be merged with another element, or be counted


class Edge(NamedTuple):
    assertion: int
    role: int
    target: int
    contested: bool


class Tracking(Protocol):
    """Individuals and assertions are numbered from 1. An *item* is any non-zero integer that the caller chooses;
    assertion number n is the item -n."""

    def filling(self) -> AbstractContextManager[None]:
        """Wraps all writing. It starts from nothing, and works out the partitions on leaving."""

    def number(self, individual: str) -> int:
        """A new individual is pending, and has only the name TOP."""

    def add_assertion(self, assertion: Assertion, individuals: Iterable[int]) -> int: ...

    def add_edge(self, source: int, edge: Edge) -> None: ...

    def edges(self, source: int) -> Iterable[Edge]: ...

    def label(self, individual: int) -> Label: ...

    def set_label(self, individual: int, label: Label, *, pending: bool) -> None: ...

    def pending(self) -> Iterator[int]:
        """Take pending individuals until none is left, those that become pending meanwhile included."""

    def individuals(self) -> Iterable[int]: ...

    def numbered_assertions(self) -> Iterable[tuple[int, Assertion]]: ...

    def mark(self, item: int) -> None: ...

    def is_marked(self, item: int) -> bool: ...

    def join(self, item: int, other: int) -> None:
        """Put two items in one part."""

    def join_if_marked(self, item: int, other: int) -> None:
        """The same, provided that the first is marked by the end."""

    def sizes(self) -> Iterable[tuple[int, int]]:
        """Each partition with its number of assertions; the unmarked one comes last."""

    def partition(self, number: int) -> Iterable[Assertion]: ...

    def marked_partitions_of(self, individual: str) -> Iterable[int]: ...

    def unmarked_about(self, individual: str) -> Iterable[Assertion]: ...
