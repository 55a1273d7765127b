"""Matching the numbers of two programs that were compiled apart.

The match only has to be one to one. What depends on it is checked on the clauses, so a poor one costs time alone.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping

from approx.datalog.program import Mark, Program
from sroiq.clauses import Names
from sroiq.normal.draft import Meaning


class Identities:
    """For each name, mark, role and data property of a program, a key that does not depend on its number.

    Programs that share `known` give the same key to names that stand for the same thing.
    """

    def __init__(self, program: Program, meanings: Mapping[int, Meaning], known: dict[Hashable, int]) -> None:
        self.program, form = program, program.form
        self.roles = [(iri, inverted) for iri in form.roles for inverted in (0, 1)]
        self.properties = form.properties
        self.names: dict[int, int] = {}
        classes, seen = {name: iri for iri, name in form.classes.items()}, Counter[Hashable]()
        for name in range(form.size):
            key: Hashable = classes.get(name)
            if name in meanings:
                label, names, roles = meanings[name]
                key = label, *map(self.names.__getitem__, names), *map(self.roles.__getitem__, roles)
            seen[key] += 1
            self.names[name] = known.setdefault((key, seen[key]), len(known))
        for mark, name in program.mark_numbers.items():
            self.names[name] = known.setdefault(("mark", self._of_mark(mark), 0), len(known))

    def of(self, names: Iterable[int]) -> Names:
        return frozenset(map(self.names.__getitem__, names))

    def _of_mark(self, mark: Mark) -> Hashable:
        kind, numbers = mark[0], [int(number) for number in mark[1:]]
        if kind in ("witness", "forced"):
            return kind, self.roles[numbers[0]], self.names[numbers[1]]
        if kind in ("crowded", "degree"):
            return kind, self.roles[numbers[0]], *numbers[1:]
        if kind == "values":
            return kind, self.properties[numbers[0]], *numbers[1:]
        return kind, self.of(numbers)


class Renaming:
    """From the numbers of one program to those of another. What the other lacks has no entry."""

    def __init__(self, source: Identities, target: Identities) -> None:
        self._source, self._target = source.program, target.program
        self.names = _matched(source.names.items(), target.names.items())
        self.roles = _matched(enumerate(source.roles), enumerate(target.roles))
        self.properties = _matched(enumerate(source.properties), enumerate(target.properties))

    def label(self, names: Names) -> Names:
        if self._source.merged in names:
            return self._target.everything_ruled if self._source.ruled in names else self._target.everything
        return frozenset(self.names[name] for name in names if name in self.names)

    def role_set(self, roles: Iterable[int]) -> frozenset[int]:
        return frozenset(self.roles[role] for role in roles if role in self.roles)


def _matched(source: Iterable[tuple[int, Hashable]], target: Iterable[tuple[int, Hashable]]) -> dict[int, int]:
    numbers = {key: number for number, key in target}
    return {number: numbers[key] for number, key in source if key in numbers}
