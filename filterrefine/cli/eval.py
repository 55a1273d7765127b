from typing import Any

import click

from filterrefine.cli import common
from filterrefine.cli.progress import terminal_progress
from filterrefine.options import FILTERS, ISLAND_METHODS


@click.command("eval", short_help="Measure a workload, and check every answer.")
@click.argument("workload")
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--filter", "filters", multiple=True, type=click.Choice(FILTERS), help="A filter to run; repeatable.")
@click.option("--islands", multiple=True, type=click.Choice(ISLAND_METHODS), help="An island method; repeatable.")
@click.option("--scale", "scales", multiple=True, type=click.IntRange(min=1), help="Copies of the data; repeatable.")
@click.option("-o", "--output", default="evaluation", metavar="FOLDER", help="For the results.")
@click.option("--timeout", type=click.FloatRange(min=0), metavar="SECONDS", help="The time limit of one query.")
def command(workload: str, files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Run a workload over filters, island methods and scales, and check every answer.

    WORKLOAD is a TOML file; `aeo` for the BOEMIE experiment on a reconstruction of its ontology, or on the real
    FILEs; or `lubm` with the folder of its data. Writes results.json, results.csv and report.html.
    """
    from filterrefine.evaluation import athletics_workload, evaluate, lubm_workload, read_workload, report

    if workload != "aeo" and len(files) != (workload == "lubm"):
        raise click.UsageError("give a workload file alone, `aeo` with any files, or `lubm` with one folder")
    if workload == "aeo":
        chosen = athletics_workload(files)
    else:
        chosen = lubm_workload(files[0]) if workload == "lubm" else read_workload(workload)
    with terminal_progress() as progress:
        evaluation = evaluate(chosen, progress=progress, **choices)
    click.echo(f"{evaluation.name}: {report.tally(evaluation)}\n{evaluation.note}".strip())
    for row in evaluation.comparisons:
        click.echo(f"  {row.figure:<46}paper {row.paper:<20}here {row.here}" + f" ({row.note})" * bool(row.note))
    for one in evaluation.with_verdict("wrong", "incomplete", "unchecked", "not covered"):
        common.say(f"{one.query} (scale {one.scale}, {one.filter}, {one.islands}): {one.verdict}: {one.detail}")
    common.say("wrote " + ", ".join(map(str, evaluation.write(output))))
    if evaluation.with_verdict("wrong", "incomplete", "unchecked"):
        raise SystemExit(common.FAILED if evaluation.with_verdict("wrong") else common.INCOMPLETE)
