"""Turning a set of individuals into a problem for the tableau, and growing the set when that is not enough."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from islands.bounded.graph import BoundedGraph
from islands.bounded.neighbourhoods import NeighbourhoodReader
from sroiq.clauses import NO_NAMES, Maximum, Names, NormalForm, Universal
from sroiq.derivable import asserted_only
from sroiq.problem import BORDER, Border, Problem
from sroiq.roles import roles_at_nominals, roles_below, with_inverses

# For this many rounds an island grows only by the neighbours that a model disturbed; after that it also doubles.
ROUNDS_BEFORE_DOUBLING = 3
NEARBY = 4


class Shape(NamedTuple):
    """An island without the identities of its members, which are the first nodes of `problem`."""

    problem: Problem
    # Names that a nominal must not gain, since other components drew edges to it that rely on its lower bound.
    watched: tuple[tuple[int, Names], ...]
    whole: bool  # nothing lies outside
    # Names that a nominal must have, since they were granted to it for the models of other components.
    granted: tuple[tuple[int, Names], ...] = ()

    def size(self) -> int:
        """Assertions: one for the classes of each member, and one for each edge and value."""
        problem = self.problem
        return len(problem.labels) - len(problem.stubs) + len(problem.edges) + len(problem.values)


class BoundedIsland(NamedTuple):
    """*Members* are reasoned about in full. A *stub* shows only the known names of a neighbour outside."""

    members: Sequence[int]
    shape: Shape
    stands_for: dict[int, list[int]]  # the individuals of each stub; alike ones share a list
    nominals: Sequence[int]  # those of the border, by number

    def individuals_of(self, stubs: Iterable[int]) -> list[int]:
        """The individuals that these stubs stand for."""
        lists = {id(nodes): nodes for nodes in (self.stands_for[stub] for stub in sorted(stubs) if stub < BORDER)}
        on_border = [self.nominals[stub - BORDER] for stub in sorted(stubs) if stub >= BORDER]
        return on_border + [node for nodes in lists.values() for node in nodes]


class IslandBuilder:
    """A member is forbidden the names outside its upper bound, but anyone may have the `free` ones."""

    def __init__(self, form: NormalForm, graph: BoundedGraph, free: Names = NO_NAMES) -> None:
        self._graph, self._has_keys, self._has_rules = graph, bool(form.keys), bool(form.rules)
        self._neighbourhoods = NeighbourhoodReader(form, graph, free)
        self._individuals: dict[int, list[str]] = defaultdict(list)
        for individual, node in graph.nominals.items():
            self._individuals[node].append(individual)
        self._nominals = list(self._individuals)
        self._numbers = {node: number for number, node in enumerate(self._nominals)}
        self._arrangements = {node: graph.arrangement(node) for node in self._nominals}
        self.border = Border(
            tuple((individual, self._numbers[node]) for individual, node in graph.nominals.items()),
            tuple(graph.bounds(node)[0] for node in self._nominals),
            self._named(self._nominals),
            tuple(granted for granted, _ in self._arrangements.values()),
            tuple(closed for _, closed in self._arrangements.values()),
        )
        self.acting = _acting_at_nominals(form)
        # These are as many as the complex assertions, but reach a nominal only by a merge with a member that has them.
        self._asserted_only = asserted_only(form).intersection(self.acting)
        self._watched = cache(lambda closed: self._acting_beyond(closed, self.acting.keys() - self._asserted_only))
        self._carrying = with_inverses(roles_below(form, (clause.role for clause in form.universals)))

    def closure(self, nodes: Iterable[int]) -> list[int] | None:
        """The nodes, first, with their components and all whom a key may merge with them; None for everything."""
        members = dict.fromkeys(nodes)
        grouped: set[int] = set()
        todo = list(members)
        while todo:
            node = todo.pop()
            more = list(() if node in grouped else self._graph.component(node))
            grouped.update(more)
            if self._has_keys:
                companions = self._graph.companions(node)
                if companions is None:
                    return None
                more += companions
            for other in more:
                if other not in members:
                    members[other] = None
                    todo.append(other)
        return list(members)

    def doubled(self, members: Sequence[int]) -> list[int]:
        """Up to twice as many members, so that a long chain takes few rounds."""
        wider, seen = list(members), set(members)
        for node in wider:
            room = 2 * len(members) - len(wider)
            if room <= 0:
                break
            new = list(islice((other for other in self._neighbourhoods.of(node).roles if other not in seen), room))
            wider += new
            seen.update(new)
        return wider

    def nearby(self, node: int) -> list[int]:
        """The node, first, with a few of the neighbours that names can come from or go to."""
        neighbours = (other for _, other, _ in self._graph.neighbours(node, self._carrying))
        return list(dict.fromkeys([node, *islice(neighbours, NEARBY)]))

    def build(self, members: Sequence[int] | None, *, whole: bool = False) -> BoundedIsland:
        """None stands for everyone. `whole` says that the listed members are everyone."""
        whole = whole or members is None
        members = list(self._graph.nodes()) if members is None else members
        index = {node: position for position, node in enumerate(members)}
        neighbourhoods = [self._neighbourhoods.of(node) for node in members]
        labels = [neighbourhood.known for neighbourhood in neighbourhoods]
        stands_for: dict[int, list[int]] = {}
        edges = []
        for position, neighbourhood in enumerate(neighbourhoods):
            roles_to = neighbourhood.roles
            smaller, larger = (index, roles_to) if len(index) < len(roles_to) else (roles_to, index)
            linked = {node: index[node] for node in smaller if node in larger}
            linked.update((node, index.get(node, BORDER + self._numbers[node])) for node in neighbourhood.nominals)
            edges += sorted((role, position, other) for node, other in linked.items() for role in roles_to[node])
            for (roles, label), alike in neighbourhood.alike:
                copies = 1 if neighbourhood.counted.isdisjoint(roles) else neighbourhood.copies
                for _ in islice((node for node in alike if node not in index), copies):
                    edges += [(role, position, len(labels)) for role in roles]
                    stands_for[len(labels)] = alike
                    labels.append(label)

        inside = [(at, node) for at, node in enumerate(members) if node in self._numbers]
        different = self._graph.different(index) if len(members) > 1 else ()
        problem = Problem(
            labels=tuple(labels),
            possible=tuple(neighbourhood.possible for neighbourhood in neighbourhoods),
            edges=tuple(edges),
            values=tuple(
                (one, position, value) for position, each in enumerate(neighbourhoods) for one, value in each.values
            ),
            different=tuple(sorted({tuple(sorted(index[node] for node in group)) for group in different})),
            nominals=tuple((individual, at) for at, node in inside for individual in self._individuals[node]),
            named=self._named(members),
            stubs=frozenset(stands_for),
            applies_rules=self._has_rules and any(map(self._graph.is_ruled, members)),
        )
        inside = [] if whole else inside
        present = (
            NO_NAMES.union(*labels[: len(members)], *(self._arrangements[node].granted for _, node in inside))
            if inside
            else ()
        )
        watched = tuple((at, names) for at, node in inside if (names := self.watched(node, present) - labels[at]))
        granted = tuple((at, names) for at, node in inside if (names := self._arrangements[node].granted))
        return BoundedIsland(members, Shape(problem, watched, whole, granted), stands_for, self._nominals)

    def watched(self, nominal: int, present: Iterable[int]) -> Names:
        """The names that would act on an edge that another component drew to it, in an island with these names."""
        closed = self._arrangements[nominal].closed
        asserted = self._acting_beyond(closed, self._asserted_only.intersection(present))
        return self._watched(closed) | asserted if asserted else self._watched(closed)

    def _acting_beyond(self, closed: frozenset[int], names: Iterable[int]) -> Names:
        return frozenset(name for name in names if not self.acting[name] <= closed)

    def _named(self, nodes: Sequence[int]) -> frozenset[int]:
        asked = nodes if self._has_keys or self._has_rules else ()
        return frozenset(at for at, node in enumerate(asked) if self._graph.is_named(node))


def _acting_at_nominals(form: NormalForm) -> dict[int, set[int]]:
    """The triggers of universals and maximums, each with its roles among those that may be drawn to nominals."""
    roles, acting = roles_at_nominals(form), defaultdict(set)
    clauses: tuple[Universal | Maximum, ...] = (*form.universals, *form.maximums)
    for clause in clauses:
        if clause.role in roles:
            acting[clause.trigger].add(clause.role)
    return dict(acting)
