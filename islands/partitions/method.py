"""Partitions as an island method."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from islands.assertions import Assertions
from islands.island import Island
from islands.order import in_order
from islands.partitions.marking import Marking
from islands.partitions.tracking import UNMARKED, Tracking
from sroiq.axioms import Axiom
from sroiq.concepts import Concept
from sroiq.deadline import NEVER, Deadline


class Partitions:
    """Disjoint sets of assertions, one of which entails a class membership whenever the whole ABox does."""

    def __init__(
        self,
        axioms: Iterable[Axiom],
        assertions: Assertions,
        query: Concept | None,
        tracking: Tracking,
        deadline: Deadline = NEVER,
    ) -> None:
        self._tracking = tracking
        Marking(axioms, assertions, query, tracking).run(deadline)

    def island(self, individual: str) -> Island:
        """The marked partitions that mention the individual, and what the unmarked one says of it."""
        tracking = self._tracking
        found = list(tracking.unmarked_about(individual))
        for number in tracking.marked_partitions_of(individual):
            found.extend(tracking.partition(number))
        return Island(in_order(found), (individual,))

    def pieces(self) -> Iterator[Island]:
        """The partitions, the unmarked one last. They have no members: what holds of an individual is spread out."""
        for number, _ in self._tracking.sizes():
            yield Island(in_order(self._tracking.partition(number)), ())

    def counts(self) -> dict[str, int]:
        partitions = marked = largest = unmarked = 0
        for number, size in self._tracking.sizes():
            if number == UNMARKED:
                unmarked = size
            else:
                partitions, marked, largest = partitions + 1, marked + size, max(largest, size)
        return {
            "marked partitions": partitions,
            "marked assertions": marked,
            "largest marked partition": largest,
            "unmarked assertions": unmarked,
        }
