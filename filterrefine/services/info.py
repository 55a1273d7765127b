"""What a store holds, read from the counts that it keeps. Nothing here reasons or reads the data."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from io import StringIO
from textwrap import wrap
from typing import Any, TextIO

from filterrefine.bounds.doubts import sentences
from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.errors import InputError
from filterrefine.options import LabelOf
from filterrefine.reading.imports import missing_imports
from filterrefine.reading.vocabulary import DEFINED
from filterrefine.results.table import displayer, printable
from filterrefine.services.expressivity import expressivity
from filterrefine.store.format import format_version
from filterrefine.store.names import Names
from filterrefine.store.store import Store
from filterrefine.terms import RDF_TYPE, is_blank, is_literal
from sroiq.clauses import INTERNAL
from sroiq.concepts import OWL

LISTED = 10  # of the largest classes, and in the text of each list

_VERDICTS = {True: "consistent", False: "inconsistent", None: "undecided"}
_INVENTED = """
    SELECT lower, upper, -count(*)
    FROM term CROSS JOIN node ON node.id = coalesce((SELECT rep FROM same WHERE same.id = term.id), term.id)
    WHERE text >= ?1 AND text < ?1 || char(127)
    GROUP BY 1, 2
"""
_LARGEST_GRAPHS = "SELECT text, statements FROM named_graph CROSS JOIN term USING (id) ORDER BY 2 DESC, 1 LIMIT ?"
_EQUALS = "SELECT lower, upper, count(*) FROM same CROSS JOIN node ON node.id = same.rep GROUP BY 1, 2"


@dataclass(frozen=True)
class Ontology:
    """An ontology that the statements declare."""

    iri: str
    version: str | None
    locations: tuple[str, ...]  # the files that provided it


@dataclass(frozen=True)
class Import:
    """The object of an owl:imports statement."""

    iri: str
    loaded: bool


@dataclass(frozen=True)
class Graph:
    """A named graph."""

    iri: str
    statements: int


@dataclass(frozen=True)
class ClassSize:
    """The number of its instances, blank ones included, lies between the two bounds."""

    iri: str
    known: int
    possible: int | None  # None where only a query for the class finds its candidates


@dataclass(frozen=True)
class Info:
    """`str()` gives it as the command prints it. docs/api.md describes the fields."""

    path: str | None
    format: int
    bytes: int
    ontologies: tuple[Ontology, ...]
    imports: tuple[Import, ...]
    statements: int
    axioms: int
    classes: int
    object_properties: int
    data_properties: int
    annotation_properties: int
    individuals: int
    graphs: int
    largest_graphs: tuple[Graph, ...]
    largest_classes: tuple[ClassSize, ...]
    expressivity: str
    constructs: tuple[str, ...]
    consistency: str
    caveats: tuple[str, ...]
    outside_owl2_dl: tuple[str, ...]
    known_memberships: int
    open_memberships: int
    open_individuals: int
    deferred_classes: int
    prefixes: dict[str, str] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON has them."""
        plain: dict[str, Any] = json.loads(json.dumps(asdict(self)))
        return plain

    def __str__(self) -> str:
        text = StringIO()
        self.write(text)
        return text.getvalue().rstrip("\n")

    def write(self, stream: TextIO, format: str = "table", *, labels: LabelOf | None = None) -> None:
        """Write as table or json. A table shows `labels` in place of IRIs."""
        if format == "json":
            stream.write(json.dumps(self.to_dict(), ensure_ascii=False, indent=2) + "\n")
        elif format == "table":
            for heading, entries in self._sections(displayer(self.prefixes, labels)):
                more = [f"and {len(entries) - LISTED:,} more"] * (len(entries) > LISTED)
                for at, entry in enumerate([*entries[:LISTED], *more]):
                    stream.write(f"{'' if at else heading:<18}{printable(entry)}\n")
        else:
            raise InputError(f"the format of this result must be table or json, not {format!r}")

    def _sections(self, show: Callable[[str], str]) -> Iterator[tuple[str, Sequence[str]]]:
        yield "ontologies", [one.iri + f" (version {one.version})" * bool(one.version) for one in self.ontologies]
        imports = sorted(self.imports, key=lambda one: one.loaded)
        yield "imports", [one.iri + " (missing)" * (not one.loaded) for one in imports]
        yield "statements", [f"{self.statements:,}"]
        yield "axioms", [f"{self.axioms:,}"]
        yield "classes", [f"{self.classes:,}"]
        kinds = {
            "object": self.object_properties,
            "data": self.data_properties,
            "annotation": self.annotation_properties,
        }
        yield "properties", [", ".join(f"{count:,} {kind}" for kind, count in kinds.items())]
        yield "individuals", [f"{self.individuals:,}"]
        yield "named graphs", [f"{self.graphs:,}"]
        yield "largest graphs", _aligned([(f"{one.statements:,}", show(one.iri)) for one in self.largest_graphs])
        yield "largest classes", _aligned([(_size(one), show(one.iri)) for one in self.largest_classes])
        yield "expressivity", [self.expressivity, *wrap(", ".join(self.constructs), 80)]
        yield "consistency", [self.consistency, *self.caveats]
        yield "outside OWL 2 DL", self.outside_owl2_dl or ["nothing found"]
        yield "bounds", self._bounds() if self.consistency != "inconsistent" else []
        yield "store", [f"{self.path or 'temporary'}, format {self.format}, {_in_units(self.bytes)}"]

    def _bounds(self) -> list[str]:
        lines = [f"class memberships: {self.known_memberships:,} known, {self.open_memberships:,} open"]
        if self.open_individuals:
            lines.append(f"individuals with an open one: {self.open_individuals:,}")
        if self.deferred_classes:
            lines.append(f"defined classes whose candidates only a query finds: {self.deferred_classes:,}")
        return lines


def _size(one: ClassSize) -> str:
    if one.possible is None:
        return f"{one.known:,} or more"
    return f"{one.known:,}" + f" to {one.possible:,}" * (one.possible > one.known)


def _aligned(rows: list[tuple[str, str]]) -> list[str]:
    width = max((len(count) for count, _ in rows), default=0)
    return [f"{count:>{width}}  {name}" for count, name in rows]


def _in_units(size: int) -> str:
    factor, unit = (1e9, "GB") if size >= 1e9 else (1e6, "MB") if size >= 1e6 else (1e3, "kB")
    return f"{size / factor:,.1f} {unit}"


def info(engine: Engine, context: CallContext) -> Info:
    store, schema = engine.store, engine.store.schema
    consistent, pairs = engine.consistent(context), _bounds(store)
    sizes, open_individuals = _class_sizes(store, pairs if consistent is not False else {})
    missing = missing_imports(schema.imports, (iri for (iri,) in store.execute("SELECT iri FROM document")))
    logic, constructs = expressivity(schema.axioms, bool(schema.data_properties))
    largest = [replace(one, possible=None) if one.iri in store.deferred else one for one in sizes[:LISTED] if one.known]
    return Info(
        path=store.execute("PRAGMA database_list").fetchone()[2] or None,
        format=format_version(store.connection),
        bytes=store.scalar("PRAGMA page_count") * store.scalar("PRAGMA page_size"),
        ontologies=tuple(_ontologies(store)),
        imports=tuple(Import(iri, iri not in missing) for iri in sorted(schema.imports)),
        statements=store.scalar("SELECT coalesce(sum(triples), 0) FROM usage"),
        axioms=len(store.terminology),
        classes=len(schema.classes),
        object_properties=len(schema.object_properties),
        data_properties=len(schema.data_properties),
        annotation_properties=len(schema.annotation_properties),
        individuals=pairs.total(),
        graphs=store.scalar("SELECT count(*) FROM named_graph"),
        largest_graphs=tuple(Graph(*row) for row in store.execute(_LARGEST_GRAPHS, (LISTED,))),
        largest_classes=tuple(largest),
        expressivity=logic,
        constructs=tuple(constructs),
        consistency=_VERDICTS[consistent],
        caveats=tuple(context.reasons),
        outside_owl2_dl=tuple(_outside_owl2_dl(store)),
        known_memberships=sum(one.known for one in sizes),
        open_memberships=sum((one.possible or 0) - one.known for one in sizes),
        open_individuals=open_individuals,
        deferred_classes=len(store.deferred),
        prefixes=dict(store.prefixes),
    )


def _ontologies(store: Store) -> Iterator[Ontology]:
    versions = {iri: version for iri, _, version in store.triples(p=OWL + "versionIRI") if not is_literal(version)}
    for iri in sorted(iri for iri, _, _ in store.triples(p=RDF_TYPE, o=OWL + "Ontology") if not is_blank(iri)):
        files = store.execute("SELECT DISTINCT location FROM document WHERE iri = ? ORDER BY 1", (iri,))
        yield Ontology(iri, versions.get(iri), tuple(file for (file,) in files))


def _outside_owl2_dl(store: Store) -> Iterator[str]:
    schema, short = store.schema, Names(store).short

    def some(what: str, iris: frozenset[str]) -> list[str]:
        more = f" and {len(iris) - 3:,} more" * (len(iris) > 3)
        return [f"{what}: {', '.join(map(short, sorted(iris)[:3]))}{more}"] if iris else []

    yield from (line.removeprefix("not supported, since ") for line in sentences(store, store.core.unsupported))
    yield from some("used as both object and data properties", schema.object_properties & schema.data_properties)
    yield from some("reserved names used as classes", schema.reserved_classes)
    yield from some("subproperties of rdf:type", schema.membership_properties)
    yield from (one.message for one in schema.malformations if one.is_stray)


def _bounds(store: Store) -> Counter[tuple[int, int]]:
    """How many individuals have each pair of a lower and an upper label set. Equal individuals count one by one."""
    pairs: Counter[tuple[int, int]] = Counter()
    for select, *parameters in (("SELECT * FROM label_count",), (_EQUALS,), (_INVENTED, INTERNAL)):
        for lower, upper, count in store.execute(select, parameters):
            pairs[lower, upper] += count
    return +pairs


def _class_sizes(store: Store, pairs: Mapping[tuple[int, int], int]) -> tuple[list[ClassSize], int]:
    """The classes with possible instances, the largest first, and the individuals that have an open class."""
    known, possible, open_individuals = Counter[str](), Counter[str](), 0
    if pairs:
        classes = store.schema.classes - DEFINED
        iris = {name: iri for iri, name in store.core.classes.items() if iri in classes}

        @cache
        def classes_in(label_set: int) -> frozenset[str]:
            names = json.loads(store.scalar("SELECT names FROM label_set WHERE id = ?", label_set))
            return frozenset(iris[name] for name in names if name in iris)

        for (lower, upper), count in pairs.items():
            known.update(dict.fromkeys(classes_in(lower), count))
            possible.update(dict.fromkeys(classes_in(lower) | classes_in(upper), count))
            open_individuals += count * (not classes_in(upper) <= classes_in(lower))
    largest_first = sorted(possible, key=lambda iri: (-known[iri], iri))
    return [ClassSize(iri, known[iri], possible[iri]) for iri in largest_first], open_individuals
