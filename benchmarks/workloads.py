"""The benchmark inputs. Each is one file that every engine reads, with queries and independently known answers."""

from __future__ import annotations

import csv
import gzip
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations
from pathlib import Path

import pyoxigraph as ox

Row = frozenset[tuple[str, str]]
Answers = set[Row]

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
IMPORTS = "http://www.w3.org/2002/07/owl#imports"
PREFIXES = """@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
# The LUBM queries that name no department or university have answers in every copy.
IN_EVERY_COPY = ("q06", "q09", "q14")
_HOME = "University0.edu"


@dataclass
class Workload:
    name: str
    data: Path
    queries: dict[str, str]
    expected: Callable[[str], Iterable[Row]]


def read_answers(path: Path) -> Iterator[Row]:
    with path.open(encoding="utf-8", newline="") as stream:
        yield from (frozenset(row.items()) for row in csv.DictReader(stream))


def _ntriples(paths: Iterable[Path]) -> str:
    triples = []
    for path in paths:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        parsed = ox.parse(content, ox.RdfFormat.RDF_XML, base_iri="http://example.org/data", rename_blank_nodes=True)
        triples += [f"{quad.triple} .\n" for quad in parsed if quad.predicate.value != IMPORTS]
    return "".join(line for line in dict.fromkeys(triples) if not line.startswith("<http://example.org/data>"))


def _queries(suite: Path) -> dict[str, str]:
    return {path.stem: path.read_text(encoding="utf-8").partition("\n")[2] for path in sorted(suite.glob("*.rq"))}


def _in_copy(text: str, copy: int) -> str:
    return text.replace(_HOME, f"University{copy}.edu")


def lubm(corpus: Path, folder: Path, copies: int) -> Workload:
    suite, path = corpus / "lubm", folder / f"lubm{copies}.ttl"
    data = _ntriples(sorted(suite.glob("data/university*.owl")))
    pieces = data.encode().split(_HOME.encode())
    with path.open("wb") as stream:
        stream.write(_ntriples([suite / "data" / "univ-bench.owl"]).encode())
        stream.writelines(_in_copy(_HOME, copy).encode().join(pieces) for copy in range(copies))

    def expected(query: str) -> Iterable[Row]:
        if query == "q02":
            return _graduates_of_their_own_university(data, copies)
        return (
            frozenset((column, _in_copy(value, copy)) for column, value in row)
            for row in read_answers(suite / f"{query}.csv")
            for copy in range(copies if query in IN_EVERY_COPY else 1)
        )

    return Workload(f"LUBM×{copies}", path, _queries(suite), expected)


def _graduates_of_their_own_university(data: str, copies: int) -> Answers:
    """LUBM query 2 needs no reasoning, and copy k turns the graduates of University k into answers."""
    store = ox.Store()
    store.load(data, ox.RdfFormat.N_TRIPLES)
    pattern = "?x a ub:GraduateStudent ; ub:undergraduateDegreeFrom ?y"
    found = store.query(f"PREFIX ub: <{UB}> SELECT ?x ?y {{ {pattern} }}")
    rows = [[term.value for term in row] for row in found]
    return {
        frozenset(zip("XY", (_in_copy(value, copy) for value in row), strict=True))
        for row in rows
        for copy in range(copies)
        if _in_copy(row[1], copy) == f"http://www.University{copy}.edu"
    }


def uobm(corpus: Path, folder: Path, universities: int = 1) -> Workload:
    name = "uobm" if universities == 1 else f"uobm{universities}"
    suite, path = corpus / name, folder / f"{name}.ttl"
    path.write_text(_ntriples(sorted(suite.glob("data/*"))), encoding="utf-8")
    return Workload(f"UOBM({universities})", path, _queries(suite), lambda query: read_answers(suite / f"{query}.csv"))


def _class_workload(name: str, path: Path, lines: Iterable[str], wanted: str, members: Iterable[str]) -> Workload:
    with path.open("w", encoding="utf-8") as stream:
        stream.write(PREFIXES)
        stream.writelines(f"{line} .\n" for line in lines)
    answers = {frozenset([("x", f"http://example.org/{member}")]) for member in members}
    query = f"SELECT DISTINCT ?x WHERE {{ ?x a <http://example.org/{wanted}> }}"
    return Workload(name, path, {wanted: query}, lambda _: answers)


def _some(role: str, filler: str) -> str:
    return f"[ a owl:Restriction ; owl:onProperty :{role} ; owl:someValuesFrom {filler} ]"


def _classes(operator: str, names: Iterable[str]) -> str:
    return f"[ a owl:Class ; owl:{operator} ({' '.join(':' + name for name in names)}) ]"


def _declarations(classes: Iterable[str], role: str) -> Iterator[str]:
    yield "<http://example.org/> a owl:Ontology"
    yield from (f":{name} a owl:Class" for name in classes)
    yield f":{role} a owl:ObjectProperty"


def diagnosis(folder: Path, patients: int, *, treated: bool = False) -> Workload:
    """Each finding allows three diagnoses, and some pairs of diagnoses are a risk. Who is at risk in every case?

    A patient is watched if they or their relative is at risk. The expected answers come from trying every set of
    diagnoses. If each diagnosis is `treated`, it asks for a successor, and so each patient needs an island.
    """
    rng, count = random.Random(1), 12
    findings = [rng.sample(range(count), 3) for _ in range(22)]
    risks = rng.sample(list(combinations(range(count), 2)), 30)
    cases = [frozenset(rng.sample(range(len(findings)), rng.randint(4, 9))) for _ in range(patients)]
    relatives = {patient: patient + 1 for patient in range(0, patients - 1, 10)}
    safe = [chosen for chosen in range(1 << count) if not any(chosen >> a & chosen >> b & 1 for a, b in risks)]

    @cache
    def at_risk(case: frozenset[int]) -> bool:
        allowed = [sum(1 << one for one in findings[finding]) for finding in case]
        return not any(all(chosen & one for one in allowed) for chosen in safe)

    def lines() -> Iterator[str]:
        names = [*(f"D{n}" for n in range(count)), *(f"F{n}" for n in range(len(findings))), "AtRisk", "Watched"]
        yield from _declarations(names, "hasRelative")
        yield from (
            f":F{n} rdfs:subClassOf {_classes('unionOf', (f'D{d}' for d in ds))}" for n, ds in enumerate(findings)
        )
        yield from (f"{_classes('intersectionOf', (f'D{d}' for d in pair))} rdfs:subClassOf :AtRisk" for pair in risks)
        yield ":AtRisk rdfs:subClassOf :Watched"
        if treated:
            yield ":gets a owl:ObjectProperty"
            yield from (f":D{n} rdfs:subClassOf {_some('gets', f':T{n}')}" for n in range(count))
        yield f"{_some('hasRelative', ':AtRisk')} rdfs:subClassOf :Watched"
        yield from (f":p{n} a {', '.join(f':F{finding}' for finding in sorted(case))}" for n, case in enumerate(cases))
        yield from (f":p{patient} :hasRelative :p{relative}" for patient, relative in relatives.items())

    watched = [f"p{n}" for n in range(patients) if at_risk(cases[n]) or at_risk(cases[relatives.get(n, n)])]
    name = "treated diagnosis" if treated else "diagnosis"
    return _class_workload(
        f"{name}({patients:,})", folder / f"{name.replace(' ', '-')}.ttl", lines(), "Watched", watched
    )


def hub(folder: Path, size: int) -> Workload:
    """Every neighbour is an answer, but only by cases on the hub, which no bound follows."""
    sides = ("Left", "Right")
    lines = [
        *_declarations([*sides, "FromLeft", "FromRight", "Neighbour", "Answer"], "r"),
        f":hub a {_classes('unionOf', sides)}",
        *(f"{_some('r', ':' + side)} rdfs:subClassOf :From{side}" for side in sides),
        *(f"{_classes('intersectionOf', ['Neighbour', 'From' + side])} rdfs:subClassOf :Answer" for side in sides),
        *(f":n{n} a :Neighbour ; :r :hub" for n in range(size)),
    ]
    return _class_workload(f"hub({size:,})", folder / "hub.ttl", lines, "Answer", (f"n{n}" for n in range(size)))


CHAINS = {
    "transitive": [":r a owl:TransitiveProperty"],
    "recursive": [f"{_some('r', ':Answer')} rdfs:subClassOf :Answer"],
    "disjunctive": [
        f":Answer rdfs:subClassOf {_classes('unionOf', ['Left', 'Right'])}",
        *(f"{_some('r', side)} rdfs:subClassOf :Answer" for side in (":Left", ":Right")),
    ],
    # No bound follows the last two: each link takes a case split, and all individuals form one piece.
    "alternating": [
        f":r rdfs:domain {_classes('unionOf', ['Left', 'Right'])}",
        ":Left owl:disjointWith :Right",
        *(f"{_some('r', ':' + one)} rdfs:subClassOf :{other}" for one, other in permutations(("Left", "Right"))),
        *(f"{_some('r', ':' + side)} rdfs:subClassOf :Before{side}" for side in ("Left", "Right")),
        *(
            f"{_classes('intersectionOf', [one, 'Before' + other])} rdfs:subClassOf :Answer"
            for one, other in permutations(("Left", "Right"))
        ),
    ],
    "case-by-case": [
        f":Answer rdfs:subClassOf {_classes('unionOf', ['Left', 'Right'])}",
        ":r rdfs:domain :Link",
        *(f"{_some('r', ':' + side)} rdfs:subClassOf :Before{side}" for side in ("Left", "Right")),
        *(f"{_classes('intersectionOf', ['Link', 'Before' + s])} rdfs:subClassOf :Answer" for s in ("Left", "Right")),
    ],
}


def chain(folder: Path, size: int, kind: str) -> Workload:
    lines = [
        *_declarations(["End", "Answer", "Left", "Right", "Link", "BeforeLeft", "BeforeRight"], "r"),
        f"{_some('r', ':End')} rdfs:subClassOf :Answer",
        *CHAINS[kind],
        f":n{size} a :End",
        *(f":n{n} :r :n{n + 1}" for n in range(size)),
    ]
    answers = (f"n{n}" for n in range(size))
    return _class_workload(f"{kind} chain({size:,})", folder / "chain.ttl", lines, "Answer", answers)
