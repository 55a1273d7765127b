"""Refinement on a Dask cluster on loopback, which is set up with TLS as the manual says."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import dask
import pytest
import yaml
from distributed import Client

from filterrefine import FilterRefineError, InputError, KnowledgeBase
from filterrefine.refine import cluster, dispatch
from filterrefine.refine.cutting import Cutter
from sroiq.deadline import Deadline
from tests.support.corpus import ROOT
from tests.support.running import fr_query
from tests.support.stores import local_names

MANUAL = (ROOT / "docs" / "cluster.md").read_text(encoding="utf-8")
PATIENCE = 90

pytestmark = pytest.mark.usefixtures("eager")


def with_certificates(folder):
    """Returns Dask's settings for them."""
    (commands,) = re.findall(r"```sh\n(umask.*?)```", MANUAL, re.S)
    subprocess.run(["sh", "-ec", commands], cwd=folder, check=True, capture_output=True)
    (settings,) = re.findall(r"```yaml\n(.*?)```", MANUAL, re.S)
    (folder / "tls.yaml").write_text(settings, encoding="utf-8")
    absolute = re.sub(r"\w+\.(pem|key)", lambda name: json.dumps(str(folder / name[0])), settings)
    comm = yaml.safe_load(absolute)["distributed"]["comm"]
    tls = {f"distributed.comm.tls.{key}": value for key, value in comm["tls"].items()}
    return tls | {"distributed.comm.require-encryption": comm["require-encryption"]}


class LoopbackCluster:
    def __init__(self, folder, stack):
        self.folder, self._stack, self.workers = folder, stack, []
        self.settings = with_certificates(folder)
        self.environment = os.environ | {"DASK_CONFIG": "tls.yaml", "PYTHONPATH": str(ROOT)}
        self.scheduler = self._start("scheduler", "--protocol", "tls", "--port", "0", "--scheduler-file", "address")
        patience = Deadline(PATIENCE)
        while not (folder / "address").exists() or not (folder / "address").read_text().endswith("}"):
            patience.check()
            time.sleep(0.05)
        self.address = json.loads((folder / "address").read_text())["address"]

    def _start(self, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        process = subprocess.Popen(command, cwd=self.folder, env=self.environment, stderr=subprocess.DEVNULL)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def staff(self, number):
        """Have at least this many workers."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < number:
            self.workers.append(self._start("worker", self.address, "--no-nanny", "--nthreads", "1"))
        with Client(self.address, timeout=PATIENCE, set_as_default=False) as client:
            client.wait_for_workers(len(self.workers), timeout=PATIENCE)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with ExitStack() as stack:
        yield LoopbackCluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def loopback(running):
    with dask.config.set(running.settings):
        yield running


def ask(diagnosis, loopback, victims=(), expression="Watched", then=lambda kb: None):
    """The victims are killed when the query is under way."""

    def kill(stage, done, total):
        if stage == "refining" and done > 200:
            for victim in victims:
                victim.kill()
                victim.wait()
            then(kb)

    with KnowledgeBase.open(diagnosis.store, read_only=True, progress=kill, scheduler=loopback.address) as kb:
        kb.backend.deadline = Deadline(PATIENCE)
        return kb.instances(expression)


def test_workers_cut_their_own_islands_and_let_go_of_the_store(diagnosis, loopback, monkeypatch):
    loopback.staff(2)
    monkeypatch.setattr(Cutter, "task", None)
    result = ask(diagnosis, loopback, expression="AtRisk or hasRelative some AtRisk")
    assert (local_names(result), result.complete) == (diagnosis.watched, True)
    assert dispatch.WORKERS_CUT in result.stats.seconds
    assert list(diagnosis.store.parent.glob("kb.db-*")) == []


def test_the_command_sends_the_islands_of_a_temporary_store(diagnosis, loopback):
    loopback.staff(1)
    arguments = "instances", diagnosis.data, "Watched", "--scheduler", loopback.address, "--format", "csv"
    done = fr_query(*arguments, cwd=loopback.folder, env=loopback.environment)
    assert (done.returncode, done.stderr, local_names(done.stdout.split()[1:])) == (0, "", diagnosis.watched)


@pytest.mark.parametrize("flaw", ["no certificate", "another authority", "no encryption"])
def test_a_client_without_the_certificate_is_refused(diagnosis, running, tmp_path, monkeypatch, flaw):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    settings, address = {}, running.address.replace("tls", "tcp") if flaw == "no encryption" else running.address
    if flaw == "another authority":
        foreign = with_certificates(tmp_path)["distributed.comm.tls.client"]
        settings = running.settings | {"distributed.comm.tls.client": foreign}
    with (
        dask.config.set(settings),
        KnowledgeBase.open(diagnosis.store, read_only=True) as kb,
        pytest.raises(InputError, match="cannot connect to a Dask scheduler at"),
    ):
        kb.instances("Watched", scheduler=address)


def test_a_scheduler_that_never_answers(diagnosis, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.1)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        KnowledgeBase.open(diagnosis.store, read_only=True) as kb,
        pytest.raises(InputError, match="cannot connect to a Dask scheduler at"),
    ):
        kb.instances("Watched", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_the_loss_of_one_worker(diagnosis, loopback):
    loopback.staff(2)
    result = ask(diagnosis, loopback, loopback.workers[:1])
    assert (local_names(result), result.complete) == (diagnosis.watched, True)
    assert loopback.workers[0].returncode is not None


def test_the_loss_of_all_workers_is_an_error(diagnosis, loopback, monkeypatch):
    loopback.staff(1)
    monkeypatch.setattr(cluster, "LOST_SECONDS", 1)
    with pytest.raises(FilterRefineError, match="lost all its workers"):
        ask(diagnosis, loopback, loopback.workers)


def test_the_loss_of_all_workers_within_a_time_limit(diagnosis, loopback):
    def soon(kb):
        kb.backend.deadline.end = min(kb.backend.deadline.end, time.monotonic() + 0.2)

    loopback.staff(1)
    result = ask(diagnosis, loopback, loopback.workers, then=soon)
    found, undecided = set(local_names(result)), set(local_names(one for (one,) in result.undecided))
    assert not result.complete
    assert found < set(diagnosis.watched) <= found | undecided


def test_the_loss_of_the_scheduler_is_an_error(diagnosis, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "LOST_SECONDS", 1)
    with ExitStack() as stack:
        doomed = LoopbackCluster(tmp_path, stack)
        stack.enter_context(dask.config.set(doomed.settings))
        doomed.staff(1)
        with pytest.raises(FilterRefineError, match="no longer answers"):
            ask(diagnosis, doomed, [doomed.scheduler])
