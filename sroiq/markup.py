"""The exclusive canonical form of XML, which is the value of an rdf:XMLLiteral. Its cost is linear in the text."""

from __future__ import annotations

from collections.abc import Mapping
from pyexpat import ExpatError, ParserCreate

XML = "http://www.w3.org/XML/1998/namespace"
SEPARATOR = "\x01"  # between a namespace and a local name; XML allows it in neither
_TEXT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_VALUE_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", '"': "&quot;", "\r": "&#xD;", "\n": "&#xA;", "\t": "&#x9;"})


def canonical_xml(content: str) -> str:
    """Of what could stand inside an element. Raises ValueError if it is not well-formed."""
    tags, parts = CanonicalTags(), list[str]()
    expat = ParserCreate("utf-8", SEPARATOR)
    expat.namespace_prefixes = True
    expat.StartElementHandler = lambda name, attributes: parts.append(tags.start(name, attributes))
    expat.EndElementHandler = lambda name: parts.append(tags.end(name))
    expat.CharacterDataHandler = lambda text: parts.append(canonical_text(text))
    expat.CommentHandler = lambda text: parts.append(f"<!--{text}-->")
    expat.ProcessingInstructionHandler = lambda target, text: parts.append(f"<?{target}{' ' * bool(text)}{text}?>")
    # Inside an element there can be no DOCTYPE, so no entity is ever expanded or fetched.
    try:
        expat.Parse(f"<x>{content}</x>".encode(errors="surrogatepass"), True)
    except ExpatError as error:
        raise ValueError("it is not well-formed XML") from error
    return "".join(parts[1:-1])


def canonical_text(text: str) -> str:
    return text.translate(_TEXT_ESCAPES)


def written_name(name: str) -> str:
    """Expat gives the namespace, the local name and the prefix, as far as there are any."""
    return ":".join(name.split(SEPARATOR)[:0:-1]) or name


class CanonicalTags:
    """Writes the tags that expat reports, with each namespace declared where it is first used."""

    def __init__(self) -> None:
        self._declared: dict[str, str | None] = {"": "", "xml": XML}
        # For each open tag, the namespaces that it replaced.
        self.open: list[dict[str, str | None]] = []

    def start(self, name: str, attributes: Mapping[str, str]) -> str:
        declared = self._declared
        used = {
            written_name(one).rpartition(":")[0]: one.partition(SEPARATOR)[0] if SEPARATOR in one else ""
            for one in (name, *(attribute for attribute in attributes if SEPARATOR in attribute))
        }
        new = {prefix: namespace for prefix, namespace in sorted(used.items()) if declared.get(prefix) != namespace}
        self.open.append({prefix: declared.get(prefix) for prefix in new})
        declared |= new
        pairs = [("xmlns:" + prefix if prefix else "xmlns", namespace) for prefix, namespace in new.items()]
        pairs += [
            (written_name(one), attributes[one]) for one in sorted(attributes, key=lambda one: (SEPARATOR in one, one))
        ]
        written = "".join(f' {key}="{value.translate(_VALUE_ESCAPES)}"' for key, value in pairs)
        return f"<{written_name(name)}{written}>"

    def end(self, name: str) -> str:
        self._declared |= self.open.pop()
        return f"</{written_name(name)}>"
