"""The clauses indexed for both bounds, with the marks that the bounds add to the names.

A mark is a number beside the names that records something about an individual's place in the data:

- *witness*: a named neighbour meets an existential, so the upper bound needs no successor for it;
- *forced*: an existential and a functional role together give every named neighbour the filler;
- *cases*: a disjunction holds, all of whose cases tell a neighbour the same;
- *degree*: the number of neighbours or values, in unary;
- *crowded*: a number restriction may be exceeded, so the neighbours may be merged;
- *merged*: it may be merged with another element, so the upper bound gives it every name;
- *open*: only the tableau can tell what its surroundings look like in a model;
- *linked*: it may gain an edge or a value that a rule reads;
- *ruled*: a rule may conclude something here that the lower bound lacks, so its island applies the rules.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property

from sroiq.clauses import (
    BOTTOM,
    ONLY_TOP,
    TOP,
    Implication,
    Key,
    Maximum,
    Minimum,
    Names,
    NormalForm,
    RuleClause,
    Universal,
)
from sroiq.indexes import Implications, UniversalIndex
from sroiq.roles import (
    chained_roles,
    disjoint_roles,
    is_simple,
    path_steps,
    returning_roles,
    roles_below,
    rule_properties,
    rule_roles,
    sharing_edges,
    with_inverses,
)
from sroiq.saturation import saturation_of

# Degrees above this are all "many".
DEGREE_LIMIT = 8
MANY = 1 << 62

Mark = tuple[str | int, ...]


class Program:
    """The program of a terminology, or of one that extends `base` for a query and keeps its numbering."""

    def __init__(self, form: NormalForm, base: Program | None = None) -> None:
        self.form, self.saturation = form, saturation_of(form)
        self.implications = self.saturation.implications
        # Only for these clauses does the lower bound write edges and equalities.
        self.materialised = base.form if base else form
        self.mark_numbers: dict[Mark, int] = dict(base.mark_numbers) if base else {}
        self.size: int = max(form.size, base.size if base else 0)
        self.merged, self.open, self.linked, self.ruled = map(self._mark, ("merged", "open", "linked", "ruled"))
        self.disjoint = disjoint_roles(form)
        self.rule_roles, self.rule_properties = rule_roles(form, form.rules), rule_properties(form)
        self.maximums_on: dict[int, list[Maximum]] = defaultdict(list)
        for maximum in form.maximums:
            self.maximums_on[maximum.role].append(maximum)
        self._find_returning_roles()

        self.marking: list[Implication] = []
        self._to_named: list[Universal] = []  # these only tell individuals what saturation tells successors
        self._add_witnesses()
        self._add_forced_fillers()
        self._add_common_messages()
        of_marks = self._add_degrees()
        # Whether a key's values are the same is an open question once one of them may be merged.
        of_marks += [Universal(self.merged, role ^ 1, self.open) for key in form.keys for role in key.roles]
        self.universals = [*form.universals, *of_marks, *self._to_named]
        self.universal_index = UniversalIndex(form, self.universals)
        self.sending = UniversalIndex(form, [*form.universals, *of_marks])
        self.marks = frozenset(self.mark_numbers.values())
        self._marking_index = Implications(self.marking)
        self._marking_names = frozenset(name for body, _ in self.marking for name in body or [TOP])
        self.first_degrees = cache(self._first_degrees)

    def _mark(self, *key: str | int) -> int:
        if key not in self.mark_numbers:
            self.mark_numbers[key] = self.size
            self.size += 1
        return self.mark_numbers[key]

    @cached_property
    def everything(self) -> Names:
        """The upper bound of a merged element. It is one object, since it is as large as the terminology."""
        return frozenset(range(self.size)) - {self.ruled}

    @cached_property
    def everything_ruled(self) -> Names:
        return self.everything | {self.ruled}

    def marks_of(self, names: Names) -> set[int]:
        """The marks that names alone give."""
        causes = self._marking_names & names
        return self._marking_index.closure((), causes) - causes if causes else set()

    def _find_returning_roles(self) -> None:
        """Only by these can a path between individuals run through a successor, unless it meets a nominal."""
        form = self.form
        groups = sharing_edges(form, (clause.role for clause in form.minimums))

        def returning(roles: Iterable[int]) -> set[int]:
            paths = {path_steps(form, [role & ~1]) for role in roles if not is_simple(form, role)} if groups else ()
            return {one for steps in paths for one in returning_roles(groups, steps)}

        self.returning = returning(range(0, len(form.super_roles), 2))
        self.returning_for_rules = returning(role for rule in form.rules for role, _, _ in rule.body.edges)

    def _add_witnesses(self) -> None:
        form = self.form
        counted = roles_below(form, with_inverses(self.maximums_on))
        roles = counted | self.disjoint | self.returning | (chained_roles(form) if form.unsupported else set())
        self.witness: dict[tuple[int, int], int] = {}
        for _, number, role, filler in form.minimums:
            if number == 1 and role in roles and (role, filler) not in self.witness:
                mark = self.witness[role, filler] = self._mark("witness", role, filler)
                self._to_named.append(Universal(filler, role ^ 1, mark))
        self.witnesses = frozenset(self.witness.values())

    def _add_forced_fillers(self) -> None:
        for minimum in self.form.minimums if self.maximums_on else ():
            for role in sorted(self.maximums_on.keys() & self.form.super_roles[minimum.role]):
                for maximum in self.maximums_on[role] if minimum.filler != TOP else ():
                    if maximum.number == 1 and maximum.filler == TOP:
                        mark = self._mark("forced", role, minimum.filler)
                        self._to_named.append(Universal(mark, role, minimum.filler))
                        self.marking.append(Implication((minimum.trigger, maximum.trigger), (mark,)))

    def _add_common_messages(self) -> None:
        form, closure, sent = self.form, self.implications.closure, self.saturation.universals
        roles_of = defaultdict(set)
        for trigger, role, _ in form.universals:
            roles_of[trigger].add(role)

        consequences = cache(lambda message: closure((), message | ONLY_TOP))

        def received(role: int, names: set[int]) -> set[int]:
            return consequences(sent.message(role, names))

        for body, head in (clause for clause in form.implications if len(clause.head) > 1 and roles_of):
            certain = closure((), (TOP, *body))
            cases = [case for name in head if BOTTOM not in (case := closure(certain, [name]))]
            sending = [{role for name in case - certain for role in roles_of.get(name, ())} for case in cases]
            if not cases or not all(sending):
                continue
            for role in sorted(frozenset.intersection(*(roles_below(form, roles) for roles in sending))):
                if common := set.intersection(*(received(role, case) for case in cases)) - received(role, certain):
                    mark = self._mark("cases", *body)
                    self.marking.append(Implication(body, (mark,)))
                    self._to_named += [Universal(mark, role, name) for name in sorted(common)]

    def _add_degrees(self) -> list[Universal]:
        form = self.form
        self.crowded = {clause.role: self._mark("crowded", clause.role) for clause in form.maximums}
        role_limits = [(role, 0) for pair in form.disjoint_roles for role in pair]
        role_limits += [(clause.role, clause.number) for clause in form.maximums]
        value_limits = [(one, 0) for pair in form.disjoint_properties for one in pair]
        value_limits += [(clause.property, clause.number) for clause in form.data_maximums]
        self.degrees = self._counters("degree", role_limits)
        self.value_degrees = self._counters("values", value_limits)
        self.counted_by = {counter.marks[0]: role for role, counter in self.degrees.items()}
        return [Universal(mark, role, self.merged) for role, mark in self.crowded.items()]

    def _counters(self, kind: str, limits: list[tuple[int, int]]) -> dict[int, UnaryCounter]:
        highest: dict[int, int] = {}
        for counted, limit in limits:
            highest[counted] = max(highest.get(counted, 0), min(limit, DEGREE_LIMIT))
        return {
            counted: UnaryCounter([self._mark(kind, counted, step) for step in range(limit + 1)])
            for counted, limit in highest.items()
        }

    def _first_degrees(self, role: int) -> list[int]:
        """The marks of an element with one edge, of this role."""
        return [self.degrees[above].marks[0] for above in self.degrees.keys() & self.form.super_roles[role]]

    def is_witnessed(self, minimum: Minimum, known: Names) -> bool:
        """Whether a named neighbour meets the minimum."""
        return minimum.number == 1 and self.witness.get((minimum.role, minimum.filler)) in known

    def rule_effects(self, rule: RuleClause) -> list[set[int]]:
        """For each variable, all the names and marks that the head could give it."""
        form, effects = self.form, [set[int]() for _ in range(rule.variables)]
        for x, name in rule.head.names:
            effects[x].add(name)
        for edge, *ends in rule.head.edges:
            for role, x in zip((edge, edge ^ 1), ends, strict=True):
                effects[x] |= self.sending.message(role ^ 1, self.everything) | self.saturation.loop_results(role)
                effects[x] |= {self.crowded[above] for above in form.super_roles[role] & self.crowded.keys()}
                effects[x].update([self.linked] * (role in self.rule_roles))
        for one, x, _ in rule.head.values:
            effects[x] |= {test.result for test in form.data_tests if test.property in form.super_properties[one]}
            effects[x].update([self.linked] * (one in self.rule_properties))
        for x in (x for pair in rule.head.same for x in pair):
            effects[x].add(self.merged)
        return effects

    def firm_properties(self, key: Key) -> list[int]:
        """The key's data properties that have no values but the asserted ones."""
        given = [m.property for m in self.form.data_minimums] + [v[0] for r in self.form.rules for v in r.head.values]
        generated = {above for one in given for above in self.form.super_properties[one]}
        return [one for one in key.properties if one not in generated]


class UnaryCounter:
    """A number kept in unary marks, so that a growing count only ever adds marks."""

    def __init__(self, marks: list[int]) -> None:
        self.marks = marks

    def encode(self, count: int) -> Names:
        return frozenset(self.marks[:count])

    def at_most(self, names: Names) -> int:
        return MANY if self.marks[-1] in names else len(names.intersection(self.marks))
