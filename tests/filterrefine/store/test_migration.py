"""A store of format 1 becomes one of format 2 in one transaction, or is read as it is."""

import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing

import pytest

from filterrefine import KnowledgeBase, StoreError
from filterrefine.engine import updates
from filterrefine.store import files, migration
from filterrefine.store.format import ASSERTED, FORMAT_VERSION, format_version
from tests.support.reading import EX
from tests.support.stores import RELEASED, local_names, quads_of, released_store, write_turtle

ANSWERS = ["a", "c", "d", "e"]
GRAPHS = RELEASED / "graphs.trig"
FORK = multiprocessing.get_context("fork")


@pytest.fixture
def store(tmp_path):
    return released_store("format-1-graphs", tmp_path / "kb.db")


@pytest.fixture
def derived_store(store, monkeypatch):
    """Of format 1, with the derived tables of this version."""
    with monkeypatch.context() as patch:
        patch.setattr(migration, "migrate", lambda connection: None)
        KnowledgeBase.open(store).close()
    return store


def content(path):
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return format_version(connection), list(connection.iterdump())


def layout(path):
    columns = "SELECT name, upper(type), pk FROM pragma_table_info(?)"
    indexes = "SELECT l.name, i.name FROM pragma_index_list(?) l, pragma_index_info(l.name) i ORDER BY 1, i.seqno"
    selects = columns, indexes, "SELECT wr FROM pragma_table_list(?)"
    with closing(sqlite3.connect(path)) as connection:
        tables = {table: [connection.execute(one, (table,)).fetchall() for one in selects] for table in ASSERTED}
        return format_version(connection), tables


def answers(path, **options):
    with KnowledgeBase.open(path, **options) as kb:
        return local_names(kb.instances("Answer"))


def test_a_migrated_store_has_the_layout_of_a_new_one(store, tmp_path):
    with KnowledgeBase.open(tmp_path / "new.db") as kb:
        kb.load(GRAPHS)
    assert answers(store) == ANSWERS
    assert layout(store) == layout(tmp_path / "new.db")


def open_and_die(path, statements):
    connect = files.connect

    def count_down(sql):
        nonlocal statements
        if (statements := statements - 1) < 0:
            os.kill(os.getpid(), signal.SIGKILL)

    def traced(target):
        connection = connect(target)
        # So small a cache that unfinished work reaches the disk.
        connection.execute("PRAGMA cache_size = 1")
        connection.set_trace_callback(count_down)
        return connection

    files.connect = traced
    KnowledgeBase.open(path).close()


def test_a_kill_before_any_statement_leaves_the_store_as_it_was(store, tmp_path):
    answers(released_store("format-1-graphs", tmp_path / "warm.db"))  # spares each process its imports
    before, statements = content(store), 0
    while True:
        process = FORK.Process(target=open_and_die, args=(store, statements))
        process.start()
        process.join()
        if process.exitcode == 0:
            break
        assert (process.exitcode, content(store)) == (-signal.SIGKILL, before)
        # Each statement of the migration, and a sample of those that derive the bounds again.
        statements += 1 if statements < 30 else statements // 3
    assert statements > 30
    assert (content(store)[0], answers(store)) == (FORMAT_VERSION, ANSWERS)


def test_the_migration_cannot_commit(store, monkeypatch):
    def hasty(connection):
        add_named_graphs(connection)
        connection.commit()

    before, add_named_graphs = content(store), migration._add_named_graphs
    monkeypatch.setattr(migration, "_add_named_graphs", hasty)
    with pytest.raises(StoreError, match="not authorized"):
        KnowledgeBase.open(store)
    assert content(store) == before


def open_with_others(path, barrier):
    connect = files.connect

    def traced(target):
        connection = connect(target)
        # All have seen format 1 before any migrates.
        connection.set_trace_callback(lambda sql: sql == "BEGIN IMMEDIATE" and barrier.wait(60))
        return connection

    files.connect = traced
    with KnowledgeBase.open(path) as kb:
        kb.backend.store.connection.set_trace_callback(None)
        assert local_names(kb.instances("Answer")) == ANSWERS


def test_processes_may_open_it_at_once(store):
    barrier = FORK.Barrier(3)
    processes = [FORK.Process(target=open_with_others, args=(store, barrier)) for _ in range(3)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0, 0]
    assert content(store)[0] == FORMAT_VERSION


def test_a_read_only_store_of_the_release_answers_and_stays_as_it_is(store):
    before = store.read_bytes()
    with KnowledgeBase.open(store, read_only=True) as kb:
        assert local_names(kb.instances("Answer")) == ANSWERS
        assert {quad[3] for quad in quads_of(kb)} == {None}
    assert store.read_bytes() == before


@pytest.mark.parametrize("protected", [False, True])
def test_the_format_alone_causes_no_copy(derived_store, monkeypatch, protected):
    before = derived_store.read_bytes()
    if protected:
        monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
    with KnowledgeBase.open(derived_store, read_only=not protected) as kb:
        assert kb.backend.store.scalar("SELECT file FROM pragma_database_list WHERE name = 'main'")
        assert local_names(kb.instances("Answer")) == ANSWERS
        assert {quad[3] for quad in quads_of(kb)} == {None}
    assert derived_store.read_bytes() == before


def test_a_reader_of_format_1_sees_the_graphs_that_a_writer_adds(derived_store, tmp_path, monkeypatch):
    monkeypatch.setattr(updates, "derive_again", lambda *_: pytest.fail("the format alone caused a derivation"))
    with KnowledgeBase.open(derived_store, read_only=True) as reader:
        assert {quad[3] for quad in quads_of(reader)} == {None}
        with KnowledgeBase.open(derived_store) as writer:
            writer.load(write_turtle(tmp_path / "more.trig", ":g { :f :r :b }"))
        assert {quad[3] for quad in quads_of(reader)} == {None, EX + "g"}


def test_what_its_named_graph_holds_is_not_taken_from_the_unnamed_one(store, tmp_path):
    with KnowledgeBase.open(store) as kb:
        before = quads_of(kb)
        kb.load(write_turtle(tmp_path / "one.trig", ":g { :b a :B }"))
        assert kb.remove(write_turtle(tmp_path / "two.trig", ":g { :b a :B ; :r :nothing }")) == 1
        assert kb.remove(write_turtle(tmp_path / "one.ttl", ":b a :B ."), graph=EX + "g") == 0
        assert quads_of(kb) == before
