"""The class tree, one level at a time, and the number of instances of each class."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

from filterrefine.engine.realising import Realisation
from filterrefine.errors import TimeLimitError
from filterrefine.server.page.call import PageCall
from filterrefine.server.page.terms import Json
from filterrefine.services.classify import Hierarchy
from filterrefine.store.sql import rep
from filterrefine.store.store import Store
from filterrefine.terms import is_literal, term_literal
from sroiq.clauses import INTERNAL
from sroiq.concepts import NOTHING, OWL, THING

LEVEL_SIZE = 100


class ClassTree:
    """A hierarchy that can be read downwards. One class stands for its equivalents, and owl:Nothing for the empty."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy
        self.children: dict[str, set[str]] = defaultdict(set)
        for one, parents in hierarchy.parents.items():
            for parent in parents:
                self.children[self.leader(parent)].add(self.leader(one))
        if hierarchy.unsatisfiable:
            self.children[THING.iri].add(NOTHING.iri)
            self.children[NOTHING.iri].update(hierarchy.unsatisfiable)
        self.children = dict(self.children)

    def leader(self, iri: str) -> str:
        group = (iri, *self.hierarchy.equivalents.get(iri, ()))
        return THING.iri if THING.iri in group else min(group)

    def path_to(self, iri: str) -> list[str]:
        """One way down from owl:Thing."""
        if iri not in self.hierarchy.parents:
            return list(dict.fromkeys([THING.iri, NOTHING.iri, iri]))
        path = [self.leader(iri)]
        while parents := self.hierarchy.parents[path[-1]]:
            path.append(self.leader(parents[0]))
        return path[::-1]


class Counts(NamedTuple):
    """The named instances of each class. With `reasons` there may be more."""

    instances: Counter[str]
    reasons: list[str]


def class_tree(call: PageCall) -> ClassTree:
    return call.index("tree", lambda: ClassTree(call.kb.classify()))


def level(call: PageCall) -> Json:
    """A page of the classes directly below one. With `through`, the page reaches at least to that class."""
    tree, terms, parent = class_tree(call), call.terms, call.text("id")
    deprecated = call.index("deprecated", lambda: _deprecated(call.store))

    def in_order(iri: str) -> tuple[bool, bool, tuple[str, str]]:
        # OBO ontologies keep their obsolete terms, by the hundred, directly below owl:Thing.
        return iri != NOTHING.iri, iri in deprecated, terms.sort_key(iri)

    children = sorted(tree.children.get(parent, ()), key=in_order)
    reach = children.index(call.text("through")) + 1 if call.text("through") in children else 0
    empty = set(tree.hierarchy.unsatisfiable) | {NOTHING.iri}
    return {
        "classes": [
            {
                "term": terms.describe(iri),
                "equivalents": [terms.describe(other) for other in tree.hierarchy.equivalents.get(iri, ())],
                "hasChildren": iri in tree.children,
                "isEmpty": iri in empty,
                "isDeprecated": iri in deprecated,
            }
            for iri in children[call.offset : max(reach, call.offset + LEVEL_SIZE)]
        ],
        "total": len(children),
        "reasons": tree.hierarchy.reasons,
    }


def path(call: PageCall) -> Json:
    return {"path": class_tree(call).path_to(call.text("id"))}


def counts(call: PageCall) -> Json:
    """Only the classes that have instances."""
    found = call.index("counts", lambda: _count(call))
    return {"counts": found.instances, "reasons": found.reasons}


def _deprecated(store: Store) -> set[str]:
    marks = store.triples(None, OWL + "deprecated")
    return {iri for iri, _, value in marks if is_literal(value) and term_literal(value).lexical in ("true", "1")}


def _count(call: PageCall) -> Counts:
    """All classes at once, since one model of an island refutes many. Only refined individuals are read singly."""
    engine, instances = call.kb.backend.engine, Counter[str]()
    try:
        with call.kb.backend.call({}) as context:
            engine.require_consistency(context)
            layer, classes = engine.layers.naming_classes(context)
            named = "term.id > 0 AND text NOT GLOB '_:*' AND text NOT GLOB ?"
            by_lower = f"""
                SELECT n.lower, count(*)
                FROM term CROSS JOIN {layer.labels.table} n ON n.id = {rep("term.id")}
                WHERE {named} GROUP BY n.lower
            """
            for lower, count in call.store.execute(by_lower, (INTERNAL + "*",)):
                instances[THING.iri] += count
                for name in layer.labels.sets.names_of[lower] & classes.keys():
                    instances[classes[name].iri] += count
            entailed, undecided = Realisation(engine.layers, context).refine(None)
            if undecided:
                context.cut_short()
    except TimeLimitError as error:
        return Counts(instances, [str(error)])
    names_of_node = (
        f"SELECT count(*) FROM term WHERE {named} AND id IN (SELECT ?2 UNION SELECT id FROM same WHERE rep = ?2)"
    )
    for node, names in entailed.items():
        count = call.store.scalar(names_of_node, INTERNAL + "*", node)
        instances.update({classes[name].iri: count for name in names})
    return Counts(+instances, context.reasons)
