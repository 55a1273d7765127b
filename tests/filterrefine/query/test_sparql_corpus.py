import csv
import io

import pytest

from filterrefine import KnowledgeBase
from tests.support.corpus import CORPUS, needs_corpus


def rows(text):
    return {frozenset(row.items()) for row in csv.DictReader(io.StringIO(text))}


@needs_corpus
@pytest.mark.parametrize("suite", ["w3c-sparql", "lubm-existential"])
def test_published_answers(suite):
    by_data = {}
    for query in sorted((CORPUS / suite).glob("*.rq")):
        by_data.setdefault(query.read_text().splitlines()[0].removeprefix("# data: "), []).append(query)
    assert by_data
    for data, queries in by_data.items():
        with KnowledgeBase.open() as kb:
            kb.load(*sorted((CORPUS / suite).glob(data)))
            for query in queries:
                result, written = kb.sparql(query.read_text()), io.StringIO()
                result.write(written, "csv")
                expected = rows(query.with_suffix(".csv").read_text())
                assert (rows(written.getvalue()), result.reasons) == (expected, []), query.name
