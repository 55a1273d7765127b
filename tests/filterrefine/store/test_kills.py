"""A share of the benchmark that kills changes, and a sign that it would notice a change that is not atomic."""

from random import Random

from benchmarks import kills
from filterrefine.engine import updates


def test_each_kind_of_change_is_all_or_nothing(tmp_path):
    outcomes = kills.outcomes(tmp_path / "kills", 7)
    assert [counts.total() for counts in outcomes.values()] == [1] * 7
    assert {outcome for counts in outcomes.values() for outcome in counts} <= {kills.BEFORE, kills.AFTER}


def test_a_commit_in_mid_change_is_noticed(tmp_path, monkeypatch):
    def hasty(store, context):
        store.execute("COMMIT")
        store.execute("BEGIN IMMEDIATE")
        conclude(store, context)

    conclude, change = updates.conclude, kills.changes(tmp_path)[2]
    monkeypatch.setattr(updates, "conclude", hasty)
    trial, rng = kills.Trial(change, tmp_path / "trial"), Random(1)
    assert any(str(trial.outcome(rng)).startswith("wrong") for _ in range(40))
