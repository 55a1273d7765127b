"""Minimal sets of axioms that entail others or have no model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sroiq.axioms import Assertion, Axiom, RoleDomain, RoleRange, SubClassOf, SubRoleOf
from sroiq.deadline import NEVER, Deadline, OutOfTimeError
from sroiq.locality import Modules, names_in
from sroiq.normal import UnsupportedError
from sroiq.reasoner import Reasoner
from sroiq.refutations import counterexamples

# Seconds for one subset on the way down. Some subsets are far harder than the whole, and need not be decided.
PATIENCE = 1.0


class Justification(NamedTuple):
    axioms: tuple[Axiom, ...]  # the assertions, then the terminology in the order in which it applies to them
    minimal: bool  # False: time ran out, and some of them may be needless


def justify(
    axioms: Sequence[Axiom], goals: Sequence[Axiom], deadline: Deadline = NEVER, *, patience: float | None = None
) -> Justification | None:
    """Axioms that entail the goals, or without any are inconsistent. None if all of them together do not.

    Raises `OutOfTimeError` if that much is not known by the deadline, or after `patience` seconds. Earlier axioms
    are preferred.
    """
    deadline.check()
    search = _Search(list(dict.fromkeys(axioms)), goals, deadline)
    module = search.modules.star(search.names)
    if not search.proves(module, patience):
        return None
    minimal = search.shrink(module)
    start = frozenset[str]().union(*map(_supposed_names, goals))
    in_order = [search.modules.axioms[position] for position in search.modules.bottom(start, sorted(search.best))]
    # What does not follow from the assertions, such as an axiom about the complement of a class, comes last.
    in_order = list(dict.fromkeys([*in_order, *(search.modules.axioms[position] for position in search.best)]))
    return Justification(tuple(sorted(in_order, key=lambda axiom: not isinstance(axiom, Assertion))), minimal)


def quickxplain(items: list[int], suffices: Callable[[list[int]], bool]) -> list[int]:
    """A minimal sufficient subset (Junker 2004), given that all the items suffice."""

    def needed(background: list[int], grew: bool, candidates: list[int]) -> list[int]:
        if grew and suffices(background):
            return []
        if len(candidates) <= 1:
            return candidates
        early, late = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_late = needed(background + early, True, late)
        return needed(background + from_late, bool(from_late), early) + from_late

    return needed([], True, items)


def _supposed_names(goal: Axiom) -> frozenset[str]:
    """Those from which a reader would set out."""
    match goal:
        case SubClassOf(sub, _):
            return names_in(sub)
        case SubRoleOf(chain, _):
            return frozenset(role.iri for role in chain)
        case RoleDomain(role, _) | RoleRange(role, _):
            return frozenset([role.iri])
    return frozenset() if isinstance(goal, Assertion) else names_in(goal)


def _entail(premises: list[Axiom], goals: Sequence[Axiom], deadline: Deadline) -> bool:
    """A goal of a sort that is not decided counts as entailed only where it is stated."""
    if not goals:
        return not Reasoner(premises).consistent(deadline=deadline)
    try:
        cases = [case for goal in goals if goal not in premises for case in counterexamples(goal)]
    except UnsupportedError:
        return False
    if len(cases) == 1:
        return not Reasoner([*premises, *cases[0][0], *cases[0][1]]).consistent(deadline=deadline)
    shared = Reasoner(premises)
    return not any(
        (Reasoner([*premises, *terminology]) if terminology else shared).consistent(facts, deadline)
        for terminology, facts in cases
    )


class _Search:
    """Tests subsets of the axioms, as lists of their positions, and remembers the smallest that suffices."""

    def __init__(self, axioms: Sequence[Axiom], goals: Sequence[Axiom], deadline: Deadline) -> None:
        self.modules = Modules(axioms)
        self.names = names_in(*goals)
        self.best = list(range(len(axioms)))  # the smallest subset that is known to suffice
        self._goals = goals
        self._deadline = deadline
        self._verdicts: dict[frozenset[int], bool] = {}
        self._skipped: set[frozenset[int]] = set()

    def proves(self, subset: list[int], patience: float | None = None) -> bool:
        self._deadline.check()
        module = self.modules.star(self.names, subset)
        key = frozenset(module)
        if key not in self._verdicts:
            if patience is not None and key in self._skipped:
                raise OutOfTimeError
            self._skipped.add(key)
            limits = [seconds for seconds in (patience, self._deadline.remaining()) if seconds is not None]
            premises = [self.modules.axioms[position] for position in sorted(module)]
            self._verdicts[key] = _entail(premises, self._goals, Deadline(min(limits, default=None)))
        if self._verdicts[key] and len(module) <= len(self.best):
            self.best = module
        return self._verdicts[key]

    def shrink(self, module: list[int]) -> bool:
        """Leaves the result in `best`, and tells whether it is minimal."""
        try:
            # The module lists first what is nearest to the goal, and a short head of it often suffices.
            length = 8
            while length < len(module) and not self._proves_soon(module[:length]):
                length *= 2
            self.best = quickxplain(self.best, self._proves_soon)
            # Subsets that were skipped may have left needless axioms.
            for position in reversed(self.best):
                if position in self.best:
                    self.proves([other for other in self.best if other != position])
        except OutOfTimeError:
            return False
        return True

    def _proves_soon(self, subset: list[int]) -> bool:
        try:
            return self.proves(subset, PATIENCE)
        except OutOfTimeError:
            self._deadline.check()
            return False
