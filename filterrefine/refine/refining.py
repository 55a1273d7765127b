"""Deciding candidates on bounded islands, which grow until the tableau's verdict is final."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from filterrefine.bounds import quiet
from filterrefine.bounds.layer import Layer
from filterrefine.collecting import rarer_collections
from filterrefine.context import CallContext
from filterrefine.recent import Recent
from filterrefine.refine.cutting import Cutter, Request
from filterrefine.refine.verdicts import VerdictCache
from filterrefine.store.store import Store, per_state
from islands.bounded.builder import ROUNDS_BEFORE_DOUBLING
from islands.bounded.checker import questions_about
from sroiq.clauses import NO_NAMES, Names, NormalForm
from sroiq.problem import Question
from sroiq.relevance import relevant_part

# An island with more members than this answers for all of them; a smaller one keeps its shape simple and shareable.
SHARED_SIZE = 16
# In a large component, proofs are first sought nearby, if that works for a sample of the candidates on small islands.
SAMPLE, CHEAP_SIZE = 32, 100
KEPT_REFINERS = 8
STAGE = "refining"


class Decided(NamedTuple):
    """For each individual, some names. Those asked for and in neither were refuted."""

    entailed: dict[int, Names]
    undecided: dict[int, Names]


class _Attempt(NamedTuple):
    askers: Sequence[int]
    members: Sequence[int] | None  # of the last island, or the first members; None for everything
    grow: frozenset[int] = frozenset()


class Refiner:
    """Decides the `asked` names for any individuals of a layer.

    Its refutations are final if the layer has nobody pending, and its proofs always are. `form` may extend the layer's
    by names that the bounds know nothing about.
    """

    def __init__(self, layer: Layer, asked: Iterable[int], form: NormalForm | None = None) -> None:
        self._layer = layer
        form, names = relevant_part(form or layer.form, asked)
        free = frozenset(range(layer.program.size, form.size))
        self._form, self._has_free_names = form, bool(free)
        cutter = Cutter(layer, form, names, free)
        self._graph, self._builder = cutter.graph, cutter.builder
        self._cache = VerdictCache(layer.store, form, self._builder.border, cutter)
        self.last_members: Collection[int] | None = ()

    @rarer_collections()
    def decide(
        self,
        asked: dict[int, Names],
        context: CallContext,
        supposed: tuple[int, int] | None = None,
        *,
        grow: bool = True,
    ) -> Decided:
        """`supposed` gives one individual a name for these questions only.

        Without `grow`, what the first islands do not settle stays undecided.
        """
        decided = Decided(defaultdict(frozenset), {})
        open_names = dict(asked)
        if not (supposed or self._has_free_names) and len(asked) >= quiet.MANY:
            nodes = list(asked)
            for start in range(0, len(nodes), quiet.LANES):
                self._by_cases(nodes[start : start + quiet.LANES], open_names, decided.entailed, context)
        if not supposed and len(open_names) >= SAMPLE:
            self._shortcut(open_names, decided.entailed, context)
        anchor = [supposed[0]] if supposed else []
        attempts = [
            _Attempt([node], None if self._layer.components.is_whole else [node, *anchor]) for node in open_names
        ]
        rounds = 0
        while attempts and not context.deadline.passed():
            made: list[tuple[_Attempt, Sequence[int]]] = []
            requests = self._requests(attempts, open_names, supposed, rounds > ROUNDS_BEFORE_DOUBLING, made, context)
            verdicts = self._cache.verdicts(requests, context)
            attempts = []
            for (attempt, members), verdict in zip(made, verdicts, strict=True):
                for at, names in _by_node(verdict.entailed).items():
                    decided.entailed[members[at]] |= names
                for node in attempt.askers:
                    del open_names[node]
                for at, names in _by_node(verdict.unsettled).items():
                    open_names[members[at]] = open_names.get(members[at], NO_NAMES) | names
                if grow and verdict.grow is not None:
                    askers = [node for node in attempt.askers if node in open_names]
                    attempts.append(_Attempt(askers, members if verdict.grow else None, verdict.grow))
            attempts.sort(key=lambda attempt: -(len(attempt.members) if attempt.members else len(asked) + 1 << 32))
            rounds += 1
        context.progress(STAGE, 1, 1)
        decided.undecided.update(open_names)
        return decided

    def _by_cases(
        self, nodes: list[int], open_names: dict[int, Names], entailed: dict[int, Names], context: CallContext
    ) -> None:
        """Settle what the bounds and the implications decide, without reading any edge."""
        layer, askers = self._layer, defaultdict(list)
        for node in nodes:
            for name in open_names[node]:
                askers[name].append(node)
        common = [name for name, some in askers.items() if len(some) >= quiet.MANY]
        if not common:
            return
        select = f"SELECT n.id, lower, upper FROM json_each(?) j CROSS JOIN {layer.labels.table} n ON n.id = j.value"
        pairs: dict[tuple[int, int], int] = {}
        rows = layer.store.execute(select, (json.dumps(nodes),))
        position = {node: pairs.setdefault((lower, upper), len(pairs)) for node, lower, upper in rows}
        models = quiet.QuietModels(layer, self._form, list(pairs))
        components = layer.components
        joined = set(nodes if components.is_whole else components.in_larger_than(1, nodes))
        joined.update(components.arrangements)  # others rely on their models
        for name in context.paced(STAGE, common, len(common)):
            some, one = askers[name], Names([name])
            positions = {position[node] for node in some}
            lacking = models.found(positions, len(some), one)
            proved = models.proving(positions - lacking, len(some), name)
            for node in some:
                if position[node] in proved:
                    entailed[node] |= one
                elif position[node] not in lacking or node in joined:
                    continue
                open_names[node] -= one
                if not open_names[node]:
                    del open_names[node]

    def _shortcut(self, open_names: dict[int, Names], entailed: dict[int, Names], context: CallContext) -> None:
        """A refutation needs the whole component, but a proof holds wherever it is found, and small shapes repeat."""
        components = self._layer.components
        nodes = list(open_names) if components.is_whole else components.in_larger_than(SHARED_SIZE, open_names)
        if len(nodes) >= SAMPLE:
            sample = nodes[:: len(nodes) // SAMPLE]
            if 2 * self._prove_nearby(sample, open_names, entailed, context) >= len(sample):
                self._prove_nearby([node for node in nodes if node in open_names], open_names, entailed, context)

    def _prove_nearby(
        self, nodes: list[int], open_names: dict[int, Names], entailed: dict[int, Names], context: CallContext
    ) -> int:
        """Returns how many of the nodes gained a name cheaply."""
        sizes: list[int] = []
        requests = (
            Request(self._builder.nearby(node), tuple(questions_about(0, open_names[node])))
            for node in context.paced(STAGE, nodes, len(nodes))
        )
        gained = 0
        for node, verdict, size in zip(nodes, self._cache.verdicts(requests, context, sizes), sizes, strict=False):
            if proved := frozenset(name for _, name in verdict.entailed):
                gained += size <= CHEAP_SIZE
                entailed[node] |= proved
                open_names[node] -= proved
                if not open_names[node]:
                    del open_names[node]
        return gained

    def _requests(
        self,
        attempts: list[_Attempt],
        open_names: dict[int, Names],
        supposed: tuple[int, int] | None,
        doubling: bool,
        made: list[tuple[_Attempt, Sequence[int]]],
        context: CallContext,
    ) -> Iterator[Request]:
        taken: set[int] = set()
        for attempt in context.paced(STAGE, attempts, len(attempts)):
            askers = [node for node in attempt.askers if node not in taken]
            if not askers:
                continue
            self.last_members = members = self._members(attempt, doubling)
            listed = self._graph.nodes() if members is None else members
            at = {node: position for position, node in enumerate(listed)}
            if members is None or len(members) > SHARED_SIZE:
                askers = [node for node in listed if node in open_names and node not in taken]
            taken.update(askers)
            made.append((_Attempt(askers, members), listed))
            questions = tuple((at[node], name) for node in askers for name in sorted(open_names[node]))
            yield Request(listed, questions, ((at[supposed[0]], supposed[1]),) if supposed else (), members is None)

    def _members(self, attempt: _Attempt, doubling: bool) -> list[int] | None:
        if attempt.members is None:
            return None
        members = list(attempt.members)
        if attempt.grow:
            members = list(dict.fromkeys(members + self._builder.build(members).individuals_of(attempt.grow)))
        return self._builder.closure(self._builder.doubled(members) if doubling else members)

    def close(self) -> None:
        self._cache.close()


def _by_node(questions: Iterable[Question]) -> dict[int, set[int]]:
    found = defaultdict(set)
    for node, name in questions:
        found[node].add(name)
    return found


def refiner_for(layer: Layer, asked: Collection[int]) -> Refiner:
    """It is kept, with its verdicts and the neighbourhoods of hubs."""
    return _refiners(layer.store).get((layer, frozenset(asked)), lambda: Refiner(layer, asked))


@per_state
def _refiners(store: Store) -> Recent[tuple[Layer, frozenset[int]], Refiner]:
    return Recent(KEPT_REFINERS)
