"""Example queries, made from what the store states so that each has an answer. No reasoning is needed to find them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from filterrefine.reading.vocabulary import is_builtin
from filterrefine.server.page.call import PageCall
from filterrefine.server.page.terms import Json
from filterrefine.terms import RDF_TYPE, is_blank, is_literal
from filterrefine.writing.manchester import render
from sroiq.axioms import ClassAssertion, EquivalentClasses, SubClassOf
from sroiq.concepts import And, Class, Role, Some

SAMPLED = 200  # statements of one predicate
PROPERTIES_TRIED = 20

_ORDER = ("instances", "subclasses", "superclasses", "why", "sparql")
_Example = tuple[str, str, str]  # what is asked, a title, and the text


def examples(call: PageCall) -> Json:
    found = call.index("examples", lambda: sorted(_Examples(call), key=lambda one: _ORDER.index(one[0])))
    return {"examples": [{"ask": ask, "title": title, "text": text} for ask, title, text in found]}


class _Examples:
    def __init__(self, call: PageCall) -> None:
        self._store, self._schema = call.store, call.store.schema
        self._short, self._in_sparql = call.kb.backend.names.short, call.terms.in_sparql
        self._below = sorted(
            (axiom.sub.iri, axiom.sup.iri)
            for axiom in self._schema.axioms
            if isinstance(axiom, SubClassOf) and isinstance(axiom.sub, Class) and isinstance(axiom.sup, Class)
            if axiom.sub != axiom.sup and not (is_builtin(axiom.sub.iri) or is_builtin(axiom.sup.iri))
        )
        self._parent = dict(self._below)
        self._definitions = {
            axiom.operands[0].iri: axiom.operands[-1]
            for axiom in self._schema.axioms
            if isinstance(axiom, EquivalentClasses) and isinstance(axiom.operands[0], Class)
            if isinstance(axiom.operands[-1], And | Some)
        }
        self._largest = [one.iri for one in call.info.largest_classes]

    def __iter__(self) -> Iterator[_Example]:
        yield from self._about_data()
        yield from self._about_classes()
        yield "sparql", "Some statements", "SELECT ?s ?p ?o {\n  ?s ?p ?o\n}\nLIMIT 100"

    def _about_data(self) -> Iterator[_Example]:
        short, sparql, edge = self._short, self._in_sparql, self._typed_edge()
        individual, own = edge[:2] if edge else self._typed_individual() or ("", "")
        if own:
            wider = self._parent.get(own, own)
            yield "instances", "The instances of a class", short(wider)
            labelled = f"?x a {sparql(wider)} .\n  OPTIONAL {{ ?x rdfs:label ?label }}"
            yield "sparql", "Instances with their labels", f"SELECT ?x ?label {{\n  {labelled}\n}}\nLIMIT 100"
            yield "sparql", "All about one individual", f"DESCRIBE {sparql(individual)}"
            if wider != own:
                yield "why", "Why an individual is in a class", render(ClassAssertion(Class(wider), individual), short)
        if defined := [iri for iri in self._largest if iri in self._definitions]:
            yield "instances", "A defined class", short(defined[-1])
        if edge:
            _, _, role, filler = edge
            yield "instances", "A restriction", render(And((Class(own), Some(Role(role), Class(filler)))), short)
            pattern = f"?x a {sparql(own)} ;\n     {sparql(role)} ?y"
            yield "sparql", "A join", f"SELECT ?x ?y {{\n  {pattern}\n}}"
            counted = f"SELECT ?y (COUNT(?x) AS ?count) {{\n  {pattern}\n}}\nGROUP BY ?y\nORDER BY DESC(?count)"
            yield "sparql", "Counting", counted

    def _about_classes(self) -> Iterator[_Example]:
        if not self._below:
            return
        short = self._short
        ((widest, _),) = Counter(parent for _, parent in self._below).most_common(1)
        yield "subclasses", "The subclasses of a class", short(widest)
        pattern = f"?class rdfs:subClassOf {self._in_sparql(widest)} .\n  OPTIONAL {{ ?class rdfs:label ?label }}"
        yield "sparql", "Subclasses with their labels", f"SELECT ?class ?label {{\n  {pattern}\n}}"
        if texts := [render(one, short) for one in islice(self._definitions.values(), SAMPLED)]:
            yield "superclasses", "The superclasses of an expression", min(texts, key=lambda one: (len(one), one))
        for one, parent in self._below:
            if self._parent.get(parent, one) != one:
                claim = SubClassOf(Class(one), Class(self._parent[parent]))
                yield "why", "Why one class is below another", render(claim, short)
                return

    def _class_of(self, term: str) -> str | None:
        if is_blank(term) or is_literal(term):
            return None
        types = [o for _, _, o in self._store.triples(term, RDF_TYPE) if o in self._schema.classes]
        return min(types, key=lambda iri: (iri not in self._parent, iri), default=None)

    def _typed_individual(self) -> tuple[str, str] | None:
        for iri in sorted(self._schema.classes):
            for individual, _, _ in islice(self._store.triples(None, RDF_TYPE, iri), SAMPLED):
                if not is_blank(individual):
                    return individual, iri
        return None

    def _typed_edge(self) -> tuple[str, str, str, str] | None:
        """A subject and its class, one of the most used properties, and the class of the object."""
        used = self._store.execute("SELECT text FROM usage CROSS JOIN term ON id = p ORDER BY triples DESC, text")
        for role in [iri for (iri,) in used if iri in self._schema.object_properties][:PROPERTIES_TRIED]:
            for subject, _, target in islice(self._store.triples(None, role), SAMPLED):
                if (own := self._class_of(subject)) and (filler := self._class_of(target)):
                    return subject, own, role, filler
        return None
