"""One axiom or assertion in Manchester syntax, on one line as explanations and Protégé write it."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from filterrefine.errors import InputError
from filterrefine.query.manchester_parser import Builder, QueryParser, QueryTokens
from filterrefine.reading.owl.manchester_expressions import CONNECTIVES, NAME_TOKENS
from filterrefine.reading.owl.tokens import END
from filterrefine.reading.owl.trees import TOO_DEEP
from filterrefine.store.names import Names
from sroiq import axioms as ax
from sroiq import concepts as c
from sroiq.axioms import Axiom, Trait

_TRAITS = {trait.lower(): trait for trait in Trait}
# Each with the infix that says the same of two.
_HEADINGS = {
    "equivalentclasses": "equivalentto", "disjointclasses": "disjointwith", "equivalentproperties": "equivalentto",
    "disjointproperties": "disjointwith", "sameindividual": "sameas", "differentindividuals": "differentfrom",
}  # fmt: skip
_SYNONYMS = {"types": "type", "a": "type", "rdf:type": "type", "rdfs:subclassof": "subclassof", "owl:sameas": "sameas",
             "owl:differentfrom": "differentfrom", "rdfs:subpropertyof": "subpropertyof"}  # fmt: skip
_AFTER_A_CLASS = ("subclassof", "equivalentto", "disjointwith", "disjointunionof", "haskey")
_INFIXES = (
    *_AFTER_A_CLASS, "subpropertyof", "subpropertychain", "inverseof", "domain", "range", "characteristics", "type",
    "sameas", "differentfrom",
)  # fmt: skip
_FORMS = (
    "an axiom reads like 'A SubClassOf B', 'A SubClassOf owl:Nothing', 'p SubPropertyOf q', 'Transitive: p', 'x Type A'"
    " or 'x p y'"
)


def parse(text: str, names: Names) -> tuple[Axiom, ...]:
    tokens = _AxiomTokens(text)
    try:
        axioms = _AxiomParser(tokens, names).axiom(_is_negated_fact(text))
    except RecursionError:
        raise tokens.error(TOO_DEEP) from None
    if tokens.kind != END:
        raise tokens.unexpected("the end")
    return tuple(axioms)


def _is_negated_fact(text: str) -> bool:
    """Whether it is all of the form `not (…)`, which no axiom about a class is."""
    tokens, depth = _AxiomTokens(text), 1
    if not (tokens.accept("not") and tokens.accept("(")):
        return False
    while depth and tokens.kind != END:
        depth += {"(": 1, ")": -1}.get(tokens.take(), 0)
    return tokens.kind == END


class _AxiomTokens(QueryTokens):
    """A keyword between two sides is no name, so that in `p min 2 SubClassOf A` it is not taken for a filler."""

    def __init__(self, text: str) -> None:
        super().__init__(text, "axiom")

    def at(self, *texts: str) -> str:
        ends_a_side = texts == CONNECTIVES and self.text.lower().removesuffix(":") in _AFTER_A_CLASS
        return self.text if ends_a_side else super().at(*texts)


class _AxiomParser:
    """Reads both sides as expressions first, since the word between them says what kind they are."""

    def __init__(self, tokens: QueryTokens, names: Names) -> None:
        self._tokens, self._names = tokens, names
        self._parser, self._build = QueryParser(tokens), Builder(tokens, names)

    def axiom(self, is_negated_fact: bool) -> list[Axiom]:
        tokens = self._tokens
        heading = tokens.text[:-1].lower() if tokens.text.endswith(":") else ""
        if heading == "rule":
            raise tokens.error("a rule cannot be asked about; ask about one of its conclusions")
        if heading in _TRAITS:
            tokens.take()
            return [self._trait(self._operand(), _TRAITS[heading])]
        if heading in _HEADINGS:
            tokens.take()
            operands = self._list()
            if len(operands) < 2:
                raise tokens.error("expected ',' and a second member")
            kind = "class" if heading.endswith("classes") else "property"
            return self._alike(_HEADINGS[heading], operands, kind)
        if is_negated_fact:
            tokens.expect("not")
            tokens.expect("(")
            fact = self._fact(self._parser.name("individual"), negated=True)
            tokens.expect(")")
            return [fact]
        return self._infix(self._parser.separated(self._operand, "o"))

    def _infix(self, chain: list[Any]) -> list[Axiom]:
        tokens, left = self._tokens, chain[0]
        word = tokens.text.lower().removesuffix(":")
        word = _SYNONYMS.get(word, word)
        if chain[1:] and word != "subpropertyof":
            raise tokens.error("expected 'SubPropertyOf' after a chain of properties")
        if word not in _INFIXES or self._is_fact(left):
            if left.name != "Name" or tokens.kind not in NAME_TOKENS or not self._fits(left, "individual", "class"):
                cause = "it ends too early" if tokens.kind == END else f"unexpected '{tokens.text[:40]}'"
                raise tokens.error(f"{cause}; {_FORMS}")
            return [self._fact(left, negated=False)]
        tokens.take()
        match word:
            case "subclassof":
                return [ax.SubClassOf(self._concept(left), self._concept(self._operand()))]
            case "type":
                individual = self._individual(left)
                return [ax.ClassAssertion(self._concept(self._operand()), individual)]
            case "disjointunionof":
                whole, parts = self._concept(left), tuple(map(self._concept, self._list()))
                return [ax.EquivalentClasses((whole, c.Or(parts))), *[ax.DisjointClasses(parts)] * (len(parts) > 1)]
            case "haskey":
                concept, keys = self._concept(left), [self._property(one) for one in self._list()]
                roles = tuple(one for one in keys if isinstance(one, c.Role))
                return [ax.HasKey(concept, roles, tuple(one for one in keys if isinstance(one, str)))]
            case "subpropertyof":
                *steps, sup = self._properties([*chain, self._operand()], objects_only=len(chain) > 1)
                return [
                    ax.SubDataPropertyOf(steps[0], sup) if isinstance(sup, str) else ax.SubRoleOf(tuple(steps), sup)
                ]
            case "subpropertychain":
                sup, *steps = self._properties([left, *self._parser.separated(self._operand, "o")], objects_only=True)
                return [ax.SubRoleOf(tuple(steps), sup)]
            case "inverseof":
                first, second = self._properties([left, self._operand()], objects_only=True)
                return [ax.EquivalentRoles((first, second.inverse()))]
            case "domain":
                one, concept = self._property(left), self._concept(self._operand())
                return [ax.RoleDomain(one, concept) if isinstance(one, c.Role) else ax.DataPropertyDomain(one, concept)]
            case "range":
                return [self._range(left, self._operand())]
            case "characteristics":
                return [self._trait(left, trait) for trait in self._parser.separated(self._trait_name)]
        is_class = left.name != "InverseOf" and self._fits(left, "class", "property")
        return self._alike(word, [left, self._operand()], "class" if is_class else "property")

    def _alike(self, word: str, operands: list[Any], kind: str) -> list[Axiom]:
        """The axioms that treat all their operands the same."""
        if word in ("sameas", "differentfrom"):
            individuals = tuple(map(self._individual, operands))
            return [ax.SameIndividuals(individuals) if word == "sameas" else ax.DifferentIndividuals(individuals)]
        is_equivalence = word == "equivalentto"
        if is_equivalence and operands[0].name == "Name" and not self._fits(operands[0], kind, "datatype"):
            datatype = self._build.name(operands[0], "datatype")
            return [ax.DatatypeDefinition(datatype, self._build.expression(one, True, 0)) for one in operands[1:]]
        if kind == "class":
            concepts = tuple(map(self._concept, operands))
            return [ax.EquivalentClasses(concepts) if is_equivalence else ax.DisjointClasses(concepts)]
        members = tuple(self._properties(operands))
        if isinstance(members[0], c.Role):
            return [ax.EquivalentRoles(members) if is_equivalence else ax.DisjointRoles(members)]
        if is_equivalence:
            return [ax.SubDataPropertyOf(sub, sup) for sub, sup in pairwise((*members, members[0]))]
        return [ax.DisjointDataProperties(members)]

    def _fact(self, left: Any, *, negated: bool) -> Axiom:
        subject, written = self._individual(left), self._parser.property()
        self._property(written)
        value: Any = self._parser.value()

        def fact(one: c.Role | str) -> Axiom:
            if isinstance(one, str):
                make = ax.NegativeDataAssertion if negated else ax.DataAssertion
                return make(one, subject, self._build.literal(value))
            ends = subject, self._individual(value)
            return (ax.NegativeRoleAssertion if negated else ax.RoleAssertion)(one.iri, *ends[:: 1 - 2 * one.inverted])

        return self._either_side(written, fact)

    def _range(self, written: Any, tree: Any) -> Axiom:
        def axiom(one: c.Role | str) -> Axiom:
            if isinstance(one, str):
                return ax.DataPropertyRange(one, self._build.expression(tree, True, 0))
            return ax.RoleRange(one, self._concept(tree))

        return self._either_side(written, axiom)

    def _either_side(self, written: Any, make: Callable[[c.Role | str], Axiom]) -> Axiom:
        """A property that is used both ways is a data property where only that reading fits."""
        one = self._property(written)
        try:
            return make(one)
        except InputError:
            if isinstance(one, str) or one.inverted or not self._names.is_data_property(one.iri):
                raise
            return make(one.iri)

    def _trait(self, written: Any, trait: Trait) -> Axiom:
        (one,) = self._properties([written], objects_only=trait != Trait.FUNCTIONAL)
        return ax.FunctionalDataProperty(one) if isinstance(one, str) else ax.RoleTrait(one, trait)

    def _trait_name(self) -> Trait:
        if self._tokens.text.lower() not in _TRAITS:
            raise self._tokens.error(f"expected one of {', '.join(Trait)}")
        return _TRAITS[self._tokens.take().lower()]

    def _properties(self, trees: list[Any], *, objects_only: bool = False) -> list[Any]:
        """All object properties, or all data properties."""
        found = [self._property(tree) for tree in trees]
        if all(isinstance(one, c.Role) for one in found):
            return found
        for tree, one in zip(trees, found, strict=True):
            if isinstance(one, str) and objects_only:
                raise self._tokens.error("this needs an object property, and that is a data property", tree.place)
            if isinstance(one, c.Role) and (one.inverted or not self._names.is_data_property(one.iri)):
                raise self._tokens.error("an object property cannot be compared with a data property", tree.place)
        return [one if isinstance(one, str) else one.iri for one in found]

    def _property(self, tree: Any) -> c.Role | str:
        is_inverse = tree.name == "InverseOf"
        iri = self._name(tree.parts[0] if is_inverse else tree, "property")
        if self._names.is_object_property(iri):
            return c.Role(iri, is_inverse)
        if is_inverse:
            raise self._tokens.error("'inverse' needs an object property, and this is a data property", tree.place)
        return iri

    def _individual(self, tree: Any) -> str:
        return self._name(tree, "individual")

    def _name(self, tree: Any, kind: str) -> str:
        if tree.name not in ("Name", "Literal"):
            raise self._tokens.error(f"expected the name of {'an' if kind[0] == 'i' else 'a'} {kind}", tree.place)
        return self._build.name(tree, kind)

    def _concept(self, tree: Any) -> c.Concept:
        concept: c.Concept = self._build.expression(tree, False, 0)
        return concept

    def _operand(self) -> Any:
        return self._parser.description()

    def _list(self) -> list[Any]:
        return self._parser.separated(self._operand)

    def _fits(self, tree: Any, kind: str, other: str) -> bool:
        """False only for the name of an `other` that names no `kind`, so that an unknown name gets suggestions."""
        if tree.name != "Name":
            return True
        return self._names.knows(tree.parts[0], kind) or not self._names.knows(tree.parts[0], other)

    def _is_fact(self, left: Any) -> bool:
        """Whether a word such as `type` or `range`, which is not spelt as the keyword, is a property here."""
        word = self._tokens.text
        if left.name != "Name" or word[0].isupper() or word.endswith(":"):
            return False
        return self._names.knows(word, "property") and self._names.knows(left.parts[0], "individual")
