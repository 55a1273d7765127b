"""What users give as input, turned into files that can be read again and sent to another process."""

from __future__ import annotations

import os
import sys
import weakref
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias

from filterrefine.errors import InputError
from filterrefine.reading.sqlite import is_sqlite
from filterrefine.reading.syntax import ForeignError, Syntax, sniff
from filterrefine.reading.text import CHUNK_BYTES, COMPRESSED, text_chunks, unreadable

if TYPE_CHECKING:
    from rdflib import Graph

Input: TypeAlias = "str | os.PathLike[str] | Graph | Source"

_TYPICAL_COMPRESSION = 15
_COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz")
# In a folder these are always read, so a damaged or unsupported one is an error.
_DATA_SUFFIXES = {
    ".owl", ".rdf", ".rdfs", ".ttl", ".turtle", ".n3", ".nt", ".ntriples", ".nq", ".nquads", ".trig", ".jsonld",
    ".ofn", ".ofs", ".owx", ".omn", ".obo", ".hdt", ".trix", ".zip", ".zst", ".tar", ".tgz",
}  # fmt: skip
# These can start like a supported syntax without being data.
_OTHER_ENDINGS = (".rq", ".ru", ".sparql", ".srx", ".md", ".ipynb", "~", ".bak", ".orig", "-wal", "-shm", "-journal")


@dataclass(frozen=True)
class Source:
    """One input as a file on disk, whose text can be read any number of times."""

    name: str  # for messages; in angle brackets if it is not a file or an address
    path: Path
    size: int  # of the text in bytes; an estimate for a compressed file
    base: str  # what relative IRIs resolve against
    has_address: bool = True  # whether `base` is where the document is
    prefixes: tuple[tuple[str, str], ...] = ()

    def text(self) -> Generator[str, None, None]:
        return text_chunks(self.path, self.name)


def is_store(path: str | os.PathLike[str]) -> bool:
    """Whether a file is a SQLite database. It keeps this process's locks on the file, which a plain open would not."""
    file = Path(path)
    return file.is_file() and file.stat().st_size % 512 == 0 and is_sqlite(file)


def expand(inputs: Iterable[Input] | Input) -> list[Source]:
    """A source for each file, file in a folder, rdflib graph, and "-" for standard input."""
    if isinstance(inputs, str | os.PathLike | Source) or _is_graph(inputs):
        inputs = [inputs]  # type: ignore[list-item]
    sources: dict[Path, Source] = {}
    for one in inputs:
        for source in _sources_of(one):
            sources.setdefault(source.path, source)
    return list(sources.values())


def file_source(path: Path) -> Source:
    try:
        if is_store(path):
            raise InputError(f"{path} is a SQLite database or a store, not an ontology file")
        with path.open("rb") as file:
            if not path.is_file():
                return spooled(f"<{path}>", chunks_of(file))
            size = path.stat().st_size * (_TYPICAL_COMPRESSION if COMPRESSED.match(file.read(16)) else 1)
        location = path.resolve()
        return Source(str(path), location, size, location.as_uri())
    except OSError as error:
        raise unreadable(str(path), error) from None


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(file.read, CHUNK_BYTES), b"")


def spooled(name: str, chunks: Iterable[bytes], address: str = "", prefixes: Iterable[tuple[str, str]] = ()) -> Source:
    """A temporary copy, which lasts as long as the returned object."""
    import tempfile

    try:
        descriptor, location = tempfile.mkstemp(prefix="filterrefine-")
        path = Path(location)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.writelines(chunks)
            base = address or Path.cwd().as_uri().rstrip("/") + "/"
            source = Source(name, path, path.stat().st_size, base, bool(address), tuple(prefixes))
        except BaseException:
            path.unlink()
            raise
    except OSError as error:
        raise unreadable(name, error) from None
    weakref.finalize(source, _discard, path, os.getpid())
    return source


def files_in(folder: Path, *, recursive: bool = True) -> Iterator[Path]:
    """The files that may hold an ontology or data, sorted."""
    seen, pending = set(), [folder]
    while pending:
        path = pending.pop()
        try:
            if not path.is_dir():
                if _may_be_data(path):
                    yield path
            elif (recursive or path == folder) and path.resolve() not in seen:
                seen.add(path.resolve())
                entries = (one for one in path.iterdir() if not one.name.startswith((".", "__MACOSX")))
                pending += sorted(entries, reverse=True)
        except OSError as error:
            raise unreadable(str(path), error) from None


def _discard(path: Path, owner: int) -> None:
    if os.getpid() == owner:
        # Windows does not delete a file that is still open.
        with suppress(OSError):
            path.unlink()


def _is_graph(value: object) -> bool:
    return "rdflib" in sys.modules and isinstance(value, sys.modules["rdflib"].Graph)


def _sources_of(given: object) -> list[Source]:
    if isinstance(given, Source):
        return [given]
    if _is_graph(given):
        from filterrefine.reading.graphs import NAME, nquads_of, prefixes_of

        return [spooled(NAME, nquads_of(given), prefixes=prefixes_of(given))]  # type: ignore[arg-type]
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"an input must be a path or an rdflib graph, not {type(given).__name__}")
    if given == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        return [spooled("<standard input>", chunks_of(sys.stdin.buffer))]
    name = os.fsdecode(given)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not a file name")
    if name.startswith(("http://", "https://")):
        raise InputError(f"{name}: inputs must be local files; download it first")
    path = Path(name)
    if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises for a name that is too long
        return [file_source(path)]
    sources = [file_source(file) for file in files_in(path)]
    if not sources:
        raise InputError(f"{path}: the folder has no ontology or RDF files")
    return sources


def _may_be_data(path: Path) -> bool:
    name = path.name.lower()
    if name.endswith(_COMPRESSION_SUFFIXES):
        name = name.rpartition(".")[0]
    if Path(name).suffix in _DATA_SUFFIXES:
        return True
    if name.endswith(_OTHER_ENDINGS) or not path.is_file() or is_store(path):
        return False
    if not os.access(path, os.R_OK):
        return True
    with path.open("rb") as file:
        start = file.read(4096)
    try:
        with closing(text_chunks(path, str(path))) as chunks:
            syntax = sniff(chunks, str(path))
        if syntax == Syntax.JSON_LD:
            with closing(text_chunks(path, str(path))) as chunks:
                return any(key in chunk for chunk in chunks for key in ('"@context"', '"@id"', '"@graph"'))
    except ForeignError:
        return False
    except InputError:
        # Unreadable as it is. If it looks like data all the same, reading it will say why.
        return bool(COMPRESSED.match(start)) or any(mark in start for mark in (b"www.w3.org/", b"@prefix", b"> <"))
    return syntax not in (Syntax.EMPTY, Syntax.UNKNOWN)
