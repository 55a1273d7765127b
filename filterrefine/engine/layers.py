"""The layers of one state of the store, and what is cached for each."""

from __future__ import annotations

import weakref
from itertools import count

from filterrefine.bounds.layer import Layer
from filterrefine.engine.inquiry import Inquiry
from filterrefine.errors import InputError
from filterrefine.store.sql import rep
from filterrefine.store.store import Store
from sroiq.concepts import Class, Concept

KEPT_LAYERS = 8


class TableNames:
    """Prefixes for working tables. They are reused, since no table can be dropped while a result is being read."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self._free: list[str] = []

    def take(self) -> str:
        return self._free.pop() if self._free else f"query{next(self._numbers)}_"

    def release_with(self, owner: object, prefix: str) -> None:
        weakref.finalize(owner, self._free.append, prefix)


class Layers:
    def __init__(self, store: Store, names: TableNames) -> None:
        self._store, self._names = store, names
        self.base = Layer(store, store.form)
        self._recent: dict[Concept, tuple[Layer, int]] = {}
        self._dllite: weakref.WeakKeyDictionary[Layer, dict[tuple[int, int], str | None]] = weakref.WeakKeyDictionary()

    def naming(self, concept: Concept, inquiry: Inquiry) -> tuple[Layer, int]:
        """A layer in which the concept has a name, and that name."""
        if isinstance(concept, Class) and concept.iri in self.base.form.classes:
            return self.base, self.base.form.classes[concept.iri]
        layer, name = self._recent.pop(concept) if concept in self._recent else self._derive(concept, inquiry)
        if self._store.has_rows(layer.pending):
            from filterrefine.engine.consistency import find_pieces

            find_pieces(layer, inquiry)
        self._recent[concept] = layer, name
        if len(self._recent) > KEPT_LAYERS:
            del self._recent[next(iter(self._recent))]
        return layer, name

    def _derive(self, concept: Concept, inquiry: Inquiry) -> tuple[Layer, int]:
        from sroiq.normal import UnsupportedError, extend

        from filterrefine.bounds.derivation import derive_for_query

        try:
            form, name = extend(self.base.form, concept, first_free=self.base.program.size)
        except UnsupportedError as error:
            raise UnsupportedQueryError(f"the class expression is outside OWL 2 DL: {error}") from None
        prefix = self._names.take()
        with inquiry.stage("bounds"):
            layer = derive_for_query(self.base, form, prefix)
        self._names.release_with(layer, prefix)
        return layer, name

    def dllite_candidates(self, layer: Layer, name: int, inquiry: Inquiry) -> str | None:
        """A table of the representatives that the DL-Lite filter lets through; None if it lets everyone."""
        tables, approximations = self._dllite.setdefault(layer, {}), inquiry.options.approximations
        if (name, approximations) not in tables:
            from filterrefine.rewriting import DlLiteFilter

            with inquiry.stage("DL-Lite filter"):
                select = DlLiteFilter(self._store, layer.form, approximations, inquiry.deadline).candidates(name)
                table = None
                if select is not None:
                    prefix = self._names.take()
                    self._names.release_with(layer, prefix)
                    table = layer.scratch(prefix + "candidates")
                    statement = f"INSERT OR IGNORE INTO {table} SELECT {rep('c.id')} FROM ({select}) c"
                    inquiry.stats.sql.append(statement)
                    layer.execute(statement)
            tables[name, approximations] = table
        return tables[name, approximations]


class UnsupportedQueryError(InputError):
    """The engine reports this as an answer that it could not decide."""
