"""The automata through which a universal restriction follows chains."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property, partial

from sroiq.clauses import TOP, Universal
from sroiq.deadline import NEVER, Deadline
from sroiq.normal.draft import Draft
from sroiq.normal.paths import Nfa, Paths, starting_at
from sroiq.sets import reachable

Chain = tuple[tuple[int, ...], int]


def both_ways(chains: Iterable[Chain]) -> Iterator[Chain]:
    for roles, implied in chains:
        yield roles, implied
        yield tuple(role ^ 1 for role in reversed(roles)), implied ^ 1


class Automata:
    """The construction of Horrocks, Kutz and Sattler, with a name for each state.

    Nested chains copy each other's automata, exponentially at worst, so those are minimised where that is feasible.
    """

    def __init__(self, draft: Draft, deadline: Deadline = NEVER) -> None:
        self._draft, self._deadline = draft, deadline
        self._ranges: dict[int, list[int]] = defaultdict(list)  # the fillers that every element requires of a role
        self._highest_roles: dict[int, list[int]] = {}
        self._entries: dict[tuple[int, int], int] = {}
        self._minimal: dict[int, Paths | None] = {}
        self._states: dict[tuple[Paths, int], int] = {}
        self._chains_below: dict[int, list[Chain]] = defaultdict(list)
        for chain in dict.fromkeys(both_ways(draft.chains)):
            for role in draft.super_roles[chain[1]]:
                self._chains_below[role].append(chain)

    def is_simple(self, role: int) -> bool:
        return not self._chains_below.get(role)

    def add_if_regular(self, chain: Chain) -> bool:
        """A chain is regular if no role depends on itself other than at one end of its own chain."""
        above, strict = self._above, self._strict([chain])
        new = {(role, implied) for role, implied in strict if implied not in above[role]}
        for role, implied in new:
            above[role].add(implied)
        # The chains so far are regular, so any cycle passes through this one.
        if any(role in reachable(above, [implied]) for role, implied in strict):
            for role, implied in new:
                above[role].remove(implied)
            return False
        self.add(chain)
        return True

    @cached_property
    def _above(self) -> dict[int, set[int]]:
        """For each role, those that depend on it directly."""
        above = {role: set(supers) for role, supers in enumerate(self._draft.super_roles)}
        for role, implied in self._strict(self._draft.chains):
            above[role].add(implied)
        return above

    @cached_property
    def _below(self) -> dict[int, int]:
        """For each role, the mask of those whose edges are its edges."""
        below: dict[int, int] = defaultdict(int)
        for role, supers in enumerate(self._draft.super_roles):
            for above in supers:
                below[above] |= 1 << role
        return below

    def _strict(self, chains: Iterable[Chain]) -> list[tuple[int, int]]:
        return [(role, implied) for roles, implied in both_ways(chains) for role in self._inner(roles, implied)[0]]

    def add(self, chain: Chain) -> None:
        self._draft.add("chains", chain)
        self._minimal.clear()
        for one in dict.fromkeys(both_ways([chain])):
            for role in self._draft.super_roles[one[1]]:
                self._chains_below[role].append(one)

    def _are_equivalent(self, role: int, other: int) -> bool:
        return other in self._draft.super_roles[role] and role in self._draft.super_roles[other]

    def _inner(self, roles: tuple[int, ...], implied: int) -> tuple[tuple[int, ...], bool, bool]:
        """The chain without its recursive ends, and whether it starts and ends with the implied role."""
        starts = self._are_equivalent(roles[0], implied)
        ends = self._are_equivalent(roles[-1], implied) and (not starts or len(roles) == 2)
        return roles[starts : len(roles) - ends], starts, ends

    def _is_only_transitive(self, role: int) -> bool:
        return not any(self._inner(*chain)[0] for chain in self._chains_below.get(role, ()))

    def require(self, trigger: int, role: int, filler: int) -> None:
        """trigger ⊑ ∀role.filler. If the trigger is TOP, it takes `write_ranges` to complete this."""
        if filler == TOP:
            return
        if trigger == TOP:
            self._ranges[role].append(filler)
        if self.is_simple(role):
            self._draft.add("universals", Universal(trigger, role, filler))
        elif trigger != TOP:
            self._draft.imply([trigger], [self._entry(role, filler)])

    def write_ranges(self) -> None:
        """A range needs no automaton if the last step of each chain below its role has that range too."""
        draft = self._draft
        waiting = [(role, one) for role, fillers in self._ranges.items() if not self.is_simple(role) for one in fillers]
        parents = defaultdict(list)
        for body, head in draft.written("implications") if waiting else ():
            if len(body) == 1 == len(head):
                parents[body[0]].append(head[0])

        @cache
        def ranges_of(role: int) -> frozenset[int]:
            return reachable(parents, (one for above in draft.super_roles[role] for one in self._ranges.get(above, ())))

        for role, filler in waiting:
            if all(filler in ranges_of(steps[-1]) for steps, _ in self._chains_below[role]):
                draft.add("universals", Universal(TOP, role, filler))
            else:
                draft.imply([TOP], [self._entry(role, filler)])

    def _entry(self, role: int, filler: int) -> int:
        return self._entries.get((role, filler)) or self._build(role, filler)

    def _paths(self, role: int) -> Paths | None:
        if role not in self._minimal:
            self._minimal[role] = self._minimal_automaton(role)
        return self._minimal[role]

    def _minimal_automaton(self, role: int) -> Paths | None:
        self._deadline.check()
        nfa = Nfa()
        first, last = nfa.START, nfa.END
        nfa.step(first, self._below[role], last)
        for before, step, after in self._chain_moves(role, first, last, nfa.fresh):
            if step is None:
                nfa.skip(before, after)
            elif paths := self._paths(step):
                nfa.insert(before, paths, after)
            else:
                return None
        return nfa.minimal()

    def _write(self, paths: Paths, filler: int, fresh: Callable[[], int]) -> int:
        """States from which the same paths lead to the same filler share a name, whichever role they came from."""
        draft = self._draft
        names, new = [], []
        for number, state in enumerate(paths):
            key = starting_at(paths, number), filler
            if state.moves and key not in self._states:
                self._states[key] = fresh()
                new.append(number)
            names.append(self._states[key] if state.moves else filler)
        for number in new:
            if paths[number].accepts:
                draft.imply([names[number]], [filler])
            for roles, following in paths[number].moves:
                for role in self._highest(roles):
                    draft.add("universals", Universal(names[number], role, names[following]))
        return names[0]

    def _highest(self, mask: int) -> list[int]:
        """The roles of a mask that are below no other, and one of each set of equivalent ones."""
        if mask not in self._highest_roles:
            supers = self._draft.super_roles
            roles = {role for role, digit in enumerate(reversed(bin(mask))) if digit == "1"}
            self._highest_roles[mask] = [
                role for role in sorted(roles) if all(up >= role and role in supers[up] for up in supers[role] & roles)
            ]
        return self._highest_roles[mask]

    def _build(self, role: int, filler: int) -> int:
        self._deadline.check()
        draft = self._draft
        fresh = partial(draft.fresh, "state", (filler,), (role,))
        if not self._is_only_transitive(role) and (paths := self._paths(role)):
            self._entries[role, filler] = self._write(paths, filler, fresh)
            return self._entries[role, filler]
        first = self._entries[role, filler] = fresh()
        last = fresh()
        draft.add("universals", Universal(first, role, last))
        draft.imply([last], [filler])
        for before, step, after in self._chain_moves(role, first, last, fresh):
            if step is None:
                draft.imply([before], [after])
            else:
                self.require(before, step, after)
        return first

    def _chain_moves(
        self, role: int, first: int, last: int, fresh: Callable[[], int]
    ) -> Iterator[tuple[int, int | None, int]]:
        """The moves beside the role's own edge from `first` to `last`: along any path of a role, or None for free."""
        own = [chain for chain in self._chains_below.get(role, ()) if self._are_equivalent(chain[1], role)]
        is_transitive = False
        for chain in own:
            inner, starts, ends = self._inner(*chain)
            state, goal = last if starts else first, first if ends else last
            is_transitive |= not inner
            if not inner:
                yield state, None, goal
            for position, step in enumerate(inner, 1):
                following = goal if position == len(inner) else fresh()
                yield state, step, following
                state = following
        below = {implied for _, implied in self._chains_below.get(role, ())} - {implied for _, implied in own}
        for implied in sorted(below):
            above = below & self._draft.super_roles[implied]
            is_covered = not all(self._are_equivalent(implied, other) for other in above)
            if not (is_covered or (is_transitive and self._is_only_transitive(implied))):
                yield first, implied, last
