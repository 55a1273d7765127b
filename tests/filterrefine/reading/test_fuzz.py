"""Damaged documents and arbitrary triples end in a result or an InputError that names the file, never in a crash."""

import random
import re

import pytest

from filterrefine.errors import InputError
from filterrefine.reading import documents, vocabulary
from filterrefine.reading.ontology import axioms_of
from filterrefine.terms import is_literal, literal_term, term_literal
from sroiq.normal import normalize
from tests.support.reading import EX
from tests.support.syntaxes import RICH_FUNCTIONAL, RICH_MANCHESTER, SMALL

ROUNDS = 60
DOCUMENTS = [RICH_FUNCTIONAL, RICH_MANCHESTER, *SMALL.values()]
ODD = [
    *"()[]{}<>\"'\\#&:,.@^?\0\n",
    "_:b",
    "()",
    "²",
    "9" * 5000,
    "\\u",
    "Annotation",
    "Annotations:",
    "inverse ",
    "not ",
]


def damaged(content, rng):
    tokens = re.findall(r"<[^<>]*>|\"[^\"]*\"|[\w:]+|.", content, re.DOTALL)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(tokens))
        other = rng.choice([token for token in tokens if token.strip()])
        tokens[at] = rng.choice(["", other, other, rng.choice(ODD), tokens[at] * 2, tokens[at][1:], f" {other} "])
    return "".join(tokens)


def arbitrary_triples(rng):
    nodes = [EX + "a", EX + "b", EX + "c", "_:a", "_:b", "_:c"]
    values = [
        *nodes * 3,
        '"1"',
        '"true"',
        "_:list",
        "_:list",
        vocabulary.NIL,
        *sorted(vocabulary.BUILTIN_DATATYPES)[:2],
    ]
    predicates = sorted(vocabulary.STRUCTURAL_PREDICATES - vocabulary.FACETS - {vocabulary.FIRST, vocabulary.REST})
    types = sorted(vocabulary.STRUCTURAL_TYPES - vocabulary.BUILTIN_DATATYPES)
    triples = [("_:list", vocabulary.FIRST, rng.choice(values)), ("_:list", vocabulary.REST, vocabulary.NIL)]
    for _ in range(rng.randint(1, 7)):
        predicate = rng.choice([*predicates, *nodes[:3], *[vocabulary.TYPE, vocabulary.OWL + "onProperty"] * 12])
        triples.append((rng.choice(nodes), predicate, rng.choice(values + types * (predicate == vocabulary.TYPE))))
    return triples


@pytest.mark.parametrize("index", range(len(DOCUMENTS)))
def test_damaged_documents(desk, monkeypatch, index):
    rng, refused = random.Random(index), 0
    for turn in range(ROUNDS):
        monkeypatch.setattr(documents, "SMALL_XML_BYTES", turn % 2 << 20)
        content = damaged(DOCUMENTS[index], rng)
        try:
            for triple in desk.triples(content):
                for term in triple:
                    if is_literal(term):
                        assert literal_term(term_literal(term)) == term, content
                    else:
                        assert re.fullmatch(r'(_|[A-Za-z][\w+.-]*):[^\0- <>"]*', term), content
            desk.schema(content)
        except InputError as error:
            assert "input.owl" in str(error), content
            refused += 1
    assert 0 < refused < ROUNDS


def test_arbitrary_triples():
    rng, read = random.Random(0), 0
    for _ in range(20 * ROUNDS):
        triples = arbitrary_triples(rng)
        try:
            schema, axioms = axioms_of(triples)
        except InputError:
            continue
        read += 1
        assert axioms_of(triples[::-1]) == (schema, axioms)
        named = schema.classes | schema.object_properties | schema.data_properties | schema.datatypes
        assert all(iri.startswith(EX) for iri in named), triples
        normalize(axioms)
    assert read > ROUNDS
