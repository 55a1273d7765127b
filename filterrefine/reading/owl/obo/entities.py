"""Term, Typedef and Instance stanzas as axioms, by section 5 of "OBO Flat File Format 1.4 Syntax and Semantics"."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator

from filterrefine.reading.owl.grammar import RULES
from filterrefine.reading.owl.obo.annotations import TRUE, Annotations
from filterrefine.reading.owl.obo.identifiers import Identifiers
from filterrefine.reading.owl.obo.macros import Macros
from filterrefine.reading.owl.obo.stanzas import INSTANCE, TERM, TYPEDEF, Clause, Qualifiers, Stanza
from filterrefine.reading.owl.trees import Part, Tree, count, literal
from filterrefine.terms import OBO, is_literal

_CLASS_AXIOMS = {"is_a": "SubClassOf", "equivalent_to": "EquivalentClasses", "disjoint_from": "DisjointClasses"}
_OPERATORS = {"intersection_of": "ObjectIntersectionOf", "union_of": "ObjectUnionOf"}
# The gap is for Object, Data or Annotation.
_PROPERTY_AXIOMS = {
    "is_a": "Sub{}PropertyOf",
    "equivalent_to": "Equivalent{}Properties",
    "disjoint_from": "Disjoint{}Properties",
    "inverse_of": "Inverse{}Properties",
    "domain": "{}PropertyDomain",
    "range": "{}PropertyRange",
    "is_transitive": "Transitive{}Property",
    "is_symmetric": "Symmetric{}Property",
    "is_asymmetric": "Asymmetric{}Property",
    "is_reflexive": "Reflexive{}Property",
    "is_irreflexive": "Irreflexive{}Property",
    "is_functional": "Functional{}Property",
    "is_inverse_functional": "InverseFunctional{}Property",
    **dict.fromkeys(("transitive_over", "holds_over_chain", "equivalent_to_chain", *_OPERATORS), "Sub{}PropertyOf"),
}
_LOGICAL = {tag.replace("_", ""): tag for tag in (*_PROPERTY_AXIOMS, "relationship", "instance_of")}
_QUANTIFIERS = ("cardinality", "minCardinality", "maxCardinality", "all_only", "all_some")
_GCI = ("gci_relation", "gci_filler")
_REVERSIBLE = OBO + "IAO_isReversiblePropertyChain"
_OBSOLESCENCE_REASON, _TERMS_MERGED = OBO + "IAO_0000231", OBO + "IAO_0000227"


def check_not_logical(clause: Clause, where: str) -> None:
    """A misplaced or misspelt logical tag would otherwise pass for an annotation."""
    tag = _LOGICAL.get(_letters(clause.tag))
    if tag == clause.tag:
        raise clause.error(f"{tag} has no meaning in {where}")
    if tag:
        raise clause.error(f"{clause.tag} is not a tag of OBO; did you mean {tag}?")


class Entities:
    """A definition may be spread over stanzas with one id, so definitions wait for the end of the document."""

    def __init__(self, header: Stanza, ids: Identifiers, annotations: Annotations) -> None:
        self._ids, self._annotations, self._macros = ids, annotations, Macros(header)
        self._default_namespace = [
            Clause("namespace", one.written, one.file, one.line) for one in header.tagged("default-namespace")[:1]
        ]
        self._operands: dict[tuple[str, str], list[Clause]] = defaultdict(list)
        self._implied_operands: dict[tuple[str, str], list[Clause]] = defaultdict(list)

    def trees(self, stanza: Stanza) -> Iterator[Tree]:
        id_, start = stanza.id(), stanza.start
        iri_of = self._ids.relation if stanza.kind == TYPEDEF else self._ids.iri
        iri = iri_of(id_)
        entity = {TERM: "Class", INSTANCE: "NamedIndividual"}.get(stanza.kind) or self._side(iri) + "Property"
        translate = {TERM: self._of_term, TYPEDEF: self._of_typedef, INSTANCE: self._of_instance}[stanza.kind]
        yield start.tree("Declaration", start.tree(entity, iri))
        if stanza.kind == TYPEDEF and id_ in self._ids.shorthands:
            yield self._note(start, "shorthand", iri, literal(id_))
        if entity == "ObjectProperty" and id_ in self._ids.twins:
            yield start.tree("EquivalentObjectProperties", iri, self._ids.iri(self._ids.twins[id_]))
        for clause in stanza.clauses + ([] if stanza.tagged("namespace") else self._default_namespace):
            yield from translate(iri, clause)
            if clause.tag == "alt_id":
                merged = self._ids.iri(clause.text()[0])
                if merged != iri:
                    yield clause.tree("Declaration", clause.tree(entity, merged))
                    yield self._note(clause, "is_obsolete", merged, TRUE)
                    yield self._note(clause, "replaced_by", merged, iri)
                    yield clause.tree("AnnotationAssertion", _OBSOLESCENCE_REASON, merged, _TERMS_MERGED)
        for subject, clause in self._macros.expanded(stanza):
            if clause.tag in _OPERATORS:
                self._implied_operands[iri_of(subject), clause.tag].append(clause)
            else:
                yield from translate(iri_of(subject), clause)

    def definitions(self) -> Iterator[Tree]:
        """A macro defines only a class that the document does not define."""
        for (iri, tag), clauses in (self._implied_operands | self._operands).items():
            distinct: dict[object, Part] = {}
            nested: list[Tree] = []
            for clause in clauses:
                (*relation, filler), qualifiers = clause.ids(1, 2)
                if any(name in _GCI for name, _ in qualifiers):
                    raise clause.error(f"gci_relation and gci_filler have no meaning on {tag}")
                operand: Part = self._ids.iri(filler)
                if relation:
                    operand, qualifiers = self._restriction(clause, relation[0], filler, qualifiers)
                distinct.setdefault((clause.line, clause.written) if relation else operand, operand)
                nested += self._annotations.of_qualifiers(clause, qualifiers)
            first, operands = clauses[0], list(distinct.values())
            definition = first.tree(_OPERATORS[tag], *operands) if operands[1:] else operands[0]
            yield first.tree("EquivalentClasses", iri, definition, *nested)

    def _side(self, iri: str) -> str:
        if iri in self._ids.metadata_tags:
            return "Annotation"
        return "Data" if iri in self._ids.data_properties else "Object"

    def _note(self, clause: Clause, tag: str, subject: str, value: str) -> Tree:
        return clause.tree("AnnotationAssertion", self._annotations.property(tag), subject, value)

    def _axiom(self, clause: Clause, qualifiers: Qualifiers, name: str, *parts: Part) -> Tree:
        return clause.tree(name, *parts, *self._annotations.of_qualifiers(clause, qualifiers))

    def _annotation(self, iri: str, clause: Clause, kind: str) -> Tree:
        check_not_logical(clause, f"a stanza of the kind [{kind}]")
        return self._annotations.assertion(iri, clause)

    def _of_term(self, iri: str, clause: Clause) -> Iterator[Tree]:
        if clause.tag in _OPERATORS:
            self._operands[iri, clause.tag].append(clause)
        elif clause.tag in _CLASS_AXIOMS:
            (other,), qualifiers = clause.ids()
            subject, qualifiers = self._subject(clause, iri, qualifiers)
            yield self._axiom(clause, qualifiers, _CLASS_AXIOMS[clause.tag], subject, self._ids.iri(other))
        elif clause.tag == "relationship":
            (relation, filler), qualifiers = clause.ids(2, 2)
            if (property_ := self._ids.relation(relation)) in self._ids.metadata_tags:
                yield self._axiom(clause, qualifiers, "AnnotationAssertion", property_, iri, self._ids.relation(filler))
                return
            subject, qualifiers = self._subject(clause, iri, qualifiers)
            restriction, qualifiers = self._restriction(clause, relation, filler, qualifiers)
            yield self._axiom(clause, qualifiers, "SubClassOf", subject, restriction)
        else:
            yield self._annotation(iri, clause, TERM)

    def _subject(self, clause: Clause, iri: str, qualifiers: Qualifiers) -> tuple[Part, Qualifiers]:
        """The left side of a class axiom, and the qualifiers that are left."""
        given, rest = _taken(clause, qualifiers, _GCI)
        if not given:
            return iri, rest
        if not all(map(given.get, _GCI)):
            raise clause.error("gci_relation and gci_filler need each other")
        condition, _ = self._restriction(clause, given["gci_relation"], given["gci_filler"], [])
        return clause.tree("ObjectIntersectionOf", iri, condition), rest

    def _restriction(self, clause: Clause, relation: str, id_: str, qualifiers: Qualifiers) -> tuple[Tree, Qualifiers]:
        """With the qualifiers that are left. The first form that fits counts."""
        property_, filler = self._ids.relation(relation), self._ids.iri(id_)
        if property_ in self._ids.metadata_tags:
            raise clause.error(f"{relation} is a metadata tag, so it cannot be part of a class expression")
        given, rest = _taken(clause, qualifiers, _QUANTIFIERS)
        exactly, least, most = (_number(clause, given, name) for name in _QUANTIFIERS[:3])
        only, some = (_truth(clause, given, name) for name in _QUANTIFIERS[3:])
        forms: list[tuple[Part, ...]]
        if exactly == "0" or (most == "0" and not exactly):
            forms = [("AllValuesFrom", property_, clause.tree("ObjectComplementOf", filler))]
        elif exactly or least or most:
            bounds = {"Exact": exactly} if exactly else {"Min": least, "Max": most}
            forms = [
                (f"{end}Cardinality", count(number), property_, filler) for end, number in bounds.items() if number
            ]
        elif only:
            forms = [(f"{kind}ValuesFrom", property_, filler) for kind in (("Some", "All") if some else ("All",))]
        else:
            forms = [("HasValue" if property_ in self._ids.class_level else "SomeValuesFrom", property_, filler)]
        trees = [clause.tree(f"Object{name}", *parts) for name, *parts in forms]
        return clause.tree("ObjectIntersectionOf", *trees) if trees[1:] else trees[0], rest

    def _of_typedef(self, iri: str, clause: Clause) -> Iterator[Tree]:
        tag, side, relation = clause.tag, self._side(iri), self._ids.relation
        if tag == "relationship":
            (property_, other), qualifiers = clause.ids(2, 2)
            # As an annotation, a link by an object property would turn the two relations into individuals.
            if relation(property_) in self._ids.metadata_tags:
                yield self._axiom(clause, qualifiers, "AnnotationAssertion", relation(property_), iri, relation(other))
            else:
                yield self._annotations.assertion(iri, clause)
            return
        if tag not in _PROPERTY_AXIOMS:
            yield self._annotation(iri, clause, TYPEDEF)
            return
        name, is_trait = _PROPERTY_AXIOMS[tag].format(side), tag.startswith("is_") and tag != "is_a"
        is_chain = tag.endswith(("_chain", "_over"))
        if is_trait and not clause.truth()[0]:
            yield self._annotations.assertion(iri, clause)
        elif name not in RULES or (is_chain and side != "Object"):
            if side == "Data":
                raise clause.error(f"{tag} has no meaning for a relation whose range is a datatype")
            yield self._annotations.assertion(iri, clause)
        elif is_trait:
            yield self._axiom(clause, clause.truth()[1], name, iri)
        elif is_chain:
            links, qualifiers = clause.ids() if tag == "transitive_over" else clause.ids(2, sys.maxsize)
            chain = clause.tree("ObjectPropertyChain", *[iri] * (tag == "transitive_over"), *map(relation, links))
            axiom = self._axiom(clause, qualifiers, name, chain, iri)
            if tag == "equivalent_to_chain":
                axiom.parts.append(clause.tree("Annotation", _REVERSIBLE, literal("true")))
            yield axiom
        else:
            (id_,), qualifiers = clause.ids()
            other = self._ids.iri(id_) if tag in ("domain", "range") else relation(id_)
            yield self._axiom(clause, qualifiers, name, *((other, iri) if tag == "union_of" else (iri, other)))
            # OWL has only that half of such a definition.
            if tag in _OPERATORS:
                yield self._note(clause, "relation_" + tag, iri, other)

    def _of_instance(self, iri: str, clause: Clause) -> Iterator[Tree]:
        if clause.tag == "instance_of":
            (class_,), qualifiers = clause.ids()
            yield self._axiom(clause, qualifiers, "ClassAssertion", self._ids.iri(class_), iri)
        elif clause.tag == "relationship":
            (relation, other), qualifiers = clause.ids(2, 2)
            property_ = self._ids.relation(relation)
            yield self._axiom(clause, qualifiers, "ObjectPropertyAssertion", property_, iri, self._ids.iri(other))
        elif clause.tag == "property_value":
            # OBO 1.2 states the facts of an instance like this. The relation's own stanza says what kind it is.
            property_, value, nested = self._annotations.read(clause)
            side = "Data" if is_literal(value) else "Object"
            yield clause.tree(f"{side}PropertyAssertion", property_, iri, value, *nested)
        else:
            yield self._annotation(iri, clause, INSTANCE)


def _letters(name: str) -> str:
    return name.lower().replace("_", "").replace("-", "")


def _taken(clause: Clause, qualifiers: Qualifiers, names: tuple[str, ...]) -> tuple[dict[str, str], Qualifiers]:
    """The qualifiers with these names, and the others."""
    given: dict[str, str] = {}
    for name, value in qualifiers:
        if name not in names and (meant := [one for one in names if _letters(one) == _letters(name)]):
            raise clause.error(f"{name} is not a qualifier of OBO; did you mean {meant[0]}?")
        if name in names and given.setdefault(name, value) != value:
            raise clause.error(f"the qualifier {name} has two values")
    return given, [one for one in qualifiers if one[0] not in names]


def _number(clause: Clause, given: dict[str, str], name: str) -> str:
    """Its digits, or "" if it is not given."""
    if name not in given:
        return ""
    if not (given[name].isascii() and given[name].isdigit()):
        raise clause.error(f"{name} needs a whole number from 0 up, but has {given[name][:40]!r}")
    return given[name].lstrip("0") or "0"


def _truth(clause: Clause, given: dict[str, str], name: str) -> bool:
    value = given.get(name, "false")
    if value.lower() not in ("true", "false"):
        raise clause.error(f"{name} needs true or false, but has {value[:40]!r}")
    return value.lower() == "true"
