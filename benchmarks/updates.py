"""What small changes to a LUBM store cost, as processor time and as a share of its load."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import click

from benchmarks.measuring import ROOT
from benchmarks.workloads import PREFIXES, UB, lubm
from filterrefine import KnowledgeBase

HEADER = f"{PREFIXES}@prefix ub: <{UB}> . @prefix d: <http://www.Department0.University0.edu/> .\n"
DENIAL = "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual d:GraduateStudent1 ; owl:assertionProperty"
RESTRICTED = "d:GraduateStudent1 a [ a owl:Restriction ; owl:onProperty ub:takesCourse ;"
CHANGES = {
    "an assertion": "d:GraduateStudent1 ub:advisor d:FullProfessor7",
    "a new class": "d:GraduateStudent1 a :New",
    "two new properties": "d:GraduateStudent1 :likes d:Course1 ; :age 27",
    "`owl:AllDifferent`": "[] a owl:AllDifferent ; owl:members (d:GraduateStudent1 d:GraduateStudent2 d:Lecturer1)",
    "axioms about a new class": ":New rdfs:subClassOf ub:Student, :Other ; owl:disjointWith ub:Course",
    "axioms about a new property": ":new a owl:FunctionalProperty ; rdfs:subPropertyOf ub:worksFor ; rdfs:domain :New",
    "a negative assertion": f"{DENIAL} ub:takesCourse ; owl:targetIndividual d:Course9",
    "a negative data assertion": f'{DENIAL} ub:name ; owl:targetValue "Bob"',
    "a complex assertion": f"{RESTRICTED} owl:allValuesFrom [ owl:unionOf (:New :Other) ] ]",
    "the first maximum on a property": f"{RESTRICTED} owl:maxCardinality 9 ]",
    "a new superclass of all students": "ub:Student rdfs:subClassOf :New",
}
RULE = f"""Prefix: ub: <{UB}> Prefix: : <http://example.org/> Ontology:
ObjectProperty: ub:advisor ObjectProperty: ub:teacherOf ObjectProperty: ub:takesCourse ObjectProperty: :learnsFrom
Class: ub:Student
Rule: ub:Student(?s), ub:advisor(?s, ?p), ub:teacherOf(?p, ?c), ub:takesCourse(?s, ?c) -> :learnsFrom(?s, ?p)
"""


def _seconds(change: Callable[[Path], int], file: Path) -> float:
    """Of this process alone, so the share of a load that is parsed in a second one is overstated."""
    started = time.process_time()
    if not change(file):
        raise click.ClickException("a change had no effect")
    return time.process_time() - started


@click.command()
@click.argument("copies", type=click.IntRange(min=1), default=10)
@click.option("--corpus", type=click.Path(exists=True, path_type=Path), default=ROOT.parent / "shared" / "corpus")
def main(copies: int, corpus: Path) -> None:
    """Add each change to LUBM×COPIES and remove it again."""
    with tempfile.TemporaryDirectory() as name, KnowledgeBase.open(Path(name, "store.db")) as kb:
        load, file = _seconds(kb.load, lubm(corpus, Path(name), copies).data), Path(name, "change")

        def report(what: str, statements: str) -> None:
            file.write_text(f"{HEADER}{statements} .", encoding="utf-8")
            times = [_seconds(change, file) for change in (kb.load, kb.remove)]
            click.echo(f"| {what} | {' | '.join(f'{one:.3f} s, {one / load:.1%}' for one in times)} |")

        click.echo(f"The load took {load:.1f} s.\n\n| change | adding | removing |\n| --- | --- | --- |")
        for what, statements in CHANGES.items():
            report(what, statements)
        file.write_text(RULE, encoding="utf-8")
        kb.load(file)
        report("an assertion under a rule", CHANGES["an assertion"])


if __name__ == "__main__":
    main()
