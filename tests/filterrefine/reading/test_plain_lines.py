"""N-Triples read by splitting lines, against the same text read by pyoxigraph alone."""

import random
from unittest.mock import patch

import pytest

from filterrefine.errors import InputError
from filterrefine.reading import rdf
from filterrefine.reading.documents import Document
from filterrefine.reading.plain_lines import NotLinesError, split_plain
from filterrefine.reading.sources import file_source
from sroiq.concepts import OWL, RDF, XSD

PLAIN = [f"<http://e.org/s{n}> <http://e.org/p> <http://e.org/o{n % 3}> .\n" for n in range(9)]
START = "<urn:s> <urn:p> "
OBJECTS = [
    '"a b . c"', '""', '"é😀"', '"a\\nb"', '"\\u0041"', '"a\tb"', '"\x7f"', '"\ufffe"', '"\x85\u2028"',
    '"a"@en', '"a"@EN',
    '"a"@en-GB', '"a"@en-gb', '"a"@en--ltr', '"a"@toolonglanguage', f'"a"^^<{XSD}string>', f'"a"^^<{RDF}langString>',
    f'"1"^^<{XSD}integer>', f'"x"^^<{XSD}integer>', f'"1"^^<{XSD}integr>', '"1"^^<xsd:int>', '"1"^^<relative>', "_:b",
    "<relative>", "<>", "<urn:a b>", "<urn:a|b>", "<urn:\\u0041>", "<urn:%zz>", "<urn:é>",
    "<http://e.org/a/../b>", f"<{OWL}Clas>",
    "<urn:o> <urn:g>", "<urn:o>, <urn:o2>", "12", "<urn:o", '"open', "<<( <urn:a> <urn:b> <urn:c> )>>",
    f'"""one .\n{PLAIN[0]}<urn:in> <urn:a> <urn:text> .\nthree"""', '"one .\n<urn:in> <urn:a> <urn:text> .\n#"',
]  # fmt: skip
UNUSUAL = [
    *(f"{START}{one} .\n" for one in OBJECTS),
    "\n", "# a comment .\n", "# <urn:a> <urn:b> .\n", " .\n", f"{START}<urn:o> . # more .\n", f"{START}<urn:o>.\n",
    "<urn:s>\t<urn:p>\t<urn:o> .\n", f" {START} <urn:o>  .\n", f"{START}<urn:o> .\r\n", f"{START}\n<urn:o> .\n",
    '"s" <urn:p> <urn:o> .\n', '<urn:s> "p" <urn:o> .\n', "<urn:s> <urn:p> .\n", "_:b <urn:p> _:c .\n",
    "@prefix : <urn:x> .\n:a :b :c .\n", f"{START}<urn:o> .", f"{START}<urn:o>", "# the end",
    f"<urn:it> <{RDF}type> <{OWL}Ontology> .\n<urn:it> <{OWL}imports> <urn:other> .\n",
]  # fmt: skip


def outcome(path, size, graph):
    document = Document(file_source(path))
    try:
        statements = {one for part in document.statements(size, graph=graph) for one in part.statements()}
    except InputError as error:
        return str(error)
    return statements, document.flaws.warnings(), document.ontologies, document.imports, document.prefixes


def check(path, lines, size, graph=""):
    path.write_bytes("".join(lines).encode())
    with patch.object(rdf, "split_plain", side_effect=NotLinesError):
        expected = outcome(path, size, graph)
    assert outcome(path, size, graph) == expected, lines


@pytest.mark.parametrize("size", [2, 5, 100])
def test_each_unusual_line_in_the_middle_and_at_the_end(tmp_path, size):
    for line in UNUSUAL:
        check(tmp_path / "a.nt", [*PLAIN[:6], line, *PLAIN[6:]], size)
        check(tmp_path / "a.nt", [*PLAIN, line], size, "urn:s")


def test_several_unusual_lines(tmp_path):
    rng = random.Random(1)
    for _ in range(400):
        lines = PLAIN[3:] + rng.sample(UNUSUAL, 2)
        rng.shuffle(lines)
        check(tmp_path / "a.nt", PLAIN[:3] + lines, rng.choice([3, 4, 100]))


def test_only_the_unusual_lines_are_left_to_the_parser():
    plain, others = split_plain([f'{START}"a b"@en', "_:b <urn:q> <urn:o>", "#", f"{START}<urn:s>"])
    assert list(plain.statements()) == [("urn:s", "urn:p", '"a b"@en'), ("urn:s", "urn:p", "urn:s")]
    assert plain.terms == ["urn:s", "urn:p", '"a b"@en']
    assert sorted(others) == ["#", "_:b <urn:q> <urn:o>"]


def test_a_late_mistake_keeps_its_place(tmp_path):
    (path := tmp_path / "a.nt").write_text("".join(PLAIN * 1000) + f"{START}? .\n")
    assert "a.nt, line 9001, column 17" in outcome(path, 1000, "")


@pytest.mark.parametrize("header", ["", "@prefix : <urn:x> .\n"])
def test_spellings_of_one_term_get_one_number(tmp_path, header):
    objects = ['"a"', f'"a"^^<{XSD}string>', '"\\u0061"', '"a"@EN', '"a"@en', "<urn:\\u0073>"]
    (path := tmp_path / "a.ttl").write_text(header + "".join(f"{START}{one} .\n" for one in objects))
    parts = list(Document(file_source(path)).statements(100))
    assert all(len(set(part.terms)) == len(part.terms) for part in parts)
    assert {term for part in parts for term in part.terms} == {"urn:s", "urn:p", '"a"', '"a"@en'}
