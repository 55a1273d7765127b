"""Giving terms their ids: negative for literals and positive for all others, so that SQL can tell them apart."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from itertools import compress, count, islice, repeat
from operator import not_

from filterrefine.reading.plain_literals import plain_spelling
from filterrefine.store.opaque import StoredLiterals, literals_of
from filterrefine.store.store import Store
from filterrefine.store.vocabulary import BUILT_IN_TERMS
from filterrefine.terms import literal_term, term_literal

REMEMBERED_TERMS, _REMEMBERED_AT_ONCE, _LONGEST_REMEMBERED = 30_000, 1_500, 300
MOST_STORED = 0.3  # of the terms that are not remembered, for inserting without looking to save time
_as_json = json.JSONEncoder(ensure_ascii=False).encode
_EXTREMES = """
    SELECT min(0, coalesce((SELECT min(id) FROM term), 0)), max(0, coalesce((SELECT max(id) FROM term), 0))
"""


def look_up(store: Store, texts: Sequence[str]) -> list[int]:
    """The id of each text, or 0 where the store has none."""
    select = "SELECT json_group_array(coalesce(term.id, 0)) FROM json_each(?) j LEFT JOIN term ON term.text = j.value"
    ids: list[int] = json.loads(store.scalar(select, _as_json(texts)))
    return ids


def intern(store: Store, texts: Sequence[str]) -> list[int]:
    """The ids of distinct texts, adding those that are new."""
    ids = look_up(store, texts)
    if not all(ids):
        _insert_missing(store, texts, ids)
    return ids


def _insert_missing(store: Store, texts: Sequence[str], ids: list[int], *, may_be_stored: bool = False) -> list[int]:
    """Put an unused id in the place of each 0, and store its text. Returns the places of those stored before."""
    lowest, highest = extremes = store.execute(_EXTREMES).fetchone()
    literals, others = list[str](), list[str]()
    missing = _places_of_zeros(ids)
    for position in missing:
        if (text := texts[position])[0] == '"':
            literals.append(text)
            ids[position] = lowest - len(literals)
        else:
            others.append(text)
            ids[position] = highest + len(others)
    # With either, SQLite keeps no journal to undo the one statement. Any failure undoes the whole transaction.
    insert = f"INSERT OR {'IGNORE' if may_be_stored else 'FAIL'} INTO term SELECT ? + key, value FROM json_each(?)"
    inserted = store.execute(insert, (lowest - len(literals), _as_json(literals[::-1]))).rowcount
    inserted += store.execute(insert, (highest + 1, _as_json(others))).rowcount
    if inserted == len(missing):
        return []
    taken = set(json.loads(store.scalar("SELECT json_group_array(id) FROM term WHERE id < ? OR id > ?", *extremes)))
    return [position for position in missing if ids[position] not in taken]


class Interner:
    """Does what `intern` does for the batches of one load, with one search of the index for most terms.

    It remembers the terms that came again. While nearly all others are new, it inserts them without looking first.
    One that was not new leaves an id unused.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._repeated: dict[str, int] = {}
        self.expects_new = False

    def ids(self, texts: Sequence[str]) -> list[int]:
        ids = list(map(self._repeated.get, texts, repeat(0)))
        unknown = ids.count(0)
        if self.expects_new:
            places = _insert_missing(self._store, texts, ids, may_be_stored=True)
        else:
            places = sorted(_places_of_zeros(ids), key=texts.__getitem__)  # as in the index
        doubtful = [texts[position] for position in places]
        found = look_up(self._store, doubtful)
        for position, term in zip(places, found, strict=True):
            ids[position] = term
        if 0 in found:
            _insert_missing(self._store, texts, ids)
        self._remember(compress(zip(doubtful, found, strict=True), found))
        self.expects_new = len(found) - found.count(0) < MOST_STORED * unknown
        return ids

    def _remember(self, terms: Iterable[tuple[str, int]]) -> None:
        """Only a few at a time: where statements come in no order, most terms come again, and few of them soon."""
        if len(self._repeated) > REMEMBERED_TERMS:
            self._repeated = {}
        self._repeated.update(one for one in islice(terms, _REMEMBERED_AT_ONCE) if len(one[0]) <= _LONGEST_REMEMBERED)


def _places_of_zeros(ids: Iterable[int]) -> list[int]:
    return list(compress(count(), map(not_, ids)))


def canonical(literals: StoredLiterals, text: str) -> str | None:
    """The one spelling of a literal's value; None if it is ill-typed or has an unknown datatype."""
    if not text.endswith(">"):
        return text
    if spelling := plain_spelling(text):
        return spelling
    from sroiq.datatypes import is_supported, literal_of, placed_value

    literal = literals.defined(term_literal(text))
    value = placed_value(literal) if is_supported(literal.datatype) else None
    return None if value is None else literal_term(literal_of(value))


def record_aliases(store: Store, below: int = 0) -> None:
    """Tie each literal with an id below this to its canonical spelling, so that values can be joined.

    One that has none is noted as opaque. Numbers and times also get their magnitudes.
    """
    literals = literals_of(store)
    while rows := store.execute(
        "SELECT id, text FROM term WHERE id < ? AND text LIKE '%>' ORDER BY id DESC LIMIT 20000", (below,)
    ).fetchall():
        below = rows[-1][0]
        _record_magnitudes(store, rows)
        others = {term: spelling for term, text in rows if (spelling := canonical(literals, text)) != text}
        store.executemany("INSERT OR IGNORE INTO opaque VALUES (?)", ((t,) for t in others if not others[t]))
        spellings = list(dict.fromkeys(filter(None, others.values())))
        ids = dict(zip(spellings, intern(store, spellings), strict=True))
        pairs = ((term, ids[spelling]) for term, spelling in others.items() if spelling)
        store.executemany("INSERT OR REPLACE INTO alias VALUES (?, ?)", pairs)


def _record_magnitudes(store: Store, literals: Iterable[tuple[int, str]]) -> None:
    from filterrefine.functions.magnitudes import magnitude

    rows = ((term, *found) for term, text in literals if (found := magnitude(text)))
    store.executemany("INSERT OR REPLACE INTO magnitude VALUES (?, ?, ?, ?, ?)", rows)


def intern_literals(store: Store, texts: Iterable[str]) -> dict[str, int]:
    """The ids of literals that reasoning derived."""
    distinct = list(dict.fromkeys(texts))
    if not distinct:
        return {}
    lowest = store.scalar("SELECT min(min(id), 0) FROM term")
    ids = intern(store, distinct)
    record_aliases(store, lowest)
    return dict(zip(distinct, ids, strict=True))


def intern_literal(store: Store, text: str) -> int:
    return intern_literals(store, [text])[text]


def drop_unused(store: Store, candidates: str, kept: Iterable[str]) -> None:
    """Delete the terms that a query selects if nothing refers to them any more, so that removed data is gone."""
    uses = [
        f"EXISTS (SELECT 1 FROM usage u CROSS JOIN triple t WHERE t.p = u.p AND t.{column} = term.id)"
        for column in "so"
    ]
    uses += ["id IN (SELECT p FROM usage)", "id IN (SELECT id FROM node)", "id IN (SELECT rep FROM alias)"]
    uses += ["id IN (SELECT id FROM named_graph)"]
    uses += [f"(id < 0 AND id IN (SELECT o FROM {table} WHERE o < 0))" for table in ("link", "maybe_link")]
    gone = store.execute(
        f"DELETE FROM term WHERE id IN ({candidates}) AND NOT ({' OR '.join(uses)})"
        " AND text NOT IN (SELECT value FROM json_each(?)) RETURNING id",
        (json.dumps([*kept, *BUILT_IN_TERMS]),),
    ).fetchall()
    for table in ("alias", "opaque", "magnitude"):
        store.executemany(f"DELETE FROM {table} WHERE id = ?", gone)
