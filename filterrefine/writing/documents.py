"""Triples as RDF documents, written as they arrive."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO

from filterrefine.errors import InputError
from filterrefine.terms import Triple, is_blank, is_literal
from sroiq.concepts import OWL, RDF, RDFS, XSD

STANDARD_PREFIXES = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD}
FORMATS = ("turtle", "ntriples", "rdfxml", "jsonld")

_EXTENSIONS = dict(zip(FORMATS, ("ttl", "nt", "rdf", "jsonld"), strict=True))
_FORMAT_OF = {extension: name for name, extension in _EXTENSIONS.items()} | {
    "owl": "rdfxml", "xml": "rdfxml", "json": "jsonld",
}  # fmt: skip
_BATCH = 10_000
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_PREFIX = re.compile(r"(?!xml)([A-Za-z]([A-Za-z0-9_.-]*[A-Za-z0-9_-])?)?")
_ESCAPE = re.compile(r"\\(u[0-9A-F]{4}|.)")
_ENDS_IN_XML_NAME = re.compile(r"[^\W\d][\w.-]*$")


def format_of(path: str | os.PathLike[str]) -> str | None:
    """The format that a file name suggests."""
    return _FORMAT_OF.get(Path(path).suffix.lower().removeprefix("."))


def write_triples(
    triples: Iterable[Triple], file: IO[bytes], format: str = "turtle", prefixes: Mapping[str, str] | None = None
) -> None:
    """Write in one of `FORMATS`, in bounded memory."""
    if format not in FORMATS:
        raise InputError(f"the RDF format must be one of {', '.join(FORMATS)}, not {format!r}")
    batches = _batches(map(_fit_for_xml, triples) if format == "rdfxml" else iter(triples))
    if format == "ntriples":
        for batch in batches:
            file.write(batch)
        return

    import pyoxigraph as ox

    usable = {}
    for name, namespace in sorted({**STANDARD_PREFIXES, **(prefixes or {})}.items()):
        try:
            if _PREFIX.fullmatch(name):
                usable[name] = ox.NamedNode(namespace).value
        except ValueError:
            continue  # a prefix is only an abbreviation
    # Parsing N-Triples is quicker than building each term in Python, and lets through the IRIs that loading did.
    quads = (quad for batch in batches for quad in ox.parse(batch, ox.RdfFormat.N_TRIPLES, lenient=True))
    try:
        ox.serialize(quads, file, ox.RdfFormat.from_extension(_EXTENSIONS[format]), prefixes=usable)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"the statements cannot be written as {format}: {error}") from None
    if format != "turtle":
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


def _batches(triples: Iterator[Triple]) -> Iterator[bytes]:
    while lines := [f"{_written(s)} {_written(p)} {_written(o)} .\n" for s, p, o in islice(triples, _BATCH)]:
        yield "".join(lines).encode()


def _written(term: str) -> str:
    if term.startswith(('"', "_:")):
        return term
    return "<" + _NOT_IN_IRI.sub(lambda match: f"\\u{ord(match[0]):04X}", term) + ">"


def _fit_for_xml(triple: Triple) -> Triple:
    subject, predicate, value = triple
    advice = "use turtle, ntriples or jsonld"
    if not _ENDS_IN_XML_NAME.search(predicate):
        raise InputError(f"RDF/XML cannot hold the property <{predicate}>, which does not end in a name; {advice}")
    if is_literal(value) and any(
        code in "bf" or (len(code) > 1 and code != "u007F") for code in _ESCAPE.findall(value)
    ):
        raise InputError(f"RDF/XML cannot hold the control character in <{subject}> <{predicate}> {value}; {advice}")
    # A node identifier is an XML name, which cannot start with a digit.
    subject, value = ("_:b" + term[2:] if is_blank(term) else term for term in (subject, value))
    return subject, predicate, value
