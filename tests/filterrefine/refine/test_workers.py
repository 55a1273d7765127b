"""Refinement in local processes."""

import subprocess
import sys
import time

import psutil
import pytest

from filterrefine import FilterRefineError, KnowledgeBase
from filterrefine.refine import dispatch, workers
from filterrefine.refine.cutting import Cutter
from filterrefine.store import processes
from sroiq.deadline import Deadline
from tests.support.corpus import ROOT
from tests.support.stores import local_names, open_turtle


@pytest.fixture
def started(monkeypatch):
    found, start = [], processes.start
    monkeypatch.setattr(processes, "start", lambda main: found.append(start(main)) or found[-1])
    return found


@pytest.mark.parametrize("expression", ["Watched", "AtRisk or hasRelative some AtRisk"])
def test_workers_cut_every_island_and_check_each_shape_once(diagnosis, eager, started, monkeypatch, expression):
    with KnowledgeBase.open(diagnosis.store, read_only=True) as kb:
        alone = kb.instances(expression).stats
    monkeypatch.setattr(Cutter, "task", None)
    with KnowledgeBase.open(diagnosis.store, read_only=True, jobs=2) as kb:
        result = kb.instances(expression)
        assert (local_names(result), result.complete) == (diagnosis.watched, True)
    assert dispatch.WORKERS_CUT in result.stats.seconds
    # Workers also search where the query would have seen from an island that there is no need.
    assert result.stats.tableau_runs == alone.tableau_runs or expression != "Watched"
    assert started and None not in [process.returncode for process in started]


def test_workers_check_the_islands_of_a_load_and_of_a_temporary_store(diagnosis, eager, started):
    with KnowledgeBase.open(jobs=2) as kb:
        kb.load(diagnosis.data)
        assert local_names(kb.instances("Watched")) == diagnosis.watched
    assert len(started) == 4


def test_little_work_starts_no_process(started, monkeypatch):
    monkeypatch.setattr(dispatch, "HEAD_START_SECONDS", 600)
    with open_turtle(":a a [ owl:unionOf (:L :R) ] . :L owl:disjointWith :R .", jobs=2) as kb:
        assert kb.instances("L").stats.tableau_runs == 1
    assert started == []


def test_a_search_that_outlasts_the_head_start_goes_to_the_workers(diagnosis, started, monkeypatch):
    monkeypatch.setattr(dispatch, "HEAD_START_SECONDS", 0.001)
    with KnowledgeBase.open(diagnosis.store, read_only=True, jobs=2) as kb:
        result = kb.instances("Watched")
        assert (local_names(result), result.complete, len(started)) == (diagnosis.watched, True, 2)


def test_a_frozen_application_does_the_work_itself(diagnosis, eager, started, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    with KnowledgeBase.open(diagnosis.store, read_only=True, jobs=2) as kb:
        assert (local_names(kb.instances("Watched")), started) == (diagnosis.watched, [])


def test_a_worker_that_dies_is_an_error(diagnosis, eager, started):
    def kill(stage, done, total):
        for process in started if done > 200 else ():
            process.kill()

    with (
        KnowledgeBase.open(diagnosis.store, read_only=True, jobs=2, progress=kill) as kb,
        pytest.raises(FilterRefineError, match="a refinement worker failed: its process ended with status"),
    ):
        kb.instances("Watched")


def test_time_running_out_leaves_the_rest_undecided(diagnosis, eager):
    def expire(stage, done, total):
        if stage == "refining" and done > 200:
            kb.backend.deadline.end = time.monotonic() + 0.001

    with KnowledgeBase.open(diagnosis.store, read_only=True, jobs=2, progress=expire) as kb:
        kb.backend.deadline = Deadline(600)
        result = kb.instances("Watched")
        found, undecided = set(local_names(result)), set(local_names(one for (one,) in result.undecided))
    assert not result.complete
    assert found < set(diagnosis.watched) <= found | undecided


def test_a_result_that_is_slow_to_fetch_still_arrives():
    class Distant:
        tries = 0

        def done(self):
            return True

        def result(self, seconds):
            self.tries += 1
            if seconds < 20 and self.tries < 100:
                raise TimeoutError
            return [self.tries]

    assert workers.awaited(Distant(), Deadline()) == [7]


SCRIPT = """
import multiprocessing, os, sys
from filterrefine import KnowledgeBase
from filterrefine.bounds import quiet
from filterrefine.refine import dispatch
from filterrefine.store import parsing

multiprocessing.set_start_method("spawn")
dispatch.HEAD_START_SECONDS = dispatch.FEWEST_MEMBERS = parsing.PARALLEL_BYTES = 0
quiet.MANY = 1 << 62
with open("runs", "a") as runs:
    runs.write("once")

def pause(stage, done, total):
    if stage == "refining" and done > 200 and sys.argv[2] == "pause":
        print("busy", flush=True)
        sys.stdin.read()

with KnowledgeBase.open("kb.db", jobs=2, progress=pause) as kb:
    kb.load(sys.argv[1])
    print(len(kb.instances("Watched")))
"""


def script(folder, *arguments):
    (folder / "script.py").write_text(f"import sys; sys.path.insert(0, {str(ROOT)!r})" + SCRIPT, encoding="utf-8")
    command = [sys.executable, "script.py", *map(str, arguments)]
    return subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")


def test_a_script_without_a_main_guard_runs_once(diagnosis, tmp_path):
    with script(tmp_path, diagnosis.data, "finish") as process:
        assert process.stdout.read() == f"{len(diagnosis.watched)}\n"
    assert (tmp_path / "runs").read_text() == "once"


def test_workers_end_when_their_parent_is_killed(diagnosis, tmp_path):
    with script(tmp_path, diagnosis.data, "pause") as process:
        assert process.stdout.readline() == "busy\n"
        children = psutil.Process(process.pid).children()
        process.kill()
    assert len(children) == 2
    patience = Deadline(60)
    while any(map(is_working, children)):
        patience.check()
        time.sleep(0.02)


def is_working(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
