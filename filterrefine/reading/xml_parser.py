"""Expat, set up to expand a document's own entities within limits and never to read external ones."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pyexpat import ErrorString, ExpatError, ParserCreate, errors

from filterrefine import limits
from filterrefine.errors import InputError
from filterrefine.reading.text import error_at
from sroiq.markup import SEPARATOR

# Unless a document is standalone, expat silently drops undefined entities from attribute values.
_STANDALONE = '<?xml version="1.0" standalone="yes"?>'
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_REFERENCE = re.compile(r"&([^#;&\s]+);")
_FREE_GROWTH = 8_000_000


class XmlParser:
    """Callers set their handlers on `expat`, and report what they receive to `grow`."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._entities: dict[str, str] = {}
        self._allowance = _FREE_GROWTH
        self.may_grow = False  # only a document type can make the content longer than the file
        self.expat = ParserCreate("utf-8", SEPARATOR)
        self.expat.buffer_text = True
        self.expat.EntityDeclHandler = self._declare
        self.expat.StartDoctypeDeclHandler = self._note_doctype
        self.expat.EndDoctypeDeclHandler = self._check_entities
        self.expat.ExternalEntityRefHandler = self._refuse_external

    def feed(self, chunks: Iterable[str]) -> Iterator[None]:
        """Pauses after each chunk. The text is decoded already, so its own XML declaration is blanked out."""
        self._parse(_STANDALONE)
        for index, chunk in enumerate(chunks):
            if index == 0 and (declaration := _DECLARATION.match(chunk)):
                chunk = re.sub(".", " ", declaration[0]) + chunk[declaration.end() :]
            self._allowance += limits.MAX_ENTITY_GROWTH * len(chunk)
            self._parse(chunk)
            yield
        self._parse("", is_final=True)
        yield

    def position(self) -> tuple[int, int]:
        expat = self.expat
        line = expat.CurrentLineNumber
        return line, expat.CurrentColumnNumber + (1 if line > 1 else 1 - len(_STANDALONE))

    def error(self, cause: str) -> InputError:
        return error_at(self._name, *self.position(), cause)

    def grow(self, characters: int) -> None:
        self._allowance -= characters
        if self._allowance < 0:
            raise self._too_long()

    def _too_long(self) -> InputError:
        return self.error(f"XML entities expand the file by more than the limit of {limits.MAX_ENTITY_GROWTH} times")

    def _parse(self, text: str, is_final: bool = False) -> None:
        try:
            self.expat.Parse(text.encode("utf-8", "surrogatepass"), is_final)
        except ExpatError as error:
            cause = ErrorString(error.code)
            if "amplification" in cause:
                raise self._too_long() from None
            if is_final and cause in (errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN):
                cause = "the file ends too early"
            elif cause == errors.XML_ERROR_ATTRIBUTE_EXTERNAL_ENTITY_REF:
                cause = "external entities are never read"
            raise self.error(f"malformed XML: {cause}") from None

    def _note_doctype(self, *_: object) -> None:
        self.may_grow = True

    def _declare(self, entity: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        if value is not None and not is_parameter:
            self._entities.setdefault(entity, value)

    def _refuse_external(self, _context: str | None, _base: str | None, system: str | None, _public: str | None) -> int:
        raise self.error(f"the external XML entity {system!r} is never read; put its content in the file")

    def _check_entities(self) -> None:
        measured: dict[str, tuple[int, int]] = {}

        def measure(entity: str, depth: int) -> tuple[int, int]:
            """Its length when expanded, and how deeply it nests."""
            if entity not in measured and depth <= limits.MAX_NESTING:
                value = self._entities.get(entity, "")
                length, height = len(value), 0
                for inner in _REFERENCE.findall(value):
                    inner_length, inner_height = measure(inner, depth + 1)
                    length, height = length + inner_length, max(height, inner_height)
                measured[entity] = length, height + 1
            if entity not in measured or measured[entity][1] > limits.MAX_NESTING:
                raise self.error(
                    f"XML entities are cyclic or nested deeper than the limit of {limits.MAX_NESTING} levels"
                )
            if measured[entity][0] > limits.MAX_ENTITY_CHARACTERS:
                raise self.error(
                    f"the XML entity &{entity}; expands beyond the limit of {limits.MAX_ENTITY_CHARACTERS:,} characters"
                )
            return measured[entity]

        for entity in self._entities:
            measure(entity, 1)
