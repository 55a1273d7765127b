"""Published answers."""

import csv

import pytest

from filterrefine import KnowledgeBase
from tests.support.corpus import CORPUS, needs_corpus

pytestmark = needs_corpus


@pytest.fixture(scope="module")
def lubm():
    with KnowledgeBase.open() as kb:
        kb.load(*sorted(CORPUS.glob("lubm/data/*.owl")))
        yield kb


@pytest.mark.parametrize("chosen", ["both", "dllite"])
def test_every_lubm_class_has_its_published_size(lubm, chosen):
    with (CORPUS / "lubm/data/class-sizes.csv").open() as stream:
        sizes = {row["class"]: int(row["instances"]) for row in csv.DictReader(stream)}
    assert {iri: len(lubm.instances(f"<{iri}>", filter=chosen)) for iri in sizes} == sizes


def test_research_assistants_are_employees_without_refinement(lubm):
    stats = lubm.instances("Employee").stats
    assert (stats.known, stats.refined) == (1087, 0)
