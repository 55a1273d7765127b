from collections import namedtuple

import pytest

from benchmarks import workloads
from filterrefine import KnowledgeBase
from filterrefine.refine import dispatch
from tests.support.comparison import sets_at_a_time
from tests.support.stores import local_names

Diagnosis = namedtuple("Diagnosis", "data store watched")


@pytest.fixture(scope="session")
def diagnosis(tmp_path_factory):
    """Open its store read-only or copy it, so that no test finds the verdicts of another."""
    folder = tmp_path_factory.mktemp("diagnosis")
    workload = workloads.diagnosis(folder, 320, treated=True)
    with KnowledgeBase.open(folder / "kb.db") as kb:
        kb.load(workload.data)
    return Diagnosis(workload.data, folder / "kb.db", local_names(dict(row)["x"] for row in workload.expected("")))


@pytest.fixture
def eager(monkeypatch):
    """Workers get all the work, in small batches, however little there is."""
    monkeypatch.setattr(dispatch, "HEAD_START_SECONDS", 0)
    monkeypatch.setattr(dispatch, "FEWEST_MEMBERS", 0)
    monkeypatch.setattr(dispatch, "ROWS_FOR_EACH_MEMBER", 1 << 62)
    monkeypatch.setattr(dispatch, "MEMBERS_IN_BATCH", 50)
    with sets_at_a_time(False):
        yield
