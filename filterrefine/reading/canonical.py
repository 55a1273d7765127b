"""Numbering the blank nodes of a connected graph by its shape, whatever their labels and order were.

Trees are numbered canonically in linear time. Cycles take colour refinement, and a tie that it leaves goes to the node
that came first. That can at worst give two copies of a graph different labels: the digest covers every triple, so
different graphs never share one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from hashlib import blake2b

from filterrefine.reading.numbered import Statement
from filterrefine.terms import is_blank

# Refinement stops after about this many visits of an edge, since a long ring would take quadratic time.
_BUDGET = 200_000
_LEAST_ROUNDS = 3

Edges = dict[str, list[tuple[str, str]]]  # for each node, the directed predicate and the other node


def canonical(triples: Sequence[Statement]) -> tuple[str, dict[str, int]]:
    """A digest of one component without repeated triples, and a number for each of its blank nodes."""
    marks: dict[str, list[str]] = {}
    edges: Edges = {}
    for subject, predicate, object_ in triples:
        if subject[0] != "_":
            marks.setdefault(object_, []).append(f"<{predicate} {subject}")
        elif object_[0] != "_" or object_ == subject:
            marks.setdefault(subject, []).append(f">{predicate} {'' if object_ == subject else object_}")
        else:
            marks.setdefault(subject, [])
            marks.setdefault(object_, [])
            edges.setdefault(subject, []).append((">" + predicate, object_))
            edges.setdefault(object_, []).append(("<" + predicate, subject))
    if not edges:
        ((node, own),) = marks.items()
        return digest_of(own), {node: 0}
    colours = _peel(marks, edges)
    core = {node: digest_of(own) for node, own in marks.items() if node not in colours}
    colours |= _refine(core, edges)
    order = [min(core, key=colours.__getitem__)]
    numbers = {order[0]: 0}
    for node in order:
        for _, other in sorted(edges[node], key=lambda edge: (edge[0], colours[edge[1]])):
            if other not in numbers:
                numbers[other] = len(order)
                order.append(other)
    return digest_of(f"{numbers.get(s, s)} {p} {numbers.get(o, o)}" for s, p, o in triples), numbers


def canonical_quads(statements: Sequence[Statement]) -> tuple[str, dict[str, int]]:
    """Like `canonical`, with the graphs of the statements taken into account."""
    triples: list[Statement] = []
    for index, statement in enumerate(statements):
        pattern = " ".join("_" if is_blank(term) else term for term in statement)
        match list(filter(is_blank, statement)):
            case [node]:
                triples.append((node, pattern, "nothing"))
            case [one, other]:
                triples.append((one, pattern, other))
            case [subject, object_, graph]:
                own = f"_ {index}"
                triples += [(own, pattern, subject), (own, "object", object_), (own, "graph", graph)]
    return canonical(triples)


def digest_of(parts: Iterable[str]) -> str:
    return blake2b("\n".join(sorted(parts)).encode(), digest_size=12).hexdigest()


def _peel(marks: dict[str, list[str]], edges: Edges) -> dict[str, str]:
    """Folds leaves into their neighbours' marks, a layer at a time, until cycles or the centre of a tree remain."""
    colours: dict[str, str] = {}
    degrees = {node: len(around) for node, around in edges.items()}
    layer = [node for node, degree in degrees.items() if degree == 1]
    while layer and len(colours) + len(layer) < len(marks):
        leaves, layer = layer, []
        for leaf in leaves:
            colours[leaf] = colour = digest_of(marks[leaf])
            for predicate, other in edges[leaf]:
                if other not in colours:
                    marks[other].append(f"^{predicate} {colour}")
                    degrees[other] -= 1
                    if degrees[other] == 1:
                        layer.append(other)
    return colours


def _refine(colours: dict[str, str], edges: Edges) -> dict[str, str]:
    if len(colours) == 1:
        return colours
    around = {node: [edge for edge in edges[node] if edge[1] in colours] for node in colours}
    count = 0
    for _ in range(max(_LEAST_ROUNDS, _BUDGET // sum(map(len, around.values())))):
        sizes = Counter(colours.values())
        if len(sizes) == len(colours):
            break
        if len(sizes) == count:
            tied = min(colour for colour, size in sizes.items() if size > 1)
            colours[next(node for node, colour in colours.items() if colour == tied)] += "!"
        count = len(sizes)
        colours = {
            node: digest_of([colour, *(f"{predicate} {colours[other]}" for predicate, other in around[node])])
            for node, colour in colours.items()
        }
    return colours
