"""The position automaton of a pattern. It matches in linear time, where a backtracking matcher can take forever."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sroiq.datatypes.patterns import Characters, Choice, Expression, PatternError, Repeat, Symbol, parse_pattern

MAX_POSITIONS = 4_000
START = 1

_MEMORY = 100_000


class _Fragment(NamedTuple):
    nullable: bool
    first: int
    last: int


_EMPTY = _Fragment(True, 0, 0)


class Matcher:
    """A state is a bit mask of the positions in the pattern that the last character may have matched."""

    def __init__(self, pattern: str) -> None:
        self.classes: dict[Characters, int] = {}  # the positions of each character class
        self._follow = [0]
        self._steps: dict[tuple[int, str], int] = {}
        expression = parse_pattern(pattern)
        if _size(expression) > MAX_POSITIONS:
            raise PatternError(f"with its repetitions written out it has over {MAX_POSITIONS:,} symbols")
        self.final = self._join(_Fragment(False, START, START), self._build(expression)).last

    def matches(self, text: str) -> bool:
        state, steps = START, self._steps
        for character in text:
            following = steps.get((state, character))
            if following is None:
                if len(steps) > _MEMORY:
                    steps.clear()
                following = steps[state, character] = self.successors(state) & self._positions(ord(character))
            state = following
        return bool(state & self.final)

    def successors(self, state: int) -> int:
        result = 0
        for position in _bits(state):
            result |= self._follow[position]
        return result

    def _positions(self, code: int) -> int:
        return sum(mask for spans, mask in self.classes.items() if any(start <= code < end for start, end in spans))

    def _build(self, expression: Expression) -> _Fragment:
        if isinstance(expression, Symbol):
            position = 1 << len(self._follow)
            self._follow.append(0)
            self.classes[expression.characters] = self.classes.get(expression.characters, 0) | position
            return _Fragment(False, position, position)
        if isinstance(expression, Repeat):
            return self._repeat(expression)
        result = _Fragment(False, 0, 0)
        for branch in expression.branches:
            part = _EMPTY
            for item in branch:
                part = self._join(part, self._build(item))
            result = _Fragment(result.nullable or part.nullable, result.first | part.first, result.last | part.last)
        return result

    def _repeat(self, repeat: Repeat) -> _Fragment:
        """x{1,3} is built as x(x(x)?)?, from the right."""
        result = _EMPTY
        copies = _copies(repeat)
        for index in reversed(range(copies)):
            body = self._build(repeat.body)
            if repeat.most is None and index == copies - 1:
                self._join(body, body)
            result = self._join(body, result)
            if index >= repeat.least:
                result = result._replace(nullable=True)
        return result

    def _join(self, left: _Fragment, right: _Fragment) -> _Fragment:
        for position in _bits(left.last):
            self._follow[position] |= right.first
        return _Fragment(
            left.nullable and right.nullable,
            left.first | (right.first if left.nullable else 0),
            right.last | (left.last if right.nullable else 0),
        )


@lru_cache(maxsize=1024)
def matcher(pattern: str) -> Matcher:
    return Matcher(pattern)


def _copies(repeat: Repeat) -> int:
    return max(repeat.least, 1) if repeat.most is None else repeat.most


def _size(expression: Expression) -> int:
    if isinstance(expression, Choice):
        return max(1, sum(_size(item) for branch in expression.branches for item in branch))
    return 1 if isinstance(expression, Symbol) else max(1, _copies(expression) * _size(expression.body))


def _bits(mask: int) -> Iterator[int]:
    while mask:
        top = mask.bit_length() - 1
        yield top
        mask ^= 1 << top
