"""The layers of one state of the store, and what is cached for each."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

from filterrefine.bounds.labels import TooWideError
from filterrefine.bounds.layer import Layer, QueryLayer, adds_disjunction
from filterrefine.bounds.unknown_values import query_caveats
from filterrefine.context import CallContext
from filterrefine.recent import Recent
from filterrefine.store.format import ID_COLUMN
from filterrefine.store.sql import rep
from filterrefine.store.store import Store
from sroiq.clauses import BOTTOM, INTERNAL, Implication, NormalForm
from sroiq.concepts import Class, Concept

# Approximating a terminology with more names than this costs more than a second filter saves.
DLLITE_NAMES = 1_500
# An island takes about as long as reading this many individuals does, for a summary or the DL-Lite filter.
ROWS_FOR_AN_ISLAND = 200
# Even a layer that reaches nobody costs that many rows for each name and label set, or about that many islands.
ROWS_FOR_A_NAME, ISLANDS_FOR_A_LAYER = 50, 100
# Around a few individuals, work without islands may take this many rows for each.
ROWS_FOR_EACH_OF_FEW = 10
# A class expression that reaches more individuals than this waits for the other goals of its query.
BROAD = 1_000
KEPT = 8

# A layer, and the named class for each of its names that has one.
Naming = tuple[Layer, dict[int, Class]]


class TableNames:
    """Prefixes for working tables. They are reused, since no table can be dropped while a result is being read."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self._free: list[str] = []

    def take(self) -> str:
        return self._free.pop() if self._free else f"query{next(self._numbers)}_"

    def release(self, prefix: str) -> None:
        self._free.append(prefix)

    def release_with(self, owner: object, prefix: str) -> None:
        weakref.finalize(owner, self._free.append, prefix)


@dataclass(eq=False)
class Table:
    """A working table, which is kept for as long as this object is."""

    name: str


class Summarised(NamedTuple):
    """The representatives that a summary does not refute, and those among them that are proved."""

    candidates: Table
    proved: Table


class Layers:
    """The store's own layer, and those of the class expressions that were asked last.

    `complete` finds the components of a query's layer, and `summarise` selects the candidates for a name of a form.
    Both take the tableau, so the engine hands them in.
    """

    def __init__(
        self,
        store: Store,
        names: TableNames,
        complete: Callable[[Layer, CallContext], None],
        summarise: Callable[[Layer, NormalForm, int, CallContext], tuple[str, str] | None],
    ) -> None:
        self._store, self._names, self._complete, self._summarise = store, names, complete, summarise
        self.base = Layer(store, store.core)
        self._extended: Recent[tuple[Concept, ...], tuple[QueryLayer, list[int]]] = Recent(KEPT)
        self._doubts: Recent[tuple[Layer, tuple[int, ...], tuple[int, ...]], list[str]] = Recent(KEPT)
        self._dllite: Recent[tuple[Concept, int], Table | None] = Recent(KEPT)
        self._summarised: Recent[Concept, Summarised | None] = Recent(KEPT)
        self._exceeded: Recent[Concept, set[int]] = Recent(KEPT)
        self._asked_of: Recent[Concept, set[tuple[int, ...]]] = Recent(KEPT)
        self._anchored: Recent[tuple[Concept, tuple[int, ...]], tuple[Layer, int] | None] = Recent(KEPT)

    def naming(self, concept: Concept, context: CallContext) -> tuple[Layer, int]:
        """A layer in which the concept has a name, and that name."""
        if (name := self._stored_name(concept)) is not None:
            layer = self.base
        else:
            layer, (name,) = self._extend((concept,), context)
        self.report_doubts(layer, context, [name])
        return layer, name

    def _stored_name(self, concept: Concept) -> int | None:
        is_stored = isinstance(concept, Class) and concept.iri not in self._store.deferred
        return self.base.form.classes.get(concept.iri) if isinstance(concept, Class) and is_stored else None

    def naming_classes(self, context: CallContext) -> Naming:
        """A layer in which every named class but the reserved ones has a name of its own."""
        reserved = self._store.schema.reserved_classes
        deferred = tuple(Class(iri) for iri in self._store.deferred if iri not in reserved)
        layer, names = self._extend(deferred, context) if deferred else (self.base, [])
        classes = dict(zip(names, deferred, strict=True)) | {
            name: Class(iri)
            for iri, name in self.base.form.classes.items()
            if name > BOTTOM
            and not iri.startswith(INTERNAL)
            and iri not in self._store.deferred
            and iri not in reserved
        }
        self.report_doubts(layer, context, classes)
        return layer, classes

    def report_doubts(
        self, layer: Layer, context: CallContext, names: Collection[int], roles: tuple[int, ...] = ()
    ) -> None:
        """Note what could add to these names or roles, though not to a conflict: axioms or unknown values."""

        def find() -> list[str]:
            from filterrefine.bounds.doubts import doubts_beyond_consistency

            return doubts_beyond_consistency(layer, names, roles)

        for caveat in query_caveats(layer, names) if names else ():
            context.incomplete(caveat)
        if layer.form.unsupported:
            for reason in self._doubts.get((layer, tuple(names), roles), find):
                context.incomplete(reason)

    def _extend(self, concepts: tuple[Concept, ...], context: CallContext) -> tuple[Layer, list[int]]:
        layer, names = self._extended.get(concepts, lambda: self._derive(concepts, context))
        self._check(layer, context)
        return layer, names

    def _check(self, layer: Layer, context: CallContext) -> None:
        if layer.components.is_pending:
            self._complete(layer, context)
            if layer.components.is_pending:
                context.cut_short()

    def _derive(
        self, concepts: tuple[Concept, ...], context: CallContext, limit: int | None = None
    ) -> tuple[QueryLayer, list[int]]:
        form, names = self._form_with(concepts)
        return self._layer_of(form, context, limit), names

    def _layer_of(self, form: NormalForm, context: CallContext, limit: int | None) -> QueryLayer:
        from filterrefine.bounds.query_derivation import derive_for_query

        prefix = self._names.take()
        try:
            with context.stage("bounds"):
                layer = derive_for_query(self.base, form, prefix, limit)
        except TooWideError:
            self._names.release(prefix)
            raise
        self._names.release_with(layer, prefix)
        return layer

    def _form_with(self, concepts: tuple[Concept, ...]) -> tuple[NormalForm, list[int]]:
        from sroiq.definitions import unfold
        from sroiq.normal import extend

        form, names = self.base.form, []
        for concept in concepts:
            form, name = extend(form, unfold(concept, self._store.deferred), first_free=self.base.program.size)
            if len(concepts) > 1:
                # Equivalent concepts may have got one name.
                own = max(form.size, self.base.program.size)
                form = replace(form, size=own + 1, implications=(*form.implications, Implication((name,), (own,))))
                name = own
            names.append(name)
        return form, names

    def summary(self, concept: Concept, context: CallContext) -> Summarised | None:
        """None if no summary is worth making."""

        def find() -> Summarised | None:
            form, (name,) = self._form_with((concept,))
            # Only a disjunction of the query's own makes candidates of those who give no sign of being answers.
            if not adds_disjunction(form, self.base.form) or self.is_selective(concept, context):
                return None
            with context.stage("summary"):
                selects = self._summarise(self.base, form, name, context)
                return Summarised(*(self._table_of(select, context) for select in selects)) if selects else None

        return self._summarised.get(concept, find) if self._stored_name(concept) is None else None

    @cached_property
    def few(self) -> int:
        """Up to this many islands are quicker than reading everyone. It is 0 if a single island may be large."""
        labels, components = self.base.labels, self.base.components
        if components.is_whole or labels.individuals < ROWS_FOR_A_NAME * (self.base.form.size + len(labels.counts)):
            return 0
        few = labels.individuals // ROWS_FOR_AN_ISLAND
        return 0 if self._store.scalar(f"SELECT 1 FROM component GROUP BY leader HAVING count(*) > {few}") else few

    def is_selective(self, concept: Concept, context: CallContext) -> bool:
        """Whether the concept has a disjunction of its own, and yet reaches few individuals."""
        if not (self.few and adds_disjunction(self._form_with((concept,))[0], self.base.form)):
            return False
        return not self.reaches_more(concept, self.few, context)

    def is_broad(self, concept: Concept, context: CallContext) -> bool:
        """Whether the store is large, and the concept reaches so many that the rest of a query had better go first."""
        is_extended = bool(self.few) and self._stored_name(concept) is None
        return is_extended and self.reaches_more(concept, min(self.few, BROAD), context)

    def reaches_more(self, concept: Concept, limit: int, context: CallContext) -> bool:
        """Whether it reaches more individuals than this. Finding out costs about as much as reaching that many."""
        exceeded = self._exceeded.get(concept, set)
        if any(limit <= larger for larger in exceeded):
            return True
        try:
            layer, _ = self._extended.get((concept,), lambda: self._derive((concept,), context, limit))
        except TooWideError:
            exceeded.add(limit)
            return True
        return layer.labels.taken > limit

    def around(self, concept: Concept, nodes: tuple[int, ...], context: CallContext) -> bool | tuple[Layer, int] | None:
        """Decide the concept for these representatives alone, if that is quicker than for everyone; otherwise None.

        The bounds around a single one may tell whether it is an instance. If not, this gives a layer and a name in it,
        which stands for the concept only among them.
        """
        if not self.few or self._stored_name(concept) is not None:
            return None
        asked = self._asked_of.get(concept, set)
        # Where one individual after another is asked about, they had better share a layer.
        if nodes not in asked and len(asked) * ISLANDS_FOR_A_LAYER > self.few:
            return None
        if len(nodes) > 1 and not self.reaches_more(concept, min(self.few, ROWS_FOR_EACH_OF_FEW * len(nodes)), context):
            return None
        asked.add(nodes)
        if len(nodes) == 1:
            from filterrefine.bounds.surroundings import membership

            form, (name,) = self._form_with((concept,))
            with context.stage("bounds"):
                if (holds := membership(self.base, form, name, nodes[0], self.few)) is not None:
                    return holds
        if found := self._anchored.get((concept, nodes), lambda: self._anchor(concept, nodes, context)):
            self._check(found[0], context)
            self.report_doubts(found[0], context, [found[1]])
        return found

    def _anchor(self, concept: Concept, nodes: tuple[int, ...], context: CallContext) -> tuple[Layer, int] | None:
        from filterrefine.filter.anchoring import anchored
        from sroiq.definitions import unfold
        from sroiq.normal import extend

        base, rewritten = self.base, anchored(unfold(concept, self._store.deferred), map(self._store.term, nodes))
        form, name = extend(base.form, rewritten, first_free=base.program.size)
        if form.unsupported != base.form.unsupported:
            return None  # a doubt should quote the concept as it was asked
        try:
            limit = self.few if adds_disjunction(form, base.form) else self.few * ROWS_FOR_EACH_OF_FEW
            return self._layer_of(form, context, limit), name
        except TooWideError:
            return None

    def dllite_candidates(self, concept: Concept, context: CallContext) -> Table | None:
        """The representatives that the DL-Lite filter lets through; None if it lets everyone."""
        if context.options.filter != "dllite" and self.base.form.size > DLLITE_NAMES:
            return None
        with context.stage("DL-Lite filter"):
            key = concept, context.options.approximations
            return self._dllite.get(key, lambda: self._filter(concept, context))

    def _filter(self, concept: Concept, context: CallContext) -> Table | None:
        from filterrefine.filter.dllite import DlLiteFilter
        from sroiq.normal import extend

        form = self._store.form
        if isinstance(concept, Class) and concept.iri in form.classes:
            name = form.classes[concept.iri]
        else:
            form, name = extend(form, concept)
        if form.rules:
            return None  # DL-Lite has no bound for them
        select = DlLiteFilter(self._store, form, context.options.approximations, context.deadline).candidates(name)
        return None if select is None else self._table_of(select, context)

    def table(self, kind: str, columns: str = ID_COLUMN) -> Table:
        """An empty working table. All of one kind must have the same columns."""
        prefix = self._names.take()
        table = Table(self._store.scratch(prefix + kind, columns))
        self._names.release_with(table, prefix)
        return table

    def _table_of(self, select: str, context: CallContext) -> Table:
        table = self.table("candidates")
        statement = f"INSERT OR IGNORE INTO {table.name} SELECT {rep('c.id')} FROM ({select}) c"
        context.stats.sql.append(statement)
        self.base.store.execute(statement)
        return table
