"""Deciding candidates on bounded islands, which grow until the tableau's verdict is final."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from filterrefine.bounds.graph import LayerGraph
from filterrefine.bounds.layer import Layer
from filterrefine.engine.court import Court
from filterrefine.engine.inquiry import Inquiry
from islands.bounded.builder import PATIENT_ROUNDS, IslandBuilder, behind
from islands.bounded.judge import Task, questions_about
from sroiq.clauses import NormalForm, bits
from sroiq.relevance import relevant_part
from sroiq.spread import mask_of

# An island with more members than this answers for all of them; a smaller one keeps its shape simple and shareable.
SHARED_SIZE = 16
# In a large piece, proofs are first sought nearby, if that works for a sample of the candidates on small islands.
SAMPLE, CHEAP_SIZE = 32, 100
STAGE = "refining"


class Decided(NamedTuple):
    """For each individual, a mask of names. Those asked for and in neither were refuted."""

    entailed: dict[int, int]
    undecided: dict[int, int]


class _Attempt(NamedTuple):
    askers: Sequence[int]
    members: Sequence[int] | None  # of the last island, or the first members; None for everything
    grow: frozenset[int] = frozenset()


class Refiner:
    """For the `asked` names, whose concepts mention these classes.

    `form` may extend the layer's by names that the bounds know nothing about.
    """

    def __init__(
        self, layer: Layer, asked: Iterable[int], mentioned: Collection[str], form: NormalForm | None = None
    ) -> None:
        self._layer = layer
        form, names = relevant_part(form or layer.form, asked, mentioned)
        free = (1 << max(form.size, layer.program.size)) - (1 << layer.program.size)
        self._graph = LayerGraph(layer, names)
        self._builder = IslandBuilder(form, self._graph, layer.program.names & names, free)
        self._court = Court(layer.store, form)
        self.last_members: Collection[int] | None = ()

    def decide(
        self, asked: dict[int, int], inquiry: Inquiry, supposed: tuple[int, int] | None = None, *, grow: bool = True
    ) -> Decided:
        """`supposed` gives one individual a name for these questions only.

        Without `grow`, what the first islands do not settle stays undecided.
        """
        decided = Decided(defaultdict(int), {})
        open_names = dict(asked)
        if not supposed and len(asked) >= SAMPLE:
            self._shortcut(open_names, decided.entailed, inquiry)
        anchor = [supposed[0]] if supposed else []
        attempts = [_Attempt([node], None if self._layer.is_one_piece else [node, *anchor]) for node in open_names]
        rounds = 0
        while attempts and not inquiry.deadline.passed():
            made: list[tuple[_Attempt, Sequence[int]]] = []
            tasks = self._tasks(attempts, open_names, supposed, rounds > PATIENT_ROUNDS, made, inquiry)
            verdicts = self._court.verdicts(tasks, inquiry)
            attempts = []
            for (attempt, members), verdict in zip(made, verdicts, strict=True):
                for at, name in verdict.entailed:
                    decided.entailed[members[at]] |= 1 << name
                for node in attempt.askers:
                    del open_names[node]
                for at, name in verdict.unsettled:
                    open_names[members[at]] = open_names.get(members[at], 0) | 1 << name
                if grow and verdict.grow is not None:
                    askers = [node for node in attempt.askers if node in open_names]
                    attempts.append(_Attempt(askers, members if verdict.grow else None, verdict.grow))
            attempts.sort(key=lambda attempt: -(len(attempt.members) if attempt.members else len(asked) + 1 << 32))
            rounds += 1
        inquiry.progress(STAGE, 1, 1)
        decided.undecided.update(open_names)
        return decided

    def _shortcut(self, open_names: dict[int, int], entailed: dict[int, int], inquiry: Inquiry) -> None:
        """A refutation needs the whole piece, but a proof holds wherever it is found, and small shapes repeat."""
        nodes = list(open_names) if self._layer.is_one_piece else self._graph.in_pieces_above(SHARED_SIZE, open_names)
        if len(nodes) >= SAMPLE:
            sample = nodes[:: len(nodes) // SAMPLE]
            if 2 * self._prove_nearby(sample, open_names, entailed, inquiry) >= len(sample):
                self._prove_nearby([node for node in nodes if node in open_names], open_names, entailed, inquiry)

    def _prove_nearby(
        self, nodes: list[int], open_names: dict[int, int], entailed: dict[int, int], inquiry: Inquiry
    ) -> int:
        """Returns how many of the nodes gained a name cheaply."""
        sizes: list[int] = []

        def tasks() -> Iterator[Task]:
            for node in inquiry.paced(STAGE, nodes, len(nodes)):
                island = self._builder.build(self._builder.nearby(node))
                sizes.append(island.shape.size())
                yield Task(island.shape, tuple(questions_about(0, open_names[node])))

        gained = 0
        for node, verdict, size in zip(nodes, self._court.verdicts(tasks(), inquiry), sizes, strict=False):
            if proved := mask_of(name for _, name in verdict.entailed):
                gained += size <= CHEAP_SIZE
                entailed[node] |= proved
                open_names[node] &= ~proved
                if not open_names[node]:
                    del open_names[node]
        return gained

    def _tasks(
        self,
        attempts: list[_Attempt],
        open_names: dict[int, int],
        supposed: tuple[int, int] | None,
        impatient: bool,
        made: list[tuple[_Attempt, Sequence[int]]],
        inquiry: Inquiry,
    ) -> Iterator[Task]:
        taken: set[int] = set()
        for attempt in inquiry.paced(STAGE, attempts, len(attempts)):
            askers = [node for node in attempt.askers if node not in taken]
            if not askers:
                continue
            self.last_members = members = self._members(attempt, impatient)
            island = self._builder.build(members)
            at = {node: position for position, node in enumerate(island.members)}
            if members is None or len(members) > SHARED_SIZE:
                askers = [node for node in island.members if node in open_names and node not in taken]
            taken.update(askers)
            made.append((_Attempt(askers, members), island.members))
            questions = tuple((at[node], name) for node in askers for name in bits(open_names[node]))
            yield Task(island.shape, questions, ((at[supposed[0]], supposed[1]),) if supposed else ())

    def _members(self, attempt: _Attempt, impatient: bool) -> list[int] | None:
        if attempt.members is None:
            return None
        members = list(attempt.members)
        if attempt.grow:
            members = list(dict.fromkeys(members + behind(self._builder.build(members), attempt.grow)))
        return self._builder.around(self._builder.widen(members) if impatient else members)

    def adjourn(self) -> None:
        self._court.adjourn()
