"""Reading files into the temporary table `staged`, with the imports that they need."""

from __future__ import annotations

import json
import sqlite3
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import chain
from typing import TypeVar

from filterrefine.options import Progress
from filterrefine.reading.blanks import GRAPH_MARK
from filterrefine.reading.flaws import Flaw, Flaws
from filterrefine.reading.imports import Imports
from filterrefine.reading.numbered import Numbered
from filterrefine.reading.sources import Source
from filterrefine.schema import Malformation
from filterrefine.store import dictionary, files, quads
from filterrefine.store.indexing import Insertion
from filterrefine.store.parsing import Placement, Summary, parse
from filterrefine.store.store import Store
from filterrefine.terms import Triple, is_blank

T = TypeVar("T")

# The page cache grows by its usual size with each so many statements. Those that come in order use few pages at a
# time, and a cache that is larger than those is slower.
STATEMENTS_FOR_A_CACHE = 8_000_000
_MOST_CACHES, _MOST_CACHES_IN_ORDER = 6, 2
_FORGET_DOCUMENT = """
    DELETE FROM document
    WHERE g = ?2 AND (
        iri = ?1 OR location IN (SELECT location FROM document WHERE iri = ?1 AND g = ?2 AND location NOT LIKE '<%')
    )
"""


class Staging:
    """In `staged`, `g` is 0 for the unnamed graph. For a removal, a term that the store lacks is NULL there.

    A new store needs the statements that were inserted ahead only to tell which source had them. So those of its
    largest source are left out.
    """

    def __init__(self, store: Store, progress: Progress) -> None:
        self._store, self._progress = store, progress
        self.flaws = Flaws()
        self._names: list[str] = []
        self._ends: list[int] = []  # the last rowid of each source
        self._noted: set[Malformation] = set()
        self._cache_kib = files.CACHE_KIB
        self._count = self._rows = 0  # of the statements that were read, and of those in `staged`
        self._in_order = 0  # of those that were read, how many went ahead with terms that were mostly new
        self._inserted = 0  # the rows up to this one are in `triple` already
        self._left_out: Source | None = None
        self.has_graphs = False  # whether a staged statement is in a named graph
        store.scratch("staged", "(s INTEGER, p INTEGER, o INTEGER, g INTEGER DEFAULT 0)")

    @contextmanager
    def growing_cache(self) -> Iterator[None]:
        """Staging enlarges the page cache for very many statements. That lasts no longer than this block."""
        try:
            yield
        finally:
            with suppress(sqlite3.Error):
                self.release_cache()

    def release_cache(self) -> None:
        """A sort takes as much memory again as the cache has."""
        self._set_cache(files.CACHE_KIB)

    def _grow_cache(self) -> None:
        for_all = min(self._count // STATEMENTS_FOR_A_CACHE, _MOST_CACHES_IN_ORDER)
        for_others = min((self._count - self._in_order) // STATEMENTS_FOR_A_CACHE, _MOST_CACHES)
        self._set_cache(max(1, for_all, for_others) * files.CACHE_KIB)

    def _set_cache(self, kib: int) -> None:
        if kib != self._cache_kib:
            self._store.connection.execute(f"PRAGMA main.cache_size = -{kib}")
            self._cache_kib = kib

    @property
    def waiting(self) -> range:
        """The rowids of the statements that a load has yet to insert."""
        return range(self._inserted + 1, self._rows + 1)

    def clear(self) -> None:
        self._store.execute("DELETE FROM staged")

    def for_loading(self, sources: Sequence[Source], network: bool, graph: str, insertion: Insertion) -> None:
        """Imports stay out of `graph`: one is read only once, and may serve the files of several graphs."""
        store, aliases = self._store, dict[str, Source]()
        imports = Imports(sources, network=network, deadline=store.deadline)
        if not store.meta("state"):
            self._left_out = max(sources, key=lambda source: source.size, default=None)
        add = partial(self._add, dictionary.Interner(store), insertion)
        while sources:
            for source, summary in self._stage(sources, Placement(graph), add):
                store.executemany("INSERT OR IGNORE INTO prefix VALUES (?, ?)", summary.prefixes.items())
                store.executemany(
                    "INSERT OR IGNORE INTO document VALUES (?, ?, coalesce((SELECT id FROM term WHERE text = ?), 0))",
                    [(iri, source.name, name) for iri, name in summary.ontologies],
                )
                imports.note(source, summary.imports)
            aliases |= imports.resolve(chain(aliases, (iri for (iri,) in store.execute("SELECT iri FROM document"))))
            sources, graph = imports.unread, ""
        store.executemany(
            "INSERT OR IGNORE INTO document SELECT ?, location, g FROM document WHERE iri = ?",
            [(iri, source.base) for iri, source in aliases.items()],
        )

    def for_removal(self, sources: Sequence[Source], graph: str) -> None:
        """docs/store.md says which graphs the statements leave."""
        store = self._store
        may_widen = not graph and store.has_rows("named_graph")
        summaries = self._stage(sources, Placement(graph), self._find_anywhere if may_widen else self._find)
        if self.has_graphs:
            store.execute(f"DELETE FROM staged WHERE g = {quads.EVERY_GRAPH}")
            if not graph and quads.may_be_merged(store):
                last = store.scalar("SELECT max(rowid) FROM staged")
                summaries += self._stage(sources, Placement(merges=True), self._find)
                quads.unstage_merged_copies(store, last)
        elif may_widen:
            quads.widen_to_named_graphs(store)
        for _, summary in summaries:
            self._forget_document(summary, may_widen and not self.has_graphs)

    def _forget_document(self, summary: Summary, may_widen: bool) -> None:
        store = self._store
        rows = [(iri, store.term_id(graph) if graph else 0) for iri, graph in summary.ontologies]
        if may_widen:
            holders = {iri: store.execute("SELECT g FROM document WHERE iri = ?", (iri,)).fetchall() for iri, _ in rows}
            if not any((0,) in graphs for graphs in holders.values()):
                rows = [(iri, graph) for iri, graphs in holders.items() for (graph,) in graphs]
        store.executemany(_FORGET_DOCUMENT, rows)

    def note_malformations(self, malformations: Iterable[Malformation]) -> None:
        """Add to `flaws` those in which a statement that was read takes part."""
        new = [one for one in malformations if one not in self._noted]
        origins = self.origins(triple for one in new for triple in one.statements)
        for one in new:
            if name := next(filter(None, map(origins.get, one.statements)), None):
                self._noted.add(one)
                self.flaws.note(Flaw.STRAY_TRIPLE if one.is_stray else Flaw.MALFORMED, f"{name}: {one.message}")

    def origins(self, triples: Iterable[Triple]) -> dict[Triple, str]:
        """For those of the triples that were read, the name of a source that has them."""
        by_ids = {tuple(dictionary.look_up(self._store, triple)): triple for triple in triples}
        select = """
            SELECT min(rowid), s, p, o FROM staged
            WHERE (s, p, o) IN (
                SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]'), json_extract(value, '$[2]')
                FROM json_each(?)
            )
            GROUP BY s, p, o
        """
        rows = self._store.execute(select, (json.dumps(list(by_ids)),)) if by_ids else ()
        staged = {by_ids[s, p, o]: self._names[bisect_left(self._ends, row)] for row, s, p, o in rows}
        if not self._left_out:
            return staged
        select = "SELECT 1 FROM triple WHERE (s, p, o) = (?, ?, ?)"
        stored = [triple for ids, triple in by_ids.items() if self._store.scalar(select, *ids)]
        return dict.fromkeys(stored, self._left_out.name) | staged

    def _stage(
        self, sources: Sequence[Source], placement: Placement, take: Callable[[Source, Numbered], object]
    ) -> list[tuple[Source, Summary]]:
        summaries: list[Summary] = []
        self._progress("reading statements", self._count, None)
        with closing(parse(sources, placement, self._store.deadline)) as messages:
            for message in messages:
                if isinstance(message, Numbered):
                    take(sources[len(summaries)], message)
                    self._count += message.size
                    self._grow_cache()
                    self._progress("reading statements", self._count, None)
                else:
                    summaries.append(message)
                    self.flaws.update(message.flaws)
                    self._ends.append(self._rows)
        self._names += [source.name for source in sources]
        return list(zip(sources, summaries, strict=True))

    def _add(self, interner: dictionary.Interner, insertion: Insertion, source: Source, batch: Numbered) -> None:
        ids = interner.ids(batch.terms)
        triples = _with_ids(batch.triples, ids)
        if self.has_graphs or batch.quads or not insertion.get_ahead(triples):
            self._insert_batch(triples, _with_ids(batch.quads, ids))
            return
        if interner.expects_new:
            self._in_order += batch.size
        if source is not self._left_out:
            self._insert(triples, "spo")
            self._inserted = self._rows

    def _find(self, source: Source, batch: Numbered) -> list[int | None]:
        ids = [found or None for found in dictionary.look_up(self._store, batch.terms)]
        self._insert_batch(_with_ids(batch.triples, ids), _with_ids(batch.quads, ids))
        return ids

    def _find_anywhere(self, source: Source, batch: Numbered) -> None:
        """Also stage the triples of blank nodes that the unnamed graph lacks, as named graphs have labelled them."""
        ids, rows = self._find(source, batch), list[int | None]()
        labelled = "SELECT substr(text, length(?1) + 1), id FROM term WHERE text > ?1 AND text < ?1 || '~'"
        by_ending = {
            index: dict(self._store.execute(labelled, (term + GRAPH_MARK,)))
            for index, term in enumerate(batch.terms)
            if ids[index] is None and is_blank(term)
        }
        indexes = iter(batch.triples if by_ending else ())
        for triple in zip(indexes, indexes, indexes, strict=True):
            for ending in by_ending.get(triple[0]) or by_ending.get(triple[2]) or {}:
                rows += [by_ending[one].get(ending) if one in by_ending else ids[one] for one in triple]
                rows.append(quads.EVERY_GRAPH)
        self._insert(rows, "spog")

    def _insert_batch(self, triples: Sequence[int | None], in_graphs: Sequence[int | None]) -> None:
        self._insert(triples, "spo")
        self._insert(in_graphs, "spog")
        self.has_graphs |= bool(in_graphs)

    def _insert(self, values: Sequence[int | None], columns: str) -> None:
        self._rows += self._store.insert_flat(f"staged ({','.join(columns)})", len(columns), values)


def _with_ids(indexes: Iterable[int], ids: Sequence[T]) -> list[T]:
    return [ids[index] for index in indexes]
