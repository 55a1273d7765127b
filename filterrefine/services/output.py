"""Where a document or a report goes."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import IO, Any, TextIO

from filterrefine.errors import InputError
from filterrefine.store.format import APPLICATION_ID
from filterrefine.writing.documents import replaced

Output = str | os.PathLike[str] | IO[bytes]


def name_of(output: Output) -> str:
    """Empty for an open file."""
    return os.fspath(output) if isinstance(output, str | os.PathLike) else ""


def writing_to(output: Output) -> AbstractContextManager[IO[bytes]]:
    """An open file is left open. A named one appears only when complete, and never in place of a store."""
    if isinstance(output, io.TextIOBase):
        raise TypeError("a document is written to a path or a binary file, such as sys.stdout.buffer")
    if not isinstance(output, str | os.PathLike):
        return nullcontext(output)
    _refuse_store(Path(output))
    return replaced(output)


def write_report(stream: TextIO, format: str, lines: Iterable[str], data: dict[str, Any]) -> None:
    """The lines as `table`, or the data as `json`."""
    if format not in ("table", "json"):
        raise InputError(f"the format must be table or json, not {format!r}")
    print(json.dumps(data, indent=2) if format == "json" else "\n".join(lines), file=stream)


def _refuse_store(path: Path) -> None:
    try:
        if not path.is_file():
            return
        with path.open("rb") as file:
            header = file.read(72)
    except OSError:
        return  # writing reports it
    if header.startswith(b"SQLite format 3\0") and int.from_bytes(header[68:]) == APPLICATION_ID:
        raise InputError(f"{path}: this is a store, which an export does not overwrite")
