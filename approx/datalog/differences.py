"""The clauses in which two programs differ, and the individuals that such a clause could apply to."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Set
from functools import cache
from typing import NamedTuple

from approx.datalog.program import Program
from approx.datalog.renaming import Identities, Renaming
from sroiq.clauses import NO_NAMES, Atoms, Names, NormalForm, nominal_individuals
from sroiq.concepts import DataOneOf, Literal
from sroiq.derivable import Symbols, derivable
from sroiq.roles import chained_roles, is_simple, path_keys, with_inverses

# Beyond this many names times label sets, the unnamed successors of all individuals are bounded together.
BUDGET = 500_000


class Premise(NamedTuple):
    """What an element must have for a clause to apply: these names, and an edge or a value if one is given."""

    names: Names = NO_NAMES
    role: int | None = None
    property: int | None = None
    values: tuple[Literal, ...] = ()  # if the value must be one of these


class Differences:
    """`added` and `removed` have the premises of the clauses that only one program has, in the old one's numbers.

    A premise with a name, role or property that the old program lacks is left out. `stated` has the IRIs of the
    properties that assertions use. If the differences `are_global`, the premises do not show all that they concern.
    """

    def __init__(self, old: Identities, new: Identities, stated: Set[str]) -> None:
        read = {iri for one in (old, new) for iri in _roles_in_clauses(one)}
        before, after = (set(_clauses(one, read, read | stated)) for one in (old, new))
        was, now = ({clause for clause, _ in clauses} for clauses in (before, after))
        back = Renaming(new, old)
        self.removed = {premise for clause, premise in before if clause not in now}
        added = {premise for clause, premise in after if clause not in was}
        self.added = {renamed for premise in added if (renamed := _renamed(premise, back)) is not None}
        changed = {clause[0] for clause in was ^ now}
        self.exist, self.concern_data = bool(changed), not changed.isdisjoint(("data", "key"))
        forms = old.program.form, new.program.form
        # No premise shows where a path that a key or a rule reads may begin.
        has_other_paths = not changed.isdisjoint(("chain", "subrole")) and any(map(_reads_paths, forms))
        self.are_global = "rule" in changed or has_other_paths or forms[0].definitions != forms[1].definitions


def _reads_paths(form: NormalForm) -> bool:
    return bool(path_keys(form)) or not all(is_simple(form, edge[0]) for rule in form.rules for edge in rule.body.edges)


def _renamed(premise: Premise, to: Renaming) -> Premise | None:
    names, role, one, values = premise
    try:
        return Premise(
            frozenset(to.names[name] for name in names),
            None if role is None else to.roles[role],
            None if one is None else to.properties[one],
            values,
        )
    except KeyError:
        return None


def _roles_in_clauses(identities: Identities) -> Iterator[str]:
    form = identities.program.form
    roles = [one.role for each in (form.universals, form.minimums, form.maximums) for one in each]
    roles += [one.role for each in (form.values, form.loops, form.loop_tests) for one in each]
    roles += [role for pair in form.disjoint_roles for role in pair]
    roles += [role for chain, implied in form.chains for role in (*chain, implied)]
    roles += [role for key in form.keys for role in key.roles]
    roles += [role for rule in form.rules for role, _, _ in (*rule.body.edges, *rule.head.edges)]
    return (form.roles[role >> 1] for role in roles)


_Described = Iterator[tuple[tuple[Hashable, ...], Premise]]


def _clauses(identities: Identities, read: Set[str], used: Set[str]) -> _Described:
    """All that the bounds and the islands take from a program but its facts, each free of numbers, with its premise."""
    yield from _of_names(identities)
    yield from _of_roles(identities, read, used)
    yield from _of_data(identities)
    name, role, one = identities.names, identities.roles, identities.properties

    def described(atoms: Atoms) -> Hashable:
        names = tuple((x, name[each]) for x, each in atoms.names)
        edges = tuple((role[each], x, y) for each, x, y in atoms.edges)
        return names, edges, tuple((one[each], x, value) for each, x, value in atoms.values), *atoms[3:]

    for rule in identities.program.form.rules:
        yield ("rule", rule.variables, rule.named, described(rule.body), rule.tests, described(rule.head)), Premise()


def _of_names(identities: Identities) -> _Described:
    program, name, role, one = identities.program, identities.names, identities.roles, identities.properties
    form = program.form
    for body, head in (*form.implications, *program.marking):
        yield ("implication", identities.of(body), identities.of(head)), Premise(Names(body))
    for trigger, edge, filler in program.universals:
        yield ("universal", name[trigger], role[edge], name[filler]), Premise(Names([trigger]), edge)
    for trigger, number, edge, filler in form.maximums:
        yield ("maximum", name[trigger], number, role[edge], name[filler]), Premise(Names([trigger]), edge)
    for trigger, number, edge, filler in form.minimums:
        yield ("minimum", name[trigger], number, role[edge], name[filler]), Premise(Names([trigger]))
    for trigger, individual in form.nominals:
        yield ("nominal", name[trigger], individual), Premise(Names([trigger]))
    for trigger, edge, individual in form.values:
        yield ("value", name[trigger], role[edge], individual), Premise(Names([trigger]))
    for trigger, edge in form.loops:
        yield ("loop", name[trigger], role[edge]), Premise(Names([trigger]))
    for key in form.keys:
        parts = *(role[edge] for edge in key.roles), *(one[each] for each in key.properties)
        firm = frozenset(one[each] for each in program.firm_properties(key))
        yield ("key", name[key.trigger], parts, firm), Premise(Names([key.trigger]))


def _of_roles(identities: Identities, read: Set[str], used: Set[str]) -> _Described:
    """Clauses name the roles in `read`. Only those in `used` can have edges of their own."""
    program, name, role = identities.program, identities.names, identities.roles
    form = program.form
    for edge, supers in enumerate(form.super_roles):
        for above in supers:
            if above != edge and role[edge][0] in used and role[above][0] in read:
                yield ("subrole", role[edge], role[above]), Premise(role=edge)
    for edge, result in form.loop_tests:
        yield ("loop test", role[edge], name[result]), Premise(role=edge)
    for first, second in form.disjoint_roles:
        yield ("disjoint", role[first], role[second]), Premise(role=first)
    for chain, implied in form.chains:
        yield ("chain", *(role[edge] for edge in chain), role[implied]), Premise(role=chain[0])
    for edge, counter in program.degrees.items():
        yield ("degree", role[edge], len(counter.marks)), Premise(role=edge)
    sorts = chained_roles(form), program.disjoint, program.returning, program.returning_for_rules, program.rule_roles
    for sort, edges in enumerate(sorts):
        yield from ((("sort", sort, role[edge]), Premise(role=edge)) for edge in edges if role[edge][0] in used)


def _of_data(identities: Identities) -> _Described:
    program, name, one = identities.program, identities.names, identities.properties
    form = program.form
    for trigger, number, each, values in form.data_minimums:
        yield ("data", "minimum", name[trigger], number, one[each], values), Premise(Names([trigger]))
    for trigger, number, each, values in form.data_maximums:
        yield ("data", "maximum", name[trigger], number, one[each], values), Premise(Names([trigger]), property=each)
    for each, values, result in form.data_tests:
        clause = "data", "test", one[each], values, name[result], result in program.saturation.denied
        yield clause, Premise(property=each, values=values.values if isinstance(values, DataOneOf) else ())
    for each, supers in enumerate(form.super_properties):
        yield from ((("data", "below", one[each], one[above]), Premise(property=each)) for above in supers - {each})
    for first, second in form.disjoint_properties:
        yield ("data", "disjoint", one[first], one[second]), Premise(property=first)
    for each, counter in program.value_degrees.items():
        yield ("data", "degree", one[each], len(counter.marks)), Premise(property=each)


class Reach:
    """What individuals with certain upper bounds, and their successors, can have in any case of any disjunction.

    That is more than the upper bound, which skips the cases and successors that the lower bound has settled. Only for
    individuals that are not marked merged.
    """

    def __init__(self, program: Program, uppers: Collection[Names]) -> None:
        self._program, index = program, program.saturation
        self.generating = index.minimums.triggers.union(
            index.values.triggers, index.loops.triggers, index.data_minimums.triggers
        )
        self._acting = self.generating.union(clause.trigger for clause in program.form.universals)
        self._own = {upper: self._in_any_case(upper) for upper in uppers}
        self._anyone = NO_NAMES.union(*self._own.values())
        self._of_nominals = _facts_of_nominals(program.form)
        self._made = cache(self._find_made)
        self._is_pooled = len({names & self._acting for names in self._own.values()}) * program.form.size > BUDGET

    def _in_any_case(self, upper: Names) -> Names:
        names, close = set[int](), self._program.implications.close
        close(names, upper, NO_NAMES)
        # A generated value may pass these tests, although the upper bound leaves them out.
        if not self._program.saturation.data_minimums.triggers.isdisjoint(names):
            close(names, self._program.saturation.denied, NO_NAMES)
        return frozenset(names)

    def _find_made(self, names: Names) -> Symbols:
        """The names of unnamed successors, with the roles and properties of all edges and values that are made."""
        index = self._program.saturation
        minimums = index.minimums.within(names)
        roles = [one.role for each in (minimums, index.values.within(names), index.loops.within(names)) for one in each]
        made = Symbols(
            self._of_nominals.union(one.filler for one in minimums),
            with_inverses(roles),
            frozenset(one.property for one in index.data_minimums.within(names)),
        )
        return derivable(self._program.form, made, senders=names)

    def holders(self, premise: Premise) -> list[Names]:
        """The upper bounds that allow the names of a premise."""
        if not premise.names <= self._anyone:
            return []
        return [upper for upper, names in self._own.items() if premise.names <= names]

    def makers(self, premise: Premise) -> list[Names]:
        """Those under which a successor may meet the premise, or the individual by an edge or value that is made."""
        pooled = self._made(self._anyone & self._acting)
        if not _is_met(premise, self._anyone, pooled):
            return []
        return [
            upper
            for upper, names in self._own.items()
            if not self.generating.isdisjoint(names)
            and _is_met(premise, names, pooled if self._is_pooled else self._made(names & self._acting))
        ]


def _is_met(premise: Premise, own: Names, made: Symbols) -> bool:
    if premise.role is None and premise.property is None:
        return premise.names <= made.names
    is_made = premise.role in made.roles or premise.property in made.properties
    return is_made and (premise.names <= made.names or premise.names <= own)


def _facts_of_nominals(form: NormalForm) -> Names:
    """Saturation reads these for an element that is, or points to, a nominal."""
    nominals = set(nominal_individuals(form))
    return frozenset(name for individual, name in form.facts if individual in nominals)
