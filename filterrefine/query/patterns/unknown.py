"""Warnings about the classes, properties and functions of a query that are not known."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from filterrefine.query.algebra import Call, Expression
from filterrefine.query.patterns.facts import DIRECT_PREDICATES, DIRECT_SUBCLASS_OF, DIRECT_TYPE
from filterrefine.query.patterns.vocabulary import SUBCLASS_OF, SUBPROPERTY_OF, is_reserved
from filterrefine.query.run import Run
from filterrefine.query.triples import Pattern, predicates_of
from filterrefine.terms import RDF_TYPE, is_blank, is_literal
from sroiq.concepts import OWL, RDFS

_CLASSES, _PROPERTIES = ("class", "class"), ("property", "property")

# What the subject and the object of a predicate are.
_ENDS: dict[object, tuple[str | None, str | None]] = {
    RDF_TYPE: (None, "class"),
    DIRECT_TYPE: (None, "class"),
    SUBCLASS_OF: _CLASSES,
    DIRECT_SUBCLASS_OF: _CLASSES,
    SUBPROPERTY_OF: _PROPERTIES,
    RDFS + "domain": ("property", "class"),
    RDFS + "range": ("property", "class"),
    OWL + "onProperty": (None, "property"),
    **{OWL + name: _CLASSES for name in ("equivalentClass", "disjointWith", "complementOf")},
    **{OWL + name: _PROPERTIES for name in ("equivalentProperty", "propertyDisjointWith", "inverseOf")},
    **{OWL + name: (None, "class") for name in ("someValuesFrom", "allValuesFrom", "onClass")},
}

# Finding near names is slow, and a longer list helps nobody.
MOST_WARNINGS = 10


def warn_of_unknown_names(run: Run, patterns: Iterable[Pattern]) -> None:
    schema = run.store.schema
    for iri, kind in dict.fromkeys(_names(patterns)):
        if is_literal(iri) or is_blank(iri) or len(run.context.warnings) >= MOST_WARNINGS:
            continue
        kinds = (schema.object_properties, schema.data_properties, schema.annotation_properties)
        if any(iri in known for known in ((schema.classes, schema.datatypes) if kind == "class" else kinds)):
            continue
        if is_reserved(iri):
            from filterrefine.reading.vocabulary import is_misspelt

            if not is_misspelt(iri):
                continue
        if kind == "property" and (iri in DIRECT_PREDICATES or any(run.store.triples(p=iri))):
            continue
        from filterrefine.store.names import Names

        near = list(Names(run.store).near(iri, kind))
        run.warn(f"the store has no {kind} <{iri}>" + (f"; did you mean {', '.join(near)}?" if near else ""))


def warn_of_unknown_functions(run: Run, expressions: Iterable[Expression]) -> None:
    for call in expressions:
        if isinstance(call, Call) and call.name.startswith("<") and call.name.endswith(">"):
            from filterrefine.functions.library import extension

            if extension(call.name[1:-1], len(call.arguments)) is None:
                run.warn(f"the function {call.name} is unknown, so calling it is an error")


def _names(patterns: Iterable[Pattern]) -> Iterator[tuple[str, str]]:
    for subject, predicate, object_ in patterns:
        yield from ((iri, "property") for iri in predicates_of(predicate))
        for end, kind in zip((subject, object_), _ENDS.get(predicate, (None, None)), strict=True):
            if kind and isinstance(end, str):
                yield end, kind
