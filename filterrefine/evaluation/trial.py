"""One measurement in a process of its own, so that its peak memory is its own. It reads and writes JSON."""

from __future__ import annotations

import io
import json
import sys
import time
from dataclasses import asdict
from typing import Any

from filterrefine.errors import FilterRefineError, InputError
from filterrefine.evaluation.memory import peak_megabytes
from filterrefine.knowledge_base import KnowledgeBase
from filterrefine.query.manchester import parse_class_expression
from filterrefine.refine.methods import island_method


def _ask(kb: KnowledgeBase, text: str, is_sparql: bool, islands: str) -> dict[str, Any]:
    concept = None if is_sparql else parse_class_expression(text, kb.backend.names)
    started, output = time.perf_counter(), io.StringIO(newline="")
    try:
        result = kb.sparql(text) if is_sparql else kb.instances(text)
        result.write(output, "csv")
    except InputError:
        if islands == "bounds":
            raise
        try:
            with kb.backend.store.snapshot():
                island_method(islands, kb.backend.store, concept)
        except InputError as refusal:
            return {"not_covered": str(refusal)}
        raise
    seconds = time.perf_counter() - started
    return {"csv": output.getvalue(), "seconds": seconds, "reasons": result.reasons, "stats": asdict(result.stats)}


def run(job: dict[str, Any]) -> dict[str, Any]:
    started = time.perf_counter()
    with KnowledgeBase.open(job["store"], **job["options"]) as kb:
        kb.backend.is_patient = True  # a run is measured to its end, and the later ones need the store
        statements = kb.load(*job["load"]) if job["load"] else 0
        seconds = time.perf_counter() - started
        results = [_ask(kb, text, is_sparql, job["options"]["islands"]) for text, is_sparql in job["queries"]]
    return {"statements": statements, "seconds": seconds, "results": results, "megabytes": peak_megabytes()}


if __name__ == "__main__":
    try:
        json.dump(run(json.load(sys.stdin)), sys.stdout)
    except FilterRefineError as error:
        json.dump({"error": str(error)}, sys.stdout)
