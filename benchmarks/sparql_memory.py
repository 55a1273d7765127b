"""Time and peak memory of SPARQL queries that sort, group or remove duplicates, on two sizes of LUBM."""

import sys
import tempfile
from pathlib import Path

import click

from benchmarks.measuring import ROOT, measure
from benchmarks.workloads import UB, lubm
from filterrefine import KnowledgeBase

QUERIES = {
    "ORDER BY": "SELECT ?x ?c { ?x ub:takesCourse ?c } ORDER BY DESC(?c) ?x",
    "DISTINCT": "SELECT DISTINCT ?x ?n { ?x ub:takesCourse/ub:name ?n }",
    "GROUP BY": "SELECT ?m (COUNT(*) AS ?n) { ?x ub:emailAddress ?m ; ub:takesCourse ?c } GROUP BY ?m",
}
LIMIT_SECONDS = 600


def _built(corpus: Path, folder: Path, copies: int) -> Path:
    with KnowledgeBase.open(store := folder / f"LUBM×{copies}.db") as kb:
        kb.load(lubm(corpus, folder, copies).data)
    return store


@click.command()
@click.argument("stores", nargs=-1, type=click.Path(exists=True, path_type=Path, resolve_path=True))
@click.option("--corpus", type=click.Path(path_type=Path), default=ROOT.parent / "shared" / "corpus")
def main(stores: tuple[Path, ...], corpus: Path) -> None:
    """Run a whole `fr-query sparql` with CSV output on each of the STORES, or on LUBM×10 and LUBM×100."""
    with tempfile.TemporaryDirectory() as name:
        stores = stores or tuple(_built(corpus, Path(name), copies) for copies in (10, 100))
        click.echo(f"| operator | {' | '.join(store.stem for store in stores)} |\n|{' --- |' * (len(stores) + 1)}")
        for operator, query in QUERIES.items():
            command, text = (
                [sys.executable, "-m", "filterrefine", "sparql", "--format", "csv"],
                f"PREFIX ub: <{UB}> {query}",
            )
            runs = (measure([*command, str(store), text], LIMIT_SECONDS) for store in stores)
            cells = (run.failure or f"{run.seconds:.1f} s, {run.megabytes:.0f} MB" for run in runs)
            click.echo(f"| {operator} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
