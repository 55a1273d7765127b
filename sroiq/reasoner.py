"""The plain reasoner: the tableau on all the assertions at once, with no bounds and no islands."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from sroiq import axioms as ax
from sroiq.axioms import Axiom
from sroiq.class_tests import ClassTests
from sroiq.clauses import BOTTOM, INTERNAL, TOP, NormalForm, Unsupported, nominal_individuals
from sroiq.concepts import THING, TOP_DATA_PROPERTY, And, Class, Concept, DataOneOf, DataRange, DataSome, Not
from sroiq.datatypes import is_supported
from sroiq.deadline import NEVER, Deadline, OutOfTimeError
from sroiq.normal import UnsupportedError, add_assertions, extend, is_compound, normalize
from sroiq.normal.support import expanded
from sroiq.problem import Problem, Question
from sroiq.refutations import PROBE, counterexamples
from sroiq.sets import connected
from sroiq.tableau import Tableau
from sroiq.tableau.search import Search
from sroiq.walk import Signature, signature

_NOTHING: frozenset[str] = frozenset()


class _Posed(NamedTuple):
    """The knowledge base and one concept, as a problem for the tableau."""

    form: NormalForm
    tableau: Tableau
    problem: Problem
    nodes: dict[str, int]
    name: int  # of the concept that was asked for


class Reasoner:
    """The terminology is compiled once; each question may bring further assertions.

    Of axioms and questions outside OWL 2 DL only a part is used, so then only its proofs can be relied on.
    Where there is no model, everything is entailed. Methods raise OutOfTimeError when their deadline passes.
    """

    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self._axioms = list(axioms)
        defined = {a.datatype: a.range for a in reversed(self._axioms) if isinstance(a, ax.DatatypeDefinition)}
        read = [_with_value_read(axiom, defined) for axiom in self._axioms]
        self._form = normalize(read)
        self._plain = [a for a in read if isinstance(a, ax.Assertion) and not is_compound(a)]
        self._individuals = signature(self._axioms).individuals
        self._compiled = lru_cache(maxsize=64)(self._compile)

    @property
    def unsupported(self) -> tuple[Unsupported, ...]:
        return self._form.unsupported

    def consistent(self, assertions: Iterable[Axiom] = (), deadline: Deadline = NEVER) -> bool:
        posed = self._pose(assertions)
        return posed.tableau.open(posed.problem).solve(deadline=deadline) is not None

    def entails(
        self, individual: str, concept: Concept, assertions: Iterable[Axiom] = (), deadline: Deadline = NEVER
    ) -> bool:
        posed = self._pose([*assertions, ax.ClassAssertion(THING, individual)], concept)
        return posed.tableau.open(posed.problem).solve([(posed.nodes[individual], posed.name)], deadline) is None

    def instances(self, concept: Concept, assertions: Iterable[Axiom] = (), deadline: Deadline = NEVER) -> set[str]:
        posed = self._pose(assertions, concept)
        questions = [(node, posed.name) for node in posed.nodes.values()]
        entailed = _entailed(posed.tableau.open(posed.problem), questions, deadline)
        return {individual for individual, node in posed.nodes.items() if (node, posed.name) in entailed}

    def types(
        self, assertions: Iterable[Axiom] = (), deadline: Deadline = NEVER, *, of: Collection[str] | None = None
    ) -> dict[str, set[str]]:
        """The named classes, owl:Thing aside, of these individuals or of all."""
        posed = self._pose([*assertions, *(ax.ClassAssertion(THING, individual) for individual in of or ())])
        nodes = posed.nodes if of is None else {individual: posed.nodes[individual] for individual in of}
        iris = {name: iri for iri, name in posed.form.classes.items() if name > BOTTOM}
        found: dict[int, set[str]] = {node: set() for node in nodes.values()}
        # Only a name that a node has in one model is worth asking about.
        search = posed.tableau.open(posed.problem)
        labels = {node: search.label_with(node, (), deadline) for node in found}
        questions = [(node, name) for node, label in labels.items() for name in label or iris if name in iris]
        for node, name in _entailed(search, questions, deadline):
            found[node].add(iris[name])
        return {individual: set(found[node]) for individual, node in nodes.items()}

    def class_tests(self, classes: Sequence[str], assertions: Sequence[Axiom] = ()) -> ClassTests:
        """For many questions about these classes."""
        declared = [ax.SubClassOf(Class(iri), THING) for iri in classes]
        posed = self._pose([*assertions, *declared, ax.ClassAssertion(THING, PROBE)])
        return ClassTests(posed.tableau, posed.problem, posed.nodes[PROBE], classes)

    def satisfiable(self, concept: Concept, assertions: Iterable[Axiom] = (), deadline: Deadline = NEVER) -> bool:
        return self.consistent([*assertions, ax.ClassAssertion(concept, PROBE)], deadline)

    def subsumes(
        self, sup: Concept, sub: Concept, assertions: Iterable[Axiom] = (), deadline: Deadline = NEVER
    ) -> bool:
        if isinstance(sub, Class):
            return self.entails(PROBE, sup, [*assertions, ax.ClassAssertion(sub, PROBE)], deadline)
        return not self.satisfiable(And((sub, Not(sup))), assertions, deadline)

    def entails_axiom(self, axiom: Axiom, assertions: Iterable[Axiom] = (), deadline: Deadline = NEVER) -> bool:
        """Raises UnsupportedError for what is outside OWL 2 DL and not proved, or an unstated key or definition."""
        if axiom in self._stated or self._is_in_hierarchy(axiom):
            return True
        assertions = list(assertions)
        for terminology, facts in counterexamples(axiom):
            reasoner = Reasoner([*self._axioms, *terminology]) if terminology else self
            posed = reasoner._pose([*assertions, *facts])
            if posed.tableau.open(posed.problem).solve(deadline=deadline) is not None:
                own = {one.source: one.reason for one in posed.form.unsupported}
                if reasons := [own[fact] for fact in facts if fact in own]:
                    raise UnsupportedError(reasons[0])
                return False
        return True

    @cached_property
    def _stated(self) -> frozenset[Axiom]:
        return frozenset(self._axioms)

    def _is_in_hierarchy(self, axiom: Axiom) -> bool:
        """Spares the terminology of its own that a test of data properties needs."""
        if not isinstance(axiom, ax.SubDataPropertyOf):
            return False
        names, above = self._form.properties, self._form.super_properties
        told = {names[one] for one in above[names.index(axiom.sub)]} if axiom.sub in names else {axiom.sub}
        return axiom.sup in told

    def _compile(
        self, compound: tuple[Axiom, ...], new: Signature, concept: Concept
    ) -> tuple[NormalForm, Tableau, int]:
        form = self._form
        if compound or any(new):
            form = add_assertions(form, compound, new)
        if isinstance(concept, Class) and concept != THING and concept.iri in form.classes:
            return form, self._compiled(compound, new, THING)[1], form.classes[concept.iri]
        form, name = extend(form, concept)
        return form, Tableau(form), name

    def _pose(self, assertions: Iterable[Axiom], concept: Concept = THING) -> _Posed:
        known = self._form
        assertions = [_with_value_read(assertion, known.definitions) for assertion in assertions]
        used = signature(assertions)
        new = Signature(
            used.classes.difference(known.classes),
            used.roles.difference(known.roles),
            used.properties.difference(known.properties),
            _NOTHING,
            _NOTHING,
        )
        form, tableau, name = self._compiled(tuple(filter(is_compound, assertions)), new, concept)
        individuals = self._individuals | used.individuals | signature([concept]).individuals
        problem, nodes = _problem(form, [*self._plain, *assertions], {*individuals, *nominal_individuals(form)})
        return _Posed(form, tableau, problem, {i: n for i, n in nodes.items() if i in individuals}, name)


def _with_value_read(axiom: Axiom, definitions: Mapping[str, DataRange]) -> Axiom:
    """The tableau takes asserted values to differ, so one of an unknown datatype becomes a has-value restriction."""
    if not isinstance(axiom, ax.DataAssertion) or axiom.value.language or is_supported(axiom.value.datatype):
        return axiom
    value = expanded(axiom.value, definitions)
    if is_supported(value.datatype) or axiom.property == TOP_DATA_PROPERTY:
        return ax.DataAssertion(axiom.property, axiom.subject, value)
    return ax.ClassAssertion(DataSome(axiom.property, DataOneOf((value,))), axiom.subject)


def _entailed(search: Search, questions: list[Question], deadline: Deadline) -> frozenset[Question]:
    found = search.entailments(list(dict.fromkeys(questions)), deadline)
    if found.undecided:
        raise OutOfTimeError
    return found.entailed


def _problem(form: NormalForm, assertions: Sequence[Axiom], individuals: set[str]) -> tuple[Problem, dict[str, int]]:
    nodes = _nodes(assertions, sorted(individuals or {INTERNAL + "element"}))
    labels = [{TOP} for _ in range(max(nodes.values()) + 1)]
    roles = {iri: 2 * index for index, iri in enumerate(form.roles)}
    properties = {iri: index for index, iri in enumerate(form.properties)}
    edges, values, different = [], [], []
    for individual, name in form.facts:
        labels[nodes[individual]].add(name)
    for assertion in assertions:
        match assertion:
            case ax.ClassAssertion(Class(iri), individual):
                labels[nodes[individual]].add(form.classes[iri])
            case ax.RoleAssertion(iri, subject, target):
                edges.append((roles[iri], nodes[subject], nodes[target]))
            case ax.DataAssertion(iri, subject, value):
                values.append((properties[iri], nodes[subject], value))
            case ax.DifferentIndividuals(members):
                group = tuple(dict.fromkeys(nodes[member] for member in members))
                different.append(group)
                if len(group) < len(members):
                    labels[group[0]].add(BOTTOM)
    problem = Problem(
        labels=tuple(map(frozenset, labels)),
        edges=tuple(edges),
        values=tuple(values),
        different=tuple(different),
        nominals=tuple((individual, nodes[individual]) for individual in nominal_individuals(form)),
        named=frozenset(node for individual, node in nodes.items() if not individual.startswith("_:")),
    )
    return problem, nodes


def _nodes(assertions: Sequence[Axiom], individuals: list[str]) -> dict[str, int]:
    """Individuals that are asserted to be the same share a node."""
    groups = connected(a.individuals for a in assertions if isinstance(a, ax.SameIndividuals))
    first = {member: group[0] for group in groups for member in group}
    numbers: dict[str, int] = {}
    return {one: numbers.setdefault(first.get(one, one), len(numbers)) for one in individuals}
