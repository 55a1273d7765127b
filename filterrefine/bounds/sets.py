"""Joining sets that overlap."""

from collections.abc import Iterable, Sequence


def connected(sets: Iterable[Sequence[int]]) -> list[list[int]]:
    """The unions of overlapping sets that have more than one member."""
    group_of: dict[int, list[int]] = {}
    for members in sets:
        for member in members[1:]:
            if member != members[0]:
                ends = (group_of.setdefault(node, [node]) for node in (members[0], member))
                smaller, larger = sorted(ends, key=len)
                if smaller is not larger:
                    larger += smaller
                    group_of.update(dict.fromkeys(smaller, larger))
    return list({id(group): group for group in group_of.values()}.values())
