"""Making IRIs absolute, and mending the sloppy ones that real files have."""

import re
from collections.abc import Sequence

_FORBIDDEN_BYTES = bytes(range(0x21)) + b'<>"{}|\\^`\x7f'
_FORBIDDEN = re.compile(f"[{re.escape(_FORBIDDEN_BYTES.decode())}]")
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_RELATIVE_LINE = re.compile(rb"\n(?!http:|[A-Za-z][A-Za-z0-9+.-]*+:)")
_PARTS = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?", re.DOTALL)


def mended(iri: str) -> str:
    """Percent-encodes what no RDF syntax or query could spell, such as spaces."""
    if not _FORBIDDEN.search(iri):
        return iri
    return _FORBIDDEN.sub(lambda match: f"%{ord(match[0]):02X}", iri.strip(" \t\n"))


def are_clean(iris: Sequence[str], may_be_relative: bool) -> bool:
    """Whether `resolved` would leave them all as they are, checked in bulk."""
    distinct = set(iris)
    lines = "\n".join(("", *distinct)).encode()
    if len(lines) - len(lines.translate(None, _FORBIDDEN_BYTES)) != len(distinct):
        return False
    return not (may_be_relative and _RELATIVE_LINE.search(lines))


def is_absolute(iri: str) -> bool:
    return _SCHEME.match(iri) is not None


def resolved(iri: str, base: str) -> str:
    """RFC 3986, section 5.2. urllib resolves only against schemes that it knows, and drops an empty fragment."""
    iri = mended(iri)
    if is_absolute(iri):
        return iri
    if iri.startswith("#"):
        return base.partition("#")[0] + iri
    _, authority, path, query, fragment = _split(iri)
    scheme, base_authority, base_path, base_query, _ = _split(base)
    if not authority and not path:
        return scheme + base_authority + base_path + (query or base_query) + fragment
    if not authority and not path.startswith("/"):
        path = (base_path[: base_path.rfind("/") + 1] or "/" * bool(base_authority)) + path
    return scheme + (authority or base_authority) + _without_dots(path) + query + fragment


def _split(iri: str) -> tuple[str, ...]:
    match = _PARTS.fullmatch(iri)
    assert match
    return match.groups("")


def _without_dots(path: str) -> str:
    segments = path.split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == ".." and kept and kept != [""]:
            kept.pop()
        elif segment not in (".", ".."):
            kept.append(segment)
    return "/".join(kept) + "/" * (segments[-1] in (".", ".."))
