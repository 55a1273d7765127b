"""The hierarchy of named classes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from io import StringIO
from typing import TextIO

from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.options import LabelOf
from filterrefine.results.formats import write_rows
from filterrefine.services.placement import doubts
from filterrefine.services.taxonomy import OUT_OF_TIME, Relation, taxonomy_of
from filterrefine.store.names import Names
from sroiq.concepts import NOTHING, THING


@dataclass(frozen=True)
class Hierarchy:
    """Each mapping has the IRI of each satisfiable class, and owl:Thing, as keys. `str()` gives an indented tree."""

    parents: Relation  # the direct superclasses
    equivalents: Relation  # the others that are the same class
    ancestors: Relation  # every other class above it, equivalents included, but not owl:Thing
    unsatisfiable: tuple[str, ...]
    reasons: tuple[str, ...] = ()  # why subsumptions may be missing
    undecided: tuple[str, ...] = ()  # the classes that may have more ancestors
    names: Mapping[str, str] = field(default_factory=dict, repr=False)  # as the tree shows them

    @property
    def complete(self) -> bool:
        return not self.reasons

    def __iter__(self) -> Iterator[tuple[str, str]]:
        """Class and parent. Equivalent classes are parents of each other."""
        rows = [(one, parent) for one in self.parents for parent in (*self.parents[one], *self.equivalents[one])]
        return iter(sorted([*rows, *((one, NOTHING.iri) for one in self.unsatisfiable)]))

    def __str__(self) -> str:
        text = StringIO()
        self.write(text)
        return text.getvalue().rstrip("\n")

    def write(self, stream: TextIO, format: str = "table") -> None:
        """Write the tree, or with csv, tsv, json or xml the rows."""
        if format == "table":
            stream.writelines(line + "\n" for line in self._tree())
        else:
            write_rows(("class", "parent"), self, stream, format)

    def _tree(self) -> Iterator[str]:
        def in_order(name: str) -> tuple[bool, str, str]:
            return name != THING.iri, self.names[name].strip("'").casefold(), name

        groups = {one: sorted((one, *others), key=in_order) for one, others in self.equivalents.items()}
        children: dict[str, set[str]] = defaultdict(set)
        for one, parents in self.parents.items():
            for parent in parents:
                children[groups[parent][0]].add(groups[one][0])
        shown: set[str] = set()
        stack = [(THING.iri, 0)]
        while stack:
            name, depth = stack.pop()
            line = "  " * depth + " = ".join(self.names[one] for one in groups[name])
            # Repeating the subtree under each of several parents could take exponential space.
            yield line + " (subclasses above)" * (name in shown and bool(children[name]))
            if name not in shown:
                shown.add(name)
                stack += [(child, depth + 1) for child in sorted(children[name], key=in_order, reverse=True)]
        if self.unsatisfiable:
            yield self.names[NOTHING.iri]
            yield from (f"  {self.names[name]}" for name in sorted(self.unsatisfiable, key=in_order))


def classify(engine: Engine, context: CallContext, labels: LabelOf | None = None) -> Hierarchy:
    """Raises `InconsistentError` if the knowledge base has no model."""
    with engine.store.snapshot():
        engine.require_consistency(context)
        # Before the reasoning, which may use up the time limit.
        shown = Names(engine.store).shown(labels)
        names = {name: shown(name) for name in (*engine.store.schema.classes, THING.iri, NOTHING.iri)}
        taxonomy = taxonomy_of(engine, context)
        for reason in doubts(engine, taxonomy, None, context):
            context.incomplete(reason)
    if taxonomy.undecided:
        context.incomplete(OUT_OF_TIME)
    return Hierarchy(
        dict(taxonomy.parents),
        dict(taxonomy.equivalents),
        {name: tuple(sorted(taxonomy.above(name) - {name, THING.iri})) for name in taxonomy.parents},
        taxonomy.unsatisfiable,
        tuple(context.reasons),
        tuple(sorted(taxonomy.undecided)),
        names,
    )
