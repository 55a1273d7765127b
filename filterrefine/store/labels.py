"""The label that people read in place of a name."""

from __future__ import annotations

import re

from filterrefine.errors import InputError
from filterrefine.store.store import Store
from filterrefine.terms import term_literal
from sroiq.concepts import RDFS

LABEL_PROPERTIES = (RDFS + "label", "http://www.w3.org/2004/02/skos/core#prefLabel")
DEFAULT_LANGUAGE = "en"

_LANGUAGE_TAG = re.compile(r"[a-z]{1,8}(-[a-z0-9]{1,8})*")
_LABELS = """
    SELECT p.text, o.text
    FROM term s CROSS JOIN term p CROSS JOIN triple t CROSS JOIN term o
    WHERE s.text = ? AND p.text IN (?, ?) AND t.p = p.id AND t.s = s.id AND t.o < 0 AND o.id = t.o
"""


class Labels:
    """`language` is a tag, or several with commas between them, the most wanted first.

    A label in a wanted language comes first, then one in a variant of it, one without a language, an English one, and
    any other. Among equals, rdfs:label comes before skos:prefLabel.
    """

    def __init__(self, store: Store, language: str | None = None) -> None:
        self._store = store
        self._wanted = [tag.strip().lower().replace("_", "-") for tag in (language or DEFAULT_LANGUAGE).split(",")]
        if not all(map(_LANGUAGE_TAG.fullmatch, self._wanted)):
            raise InputError(f"the language must be a tag such as en or pt-BR, or a list of them, not {language!r}")

    def of(self, iri: str) -> str | None:
        """None if it has no label that shows anything."""
        with self._store.snapshot():
            rows = self._store.execute(_LABELS, (str(iri), *LABEL_PROPERTIES)).fetchall()
        ranked = [
            (self._rank(label.language), LABEL_PROPERTIES.index(predicate), label.language, label.lexical)
            for predicate, text in rows
            if (label := term_literal(text)).lexical.strip()
        ]
        return min(ranked)[-1] if ranked else None

    def _rank(self, tag: str) -> tuple[int, bool]:
        order = [*self._wanted, "", DEFAULT_LANGUAGE]
        matches = (
            (place, tag != wanted)
            for place, wanted in enumerate(order)
            if tag.partition("-")[0] == wanted.partition("-")[0]
        )
        return next(matches, (len(order), True))
