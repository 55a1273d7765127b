"""The page of one class, individual or property: sections of facts, each of them stated or inferred."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, cast

from werkzeug.exceptions import NotFound

from filterrefine.errors import InconsistentError, TimeLimitError
from filterrefine.query.evaluate import run_sparql
from filterrefine.reading.vocabulary import is_reserved_class, is_syntax
from filterrefine.results.answers import replay_of
from filterrefine.server.page.call import PageCall
from filterrefine.server.page.queries import Question, finished
from filterrefine.server.page.terms import Json, Phrase, exact_text
from filterrefine.server.page.tree import ClassTree, class_tree
from filterrefine.store.vocabulary import DIFFERENT_FROM, SAME_AS
from filterrefine.terms import RDF_TYPE, Triple, is_blank, is_literal, term_literal
from sroiq import axioms as ax
from sroiq.concepts import NOTHING, Class, Concept
from sroiq.walk import signature

PAGE_SIZE = 20

_INCONSISTENT = "the knowledge base is inconsistent, so only stated facts are shown"


class Fact(NamedTuple):
    """`claim` is what "why?" asks about. A stated fact has none."""

    phrase: Phrase
    claim: ax.Axiom | None = None


class Group(NamedTuple):
    """One page of the facts under a heading or a property."""

    key: str
    total: int
    facts: list[Fact]
    predicate: str | None = None


def entity(call: PageCall) -> Json:
    """The heading, and the sections that the page then asks for one by one, so that a slow one holds up no other."""
    term = _term(call)
    kinds = call.terms.kinds(term)
    names = dict.fromkeys(name for kind in kinds for name in _SECTIONS_OF[kind])
    order = [name for name in _SECTIONS if name in names]
    return {
        "term": call.terms.describe(term),
        "kinds": kinds,
        "inManchester": None if is_blank(term) else call.kb.backend.names.short(term),
        "inSparql": None if is_blank(term) else call.terms.in_sparql(term),
        "sections": [{"name": name, "title": _SECTIONS[name][0]} for name in order],
    }


def section(call: PageCall) -> Json:
    """The first page of each group, or with `group` any page of that one."""
    term = _term(call)
    if not any(call.text("section") in _SECTIONS_OF[kind] for kind in call.terms.kinds(term)):
        raise NotFound("there is no such section")
    facts = _Facts(call, term)
    groups = _SECTIONS[call.text("section")][1](facts)
    return {
        "groups": [
            {
                "key": group.key,
                "property": group.predicate and call.terms.describe(group.predicate),
                "total": group.total,
                "facts": [{"phrase": phrase, "why": claim and exact_text(claim)} for phrase, claim in group.facts],
            }
            for group in groups
            if group.total
        ],
        "pageSize": PAGE_SIZE,
        "reasons": facts.reasons,
    }


def _term(call: PageCall) -> str:
    term = call.text("id")
    if is_literal(term) or (call.store.term_id(term) is None and call.terms.kinds(term) == ["resource"]):
        raise NotFound(f"nothing in this store is called {term[:300]}")
    return term


class _Facts:
    """Reads the sections of one term. What cannot be inferred leaves the stated facts, and a reason."""

    def __init__(self, call: PageCall, term: str) -> None:
        self._call, self._store, self._terms, self._term = call, call.store, call.terms, term
        self._only, self._page = call.text("group") or None, slice(call.offset, call.offset + PAGE_SIZE)
        self.reasons: list[str] = []

    def annotations(self) -> list[Group]:
        stated = self._store.triples(self._term, self._only)
        return self._by_predicate(((p, o) for _, p, o in stated if self._is_annotation(p)), outgoing=True)

    def statements(self) -> list[Group]:
        """Of something that has no logical meaning of its own, such as an ontology or the node of a restriction."""
        return self._by_predicate(((p, o) for _, p, o in self._store.triples(self._term, self._only)), outgoing=True)

    def values(self) -> list[Group]:
        return self._by_predicate(self._edges(outgoing=True), outgoing=True)

    def references(self) -> list[Group]:
        kinds = self._terms.kinds(self._term)

        def pairs() -> Iterator[tuple[str, str]]:
            if "individual" in kinds:
                yield from self._edges(outgoing=False)
            for predicate in self._predicates():
                is_edge = "individual" in kinds and self._is_edge(predicate)
                if not is_edge and (kinds == ["resource"] or not is_syntax(predicate)):
                    yield from ((p, s) for s, p, _ in self._store.triples(None, predicate, self._term))

        return self._by_predicate(pairs(), outgoing=False)

    def types(self) -> list[Group]:
        term = self._term
        named = (o for _, _, o in self._store.triples(term, RDF_TYPE) if not is_blank(o) and not is_reserved_class(o))
        stated: list[Concept] = [*map(Class, named), *(a.concept for a in self._axioms() if self._is_own_type(a))]

        def inferred() -> Iterator[str]:
            with self._call.kb.backend.call({}) as context:
                rows = list(self._call.kb.backend.engine.types(context, term))
            self.reasons += context.reasons
            return (iri for _, iri in rows)

        return self._related(stated, inferred, lambda other: ax.ClassAssertion(other, term))

    def equivalents(self) -> list[Group]:
        own = Class(self._term)
        stated = [one for axiom in self._axioms() if self._is_definition(axiom) for one in axiom.operands if one != own]

        def inferred() -> Iterable[str]:
            hierarchy = self._tree().hierarchy
            if own == NOTHING:
                return hierarchy.unsatisfiable
            return hierarchy.equivalents.get(own.iri, [NOTHING.iri] * (own.iri in hierarchy.unsatisfiable))

        return self._related(stated, inferred, lambda other: ax.EquivalentClasses((own, other)))

    def superclasses(self) -> list[Group]:
        own = Class(self._term)
        stated = [axiom.sup for axiom in self._axioms() if isinstance(axiom, ax.SubClassOf) and axiom.sub == own]

        def inferred() -> Iterable[str]:
            hierarchy = self._tree().hierarchy
            return set(hierarchy.ancestors.get(own.iri, ())).difference(hierarchy.equivalents.get(own.iri, ()))

        return self._related(stated, inferred, lambda other: ax.SubClassOf(own, other))

    def subclasses(self) -> list[Group]:
        own = Class(self._term)
        stated = [axiom.sub for axiom in self._axioms() if isinstance(axiom, ax.SubClassOf) and axiom.sup == own]

        def inferred() -> Iterable[str]:
            tree = self._tree()
            leaders = () if own == NOTHING else tree.children.get(tree.leader(own.iri), set()) - {NOTHING.iri}
            return [one for leader in leaders for one in (leader, *tree.hierarchy.equivalents[leader])]

        return self._related(stated, inferred, lambda other: ax.SubClassOf(other, own))

    def instances(self) -> list[Group]:
        own = Class(self._term)
        try:
            kept = finished(self._call, Question("instances", exact_text(own)))
        except (InconsistentError, TimeLimitError) as error:
            self._note(error)
            stated = (("", s) for s, _, _ in self._store.triples(None, RDF_TYPE, own.iri) if not is_blank(s))
            total, page = self._pages(stated).get("", (0, []))
        else:
            self.reasons += kept.result.reasons
            total, page = kept.total, [str(term) for (term,) in kept.page(self._page.start, PAGE_SIZE)]
        return [Group("", total, [self._fact((one, RDF_TYPE, own.iri), one) for one in page])]

    def axioms(self) -> list[Group]:
        """Those that mention the term, and that no other section shows."""
        own = Class(self._term)
        others = [
            axiom
            for axiom in self._axioms()
            if not (isinstance(axiom, ax.SubClassOf) and own in (axiom.sub, axiom.sup))
            and not (self._is_definition(axiom) or self._is_own_type(axiom))
        ]
        return [Group("", len(others), [Fact(self._terms.phrase(axiom)) for axiom in others[self._page]])]

    def _is_annotation(self, predicate: str) -> bool:
        return not is_syntax(predicate) and not (self._is_edge(predicate) and self._store.is_individual(self._term))

    def _is_edge(self, predicate: str) -> bool:
        return self._terms.is_property(predicate) or predicate in (SAME_AS, DIFFERENT_FROM)

    def _is_definition(self, axiom: Any) -> bool:
        return isinstance(axiom, ax.EquivalentClasses) and Class(self._term) in axiom.operands

    def _is_own_type(self, axiom: Any) -> bool:
        return isinstance(axiom, ax.ClassAssertion) and axiom.individual == self._term

    def _predicates(self) -> list[str]:
        """Reading them one by one spares a class the list of all its stated instances."""
        used = "SELECT text FROM usage CROSS JOIN term ON term.id = usage.p"
        return [self._only] if self._only else [text for (text,) in self._store.execute(used)]

    def _axioms(self) -> Sequence[Any]:
        return self._call.index("mentions", lambda: _mentions(self._store.schema.axioms)).get(self._term, ())

    def _tree(self) -> ClassTree:
        tree = class_tree(self._call)
        self.reasons += tree.hierarchy.reasons
        return tree

    def _note(self, error: Exception) -> None:
        self.reasons.append(_INCONSISTENT if isinstance(error, InconsistentError) else str(error))

    def _related(
        self, stated: list[Concept], infer: Callable[[], Iterable[str]], claim: Callable[[Concept], ax.Axiom]
    ) -> list[Group]:
        """The stated classes, the named ones first, and then the inferred ones."""
        known, by_label = set(stated), self._terms.sort_key
        try:
            inferred = [iri for iri in infer() if Class(iri) not in known]
        except (InconsistentError, TimeLimitError) as error:
            self._note(error)
            inferred = []
        named = sorted((one.iri for one in known if isinstance(one, Class)), key=by_label)
        complex_ = [one for one in dict.fromkeys(stated) if not isinstance(one, Class)]
        ordered = [*map(Class, named), *complex_, *map(Class, sorted(inferred, key=by_label))]
        facts = [Fact(self._terms.phrase(one), None if one in known else claim(one)) for one in ordered[self._page]]
        return [Group("", len(ordered), facts)]

    def _edges(self, outgoing: bool) -> Iterator[tuple[str, str]]:
        """The property and the other end of each edge of an individual, in bounded memory."""
        term, backend = self._term, self._call.kb.backend
        stated = self._store.triples(term, self._only) if outgoing else self._store.triples(None, self._only, term)
        yield from ((p, o if outgoing else s) for s, p, o in stated if self._is_edge(p))
        text = "SELECT ?p ?other { ?term ?p ?other }" if outgoing else "SELECT ?p ?other { ?other ?p ?term }"
        bindings = {"term": term} | ({"p": self._only} if self._only else {})
        try:
            with backend.call({}) as context:
                result = backend.started(run_sparql(backend.engine, text, context, bindings=bindings), context)
            self.reasons += result.reasons
        except (InconsistentError, TimeLimitError) as error:
            self._note(error)
            return
        for p, other in cast("Iterable[tuple[str, str]]", replay_of(result)):
            # The other names of an individual are among its values already.
            is_shown = self._is_edge(p) and (p != SAME_AS or (outgoing and other != term))
            if is_shown and not self._is_stated(self._triple(p, other, outgoing)):
                yield p, other

    def _by_predicate(self, pairs: Iterable[tuple[str, str]], outgoing: bool) -> list[Group]:
        pages = self._pages(pairs)
        return [
            Group(p, pages[p][0], [self._fact(self._triple(p, end, outgoing), end) for end in pages[p][1]], p)
            for p in sorted(pages, key=self._terms.sort_key)
        ]

    def _pages(self, pairs: Iterable[tuple[str, str]]) -> dict[str, tuple[int, list[str]]]:
        """For each key, the number of its values and the wanted page of them. Later values are only counted."""
        totals, first = Counter[str](), defaultdict[str, list[str]](list)
        for key, value in pairs:
            totals[key] += 1
            values = first[key]
            values.append(value)
            if len(values) > 4 * self._page.stop:
                values[:] = sorted(values)[: self._page.stop]
        return {key: (total, sorted(first[key])[self._page]) for key, total in totals.items()}

    def _triple(self, predicate: str, other: str, outgoing: bool) -> Triple:
        return (self._term, predicate, other) if outgoing else (other, predicate, self._term)

    def _is_stated(self, triple: Triple) -> bool:
        return any(self._store.triples(*triple))

    def _fact(self, triple: Triple, shown: str) -> Fact:
        return Fact([self._terms.describe(shown)], None if self._is_stated(triple) else _assertion(*triple))


def _assertion(subject: str, predicate: str, value: str) -> ax.Axiom:
    if predicate == RDF_TYPE:
        return ax.ClassAssertion(Class(value), subject)
    if predicate == SAME_AS:
        return ax.SameIndividuals((subject, value))
    if predicate == DIFFERENT_FROM:
        return ax.DifferentIndividuals((subject, value))
    if is_literal(value):
        return ax.DataAssertion(predicate, subject, term_literal(value))
    return ax.RoleAssertion(predicate, subject, value)


def _mentions(axioms: Iterable[ax.Axiom]) -> dict[str, list[ax.Axiom]]:
    mentions = defaultdict(list)
    for axiom in axioms:
        used = signature([axiom])
        for iri in used.classes | used.roles | used.properties | used.datatypes | used.individuals:
            mentions[iri].append(axiom)
    return mentions


# In the order of the page.
_SECTIONS: dict[str, tuple[str, Callable[[_Facts], list[Group]]]] = {
    "annotations": ("Annotations", _Facts.annotations),
    "statements": ("Statements", _Facts.statements),
    "equivalents": ("Equivalent to", _Facts.equivalents),
    "superclasses": ("Subclass of", _Facts.superclasses),
    "subclasses": ("Stated and direct subclasses", _Facts.subclasses),
    "instances": ("Instances", _Facts.instances),
    "types": ("Classes", _Facts.types),
    "values": ("Property values", _Facts.values),
    "references": ("Referred to by", _Facts.references),
    "axioms": ("Used in axioms", _Facts.axioms),
}
_SECTIONS_OF = {
    "class": ("annotations", "equivalents", "superclasses", "subclasses", "instances", "references", "axioms"),
    "individual": ("annotations", "types", "values", "references", "axioms"),
    "property": ("annotations", "references", "axioms"),
    "datatype": ("annotations", "axioms"),
    "resource": ("statements", "references"),
}
