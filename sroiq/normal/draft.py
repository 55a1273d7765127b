"""A normal form while it is being written."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import fields
from typing import Any, NamedTuple

from sroiq.clauses import BOTTOM, RECOGNISED, TOLD, TOP, Implication, NormalForm
from sroiq.concepts import NOTHING, THING, Role

_LISTS = [field.name for field in fields(NormalForm) if field.name not in ("size", "classes", "definitions")]
EMPTY = NormalForm(2, {THING.iri: TOP, NOTHING.iri: BOTTOM}, *[()] * len(_LISTS))  # type: ignore[arg-type]


class Meaning(NamedTuple):
    """What a fresh name was made for, by which it can be found again in another compilation."""

    label: Hashable
    names: tuple[int, ...]  # earlier ones
    roles: tuple[int, ...]


class Draft:
    """Numbers names and roles on first use and collects clauses. The form that it starts from is not changed."""

    def __init__(
        self, form: NormalForm = EMPTY, first_free: int = 0, meanings: dict[int, Meaning] | None = None
    ) -> None:
        self._meanings = meanings
        self.size, self.classes = max(form.size, first_free), dict(form.classes)
        self.definitions = dict(form.definitions)
        self._lists: dict[str, list[Any]] = {name: list(getattr(form, name)) for name in _LISTS}
        self._written: dict[str, set[object]] = {name: set() for name in _LISTS}
        self.super_roles: list[frozenset[int]] = self._lists["super_roles"]
        self.super_properties: list[frozenset[int]] = self._lists["super_properties"]
        self.chains: list[tuple[tuple[int, ...], int]] = self._lists["chains"]
        self.roles = {iri: 2 * index for index, iri in enumerate(form.roles)}
        self._properties = {iri: index for index, iri in enumerate(form.properties)}

    def finish(self) -> NormalForm:
        lists: dict[str, Any] = {name: tuple(items) for name, items in self._lists.items()}
        return NormalForm(size=self.size, classes=self.classes, definitions=self.definitions, **lists)

    def add(self, field: str, item: object) -> None:
        written = self._written[field]
        if item not in written:
            written.add(item)
            self._lists[field].append(item)

    def written(self, field: str) -> list[Any]:
        """The clauses so far; the list grows with them."""
        return self._lists[field]

    def imply(self, body: Iterable[int], head: Iterable[int]) -> None:
        conditions, cases = dict.fromkeys(body), dict.fromkeys(head)
        if BOTTOM not in conditions and TOP not in cases and conditions.keys().isdisjoint(cases):
            conditions.pop(TOP, None)
            cases.pop(BOTTOM, None)
            self.add("implications", Implication(tuple(sorted(conditions)), tuple(cases)))

    def fresh(self, label: Hashable = None, names: tuple[int, ...] = (), roles: tuple[int, ...] = ()) -> int:
        if label is not None and self._meanings is not None:
            self._meanings[self.size] = Meaning(label, names, roles)
        self.size += 1
        return self.size - 1

    def name(self, iri: str) -> int:
        if iri not in self.classes:
            self.classes[iri] = self.fresh()
        return self.classes[iri]

    def told(self, iri: str) -> int:
        """The name for a class that a clause concludes."""
        return self.classes.get(TOLD + iri) or self.name(iri.removeprefix(RECOGNISED))

    def role(self, role: Role) -> int:
        if role.iri not in self.roles:
            number = self.roles[role.iri] = len(self.super_roles)
            self._lists["roles"].append(role.iri)
            self.super_roles.extend([frozenset([number]), frozenset([number + 1])])
        return self.roles[role.iri] + role.inverted

    def property(self, iri: str) -> int:
        if iri not in self._properties:
            self._properties[iri] = len(self.super_properties)
            self._lists["properties"].append(iri)
            self.super_properties.append(frozenset([self._properties[iri]]))
        return self._properties[iri]
