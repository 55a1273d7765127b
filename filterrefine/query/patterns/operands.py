"""What a basic graph pattern is lowered to, beside the operators of the algebra."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from filterrefine.filter.atoms import Argument, Variable
from filterrefine.filter.goals import Goal
from filterrefine.query import triples
from filterrefine.query.algebra import Node, Values
from filterrefine.query.run import Gaps
from filterrefine.query.triples import Binding, RepeatedPath, variables_in

T = TypeVar("T")
Hints = Mapping[str, str]

# Guesses at the number of rows of a computed pattern, for the order of joins.
FEW, MANY, ALL_PAIRS = 10.0, 1e7, 1e12
# Beyond this many calls to the reasoner, one for all the answers is expected to be cheaper.
MOST_CALLS = 200


class Conjunction(Node):
    """A join in any order, in which literals match by value. With `wanted`, only those variables count, as a set."""

    def __init__(
        self, goals: Sequence[Goal], operands: Sequence[Node] = (), wanted: frozenset[Variable] | None = None
    ) -> None:
        variables = variables_in([*(g.variables for g in goals), *(sorted(o.certain, key=str) for o in operands)])
        super().__init__((v for v in variables if wanted is None or v in wanted), children=operands)
        self.goals, self.operands, self.wanted = goals, operands, wanted


class Distinct(Node):
    def __init__(self, pattern: Node, variables: Iterable[Variable]) -> None:
        super().__init__(variables, children=[pattern])
        self.pattern = pattern


class Deferred(Node):
    """A pattern that is lowered only when it is needed. It has the `gaps`, and those that lowering finds."""

    def __init__(self, variables: Iterable[Variable], lower: Callable[[], Node], gaps: Gaps | None = None) -> None:
        super().__init__(variables)
        self.lower, self.gaps = lower, gaps or Gaps()


class Computed(Node):
    """A pattern that needs the reasoner, and whose solutions Python puts into a table.

    `solve` gives them, and may leave out those that disagree with its hints. It is called for each value that the rows
    so far have, unless there are more than `most_calls`: then one call without hints is cheaper. Hints that it
    does not `admit` have no solution, and are not counted.
    """

    def __init__(
        self,
        variables: Iterable[Variable],
        solve: Callable[[Hints], Iterable[Hints]],
        size: float,
        most_calls: float = MANY,
        admits: Callable[[Hints], bool] = lambda _: True,
    ) -> None:
        super().__init__(variables)
        self.solve, self.size, self.most_calls, self.admits = solve, size, most_calls, admits


class Closure(Node):
    """The pairs that a path with *, + or ? connects, each once.

    `step` matches one step from `start` to `end`. `places` match `start` as the subject and as the object of a
    statement, since only such a term is its own neighbour in zero steps. Both may also have the variable for a graph,
    which is the only one of the pattern `graphs`.
    """

    def __init__(
        self,
        ends: tuple[Argument, Argument],
        path: RepeatedPath,
        step: Node,
        step_ends: tuple[Variable, Variable],
        places: Sequence[Goal],
        graphs: Node | None,
    ) -> None:
        self.graphs, self.graph = graphs, graphs.variables[0] if graphs else None
        super().__init__(variables_in([ends, [self.graph]]), children=[step])
        self.ends, self.zero, self.many, self.step = ends, path.zero, path.many, step
        (self.start, self.end), self.places = step_ends, places


def nothing(variables: Iterable[Variable]) -> Node:
    return Values(list(dict.fromkeys(variables)), [])


def computed_pairs(
    subject: triples.Node,
    object_: triples.Node,
    pairs: Callable[[str | None, str | None], Iterable[tuple[str, str]]],
    size: float,
    most_calls: float = MANY,
) -> Node:
    """From a function that takes the ends known so far and gives the pairs that fit them."""
    ends = (subject, object_)

    def solve(hints: Hints) -> Iterator[Binding]:
        if not all(isinstance(end, Variable | str) for end in ends):
            return
        start, finish = (hints.get(end.name) if isinstance(end, Variable) else str(end) for end in ends)
        for pair in pairs(start, finish):
            if subject != object_ or pair[0] == pair[1]:
                yield {end.name: term for end, term in zip(ends, pair, strict=True) if isinstance(end, Variable)}

    is_anchored = size < ALL_PAIRS and any(isinstance(end, str) for end in ends)
    return Computed(variables_in([ends]), solve, FEW if is_anchored else size, most_calls)


def distinct(items: Iterable[T], key: Callable[[T], Hashable]) -> Iterator[T]:
    seen: set[Hashable] = set()
    for item in items:
        if (found := key(item)) not in seen:
            seen.add(found)
            yield item
