"""Finding the individuals that share the values of a key."""

from __future__ import annotations

from collections.abc import Iterator

from filterrefine.bounds.layer import Layer
from filterrefine.store.sql import spellings, union
from filterrefine.store.vocabulary import Branch
from filterrefine.terms import is_blank
from sroiq.clauses import Key
from sroiq.spread import path_keys, properties_below, roles_below


class Keys:
    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        # For each key its parts, the one that is best for finding partners first.
        self._parts = {key: self._ordered_parts(key) for key in layer.form.keys}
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
            return layer.words.value_branches(properties_below(layer.form, number), layer.edge_tables)
        return layer.words.role_branches(roles_below(layer.form, [number]), layer.edge_tables)

    def _values(self, node: int, part: tuple[bool, int]) -> set[int]:
        selects = [
            f"SELECT coalesce(alias.rep, t.{b.far}) FROM {b.table} t LEFT JOIN alias ON alias.id = t.{b.far}"
            f" WHERE {b.condition()} AND t.{b.near} = ?1 AND t.{b.far} NOT IN (SELECT id FROM same)"
            for b in self._branches(part)
        ]
        return {value for (value,) in self._layer.execute(union(selects), (node,))}

    def _sharing(self, node: int, key: Key, column: str) -> list[int]:
        """The other individuals that have the key's class in this bound and share a value of its first part."""
        layer, first = self._layer, self._parts[key][0]
        selects = [
            f"SELECT n.id, n.{column} FROM {b.table} t CROSS JOIN {layer.node} n ON n.id = t.{b.near}"
            f" WHERE {b.condition()} AND t.{b.far} IN {spellings('?1')}"
            for b in self._branches(first)
        ]
        found = {
            other
            for value in self._values(node, first)
            for other, kind in layer.execute(union(selects), (value,))
            if layer.kinds.masks[kind] >> key.trigger & 1
        }
        return sorted(found - {node})

    def _triggering(self, key: Key, column: str, scope: str | None) -> list[int]:
        layer = self._layer
        rows = layer.execute(f"SELECT n.id FROM {layer.nodes_in(scope)} WHERE {layer.has(f'n.{column}', key.trigger)}")
        return [node for (node,) in rows]

    def is_named(self, node: int) -> bool:
        return not is_blank(self._layer.store.term(node))

    def equal_pairs(self, scope: str | None) -> Iterator[tuple[int, int]]:
        """The pairs that a key makes equal by the lower bound."""
        for key, parts in self._parts.items():
            for node in self._triggering(key, "lower", scope) if parts else ():
                for other in self._sharing(node, key, "lower"):
                    shared = (self._values(node, part) & self._values(other, part) for part in parts)
                    named_values = all(any(v < 0 or self.is_named(v) for v in values) for values in shared)
                    if named_values and self.is_named(node) and self.is_named(other):
                        yield node, other

    def possibly_equal(self, scope: str | None) -> Iterator[int]:
        """The individuals that a key with a firm property could merge. Other keys mark all their instances."""
        for key in self._parts:
            if self._layer.program.firm_properties(key):
                for node in self._triggering(key, "upper", scope):
                    if partners := self._sharing(node, key, "upper"):
                        yield from (node, *partners)

    def companions(self, node: int) -> list[int] | None:
        """Who must be in one island with this individual for the tableau to see its keys; None for everyone."""
        possible, found = self._layer.bounds(node)[1], []
        for key, parts in self._parts.items():
            if not possible >> key.trigger & 1:
                continue
            # A path to a key's value can run through anyone. Only a firm value that nobody shares rules that out.
            follows_paths = key in self._path_keys
            if not parts or (follows_paths and not self._layer.program.firm_properties(key)):
                return None
            if partners := self._sharing(node, key, "upper"):
                if follows_paths:
                    return None
                found += partners
                found += [value for role in key.roles for value in sorted(self._values(node, (False, role)))]
        return found
