"""Killing loads, removals and migrations at seeded moments. Each store must then be as it was before, or as after.

A *moment* is the number of a SQL statement and a delay from its start, so that kills also fall within a commit, a
checkpoint or the naming of a new store. A kill leaves the system's file cache intact, which a power cut would not.
"""

from __future__ import annotations

import multiprocessing
import shutil
import signal
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import count, cycle
from pathlib import Path
from random import Random
from typing import NamedTuple
from unittest.mock import patch

from benchmarks import workloads
from filterrefine import KnowledgeBase
from filterrefine.store import files
from tests.support.stores import RELEASED, released_store, write_turtle

PATIENTS, GRAPH = 30, "http://example.org/graph"
BEFORE, AFTER = "as before", "as after"
# New in every run.
_RANDOM_KEYS = ("state", "compilation")


class Change(NamedTuple):
    name: str
    original: Path | None  # the store that it starts from
    action: Callable[[KnowledgeBase], object]

    def prepare(self, folder: Path) -> Path:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        if self.original:
            shutil.copy(self.original, folder / "kb.db")
        return folder / "kb.db"

    def apply(self, store: Path, watch: Callable[[str], object] | None = None, pages: int | None = None) -> None:
        """`watch` sees each statement. With a cache of few `pages`, unfinished work reaches the file."""
        connect = files.connect

        def watched(target: str) -> sqlite3.Connection:
            connection = connect(target)
            if pages:
                connection.execute(f"PRAGMA cache_size = {pages}")
            connection.set_trace_callback(watch)
            return connection

        with patch.object(files, "connect", watched), KnowledgeBase.open(store) as kb:
            self.action(kb)


def changes(folder: Path) -> list[Change]:
    data, store = workloads.diagnosis(folder, PATIENTS, treated=True).data, folder / "original.db"
    known = write_turtle(folder / "known.ttl", "".join(f":q{n} a :F{n} ; :hasRelative :p{n} .\n" for n in range(20)))
    facts = write_turtle(folder / "facts.ttl", "".join(f":r{n} a :F{n} ; :hasRelative :q{n} .\n" for n in range(20)))
    axiom = write_turtle(folder / "axiom.ttl", ":F1 rdfs:subClassOf :AtRisk .")
    with KnowledgeBase.open(store) as kb:
        kb.load(data)
        kb.load(known, graph=GRAPH)
    return [
        Change("load into a new store", None, lambda kb: kb.load(data, RELEASED / "graphs.trig")),
        Change("load assertions", store, lambda kb: kb.load(facts)),
        Change("load an axiom", store, lambda kb: kb.load(axiom)),
        Change("remove a graph", store, lambda kb: kb.remove(graph=GRAPH)),
        Change("remove axioms and assertions", store, lambda kb: kb.remove(data)),
        *(
            Change(f"migrate {name}", released_store(name, folder / f"{name}.db"), lambda kb: None)
            for name in ("format-1", "format-1-graphs")
        ),
    ]


def state_of(store: Path) -> object:
    """The verdict on consistency, the format and all rows. The engine is the first to meet what a kill left."""
    if not store.exists():
        return None
    with KnowledgeBase.open(store, read_only=True) as kb:
        check = kb.check()
        verdict = bool(check), check.complete
    with closing(sqlite3.connect(store)) as connection:
        checks = [connection.execute(f"PRAGMA {name}").fetchall() for name in ("integrity_check", "user_version")]
        schema = sorted(connection.execute("SELECT name, type, sql FROM sqlite_master WHERE sql IS NOT NULL"))
        tables = {
            name: Counter(row for row in connection.execute(f"SELECT * FROM {name}") if row[0] not in _RANDOM_KEYS)
            for name, kind, _ in schema
            if kind == "table"
        }
    return verdict, checks, schema, tables


class Trial:
    """One change, with the two states that a kill may leave."""

    def __init__(self, change: Change, folder: Path) -> None:
        self.change, self._folder = change, folder
        self._before = state_of(change.prepare(folder))
        statements: list[str] = []
        change.apply(store := change.prepare(folder), statements.append)
        self._after, self._statements = state_of(store), len(statements)
        self._commit = statements.index("COMMIT", statements.index("BEGIN IMMEDIATE"))
        assert self._before != self._after

    def outcome(self, rng: Random) -> str | None:
        """None if the change ended before its moment came."""
        # What starts with the commit takes few of the numbers but most of the risk.
        number = rng.choice(
            [rng.randrange(self._statements), self._commit, rng.randrange(self._commit, self._statements)]
        )
        delay, pages = 10 ** rng.uniform(-5, -2), rng.choice([None, 1])
        store = self.change.prepare(self._folder)
        process = multiprocessing.get_context("fork").Process(target=self._die, args=(store, number, delay, pages))
        process.start()
        process.join()
        if process.exitcode != -signal.SIGALRM:
            return f"wrong: status {process.exitcode}" if process.exitcode else None
        try:
            return self._judged(store)
        except Exception as error:
            return f"wrong: {error!r}"

    def _die(self, store: Path, number: int, delay: float, pages: int | None) -> None:
        # Without a handler, the kernel ends the process at the alarm just as it does for SIGKILL.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        numbers = count()
        self.change.apply(
            store, lambda _: next(numbers) == number and signal.setitimer(signal.ITIMER_REAL, delay), pages
        )
        signal.setitimer(signal.ITIMER_REAL, 0)

    def _judged(self, store: Path) -> str:
        found = state_of(store)
        if found == self._after:
            return AFTER
        if found != self._before:
            return "wrong: in neither state"
        self.change.apply(store)
        if state_of(store) != self._after or list(store.parent.iterdir()) != [store]:
            return "wrong: the change cannot be repeated cleanly"
        return BEFORE


def outcomes(folder: Path, kills: int, seed: int = 1) -> dict[str, Counter[str]]:
    """For each change, how often each outcome came. A store that is as before must also take the change afresh."""
    folder.mkdir()
    trials = [Trial(change, folder / "trial") for change in changes(folder)]
    found: dict[str, Counter[str]] = {trial.change.name: Counter() for trial in trials}
    for number, trial in zip(range(kills), cycle(trials)):
        rng = Random(f"{seed} {number}")
        while not (outcome := trial.outcome(rng)):
            pass
        found[trial.change.name][outcome] += 1
    return found


def figures(folder: Path, kills: int) -> Iterator[tuple[str, str]]:
    for name, counts in outcomes(folder / "kills", kills).items():
        yield f"{name}, killed {counts.total():,} times", ", ".join(f"{n:,} {one}" for one, n in counts.most_common())
