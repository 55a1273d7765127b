import pytest

from filterrefine import InputError
from tests.support.stores import open_turtle

EX = "http://example.org/"
PREFERRED = "<http://www.w3.org/2004/02/skos/core#prefLabel>"


@pytest.mark.parametrize(
    ("labels", "language", "shown"),
    [
        ('"Hund"@de, "dog"@en, "plain"', None, "dog"),
        ('"Hund"@de, "dog"@en, "plain"', "DE", "Hund"),
        ('"Hund"@de, "dog"@en, "plain"', "fr", "plain"),
        ('"Hund"@de, "dog"@en-GB', "fr", "dog"),
        ('"Hund"@de, "dog"@en', "fr, de", "Hund"),
        ('"a"@pt, "b"@pt-BR, "c"@pt-PT', "pt_BR", "b"),
        ('"Hund"@de, "dog"@en', "de-AT", "Hund"),
        ('"Hund"@de', "en", "Hund"),
        (f'"z" ; {PREFERRED} "a"', "en", "z"),
        (f'"z" ; {PREFERRED} "a"@en', "en", "a"),
        ('" ", :other', "en", None),
    ],
)
def test_the_preferred_label(labels, language, shown):
    with open_turtle(f":Dog rdfs:label {labels} .") as kb:
        assert kb.labels(language)(EX + "Dog") == shown
        assert kb.labels(language)(EX + "unknown") is None


def test_a_language_must_be_a_tag():
    with open_turtle("") as kb, pytest.raises(InputError, match="such as en"):
        kb.labels("en;q=1")
