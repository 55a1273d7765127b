"""A store's statements as RDF."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass

from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.filter.atoms import PropertyAtom, Variable
from filterrefine.reading.numbered import Statement
from filterrefine.services.output import Output, name_of, writing_to
from filterrefine.store.vocabulary import SAME_AS
from filterrefine.terms import RDF_TYPE, Triple
from filterrefine.writing.documents import DATASET_FORMATS, format_of, write_triples
from sroiq.concepts import NOTHING, OWL, RDFS

_ASSERTED = """
    SELECT s.text, p.text, o.text
    FROM triple t CROSS JOIN term s CROSS JOIN term p CROSS JOIN term o
    WHERE s.id = t.s AND p.id = t.p AND o.id = t.o AND {}
    ORDER BY s.text, p.text != ?, p.text, o.text
"""
_IS_UNNAMED = "coalesce((SELECT min(g) FROM quad q WHERE (q.p, q.s, q.o) = (t.p, t.s, t.o)), 0) = 0"
_NAMED = """
    SELECT s.text, p.text, o.text, g.text
    FROM quad t CROSS JOIN term s CROSS JOIN term p CROSS JOIN term o CROSS JOIN term g
    WHERE t.g > 0 AND s.id = t.s AND p.id = t.p AND o.id = t.o AND g.id = t.g
    ORDER BY g.text, s.text, p.text != ?, p.text, o.text
"""
_IS_ASSERTED = """
    SELECT 1
    FROM term s CROSS JOIN term p CROSS JOIN term o CROSS JOIN triple t
    WHERE s.text = ? AND p.text = ? AND o.text = ?
      AND t.p = p.id AND t.s = s.id AND t.o = o.id
"""
_REPORT_EVERY = 10_000


@dataclass(frozen=True)
class Export:
    """What an export wrote."""

    statements: int  # how many were written
    reasons: tuple[str, ...] = ()  # why inferred statements may be missing
    undecided: tuple[tuple[str, ...], ...] = ()
    warnings: tuple[str, ...] = ()  # that the format merged named graphs

    @property
    def complete(self) -> bool:
        return not self.reasons


def export(engine: Engine, inferred: bool, format: str | None, output: Output, context: CallContext) -> Export:
    """Write the asserted statements, and after them the inferred ones, in no named graph, if they are wanted.

    Without a format, the name of the output file decides, or else it is Turtle. A file appears only when complete.
    """
    store, written = engine.store, 0

    def counted(statements: Iterator[Statement]) -> Iterator[Statement]:
        nonlocal written
        for statement in statements:
            written += 1
            if written % _REPORT_EVERY == 0:
                context.progress("writing", written, None)
            yield statement

    format = format or format_of(name_of(output)) or "turtle"
    with store.snapshot(), writing_to(output) as file:
        hierarchy = _hierarchy(engine, context) if inferred else None
        has_graphs, keeps_graphs = store.has_rows("named_graph"), format in DATASET_FORMATS
        with closing(_statements(engine, has_graphs and keeps_graphs, hierarchy, context)) as statements:
            write_triples(counted(statements), file, format, store.prefixes)
    merged = f"the graphs were merged, since {format} has no named graphs; {', '.join(DATASET_FORMATS)} keep them"
    warnings = (merged,) if has_graphs and not keeps_graphs else ()
    return Export(written, tuple(context.reasons), tuple(context.undecided), warnings)


def _hierarchy(engine: Engine, context: CallContext) -> list[Triple]:
    """Computed before anything is written, so that an inconsistent knowledge base gives no output."""
    # An export of the asserted statements does without the tableau.
    from filterrefine.services.classify import classify

    hierarchy = classify(engine, context)
    return [
        *((one, RDFS + "subClassOf", NOTHING.iri) for one in hierarchy.unsatisfiable),
        *((one, RDFS + "subClassOf", other) for one, others in hierarchy.ancestors.items() for other in others),
        *((one, OWL + "equivalentClass", other) for one, others in hierarchy.equivalents.items() for other in others),
    ]


def _statements(
    engine: Engine, by_graph: bool, hierarchy: list[Triple] | None, context: CallContext
) -> Generator[Statement, None, None]:
    store = engine.store
    for select in (_ASSERTED.format(_IS_UNNAMED), _NAMED) if by_graph else (_ASSERTED.format(1),):
        yield from store.execute(select, (RDF_TYPE,))
    if hierarchy is not None:
        yield from (
            triple for triple in _entailed(engine, hierarchy, context) if not store.scalar(_IS_ASSERTED, *triple)
        )


def _entailed(engine: Engine, hierarchy: list[Triple], context: CallContext) -> Iterator[Triple]:
    yield from hierarchy
    yield from ((individual, RDF_TYPE, name) for individual, name in engine.types(context, blanks=True))
    schema, subject, value = engine.store.schema, Variable("subject"), Variable("value")
    for name in (*sorted(schema.object_properties | schema.data_properties), SAME_AS):
        for left, right in engine.match([PropertyAtom(name, subject, value)], [subject, value], context, ordered=True):
            if name != SAME_AS or left != right:
                yield left, name, right
