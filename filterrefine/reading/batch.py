"""Triples as the parsers hand them over, sorted by the further care that they need."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from operator import itemgetter

from filterrefine.reading.numbered import Numbered
from filterrefine.terms import Triple


@dataclass(frozen=True)
class Batch:
    """The first three lists are of the unnamed graph."""

    links: list[Triple]  # three IRIs
    values: list[Triple]  # two IRIs and a literal
    blanks: list[Triple]  # with a blank node, labelled as the parser likes
    is_closed: bool = False  # no other batch has any of these blank nodes
    named: list[Triple] = field(default_factory=list)  # of any sort, in named graphs
    graphs: list[str] = field(default_factory=list)  # the graph of each of those
    plain: Numbered | None = None  # further links and values

    def __len__(self) -> int:
        listed = len(self.links) + len(self.values) + len(self.blanks) + len(self.named)
        return listed + (self.plain.size if self.plain else 0)


# Another parser starts over. The triples so far were right, but its blank nodes will have other labels.
RESTART = Batch([], [], [])


def spelt_out(batch: Batch, indexes: Collection[int] | None = None) -> Batch:
    """With the `plain` triples in its lists: all of them, or those that have a term with one of these indexes."""
    if not batch.plain:
        return batch
    plain, triples = (None, list(batch.plain.unnamed())) if indexes is None else batch.plain.without(indexes)
    links = [triple for triple in triples if triple[2][0] != '"']
    values = [triple for triple in triples if triple[2][0] == '"']
    return replace(batch, links=links + batch.links, values=values + batch.values, plain=plain)


def merged(batch: Batch) -> Batch:
    """With all its triples in the unnamed graph."""
    if not batch.named:
        return batch
    return replace(batch_of(batch.links + batch.values + batch.blanks + batch.named), plain=batch.plain)


def batched(triples: Iterable[Triple], size: int) -> Iterator[Batch]:
    triples = iter(triples)
    while part := list(islice(triples, size)):
        yield batch_of(part)


def batch_of(triples: list[Triple], local_prefix: str | None = None) -> Batch:
    """Blank nodes whose label has the prefix occur nowhere else."""
    links, values, blanks = [], [], []
    for triple in triples:
        if triple[0][0] == "_" or triple[2][0] == "_":
            blanks.append(triple)
        elif triple[2][0] == '"':
            values.append(triple)
        else:
            links.append(triple)
    if local_prefix is None:
        return Batch(links, values, blanks)
    ends = {*map(itemgetter(0), blanks), *map(itemgetter(2), blanks)}
    return Batch(links, values, blanks, all(end[0] != "_" or end.startswith(local_prefix) for end in ends))
