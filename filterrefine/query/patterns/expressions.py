"""Class expressions written in RDF inside a basic graph pattern."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from filterrefine.errors import InputError
from filterrefine.filter.atoms import Variable
from filterrefine.query.patterns.vocabulary import SUBCLASS_OF, Vocabulary
from filterrefine.query.run import Run
from filterrefine.query.triples import Node, Pattern, Stated, is_existential, variables_in
from filterrefine.terms import RDF_TYPE
from sroiq.concepts import NOTHING, OWL, RDF, RDFS, THING, XSD, Concept

_ON_PROPERTY, _INVERSE_OF, _ONE_OF, _FIRST = OWL + "onProperty", OWL + "inverseOf", OWL + "oneOf", RDF + "first"
_FILLERS = {OWL + name for name in ("someValuesFrom", "allValuesFrom", "onClass", "onDataRange")}
_CLASS_PLACES = {OWL + "complementOf", _FIRST, *_FILLERS}
_NAMES = """intersectionOf unionOf complementOf oneOf onProperty hasValue hasSelf cardinality minCardinality
maxCardinality qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality onDatatype withRestrictions
datatypeComplementOf"""
_BUILDERS = {*_FILLERS, *(OWL + name for name in _NAMES.split())}
_NODE_TYPES = (OWL + "Class", OWL + "Restriction", RDFS + "Class", RDFS + "Datatype", RDF + "List")

_CLASS_ON_BOTH_SIDES = (SUBCLASS_OF, OWL + "equivalentClass", OWL + "disjointWith")
_CLASS_AS_OBJECT = (RDF_TYPE, RDFS + "domain", RDFS + "range", *_CLASS_ON_BOTH_SIDES)


@dataclass(frozen=True)
class Expression:
    """The triples below one blank node. Variables among them stand for classes, datatypes and properties."""

    root: Variable
    triples: Sequence[Pattern]

    @property
    def variables(self) -> list[Variable]:
        return [variable for variable in variables_in(self.triples) if not is_existential(variable)]

    def domain(self, variable: Variable, vocabulary: Vocabulary) -> list[str]:
        places = {predicate for _, predicate, object_ in self.triples if object_ == variable}
        if places <= {_ON_PROPERTY, _INVERSE_OF}:
            return vocabulary.properties
        if places <= _FILLERS:
            return vocabulary.classes + vocabulary.datatypes
        return vocabulary.classes if places <= _CLASS_PLACES else []

    def concept(self, values: Mapping[str, str], vocabulary: Vocabulary) -> Concept | None:
        """None if these values do not make a class expression, like a data property with a class as its filler."""
        from filterrefine.reading.mapping import read_concept

        def term(node: object) -> str:
            return values.get(node.name, node.name) if isinstance(node, Variable) else str(node)

        triples = [(term(subject), term(predicate), term(object_)) for subject, predicate, object_ in self.triples]
        if self.variables:
            is_data = {s: vocabulary.is_data_property(o) for s, p, o in triples if p == _ON_PROPERTY}
            for subject, predicate, object_ in triples:
                if predicate == _INVERSE_OF and vocabulary.is_data_property(object_):
                    return None
                is_range = object_.startswith(XSD) or object_ in vocabulary.datatypes
                if predicate in _FILLERS and not object_.startswith("_:") and is_data.get(subject) != is_range:
                    return None
        return read_concept(self.root.name, triples, vocabulary.schema)


def extract(run: Run, vocabulary: Vocabulary, patterns: Sequence[Pattern]) -> tuple[list[Pattern], list[Expression]]:
    """Take the class expressions out. Patterns that look at the RDF form of an expression are marked as stated."""
    built = {subject for subject, predicate, _ in patterns if predicate in _BUILDERS and isinstance(subject, Variable)}
    if not built:
        return list(patterns), []
    expressions: list[Expression] = []
    for root in dict.fromkeys(node for pattern in patterns for node in _class_ends(pattern)):
        if root in built and isinstance(root, Variable) and is_existential(root):
            expression = Expression(root, _below(root, patterns))
            if (problem := _problem(expression, vocabulary)) is None:
                expressions.append(expression)
            else:
                run.gap(f"a class expression of the query was matched against the stated triples only: {problem}")
    taken = {triple for expression in expressions for triple in expression.triples}
    syntactic = built - {subject for subject, _, _ in taken}
    rest = [
        Pattern(s, Stated(p), o) if isinstance(p, str) and (s in syntactic or o in syntactic) else Pattern(s, p, o)
        for s, p, o in patterns
        if (s, p, o) not in taken
    ]
    return rest, expressions


def _class_ends(pattern: Pattern) -> Iterator[Node]:
    is_open = isinstance(pattern.predicate, Variable)
    if is_open or pattern.predicate in _CLASS_ON_BOTH_SIDES:
        yield pattern.subject
    if is_open or pattern.predicate in _CLASS_AS_OBJECT:
        yield pattern.object


def _below(root: Variable, patterns: Sequence[Pattern]) -> list[Pattern]:
    nodes: list[Node] = [root]
    triples: list[Pattern] = []
    for node in nodes:
        for pattern in patterns:
            if pattern.subject == node and _is_structure(pattern):
                triples.append(pattern)
                if is_existential(pattern.object) and pattern.object not in nodes:
                    nodes.append(pattern.object)
    return triples


def _is_structure(pattern: Pattern) -> bool:
    predicate = pattern.predicate
    if predicate == RDF_TYPE:
        return pattern.object in _NODE_TYPES
    is_facet = isinstance(predicate, str) and (predicate.startswith(XSD) or predicate == RDF + "langRange")
    return is_facet or predicate in _BUILDERS or predicate in (_INVERSE_OF, _FIRST, RDF + "rest")


def _problem(expression: Expression, vocabulary: Vocabulary) -> str | None:
    """Why the triples are not a class expression, tried with the first values that suit their places."""
    subjects = {subject for subject, _, _ in expression.triples}
    if any(is_existential(object_) and object_ not in subjects for _, _, object_ in expression.triples):
        return "a blank node in it has no description"
    variables = expression.variables
    has_members = any(predicate == _ONE_OF for _, predicate, _ in expression.triples)
    for _, predicate, object_ in expression.triples:
        is_open_place = predicate in (_ON_PROPERTY, _INVERSE_OF) or predicate in _CLASS_PLACES
        if object_ in variables and (not is_open_place or (predicate == _FIRST and has_members)):
            return "variables in it can only stand for classes and properties"
    sample = {
        v.name: THING.iri if NOTHING.iri in expression.domain(v, vocabulary) else "urn:property" for v in variables
    }
    try:
        expression.concept(sample, vocabulary)
    except InputError as error:
        return str(error)
    return None
