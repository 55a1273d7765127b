"""Knowledge bases made from axioms."""

import tempfile
from pathlib import Path

from filterrefine import KnowledgeBase
from filterrefine.writing.rdf import axiom_triples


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


def local_names(individuals):
    return sorted(str(one).rsplit("/", 1)[-1].rsplit("#", 1)[-1] for one in individuals)
