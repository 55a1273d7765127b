"""One engine from file to answers: `python -m benchmarks.engines ENGINE DATA FOLDER`.

FOLDER holds the queries as NAME.rq and receives the answers as NAME.csv. Each engine runs in a process of its own,
so that its time and memory can be measured from outside.
"""

from __future__ import annotations

import csv
import re
import sys
from collections.abc import Iterable
from pathlib import Path

RESULTS = "{http://www.w3.org/2005/sparql-results#}"


def filterrefine(data: Path, queries: list[Path]) -> None:
    from filterrefine import KnowledgeBase

    with KnowledgeBase.open(queries[0].with_name("store.db")) as kb:
        kb.load(data)
        for query in queries:
            result = kb.sparql(query.read_text(encoding="utf-8"))
            with query.with_suffix(".csv").open("w", encoding="utf-8", newline="") as stream:
                result.write(stream, "csv")
            if not result.complete:
                raise SystemExit(f"{query.name}: {result.reasons}")


def konclude_command(data: Path, queries: list[Path]) -> list[str]:
    together = queries[0].with_name("queries.sparql")
    together.write_text("\n".join(query.read_text(encoding="utf-8") for query in queries), encoding="utf-8")
    output = together.with_name("out.xml")
    return ["Konclude", "sparqlfile", "-w", "2", "-i", str(data), "-s", str(together), "-o", str(output)]


def konclude_answers(queries: list[Path]) -> None:
    """Konclude writes one XML document after another into its output file."""
    from xml.etree import ElementTree

    output = queries[0].with_name("out.xml")
    documents = re.findall(r"<sparql.*?</sparql>", output.read_text(encoding="utf-8"), re.S) if output.exists() else []
    for query, document in zip(queries, documents, strict=False):
        rows = [
            {binding.attrib["name"]: binding[0].text or "" for binding in result}
            for result in ElementTree.fromstring(document).iter(RESULTS + "result")
        ]
        _write(query, list(rows[0]) if rows else [], (list(row.values()) for row in rows))


def reasonable(data: Path, queries: list[Path]) -> None:
    """It only materialises, so the queries run on its output."""
    from reasonable import PyReasoner

    reasoner = PyReasoner()
    reasoner.load_file(str(data))
    _query(("".join(f"{s.n3()} {p.n3()} {o.n3()} .\n" for s, p, o in reasoner.reason() if s.n3()[0] != '"')), queries)


def hermit(data: Path, queries: list[Path]) -> None:
    """It answers no SPARQL, so the queries run on the memberships and edges that it infers."""
    import owlready2
    import pyoxigraph as ox

    asserted = ox.serialize(ox.parse(path=data, format=ox.RdfFormat.TURTLE), format=ox.RdfFormat.N_TRIPLES) or b""
    plain = queries[0].with_name("data.nt")
    plain.write_bytes(asserted)
    world = owlready2.World()
    world.get_ontology(plain.as_uri()).load(format="ntriples")
    owlready2.reasoning.JAVA_MEMORY = 16_000
    owlready2.sync_reasoner_hermit(world, infer_property_values=True, debug=0)
    lines = [f"<{one.iri}> a <{kind.iri}> ." for kind in world.classes() for one in kind.instances(world)]
    for role in world.object_properties():
        for s, o in role.get_relations():
            above = [other for other in role.ancestors() if other is not owlready2.ObjectProperty]
            lines += [f"<{s.iri}> <{other.iri}> <{o.iri}> ." for other in above]
    _query(asserted.decode() + "\n".join(lines), queries)


def _query(turtle: str, queries: list[Path]) -> None:
    import pyoxigraph as ox

    store = ox.Store()
    store.load(turtle, ox.RdfFormat.TURTLE, lenient=True)
    for query in queries:
        found = store.query(query.read_text(encoding="utf-8"))
        _write(query, [variable.value for variable in found.variables], ([t.value for t in row] for row in found))


def _write(query: Path, columns: list[str], rows: Iterable[list[str]]) -> None:
    with query.with_suffix(".csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(columns)
        writer.writerows(rows)


if __name__ == "__main__":
    engine = {"filterrefine": filterrefine, "reasonable": reasonable, "HermiT": hermit}[sys.argv[1]]
    engine(Path(sys.argv[2]), sorted(Path(sys.argv[3]).glob("*.rq")))
