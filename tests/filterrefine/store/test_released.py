"""Every released store format opens, whole.

`format-N.db` was loaded from `sample.ttl`, and `format-N-graphs.db` from `graphs.trig`, both on standard input and by
the release that brought the format. Then they were left alone.
"""

import sqlite3
from contextlib import closing

import pytest

from filterrefine import KnowledgeBase
from filterrefine.store.format import FORMAT_VERSION
from tests.support.stores import RELEASED, local_names, quads_of, released_store

GRAPHS = RELEASED / "graphs.trig"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def store(request, tmp_path):
    return released_store(f"format-{request.param}", tmp_path / "kb.db")


def assert_whole(kb):
    with KnowledgeBase.open() as fresh:
        fresh.load(RELEASED / "sample.ttl")
        assert sorted(kb.backend.store.triples()) == sorted(fresh.backend.store.triples())
        assert list(kb.types()) == list(fresh.types())
    answers = kb.instances("Answer")
    assert (local_names(answers), answers.complete) == (["a", "twin"], True)


def test_it_answers_and_takes_changes(store):
    with KnowledgeBase.open(store) as kb:
        assert_whole(kb)
        assert kb.load(RELEASED / "sample.ttl") == 0
        kb.remove(RELEASED / "sample.ttl")
        assert list(kb.backend.store.triples()) == []


@pytest.mark.parametrize("read_only", [False, True])
def test_everything_derived_can_be_derived_again(store, read_only):
    with closing(sqlite3.connect(store)) as connection:
        connection.executescript("DELETE FROM meta; DELETE FROM node; DROP TABLE same")
    with KnowledgeBase.open(store, read_only=read_only) as kb:
        assert_whole(kb)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_with_graphs_answers_and_can_be_taken_out(tmp_path, version):
    with KnowledgeBase.open(released_store(f"format-{version}-graphs", tmp_path / "kb.db")) as kb:
        assert local_names(kb.instances("Answer")) == ["a", "c", "d", "e"]
        held = quads_of(kb)
        with KnowledgeBase.open() as fresh:
            fresh.load(GRAPHS)
            assert held == quads_of(fresh) if version > 1 else {quad[3] for quad in held} == {None}
        assert kb.remove(GRAPHS) == len(held)
        assert quads_of(kb) == set()
        assert kb.backend.store.scalar("SELECT count(*) FROM document") == 0
