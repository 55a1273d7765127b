import bz2
import gzip
import lzma

import pytest

from filterrefine.errors import InputError
from filterrefine.reading import rdf, text
from filterrefine.reading.documents import Document
from filterrefine.reading.ontology import read_axioms
from filterrefine.reading.sources import expand
from filterrefine.terms import literal_term
from sroiq import axioms as a
from sroiq import concepts as c
from sroiq.concepts import OWL, RDF, RDFS, XSD
from tests.support.corpus import CORPUS, needs_corpus
from tests.support.reading import EX, functional, manchester, owl_xml, rdf_xml, turtle
from tests.support.syntaxes import RICH_FUNCTIONAL, RICH_MANCHESTER, SMALL

SAVED = {
    "plain": str.encode,
    "byte-order mark": lambda content: content.encode("utf-8-sig"),
    "UTF-16": lambda content: content.encode("utf-16"),
    "UTF-16 without a mark": lambda content: content.encode("utf-16-be"),
    "UTF-32": lambda content: content.encode("utf-32"),
    "CRLF": lambda content: content.replace("\n", "\r\n").encode(),
    "CR": lambda content: content.replace("\n", "\r").encode(),
    "blank lines": lambda content: f"\n \n{content}\n\n".encode(),
    "gzip": lambda content: gzip.compress(content.encode()),
    "bzip2": lambda content: bz2.compress(content.encode()),
    "xz in gzip": lambda content: gzip.compress(lzma.compress(content.encode("utf-16"), preset=0)),
}


@pytest.mark.parametrize("syntax", SMALL)
def test_every_syntax_however_saved_gives_the_same_triples(desk, syntax):
    expected = desk.triples(SMALL["N-Triples"])
    assert len(expected) == 6
    assert (EX + "Café", RDFS + "label", '"thé\\nvert"@fr') in expected
    for way, save in SAVED.items():
        assert desk.triples(save(SMALL[syntax]), size=2) == expected, way


@pytest.mark.parametrize("tag", ["en-US", "EN-us", "en_US"])
@pytest.mark.parametrize(
    "content",
    [
        '{"@id": "u:a", "u:p": {"@value": "X", "@language": "TAG"}}',
        '{"@context": {"@language": "TAG"}, "@id": "u:a", "u:p": "X"}',
        '{"@context": {"p": {"@id": "u:p", "@container": "@language"}}, "@id": "u:a", "p": {"TAG": "X"}}',
        '{"@id": "u:g", "@graph": {"@id": "u:a", "u:p": {"@value": "X", "@language": "TAG"}}}',
    ],
)
def test_a_language_tag_in_json_ld_may_have_capitals(desk, content, tag):
    assert desk.triples(content.replace("TAG", tag)) == {("u:a", "u:p", '"X"@en-us')}


@pytest.mark.parametrize("syntax", ["RDF/XML", "RDF/XML with entities", "OWL/XML"])
@pytest.mark.parametrize(
    ("declared", "actual"), [("ISO-8859-1",) * 2, ("windows-1252",) * 2, ("UTF-16", "utf-8"), ("UTF-8", "utf-16")]
)
def test_declared_encodings_after_blank_lines(desk, syntax, declared, actual):
    content = f"\n\n<?xml version='1.0' encoding='{declared}'?>\n{SMALL[syntax]}".encode(actual)
    assert desk.triples(content) == desk.triples(SMALL["Turtle"])


@pytest.mark.parametrize("content", [*SMALL.values(), RICH_FUNCTIONAL, RICH_MANCHESTER], ids=range(len(SMALL) + 2))
def test_chunk_boundaries_do_not_matter(desk, monkeypatch, content):
    expected = desk.triples(content)
    monkeypatch.setattr(text, "CHUNK_BYTES", 7)
    monkeypatch.setattr(rdf, "LARGE_JSON_BYTES", 0)
    assert desk.triples(content) == expected


def test_manchester_and_functional_agree_on_every_construct(desk):
    assert desk.triples(RICH_MANCHESTER) == desk.triples(RICH_FUNCTIONAL)
    assert desk.schema(RICH_MANCHESTER).malformations == ()


@pytest.mark.parametrize("syntax", ["rdf", "owx"])
def test_every_construct_reads_as_horned_owl_translates_it(desk, syntax):
    horned = pytest.importorskip("pyhornedowl")
    # It writes longer disjointness axioms pair by pair.
    content = RICH_FUNCTIONAL.replace("DisjointClasses(:A :B :C)", "DisjointClasses(:A :B)")
    translated = horned.open_ontology_from_string(content, "ofn").save_to_string(syntax)
    assert len(desk.axioms(content)) > 40
    assert desk.axioms(translated) == desk.axioms(content)
    assert desk.schema(translated).malformations == desk.schema(content).malformations


@needs_corpus
def test_functional_files_of_the_corpus_read_as_horned_owl_translates_them(desk):
    horned = pytest.importorskip("pyhornedowl")
    files = sorted(CORPUS.rglob("*.ofn"))
    assert files
    for path in files:
        translated = horned.open_ontology_from_string(path.read_text(), "ofn").save_to_string("rdf")
        assert desk.axioms(translated) == set(read_axioms(path)[1]), path


def test_undeclared_entities_keep_their_kind(desk):
    body = """SubClassOf(:A DataMinCardinality(2 :d)) AnnotationPropertyDomain(:n :A) AnnotationAssertion(:n :x :y)
        ObjectPropertyAssertion(ObjectInverseOf(:p) :x :A)"""
    assert desk.axioms(functional(body)) == {
        a.SubClassOf(c.Class(EX + "A"), c.DataAtLeast(2, EX + "d", c.ANY_LITERAL)),
        a.RoleAssertion(EX + "p", EX + "A", EX + "x"),
    }


def test_manchester_names_may_be_declared_in_another_file(desk):
    files = [
        desk.write(manchester("Class: A SubClassOf: d min 1 (T or U)"), "a.omn"),
        desk.write(turtle(":d a owl:DatatypeProperty . :T a rdfs:Datatype ."), "b.ttl"),
    ]
    range_ = c.DataOr((c.Datatype(EX + "T"), c.Datatype(EX + "U")))
    assert read_axioms(files)[1] == [a.SubClassOf(c.Class(EX + "A"), c.DataAtLeast(1, EX + "d", range_))]


@pytest.mark.parametrize(
    ("base", "written", "iri"),
    [("o", "#A", "o#A"), ("o", "/A", "o/A"), ("o#", "A", "o#A"), ("o/", "A", "o/A"), ("o", "owl:Thing", None)],
)
def test_owl_xml_iris_as_the_owl_api_shortens_them(desk, base, written, iri):
    content = owl_xml(f'<Declaration><Class IRI="{written}"/></Declaration>').replace(
        f'base="{EX}', f'base="{EX}{base}'
    )
    assert (EX + iri if iri else OWL + "Thing", RDF + "type", OWL + "Class") in desk.triples(content)


def test_a_string_longer_than_many_chunks(desk):
    long = "ab\n" * 400_000
    triples = desk.triples(functional(f'AnnotationAssertion(rdfs:label :A "{long}")'))
    assert (EX + "A", RDFS + "label", literal_term(c.Literal(long))) in triples


def test_literals_keep_their_lexical_form_in_the_stores_notation(desk):
    characters = "".join(map(chr, [*range(0x100), 0x2028, 0xFEFF, 0xFFFE, 0xFFFF, 0x1F600]))
    escaped = "".join(f"\\U{ord(character):08X}" for character in characters)
    objects = {o for _, _, o in desk.triples(turtle(f':x :p "{escaped}", +01, "a"^^xsd:string, "?"^^:unknown .'))}
    assert objects == {literal_term(c.Literal(characters)), f'"+01"^^<{XSD}integer>', '"a"', f'"?"^^<{EX}unknown>'}


@pytest.mark.parametrize(
    "content",
    [
        '<#a b> <#p> "1"^^<#t> .',
        "@prefix : <#> . <#a b> :p '1'^^:t .",
        '{"@id": "#a b", "@context": {"@vocab": "#"}, "p": {"@value": "1", "@type": "t"}}',
        f'<r:RDF xmlns:r="{RDF}" xmlns="#"><r:Description r:about=" #a b"><p r:datatype="#t">1</p></r:Description>'
        "</r:RDF>",
    ],
)
def test_relative_and_sloppy_iris(desk, content):
    base = desk.write("").as_uri()
    assert desk.triples(content) == {(base + "#a%20b", base + "#p", f'"1"^^<{base}#t>')}


@pytest.mark.parametrize("syntax", ["Turtle", "RDF/XML", "functional", "Manchester", "OWL/XML"])
def test_prefixes_and_ontology_iris(desk, syntax):
    path = desk.write(SMALL[syntax])
    document = Document(*expand([path]))
    assert max(map(len, document.batches(2))) == 2
    assert (document.prefixes[""], document.ontologies, document.imports) == (EX, {EX + "o", path.as_uri()}, set())


ERRORS = [
    (turtle(":a :b :c .\n:a nope:b :c ."), "line 3, column 4: .*nope"),
    ("<a> <b> <c> <g> .\n<a> <b> .", "line 2, column 9"),
    ('{"@id": "a",\n "http://e/p": ]', "line 2, column 16"),
    ('{"@context": "http://example.invalid/c", "@id": "a"}', "never fetched"),
    ('{"http://e/p": {"@value": "a", "@language": "e:n"}}', "malformed language tag"),
    ('{"name": "a"}', "JSON but not JSON-LD"),
    ("<a> <b> <<( <a> <b> <c> )>> .", "triple terms"),
    ("<a> <b> <http://e/c <http://e/d> .", "no closing >"),
    (rdf_xml("<A>\n  <p></q>"), "line 3, column 8: malformed XML: mismatched tag"),
    (rdf_xml("<A/>")[:-12], "ends too early"),
    (functional("SubClassOf(:A\n  Nope(:B))"), "line 3, column 3: expected a class expression, but found Nope"),
    (functional("SubClassOf(:A)"), "line 2, column 1: SubClassOf lacks a class expression"),
    (functional("SubClassOf(:A x:B)"), "line 2, column 15: the prefix x: is not declared"),
    (functional('ClassAssertion(:A "x")'), "needs an individual"),
    (functional('AnnotationAssertion(:p :A "x)'), "line 2, column 27: a string has no closing quote"),
    (functional("SubClassOf(:A :B"), "the file ends"),
    (functional("SubClassOf(:A ObjectMinCardinality(100001 :p))"), "limit of 100,000"),
    (manchester("Class: A\n  SubClassOf: p some"), "line 4, column 1: expected a class expression"),
    (manchester("Class: 'cell'"), "line 2, column 8: nothing in this document has the rdfs:label 'cell'"),
    (manchester("""Class: A Annotations: rdfs:label "cell" SubClassOf: 'cel'"""), "did you mean 'cell'"),
    (
        manchester("""Class: A Annotations: rdfs:label "a" Class: B Annotations: rdfs:label "a" SubClassOf: 'a'"""),
        "the label 'a' is ambiguous",
    ),
    (manchester("Class: A\n  Domain: B"), "line 3, column 3: expected a frame"),
    (
        owl_xml("<SubClassOf>\n <Class IRI='A'/><DataProperty IRI='d'/></SubClassOf>"),
        "line 3, column 18: expected a class",
    ),
    (turtle(':a :b "é" .').encode("latin-1"), "line 2, column 8: the byte 0xE9 is not valid UTF-8"),
    ("<?xml version='1.0' encoding='klingon'?><a/>", "unknown encoding 'klingon'"),
    (gzip.compress(SMALL["Turtle"].encode())[:-20], "damaged or cut short"),
    ("<!DOCTYPE html>\n<html><body>Not found</body></html>", "an HTML page"),
    ("<?xml version='1.0'?><project/>", "neither RDF/XML nor OWL/XML"),
    (b"PK\x03\x04...", "zip archive"),
    ("name,age\n", "starts like no supported syntax"),
]


@pytest.mark.parametrize(("content", "message"), ERRORS, ids=range(len(ERRORS)))
def test_errors_name_file_place_and_cause(desk, content, message):
    with pytest.raises(InputError, match=rf"input\.owl.*{message}"):
        desk.triples(content)


def nested(levels):
    return [
        functional("SubClassOf(:A " + "ObjectComplementOf(" * levels + ":B" + ")" * (levels + 1)),
        manchester("Class: A SubClassOf: " + "not (" * levels + "B" + ")" * levels),
        owl_xml(
            f"<SubClassOf><Class IRI='A'/>{'<ObjectComplementOf>' * levels}<Class IRI='B'/>"
            f"{'</ObjectComplementOf>' * levels}</SubClassOf>"
        ),
        f'{{"@id": "{EX}A", "{RDFS}subClassOf": '
        + f'{{"{OWL}complementOf": ' * levels
        + f'{{"@id": "{EX}B"}}'
        + "}" * (levels + 1),
    ]


@pytest.mark.parametrize("index", range(4))
def test_nesting_is_read_up_to_the_limit_and_refused_beyond(desk, index):
    assert len(desk.axioms(nested(200)[index])) == 1
    for levels in (201, 50_000):
        with pytest.raises(InputError, match="nested deeper than the limit"):
            desk.axioms(nested(levels)[index])


def test_nested_triple_terms_do_not_reach_the_parsers_stack(desk):
    with pytest.raises(InputError, match="triple terms"):
        desk.triples("<a> <b> " + "<<( <a> <b> " * 100_000 + "1" + ")>>" * 100_000 + " .")


def test_query_files_are_decoded_like_documents(desk):
    query = 'SELECT * {\n ?x ?p "é" }'
    for way in ("byte-order mark", "UTF-16", "UTF-16 without a mark", "CRLF"):
        assert text.read_text(desk.write(SAVED[way](query))) == query
    with pytest.raises(InputError, match="query, line 2, column 9"):
        text.decode_text(query.encode("cp1252"), "query")
    with pytest.raises(InputError, match="longer than the limit"):
        text.read_text(desk.write(" " * 5_000_000))
