"""How the time of a class expression grows with the data: `python -m benchmarks.expressions CORPUS FOLDER`.

It prints a table of processor time on LUBM×10 and LUBM×100. A store that FOLDER has from an earlier run is used again.
Two groups of questions go to a copy of each store with further axioms. Each expression is asked of a newly opened
store, after another one has been, so that no import is timed.
"""

from __future__ import annotations

import argparse
import shutil
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.workloads import UB, lubm
from filterrefine import KnowledgeBase

DEPARTMENT = "<http://www.Department0.University0.edu>"
STRANGER = "<http://example.org/stranger>"
COURSE, SECOND, THIRD, STUDENT = (
    f"{DEPARTMENT[:-1]}/{name}>" for name in ("Course1", "Course2", "Course3", "GraduateStudent1")
)
SHORT = {DEPARTMENT: "d", COURSE: "a", SECOND: "b", THIRD: "c", STUDENT: "s", STRANGER: "z"}
PREFIXES = f"PREFIX : <{UB}> PREFIX owl: <http://www.w3.org/2002/07/owl#>"
WARMING_UP = f'(teacherOf min 2 {{{COURSE}}}) or (name value "")'
RUNS = 3

ADDITIONS = {
    "with rules": """
        Declaration(ObjectProperty(:learnsFrom))
        DLSafeRule(
            Body(ObjectPropertyAtom(:advisor Variable(:x) Variable(:y)) ClassAtom(:Chair Variable(:y)))
            Head(ClassAtom(:AdvisedByChair Variable(:x))))
        DLSafeRule(
            Body(
                ObjectPropertyAtom(:advisor Variable(:x) Variable(:y))
                ObjectPropertyAtom(:teacherOf Variable(:y) Variable(:z))
                ObjectPropertyAtom(:takesCourse Variable(:x) Variable(:z)))
            Head(ObjectPropertyAtom(:learnsFrom Variable(:x) Variable(:y))))
    """,
    # Each research assistant works for some research group, so unnamed elements reach the agency.
    "with a nominal": "SubClassOf(:ResearchGroup ObjectHasValue(:fundedBy :agency))",
}

# A question gives its number of answers.
Question = tuple[str, Callable[[KnowledgeBase], int]]


def instances(expression: str) -> Question:
    return f"`{expression}`", lambda kb: sum(1 for _ in kb.instances(expression))


def select(pattern: str) -> Question:
    return f"`{pattern}`", lambda kb: sum(1 for _ in kb.sparql(f"{PREFIXES} SELECT DISTINCT ?x {{ {pattern} }}"))


def ask(role: str, filler: str) -> Question:
    pattern = f"{STUDENT} a [ owl:onProperty :{role} ; owl:someValuesFrom :{filler} ]"
    return f"`ASK {{ {pattern} }}`", lambda kb: int(bool(kb.sparql(f"{PREFIXES} ASK {{ {pattern} }}")))


def explain(expression: str) -> Question:
    return f"explain s `{expression}`", lambda kb: int(bool(kb.explain(STUDENT, expression).entailed))


def island(expression: str) -> Question:
    return f"island s `{expression}`", lambda kb: len(kb.island(STUDENT, expression).members)


OF_EACH_KIND = [
    instances(f"takesCourse some {{{COURSE}}}"),
    instances(f"takesCourse min 2 {{{COURSE}, {SECOND}, {THIRD}}}"),
    instances(f"(worksFor value {DEPARTMENT}) and not Chair"),
    select(f"{STUDENT} :advisor ?x . ?x :worksFor [ a :Department ]"),
    ask("teacherOf", "Course"),
    explain("takesCourse min 2 Course"),
]

QUESTIONS = {
    "the same answers in both stores": [
        instances(f"Chair and (worksFor value {DEPARTMENT})"),
        instances(f"Person and (memberOf value {DEPARTMENT})"),
        instances(f"takesCourse some {{{COURSE}}}"),
        instances(f"inverse advisor some {{{STUDENT}}}"),
        instances('emailAddress value "FullProfessor3@Department0.University0.edu"'),
        instances(f"takesCourse min 2 {{{COURSE}, {SECOND}, {THIRD}}}"),
        instances(f"advisor some ((worksFor value {DEPARTMENT}) and (teacherOf only Course))"),
        instances(f"(worksFor value {DEPARTMENT}) and not Chair"),
        select(f"?x :advisor [ :worksFor {DEPARTMENT} ]"),
        select(f"?x :takesCourse [ ^:teacherOf [ :headOf {DEPARTMENT} ] ]"),
        select(f"{STUDENT} :advisor ?x . ?x :worksFor [ a :Department ]"),
        select(f"{STUDENT} :advisor ?x FILTER EXISTS {{ ?x :worksFor [ a :Department ] }}"),
        select(f"?x :memberOf {DEPARTMENT} ; :takesCourse [ a :GraduateCourse ]"),
        select(f"?x a [ owl:onProperty :takesCourse ; owl:someValuesFrom [ owl:oneOf ({COURSE} {STRANGER}) ] ]"),
    ],
    "with rules": OF_EACH_KIND,
    "with a nominal": OF_EACH_KIND,
    "one individual": [
        ask("takesCourse", "Course"),
        ask("teacherOf", "Course"),
        explain("takesCourse some Course"),
        explain("advisor some (teacherOf some Dean)"),
        explain("not Student"),
        explain("takesCourse only GraduateCourse"),
        explain("takesCourse min 2 Course"),
        island(f"takesCourse some {{{COURSE}}}"),
    ],
    "answers in every copy": [
        instances('name value "FullProfessor3"'),
        instances("advisor some (headOf some Department)"),
        select("?x :advisor [ :headOf [ a :Department ] ]"),
    ],
    "broad": [
        instances("not Student"),
        instances("takesCourse only GraduateCourse"),
        instances("memberOf min 2 Department"),
        instances("takesCourse some Course"),
    ],
}


def store_of(corpus: Path, folder: Path, copies: int) -> Path:
    path = folder / f"lubm{copies}.db"
    if not path.exists():
        with KnowledgeBase.open(path) as kb:
            kb.load(lubm(corpus, folder, copies).data)
    return path


def store_for(group: str, plain: Path) -> Path:
    if group not in ADDITIONS:
        return plain
    path = plain.with_stem(f"{plain.stem} {group}".replace(" ", "-"))
    if not path.exists():
        (addition := path.with_suffix(".ofn")).write_text(
            f"Prefix(:=<{UB}>) Ontology({ADDITIONS[group]})", encoding="utf-8"
        )
        with KnowledgeBase.open(unfinished := shutil.copyfile(plain, path.with_suffix(".part"))) as kb:
            kb.load(addition)
        unfinished.rename(path)
    return path


def measure(path: Path, question: Callable[[KnowledgeBase], int], runs: int) -> tuple[int, float]:
    """The number of answers, and the least processor time."""
    times = []
    for _ in range(runs):
        with KnowledgeBase.open(path) as kb:
            list(kb.instances(WARMING_UP))
            start = time.process_time()
            answers = question(kb)
            times.append(time.process_time() - start)
    return answers, min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--copies", type=int, nargs="+", default=[10, 100])
    parser.add_argument("--runs", type=int, default=RUNS)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    stores = [store_of(arguments.corpus, arguments.folder, copies) for copies in arguments.copies]
    print("| question |", " | ".join(f"answers ×{n} | ms ×{n}" for n in arguments.copies), "|")
    print("| --- |" + " ---: | ---: |" * len(stores))
    for group, questions in QUESTIONS.items():
        print(f"| **{group}** |" + " | |" * len(stores))
        for title, question in questions:
            for iri, short in SHORT.items():
                title = title.replace(iri, short)
            cells = (measure(store_for(group, path), question, arguments.runs) for path in stores)
            print(f"| {title} |", " | ".join(f"{n:,} | {seconds * 1000:,.0f}" for n, seconds in cells), "|", flush=True)


if __name__ == "__main__":
    main()
