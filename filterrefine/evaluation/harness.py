"""Running a workload over filters, island methods and scales, and checking every answer."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from filterrefine.errors import FilterRefineError, InputError
from filterrefine.evaluation.findings import Findings, Load, Measurement
from filterrefine.evaluation.report import write_all
from filterrefine.evaluation.workload import Answers, Query, Workload, parse_answers
from filterrefine.knowledge_base import KnowledgeBase
from filterrefine.options import Options, Progress, no_progress
from filterrefine.query.manchester import parse_class_expression
from filterrefine.store.assertions import assertions_of
from filterrefine.terms import is_blank
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.reasoner import Reasoner


class Evaluation(Findings):
    """Findings that can write their report."""

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write results.json, results.csv and report.html. The plots need the extra `plots`."""
        return write_all(self, Path(folder))


def evaluate(
    workload: Workload,
    *,
    filters: Sequence[str] = (),
    islands: Sequence[str] = (),
    scales: Sequence[int] = (),
    timeout: float | None = None,
    progress: Progress = no_progress,
) -> Evaluation:
    """`timeout` bounds each load, each query and each whole-ABox run."""
    choices = list(product(filters or workload.filters, islands or workload.islands))
    scales = sorted(set(scales or workload.scales))
    for chosen, method in choices:
        Options(filter=chosen, islands=method, timeout=timeout)
    if scales[0] < 1:
        raise InputError("a scale must be at least 1")
    evaluation, texts = Evaluation(workload.name, workload.note), [(q.text, q.is_sparql) for q in workload.queries]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for scale in scales:
            stage, store = f"scale {scale}", folder / f"{scale}.db"
            progress(stage, 0, len(choices))
            loaded = _trial(store, workload.files(scale, folder), [], timeout=timeout)
            evaluation.loads.append(Load(scale, loaded["statements"], loaded["seconds"], loaded["megabytes"]))
            expected = _references(workload.queries, scale, store, timeout)
            for done, (chosen, method) in enumerate(choices, 1):
                # A copy, so that no run finds the verdicts of another.
                copy = Path(shutil.copy(store, folder / "trial.db"))
                run = _trial(copy, [], texts, filter=chosen, islands=method, timeout=timeout)
                for query, result, reference in zip(workload.queries, run["results"], expected, strict=True):
                    one = Measurement(scale, chosen, method, query.name, "", megabytes=run["megabytes"])
                    evaluation.measurements.append(_judged(one, result, reference))
                progress(stage, done, len(choices))
        if workload.compare and 1 in scales:
            evaluation.comparisons = workload.compare(evaluation, folder / "1.db")
    return evaluation


def _trial(store: Path, load: list[Path], queries: list[tuple[str, bool]], **options: Any) -> dict[str, Any]:
    job = {"store": str(store), "load": list(map(str, load)), "queries": queries, "options": options}
    command = [sys.executable, "-P", "-m", "filterrefine.evaluation.trial"]
    done = subprocess.run(command, input=json.dumps(job), capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise FilterRefineError(f"a measuring process ended with status {done.returncode}: {cause}")
    outcome: dict[str, Any] = json.loads(done.stdout)
    if "error" in outcome:
        raise InputError(outcome["error"])
    return outcome


def _references(queries: Sequence[Query], scale: int, store: Path, timeout: float | None) -> list[Answers | None]:
    """The given answers, or those of the tableau on all the assertions at once; None where there are neither."""
    references = [query.given(scale) for query in queries]
    missing = [at for at, query in enumerate(queries) if references[at] is None and not query.is_sparql]
    if missing:
        with KnowledgeBase.open(store, read_only=True) as kb:
            reasoner = Reasoner([*kb.backend.store.terminology, *assertions_of(kb.backend.store).everything()])
            for at in missing:
                concept = parse_class_expression(queries[at].text, kb.backend.names)
                try:
                    found = reasoner.instances(concept, deadline=Deadline(timeout))
                except OutOfTimeError:
                    continue
                references[at] = {frozenset([("individual", one)]) for one in found if not is_blank(one)}
    return references


def _judged(one: Measurement, result: dict[str, Any], expected: Answers | None) -> Measurement:
    if "not_covered" in result:
        one.verdict, one.detail = "not covered", result["not_covered"]
        return one
    found, stats = parse_answers(result["csv"]), result["stats"]
    one.answers, one.candidates, one.refined = len(found), stats["candidates"], stats["refined"]
    one.false_candidates = stats["candidates"] - stats["known"] - stats["accepted"]
    one.seconds, one.stages, one.island_sizes = result["seconds"], stats["seconds"], stats["island_sizes"]
    if expected is not None and (found - expected or (expected - found and not result["reasons"])):
        one.verdict, one.detail = "wrong", f"{len(found - expected)} false, {len(expected - found)} missing"
    elif result["reasons"]:
        one.verdict, one.detail = "incomplete", "; ".join(result["reasons"])
    elif expected is None:
        one.verdict, one.detail = "unchecked", "there are no reference answers at this scale"
    else:
        one.verdict = "right"
    return one
