"""The matches of rule bodies in one bound, as SQL.

Each atom's rows are copied to a working table, with the round in which they appeared. A later round joins only from the
new rows (semi-naive evaluation). The edges of a role that paths imply could be quadratically many, so they are walked.
After a small change, only the rows near it are copied.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from filterrefine.bounds.graph import LayerGraph
from filterrefine.bounds.layer import Layer
from filterrefine.bounds.nearby_matches import add_nearby, all_variables, is_joined_by_edges, is_local
from filterrefine.bounds.paths import Paths, Walks, role_paths
from filterrefine.store.sql import id_list, lateral
from filterrefine.terms import term_literal
from sroiq.atoms import Variable
from sroiq.clauses import BOTTOM, RuleClause
from sroiq.concepts import Literal
from sroiq.deadline import RuleLimitError
from sroiq.roles import is_simple, path_steps, properties_below, roles_below

# For a value, `y` is its canonical spelling and `z` the one that was written.
_ATOM_COLUMNS = "(x INTEGER, y INTEGER, z INTEGER, round INTEGER, PRIMARY KEY (x, y)) WITHOUT ROWID"
NAME, EDGE, PATH, VALUE = range(4)


class _Atom(NamedTuple):
    predicate: tuple[int, int]  # its sort and number
    arguments: tuple[int | Variable, ...]


class Match(NamedTuple):
    nodes: tuple[int, ...]
    values: dict[Variable, Literal]
    is_known: bool  # the lower bound has all its names, and tells its different individuals apart


def value_variables(rule: RuleClause) -> list[Variable]:
    return list(dict.fromkeys(value for _, _, value in rule.body.values if isinstance(value, Variable)))


class RuleBodies:
    """Over the known edges and values, with names from the bound in `column`."""

    def __init__(self, layer: Layer, column: str, rules: list[RuleClause]) -> None:
        self._layer, self._column, self._round = layer, column, 0
        self._walks, self._paths = Walks(layer, "rule_step"), cache(lambda role: role_paths(layer, role))
        self._atoms = {rule: list(self._atoms_of(rule)) for rule in rules}
        copied = dict.fromkeys(a.predicate for atoms in self._atoms.values() for a in atoms if a.predicate[0] != PATH)
        self._tables = {predicate: f"rule_atom{number}" for number, predicate in enumerate(copied)}
        self._sizes, self._grown = Counter[tuple[int, int]](), set[tuple[int, int]]()
        self._scope: str | None = None
        self._is_partial = False  # whether the tables have only the rows near the scopes so far
        self._literal = cache(lambda term: term_literal(layer.store.term(term)))

    def _atoms_of(self, rule: RuleClause) -> Iterator[_Atom]:
        yield from (_Atom((NAME, name), (x,)) for x, name in rule.body.names)
        for role, x, y in rule.body.edges:
            yield _Atom((EDGE if is_simple(self._layer.form, role) else PATH, role), (x, y))
        for one, x, value in rule.body.values:
            assert isinstance(value, Variable)
            yield _Atom((VALUE, one), (x, value))

    def advance(self, scope: str | None) -> None:
        """Start a round with what these individuals have gained; without a scope, start afresh.

        If the first round has a scope, the matches without a member of it or of a later one may be left out.
        """
        layer, store, is_first = self._layer, self._layer.store, not self._round
        # A query's names tell no further individuals apart.
        is_near = is_joined_by_edges if layer.base else is_local
        if is_first and not all(is_near(layer.form, rule) for rule in self._atoms):
            scope = None
        self._is_partial = scope is not None and (is_first or self._is_partial)
        if scope and self._is_partial:
            add_nearby(layer, self._atoms, scope, self._column, all_variables, nearby := store.scratch("nearby"))
            scope = nearby
        self._scope = scope
        self._round += 1
        self._grown = set()
        for predicate, table in self._tables.items():
            if scope is None or is_first:
                self._sizes[predicate] = 0
                store.scratch(table, _ATOM_COLUMNS)
                for column in ("y", "round"):
                    store.execute(f"CREATE INDEX IF NOT EXISTS scratch.{table}_by_{column} ON {table} ({column})")
            elif predicate[0] != NAME and self._column == "upper" and not self._is_partial:
                continue
            if added := store.include(table, f"SELECT *, {self._round} FROM ({self._rows(*predicate, scope)})"):
                self._grown.add(predicate)
                self._sizes[predicate] += added

    def _rows(self, sort: int, number: int, scope: str | None) -> str:
        labels, edges, form = self._layer.labels, self._layer.edges, self._layer.form
        if sort == NAME:
            rows, has = f"{labels.everyone} n", labels.has(f"n.{self._column}", number)
            if scope:
                return f"SELECT c.id, 0, 0 FROM {scope} c WHERE (SELECT {has} FROM {rows} WHERE n.id = c.id)"
            return f"SELECT n.id, 0, 0 FROM {rows} WHERE {has}"
        if sort == EDGE:
            pairs = edges.pairs(edges.of_roles(roles_below(form, [number])), scope)
            return f"SELECT x, y, 0 FROM ({pairs}) WHERE +x NOT IN (SELECT id FROM same)"
        return f"""
            SELECT x, coalesce(alias.rep, y), y
            FROM ({edges.pairs(edges.of_properties(properties_below(form, number)), scope)})
            LEFT JOIN alias ON alias.id = y
            WHERE +x NOT IN (SELECT id FROM same)
        """

    def selects(self, rule: RuleClause) -> list[str]:
        """SELECTs that between them give each match that is new in this round, leaving the body's tests aside.

        Their columns are the individuals `v0`, `v1`..., the values `w0`, `w1`..., and whether all names are `known`.
        """
        atoms = self._atoms[rule]
        if not all(self._sizes[atom.predicate] for atom in atoms if atom.predicate in self._tables):
            return []
        if self._scope is None or (self._column == "lower" and (rule.body.different or self._has_new_paths(atoms))):
            return [self._select(rule, None)]
        return [self._select(rule, atom) for atom in atoms if atom.predicate in self._grown]

    def _has_new_paths(self, atoms: list[_Atom]) -> bool:
        steps = {step.predicate for (sort, role), _ in atoms if sort == PATH for step in self._paths(role).steps}
        sql = f"SELECT 1 FROM {self._scope} c CROSS JOIN link WHERE p IN {id_list(steps)} AND s = c.id"
        return bool(steps and self._layer.store.scalar(sql))

    def _select(self, rule: RuleClause, newest: _Atom | None) -> str:
        labels = self._layer.labels
        columns: dict[int | Variable, str] = {}
        written: dict[int | Variable, str] = {}
        tables: list[str] = []
        conditions = [f"a0.round = {self._round}"] if newest else []

        def cost(atom: _Atom) -> tuple[bool, bool, int, bool, int]:
            free = len(set(atom.arguments) - columns.keys())
            is_product = columns.keys().isdisjoint(atom.arguments)
            return (
                atom is not newest,
                is_product,
                free * (not is_product),
                atom.predicate[0] == PATH,
                self._sizes[atom.predicate],
            )

        left = list(self._atoms[rule])
        while left:
            atom = min(left, key=cost)
            left.remove(atom)
            alias = f"a{len(tables)}"
            if atom.predicate[0] == PATH:
                self._walk(rule, atom, columns, tables, conditions)
                continue
            tables.append(f"{self._tables[atom.predicate]} {alias}")
            for argument, column in zip(atom.arguments, (f"{alias}.x", f"{alias}.y"), strict=False):
                written.setdefault(argument, f"{alias}.z")
                if columns.setdefault(argument, column) != column:
                    conditions.append(f"{column} = {columns[argument]}")
        for variable in sorted(set(range(rule.variables)) - columns.keys()):
            columns[variable] = f"n{variable}.id"
            tables.append(f"{labels.everyone} n{variable}")
        conditions += [f"(SELECT text FROM term WHERE id = {columns[x]}) NOT GLOB '_:*'" for x in rule.named]
        conditions += [f"{columns[x]} != {columns[y]}" for x, y in rule.body.different]
        known = [
            f"(SELECT {labels.has('lower', name)} FROM {labels.everyone} WHERE id = {columns[x]})"
            for x, name in (rule.body.names if self._column == "upper" else ())
        ]
        selected = [f"{columns[x]} v{x}" for x in range(rule.variables)]
        selected += [f"{written[variable]} w{at}" for at, variable in enumerate(value_variables(rule))]
        return f"""
            SELECT {", ".join(selected)}, {" AND ".join(known) or 1} known
            FROM {" CROSS JOIN ".join(tables)}
            WHERE {" AND ".join(conditions) or 1}
        """

    def _walk(
        self,
        rule: RuleClause,
        atom: _Atom,
        columns: dict[int | Variable, str],
        tables: list[str],
        conditions: list[str],
    ) -> None:
        paths, (near, far) = self._paths(atom.predicate[1]), atom.arguments
        if near not in columns and far in columns:
            paths, near, far = paths.reverse(), far, near
        if near not in columns:
            columns[near] = f"a{len(tables)}.id"
            tables.append(f"({self._origins(rule, paths)}) a{len(tables)}")
        reached = self._walks.reached(paths, f"SELECT {columns[near]} x", self._layer.edges.tables, False)
        if far in columns:
            conditions.append(f"+{columns[far]} IN ({reached})")
        else:
            columns[far] = f"a{len(tables)}.value"
            tables.append(lateral(reached, f"a{len(tables)}"))
            conditions.append(f"+{columns[far]} NOT IN (SELECT id FROM same)")

    def _origins(self, rule: RuleClause, paths: Paths) -> str:
        """Where a walk may start. A body that is one cycle can match only where the edges have one."""
        layer, edges = self._layer, rule.body.edges
        if sorted(x for _, x, _ in edges) != sorted({y for _, _, y in edges}):
            return f"SELECT id FROM {layer.labels.everyone}"
        steps = layer.edges.of_roles(path_steps(layer.form, (role for role, _, _ in edges)))
        successors, incoming = defaultdict(list), Counter[int]()
        for x, y in layer.store.execute(f"SELECT * FROM ({layer.edges.pairs(steps, None)})"):
            successors[x].append(y)
            incoming[y] += 1
        sources = [node for node in successors if not incoming[node]]
        for node in sources:
            for other in successors.pop(node, ()):
                incoming[other] -= 1
                sources += [other] * (not incoming[other])
        return f"SELECT id FROM {layer.labels.everyone} WHERE id IN {id_list(successors)}"

    def matches(self, rule: RuleClause, give_up: Callable[[str], None] | None, condition: str = "1") -> Iterator[Match]:
        """The new matches that pass their tests. One that cannot be tested is not known; `give_up` hears why."""
        variables, count = value_variables(rule), rule.variables
        are_different = cache(self._difference_test()) if rule.body.different else None
        for select in self.selects(rule):
            for row in self._layer.store.execute(f"SELECT DISTINCT * FROM ({select}) WHERE {condition}"):
                nodes = row[:count]
                is_known = row[-1] and all(
                    are_different and are_different(nodes[x], nodes[y]) for x, y in rule.body.different
                )
                values = dict(zip(variables, map(self._literal, row[count:-1]), strict=True))
                if not rule.tests:
                    yield Match(nodes, values, is_known)
                    continue
                from sroiq.rule_tests import passing

                try:
                    yield from (Match(nodes, extended, is_known) for extended in passing(rule.tests, values))
                except RuleLimitError as error:
                    if give_up and is_known:
                        give_up(str(error))
                    yield Match(nodes, values, is_known=False)

    def _difference_test(self) -> Callable[[int, int], bool]:
        layer, graph = self._layer, LayerGraph(self._layer)

        def are_different(first: int, second: int) -> bool:
            together = layer.labels.bounds(first)[0] | layer.labels.bounds(second)[0]
            stated = any({first, second} <= set(group) for group in graph.different((first, second)))
            return stated or BOTTOM in layer.program.implications.closure((), together)

        return are_different
