"""Statements as RDF documents, written as they arrive."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import IO

from filterrefine.errors import InputError
from filterrefine.reading.numbered import Statement
from filterrefine.terms import STANDARD_PREFIXES
from filterrefine.writing.rdf_xml import rdf_xml_lines

FORMATS = ("turtle", "ntriples", "rdfxml", "jsonld")
DATASET_FORMATS = ("nquads", "trig", "jsonld")  # these have named graphs

_EXTENSIONS = {
    "turtle": "ttl", "ntriples": "nt", "rdfxml": "rdf", "jsonld": "jsonld", "nquads": "nq", "trig": "trig",
}  # fmt: skip
ALL_FORMATS = tuple(_EXTENSIONS)
_FORMAT_OF = {extension: name for name, extension in _EXTENSIONS.items()} | {
    "owl": "rdfxml", "xml": "rdfxml", "json": "jsonld", "nquads": "nquads",
}  # fmt: skip
_BATCH = 10_000
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_PREFIX = re.compile(r"(?!xml)([A-Za-z]([A-Za-z0-9_.-]*[A-Za-z0-9_-])?)?")
_XML_NAMESPACES = ("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")


def format_of(path: str | os.PathLike[str]) -> str | None:
    """The format that a file name suggests."""
    return _FORMAT_OF.get(Path(path).suffix.lower().removeprefix("."))


def write_triples(
    triples: Iterable[Statement], file: IO[bytes], format: str = "turtle", prefixes: Mapping[str, str] | None = None
) -> None:
    """Write in one of `ALL_FORMATS`, in bounded memory. In `DATASET_FORMATS`, a triple may be followed by its graph."""
    if format not in ALL_FORMATS:
        raise InputError(f"the RDF format must be one of {', '.join(ALL_FORMATS)}, not {format!r}")
    lines = (" ".join(map(_written, statement)) + " .\n" for statement in triples)
    if format in ("ntriples", "nquads", "rdfxml"):
        for batch in _batches(rdf_xml_lines(triples, _usable(prefixes)) if format == "rdfxml" else lines):
            file.write(batch)
        return

    import pyoxigraph as ox

    # Parsing N-Quads is quicker than building each term in Python, and lets through the IRIs that loading did.
    quads = (quad for batch in _batches(lines) for quad in ox.parse(batch, ox.RdfFormat.N_QUADS, lenient=True))
    try:
        ox.serialize(quads, file, ox.RdfFormat.from_extension(_EXTENSIONS[format]), prefixes=_usable(prefixes))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"the statements cannot be written as {format}: {error}") from None
    if format == "jsonld":
        file.write(b"\n")


@contextmanager
def replaced(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A file that appears under its name only when it is complete. Devices and pipes are written directly."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            with target.open("wb") as file:
                yield file
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.part")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _usable(prefixes: Mapping[str, str] | None) -> dict[str, str]:
    """A prefix is only an abbreviation, so one that some format cannot declare is dropped."""
    import pyoxigraph as ox

    usable = {}
    for name, namespace in sorted({**(prefixes or {}), **STANDARD_PREFIXES}.items()):
        with suppress(ValueError):
            if _PREFIX.fullmatch(name) and not namespace.startswith(_XML_NAMESPACES):
                usable[name] = ox.NamedNode(namespace).value
    return usable


def _batches(lines: Iterator[str]) -> Iterator[bytes]:
    while batch := "".join(islice(lines, _BATCH)):
        yield batch.encode()


def _written(term: str) -> str:
    if term.startswith(('"', "_:")):
        return term
    return "<" + _NOT_IN_IRI.sub(lambda match: f"\\u{ord(match[0]):04X}", term) + ">"
