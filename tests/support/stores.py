"""Knowledge bases made from axioms."""

import gzip
import tempfile
from collections import Counter
from pathlib import Path

from filterrefine import KnowledgeBase
from filterrefine.writing.rdf import axiom_triples

RELEASED = Path(__file__).parents[1] / "filterrefine" / "store" / "released"


def released_store(name, path):
    path.write_bytes(gzip.decompress((RELEASED / f"{name}.db.gz").read_bytes()))
    return path


def ntriples(triples):
    def written(term):
        return term if term.startswith(('"', "_:")) else f"<{term}>"

    return "".join(" ".join(map(written, triple)) + " .\n" for triple in triples)


def write_axioms(path, axioms):
    path.write_text(ntriples(axiom_triples(axioms)), encoding="utf-8")
    return path


def open_kb(axioms, **options):
    kb = KnowledgeBase.open(**options)
    with tempfile.TemporaryDirectory() as folder:
        kb.load(write_axioms(Path(folder, "kb.nt"), axioms))
    return kb


PREFIXES = """
@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


def write_turtle(path, text):
    path.write_text(PREFIXES + text, encoding="utf-8")
    return path


def open_turtle(text, **options):
    kb = KnowledgeBase.open(**options)
    with tempfile.TemporaryDirectory() as folder:
        kb.load(write_turtle(Path(folder, "kb.ttl"), text))
    return kb


def quads_of(kb):
    """Each statement with each of its graphs, of which the unnamed one is None. Checks the tables on the way."""
    store = kb.backend.store
    with store.snapshot():
        text = {0: None, **dict(store.execute("SELECT * FROM term"))}
        rows = {tuple(map(text.__getitem__, row)) for row in store.execute("SELECT s, p, o, g FROM quad")}
        counts = {text[graph]: count for graph, count in store.execute("SELECT * FROM named_graph")}
        triples = set(store.triples())
    named = [row for row in rows if row[3]]
    assert counts == Counter(row[3] for row in named)
    assert {row[:3] for row in rows} == {row[:3] for row in named} <= triples
    return rows | {(*triple, None) for triple in triples - {row[:3] for row in rows}}


def local_names(individuals):
    return sorted(str(one).rsplit("/", 1)[-1].rsplit("#", 1)[-1] for one in individuals)
