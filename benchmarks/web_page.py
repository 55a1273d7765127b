"""How long does each route of the web page take on LUBM×k?

    python -m benchmarks.web_page [--corpus FOLDER] [--copies 10 | --store FILE]

The requests go to one new application, in this order, so each pays for whatever it is the first to need. Times are CPU
seconds of the server.
"""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import ROOT
from benchmarks.workloads import UB, lubm
from filterrefine import KnowledgeBase
from filterrefine.server.app import create_app
from sroiq.concepts import THING

HUB = "http://www.Department0.University0.edu"
STUDENTS = {"ask": "instances", "text": "Student"}
EDGE = {"text": f"<{HUB}/ResearchGroup0> subOrganizationOf <http://www.University0.edu>"}
REQUESTS: dict[str, list[tuple[str, dict[str, str]]]] = {
    "the overview and its examples": [("overview", {}), ("examples", {})],
    "the top of the tree": [("level", {"id": THING.iri})],
    "the counts of all classes": [("counts", {})],
    "completing a name": [("names", {"text": "Stu", "syntax": "manchester"})],
    "the instances of `Student`": [("query", STUDENTS)],
    "their last page": [("query", STUDENTS | {"offset": "9999999999"})],
    "their download as CSV": [("download", STUDENTS | {"format": "csv"})],
    "the first page of `?s ?p ?o`": [("query", {"ask": "sparql", "text": "SELECT * { ?s ?p ?o }", "preview": "true"})],
    "the page of the class `Person`": [("entity", {"id": UB + "Person"})],
    "the page of a department with 719 members": [("entity", {"id": HUB})],
    "the last page of those members": [
        ("section", {"id": HUB, "section": "values", "group": UB + "member", "offset": "700"})
    ],
    "why a transitive edge holds": [("why", EDGE)],
    "its island": [("island", EDGE)],
}


def measure(store: Path) -> None:
    client = create_app(store).test_client()

    def request(route: str, fields: dict[str, str]) -> None:
        with client.post(f"/_page/data/{route}", data=fields) as response:
            answer = response.get_json(silent=True) or {}
            if response.status_code != 200 or answer.get("reasons") or answer.get("mistake"):
                raise SystemExit(f"{route} failed: {response.text[:500]}")
        for section in answer.get("sections", ()):
            request("section", fields | {"section": section["name"]})

    print("| request | time |\n| --- | --- |")
    for title, requests in REQUESTS.items():
        start = time.process_time()
        for route, fields in requests:
            request(route, fields)
        print(f"| {title} | {time.process_time() - start:.2f} s |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--corpus", type=Path, default=ROOT.parent / "shared" / "corpus")
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--store", type=Path, help="a store that holds LUBM already")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        store = arguments.store or Path(folder, "lubm.db")
        if not arguments.store:
            with KnowledgeBase.open(store) as kb:
                kb.load(lubm(arguments.corpus, Path(folder), arguments.copies).data)
        measure(store)


if __name__ == "__main__":
    main()
