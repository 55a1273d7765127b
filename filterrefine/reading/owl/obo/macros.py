"""The treat-xrefs-as macros of an OBO header, which turn xrefs into logical clauses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from filterrefine.reading.owl.obo.stanzas import INSTANCE, TERM, XREF_TAGS, Clause, Stanza

_MACRO = "treat-xrefs-as-"
# How many identifiers follow the prefix, whether the clauses are about the xref's target, and the tag that they get.
_MACROS = {
    "equivalent": (0, False, "equivalent_to"),
    "is_a": (0, False, "is_a"),
    "has-subclass": (0, True, "is_a"),
    "relationship": (1, False, "relationship"),
    "genus-differentia": (2, False, "intersection_of"),
    "reverse-genus-differentia": (2, True, "intersection_of"),
}
_WANTED = ("a prefix", "a prefix and a relation", "a prefix, a relation and a class")


class Macros:
    def __init__(self, header: Stanza) -> None:
        self._of_prefix: dict[str, list[tuple[bool, str, list[str]]]] = defaultdict(list)
        for clause in header.clauses:
            if clause.tag.startswith(_MACRO):
                if (name := clause.tag.removeprefix(_MACRO)) not in _MACROS:
                    raise clause.error(f"{clause.tag[:60]} is no macro; {_MACRO} takes {', '.join(_MACROS)}")
                count, is_reversed, tag = _MACROS[name]
                (prefix, *arguments), _ = clause.words(1, _WANTED[count])
                if len(arguments) != count:
                    raise clause.error(f"{clause.tag} needs {_WANTED[count]}, but has {clause.written[:80]!r}")
                self._of_prefix[prefix].append((is_reversed, tag, arguments))

    def expanded(self, stanza: Stanza) -> Iterator[tuple[str, Clause]]:
        """The clauses that a stanza's xrefs imply, each with the identifier that it is about."""
        if not self._of_prefix or stanza.kind == INSTANCE:
            return
        id_ = stanza.id()
        for clause in stanza.tagged(*XREF_TAGS):
            target = clause.xref()[0].id
            for is_reversed, tag, arguments in self._of_prefix.get(target.partition(":")[0], ()):
                if arguments and stanza.kind != TERM:
                    continue
                subject, other = (target, id_) if is_reversed else (id_, target)
                other = "".join(character if character.isalnum() else "\\" + character for character in other)
                values = [[other], arguments] if tag == "intersection_of" else [[*arguments, other]]
                for value in values:
                    yield subject, Clause(tag, " ".join(value), clause.file, clause.line)
