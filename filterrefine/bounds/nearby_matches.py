"""The individuals that can be in one match of a rule with some given ones, found without reading all edges."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator

from filterrefine.bounds.layer import Layer
from sroiq.clauses import NormalForm, RuleClause
from sroiq.roles import is_simple, roles_below
from sroiq.sets import UnionFind


def is_connected(rule: RuleClause) -> bool:
    """Whether the edges of its body join all its individuals."""
    return len(_spanning_tree(rule)) == rule.variables - 1


def is_joined_by_edges(form: NormalForm, rule: RuleClause) -> bool:
    """Whether single edges lead from any individual of a match to all others."""
    has_paths = not all(is_simple(form, role) for role, _, _ in rule.body.edges)
    return any(rule.body) and is_connected(rule) and not has_paths


def is_local(form: NormalForm, rule: RuleClause) -> bool:
    """Whether a match is a few facts about individuals that single edges join.

    A path runs through further individuals, and any name or axiom may tell two apart.
    """
    return is_joined_by_edges(form, rule) and not rule.body.different


def all_variables(rule: RuleClause) -> Collection[int]:
    return range(rule.variables)


def head_variables(rule: RuleClause) -> Collection[int]:
    head = rule.head
    pairs = (*head.same, *head.different, *(edge[1:] for edge in head.edges))
    return {x for x, _ in head.names} | {x for _, x, _ in head.values} | {x for pair in pairs for x in pair}


def add_nearby(
    layer: Layer,
    rules: Iterable[RuleClause],
    scope: str,
    column: str,
    wanted: Callable[[RuleClause], Collection[int]],
    into: str,
) -> None:
    """Add to a table all who could stand for a wanted variable of a local rule, in a match with a member of the scope.

    Names are read from the bound in `column`. Not every edge of the body is checked, so this may add too many.
    """
    store, labels = layer.store, layer.labels

    def fill(rule: RuleClause, x: int, select: str) -> int:
        names = " AND ".join(labels.has(f"n.{column}", name) for y, name in rule.body.names if y == x) or "1"
        rows = f"SELECT c.y FROM ({select}) c WHERE (SELECT {names} FROM {labels.everyone} n WHERE n.id = c.y)"
        found = store.include(store.scratch(f"standing_for{x}"), rows)
        if x in wanted(rule):
            store.include(into, f"SELECT id FROM standing_for{x}")
        return found

    for rule in rules:
        for first in range(rule.variables):
            if fill(rule, first, f"SELECT id y FROM {scope}"):
                for role, x, y in _outwards(_spanning_tree(rule), first):
                    branches = layer.edges.of_roles(roles_below(layer.form, [role]))
                    fill(rule, y, layer.edges.pairs(branches, f"standing_for{x}"))


def _spanning_tree(rule: RuleClause) -> list[tuple[int, int, int]]:
    joined, tree = UnionFind[int](), []
    for role, x, y in rule.body.edges:
        if joined.leader(x) != joined.leader(y):
            joined.join((x, y))
            tree.append((role, x, y))
    return tree


def _outwards(tree: list[tuple[int, int, int]], root: int) -> Iterator[tuple[int, int, int]]:
    """The edges, each read away from the root, and after the one that leads to its start."""
    reached = [root]
    for variable in reached:
        for role, x, y in (*tree, *((role ^ 1, y, x) for role, x, y in tree)):
            if x == variable and y not in reached:
                reached.append(y)
                yield role, x, y
