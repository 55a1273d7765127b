"""Finding the individuals that share the values of a key."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product

from filterrefine.bounds.layer import Layer
from filterrefine.store.sql import spellings, union
from filterrefine.store.vocabulary import Branch
from filterrefine.terms import is_blank
from sroiq.clauses import Key
from sroiq.roles import path_keys, properties_below, roles_below


class Keys:
    """A *part* of a key is (is it a data property, its number). A *holder* has the key's class and a given value."""

    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        # For each key its parts, the one that is best for finding partners first.
        self._parts = {key: self._ordered_parts(key) for key in layer.form.keys}
        # Only for `companions`, which is asked once the bounds no longer change.
        self._final_holders = lru_cache(maxsize=256)(self._holders)
        self._value_sql, self._holder_sql = cache(self._write_value_sql), cache(self._write_holder_sql)
        self._path_keys = path_keys(layer.form)

    def _ordered_parts(self, key: Key) -> list[tuple[bool, int]]:
        def rank(one: int) -> tuple[bool, int]:
            term = self._layer.words.properties[one]
            values = self._layer.store.scalar("SELECT objects FROM usage WHERE p = ?", term) or 0
            return one not in firm, -values

        firm = self._layer.program.firm_properties(key)
        return [(True, one) for one in sorted(key.properties, key=rank)] + [(False, role) for role in key.roles]

    def _branches(self, part: tuple[bool, int]) -> list[Branch]:
        layer, (is_data, number) = self._layer, part
        if is_data:
            return layer.edges.of_properties(properties_below(layer.form, number))
        return layer.edges.of_roles(roles_below(layer.form, [number]))

    def _values(self, node: int, part: tuple[bool, int]) -> set[int]:
        return {value for (value,) in self._layer.store.execute(self._value_sql(part), (node,))}

    def _write_value_sql(self, part: tuple[bool, int]) -> str:
        selects = [
            f"""
            SELECT coalesce(alias.rep, t.{b.far})
            FROM {b.table} t LEFT JOIN alias ON alias.id = t.{b.far}
            WHERE {b.condition()} AND t.{b.near} = ?1 AND t.{b.far} NOT IN (SELECT id FROM same)
            """
            for b in self._branches(part)
        ]
        return union(selects)

    def _holders(self, value: int, key: Key, column: str) -> list[int]:
        """The individuals that have the key's class in this bound, and this value for its first part."""
        names_of, rows = (
            self._layer.labels.sets.names_of,
            self._layer.store.execute(self._holder_sql(key, column), (value,)),
        )
        return sorted({node for node, label in rows if key.trigger in names_of[label]})

    def _write_holder_sql(self, key: Key, column: str) -> str:
        selects = [
            f"""
            SELECT n.id, n.{column}
            FROM {b.table} t CROSS JOIN {self._layer.labels.everyone} n ON n.id = t.{b.near}
            WHERE {b.condition()} AND t.{b.far} IN {spellings("?1")}
            """
            for b in self._branches(self._parts[key][0])
        ]
        return union(selects)

    def _shared(self, key: Key, column: str, scope: str | None) -> Iterator[tuple[int, list[int]]]:
        """Each value of the first part that an individual of the scope shares, with all its holders."""
        seen: set[int] = set()
        for node in self._layer.labels.nodes_with(column, key.trigger, scope):
            for value in sorted(self._values(node, self._parts[key][0]) - seen):
                if len(holders := self._holders(value, key, column)) > 1:
                    seen.add(value)
                    yield value, holders

    def is_named(self, node: int) -> bool:
        return not is_blank(self._layer.store.term(node))

    def equal_pairs(self, scope: str | None) -> Iterator[tuple[int, int]]:
        """The pairs that a key makes equal by the lower bound."""
        for key, parts in self._parts.items():
            for value, holders in self._shared(key, "lower", scope) if parts else ():
                first_with: dict[tuple[int, ...], int] = {}
                for node in filter(self.is_named, holders if self._identifies(value) else ()):
                    for others in product(*(filter(self._identifies, self._values(node, part)) for part in parts[1:])):
                        if first_with.setdefault(others, node) != node:
                            yield first_with[others], node

    def _identifies(self, value: int) -> bool:
        return value < 0 or self.is_named(value)

    def possibly_equal(self, scope: str | None) -> Iterator[int]:
        """The individuals that a key with a firm property could merge. Other keys mark all their instances."""
        for key in self._parts:
            if self._layer.program.firm_properties(key):
                for _, holders in self._shared(key, "upper", scope):
                    if not self._told_apart(holders, key):
                        yield from holders

    def _told_apart(self, holders: list[int], key: Key) -> bool:
        """Whether the other parts of the key differ between any two of them, in every model."""
        layer, program = self._layer, self._layer.program
        firm, has_paths = program.firm_properties(key), key in self._path_keys
        parts = [part for part in self._parts[key][1:] if (part[1] in firm if part[0] else not has_paths)]
        # Only an open individual can gain an edge, or have two neighbours turn out to be the same.
        has_edges = any(not is_data for is_data, _ in parts)
        unsure = {program.merged, program.open if has_edges else program.merged}
        seen: set[tuple[int, ...]] = set()
        for node in holders:
            values = set(product(*(self._values(node, part) for part in parts)))
            if layer.labels.bounds(node)[1] & unsure or not seen.isdisjoint(values):
                return False
            seen |= values
        return True

    def companions(self, node: int) -> list[int] | None:
        """Who must be in one island with this individual for the tableau to see its keys; None for everyone."""
        layer, found = self._layer, []
        for key, parts in self._parts.items():
            has_paths = key in self._path_keys
            if self._may_merge(node, key):
                partners = self._partners(node, key) if parts else []
                # A path to a key's value can run through anyone. Only a firm value that nobody shares rules that out.
                if not parts or (has_paths and (partners or not layer.program.firm_properties(key))):
                    return None
                if partners:
                    found += partners
                    found += [value for role in key.roles for value in sorted(self._values(node, (False, role)))]
            # If this one is merged, those who have it as a value may come to share that value.
            for role in () if has_paths else key.roles:
                users = sorted(self._values(node, (False, role ^ 1)))
                found += [user for user in users if self._may_merge(user, key) and self._partners(user, key)]
        return found

    def _may_merge(self, node: int, key: Key) -> bool:
        possible = self._layer.labels.bounds(node)[1]
        return key.trigger in possible and self._layer.program.merged in possible

    def _partners(self, node: int, key: Key) -> list[int]:
        holders = (self._final_holders(value, key, "upper") for value in self._values(node, self._parts[key][0]))
        return sorted(set[int]().union(*holders) - {node})
