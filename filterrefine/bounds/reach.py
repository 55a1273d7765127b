"""Finding the individuals whose bounds a class expression can change, without reading the others.

The query's clauses *reach* an individual if they add to one of its label sets by themselves, make it send something,
read one of its assertions, bring it a message, or change what a rule does to it. Everyone else keeps the stored bounds.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from filterrefine.bounds.labels import TooWideError
from filterrefine.bounds.layer import QueryLayer
from filterrefine.bounds.propagation import Propagation
from filterrefine.bounds.rule_gains import stale_names
from filterrefine.bounds.seeds import queue_degrees
from filterrefine.store.format import QUERY_IDS
from filterrefine.store.sql import rep
from sroiq.clauses import TOP, DataTest, Names
from sroiq.concepts import DataOneOf
from sroiq.roles import properties_below

# Copying everyone's bounds is quicker than picking more than this share of them, unless those are still few.
WIDE_SHARE, FEW = 1 / 8, 1_000
EDGES_FOR_EACH = 10


class Reach:
    """Gives rows to those at whom a query's bounds start to differ. The `triggers` send something new."""

    def __init__(self, layer: QueryLayer) -> None:
        self._layer, self._labels, self._store = layer, layer.labels, layer.store
        old, program = set(layer.base.program.universals), layer.program
        self._universals = [clause for clause in program.universals if clause not in old]
        # A witness only narrows the upper bound, so it is sought just for those who are reached otherwise.
        self._witnessing = [one for one in self._universals if one.filler in program.witnesses]
        self.triggers = frozenset(one.trigger for one in self._universals if one.filler not in program.witnesses)
        self._most = max(FEW, int(WIDE_SHARE * layer.base.labels.individuals))
        if layer.labels.limit is not None:
            self._most = min(self._most, layer.labels.limit)

    def start_lower(self) -> str | None:
        """Returns the scope of those who may have new seeds."""
        layer, sending = self._layer, self.triggers - {TOP}
        seeded = self._store.scratch("seeded")
        facts = layer.form.facts[len(layer.base.form.facts) :]
        self._store.add_ids(seeded, [*layer.nominals().values(), *(layer.node_of(one) for one, _ in facts)])
        if self._show_query_individuals() and not any(self._overflows(seeded, select) for select in self._seeded()):
            self._take(lambda known, _: not sending.isdisjoint(known) or layer.lower.close(known) != known)
            self._labels.take(seeded)
            if not self._labels.has_everyone:
                return seeded
        self._labels.take_everyone()
        self.triggers, self._witnessing = frozenset(clause.trigger for clause in self._universals), []
        return None

    def _show_query_individuals(self) -> bool:
        """Set those whom the store lacks beside the stored ones. False if SQLite would then copy all for each join."""
        if not self._layer.query_individuals:
            return True
        # It folds a union into a join only if the columns of both parts have the same affinity.
        new = f"(SELECT id, +lower, +upper FROM {self._labels.own} WHERE id >= {QUERY_IDS})"
        self._labels.everyone = everyone = f"(SELECT * FROM {self._labels.everyone} UNION ALL SELECT * FROM {new})"
        plan = self._store.execute(f"EXPLAIN QUERY PLAN SELECT * FROM triple CROSS JOIN {everyone} n ON n.id = o")
        return not any(step.startswith(("MATERIALIZE", "CO-ROUTINE")) for *_, step in plan.fetchall())

    def start_upper(self) -> None:
        acting, close = self.triggers - {TOP} | stale_names(self._layer), self._layer.upper.close
        self._take(lambda known, possible: not acting.isdisjoint(possible) or close(known, possible) != possible)
        self.add_witnesses(self._labels.scope)

    def widen(self) -> None:
        """Once many have rows, it is quicker to write and to read if all do."""
        if self._labels.taken > self._most:
            self._labels.take_everyone()

    def add_witnesses(self, scope: str | None) -> None:
        """Add the new witness marks that the stored names of their neighbours give to those in a scope."""
        layer, labels, stored = self._layer, self._labels, self._layer.base.labels
        for trigger, role, mark in self._witnessing:
            rows = self._store.execute(f"""
                SELECT DISTINCT x, own.lower
                FROM ({layer.edges_below(role ^ 1, scope)})
                CROSS JOIN node n ON n.id = y CROSS JOIN {labels.own} own ON own.id = x
                WHERE {stored.has("n.lower", trigger)}
            """).fetchall()
            marked = {lower: labels.sets.id_of(labels.sets.names_of[lower] | {mark}) for lower in {r[1] for r in rows}}
            update = f"UPDATE {labels.own} SET lower = ? WHERE id = ?"
            self._store.executemany(update, ((marked[lower], node) for node, lower in rows))

    def _take(self, is_reached: Callable[[Names, Names], bool]) -> None:
        names_of = self._labels.sets.names_of
        reached = [row for row in self._labels.untouched() if is_reached(names_of[row[0]], names_of[row[1]])]
        if sum(number for _, _, number in reached) > self._most:
            self._labels.take_everyone()
        else:
            self._labels.take_stored(reached)

    def _overflows(self, seeded: str, select: str) -> bool:
        """Add the individuals `x` of a SELECT to the scope, unless there are too many."""
        if self._store.scalar(f"SELECT 1 FROM ({select}) LIMIT 1 OFFSET {self._most}"):
            return True
        self._store.include(seeded, f"SELECT {rep('e.x')} FROM ({select}) e")
        return False

    def _seeded(self) -> Iterator[str]:
        """SELECTs of those who have an edge or a value that a new clause reads, whatever their names are."""
        form, before = self._layer.form, self._layer.base.form
        for trigger, role, filler in self._universals:
            if trigger == TOP and filler not in self._layer.program.witnesses:
                yield self._layer.edges_below(role ^ 1, None)
        yield from (self._layer.edges_below(test.role, None) for test in form.loop_tests[len(before.loop_tests) :])
        for test in form.data_tests[len(before.data_tests) :]:
            yield from self._owners(test)

    def _owners(self, test: DataTest) -> Iterator[str]:
        """Those whose values may pass a test. Listed values are looked up, in every spelling."""
        layer = self._layer
        branches = layer.edges.of_properties(properties_below(layer.form, test.property))
        if listed := layer.values_among(test.range.values if isinstance(test.range, DataOneOf) else (), branches):
            yield listed
            # A literal without a known value may be any of them.
            yield layer.values_in("opaque", branches)
        else:
            yield layer.edges.pairs(branches, None)


class ReachingPropagation(Propagation):
    """Gives a row to whoever gets a message, and in the upper bound its witnesses and degrees too."""

    def __init__(self, layer: QueryLayer, column: str, reach: Reach) -> None:
        super().__init__(layer, column, track=False)
        self._labels, self._reach = layer.labels, reach
        self._counts = column == "upper" and layer.program.mark_numbers != layer.base.program.mark_numbers
        self._new_roles = {clause.role for clause in layer.form.universals[len(layer.base.form.universals) :]}

    def _send(self) -> None:
        # Under a limit, a hub should not first send to all its neighbours.
        if (limit := self._labels.limit) is not None:
            for edges in (self.layer.edges_below(role, "frontier") for role in self._new_roles):
                if self.layer.store.scalar(f"SELECT 1 FROM ({edges}) LIMIT 1 OFFSET {EDGES_FOR_EACH * limit}"):
                    raise TooWideError
        super()._send()

    def _absorb(self) -> bool:
        store, labels = self.layer.store, self._labels
        if self._counts and not labels.has_everyone:
            arrived = store.scratch("arrived")
            if store.include(arrived, f"SELECT id FROM inbox WHERE +id NOT IN {labels.scope}"):
                labels.take(arrived)
                self._reach.add_witnesses(arrived)
                queue_degrees(self, arrived)
        else:
            labels.take("inbox")
            self._reach.widen()
        return super()._absorb()
