"""Damaged documents and arbitrary triples end in a result or an InputError that names the file, never in a crash."""

import os
import random
import re

import pytest

from benchmarks.fuzzing import trials
from benchmarks.fuzzing.seeds import SEEDS
from benchmarks.fuzzing.trials import REFUSED, RESULT, Target
from filterrefine.errors import InputError
from filterrefine.reading import documents, vocabulary
from filterrefine.reading.ontology import axioms_of
from filterrefine.terms import is_literal, literal_term, term_literal
from sroiq.normal import normalize
from tests.support.reading import EX, NAMESPACES, functional, owl_xml, rdf_xml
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


@pytest.mark.parametrize("parser", SEEDS)
def test_a_share_of_the_long_run(parser, tmp_path):
    outcomes = list(Target(parser, tmp_path).outcomes(range(40)))
    assert [outcome for outcome in outcomes if outcome.is_fault] == []
    assert {outcome.verdict for outcome in outcomes} == {RESULT, REFUSED}


def test_the_long_run_notices_each_kind_of_fault(tmp_path, monkeypatch):
    def spin():
        while True:
            pass

    def refuse(message):
        raise InputError(message)

    faults = {
        "over 0.2 s": spin,
        "MemoryError": lambda: bytearray(2 * trials.MORE_MEMORY),
        "status 7": lambda: os._exit(7),
        "KeyError": lambda: {}["key"],
        "an error without a place": lambda: refuse("it is bad"),
        "a place outside the text": lambda: refuse("line 5, column 1: it is bad"),
        REFUSED: lambda: refuse("line 1, column 1: it is bad"),
    }
    monkeypatch.setattr(trials, "CPU_SECONDS", 0.2)
    monkeypatch.setattr(Target, "case", lambda self, number: b"%d" % number)
    monkeypatch.setattr(Target, "_ask", lambda self, text, reasons: list(faults.values())[int(text)]())
    outcomes = Target("SPARQL", tmp_path).outcomes(range(len(faults)))
    assert [outcome.verdict[: len(kind)] for outcome, kind in zip(outcomes, faults, strict=True)] == list(faults)


def described(properties):
    return rdf_xml(f'<A rdf:about="a">{properties}</A>')


MANY = 40_000
# A cost that grew with the square of their length would break the cap on time.
LONG_INPUTS = {
    "space before the root": ("RDF/XML", " " * 3 * MANY + f'<A {NAMESPACES} rdf:about="a"/>', RESULT),
    "open comments": ("RDF/XML", described("<!-- -->" + "<!--" * MANY), REFUSED),
    "nested bases": ("RDF/XML", described('<p><A xml:base="z/">' * MANY + "</A></p>" * MANY), REFUSED),
    "namespaces in a literal": (
        "RDF/XML",
        described(
            '<p rdf:parseType="Literal">'
            + "".join(f'<n{n}:a xmlns:n{n}="u:">' for n in range(MANY // 2))
            + "".join(f"</n{n}:a>" for n in reversed(range(MANY // 2)))
            + "</p>"
        ),
        RESULT,
    ),
    "a deep literal": (
        "RDF/XML",
        described(f'<p rdf:parseType="Literal">{"<a>" * MANY}{"</a>" * MANY}</p>'),
        RESULT,
    ),
    "xrefs under a macro": ("OBO", "treat-xrefs-as-is_a: Z\n[Term]\nid: X:a\n" + "xref: Z:b\n" * (MANY // 2), RESULT),
    "operands": (
        "OBO",
        "[Term]\nid: X:a\n" + "".join(f"intersection_of: X:r X:{n}\n" for n in range(MANY // 2)),
        RESULT,
    ),
    "empty groups": ("SPARQL", "SELECT * { " + "{}" * (MANY // 4) + " ?x :r ?y }", RESULT),
    "patterns": ("SPARQL", "SELECT ?x { " + "".join(f"?x :r ?y{n}." for n in range(MANY // 8)) + " }", RESULT),
    "aggregates": (
        "SPARQL",
        "SELECT " + "".join(f"(MAX(?v{n}) AS ?m{n})" for n in range(MANY // 5)) + " ?stray {}",
        REFUSED,
    ),
    "parts of a key": (
        "OWL/XML",
        owl_xml('<HasKey><Class IRI="A"/>' + '<DataProperty IRI="d"/>' * (MANY // 2) + "</HasKey>"),
        RESULT,
    ),
}


@pytest.mark.parametrize("name", LONG_INPUTS)
def test_a_long_input_stays_within_the_caps(name, tmp_path, monkeypatch):
    parser, text, expected = LONG_INPUTS[name]
    monkeypatch.setattr(Target, "case", lambda self, number: text.encode())
    assert [outcome.verdict for outcome in Target(parser, tmp_path).outcomes([1])] == [expected]


@pytest.mark.parametrize("small", [0, 1 << 20])
@pytest.mark.parametrize(
    ("encoding", "value", "message"),
    [
        ("utf-7", "+2AA-", "line 3, column 21: U\\+D800 is not a character"),
        ("unicode_escape", "\\udc00", "line 3, column 21: U\\+DC00 is not a character"),
        ("hex", "", "line 1, column 31: the file declares the unknown encoding 'hex'"),
    ],
)
def test_a_declared_encoding_is_refused_at_its_place(desk, monkeypatch, small, encoding, value, message):
    monkeypatch.setattr(documents, "SMALL_XML_BYTES", small)
    with pytest.raises(InputError, match=message):
        desk.triples(f'<?xml version="1.0" encoding="{encoding}"?>\n' + described(f"<p>{value}</p>"))


@pytest.mark.parametrize(
    ("start", "place"),
    [("", "line 1, column 1"), ("\n \n<?xml version='1.0'?>\n<!-- a\n --> ", "line 5, column 6")],
)
def test_a_foreign_root_element_has_its_place(desk, start, place):
    with pytest.raises(InputError, match=rf"root element <a>, which is neither RDF/XML nor OWL/XML \({place}\)"):
        desk.triples(f'{start}<a b="c"/>')


@pytest.mark.parametrize("document", [described("<p>&#xD800;</p>"), owl_xml("<Import>&#xD800;</Import>")])
def test_half_a_character_in_xml_is_refused_at_its_place(desk, document):
    lines = document.partition("&#xD800;")[0].split("\n")
    with pytest.raises(InputError, match=f"line {len(lines)}, column {len(lines[-1]) + 1}: .* invalid character"):
        desk.triples(document)


def test_a_message_does_not_quote_a_huge_name_in_full(desk):
    with pytest.raises(InputError, match=r"line 2, column \d+: .* to close A{300}… of line 2"):
        desk.triples(functional("SubClassOf(" + "A" * 5000 + "(="))


def test_a_namespace_in_a_literal_ends_with_its_element(desk):
    markup = '<n:a xmlns:n="u:"><n:b xmlns:n="v:"></n:b><n:c></n:c></n:a><n:d xmlns:n="u:"></n:d>'
    triples = desk.triples(described(f'<p rdf:parseType="Literal">{markup}</p>'))
    assert [term_literal(value).lexical for *_, value in triples if is_literal(value)] == [markup]
