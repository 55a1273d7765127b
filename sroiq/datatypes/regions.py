"""Subsets of one value space, as intervals over a key: the number itself, an instant or a length."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, NamedTuple

from sroiq.datatypes.languages import Language, both, negate

# A place on a line: (key, BEFORE) is just before the key and (key, AFTER) just after it.
Cut = tuple[Any, int]
BEFORE, AFTER = 0, 1
BOTTOM: Cut = (-math.inf, AFTER)
TOP: Cut = (math.inf, BEFORE)


class Steps(NamedTuple):
    """A line cut into intervals. Each is in the set, out of it, or, for strings, in it as far as a language says."""

    cuts: tuple[Cut, ...]
    cells: tuple[Language, ...]

    def at(self, key: Any) -> Language:
        return self.cells[bisect_right(self.cuts, (key, BEFORE))]

    def intervals(self) -> Iterator[tuple[Cut, Cut, Language]]:
        for low, high, cell in zip((BOTTOM, *self.cuts), (*self.cuts, TOP), self.cells, strict=True):
            if cell is not False and low < high:
                yield low, high, cell

    def intersection(self, other: Steps) -> Steps:
        cuts: list[Cut] = []
        cells = [both(self.cells[0], other.cells[0])]
        for cut in sorted({*self.cuts, *other.cuts}):
            cell = both(self.cells[bisect_right(self.cuts, cut)], other.cells[bisect_right(other.cuts, cut)])
            if cell != cells[-1]:
                cuts.append(cut)
                cells.append(cell)
        return Steps(tuple(cuts), tuple(cells))

    def complement(self) -> Steps:
        return Steps(self.cuts, tuple(map(negate, self.cells)))


WHOLE_LINE = Steps((), (True,))
NO_LINE = Steps((), (False,))


def between(low: Cut, high: Cut) -> Steps:
    if low >= high:
        return NO_LINE
    return Steps((low,), (False, True)).intersection(Steps((high,), (True, False)))


class Region(NamedTuple):
    """Steps for each case of a partition of the language tags. Spaces without tags have the one case `True`."""

    cases: tuple[tuple[Language, Steps], ...]

    @staticmethod
    def of(steps: Steps) -> Region:
        return Region(((True, steps),))

    def intersection(self, other: Region) -> Region:
        if self in (other, EMPTY) or other == FULL:
            return self
        if self == FULL or other == EMPTY:
            return other
        tags_of: dict[Steps, Language] = {}
        for own_tags, own_steps in self.cases:
            for other_tags, other_steps in other.cases:
                tags = both(own_tags, other_tags)
                if tags is not False:
                    steps = own_steps.intersection(other_steps)
                    tags_of[steps] = negate(both(negate(tags), negate(tags_of.get(steps, False))))
        if len(tags_of) == 1:
            return Region.of(next(iter(tags_of)))
        return Region(tuple((tags, steps) for steps, tags in tags_of.items()))

    def complement(self) -> Region:
        return Region(tuple((tags, steps.complement()) for tags, steps in self.cases))


FULL = Region.of(WHOLE_LINE)
EMPTY = Region.of(NO_LINE)
