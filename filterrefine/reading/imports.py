"""Finding the document that an owl:imports names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote, unquote

from filterrefine import limits
from filterrefine.errors import InputError
from filterrefine.reading.documents import Document
from filterrefine.reading.iris import mended, resolved
from filterrefine.reading.sources import Source, chunks_of, file_source, files_in, spooled
from filterrefine.reading.text import text_chunks
from filterrefine.reading.vocabulary import SWRL, SWRLB
from filterrefine.reading.xml_parser import SEPARATOR, XML, XmlParser
from sroiq.concepts import OWL, RDF, RDFS, XSD

# These only describe the built-in vocabulary.
ALWAYS_RESOLVED = frozenset(iri for space in (OWL, RDF, RDFS, XSD, SWRL, SWRLB) for iri in (space, space.rstrip("#")))

CATALOG = "catalog-v001.xml"
_HEADER_TRIPLES = 2000
_TIMEOUT_SECONDS = 30
_ACCEPT = (
    "application/rdf+xml, text/turtle, application/n-triples, application/owl+xml;q=0.9, text/owl-functional;q=0.9,"
    " application/ld+json;q=0.8, text/owl-manchester;q=0.7, */*;q=0.1"
)
_ENDINGS = re.compile(r"(?i)(\.(owl|rdf|rdfs|xml|ttl|n3|nt|nq|trig|jsonld|json|ofn|owx|omn))?(\.(gz|bz2|xz))?$")
_XML_BASE = XML + SEPARATOR + "base"


def locate(iri: str, importer: Source, *, network: bool) -> Source | None:
    """Tries the catalog, a file: IRI, the importer's neighbours, then the network. None if the import is missing."""
    addresses = [iri]
    # A document from the network never leads to local files.
    if importer.base.startswith("file:"):
        folder = importer.path.parent if importer.has_address else Path.cwd()
        addresses = [*_catalog_addresses(iri, folder / CATALOG), iri]
        for address in addresses:
            if (path := _local_file(address, folder)) and path != importer.path:
                return file_source(path)
        if importer.has_address and (neighbour := _neighbour(iri, importer)):
            return neighbour
    for address in addresses if network else ():
        if address.lower().startswith(("http://", "https://")) and (source := _download(address)):
            return source
    return None


def _same(one: str, other: str) -> bool:
    return one.rstrip("#/") == other.rstrip("#/")


def _catalog_addresses(iri: str, catalog: Path) -> list[str]:
    if not catalog.is_file():
        return []
    exact: list[str] = []
    rewritten: list[tuple[int, str]] = []
    bases = [catalog.resolve().as_uri()]

    def start(element: str, attributes: dict[str, str]) -> None:
        bases.append(resolved(attributes.get(_XML_BASE, ""), bases[-1]))
        match element.rpartition(SEPARATOR)[2], attributes:
            case "uri", {"name": name, "uri": address} if _same(mended(name), iri):
                exact.append(resolved(address.replace("\\", "/"), bases[-1]))
            case "rewriteURI", {"uriStartString": old, "rewritePrefix": new} if iri.startswith(old):
                rewritten.append((-len(old), resolved(new + iri.removeprefix(old), bases[-1])))

    parser = XmlParser(str(catalog))
    parser.expat.StartElementHandler = start
    parser.expat.EndElementHandler = lambda _: bases.pop()
    for _ in parser.feed(text_chunks(catalog, str(catalog))):
        pass
    return exact + [address for _, address in sorted(rewritten)]


def _local_file(address: str, folder: Path) -> Path | None:
    match = re.fullmatch(r"(?i)file:(?://(?:localhost)?(?=/)|(?!//))([^#?]*).*", address)
    if not match:
        return None
    from urllib.request import url2pathname

    with suppress(OSError, ValueError):
        if (path := folder / url2pathname(match[1])).is_file():
            return path.resolve()
    return None


def _neighbour(iri: str, importer: Source) -> Source | None:
    """A file that says it is this ontology, or else the one file of that name that does not say it is another."""
    wanted = _stem(unquote(iri.rstrip("#/")).rpartition("/")[2])
    try:
        files = [path for path in files_in(importer.path.parent, recursive=False) if path.resolve() != importer.path]
    except InputError:
        return None
    namesakes = []
    for path in sorted(files, key=lambda path: _stem(path.name) != wanted):
        with suppress(OSError):
            status = path.stat()
            claimed = _claims(path, status.st_mtime_ns, status.st_size)
            if any(_same(one, iri) for one in claimed):
                return file_source(path)
            if _stem(path.name) == wanted and all(_is_alike(one, iri) for one in claimed):
                namesakes.append(path)
    exact = [path for path in namesakes if unquote(iri).endswith("/" + path.name)]
    return file_source((exact or namesakes)[0]) if len(exact or namesakes) == 1 else None


def _stem(name: str) -> str:
    return _ENDINGS.sub("", name, count=1).lower()


def _is_alike(claimed: str, iri: str) -> bool:
    """Whether they differ at most in scheme and extension. A file: IRI says where a file was, not what it is."""
    one, other = (_stem(unquote(each.rstrip("#/").partition(":")[2])) for each in (claimed, iri))
    return one == other or iri.startswith("file:") or claimed.startswith("file:")


@lru_cache(1024)
def _claims(path: Path, _modified: int, _size: int) -> frozenset[str]:
    try:
        document = Document(file_source(path))
        document.read_header(_HEADER_TRIPLES)
    except InputError:
        return frozenset()
    return frozenset(document.ontologies - {document.source.base})


def _download(address: str) -> Source | None:
    from http.client import HTTPException
    from urllib import request

    # Only these handlers, so that a redirection cannot lead to another scheme.
    opener = request.OpenerDirector()
    for handler in (
        request.ProxyHandler,
        request.UnknownHandler,
        request.HTTPHandler,
        request.HTTPSHandler,
        request.HTTPDefaultErrorHandler,
        request.HTTPRedirectHandler,
        request.HTTPErrorProcessor,
    ):
        opener.add_handler(handler())
    try:
        url = quote(address.partition("#")[0], safe="%/:?=&@[]+,;~!$'()*")
        asked = request.Request(url, headers={"Accept": _ACCEPT, "User-Agent": "filterrefine"})
        with opener.open(asked, timeout=_TIMEOUT_SECONDS) as response:
            source = spooled(address, _limited(chunks_of(response), address), mended(response.url))
            if response.length:
                raise InputError(f"{address}: the download was cut short")
            is_page = response.headers.get_content_type() == "text/html" and _is_html(source)
            return None if is_page else source
    except (OSError, HTTPException, ValueError):
        return None


def _is_html(source: Source) -> bool:
    with source.path.open("rb") as file:
        return re.search(rb"(?i)<(!doctype html|html)", file.read(2000)) is not None


def _limited(chunks: Iterator[bytes], address: str) -> Iterator[bytes]:
    total = 0
    for chunk in chunks:
        total += len(chunk)
        if total > limits.MAX_DOWNLOAD_BYTES:
            raise InputError(f"{address} is larger than the limit of {limits.MAX_DOWNLOAD_BYTES:,} bytes")
        yield chunk
