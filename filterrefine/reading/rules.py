"""SWRL rules as sentences. They are outside OWL 2 DL, so they are only named."""

import re

from filterrefine.reading.graph import Graph
from filterrefine.reading.vocabulary import FIRST, NIL, SWRL, TYPE, shown
from filterrefine.terms import is_blank, is_literal

_PREDICATES = ("classPredicate", "propertyPredicate", "dataRange", "builtin")
_COMPARISONS = {SWRL + "SameIndividualAtom": "sameAs", SWRL + "DifferentIndividualsAtom": "differentFrom"}


def rule_sentences(graph: Graph) -> list[str]:
    rules = {*graph.typed(SWRL + "Imp"), *(rule for rule, _ in graph.pairs(SWRL + "body", SWRL + "head"))}
    return sorted(
        f"the SWRL rule {_atoms(graph, rule, 'body')} -> {_atoms(graph, rule, 'head')}".rstrip() for rule in rules
    )


def _atoms(graph: Graph, rule: str, side: str) -> str:
    return " ^ ".join(_atom(graph, atom) for atom in _members(graph, rule, SWRL + side))


def _members(graph: Graph, node: str, predicate: str) -> list[str]:
    # Old editors write an empty list of atoms as a node without members.
    heads = [head for head in graph.objects(node, predicate) if head == NIL or FIRST in graph.about(head)]
    return [member for head in heads for member in graph.items(head)]


def _atom(graph: Graph, atom: str) -> str:
    predicates = [_term(graph, one) for name in _PREDICATES for one in graph.objects(atom, SWRL + name)]
    predicates += [_COMPARISONS[type_] for type_ in graph.objects(atom, TYPE) if type_ in _COMPARISONS]
    arguments = [*graph.objects(atom, SWRL + "argument1"), *graph.objects(atom, SWRL + "argument2")]
    arguments += _members(graph, atom, SWRL + "arguments")
    return f"{predicates[0] if predicates else '?'}({', '.join(_term(graph, one) for one in arguments)})"


def _term(graph: Graph, term: str) -> str:
    if is_blank(term):
        return graph.sketch(term)
    if is_literal(term):
        return shown(term)
    local_name = re.split("[#/:]", term)[-1] or shown(term)
    return "?" + local_name if SWRL + "Variable" in graph.objects(term, TYPE) else local_name
