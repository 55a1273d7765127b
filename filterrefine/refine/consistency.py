"""Showing that the knowledge base has a model, component by component.

Each individual that the bounds do not settle needs a model of its island that disturbs no neighbour. Where there is
none, the island takes in the neighbours concerned. The components that result are kept, since refinement relies on
them.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator

from filterrefine.bounds.layer import Layer
from filterrefine.context import RULE_LIMIT, CallContext
from filterrefine.errors import InconsistentError
from filterrefine.refine.arranging import Arranger
from filterrefine.refine.cutting import Cutter, Request
from filterrefine.refine.verdicts import VerdictCache
from filterrefine.store.dictionary import intern_literal
from filterrefine.store.format import UNNAMED_IDS
from filterrefine.terms import literal_term
from islands.bounded.builder import ROUNDS_BEFORE_DOUBLING, BoundedIsland
from islands.bounded.checker import Extras, Task, Verdict
from sroiq.clauses import BOTTOM
from sroiq.problem import ANONYMOUS, BORDER
from sroiq.sets import connected

CHUNK = 20_000
STAGE = "checking consistency"


class _NeedsEverythingError(Exception):
    """No island short of the whole knowledge base will do."""


class ConsistencyCheck:
    def __init__(self, layer: Layer, context: CallContext) -> None:
        self._layer, self._context = layer, context
        self._conflict: list[int] = []
        self._arranger = Arranger(layer)
        self._start()

    def _start(self) -> None:
        layer = self._layer
        cutter = Cutter(layer, layer.form)
        self._builder = cutter.builder
        # The store's own layer is checked within a change, which no other process can see.
        self._cache = VerdictCache(layer.store, layer.form, self._builder.border, cutter if layer.base else None)

    def run(self) -> None:
        """Work off the table of pending individuals, until it is empty, a conflict is found or time is up."""
        layer = self._layer
        try:
            if layer.components.is_whole:
                raise _NeedsEverythingError
            rounds = 0
            while layer.components.is_pending and not self._conflict and not self._is_cut_short():
                joins = self._round() + self._arranger.refused()
                self._grow(joins, doubling=rounds >= ROUNDS_BEFORE_DOUBLING)
                rounds += bool(joins)
                if self._arranger.apply():
                    self.close()
                    self._start()
        except _NeedsEverythingError:
            self._all_at_once()
        if self._conflict and layer.base:
            # The store's own check was cut short, and it cannot be written.
            raise InconsistentError("the knowledge base is inconsistent")
        if self._conflict:
            layer.store.set_meta("conflict", json.dumps(self._conflict))
            layer.store.execute(f"DELETE FROM {layer.components.pending}")
        self._context.progress(STAGE, 1, 1)

    def close(self) -> None:
        self._cache.close()

    def _is_cut_short(self) -> bool:
        return self._context.deadline.passed() or RULE_LIMIT in self._context.reasons

    def _round(self) -> list[list[int]]:
        """Try each pending island once. Returns the sets of individuals that have to be joined."""
        layer = self._layer
        total, done, last = layer.store.scalar(f"SELECT count(*) FROM {layer.components.pending}"), 0, 0
        covered: set[int] = set()
        joins = []
        select = f"SELECT id FROM {layer.components.pending} WHERE id > ? ORDER BY id LIMIT {CHUNK}"
        while not self._conflict and (nodes := [node for (node,) in layer.store.execute(select, (last,))]):
            islands: list[BoundedIsland | Request] = []
            finished: list[int] = []
            tasks = self._tasks(self._context.paced(STAGE, nodes, total, done), covered, islands, finished)
            verdicts = self._cache.verdicts(tasks, self._context)
            for island, verdict in zip(islands, verdicts, strict=True):
                if isinstance(island, Request):
                    if verdict.timed_out or verdict == Verdict(extras=verdict.extras):
                        finished += () if verdict.timed_out else island.members
                        continue
                    island = self._builder.build(island.members)
                if verdict.inconsistent:
                    self._conflict = self._conflict or list(island.members)
                elif self._arranger.can_help(self._builder, island, verdict):
                    continue
                elif verdict.grow is not None:
                    if not verdict.grow:
                        raise _NeedsEverythingError
                    joins.append([island.members[0], *island.individuals_of(verdict.grow)])
                elif not verdict.timed_out:
                    self._record(island, verdict.extras)
                    finished += island.members
            layer.store.executemany(f"DELETE FROM {layer.components.pending} WHERE id = ?", zip(finished))
            last, done = nodes[-1], done + len(nodes)
        return joins

    def _tasks(
        self, nodes: Iterable[int], covered: set[int], islands: list[BoundedIsland | Request], finished: list[int]
    ) -> Iterator[Task | Request]:
        dispatcher = self._cache.dispatcher(self._context)
        for node in nodes:
            if node not in covered:
                members = self._around([node])
                if len(members) > 1:
                    covered.update(members)
                    self._layer.components.join(members, node)
                if dispatcher.workers_cut():
                    islands.append(request := Request(members))
                    yield request
                    continue
                island = self._builder.build(members)
                if self._needs_no_search(island):
                    finished.append(node)
                else:
                    islands.append(island)
                    yield Task(island.shape)

    def _needs_no_search(self, island: BoundedIsland) -> bool:
        """An individual with no neighbour to disturb, on which no choice can lead to a conflict or a new edge."""
        if len(island.members) > 1 or island.shape.problem.edges or island.shape.granted:
            return False
        # Even if no individual reaches a nominal, the probe may, and it relies on a model without the watched names.
        risks = {BOTTOM, self._layer.program.open}.union(*(names for _, names in island.shape.watched))
        return self._layer.labels.bounds(island.members[0])[1].isdisjoint(risks)

    def _around(self, nodes: list[int]) -> list[int]:
        members = self._builder.closure(nodes)
        if members is None:
            raise _NeedsEverythingError
        return members

    def _grow(self, joins: list[list[int]], doubling: bool) -> None:
        def joined(sets: list[list[int]]) -> list[list[int]]:
            leader = self._layer.components.leader
            return [self._around(leaders) for leaders in connected([list(map(leader, one)) for one in sets])]

        grown = joined(joins)
        if doubling:
            grown = joined([self._builder.doubled(members) for members in grown])
        for members in grown:
            self._layer.components.join(members, members[0])
        self._layer.store.add_ids(self._layer.components.pending, (members[0] for members in grown))

    def _all_at_once(self) -> None:
        layer = self._layer
        layer.components.set_whole(True)
        if layer.base is None:
            island = self._builder.build(None)
            (verdict,) = self._cache.verdicts([Task(island.shape)], self._context)
            if verdict.timed_out:
                return
            if verdict.inconsistent:
                self._conflict = [node for (node,) in layer.store.execute("SELECT id FROM pending")]
            layer.components.forget()
            self._record(island, verdict.extras)
        layer.store.execute(f"DELETE FROM {layer.components.pending}")

    def _record(self, island: BoundedIsland, extras: Extras) -> None:
        """Keep what the model says beyond the assertions: the candidates for role atoms and equalities."""
        layer, owner = self._layer, island.members[0]
        if layer.base or not any(extras):
            return
        ids = dict(enumerate(island.members)) | {ANONYMOUS: UNNAMED_IDS + owner}
        ids |= {end: island.nominals[end - BORDER] for _, *ends in extras.edges for end in ends if end >= BORDER}
        links = [
            (layer.words.roles[role >> 1], ids[ends[role & 1]], ids[ends[1 - role % 2]], owner)
            for role, *ends in extras.edges
            if ends[0] in ids and ends[1] in ids
        ]
        links += [
            (layer.words.properties[one], ids[node], intern_literal(layer.store, literal_term(value)), owner)
            for one, node, value in extras.values
            if node in ids
        ]
        insert = layer.store.executemany
        insert("INSERT OR IGNORE INTO maybe_link VALUES (?, ?, ?, ?)", links)
        pairs = [(ids[a], ids[b], owner) for pair in extras.same for a, b in (pair, pair[::-1])]
        insert("INSERT OR IGNORE INTO maybe_same VALUES (?, ?, ?)", pairs)


def find_components(layer: Layer, context: CallContext) -> None:
    """Afterwards nobody is pending, unless time ran out. A conflict of the store's own layer is noted in `meta`."""
    with context.stage("consistency"):
        check = ConsistencyCheck(layer, context)
        try:
            check.run()
        finally:
            check.close()
