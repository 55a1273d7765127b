"""A change happens whole or not at all, and nothing but our own stores is ever written."""

import multiprocessing
import os
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from filterrefine import InputError, KnowledgeBase, StoreError
from filterrefine.reading.sqlite import sqlite_uri
from filterrefine.store import files
from tests.support.running import COMMAND, fr_query
from tests.support.stores import local_names, write_turtle

SCHEMA = ":A rdfs:subClassOf :B . :r a owl:ObjectProperty ; rdfs:range :A . :first a :A ."


@pytest.fixture
def store(tmp_path):
    path = tmp_path / "stores" / "kb.db"
    path.parent.mkdir()
    with KnowledgeBase.open(path) as kb:
        kb.load(write_turtle(tmp_path / "schema.ttl", SCHEMA))
    return path


def chain(path, size):
    return write_turtle(path, "".join(f":n{n} :r :n{n + 1} .\n" for n in range(size)))


def count(path):
    with KnowledgeBase.open(path) as kb:
        return len(kb.instances("B"))


def test_a_bad_file_among_several_changes_nothing(store, tmp_path):
    inputs = [chain(tmp_path / "good.ttl", 5), write_turtle(tmp_path / "bad.ttl", ":a :b")]
    for path in (store, store.with_name("new.db")):
        with KnowledgeBase.open(path) as kb, pytest.raises(InputError, match=r"bad\.ttl"):
            kb.load(*inputs)
    assert count(store) == 1
    assert [path.name for path in store.parent.iterdir()] == ["kb.db"]


def test_a_broken_list_names_its_file(store, tmp_path):
    broken = ":C owl:unionOf _:l . _:l <http://www.w3.org/1999/02/22-rdf-syntax-ns#first> :A ."
    with KnowledgeBase.open(store) as kb, pytest.raises(InputError, match=r"broken\.ttl"):
        kb.load(chain(tmp_path / "good.ttl", 5), write_turtle(tmp_path / "broken.ttl", broken), strict=True)


@pytest.mark.parametrize("stage", ["reading statements", "indexing", "deriving the bounds"])
def test_an_interrupt_changes_nothing(store, tmp_path, stage):
    def interrupt(reached, done, total):
        if reached == stage:
            raise KeyboardInterrupt

    with KnowledgeBase.open(store, progress=interrupt) as kb:
        with pytest.raises(KeyboardInterrupt):
            kb.load(chain(tmp_path / "data.ttl", 50))
        assert local_names(kb.instances("B")) == ["first"]


def load(path, *inputs):
    with KnowledgeBase.open(path) as kb:
        kb.load(*inputs)


def test_kills_at_random_moments(store, tmp_path):
    size, rng, fork = 6000, random.Random(1), multiprocessing.get_context("fork")
    inputs = tmp_path / "schema.ttl", chain(tmp_path / "data.ttl", size)
    outcomes, span = [], 0.3
    while sum(killed for killed, _ in outcomes) < 60:
        victim, is_new = tmp_path / f"victim{len(outcomes)}.db", len(outcomes) % 4 == 3
        if not is_new:
            shutil.copy(store, victim)
        loader = fork.Process(target=load, args=(victim, *inputs))
        loader.start()
        loader.join(rng.uniform(0, span))
        loader.kill()
        loader.join()
        killed = loader.exitcode == -signal.SIGKILL
        assert killed or loader.exitcode == 0
        # The moments follow the length of a load on this machine, so that they cover all of it.
        span *= 1.04 if killed else 0.8
        found = count(victim) if victim.exists() else None
        assert found in ({size + 1, None if is_new else 1} if killed else {size + 1})
        if found:
            with closing(sqlite3.connect(victim)) as connection:
                assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        outcomes.append((killed, found))


def test_the_next_load_clears_away_an_abandoned_file(tmp_path):
    abandoned = tmp_path / ".kb.db.0123abcd.partial"
    abandoned.write_bytes(b"half a store")
    load(tmp_path / "kb.db", write_turtle(tmp_path / "schema.ttl", SCHEMA))
    assert not abandoned.exists()


def test_a_full_disk_changes_nothing(store, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))

    data = chain(tmp_path / "data.ttl", 20_000)
    for path in (store, store.with_name("new.db")):
        done = fr_query("load", path, data, preexec_fn=small_disk)
        assert (done.returncode, "Traceback" in done.stderr) == (1, False)
        assert "full" in done.stderr
    assert count(store) == 1
    assert [path.name for path in store.parent.iterdir()] == ["kb.db"]


def test_during_a_load_readers_go_on_and_a_writer_is_told(store, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "WRITER_WAIT_SECONDS", 0)
    data, seen = chain(tmp_path / "data.ttl", 50), []

    def meanwhile(stage, done, total):
        seen.append(count(store))
        with pytest.raises(StoreError, match="another process is changing this store"):
            load(store, data)

    with KnowledgeBase.open(store) as reader, KnowledgeBase.open(store, progress=meanwhile) as writer:
        assert len(reader.instances("B")) == 1
        writer.load(data)
        assert len(reader.instances("B")) == 51
    assert set(seen) == {1}


@pytest.mark.parametrize("protected", [False, True])
def test_a_read_only_store_answers_and_stays_as_it_is(store, tmp_path, monkeypatch, protected):
    before = store.read_bytes()
    if protected:
        # Permissions would not stop root.
        monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
    with KnowledgeBase.open(store, read_only=not protected) as kb:
        assert local_names(kb.instances("B or not B")) == ["first"]
        with pytest.raises(StoreError, match="read-only"):
            kb.load(chain(tmp_path / "data.ttl", 1))
    assert store.read_bytes() == before


def test_a_reader_without_write_access_sees_later_loads(store, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
        reader = KnowledgeBase.open(store)
    with reader:
        assert len(reader.instances("B")) == 1
        load(store, chain(tmp_path / "data.ttl", 3))
        assert len(reader.instances("B")) == 4


def test_other_files_are_never_overwritten(tmp_path):
    ontology, database = write_turtle(tmp_path / "onto.owl", SCHEMA), tmp_path / "other.db"
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("CREATE TABLE mine (x)")
    for path in (ontology, database):
        before = path.read_bytes()
        done = fr_query("load", path, chain(tmp_path / "data.ttl", 1))
        assert (done.returncode, path.read_bytes()) == (1, before)
        assert "not a filterrefine store" in done.stderr


def test_a_newer_format_is_refused(store):
    with closing(sqlite3.connect(store)) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(StoreError, match="format 99, which is newer"):
        KnowledgeBase.open(store)


def test_a_truncated_store_gets_a_clear_error(store):
    store.write_bytes(store.read_bytes()[:6000])
    with pytest.raises(StoreError, match="damaged"):
        count(store)


def test_a_closed_pipe_ends_quietly(store, tmp_path):
    load(store, chain(tmp_path / "data.ttl", 20_000))
    command = [*COMMAND, "instances", store, "B", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_ctrl_c_ends_quietly_and_leaves_no_store(tmp_path):
    data, folder = chain(tmp_path / "data.ttl", 200_000), tmp_path / "stores"
    folder.mkdir()
    command = [*COMMAND, "load", folder / "kb.db", data]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while not any(folder.iterdir()) and process.poll() is None:
            time.sleep(0.01)
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert list(folder.iterdir()) == []


def test_an_old_sqlite_gets_a_clear_error(store, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(StoreError, match=r"needs SQLite 3\.35 or later"):
        count(store)


def test_the_folder_is_synced_once_a_new_store_has_its_name(tmp_path, monkeypatch):
    folder, listings = tmp_path / "stores", []
    folder.mkdir()
    monkeypatch.setattr(os, "fsync", lambda descriptor: listings.append([one.name for one in os.scandir(descriptor)]))
    load(folder / "kb.db", chain(tmp_path / "data.ttl", 1))
    assert listings == [["kb.db"]]


@pytest.mark.parametrize(
    ("path", "uri"),
    [(r"C:\my data\kb.db", "file:///C:/my%20data/kb.db"), (r"\\host\share\kb.db", "file:////host/share/kb.db")],
)
def test_windows_paths_become_uris_without_a_host(path, uri):
    assert sqlite_uri(PureWindowsPath(path)) == uri
