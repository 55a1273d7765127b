"""Run the benchmarks and print their tables as Markdown."""

from __future__ import annotations

import compileall
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path

import click

from benchmarks import figures, workloads
from benchmarks.measuring import ENGINES, ROOT, run_engine
from benchmarks.workloads import Workload

COMPARED = ("lubm1", "lubm10", "lubm100", "uobm", "uobm2", "refine")
OWN = ("store", "growth", "shapes", "classify", "types", "jobs", "kills", "fuzz")
ON_REQUEST = ("lubm1000",)  # it needs about 35 GB in the temporary folder
PATIENTS, TREATED = 105_000, 20_000
KILLS, MUTATIONS = 1_000, 20_000


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(COMPARED + OWN + ON_REQUEST))
@click.option("--corpus", type=click.Path(exists=True, path_type=Path), default=ROOT.parent / "shared" / "corpus")
@click.option("--engine", "engines", multiple=True, type=click.Choice(ENGINES), default=ENGINES, show_default=True)
@click.option("--limit", type=float, default=120, show_default=True, help="Seconds for one run of another engine.")
def main(parts: tuple[str, ...], corpus: Path, engines: tuple[str, ...], limit: float) -> None:
    """Run the named PARTS, or all but lubm1000. Exits 1 on a wrong answer of ours.

    The corpus folder holds lubm/, uobm/ and uobm2/.
    """
    parts, failed = parts or COMPARED + OWN, False
    # As pip does on installing, so that no run pays for compiling the source.
    for package in ("filterrefine", "approx", "islands", "sroiq"):
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        @cache
        def workload(part: str) -> Workload:
            if part.startswith("lubm"):
                return workloads.lubm(corpus, folder, int(part.removeprefix("lubm")))
            if part.startswith("uobm"):
                return workloads.uobm(corpus, folder, int(part.removeprefix("uobm") or 1))
            return workloads.diagnosis(folder, PATIENTS)

        click.echo("| work | engine | time | peak memory | answers |\n| --- | --- | --- | --- | --- |")
        for part in (part for part in parts if part in COMPARED):
            # At ten million triples the others need more memory than a small machine has.
            for engine in (engine for engine in engines if part != "lubm100" or engine == "filterrefine"):
                is_ours = engine == "filterrefine"
                run = run_engine(engine, workload(part), folder / "run", 10 * limit if is_ours else limit)
                shutil.rmtree(folder / "run")
                failed |= is_ours and run.verdict() != "right"
                cells = workload(part).name, engine, f"{run.seconds:.1f} s", f"{run.megabytes:,.0f} MB", run.verdict()
                click.echo(f"| {' | '.join(cells)} |")

        # The last two need the extra `dev`.
        own: dict[str, Callable[[], figures.Figures]] = {
            "store": lambda: figures.open_store(workload("lubm10"), folder),
            "lubm1000": lambda: figures.hundred_million(corpus, folder, 30 * limit),
            "growth": lambda: figures.growth(folder, 10 * limit),
            "shapes": lambda: figures.growing_terminologies(folder, limit),
            "classify": lambda: figures.classification(corpus.parent / "workloads" / "terminologies", folder, limit),
            "types": lambda: figures.hard_cases(corpus, limit),
            "jobs": lambda: figures.parallel_refinement(workloads.diagnosis(folder, TREATED, treated=True), folder),
            "kills": lambda: import_module("benchmarks.kills").figures(folder, KILLS),
            "fuzz": lambda: import_module("benchmarks.fuzzing.trials").figures(folder, MUTATIONS),
        }
        click.echo("\n| figure | measured |\n| --- | --- |")
        for part in (part for part in parts if part in own):
            for what, measured in own[part]():
                failed |= "wrong" in measured
                click.echo(f"| {what} | {measured} |")
    raise SystemExit(failed)


main()
