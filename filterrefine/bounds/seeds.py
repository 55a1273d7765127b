"""The names that an individual has from its own assertions, whatever its neighbours are."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain, compress, repeat

from approx.datalog.program import Program, UnaryCounter
from filterrefine.bounds.layer import Layer
from filterrefine.bounds.propagation import Propagation
from filterrefine.store.opaque import literals_of
from filterrefine.store.sql import id_list, rep
from filterrefine.store.vocabulary import SOME_ELEMENT, Branch
from sroiq.clauses import BOTTOM, NO_NAMES, ONLY_TOP, TOP, DataTest, Names, nominal_individuals
from sroiq.concepts import ANY_LITERAL
from sroiq.roles import properties_below, roles_below
from sroiq.value_tests import ValueTests

# The ways in which a statement can be about an individual, as conditions on an edge `t`.
_SUBJECT, _OBJECT, _HOLDER, _LOOP = range(4)
_PLACES = {
    _SUBJECT: ("s", "+t.o > 0"),
    _OBJECT: ("o", "+t.o > 0"),
    _HOLDER: ("s", "+t.o < 0"),
    _LOOP: ("s", "t.o = t.s"),
}
# Each range of ids takes memory, and a look-up for each rule.
IDS_AT_ONCE, IDS_FOR_A_RULE = 30_000, 20
_KEPT_LABELS = 50_000


class LowerSeeds:
    """The *seeds* of the lower bound: classes, domains, ranges and data tests. A query's layer adds to them."""

    def __init__(self, propagation: Propagation) -> None:
        self._propagation, self._layer = propagation, propagation.layer
        layer, message_id = self._layer, propagation.messages.id_of
        base = layer.base
        old = self._rules(base.program) if base else {}
        rules = {place: names - old.get(place, NO_NAMES) for place, names in self._rules(layer.program).items()}
        self._places = sorted({place for (place, _), names in rules.items() if names})
        insert = layer.store.executemany
        layer.store.scratch(
            "edge_rule", "(place INTEGER, p INTEGER, message INTEGER, PRIMARY KEY (place, p)) WITHOUT ROWID"
        )
        insert("INSERT INTO edge_rule VALUES (?, ?, ?)", [(*at, message_id(n)) for at, n in rules.items() if n])
        layer.store.scratch("class_rule", "(id INTEGER PRIMARY KEY, message INTEGER)")
        classes = {} if base else layer.words.name_of
        insert(
            "INSERT INTO class_rule VALUES (?, ?)", [(c, message_id(frozenset((TOP, n)))) for c, n in classes.items()]
        )

        facts = layer.form.facts[len(base.form.facts) if base else 0 :]
        mentioned = nominal_individuals(layer.form) + (
            [] if base else [SOME_ELEMENT, *sorted(layer.store.schema.individuals)]
        )
        given = [(one, frozenset((TOP, name))) for one, name in facts] + [(one, ONLY_TOP) for one in mentioned]
        ids = {} if base else layer.store.term_ids(one for one, _ in given)
        layer.store.scratch("fact_rule", "(id INTEGER, message INTEGER, PRIMARY KEY (id, message)) WITHOUT ROWID")
        rows = [(ids.get(one) or layer.node_of(one), message_id(names)) for one, names in given]
        insert("INSERT OR IGNORE INTO fact_rule VALUES (?, ?)", rows)

    def _rules(self, program: Program) -> dict[tuple[int, int], Names]:
        words, form = self._layer.words, program.form
        rules = {(place, p): ONLY_TOP for place in (_SUBJECT, _OBJECT) for p in (words.same_as, words.different_from)}
        rules[_LOOP, words.different_from] = frozenset([BOTTOM])
        in_use = set(self._layer.roles_in_use)
        for p, role in (pair for pair in words.role_of.items() if pair[1] in in_use):
            rules[_SUBJECT, p] = ONLY_TOP | program.universal_index.message(role ^ 1, ONLY_TOP)
            rules[_OBJECT, p] = ONLY_TOP | program.universal_index.message(role, ONLY_TOP)
            rules[_LOOP, p] = program.saturation.loop_results(role)
        for p, one in words.property_of.items():
            above = form.super_properties[one]
            results = (test.result for test in form.data_tests if test.property in above and not _needs_value(test))
            rules[_HOLDER, p] = ONLY_TOP.union(results)
        return rules

    def queue(self, scope: str | None) -> None:
        """Queue the seeds of the representatives in a scope, and add the individuals that are new."""
        layer = self._layer
        if scope and layer.edges.has_equalities:
            members = layer.store.scratch("members")
            layer.store.include(members, f"SELECT id FROM {scope} UNION SELECT id FROM same WHERE rep IN {scope}")
            scope = members
        if scope:
            layer.store.include("inbox", f"SELECT id, message FROM {scope} CROSS JOIN fact_rule USING (id)")
            classes = f"{scope} c CROSS JOIN triple t ON t.s = c.id CROSS JOIN class_rule r"
        else:
            layer.store.include("inbox", "SELECT id, message FROM fact_rule")
            classes = "class_rule r CROSS JOIN triple t"
        layer.store.include(
            "inbox", f"SELECT t.s, r.message FROM {classes} WHERE t.p IN {id_list(layer.words.types)} AND t.o = r.id"
        )
        for table in layer.edges.tables:
            for place in self._places:
                layer.store.include("inbox", self._from_edges(table, place, scope))
        self._propagation.give(_tested_values(layer, scope, undecided=False))
        if layer.edges.has_equalities:
            members = "FROM inbox WHERE EXISTS (SELECT 1 FROM same WHERE same.id = inbox.id)"
            layer.store.include("inbox", f"SELECT {rep('inbox.id')}, message {members}")
            layer.store.execute(f"DELETE {members}")
        layer.store.include(layer.labels.table, "SELECT DISTINCT id, 0, 0 FROM inbox")

    def label_everyone(self) -> None:
        """Fill the empty table `node`, and queue what everyone sends.

        This reads the statements in the order of their indexes, for one range of ids at a time. Through `inbox`, each
        seed would be an insertion at some other place.
        """
        store, propagation = self._layer.store, self._propagation
        store.include("inbox", "SELECT id, message FROM fact_rule")
        propagation.give(_tested_values(self._layer, None, undecided=False))
        label_of = lru_cache(_KEPT_LABELS)(propagation.first_label)
        size = max(IDS_AT_ONCE, IDS_FOR_A_RULE * store.scalar("SELECT count(*) FROM edge_rule"))
        end = store.scalar("SELECT max(id) + 1 FROM term")
        for first in range(1, end, size):
            ids = range(first, min(first + size, end))
            received = self._received(ids)
            rows = zip(compress(ids, received), map(label_of, filter(None, received)), repeat(0))
            store.insert_flat("node", 3, list(chain.from_iterable(rows)))
        store.execute("DELETE FROM inbox")
        propagation.start()

    def _received(self, ids: range) -> list[tuple[int, ...]]:
        """For each id, the messages of its seeds."""
        store, ends = self._layer.store, (ids[0], ids[-1])
        received: list[tuple[int, ...]] = [()] * len(ids)
        classes = f"""
            SELECT t.s - ?1, r.message FROM triple t CROSS JOIN class_rule r ON r.id = t.o
            WHERE t.p IN {id_list(self._layer.words.types)} AND t.s BETWEEN ?1 AND ?2
            UNION ALL SELECT id - ?1, message FROM inbox WHERE id BETWEEN ?1 AND ?2
        """
        for at, message in store.execute(classes, ends):
            received[at] += (message,)
        for place in self._places:
            column, condition = _PLACES[place]
            found = f"""
                SELECT DISTINCT t.{column} id FROM triple t
                WHERE t.p = r.p AND t.{column} BETWEEN ?1 AND ?2 AND {condition}
            """
            by_rule = f"SELECT message, (SELECT json_group_array(id - ?1) FROM ({found})) FROM edge_rule r"
            for message, positions in store.execute(f"{by_rule} WHERE place = {place}", ends):
                one = (message,)
                for at in json.loads(positions):
                    received[at] += one
        return received

    @staticmethod
    def _from_edges(table: str, place: int, scope: str | None) -> str:
        column, condition = _PLACES[place]
        if scope:
            return f"""
                SELECT c.id, r.message
                FROM {scope} c CROSS JOIN edge_rule r
                WHERE r.place = {place}
                  AND EXISTS (SELECT 1 FROM {table} t WHERE t.p = r.p AND t.{column} = c.id AND {condition})
            """
        if place == _OBJECT:
            condition = "t.o > 0"
        return f"""
            SELECT t.{column}, r.message
            FROM edge_rule r CROSS JOIN {table} t
            WHERE r.place = {place} AND t.p = r.p AND {condition}
        """


def _tested_values(layer: Layer, scope: str | None, undecided: bool) -> Iterator[tuple[int, Names]]:
    """The results of the layer's own data tests that values certainly pass, or else of those that they may pass."""
    form, literals = layer.form, literals_of(layer.store)
    own = tuple(filter(_needs_value, form.data_tests[len(layer.base.form.data_tests) if layer.base else 0 :]))
    tests = ValueTests(form, own)
    results = tests.undecided_for if undecided else tests.passed_by
    for one in filter(tests.has_tests, range(len(layer.words.properties))):
        of_text = lru_cache(50_000)(lambda text, one=one: results(one, literals.value(form.properties[one], text)))
        values = layer.edges.pairs(layer.edges.of_properties([one]), scope)
        texts = f"SELECT x, text FROM ({values}) CROSS JOIN term ON term.id = y"
        for node, text in layer.store.execute(texts + " WHERE +y IN opaque" * undecided):
            if names := of_text(text):
                yield node, names


def _needs_value(test: DataTest) -> bool:
    return test.range != ANY_LITERAL


def queue_degrees(propagation: Propagation, scope: str | None) -> None:
    """The seeds of the upper bound: how many neighbours and values each individual has, where that is counted.

    Also the data tests that a value of an unknown datatype may pass.
    """
    layer = propagation.layer
    program, base = layer.program, layer.base.program if layer.base else None

    def count(counter: UnaryCounter, before: UnaryCounter | None, branches: list[Branch]) -> None:
        if before is None or before.marks != counter.marks:
            rows = layer.store.execute(
                f"SELECT x, count(DISTINCT y) FROM ({layer.edges.pairs(branches, scope)}) GROUP BY x"
            )
            encoded = cache(counter.encode)
            propagation.give((node, encoded(number)) for node, number in rows)

    if layer.store.has_rows("opaque"):
        propagation.give(_tested_values(layer, scope, undecided=True))
    for role, counter in program.degrees.items():
        if below := roles_below(layer.form, [role]).intersection(layer.roles_in_use):
            count(counter, base.degrees.get(role) if base else None, layer.edges.of_roles(below))
    for one, counter in program.value_degrees.items():
        before = base.value_degrees.get(one) if base else None
        count(counter, before, layer.edges.of_properties(properties_below(layer.form, one)))
