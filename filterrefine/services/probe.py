"""What lies above a class in a store with nominals, found on the island of a new, unnamed individual: the *probe*."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from filterrefine.bounds.graph import LayerGraph
from filterrefine.bounds.layer import Layer
from islands.bounded.builder import BoundedIsland, IslandBuilder
from islands.bounded.checker import IslandChecker, Task, questions_about
from sroiq.clauses import BOTTOM, NO_NAMES, TOP, Names
from sroiq.concepts import NOTHING
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.problem import Problem

# An island that has grown this often is left to a model of all the assertions.
ROUNDS = 6


class Probe:
    """For a consistent store. `classes` are the layer's names for the classes that may be asked for."""

    def __init__(self, layer: Layer, classes: Mapping[int, str]) -> None:
        self._layer, self.names, self.iris = layer, frozenset([*classes, BOTTOM]), {**classes, BOTTOM: NOTHING.iri}
        self.form = layer.form
        # The upper bounds know nothing of the probe. Keys and rules need them, so then an island can only refute.
        self._can_prove = not (layer.form.keys or layer.form.rules)
        free = frozenset(range(layer.form.size)) if self._can_prove else NO_NAMES
        self._builder = IslandBuilder(layer.form, LayerGraph(layer), free)
        self._checker = IslandChecker(layer.form, self._builder.border)
        self._island = cache(self._build)

    def above(self, given: int, asked: Names, deadline: Deadline, *, also: int = TOP) -> tuple[Names, Names]:
        """Those of the asked names that are above the given one, and those that may be. BOTTOM is always asked.

        The probe has the name `also` as well.
        """
        tableau, asked = self._checker.tableau, asked if BOTTOM in asked else asked | {BOTTOM}
        context = tableau.saturation.context(frozenset((TOP, given, also)), deadline)
        proved = context.names & asked
        if context.is_exact or BOTTOM in proved:
            return proved, NO_NAMES
        alone = Problem((context.names,), applies_rules=False)
        strict = tableau.open(alone, strict=True)
        unrefuted = strict.implied(0, given, asked, deadline) if self._has_components else None
        if self._has_components and (unrefuted == proved or not strict.has_met_stubs):
            return frozenset([BOTTOM]) if unrefuted is None else unrefuted, NO_NAMES
        asked = asked if unrefuted is None else unrefuted
        found = tableau.open(alone).entailments(questions_about(0, asked - proved), deadline)
        if found.undecided:
            raise OutOfTimeError
        proved = proved.union(name for _, name in found.entailed)
        if BOTTOM in proved or not self._has_components:
            return proved, NO_NAMES if BOTTOM in proved else asked - proved
        return self._on_islands(context.names, proved, asked - proved, found.disturbed, deadline)

    @property
    def _has_components(self) -> bool:
        return not (self._layer.components.is_whole or self._layer.components.is_pending)

    def _on_islands(
        self, label: Names, proved: Names, left: Names, grow: frozenset[int] | None, deadline: Deadline
    ) -> tuple[Names, Names]:
        island = self._island(())
        for _ in range(ROUNDS):
            members = self._builder.closure([*island.members, *island.individuals_of(grow)]) if left and grow else None
            if members is None:
                break
            island = self._island(tuple(sorted(members)))
            problem, at = island.shape.problem, len(island.shape.problem.labels)
            shape = island.shape._replace(problem=problem._replace(labels=(*problem.labels, label)))
            verdict = self._checker.decide(Task(shape, tuple(questions_about(at, left))), deadline)
            if verdict.timed_out:
                raise OutOfTimeError
            entailed, left = (frozenset(name for _, name in each) for each in (verdict.entailed, verdict.unsettled))
            proved, left = (proved | entailed, left) if self._can_prove else (proved, left | entailed)
            grow = verdict.grow
        return proved, left

    def _build(self, members: tuple[int, ...]) -> BoundedIsland:
        island = self._builder.build(members)
        # Names are watched for the sake of other components' edges to nominals.
        is_reached = self._layer.store.meta("nominals reached") or self._layer.upper.reaches_nominals
        return island if is_reached else island._replace(shape=island.shape._replace(watched=()))
