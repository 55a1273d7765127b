"""Counting and listing the strings of a regular language within a range of lengths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, pairwise

from sroiq.datatypes.languages import Language, holds, patterns_in
from sroiq.datatypes.matcher import START, Matcher, matcher
from sroiq.datatypes.patterns import CODE_POINTS, Characters, merged
from sroiq.deadline import OutOfTimeError

MAX_STATES = 4_096

# Samples take letters first, and the characters that XML forbids last.
_PREFERENCE = ((0x61, 0xD800), (0x20, 0x61), (0xE000, CODE_POINTS), (0, 0x20), (0xD800, 0xE000))


class TooManyStatesError(OutOfTimeError):
    """Reasoning gives up on patterns whose automaton explodes, as it does when time runs out."""


class Automaton:
    """A deterministic automaton whose initial state is 0."""

    def __init__(self, language: Language) -> None:
        from interegular.fsm import Alphabet, TransitionKey, crawl

        patterns = sorted(patterns_in(language))
        matchers = [matcher(pattern) for pattern in patterns]
        letters = _letters(matchers)
        successors: dict[tuple[int, ...], list[int]] = {}

        def final(state: tuple[int, ...]) -> bool:
            matched = {
                text for text, machine, mask in zip(patterns, matchers, state, strict=True) if mask & machine.final
            }
            return holds(language, matched.__contains__)

        def follow(state: tuple[int, ...], letter: int) -> tuple[int, ...]:
            if state not in successors:
                if len(successors) >= MAX_STATES:
                    raise TooManyStatesError(f"its automaton has over {MAX_STATES:,} states")
                successors[state] = [machine.successors(mask) for machine, mask in zip(matchers, state, strict=True)]
            return tuple(mask & allowed for mask, allowed in zip(successors[state], letters[letter][0], strict=True))

        alphabet = Alphabet({chr(spans[0][0]): TransitionKey(index) for index, (_, spans) in enumerate(letters)})
        machine = crawl(alphabet, (START,) * len(matchers), final, follow)  # type: ignore[no-untyped-call]
        self._finals = frozenset(machine.finals)
        self._moves: list[dict[int, Characters]] = []
        self._sources: list[list[tuple[int, int]]] = [[] for _ in machine.states]  # state and number of characters
        for state in range(len(machine.states)):
            moves: dict[int, Characters] = defaultdict(tuple)
            for letter, target in machine.map[state].items():
                moves[target] += letters[letter][1]
            self._moves.append({target: merged(spans) for target, spans in moves.items()})
            for target, spans in moves.items():
                self._sources[target].append((state, sum(end - start for start, end in spans)))
        # For each length, the states that accept some string of that length. From `_loop` on, the list repeats.
        self._live: list[frozenset[int]] = []
        seen: dict[frozenset[int], int] = {}
        live = self._finals
        while live not in seen:
            if len(seen) > 4 * MAX_STATES:
                raise TooManyStatesError("the lengths of its strings repeat too slowly")
            seen[live] = len(self._live)
            self._live.append(live)
            live = frozenset(source for state in live for source, _ in self._sources[state])
        self._loop = seen[live]

    def is_finite(self) -> bool:
        return not any(0 in live for live in self._live[self._loop :])

    def size(self, shortest: int, longest: int | None, limit: int) -> int:
        if longest is None and not self.is_finite():
            return limit
        if limit == 1:
            return int(next(self._lengths(shortest, longest), None) is not None)
        total, length = 0, 0
        counts = dict.fromkeys(self._finals, 1)  # strings of `length` accepted from each state, at most `limit`
        seen: dict[frozenset[tuple[int, int]], int] = {}
        for wanted in self._lengths(shortest, longest):
            while length < wanted:
                # Once the counts repeat, skip whole periods: a minimum length may be in the billions.
                period = length - seen.setdefault(frozenset(counts.items()), length)
                if period and wanted - length >= period:
                    length += (wanted - length) // period * period
                else:
                    counts, length = self._longer(counts, limit), length + 1
            total += counts[0]
            if total >= limit:
                return limit
        return total

    def strings(self, shortest: int, longest: int | None) -> Iterator[str]:
        for length in self._lengths(shortest, longest):
            if length == 0:
                yield ""
                continue
            prefix: list[str] = []
            stack = [self._choices(0, length - 1)]
            while stack:
                choice = next(stack[-1], None)
                if choice is None:
                    stack.pop()
                    continue
                prefix[len(stack) - 1 :] = [choice[0]]
                if len(stack) == length:
                    yield "".join(prefix)
                else:
                    stack.append(self._choices(choice[1], length - len(stack) - 1))

    def _longer(self, counts: dict[int, int], limit: int) -> dict[int, int]:
        longer: dict[int, int] = {}
        for state, strings in counts.items():
            for source, characters in self._sources[state]:
                longer[source] = min(limit, longer.get(source, 0) + characters * strings)
        return longer

    def _live_at(self, length: int) -> frozenset[int]:
        if length >= len(self._live):
            length = self._loop + (length - self._loop) % (len(self._live) - self._loop)
        return self._live[length]

    def _lengths(self, shortest: int, longest: int | None) -> Iterator[int]:
        if self.is_finite():
            longest = self._loop if longest is None else min(longest, self._loop)
        lengths = count(shortest) if longest is None else range(shortest, longest + 1)
        return (length for length in lengths if 0 in self._live_at(length))

    def _choices(self, state: int, remaining: int) -> Iterator[tuple[str, int]]:
        live = self._live_at(remaining)
        spans = sorted((span, target) for target, all_ in self._moves[state].items() if target in live for span in all_)
        for low, high in _PREFERENCE:
            for (start, end), target in spans:
                for code in range(max(start, low), min(end, high)):
                    yield chr(code), target


@lru_cache(maxsize=1024)
def automaton(language: Language) -> Automaton:
    return Automaton(language)


def _letters(matchers: list[Matcher]) -> list[tuple[tuple[int, ...], Characters]]:
    """Group the characters that no pattern tells apart; each group comes with its positions in each pattern."""
    changes: dict[int, list[int]] = defaultdict(lambda: [0] * len(matchers))
    for index, machine in enumerate(matchers):
        for characters, positions in machine.classes.items():
            for span in characters:
                for edge in span:
                    changes[edge][index] ^= positions
    groups: dict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
    masks = (0,) * len(matchers)
    for start, end in pairwise(sorted({0, CODE_POINTS, *changes})):
        masks = tuple(mask ^ change for mask, change in zip(masks, changes[start], strict=True))
        groups[masks].append((start, end))
    return [(masks, tuple(spans)) for masks, spans in groups.items()]
