"""Joining sets that overlap, and closing a set under edges."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def connected(sets: Iterable[Sequence[T]]) -> list[list[T]]:
    """The unions of overlapping sets that have more than one member."""
    group_of: dict[T, list[T]] = {}
    for members in sets:
        for member in members[1:]:
            if member != members[0]:
                ends = (group_of.setdefault(node, [node]) for node in (members[0], member))
                smaller, larger = sorted(ends, key=len)
                if smaller is not larger:
                    larger += smaller
                    group_of.update(dict.fromkeys(smaller, larger))
    return list({id(group): group for group in group_of.values()}.values())


def reachable(edges: dict[T, set[T]], starts: Iterable[T]) -> frozenset[T]:
    seen = set(starts)
    todo = list(seen)
    while todo:
        new = edges.get(todo.pop(), set()) - seen
        seen |= new
        todo += new
    return frozenset(seen)
