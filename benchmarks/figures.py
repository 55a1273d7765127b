"""The figures that concern this engine alone. Each function yields rows of (what, measured)."""

from __future__ import annotations

import gzip
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import shapes, workloads
from benchmarks.measuring import Run, measure, run_engine
from benchmarks.workloads import UB, Workload
from filterrefine import KnowledgeBase

Figures = Iterator[tuple[str, str]]
REALISED = ("roberts-family", "om2", "idmp-amlodipine")
COUNTING = ("takesCourse min 2 Course", "takesCourse only GraduateCourse", "takesCourse max 1", "not Student")
SELECTIVE = ("q01", "q03", "q10", "q13")


def _timed(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def open_store(lubm: Workload, folder: Path) -> Figures:
    """Queries on a loaded store, and small changes to it."""
    path = folder / "open.db"
    with KnowledgeBase.open(path) as kb:
        load = _timed(lambda: kb.load(lubm.data))
        yield f"{lubm.name}: load", f"{load:.1f} s"
        # The first query of a process also imports the query modules.
        list(kb.sparql(lubm.queries["q12"]))
        for name in SELECTIVE:
            times = [_timed(lambda name=name: list(kb.sparql(lubm.queries[name]))) * 1000 for _ in range(11)]
            yield f"{name} through the API", f"first {times[0]:.1f} ms, then {statistics.median(times[1:]):.1f} ms"
        change = _changing(kb, lubm, folder / "change.nt")
        yield "remove 100 assertions, query, add them, query", f"{change:.3f} s, {change / load:.1%} of the load"
    for expression in COUNTING:
        yield (
            f"`fr-query instances STORE '{expression}'`",
            _summary(measure(_command("instances", path, expression), 60)),
        )
    command = [str(Path(sys.executable).with_name("fr-query")), "instances", str(path), "Chair"]
    times = [_timed(lambda: subprocess.run(command, check=True, capture_output=True)) for _ in range(11)]
    yield "`fr-query instances STORE Chair`", f"{statistics.median(times):.3f} s (median of 11)"


def _changing(kb: KnowledgeBase, lubm: Workload, path: Path) -> float:
    with lubm.data.open(encoding="utf-8") as stream:
        assertions = [line for line in stream if line.startswith("<http://www.Department") and UB in line]
    path.write_text("".join(random.Random(1).sample(assertions, 100)), encoding="utf-8")

    def change() -> None:
        assert kb.remove(path) == 100
        list(kb.instances("Chair"))
        assert kb.load(path) == 100
        list(kb.instances("Chair"))

    return _timed(change)


def hundred_million(corpus: Path, folder: Path, limit: float) -> Figures:
    """LUBM×100 and LUBM×1000 from file to answers. Each input and store is deleted as soon as it is measured."""
    runs = []
    for copies in (100, 1000):
        with tempfile.TemporaryDirectory(dir=folder) as name:
            lubm = workloads.lubm(corpus, Path(name), copies)
            # Or else writing the input would go on while the load is timed.
            with lubm.data.open("rb+") as stream:
                os.fsync(stream.fileno())
            runs.append(run := run_engine("filterrefine", lubm, Path(name) / "run", limit))
        yield lubm.name, f"{run.seconds:.1f} s, {run.megabytes:.0f} MB, {run.verdict()}"
    if not any(run.failure for run in runs):
        yield "LUBM×1000 against the time of LUBM×100", f"{runs[1].seconds / runs[0].seconds:.1f}"


def growth(folder: Path, limit: float) -> Figures:
    """From file to answers at two sizes. Linear cost shows as a ratio of 4 at most."""
    makers: list[Callable[[int], Workload]] = [
        partial(workloads.hub, folder),
        *(partial(workloads.chain, folder, kind=kind) for kind in workloads.CHAINS),
    ]
    for number, make in enumerate(makers):
        for size in (25_000, 100_000):
            workload = make(size)
            run = run_engine("filterrefine", workload, folder / f"growth-{number}-{size}", limit)
            yield workload.name, f"{run.seconds:.1f} s, {run.megabytes:.0f} MB, {run.verdict()}"


def growing_terminologies(folder: Path, limit: float) -> Figures:
    """From file to answers at a size and at ten times that size."""
    for name, (_, size) in shapes.SHAPES.items():
        for workload in (shapes.workload(folder, name, scaled) for scaled in (size, 10 * size)):
            run = run_engine("filterrefine", workload, folder / workload.data.stem, limit)
            yield workload.name, f"{run.seconds:.1f} s, {run.megabytes:.0f} MB, {run.verdict()}"


def _command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "filterrefine", *map(str, arguments)]


def classification(terminologies: Path, folder: Path, limit: float) -> Figures:
    """Whole commands on each gzipped OWL/XML file of a folder, beside Konclude. Only time and memory are compared."""
    ratios = []
    for packed in sorted(terminologies.glob("*.owx.gz")):
        source = folder / packed.stem
        source.write_bytes(gzip.decompress(packed.read_bytes()))
        ours = measure(_command("classify", source, "--format", "csv"), limit)
        theirs = measure(["Konclude", "classification", "-w", "2", "-i", str(source), "-o", f"{source}.out"], limit)
        ratios += [] if ours.failure or theirs.failure else [ours.seconds / theirs.seconds]
        yield f"classify {source.stem}", f"{_summary(ours)}; Konclude {_summary(theirs)}"
    if ratios:
        yield "classify against Konclude's time", f"{statistics.geometric_mean(ratios):.1f} (geometric mean)"


def hard_cases(corpus: Path, limit: float) -> Figures:
    for name in REALISED:
        yield f"types {name}", _summary(measure(_command("types", corpus / "real" / f"{name}.owl.gz"), limit))
    for path in sorted((corpus / "w3c-owl").glob("*description-logic-20[89]*")):
        if path.suffix != ".expected":
            yield f"check {path.stem}", _summary(measure(_command("check", path), limit))


def _summary(run: Run) -> str:
    return run.failure or f"{run.seconds:.1f} s, {run.megabytes:.0f} MB"


def parallel_refinement(workload: Workload, folder: Path) -> Figures:
    """Each run gets its own copy of the store, so that it finds no verdicts there."""
    original = folder / "refine.db"
    with KnowledgeBase.open(original) as kb:
        kb.load(workload.data, jobs=2)
    ((name, query),) = workload.queries.items()
    seconds = {}
    for jobs in (1, 2):
        with KnowledgeBase.open(shutil.copy(original, folder / f"refine-{jobs}.db"), jobs=jobs) as kb:
            result = kb.sparql(query)
            is_right = {frozenset([("x", str(row.x))]) for row in result} == set(workload.expected(name))
            stats = result.stats
        seconds[jobs] = stats.seconds["refine"]
        funnel = f"{stats.refined:,} candidates, {stats.tableau_runs:,} shapes, {stats.accepted:,} accepted"
        yield (
            f"{workload.name}, {jobs} job(s)",
            f"refine {seconds[jobs]:.1f} s; {funnel}; {'right' if is_right else 'wrong'}",
        )
    yield "speed-up of two jobs", f"{seconds[1] / seconds[2]:.2f}"
