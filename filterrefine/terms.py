"""RDF terms as the store keeps them: an IRI as it is, `_:label`, or a literal in N-Triples syntax."""

import re
from collections.abc import Callable, Iterable

from sroiq.concepts import OWL, RDF, RDFS, XSD, Literal

Triple = tuple[str, str, str]

STANDARD_PREFIXES = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD}
OBO = "http://purl.obolibrary.org/obo/"
SESAME = "http://www.openrdf.org/schema/sesame#"
RDF_TYPE = RDF + "type"
LANG_STRING = RDF + "langString"
# A local name that needs no escape in any syntax.
PLAIN_NAME = re.compile(r"\w([\w.-]*[\w-])?")

_ESCAPES = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r", '"': '"', "\\": "\\"}
_UNESCAPES = {letter: character for character, letter in _ESCAPES.items()}
_NEEDS_ESCAPE = re.compile('["\\\\\x00-\x1f\x7f\ufffe\uffff]')
_OBO_RESERVED = re.compile(r"(?![A-Za-z0-9_.*-])[\x00-\x7f]")
_ESCAPED = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)")


def is_literal(term: str) -> bool:
    return term.startswith('"')


def is_blank(term: str) -> bool:
    return term.startswith("_:")


def shortener(prefixes: Iterable[tuple[str, str]]) -> Callable[[str], str | None]:
    """From an IRI to its prefixed name under the longest namespace that fits, or None."""
    longest_first = sorted(prefixes, key=lambda item: (-len(item[1]), item[0]))

    def shortened(iri: str) -> str | None:
        for prefix, namespace in longest_first:
            if iri.startswith(namespace) and PLAIN_NAME.fullmatch(iri, len(namespace)):
                return f"{prefix}:{iri[len(namespace) :]}"
        return None

    return shortened


def obo_iri(prefix: str, local: str) -> str:
    """The IRI of an identifier such as GO:0008150, when nothing declares its prefix."""
    return f"{OBO}{prefix}{'#' * ('_' in local)}_{obo_encoded(local)}"


def obo_encoded(local: str) -> str:
    """Percent-encodes the ASCII characters that the OWL API does."""
    return _OBO_RESERVED.sub(lambda match: f"%{ord(match[0]):02X}", local)


def literal_term(literal: Literal) -> str:
    """The canonical N-Triples form, which is also what pyoxigraph prints."""
    text = quoted(literal.lexical)
    if literal.language:
        return f"{text}@{literal.language.lower()}"
    return text if literal.datatype == XSD + "string" else f"{text}^^<{literal.datatype}>"


def quoted(text: str) -> str:
    """The term for a plain string."""
    is_plain = text.isprintable() and '"' not in text and "\\" not in text
    return f'"{text if is_plain else _NEEDS_ESCAPE.sub(_escape, text)}"'


def term_literal(term: str) -> Literal:
    body, _, suffix = term[1:].rpartition('"')
    lexical = _ESCAPED.sub(_unescape, body) if "\\" in body else body
    if not suffix:
        return Literal(lexical)
    if suffix[0] == "@":
        return Literal(lexical, LANG_STRING, suffix[1:])
    return Literal(lexical, suffix[3:-1])


def lexical_form(literal: str) -> str:
    return term_literal(literal).lexical if "\\" in literal else literal[1 : literal.rindex('"')]


def _escape(match: re.Match[str]) -> str:
    return "\\" + _ESCAPES.get(match[0], f"u{ord(match[0]):04X}")


def _unescape(match: re.Match[str]) -> str:
    code = match[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _UNESCAPES.get(code, code)
