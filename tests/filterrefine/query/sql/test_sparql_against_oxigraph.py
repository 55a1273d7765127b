"""Random queries on random knowledge bases, against Oxigraph on the exported entailed statements."""

import io
import random
from collections import Counter

import pyoxigraph as ox
import pytest

from filterrefine.engine import executor
from filterrefine.errors import InconsistentError
from filterrefine.query.sql import compiler, paths
from filterrefine.results.answers import replay_of
from sroiq.concepts import XSD
from tests.support.random_kbs import random_kb
from tests.support.random_queries import random_data, random_query
from tests.support.stores import open_kb

MOST_ROWS = 3_000


def plain(term):
    """The two engines write whole decimals differently."""
    return term.replace(f'.0"^^<{XSD}decimal>', f'"^^<{XSD}decimal>')


def our_bag(result):
    rows = (zip(result.columns, row, strict=True) for row in replay_of(result))
    return Counter(frozenset((name, plain(term)) for name, term in row if term) for row in rows)


def peer_bag(peer, query):
    rows = peer.query(query)
    names, bag = [variable.value for variable in rows.variables], Counter()
    for count, row in enumerate(rows):
        if count > MOST_ROWS:
            return None
        nodes = ((name, row[name]) for name in names if row[name] is not None)
        bag[frozenset((name, n.value if isinstance(n, ox.NamedNode) else plain(str(n))) for name, n in nodes)] += 1
    return bag


def cases(seeds, folder, queries):
    """A knowledge base, a query, and its answers."""
    for seed in seeds:
        data = folder / f"data{seed}.trig"
        data.write_text(random_data(seed), encoding="utf-8")
        with open_kb(random_kb(seed, random.Random(seed).choice(["shi", "shiq", "sroiq"]))) as kb:
            kb.load(data)
            entailed = io.BytesIO()
            try:
                assert kb.export(entailed, inferred=True, format="ntriples").complete
            except InconsistentError:
                continue
            peer = ox.Store()
            peer.load(entailed.getvalue(), ox.RdfFormat.N_TRIPLES)
            peer.load(path=data)
            for query in map(random_query, range(seed * queries, (seed + 1) * queries)):
                if (expected := peer_bag(peer, query)) is not None:
                    yield kb, query, expected


def force(monkeypatch, way):
    if way == "staged":
        monkeypatch.setattr(compiler, "DEEPEST_SUBQUERY", 0)
        monkeypatch.setattr(paths, "DEEPEST_SUBQUERY", 0)
        monkeypatch.setattr(paths, "MOST_ROUNDS", 2)
    elif way == "streamed":
        monkeypatch.setattr(compiler, "FEW_ROWS", -1)
        monkeypatch.setattr(compiler, "MOST_MATCHES", 1e20)


@pytest.mark.parametrize(("way", "first"), [("as planned", 0), ("staged", 10), ("streamed", 20)])
def test_random_queries_agree(tmp_path, monkeypatch, way, first):
    force(monkeypatch, way)
    answered = 0
    for kb, query, expected in cases(range(first, first + 8), tmp_path, 30):
        is_limited = way == "streamed" and " LIMIT 3 OFFSET 1" not in query[-20:]
        result = kb.sparql(query + f" LIMIT {2 * MOST_ROWS}" * is_limited)
        assert (our_bag(result), result.reasons) == (expected, []), query
        answered += bool(expected)
    assert answered > 40


def leave_some_undecided(monkeypatch):
    decide = executor._decide

    def some(facts, needed, holds):
        before = list(holds)
        decide(facts, needed, holds)
        for number, fact in enumerate(needed):
            if before[number] is not False and fact[0] and fact[0] % 3 == 0:
                holds[number] = None

    monkeypatch.setattr(executor, "_decide", some)


def test_with_undecided_facts_every_row_is_right_and_a_missing_one_is_reported(tmp_path, monkeypatch):
    incomplete = 0
    for kb, query, expected in cases(range(30, 42), tmp_path, 30):
        with monkeypatch.context() as patch:
            leave_some_undecided(patch)
            found = our_bag(result := kb.sparql(query))
        assert found == expected if result.complete else found <= expected, query
        incomplete += found != expected
    assert incomplete > 3
