"""All the named classes of individuals. One model of an island refutes many classes at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

from filterrefine.context import CallContext
from filterrefine.engine.facts import Truths, bounded_refiner, decider
from filterrefine.filter.layers import Layers, Naming
from filterrefine.filter.types import TypeGoal
from filterrefine.store.sql import id_list, rep
from sroiq.clauses import INTERNAL, NO_NAMES, TOP, Names

if TYPE_CHECKING:
    from filterrefine.refine.refining import Decided

# Candidates that are held in memory at once.
LARGEST_CHUNK = 250_000


class Realisation:
    """The lower bound gives the known classes, and refinement decides the rest of the upper one."""

    def __init__(self, layers: Layers, context: CallContext, naming: Naming | None = None) -> None:
        self._layers, self._context = layers, context
        self._layer, self._classes = naming or layers.naming_classes(context)
        self._named = frozenset(self._classes)
        self._sorted_iris = cache(lambda names: sorted(self._classes[name].iri for name in names))

    def rows(self, individual: str | None, blanks: bool) -> Iterator[tuple[str, str]]:
        """Of one individual, or of all that have an IRI and, with `blanks`, of the others too."""
        layer, stats = self._layer, self._context.stats
        entailed, undecided = self.refine(None if individual is None else layer.node_of(individual))
        which = "text NOT GLOB ?1" if individual is None else "text = ?1"
        select = f"""SELECT text, n.id, lower
FROM term CROSS JOIN {layer.labels.table} n ON n.id = {rep("term.id")}
WHERE {which} AND text NOT GLOB '"*'
ORDER BY text"""
        stats.sql.append(select)
        for text, node, lower in layer.store.execute(select, (individual or (INTERNAL if blanks else "_:") + "*",)):
            known = layer.labels.sets.names_of[lower] & self._named
            stats.known += len(known)
            stats.candidates += len(known)
            stats.accepted += len(entailed.get(node, ()))
            if node in undecided:
                self._context.cut_short()
                self._context.undecided += [(text, iri) for iri in self._sorted_iris(undecided[node])]
            for iri in self._sorted_iris(known | entailed.get(node, NO_NAMES)):
                yield text, iri

    def refine(self, only: int | None) -> tuple[dict[int, Names], dict[int, Names]]:
        """The classes beyond the lower bound that are entailed, and those that stay undecided."""
        with self._context.stage("refine"):
            return self.decide(self._candidates(only))

    def decide(self, chunks: Iterable[dict[int, Names]]) -> tuple[dict[int, Names], dict[int, Names]]:
        """Those of the candidates that are entailed, and those that stay undecided."""
        layer, context = self._layer, self._context
        chosen = decider(layer, self._classes, context)
        entailed: dict[int, Names] = {}
        undecided: dict[int, Names] = {}
        try:
            for asked in chunks:
                context.stats.refined += sum(len(names) for names in asked.values())
                decided = chosen.decide(asked, context) if chosen else self._on_bounded_islands(asked)
                entailed.update(decided.entailed)
                undecided.update(decided.undecided)
        finally:
            if chosen:
                chosen.close()
        return entailed, undecided

    def _on_bounded_islands(self, asked: dict[int, Names]) -> Decided:
        """Islands grow for the unsettled classes alone. Any other that could reach a neighbour would pull it in."""
        first = self._decide(asked, self._named, grow=False)
        if not first.undecided:
            return first
        left = NO_NAMES.union(*first.undecided.values())
        second = self._decide(first.undecided, left, grow=True)
        for node, names in first.entailed.items():
            second.entailed[node] = second.entailed.get(node, NO_NAMES) | names
        return second

    def _decide(self, asked: dict[int, Names], classes: Names, grow: bool) -> Decided:
        refiner = bounded_refiner(self._layer, classes)
        try:
            return refiner.decide(asked, self._context, grow=grow)
        finally:
            refiner.close()

    def _candidates(self, only: int | None) -> Iterator[dict[int, Names]]:
        layer, names_of, chosen = self._layer, self._layer.labels.sets.names_of, self._context.options.filter
        possible = cache(lambda upper: self._named & names_of[upper])
        gaps = {
            (lower, upper): names
            for lower, upper, _ in layer.labels.counts
            if (names := (self._named if chosen == "dllite" else possible(upper)) - names_of[lower])
        }
        # With both filters, the DL-Lite one is left out here: a statement for each class costs more than it saves.
        tables = {
            name: table
            for name, concept in (self._classes.items() if chosen == "dllite" else ())
            if (table := self._layers.dllite_candidates(concept, self._context))
        }
        which = f"lower IN {id_list({lower for lower, _ in gaps})}" if only is None else f"id = {only}"
        cursor = layer.store.execute(f"SELECT id, lower, upper FROM {layer.labels.table} WHERE {which}")
        while rows := cursor.fetchmany(LARGEST_CHUNK):
            asked = {}
            for node, lower, upper in rows:
                names = NO_NAMES if node in layer.words.internal else gaps.get((lower, upper), NO_NAMES)
                for name, table in tables.items():
                    if name in names and not layer.store.scalar(f"SELECT 1 FROM {table.name} WHERE id = ?", node):
                        names -= {name}
                if names:
                    asked[node] = names
            if asked:
                self._context.stats.candidates += sum(len(names) for names in asked.values())
                yield asked


class TypeFacts:
    """Decides pairs of an individual and a class."""

    def __init__(self, goal: TypeGoal, layers: Layers, context: CallContext) -> None:
        self._labels, self._name_of = goal.classes.layer.labels, {key: name for name, key in goal.classes.keys.items()}
        self._realisation = Realisation(layers, context, goal.classes.naming)

    def decide(self, facts: Iterable[tuple[Any, ...]]) -> Truths:
        known = cache(lambda node: self._labels.bounds(node)[0] | {TOP})
        pairs = {(node, key): self._name_of[key] for node, key in facts if self._name_of[key] not in known(node)}
        asked = defaultdict(set)
        for (node, _), name in pairs.items():
            asked[node].add(name)
        chunks = [{node: Names(names) for node, names in asked.items()}] if asked else []
        entailed, undecided = self._realisation.decide(chunks)
        return {
            pair: name in entailed.get(pair[0], ()) or (None if name in undecided.get(pair[0], ()) else False)
            for pair, name in pairs.items()
        }

    def close(self) -> None:
        """Nothing is kept between two calls."""
