"""Canonical XML, against the standard library's and the examples of the specification."""

import random
from xml.etree.ElementTree import canonicalize

import pytest

from sroiq.markup import canonical_xml

TEXTS = ["", " ", "a", "&lt;&gt;&amp;", "&#13;\r\n", "<![CDATA[<&>]]>", "é😀", "<!-- c -->", "<?p  q?>", "<?p?>"]
ATTRIBUTES = ["z='1'", 'a="&#9;\t&quot;>"', "m:a='2'", "n:b=''", "xml:lang='en'"]


def content(rng, depth):
    if not depth:
        return rng.choice(TEXTS)
    name, attributes = rng.choice(["a", "m:b", "n:c"]), rng.sample(ATTRIBUTES, rng.randrange(4))
    inner = "".join(content(rng, rng.randrange(depth)) for _ in range(rng.randrange(4)))
    return f"<{name} {' '.join(attributes)} " + (f">{inner}</{name} >" if inner else "/>")


def test_it_agrees_with_the_standard_library():
    rng = random.Random(1)
    for _ in range(300):
        text = f"<r xmlns:n='u:1' xmlns:m='u:2'>{content(rng, 4)}</r>"
        assert canonical_xml(text) == canonicalize(text, with_comments=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<m:a xmlns:m='u:' xmlns:n='u:'><n:b/></m:a>", '<m:a xmlns:m="u:"><n:b xmlns:n="u:"></n:b></m:a>'),
        ("<a xmlns='u:'><b xmlns=''/></a>", '<a xmlns="u:"><b xmlns=""></b></a>'),
        ("<!-- 1 < 2 -->", "<!-- 1 < 2 -->"),
    ],
)
def test_prefixes_and_comments_stay_as_written(text, expected):
    assert canonical_xml(text) == canonical_xml(expected) == expected


@pytest.mark.parametrize("text", ["<a>", "</x><x>", "</x><!--", "<n:a/>", "\ud800"])
def test_what_is_not_well_formed_is_refused(text):
    with pytest.raises(ValueError, match="not well-formed"):
        canonical_xml(text)
