"""Cutting the island for a request, and the key under which alike islands share a verdict."""

from __future__ import annotations

import hashlib
import io
import pickle
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from filterrefine.bounds.graph import LayerGraph
from filterrefine.bounds.layer import Layer
from filterrefine.store import codec
from islands.bounded.builder import IslandBuilder
from islands.bounded.checker import Task
from sroiq.clauses import NO_NAMES, Names, NormalForm
from sroiq.problem import Border, Question

KEPT_DIGESTS = 100_000

# What a checker is made from.
Setting = tuple[NormalForm, Border]


class Request(NamedTuple):
    """A task whose island is yet to be cut. Its questions know the members by their positions."""

    members: Sequence[int]
    questions: tuple[Question, ...] = ()
    supposed: tuple[Question, ...] = ()
    whole: bool = False  # the members are everyone


class Cutter:
    """Cuts islands from a layer under the clauses of `form`. They show only `names`, and anyone may have the `free`."""

    def __init__(self, layer: Layer, form: NormalForm, names: Names | None = None, free: Names = NO_NAMES) -> None:
        self.layer, self.names, self.free = layer, names, free
        self.graph = LayerGraph(layer, names)
        self.builder = IslandBuilder(form, self.graph, free)

    def task(self, request: Request) -> Task:
        shape = self.builder.build(request.members, whole=request.whole).shape
        return Task(shape, request.questions, request.supposed)


class TaskKeys:
    """Two tasks have one key if they and their settings are the same in every part."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._digest = lru_cache(KEPT_DIGESTS)(_digest)

    @cached_property
    def _fingerprint(self) -> bytes:
        return hashlib.blake2b(codec.dumps(self._setting).encode()).digest()

    def of(self, task: Task) -> bytes:
        buffer = io.BytesIO()
        pickler = pickle.Pickler(buffer, protocol=4)
        # Without its memo, pickle writes equal values the same way. Nothing is ever read back from this.
        pickler.fast = True
        problem, watched, whole, granted = task.shape
        labels, absent, possible = (
            list(map(self._digest, sets)) for sets in (problem.labels, problem.absent, problem.possible)
        )
        rest = problem._replace(labels=(), absent=(), possible=())
        of_nominals = [[(at, self._digest(names)) for at, names in each] for each in (watched, granted)]
        pickler.dump((*rest, labels, absent, possible, of_nominals, whole, *task[1:]))
        return hashlib.blake2b(buffer.getbuffer(), digest_size=18, key=self._fingerprint).digest()


def _digest(names: Names | None) -> bytes | None:
    """Equal sets need not list their members in one order."""
    return None if names is None else hashlib.blake2b(repr(sorted(names)).encode(), digest_size=18).digest()
