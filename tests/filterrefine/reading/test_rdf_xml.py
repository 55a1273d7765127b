"""Both ways of reading RDF/XML, against rdflib and against each other."""

import gc
import weakref

import pytest
import rdflib

from filterrefine.errors import InputError
from filterrefine.reading import documents, rdf
from filterrefine.reading import rdf_xml as full_parser
from sroiq.concepts import RDF
from tests.support.corpus import CORPUS, needs_corpus
from tests.support.reading import EX, rdf_xml, triples_of
from tests.support.syntaxes import SMALL


@pytest.fixture(params=["full parser", "quick parser first"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(documents, "SMALL_XML_BYTES", 1 << 40 if request.param == "full parser" else 0)


PROPERTIES = [
    "<p> </p><q/><r>  a \n b </r>",
    "<p>a<![CDATA[<b>&<!-- c -->]]>c</p>",
    "<p>a<!-- <c> -->b<!-- c --> </p><?pi x?>",
    "<p>&#13;&lt;&amp;&#x1F600;</p>",
    '<p xml:lang="">a</p><p xml:lang="EN-gb">a</p>',
    f'<p rdf:datatype="{EX}t"/><p xml:lang="en" rdf:datatype="{EX}t"> </p>',
    '<p rdf:parseType="Literal"></p>',
    '<p rdf:parseType="Collection"/><q rdf:parseType="Collection"><A/><B rdf:about="b"/></q>',
    '<p rdf:parseType="Resource"><q>1</q></p>',
    '<p rdf:resource="">\n</p><p rdf:resource="../a b"/><p rdf:resource="?q"/><p rdf:resource="//host/x"/>',
    f'<p rdf:resource=" {EX}c "/>',
    '<p rdf:ID="statement">1</p><rdf:li>1</rdf:li><rdf:li>2</rdf:li>',
    '<p ex:q="a\nb"/>',
    '<p rdf:nodeID="n"/><q><A rdf:nodeID="n" rdf:type="B" ex:r="1"/></q>',
    '<p resource="b"/>',
    '<p xml:base="z/" rdf:resource="k"/>',
]


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("properties", PROPERTIES)
def test_agrees_with_rdflib(desk, properties):
    path = desk.write(rdf_xml(f'<A rdf:about="a"><first><B/></first>{properties}</A>'))
    assert triples_of(path, size=1) == triples_of(rdflib.Graph().parse(path, format="xml"))


@pytest.mark.usefixtures("either_way")
def test_xml_literals_are_canonical(desk):
    content = rdf_xml("""<rdf:Description rdf:ID="1"><p rdf:parseType="Literal"><b z='"' a="1"><i/></b> &amp;</p>
        </rdf:Description>""")
    expected = f'"<b xmlns=\\"{EX}\\" a=\\"1\\" z=\\"&quot;\\"><i></i></b> &amp;"^^<{RDF}XMLLiteral>'
    assert desk.triples(content) == {(EX + "#1", EX + "p", expected)}


@pytest.mark.usefixtures("either_way")
def test_entities_with_markup(desk):
    content = rdf_xml('<rdf:Description rdf:about="a">&e;</rdf:Description>', "<!DOCTYPE r [<!ENTITY e '<p>1</p>'>]>")
    assert desk.triples(content) == {(EX + "a", EX + "p", '"1"')}


def test_plain_files_do_not_need_the_full_parser(desk, monkeypatch):
    expected = desk.triples(SMALL["Turtle"])
    monkeypatch.setattr(documents, "SMALL_XML_BYTES", 0)
    monkeypatch.delattr(full_parser, "rdf_xml_triples")
    assert desk.triples("<!-- <a> -->" + SMALL["RDF/XML with entities"] + "<!-- end -->") == expected


def test_something_unusual_late_in_a_large_file(desk):
    nodes = "".join(f'<A rdf:about="a{n}"><p><B/></p></A>\n' for n in range(7000))
    plain, unusual = (rdf_xml(f"{nodes}<A><p>{value}</p></A>") for value in ("1", "<![CDATA[1]]>"))
    assert desk.triples(unusual, size=1000) == desk.triples(plain)
    for broken, message in ((plain[:-12], "ends too early"), (plain.replace("1</p>", "1</q>"), "line 7002")):
        with pytest.raises(InputError, match=message):
            desk.triples(broken)


@needs_corpus
def test_both_ways_agree_on_the_corpus(monkeypatch):
    files = [*CORPUS.glob("public/*.owl"), *CORPUS.glob("w3c-owl/*.owl")]
    assert files
    for path in files:
        monkeypatch.setattr(documents, "SMALL_XML_BYTES", 0)
        quick = triples_of(path)
        monkeypatch.setattr(documents, "SMALL_XML_BYTES", 1 << 40)
        assert triples_of(path) == quick, path


def entities(*values):
    return "<!DOCTYPE rdf:RDF [" + "".join(f'<!ENTITY e{n} "{value}">' for n, value in enumerate(values)) + "]>"


REFUSED = [
    (entities(*(f"&e{n + 1};" * 10 for n in range(9)), "ha"), "<p>&e0;</p>", "expands beyond the limit"),
    (entities(*(f"&e{n + 1};" for n in range(20_000)), "ha"), "<p>&e0;</p>", "nested deeper than the limit"),
    (entities("&e1;", "&e0;"), "<p>&e0;</p>", "cyclic"),
    (entities("a" * 50_000), "<p>" + "&e0;" * 50_000 + "</p>", "by more than the limit"),
    (entities("a" * 50_000), '<p ex:q="' + "&e0;" * 50_000 + '"/>', "by more than the limit"),
    ('<!DOCTYPE rdf:RDF [<!ENTITY e SYSTEM "outside.txt">]>', "<p>&e;</p>", "never read"),
    ('<!DOCTYPE rdf:RDF [<!ENTITY e SYSTEM "outside.txt">]>', '<p ex:q="&e;"/>', "never read"),
    ('<!DOCTYPE rdf:RDF SYSTEM "outside.dtd">', '<p rdf:resource="&e;"/>', "undefined entity"),
    ('<!DOCTYPE rdf:RDF [<!ENTITY % d SYSTEM "outside.dtd"> %d;]>', "<p>&e;</p>", "undefined entity"),
    ("", '<p rdf:parseType="Triple"><A/></p>', "parseType"),
    ("", "<p><A/><B/></p>", "more than one value"),
]


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(("doctype", "properties", "message"), REFUSED, ids=range(len(REFUSED)))
def test_refusals(desk, doctype, properties, message):
    desk.write("outside", "outside.txt")
    desk.write('<!ENTITY e "outside">', "outside.dtd")
    with pytest.raises(InputError, match=rf"input\.owl, line \d+, column \d+: .*{message}"):
        desk.triples(rdf_xml(f"<A>{properties}</A>", doctype))


def test_a_file_that_the_quick_parser_gives_up_on_leaves_nothing_behind(desk, monkeypatch):
    streams, start = weakref.WeakSet(), rdf._Stream.__init__
    monkeypatch.setattr(rdf._Stream, "__init__", lambda self, chunks: streams.add(self) or start(self, chunks))
    monkeypatch.setattr(documents, "SMALL_XML_BYTES", 0)
    assert desk.triples(rdf_xml("<?instruction?><A/>"))
    gc.collect()
    assert not streams
