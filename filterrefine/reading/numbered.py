"""Statements as numbers. Most terms occur several times, so whatever is done to a term is then done once."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, compress, count
from operator import not_
from typing import Any, NamedTuple

from filterrefine.terms import Triple

# A triple, or in a named graph a triple followed by the graph's name.
Statement = tuple[str, ...]


def numbering() -> dict[Any, int]:
    """Gives the next number to each new key that is looked up."""
    return defaultdict(count().__next__)


class Numbered(NamedTuple):
    """Statements as indexes into `terms`, which are distinct and all in use."""

    terms: list[str]
    triples: array[int]  # of the unnamed graph: subject, predicate and object in turn
    quads: array[int]  # the others: those three and the graph

    @property
    def size(self) -> int:
        return len(self.triples) // 3 + len(self.quads) // 4

    def statements(self) -> Iterator[Statement]:
        terms = map(self.terms.__getitem__, self.quads)
        return chain(self.unnamed(), zip(terms, terms, terms, terms, strict=True))

    def unnamed(self) -> Iterator[Triple]:
        terms = map(self.terms.__getitem__, self.triples)
        return zip(terms, terms, terms, strict=True)

    def without(self, unwanted: Collection[int]) -> tuple[Numbered, list[Triple]]:
        """The triples that have none of the terms with these indexes, and the others. There must be no quads."""
        if not unwanted:
            return self, []
        indexes = iter(self.triples)
        rows = list(zip(indexes, indexes, indexes, strict=True))
        is_kept, terms = list(map(frozenset(unwanted).isdisjoint, rows)), self.terms
        numbers = numbering()
        kept = array("i", map(numbers.__getitem__, chain.from_iterable(compress(rows, is_kept))))
        others = [(terms[s], terms[p], terms[o]) for s, p, o in compress(rows, map(not_, is_kept))]
        return Numbered(list(map(terms.__getitem__, numbers)), kept, array("i")), others

    def in_graph(self, graph: str) -> Numbered:
        """With the triples moved to a named graph. There must be no quads."""
        terms = self.terms if graph in self.terms else [*self.terms, graph]
        quads = array("i", [terms.index(graph)]) * (4 * self.size)
        for column in range(3):
            quads[column::4] = self.triples[column::3]
        return Numbered(terms, array("i"), quads)


def numbered(statements: Collection[Statement]) -> Numbered:
    numbers = numbering()

    def encoded(part: Iterable[Statement]) -> array[int]:
        return array("i", map(numbers.__getitem__, chain.from_iterable(part)))

    triples, quads = encoded(statements), array("i")
    if len(triples) == 4 * len(statements):
        triples, quads = quads, triples
    elif len(triples) > 3 * len(statements):
        triples, quads = (encoded(one for one in statements if len(one) == width) for width in (3, 4))
    return Numbered(list(numbers), triples, quads)
