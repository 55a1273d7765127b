"""Refinement on islands of asserted statements: the methods of the papers, and HermiT."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

from filterrefine.engine.inquiry import Inquiry
from filterrefine.engine.refining import STAGE, Decided
from filterrefine.pieces.methods import asserted_island_method, island_method
from filterrefine.store.store import Store
from islands.island import Island, IslandMethod
from sroiq.clauses import bits
from sroiq.concepts import Concept
from sroiq.deadline import OutOfTimeError
from sroiq.reasoner import Reasoner

Asked = tuple[int, str, int]  # node, individual, name


class AssertedRefiner:
    """`query` is None for named classes. Raises InputError where the method does not cover the logic."""

    def __init__(self, store: Store, concepts: Mapping[int, Concept], query: Concept | None, inquiry: Inquiry) -> None:
        self._store, self._concepts = store, concepts
        options, deadline = inquiry.options, inquiry.deadline
        self._method: IslandMethod | None = None
        with inquiry.stage("islands"), suppress(OutOfTimeError):
            if options.islands == "bounds":
                self._method = asserted_island_method(store, query, deadline=deadline)
            else:
                self._method = island_method(options.islands, store, query, deadline=deadline)
        self._hermit = None
        if options.reasoner == "hermit":
            from filterrefine.hermit import Hermit

            self._hermit = Hermit(store.terminology)

    def decide(self, asked: dict[int, int], inquiry: Inquiry) -> Decided:
        decided = Decided(defaultdict(int), defaultdict(int))
        islands = self._islands(asked, decided, inquiry)
        inquiry.stats.tableau_runs += len(islands)
        inquiry.stats.island_sizes += [len(island.assertions) for island, _ in islands]
        for (_, questions), answers in zip(islands, self._answers(islands, inquiry), strict=True):
            for (node, _, name), answer in zip(questions, answers, strict=True):
                if answer is not False:
                    (decided.entailed if answer else decided.undecided)[node] |= 1 << name
        inquiry.progress(STAGE, 1, 1)
        return decided

    def _islands(self, asked: dict[int, int], decided: Decided, inquiry: Inquiry) -> list[tuple[Island, list[Asked]]]:
        islands: list[tuple[Island, list[Asked]]] = []
        questions_of: dict[str, list[Asked]] = {}
        for node, names in asked.items():
            individual = self._store.term(node)
            if individual not in questions_of:
                try:
                    inquiry.deadline.check()
                    assert self._method is not None
                    islands.append((self._method.island(individual), []))
                except OutOfTimeError:
                    decided.undecided[node] = names
                    continue
                questions_of.update(dict.fromkeys((individual, *islands[-1][0].members), islands[-1][1]))
            questions_of[individual] += [(node, individual, name) for name in bits(names)]
        return islands

    def _answers(self, islands: list[tuple[Island, list[Asked]]], inquiry: Inquiry) -> list[list[bool | None]]:
        tasks = [
            (island.assertions, [(individual, self._concepts[name]) for _, individual, name in questions])
            for island, questions in islands
        ]
        if self._hermit:
            return self._hermit.entailed(tasks, inquiry.deadline)
        reasoner = self._store.remember("reasoner", lambda: Reasoner(self._store.terminology))
        answers: list[list[bool | None]] = []
        for assertions, questions in tasks:
            inquiry.progress(STAGE, len(answers), len(tasks))
            try:
                inquiry.deadline.check()
                if len(questions) == 1:
                    answers.append([reasoner.entails(*questions[0], assertions=assertions, deadline=inquiry.deadline)])
                else:
                    instances = {
                        concept: reasoner.instances(concept, assertions=assertions, deadline=inquiry.deadline)
                        for concept in dict.fromkeys(concept for _, concept in questions)
                    }
                    answers.append([individual in instances[concept] for individual, concept in questions])
            except OutOfTimeError:
                answers.append([None] * len(questions))
        return answers

    def adjourn(self) -> None:
        """There are no workers to let go."""
