"""From bytes to text: compression, byte-order marks, declared encodings and line ends."""

from __future__ import annotations

import codecs
import io
import lzma
import os
import re
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import IO, cast

from filterrefine import limits
from filterrefine.errors import InputError, shortened

CHUNK_BYTES = 1 << 18
SQLITE_MAGIC = b"SQLite format 3\x00"
COMPRESSED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<lzma>\xfd7zXZ\x00)")
LANGUAGE = re.compile(r"[a-zA-Z]+(?:[-_][a-zA-Z0-9]+)*")
_MOST_LAYERS = 4
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Every syntax starts with an ASCII character, so its zero bytes give a wide encoding away.
_UNMARKED = (
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0", "utf-16-le"),
    (rb"\0[^\0]", "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']""")
_FOREIGN = (
    (SQLITE_MAGIC, "is a SQLite database or a store, not an ontology file; `fr-query export` writes a store as RDF"),
    (b"PK\x03\x04", "is a zip archive; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "is compressed with Zstandard; unpack it, or use gzip, bzip2 or xz"),
    (b"$HDT", "is in the HDT format, which is not supported; convert it to N-Triples"),
)


class Position:
    """The line and column that follow the text seen so far, both from 1."""

    def __init__(self) -> None:
        self.line = self.column = 1

    def advance(self, text: str) -> Position:
        last = text.rfind("\n")
        self.line += text.count("\n")
        self.column = self.column + len(text) if last < 0 else len(text) - last
        return self

    def error(self, name: str, cause: str) -> InputError:
        return error_at(name, self.line, self.column, cause)


class PlacedError(InputError):
    """An error at a line and column of a file."""

    line: int
    column: int
    cause: str


def error_at(name: str, line: int, column: int, cause: str) -> PlacedError:
    cause = shortened(cause)
    error = PlacedError(f"{name}, line {line}, column {column}: {cause}")
    error.line, error.column, error.cause = line, column, cause
    return error


def decode_text(content: bytes, name: str) -> str:
    """The text of a small file such as a query, with plain line ends."""
    return "".join(_decode([content], name))


def read_text(path: str | os.PathLike[str]) -> str:
    """The same for a query file, which is refused unread if it is far above the limit."""
    most = 4 * limits.MAX_QUERY_CHARACTERS + 4
    try:
        with Path(path).open("rb") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise unreadable(os.fspath(path), error) from None
    if len(content) > most:
        raise InputError(f"{path} is longer than the limit of {limits.MAX_QUERY_CHARACTERS:,} characters")
    return decode_text(content, os.fspath(path))


def unreadable(name: str, error: OSError) -> InputError:
    cause = "no such file" if isinstance(error, FileNotFoundError) else error.strerror or str(error)
    return InputError(f"{name}: {cause[:1].lower()}{cause[1:]}")


def text_chunks(path: Path, name: str) -> Generator[str, None, None]:
    """The text of a file of any size, piece by piece."""
    with ExitStack() as files:
        yield from _decode(_byte_chunks(path, name, files), name)


def _byte_chunks(path: Path, name: str, files: ExitStack) -> Iterator[bytes]:
    try:
        file: IO[bytes] = files.enter_context(path.open("rb"))
    except OSError as error:
        raise unreadable(name, error) from None
    try:
        for _ in range(_MOST_LAYERS):
            compression = COMPRESSED.match(cast(io.BufferedReader, file).peek(16))
            if not compression:
                break
            file = files.enter_context(__import__(str(compression.lastgroup)).open(file))
        chunk = file.read(CHUNK_BYTES)
        for magic, complaint in _FOREIGN:
            if chunk.startswith(magic):
                raise InputError(f"{name} {complaint}")
        if chunk[257:263] in (b"ustar\0", b"ustar ") and b"\0" in chunk[:257]:
            raise InputError(f"{name} is a tar archive; unpack it first")
        while chunk:
            yield chunk
            chunk = file.read(CHUNK_BYTES)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name} is damaged or cut short: {error}") from None


def _encoding(head: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for pattern, encoding in _UNMARKED:
        if re.match(pattern, head):
            return encoding
    if not (declared := _DECLARED.match(head)):
        return "utf-8"
    label = declared[1].decode("latin-1").strip()
    try:
        encoding = codecs.lookup(label).name
        readable = b"<?xml".decode(encoding, "replace") == "<?xml"
    except (LookupError, ValueError):
        position = Position().advance(head[: declared.start(1)].decode("latin-1"))
        raise position.error(name, f"the file declares the unknown encoding {label[:60]!r}") from None
    # An editor that saves as UTF-8 leaves the old declaration in place.
    return encoding if readable and encoding != "ascii" else "utf-8"


def _decode(chunks: Iterable[bytes], name: str) -> Iterator[str]:
    chunks = iter(chunks)
    head = next(chunks, b"")
    encoding = _encoding(head, name)
    decoder = codecs.getincrementaldecoder(encoding)()
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    position, is_first = Position(), True
    for chunk in chain([head], chunks, [b""]):
        try:
            text = line_ends.decode(decoder.decode(chunk, not chunk), not chunk)
        except UnicodeDecodeError as error:
            position.advance(line_ends.decode(error.object[: error.start].decode(encoding, "replace"), True))
            cause = (
                f"the byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}; save the file as UTF-8"
            )
            raise position.error(name, cause) from None
        # Some of the encodings that a file may declare can spell half a character.
        if encoding != "utf-8" and (half := _SURROGATE.search(text)):
            raise position.advance(text[: half.start()]).error(name, f"U+{ord(half[0]):X} is not a character")
        if is_first:
            text, is_first = text.lstrip("\ufeff"), False
        position.advance(text)
        if text:
            yield text
