"""The way that very many statements take, with its thresholds lowered."""

import random
import sqlite3
from contextlib import closing
from itertools import count
from types import SimpleNamespace

import pytest

from filterrefine import KnowledgeBase
from filterrefine.bounds import seeds
from filterrefine.errors import InputError
from filterrefine.store import dictionary, files, indexing, parsing, staging
from sroiq.concepts import OWL
from tests.support import agreement
from tests.support.random_kbs import random_kb
from tests.support.stores import open_kb

ROWS = [(f"urn:s{n * 7 % 31}", f"urn:p{n % 4}", f"urn:o{n % 13}") for n in range(200)]
STORED = """
    SELECT s.text, p.text, o.text
    FROM triple t INDEXED BY triple_by_object
    JOIN term s ON s.id = t.s JOIN term p ON p.id = t.p JOIN term o ON o.id = t.o
"""


def written(path, rows, ending=""):
    path.write_text("".join(f"<{s}> <{p}> <{o}> .\n" for s, p, o in rows) + ending)
    return path


@pytest.fixture(autouse=True)
def low_thresholds(monkeypatch):
    monkeypatch.setattr(parsing, "BATCH_TRIPLES", 10)
    monkeypatch.setattr(indexing, "SLICE", 33)
    # Every batch takes one tick, and those after the sample are all loss.
    monkeypatch.setattr(indexing, "time", SimpleNamespace(thread_time=count().__next__))
    monkeypatch.setattr(indexing, "SAMPLE", 33)
    monkeypatch.setattr(indexing, "MOST_LOST", 1)
    monkeypatch.setattr(indexing, "SORTED_COST", 0)
    monkeypatch.setattr(staging, "STATEMENTS_FOR_A_CACHE", 20)


@pytest.mark.parametrize(("sorted_cost", "sliced"), [(0, 80), (2, 0)])
def test_slices_leave_nothing_out(tmp_path, monkeypatch, sorted_cost, sliced):
    monkeypatch.setattr(indexing, "SORTED_COST", sorted_cost)
    waiting, finish = [], indexing.Insertion.finish
    monkeypatch.setattr(indexing.Insertion, "finish", lambda self, rows: waiting.append(rows) or finish(self, rows))
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        assert kb.load(written(tmp_path / "a.nt", ROWS[:50] + ROWS[:120])) == 120
        assert len(waiting[0]) == sliced
        assert kb.load(written(tmp_path / "b.nt", ROWS[100:])) == 80
        assert len(list(kb.instances("owl:Thing"))) == 31 + 13
    with closing(sqlite3.connect(tmp_path / "kb.db")) as connection:
        assert sorted(connection.execute(STORED)) == sorted(ROWS)
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_named_graph_that_comes_after_statements_were_stored(tmp_path):
    quads = written(tmp_path / "b.nq", ROWS[15:25], "<urn:s0> <urn:p0> <urn:o0> <urn:g> .\n")
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        assert kb.load(written(tmp_path / "a.nt", ROWS[:20]), quads) == 26
        assert kb.remove(graph="urn:g") == 1
        assert kb.remove(written(tmp_path / "c.nt", ROWS)) == 25


def test_the_cache_grows_while_reading_and_shrinks_even_after_a_failure(tmp_path, monkeypatch):
    connections, sizes, connect = [], [], files.connect
    monkeypatch.setattr(files, "connect", lambda target: connections.append(connect(target)) or connections[-1])

    def cache():
        return -connections[-1].execute("PRAGMA main.cache_size").fetchone()[0]

    with KnowledgeBase.open(tmp_path / "kb.db", progress=lambda *_: sizes.append(cache())) as kb:
        kb.load(written(tmp_path / "a.nt", ROWS[:1]))
        with pytest.raises(InputError, match="line 201"):
            kb.load(written(tmp_path / "b.nt", ROWS, "oops"))
        assert max(sizes) == 6 * files.CACHE_KIB
        assert cache() == files.CACHE_KIB


@pytest.mark.parametrize("sample", [5, 1000])
@pytest.mark.parametrize("flawed", ["first", "largest", "last"])
def test_a_flaw_is_traced_to_its_file(tmp_path, monkeypatch, flawed, sample):
    monkeypatch.setattr(indexing, "SAMPLE", sample)
    contents = {"first": ROWS[:3], "largest": ROWS, "last": ROWS[3:6]}
    broken = f"<urn:C> <{OWL}unionOf> <urn:s0> .\n"
    paths = [written(tmp_path / f"{name}.nt", rows, broken * (name == flawed)) for name, rows in contents.items()]
    with KnowledgeBase.open() as kb, pytest.raises(InputError, match=rf"{flawed}\.nt: "):
        kb.load(*paths, strict=True)


@pytest.mark.parametrize("remembered", [0, 5, 1000])
@pytest.mark.parametrize("most_stored", [0, 0.3, 2])
def test_a_term_has_one_id_whatever_the_interner_expects(monkeypatch, remembered, most_stored):
    monkeypatch.setattr(dictionary, "REMEMBERED_TERMS", remembered)
    monkeypatch.setattr(dictionary, "MOST_STORED", most_stored)
    rng, given = random.Random(1), {}
    with KnowledgeBase.open() as kb, kb.backend.store.transaction():
        interner = dictionary.Interner(kb.backend.store)
        for spread in [50, 5000] * 20:
            texts = [rng.choice(['"{}"', "urn:{}"]).format(n) for n in rng.sample(range(spread), rng.randrange(40))]
            for text, term in zip(texts, interner.ids(texts), strict=True):
                assert given.setdefault(text, term) == term
                assert (term < 0) == text.startswith('"')
        assert given.items() <= set(kb.backend.store.execute("SELECT text, id FROM term"))


@pytest.mark.parametrize("seed", range(12))
def test_ranges_of_ids_leave_nobody_out(monkeypatch, seed):
    monkeypatch.setattr(seeds, "IDS_AT_ONCE", 1 + seed % 4)
    monkeypatch.setattr(seeds, "IDS_FOR_A_RULE", 0)
    axioms = random_kb(seed, "sroiqd")
    with open_kb(axioms) as kb:
        agreement.assert_same_types(kb, agreement.WholeAbox(axioms))


@pytest.mark.parametrize(("distinct", "caches"), [(1000, 2), (25, 6)])
def test_the_cache_grows_most_where_terms_come_again(tmp_path, monkeypatch, distinct, caches):
    monkeypatch.setattr(indexing, "SAMPLE", 1000)
    monkeypatch.setattr(dictionary, "REMEMBERED_TERMS", 0)
    sizes, set_cache = [], staging.Staging._set_cache
    monkeypatch.setattr(staging.Staging, "_set_cache", lambda self, kib: sizes.append(kib) or set_cache(self, kib))
    rows = [(f"urn:s{n % distinct}", "urn:p", f"urn:o{n % distinct}") for n in range(300)]
    with KnowledgeBase.open() as kb:
        assert kb.load(written(tmp_path / "a.nt", rows)) == min(300, distinct)
    assert max(sizes) == caches * files.CACHE_KIB
