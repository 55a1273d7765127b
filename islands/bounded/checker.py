"""What the tableau can conclude from one island.

A strict model leaves its stubs as they are, so it can replace the island's part of the model that showed the
knowledge base consistent: it refutes for good. A relaxed search that fails has used only true assertions: it proves
for good. Between the two, the island has to grow by the stubs that the relaxed models disturbed.
"""

from __future__ import annotations

import gc
from typing import NamedTuple

from islands.bounded.builder import Shape
from sroiq.clauses import NO_NAMES, Names, NormalForm
from sroiq.concepts import Literal
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.problem import ANONYMOUS, BORDER, Border, Model, Problem, Question, with_names
from sroiq.roles import chained_roles, roles_below, with_inverses
from sroiq.tableau import Tableau


class Task(NamedTuple):
    """Without questions, the task is to find a model."""

    shape: Shape
    questions: tuple[Question, ...] = ()
    supposed: tuple[Question, ...] = ()  # names given to nodes for this task only


class Extras(NamedTuple):
    """What a model says of named individuals beyond the assertions. Entailed edges and values are among these."""

    same: tuple[tuple[int, int], ...] = ()
    edges: tuple[tuple[int, int, int], ...] = ()
    values: tuple[tuple[int, int, Literal], ...] = ()


class Verdict(NamedTuple):
    """The outcome of a task. A question that is neither entailed nor unsettled is refuted."""

    entailed: frozenset[Question] = frozenset()
    unsettled: frozenset[Question] = frozenset()  # they need a larger island, or more time
    grow: frozenset[int] | None = None  # the stubs to pull in; empty for the whole knowledge base
    timed_out: bool = False
    inconsistent: bool = False
    extras: Extras = Extras()
    gained: tuple[tuple[int, Names], ...] = ()  # the names that a relaxed model gives to border nominals
    needs_watched: tuple[tuple[int, Names], ...] = ()  # and the watched ones that it gives to members
    is_overgranted: bool = False  # a member has a model, but none with the names that it was granted


class IslandChecker:
    """Runs the tableau on a task. The verdict depends on the task alone, unless it timed out."""

    def __init__(self, form: NormalForm, border: Border) -> None:
        self._form, self.tableau = form, Tableau(form, border)
        self._chained = chained_roles(form)
        self._key_roles = with_inverses(roles_below(form, (role for key in form.keys for role in key.roles)))
        keyed = {one for key in form.keys for one in key.properties}
        self._key_properties = {one for one, above in enumerate(form.super_properties) if above & keyed}
        self._role_only_keys = any(not key.properties for key in form.keys)

    def decide(self, task: Task, deadline: Deadline) -> Verdict:
        verdict = self._decide(task, deadline)
        # A completion graph is full of cycles. Freeing it later, when it has left the processor's cache, takes three
        # times as long.
        if gc.isenabled():
            gc.collect(0)
        return verdict

    def _decide(self, task: Task, deadline: Deadline) -> Verdict:
        relaxed = task.shape.problem
        if task.supposed:
            relaxed = relaxed._replace(
                labels=with_names(relaxed.labels, [(n, Names([name])) for n, name in task.supposed])
            )
        strict = _for_other_components(relaxed, task.shape)
        try:
            deadline.check()
            if task.questions:
                return self._answer(task, strict, relaxed, deadline)
            return self._find_model(task.shape, strict, relaxed, deadline)
        except OutOfTimeError:
            return Verdict(unsettled=frozenset(task.questions), timed_out=True)

    def _find_model(self, shape: Shape, strict: Problem, relaxed: Problem, deadline: Deadline) -> Verdict:
        search = self.tableau.open(strict, strict=True)
        model = search.solve(deadline=deadline)
        if model is not None:
            if self._may_trigger_keys(shape, model):
                return Verdict(grow=frozenset())
            return Verdict(extras=self._extras(strict, model))
        if not (search.has_met_stubs or shape.watched or shape.granted):
            return Verdict(inconsistent=True)
        model = self.tableau.open(strict._replace(absent=())).solve(deadline=deadline)
        if model is not None:
            needed = tuple((at, found) for at, names in shape.watched if (found := names & model.labels[at]))
            return Verdict(grow=model.disturbed, gained=model.gained, needs_watched=needed)
        is_overgranted = bool(shape.granted and self.tableau.open(relaxed).solve(deadline=deadline))
        return Verdict(inconsistent=not is_overgranted, is_overgranted=is_overgranted)

    def _answer(self, task: Task, strict: Problem, relaxed: Problem, deadline: Deadline) -> Verdict:
        shape, needs_everything = task.shape, False
        if self._form.keys and not shape.whole:
            unrefuted, needs_everything = self._refute_one_by_one(task, strict, deadline)
        else:
            search = self.tableau.open(strict, strict=True)
            found = search.entailments(task.questions, deadline)
            if not (search.has_met_stubs or shape.watched or shape.granted):
                return Verdict(found.entailed, found.undecided, timed_out=bool(found.undecided))
            unrefuted = found.entailed | found.undecided
        if not unrefuted:
            return Verdict()
        found = self.tableau.open(relaxed).entailments(sorted(unrefuted), deadline)
        unsettled = unrefuted - found.entailed
        if not unsettled or deadline.passed():
            return Verdict(found.entailed, unsettled, timed_out=bool(unsettled))
        return Verdict(found.entailed, unsettled, frozenset() if needs_everything else found.disturbed)

    def _refute_one_by_one(self, task: Task, strict: Problem, deadline: Deadline) -> tuple[frozenset[Question], bool]:
        """The questions that are not refuted, and whether a model was set aside because of a key."""
        search = self.tableau.open(strict, strict=True)
        unrefuted, set_aside = set(task.questions), False
        for question in task.questions:
            model = search.solve([question], deadline) if question in unrefuted else None
            if model is None:
                continue
            if self._may_trigger_keys(task.shape, model):
                set_aside = True
            else:
                unrefuted = {(node, name) for node, name in unrefuted if name in model.labels[node]}
        return frozenset(unrefuted), set_aside

    def _may_trigger_keys(self, shape: Shape, model: Model) -> bool:
        """Whether a key could merge a member with someone outside, because of what this model adds."""
        if shape.whole or not self._form.keys:
            return False
        extras = self._extras(shape.problem, model)
        new_values = any(one in self._key_properties for one, _, _ in extras.values)
        new_edges = any(role in self._key_roles and ANONYMOUS not in ends for role, *ends in extras.edges)
        return new_values or new_edges or (bool(extras.same) and self._role_only_keys)

    def _extras(self, problem: Problem, model: Model) -> Extras:
        same = model.same
        edges = {(role, same[node], to if to >= BORDER else same[to]) for role, node, to in problem.edges}
        edges |= {(role ^ 1, to, node) for role, node, to in edges}
        values = {(one, same[node], value) for one, node, value in problem.values}
        return Extras(
            tuple((node, first) for node, first in enumerate(same) if node != first),
            tuple(sorted(e for e in model.edges - edges if e[0] in self._chained or ANONYMOUS not in e[1:])),
            tuple(sorted((value for value in model.values - values if value[1] != ANONYMOUS), key=repr)),
        )


def questions_about(node: int, names: Names) -> list[Question]:
    return [(node, name) for name in sorted(names)]


def _for_other_components(problem: Problem, shape: Shape) -> Problem:
    """The problem of a strict search, in which nominals are as the other components' models take them to be."""
    if not (shape.watched or shape.granted):
        return problem
    absent = with_names((NO_NAMES,) * len(problem.labels), shape.watched)
    return problem._replace(labels=with_names(problem.labels, shape.granted), absent=absent)
