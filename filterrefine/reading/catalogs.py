"""XML catalogs, which say where the document for an IRI is. They follow OASIS XML Catalogs 1.1, section 7.2."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from filterrefine.reading.iris import mended, resolved
from filterrefine.reading.text import text_chunks
from filterrefine.reading.xml_parser import XmlParser
from sroiq.markup import SEPARATOR, XML

CATALOG = "catalog-v001.xml"
_XML_BASE = XML + SEPARATOR + "base"
# For each entry, the attribute that is matched and the one that has an address.
_ENTRIES = {
    "uri": ("name", "uri"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "uriSuffix": ("uriSuffix", "uri"),
    "delegateURI": ("uriStartString", "catalog"),
    "nextCatalog": ("", "catalog"),
}
_Entries = dict[str, list[tuple[str, str]]]


class Catalogs:
    """Reads each catalog once. One that is absent is empty, and one on the network is never fetched."""

    def __init__(self) -> None:
        self._read: dict[Path, _Entries] = {}

    def addresses(self, iri: str, catalogs: Iterable[Path]) -> Iterator[str]:
        """Where the document may be, the best place first."""
        plain, seen, pending = unquote(iri), set(), list(catalogs)[::-1]
        while pending:
            path = pending.pop()
            if path in seen:
                continue
            seen.add(path)
            if path not in self._read:
                self._read[path] = _entries(path)
            entries = self._read[path]
            yield from (address for name, address in entries["uri"] if name.rstrip("#/") == plain.rstrip("#/"))
            for start, address in entries["rewriteURI"]:
                # An import may come from the network, so it must not climb out of the folder that the entry offers.
                if plain.startswith(start) and ".." not in re.split(r"[/\\]", plain[len(start) :]):
                    yield address + _after(start, iri)
            yield from (address for end, address in entries["uriSuffix"] if plain.endswith(end))
            others = [one for start, one in entries["delegateURI"] + entries["nextCatalog"] if plain.startswith(start)]
            pending += filter(None, (local_file(address, path.parent) for address in reversed(others)))


def local_file(address: str, folder: Path) -> Path | None:
    """The existing file that a file: IRI names."""
    match = re.fullmatch(r"(?i)file:(?://(?:localhost)?(?=/)|(?!//))([^#?]*).*", address)
    if not match:
        return None
    from urllib.request import url2pathname

    with suppress(OSError, ValueError):
        path = folder / url2pathname(match[1])
        # On Windows a path may name a share of another machine.
        is_elsewhere = path.drive.startswith("\\\\") and path.drive != folder.drive
        if not is_elsewhere and path.is_file():
            return path.resolve()
    return None


def _after(start: str, iri: str) -> str:
    """The rest of an IRI, still percent-encoded, after a start that is not."""
    return next((iri[end:] for end in range(len(start), len(iri)) if unquote(iri[:end]) == start), "")


def _entries(catalog: Path) -> _Entries:
    entries: _Entries = defaultdict(list)
    if not catalog.is_file():
        return entries
    bases = [catalog.resolve().as_uri()]

    def start(element: str, attributes: dict[str, str]) -> None:
        bases.append(resolved(attributes.get(_XML_BASE, "").replace("\\", "/"), bases[-1]))
        if (kind := element.rpartition(SEPARATOR)[2]) in _ENTRIES:
            key, target = _ENTRIES[kind]
            if target in attributes and (not key or key in attributes):
                address = resolved(attributes[target].replace("\\", "/") or "./", bases[-1])
                entries[kind].append((unquote(mended(attributes.get(key, ""))), address))

    parser = XmlParser(str(catalog))
    parser.expat.StartElementHandler = start
    parser.expat.EndElementHandler = lambda _: bases.pop()
    for _ in parser.feed(text_chunks(catalog, str(catalog))):
        pass
    for kind in ("rewriteURI", "uriSuffix", "delegateURI"):
        entries[kind].sort(key=lambda entry: -len(entry[0]))
    return entries
