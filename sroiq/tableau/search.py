"""Questions to one problem. The model found for one question is repaired for the next, not built again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sroiq.clauses import BOTTOM, NormalForm
from sroiq.deadline import NEVER, Deadline, OutOfTimeError
from sroiq.problem import ANONYMOUS, Model, Problem, Question, Sifted
from sroiq.tableau.facts import ABSENT, ASSUMED, Fact, Node
from sroiq.tableau.rules import Rules
from sroiq.tableau.saturation import Saturation


class Tableau:
    """A terminology, indexed once for any number of problems."""

    def __init__(self, form: NormalForm) -> None:
        self.form = form
        self._rules = Rules(form)

    def open(self, problem: Problem, *, strict: bool = False) -> Search:
        return Search(self._rules, problem, strict=strict)


class Search:
    def __init__(self, rules: Rules, problem: Problem, *, strict: bool) -> None:
        self._rules = rules
        self._saturation = Saturation(rules, problem, strict=strict)
        self._graph = self._saturation.graph
        self._inputs = self._saturation.inputs
        self._assumptions: list[Fact] = []

    def solve(self, absent: Sequence[Question] = (), deadline: Deadline = NEVER) -> Model | None:
        """A model in which these nodes lack these names, if there is one. Raises `OutOfTimeError`."""
        return self._model() if self._complete(absent, deadline) else None

    def sift(self, questions: Iterable[Question], deadline: Deadline = NEVER) -> Sifted:
        """Decide for each question whether every model has it."""
        asked = list(questions)
        pending: dict[int, set[int]] = {}
        for index, name in asked:
            pending.setdefault(index, set()).add(name)
        entailed: set[Question] = set()
        disturbed: set[int] = set()
        self._graph.newly_disturbed.update(self._inputs.nodes.values())
        try:
            if not self._complete((), deadline):
                return Sifted(frozenset(asked), frozenset(), frozenset())
            self._refute(list(pending), pending, disturbed)
            # Early facts first: once they are known to be entailed, what follows from them needs no search.
            ages = {(index, name): self._age((index, name)) for index, names in pending.items() for name in names}
            for question in sorted(ages, key=lambda question: (ages[question], question)):
                index, name = question
                if name not in pending[index]:
                    continue
                if self._age(question) != 0 and self._complete((question,), deadline):
                    self._refute([index, *self._graph.shrunk], pending, disturbed)
                else:
                    pending[index].remove(name)
                    entailed.add(question)
        except OutOfTimeError:
            pass
        left = {(index, name) for index, names in pending.items() for name in names}
        entailed.update(question for question in left if self._age(question) == 0)
        return Sifted(frozenset(entailed), frozenset(left - entailed), frozenset(disturbed))

    def _complete(self, absent: Sequence[Question], deadline: Deadline) -> bool:
        graph = self._graph
        for assumption in self._assumptions:
            graph.withdraw(assumption)
        self._assumptions = []
        for index, name in absent:
            if name == BOTTOM:
                continue
            node = self._inputs.node(index)
            self._assumptions.append(graph.choose(ABSENT, node, name, None, (), ASSUMED))
            graph.add_absence(node, name, (self._assumptions[-1],))
        return self._saturation.run(self._assumptions, deadline)

    def _age(self, question: Question) -> int:
        """When the node came to have the name: 0 if that rests on no choice, and -1 if it lacks it."""
        index, name = question
        node = self._inputs.node(index)
        merged = 0
        age = -1
        while True:
            if node.label >> name & 1:
                fact = node.why.get(name)
                since = max(merged, 0 if fact is None else fact.stamp)
                age = since if age < 0 else min(age, since)
            if node.merged is None:
                return age
            merged = max(merged, 0 if node.merge is None else node.merge.stamp)
            node = node.merged

    def _refute(self, indexes: list[int], pending: dict[int, set[int]], disturbed: set[int]) -> None:
        """Drop the questions about these nodes that the present model answers."""
        graph = self._graph
        graph.shrunk.clear()
        useful = False
        for index in indexes:
            names = pending.get(index)
            if names:
                label = self._inputs.node(index).representative()[0].label
                lacking = [name for name in names if not label >> name & 1]
                names.difference_update(lacking)
                useful = useful or bool(lacking)
        if useful:
            disturbed.update(node.index for node in graph.newly_disturbed if node.label >> self._rules.disturbed & 1)
            graph.newly_disturbed.clear()

    def _model(self) -> Model:
        rules, problem, nodes = self._rules, self._inputs.problem, self._inputs.nodes
        labels = list(problem.labels)
        same = list(range(len(labels)))
        places: dict[Node, int] = {}
        for index in sorted(nodes):
            node = nodes[index].representative()[0]
            labels[index] = node.label & rules.visible
            same[index] = places.setdefault(node, index)
        edges = set()
        visible = [root for root in self._graph.roots if not (root.hidden or root.data)]
        for node in visible:
            visible.extend(child for child in node.children if not (child.hidden or child.data))
            source = places.get(node, ANONYMOUS)
            for role, targets in node.out.items():
                if not role & 1 and role < rules.first_data_role:
                    edges.update([(role, source, places.get(each, ANONYMOUS)) for each in targets if not each.hidden])
        values = set()
        if rules.form.data_minimums:
            for node, index in places.items():
                for role, literal in self._saturation.data.chosen(node):
                    values.add(((role - rules.first_data_role) // 2, index, literal))
            values.difference_update(problem.values)
        disturbed = frozenset(index for index, node in nodes.items() if node.label >> rules.disturbed & 1)
        return Model(tuple(labels), tuple(same), frozenset(edges), frozenset(values), disturbed)
