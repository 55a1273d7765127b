"""Wall-clock time, peak memory and correctness of one engine on one workload."""

from __future__ import annotations

import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.engines import konclude_answers, konclude_command
from benchmarks.workloads import Row, Workload, read_answers

ENGINES = ("filterrefine", "Konclude", "HermiT", "reasonable")
SAMPLE_SECONDS = 0.05
ROOT = Path(__file__).resolve().parents[1]


@dataclass
class Run:
    seconds: float
    megabytes: float  # the highest sum of resident memory over the process and its descendants
    failure: str = ""
    wrong: tuple[str, ...] = ()

    def verdict(self) -> str:
        return self.failure or (f"wrong: {', '.join(self.wrong)}" if self.wrong else "right")


def measure(command: list[str], limit: float) -> Run:
    started, peak = time.perf_counter(), 0
    try:
        process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except FileNotFoundError:
        return Run(0, 0, "not installed")
    ended = threading.Event()
    ends: list[float] = []

    def wait() -> None:
        process.wait()
        ends.append(time.perf_counter())
        ended.set()

    threading.Thread(target=wait).start()
    timed_out = False
    while not ended.wait(SAMPLE_SECONDS):
        with suppress(psutil.Error):
            root = psutil.Process(process.pid)
            family = [root, *root.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            if time.perf_counter() - started > limit:
                timed_out = True
                for member in family:
                    member.kill()
    status = process.returncode
    return Run(
        ends[0] - started, peak / 1e6, f"no answer in {limit:g} s" if timed_out else f"status {status}" * bool(status)
    )


def _agree(found: Iterable[Row], expected: Iterable[Row]) -> bool:
    """By the rows' 64-bit hashes, since millions of rows would fill the memory."""
    return set(map(hash, found)) == set(map(hash, expected))


def run_engine(engine: str, workload: Workload, folder: Path, limit: float) -> Run:
    folder.mkdir()
    queries = [folder / f"{name}.rq" for name in workload.queries]
    for path, text in zip(queries, workload.queries.values(), strict=True):
        path.write_text(text, encoding="utf-8")
    if engine == "Konclude":
        run = measure(konclude_command(workload.data, queries), limit)
        konclude_answers(queries)
    else:
        run = measure([sys.executable, "-m", "benchmarks.engines", engine, str(workload.data), str(folder)], limit)
    answers = {path.stem: path.with_suffix(".csv") for path in queries}
    if not run.failure:
        run.wrong = tuple(
            q for q, path in answers.items() if not (path.exists() and _agree(read_answers(path), workload.expected(q)))
        )
    return run
