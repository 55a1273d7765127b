"""The island of one individual, as `KnowledgeBase.island` returns it."""

from __future__ import annotations

from pathlib import Path

import islands.island
from filterrefine.context import CallContext
from filterrefine.engine.backend import Backend
from filterrefine.errors import InputError
from filterrefine.services.islands.files import EXTENSIONS, OntologyWriter, statements_of
from filterrefine.services.islands.picture import as_dot, picture_of
from filterrefine.services.islands.svg import as_svg
from filterrefine.services.output import Output, name_of, writing_to
from filterrefine.writing.documents import format_of

_PICTURES = {"dot": as_dot, "svg": as_svg}
_PICTURE_OF = {".dot": "dot", ".gv": "dot", ".svg": "svg"}


class Island:
    """Assertions that, with the terminology, answer for each member as the whole knowledge base does."""

    def __init__(self, backend: Backend, individual: str, island: islands.island.Island, context: CallContext) -> None:
        self.individual, self.members, self.size = individual, island.members, len(island.assertions)
        self.reasons = tuple(context.reasons)  # why it may entail less than the whole does
        self._backend, self._island = backend, island
        self._terminology, self._prefixes = backend.store.terminology, backend.store.prefixes

    @property
    def complete(self) -> bool:
        return not self.reasons

    def write(self, output: Output, format: str | None = None, *, terminology: bool = False) -> None:
        """Write the assertions as RDF, or draw them as dot or svg. A drawing needs the knowledge base to be open."""
        format = format or _suggested_format(name_of(output))
        if format not in EXTENSIONS | _PICTURES:
            raise InputError(f"the format must be one of {', '.join(EXTENSIONS | _PICTURES)}, not {format!r}")
        with writing_to(output) as file:
            if format in _PICTURES:
                # Finding a short name can scan the store, so it waits until a picture is wanted.
                with self._backend.store.snapshot():
                    picture = picture_of(self._island, self.individual, self._backend.names.short)
                file.write(_PICTURES[format](picture).encode())
            else:
                writer = OntologyWriter(self._prefixes, self._terminology if terminology else (), format)
                writer.write(statements_of(self._island), file)


def _suggested_format(name: str) -> str:
    syntax = format_of(name)
    return syntax if syntax and syntax in EXTENSIONS else _PICTURE_OF.get(Path(name).suffix.lower(), "turtle")
