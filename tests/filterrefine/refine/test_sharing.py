"""Workers cut the islands that the query would cut, or else leave that to it. Here they run in the test's process."""

import os
import shutil
import sqlite3
from collections import Counter
from concurrent.futures import Future
from contextlib import closing

import pytest

from filterrefine import KnowledgeBase
from filterrefine.refine import dispatch, sharing, workers
from filterrefine.refine.cutting import Request
from filterrefine.refine.worker import Worker
from tests.support import agreement
from tests.support.comparison import random_case
from tests.support.notation import axioms_of, concept_of
from tests.support.paired_kbs import CONSTRUCTS
from tests.support.stores import local_names, write_axioms, write_turtle

pytestmark = pytest.mark.usefixtures("eager")


class InlinePool(workers.Pool):
    """Counts the batches that were `served` and `declined`. `before` is called ahead of each."""

    batches = None
    before = staticmethod(lambda batch: None)

    def __init__(self, setting, jobs):
        self.size, self._worker, self._layer = jobs, Worker(setting), None

    def submit(self, batch):
        self.before(batch)
        future = Future()
        future.set_result(self._worker.run(batch, self._layer))
        self.batches[batch.action, "declined" if future.result() is None else "served"] += 1
        return future

    def close(self):
        self._worker = None


@pytest.fixture(autouse=True)
def batches(monkeypatch):
    """Also sets every key that a worker returns against that of the query's own island."""
    identified = dispatch.Dispatcher.identified

    def compared(self, items, context):
        for item, key, size in identified(self, items, context):
            if isinstance(item, Request):
                assert (key, size) == self._identified_here(item)[1:]
            yield item, key, size

    monkeypatch.setattr(dispatch.Dispatcher, "identified", compared)
    monkeypatch.setattr(workers, "Pool", InlinePool)
    monkeypatch.setattr(InlinePool, "batches", Counter())
    return InlinePool.batches


def assert_agrees(folder, axioms, concepts):
    whole = agreement.WholeAbox(axioms)
    if whole.consistent:
        folder.mkdir()
        with KnowledgeBase.open(folder / "kb.db") as kb:
            kb.load(write_axioms(folder / "kb.nt", axioms))
            assert agreement.types(kb, jobs=2) == whole.types()
            for concept in concepts:
                found = agreement.instances(kb, concept, jobs=2, filter="datalog")
                assert found & set(whole.words.individuals) == whole.instances(concept)


@pytest.mark.parametrize("kind", ["sroiqd", *(f"{construct}+nominals" for construct in CONSTRUCTS[:5]), "key+data"])
def test_random_knowledge_bases(kind, tmp_path, batches):
    for seed in range(3):
        assert_agrees(tmp_path / str(seed), *random_case(seed, kind))
    assert batches["identify", "served"] > 0
    assert [action for action, outcome in batches if outcome == "declined"] == []


def test_the_bounds_and_individuals_of_a_class_expression(tmp_path, batches):
    axioms = axioms_of("a r b; b Type B or C; c r d; d Type B; e r f; f Type C or D; g Type r value b")
    concepts = ["(r some B) or (r some C)", "(r some B) or (r some C) or {new}", "r some (B or C or {new other})"]
    assert_agrees(tmp_path / "kb", axioms, map(concept_of, concepts))
    assert set(batches) == {("identify", "served"), ("check", "served")}


def test_edges_by_cases(tmp_path, batches):
    axioms = axioms_of(
        "s SubPropertyOf r; t SubPropertyOf r; a Type (s value o) or (t value o); b Type (s value o) or B"
    )
    with KnowledgeBase.open(tmp_path / "kb.db", jobs=2) as kb:
        kb.load(write_axioms(tmp_path / "kb.nt", axioms))
        found = kb.sparql("SELECT ?x { ?x <http://example.org/r> ?y }")
        assert local_names(row.x for row in found) == ["a"]
    assert batches["identify", "served"] > 0


@pytest.fixture
def store(diagnosis, tmp_path):
    return shutil.copy2(diagnosis.store, tmp_path / "kb.db")


@pytest.fixture
def elsewhere(monkeypatch, tmp_path):
    """Workers are on another machine, and find the returned file where the query has its store."""
    theirs, shared_layer = tmp_path / "theirs.db", sharing.shared_layer
    monkeypatch.setattr(sharing, "shared_layer", lambda cutter: shared_layer(cutter)._replace(path=str(theirs)))
    return theirs


def watched(store, **options):
    with KnowledgeBase.open(store, read_only=True, jobs=2, filter="datalog", **options) as kb:
        result = kb.instances("Watched")
        assert result.complete
        return local_names(result)


def put_everyone_at_risk(store):
    facts = "".join(f":p{number} a :AtRisk .\n" for number in range(320))
    with KnowledgeBase.open(store) as kb:
        assert kb.load(write_turtle(store.with_name("change.ttl"), facts))


def mix_up_the_bounds(store):
    """As in a file that is half in one state and half in another."""
    with closing(sqlite3.connect(store)) as connection, connection:
        connection.executescript("DROP TRIGGER count_after_update; DROP INDEX node_by_bounds")
        connection.execute("UPDATE node SET upper = lower")


def at_batch(monkeypatch, action, number, event):
    seen = []

    def before(batch):
        seen.append(batch.action)
        if batch.action == action and seen.count(action) == number:
            event()

    monkeypatch.setattr(InlinePool, "before", staticmethod(before))


@pytest.mark.parametrize(("action", "number"), [("identify", 1), ("identify", 5), ("check", 3)])
def test_a_change_during_the_query_is_not_seen(diagnosis, store, monkeypatch, batches, action, number):
    at_batch(monkeypatch, action, number, lambda: put_everyone_at_risk(store))
    assert watched(store) == diagnosis.watched
    assert batches[action, "served"] >= number - 1
    assert batches[action, "declined"] > 0


def test_a_store_that_is_deleted_during_the_query(diagnosis, store, monkeypatch, batches):
    at_batch(monkeypatch, "identify", 2, store.unlink)
    assert watched(store) == diagnosis.watched
    assert batches["identify", "served"] == 1


def test_a_change_that_is_still_in_the_log_is_seen(diagnosis, store, batches):
    with KnowledgeBase.open(store) as kb:
        kb.load(write_turtle(store.with_name("change.ttl"), ":new a :AtRisk ."))
        assert watched(store) == sorted([*diagnosis.watched, "new"])
    assert set(batches) == {("identify", "served"), ("check", "served")}


def test_a_copy_on_another_machine_is_read_and_left_alone(diagnosis, store, elsewhere, batches):
    shutil.copy2(store, elsewhere)
    assert watched(store) == diagnosis.watched
    assert set(batches) == {("identify", "served"), ("check", "served")}
    assert list(elsewhere.parent.glob("theirs.db-*")) == []
    assert elsewhere.read_bytes() == store.read_bytes()


def disguised(path, original):
    os.truncate(path, original.stat().st_size)
    shutil.copystat(original, path)


@pytest.mark.parametrize("kind", ["missing", "folder", "junk", "other state", "torn", "with a log"])
def test_another_file_on_another_machine_is_not_used(diagnosis, store, elsewhere, batches, kind):
    if kind == "folder":
        elsewhere.mkdir()
    elif kind != "missing":
        shutil.copy2(store, elsewhere)
    if kind == "junk":
        elsewhere.write_bytes(b"junk")
        disguised(elsewhere, store)
    elif kind == "other state":
        mix_up_the_bounds(elsewhere)
        with closing(sqlite3.connect(elsewhere)) as connection, connection:
            connection.execute("UPDATE meta SET value = 'another' WHERE key = 'state'")
        disguised(elsewhere, store)
    elif kind == "torn":
        mix_up_the_bounds(elsewhere)
    elif kind == "with a log":
        elsewhere.with_name("theirs.db-wal").write_bytes(b"frames")
    assert watched(store) == diagnosis.watched
    assert batches["identify", "served"] == 0


def test_a_copy_that_changes_while_it_is_read(diagnosis, store, elsewhere, monkeypatch, batches):
    shutil.copy2(store, elsewhere)
    new_cutter = sharing.LayerReader._new_cutter

    def after_a_change(self):
        mix_up_the_bounds(elsewhere)
        return new_cutter(self)

    monkeypatch.setattr(sharing.LayerReader, "_new_cutter", after_a_change)
    assert watched(store) == diagnosis.watched
    assert batches["identify", "served"] == 0


def test_a_worker_of_another_release_does_not_read(diagnosis, store, monkeypatch, batches):
    at_batch(monkeypatch, "identify", 1, lambda: monkeypatch.setattr(sharing, "DERIVATION_VERSION", -1))
    assert watched(store) == diagnosis.watched
    assert batches["identify", "served"] == 0


@pytest.mark.parametrize("is_behind", [False, True])
def test_the_query_goes_on_cutting_while_checks_queue_up(diagnosis, store, monkeypatch, batches, is_behind):
    monkeypatch.setattr(dispatch, "FEWEST_MEMBERS", 100)
    monkeypatch.setattr(Future, "done", lambda self: not is_behind)
    assert watched(store) == diagnosis.watched
    assert (batches["identify", "served"] == 0) == is_behind


def test_a_load_and_a_temporary_store_are_not_shared(diagnosis, tmp_path, batches):
    with KnowledgeBase.open(tmp_path / "kb.db", jobs=2) as kb:
        kb.load(write_turtle(tmp_path / "first.ttl", ":a a :A ."))
        kb.load(diagnosis.data)
    with KnowledgeBase.open(jobs=2) as kb:
        kb.load(diagnosis.data)
        assert local_names(kb.instances("Watched")) == diagnosis.watched
    assert set(batches) == {("check", "served")}
