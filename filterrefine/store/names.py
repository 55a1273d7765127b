"""The names that users type and read: IRIs, prefixed names, local names and labels."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

from filterrefine.errors import InputError
from filterrefine.options import LabelOf
from filterrefine.store.labels import LABEL_PROPERTIES
from filterrefine.store.store import Store, per_state
from filterrefine.terms import (
    OBO,
    PLAIN_NAME,
    STANDARD_PREFIXES,
    is_blank,
    literal_term,
    obo_iri,
    shortener,
    term_literal,
)
from sroiq import concepts
from sroiq.clauses import INTERNAL
from sroiq.concepts import OWL, XSD, Literal

KINDS = ("class", "property", "individual", "datatype")
KEYWORDS = frozenset(("and", "or", "not", "that", "some", "only", "value", "min", "max", "exactly", "self", "inverse"))
SUGGESTIONS = 5

# Finding an individual by its local name reads all IRIs, which `short` does only in a small store.
_SMALL_STORE = 50_000
_COMPARED = 2_000  # individuals or labels that are compared with an unknown name

_SEPARATORS = ("#", "/", ":")
_SERIAL = re.compile(r"[A-Za-z]*_?[0-9]{5,}")
_ESCAPED = re.compile(r"""\\(u[0-9A-Fa-f]{4}|U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4}|[nrt\\"'])""")
_INDIVIDUALS = """
    SELECT text
    FROM term
    WHERE ({})
      AND (EXISTS (SELECT 1 FROM node WHERE node.id = term.id) OR EXISTS (SELECT 1 FROM same WHERE same.id = term.id))
    {} LIMIT ?
"""
_LABELS = """
    SELECT s.text, o.text
    FROM term p CROSS JOIN {}
    WHERE p.text IN (?, ?) AND t.p = p.id AND t.s = s.id AND t.o = o.id AND o.text LIKE '"%' AND {}
    LIMIT ?
"""


def local_name(iri: str) -> str:
    return iri[max(map(iri.rfind, _SEPARATORS)) + 1 :]


def unescaped(text: str) -> str:
    """Undo the escapes of quoted text. Any other backslash stays, so that a pattern can say \\d."""

    def character(match: re.Match[str]) -> str:
        code = match[1]
        return chr(int(code[1:], 16)) if len(code) > 1 else {"n": "\n", "r": "\r", "t": "\t"}.get(code, code)

    return _ESCAPED.sub(character, text)


def check_text(text: str) -> None:
    """Arguments that were not UTF-8 arrive with lone surrogates, which SQLite refuses."""
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"{text[:100]!a} is not valid Unicode text") from None


def obo_prefixes(store: Store, candidates: Iterable[str]) -> dict[str, str]:
    """Those that are ID spaces of OBO in this store, such as GO, with their namespaces."""
    namespaces = {prefix: obo_iri(prefix, "") for prefix in candidates}
    used = "SELECT EXISTS (SELECT 1 FROM term WHERE text > ?1 AND text < ?1 || '~')"
    return {prefix: iri for prefix, iri in namespaces.items() if store.execute(used, (iri,)).fetchone()[0]}


class Names:
    """Classes, properties and datatypes come from the schema. Individuals and labels are looked up on disk."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def resolve(self, text: str, kind: str) -> str:
        """The one entity of that kind which the text names; an `InputError` suggests others."""
        text = text.strip()
        check_text(unescaped(text))
        with self._store.snapshot():
            found = self._meanings(text, kind)
            if len(found) == 1:
                return found[0]
            if found:
                choices = ", ".join(map(self._qualified, found[:SUGGESTIONS]))
                more = " and others" if len(found) > SUGGESTIONS else ""
                raise InputError(f"the {kind} name {_shown(text)} is ambiguous: it fits {choices}{more}")
            message = f"unknown {kind} {_shown(text)}"
            if other := next((other for other in KINDS if other != kind and self._meanings(text, other)), None):
                message += f" (that is the name of {'an' if other == 'individual' else 'a'} {other})"
            if near := self.near(_unwrapped(text), kind):
                message += f"; did you mean {', '.join(near)}?"
            raise InputError(message)

    def knows(self, text: str, kind: str) -> bool:
        """Whether the text names any entity of that kind."""
        check_text(unescaped(text))
        with self._store.snapshot():
            return bool(self._meanings(text, kind))

    def is_object_property(self, iri: str) -> bool:
        return iri in self._store.schema.object_properties or iri in (concepts.TOP_ROLE.iri, concepts.BOTTOM_ROLE.iri)

    def is_data_property(self, iri: str) -> bool:
        built_in = (concepts.TOP_DATA_PROPERTY, concepts.BOTTOM_DATA_PROPERTY)
        return iri in self._store.schema.data_properties or iri in built_in

    def short(self, iri: str) -> str:
        """A brief, printable name that `resolve` takes back to the IRI."""
        known = _short_names(self._store)
        if iri not in known:
            with self._store.snapshot():
                known[iri] = self._shortest(iri)
        return known[iri]

    def shown(self, labels: LabelOf | None) -> Callable[[str], str]:
        """How to write IRIs: as quoted labels where there are any, with the name too where several have one label."""
        from filterrefine.writing.manchester import quoted

        def labelled(iri: str) -> str:
            if labels is None or (label := labels(iri)) is None:
                return self.short(iri)
            with self._store.snapshot():
                is_shared = any(len(self._labelled(label, kind)) > 1 for kind in KINDS if self._is(iri, kind))
                return quoted(label, "'") + f" ({self._qualified(iri)})" * is_shared

        return self.short if labels is None else cache(labelled)

    def near(self, iri: str, kind: str) -> list[str]:
        """The names, ready to be shown and typed, that are most like an IRI or a name. The best comes first."""
        from difflib import get_close_matches

        wanted = (local_name(iri) or iri)[:200]
        with self._store.snapshot():
            entities = self._individuals_like(iri, wanted) if kind == "individual" else _entities(self._store, kind)
            by_spelling: dict[str, list[str]] = defaultdict(list)
            for entity in sorted(entities):
                by_spelling[local_name(entity).casefold()].append(entity)
            limit = _COMPARED if kind == "individual" else 10 * _COMPARED
            for entity, label in self._labels("triple t CROSS JOIN term s CROSS JOIN term o", "1", limit=limit):
                by_spelling[label.casefold()].append(entity)
            close = get_close_matches(wanted.casefold(), by_spelling, n=10 * SUGGESTIONS, cutoff=0.65)
            found = dict.fromkeys(one for spelling in close for one in by_spelling[spelling] if self._is(one, kind))
            # The same local name in another namespace is only of use with that namespace shown.
            best = [one for one in found if one != iri][:SUGGESTIONS]
            return [self._qualified(one) if local_name(one) == wanted else self.short(one) for one in best]

    def _meanings(self, text: str, kind: str) -> list[str]:
        name = _unwrapped(text)
        if text.startswith("<"):
            return [name] if self._is(name, kind) else []
        if text.startswith("'"):
            return self._labelled(name, kind) or self._ending_in(name, kind)
        prefix, colon, rest = name.partition(":")
        namespaces = (self._store.prefixes.get(prefix), STANDARD_PREFIXES.get(prefix)) if colon else ()
        expansions = [namespace + rest for namespace in namespaces if namespace]
        if prefix and rest and not expansions:
            expansions = [obo_iri(prefix, rest), f"{OBO}{prefix}_{rest}"]
        for iri in (name, *expansions) if not any(namespaces) else (*expansions, name):
            if self._is(iri, kind):
                return [iri]
        if colon and not prefix and not any(namespaces):
            name = rest
        return self._ending_in(name, kind) or self._labelled(name, kind)

    def _is(self, iri: str, kind: str) -> bool:
        if kind == "individual":
            return not iri.startswith(INTERNAL) and self._store.is_individual(iri)
        return iri in _entities(self._store, kind)

    def _ending_in(self, name: str, kind: str) -> list[str]:
        """A local name may be longer than its last part, as in `Department0/Course1`."""
        if not name:
            return []
        endings = tuple(separator + name for separator in _SEPARATORS)
        if kind == "individual":
            # An index of endings would slow every load. Literals are passed over, and `instr` is the quicker test.
            ends = "id > 0 AND instr(text, ?) AND substr(text, ?) IN (?, ?, ?)"
            return sorted(self._individuals(ends, name, -len(name) - 1, *endings))
        return [iri for iri in _by_local_name(self._store, kind).get(local_name(name), ()) if iri.endswith(endings)]

    def _individuals(self, condition: str, *parameters: object, order: str = "", limit: int = 50) -> list[str]:
        rows = self._store.execute(_INDIVIDUALS.format(condition, order), (*parameters, limit))
        return [text for (text,) in rows if not text.startswith(INTERNAL)]

    def _individuals_like(self, iri: str, wanted: str) -> set[str]:
        half = len(wanted) // 2
        found = {
            *self._individuals("text >= ?", iri, order="ORDER BY text"),
            *self._individuals("text < ?", iri, order="ORDER BY text DESC"),
            # One slip leaves one half of a name intact.
            *self._individuals("instr(lower(text), lower(?))", wanted[:half], limit=_COMPARED),
            *self._individuals("instr(lower(text), lower(?))", wanted[half:], limit=_COMPARED),
        }
        return {one for one in found if not is_blank(one)}

    def _labels(self, tables: str, condition: str, *parameters: str, limit: int = -1) -> list[tuple[str, str]]:
        rows = self._store.execute(_LABELS.format(tables, condition), (*LABEL_PROPERTIES, *parameters, limit))
        return [(entity, term_literal(label).lexical) for entity, label in rows]

    def _labelled(self, label: str, kind: str) -> list[str]:
        # With any language tag or datatype, the term sorts between these two.
        plain = literal_term(Literal(label))
        tables = "term o CROSS JOIN triple t CROSS JOIN term s"
        rows = self._labels(tables, "o.text BETWEEN ? AND ?", plain, plain + "~")
        return sorted({entity for entity, _ in rows if self._is(entity, kind)})

    def _shortest(self, iri: str) -> str:
        from filterrefine.writing.manchester import quoted

        local = local_name(iri)
        if is_blank(iri) or iri.startswith(tuple(STANDARD_PREFIXES.values())):
            return self._qualified(iri)
        kinds = [kind for kind in KINDS if self._is(iri, kind)]
        if kinds and _SERIAL.fullmatch(local):
            labels = self._labels("term s CROSS JOIN triple t CROSS JOIN term o", "s.text = ?", iri)
            for _, label in sorted(labels):
                if all(self._labelled(label, kind) == [iri] for kind in kinds):
                    return quoted(label, "'")
        is_host = iri.endswith("//" + local)
        usable = kinds and PLAIN_NAME.fullmatch(local) and local.casefold() not in KEYWORDS and not is_host
        if usable and "individual" in kinds:
            usable = self._store.scalar("SELECT max(id) FROM term") <= _SMALL_STORE
        if usable and all(self._ending_in(local, kind) == [iri] for kind in kinds):
            return local
        return self._qualified(iri)

    def _qualified(self, iri: str) -> str:
        from filterrefine.writing.manchester import full_name

        if iri.startswith(tuple(STANDARD_PREFIXES.values())):
            return full_name(iri)
        return shortener(item for item in self._store.prefixes.items() if item[1])(iri) or full_name(iri)


@per_state
def _entities(store: Store, kind: str) -> frozenset[str]:
    schema = store.schema
    if kind == "class":
        return frozenset((*schema.classes, *schema.reserved_classes, concepts.THING.iri, concepts.NOTHING.iri))
    if kind == "property":
        built_in = (f"{OWL}{end}{sort}Property" for end in ("top", "bottom") for sort in ("Object", "Data"))
        return frozenset((*schema.object_properties, *schema.data_properties, *built_in))
    if kind != "datatype":
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    from sroiq.datatypes.literals import SUPPORTED

    return frozenset((*schema.datatypes, *SUPPORTED, XSD + "QName"))


@per_state
def _by_local_name(store: Store, kind: str) -> dict[str, list[str]]:
    entities = defaultdict(list)
    for iri in sorted(_entities(store, kind)):
        entities[local_name(iri)].append(iri)
    return entities


@per_state
def _short_names(store: Store) -> dict[str, str]:
    """Filled as names are asked for."""
    return {}


def _unwrapped(text: str) -> str:
    return unescaped(text[1:-1]) if len(text) > 1 and text[0] + text[-1] in ("<>", "''") else text


def _shown(text: str) -> str:
    text = text if len(text) <= 300 else text[:300] + "…"
    return text if text.startswith(("<", "'")) else f"'{text}'"
