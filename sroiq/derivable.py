"""Which names, roles and data properties can be non-empty at all, whatever individual has which.

This is ⊥-locality on the clauses: in some model, everything that is not derivable is empty.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sroiq.clauses import NO_NAMES, TOP, Names, NormalForm, RuleClause

# A name, a role with its inverse, or a data property.
_Symbol = int | tuple[str, int]


class Symbols(NamedTuple):
    names: Names = NO_NAMES
    roles: frozenset[int] = frozenset()  # closed under inverses, where derived
    properties: frozenset[int] = frozenset()

    def can_match(self, rule: RuleClause) -> bool:
        return (
            self.names.issuperset(name for _, name in rule.body.names)
            and self.roles.issuperset(role for role, _, _ in rule.body.edges)
            and self.properties.issuperset(one for one, _, _ in rule.body.values)
        )


def derivable(form: NormalForm, given: Symbols, *, senders: Names | None = None) -> Symbols:
    """What can follow for any element. With `senders`, for unnamed ones whose neighbours may also have those names."""
    waiting: dict[_Symbol, list[tuple[set[_Symbol], list[_Symbol]]]] = defaultdict(list)
    todo: list[_Symbol] = [TOP, *given.names, *map(role_symbol, given.roles), *map(property_symbol, given.properties)]
    for conditions, conclusions in dependencies(form, senders):
        entry = {TOP, *conditions}, list(conclusions)
        for symbol in entry[0]:
            waiting[symbol].append(entry)
    found: set[_Symbol] = set()
    while todo:
        if (symbol := todo.pop()) not in found:
            found.add(symbol)
            for missing, concluded in waiting[symbol]:
                missing.remove(symbol)
                todo += () if missing else concluded
    return Symbols(
        frozenset(symbol for symbol in found if isinstance(symbol, int)),
        frozenset(role for role in range(len(form.super_roles)) if role_symbol(role) in found),
        frozenset(one for one in range(len(form.properties)) if property_symbol(one) in found),
    )


def asserted_only(form: NormalForm) -> Names:
    """The names that only `facts` give, such as those of complex assertions."""
    concluded = {name for clause in form.implications for name in clause.head}.union(
        form.classes.values(),
        (clause.filler for clause in form.universals),
        (clause.filler for clause in form.minimums),
        (test.result for test in form.loop_tests),
        (test.result for test in form.data_tests),
        (name for rule in form.rules for _, name in rule.head.names),
    )
    return frozenset(name for _, name in form.facts) - concluded


def role_symbol(role: int) -> _Symbol:
    return "role", role >> 1


def property_symbol(one: int) -> _Symbol:
    return "property", one


def dependencies(form: NormalForm, senders: Names | None) -> Iterator[tuple[Iterable[_Symbol], Iterable[_Symbol]]]:
    yield from form.implications
    for trigger, role, filler in form.universals:
        yield [role_symbol(role), TOP if trigger in (senders or ()) else trigger], [filler]
    yield from (([trigger], [role_symbol(role), filler]) for trigger, _, role, filler in form.minimums)
    yield from (([clause.trigger], [role_symbol(clause.role)]) for clause in form.values)
    yield from (([trigger], [role_symbol(role)]) for trigger, role in form.loops)
    yield from (([role_symbol(role)], [result]) for role, result in form.loop_tests)
    yield from (([clause.trigger], [property_symbol(clause.property)]) for clause in form.data_minimums)
    yield from (([property_symbol(one)], [result]) for one, _, result in form.data_tests)
    yield from ((map(role_symbol, chain), [role_symbol(role)]) for chain, role in form.chains)
    yield from (([role_symbol(role)], map(role_symbol, above)) for role, above in enumerate(form.super_roles))
    yield from (
        ([property_symbol(one)], map(property_symbol, above)) for one, above in enumerate(form.super_properties)
    )
    if senders is None:
        yield [], [name for _, name in form.facts]
        for rule in form.rules:
            body, head = (
                [
                    *(n for _, n in atoms.names),
                    *(role_symbol(e[0]) for e in atoms.edges),
                    *(property_symbol(v[0]) for v in atoms.values),
                ]
                for atoms in (rule.body, rule.head)
            )
            yield body, head
