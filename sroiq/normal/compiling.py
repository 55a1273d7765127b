"""Axioms as inclusions between concepts and between roles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import combinations

from sroiq import axioms as ax
from sroiq.axioms import Axiom, Trait
from sroiq.clauses import (
    BOTTOM,
    INTERNAL,
    RECOGNISED,
    TOLD,
    TOP,
    DataTest,
    Key,
    NormalForm,
    Universal,
    Unsupported,
    Value,
)
from sroiq.concepts import (
    ANY_LITERAL,
    BOTTOM_DATA_PROPERTY,
    BOTTOM_ROLE,
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    TOP_ROLE,
    All,
    And,
    AtMost,
    Class,
    Concept,
    DataAll,
    DataAtMost,
    DataNot,
    DataOneOf,
    DataSome,
    HasSelf,
    Not,
    OneOf,
    Role,
)
from sroiq.deadline import NEVER, Deadline
from sroiq.hierarchy import RoleHierarchy, is_transitivity
from sroiq.normal.draft import Draft, Meaning
from sroiq.normal.nonsimple import PathRules, add_irregular_chain
from sroiq.normal.roles import Automata
from sroiq.normal.rules import add_rule
from sroiq.normal.structure import Structure
from sroiq.normal.support import MISPLACED_TOP, expanded, interpretable
from sroiq.sets import reachable
from sroiq.walk import Signature, nnf, signature

# Every element has an edge to the hub, so two such edges join any two elements.
HUB, TO_HUB = INTERNAL + "hub", Role(INTERNAL + "to-hub")
# More disjoint classes than this are told apart by a binary code, not pair by pair.
PAIRWISE_LIMIT = 40
_ABOUT_PROPERTIES = (ax.SubRoleOf, ax.EquivalentRoles, ax.RoleTrait, ax.SubDataPropertyOf)


def normalize(
    axioms: Iterable[Axiom],
    *,
    classes: Iterable[str] = (),
    roles: Iterable[str] = (),
    properties: Iterable[str] = (),
    deadline: Deadline = NEVER,
    meanings: dict[int, Meaning] | None = None,
) -> NormalForm:
    """Plain assertions only add to the signature, as do the three lists. `meanings` is filled, if it is given."""
    axioms = list(axioms)
    used = signature(deadline.paced(axioms))
    used = used._replace(
        classes=used.classes.union(classes), roles=used.roles.union(roles), properties=used.properties.union(properties)
    )
    compiler = _Compiler(Draft(meanings=meanings), deadline)
    compiler.declare(used)
    axioms = [axiom for axiom in axioms if not isinstance(axiom, ax.Assertion) or is_compound(axiom)]
    compiler.read_hierarchies([axiom for axiom in axioms if isinstance(axiom, _ABOUT_PROPERTIES)])
    compiler.read_definitions(axioms)
    for axiom in deadline.paced(axioms):
        compiler.add(axiom)
    return compiler.finish()


def extend(form: NormalForm, concept: Concept, *, first_free: int = 0) -> tuple[NormalForm, int]:
    """Append clauses for concept ⊑ name. They use only names from `first_free` on besides those of classes."""
    draft = Draft(form, first_free)
    compiler, written, concept = _Compiler(draft), concept, expanded(concept, form.definitions)
    compiler.declare(signature([concept]))
    name = compiler.structure.implied_by(nnf(interpretable(concept)))
    compiler.note_unsupported(written)
    return compiler.finish(), name


def add_assertions(form: NormalForm, assertions: Sequence[Axiom], words: Signature) -> NormalForm:
    """Append compound assertions, and number the classes and properties among `words` that are new."""
    compiler = _Compiler(Draft(form))
    compiler.declare(words)
    for assertion in assertions:
        compiler.add(assertion)
    return compiler.finish()


def is_compound(assertion: Axiom) -> bool:
    """Whether an assertion takes clauses."""
    if isinstance(assertion, ax.ClassAssertion):
        return not isinstance(assertion.concept, Class)
    return isinstance(assertion, ax.NegativeRoleAssertion | ax.NegativeDataAssertion)


class _Compiler:
    def __init__(self, draft: Draft, deadline: Deadline = NEVER) -> None:
        self._draft, self._deadline, self._automata = draft, deadline, Automata(draft, deadline)
        self._path_rules = PathRules(draft)
        self.structure = Structure(draft, self._automata)

    def finish(self) -> NormalForm:
        self._automata.write_ranges()
        return self._draft.finish()

    def note_unsupported(self, source: Axiom | Concept) -> None:
        """Record what the clauses written since the last call leave unsaid of their source."""
        draft, uninterpreted = self._draft, self.structure.uninterpreted
        self._path_rules.catch_up(source, self._automata.is_simple)
        while uninterpreted:
            name, reason = uninterpreted.pop()
            draft.add("unsupported", Unsupported(source, reason, name))

    def declare(self, words: Signature) -> None:
        draft = self._draft
        new_roles = sorted(words.roles - draft.roles.keys())
        for iri in sorted(words.classes):
            if iri.startswith(TOLD):
                draft.imply([draft.name(iri)], [draft.name(iri.removeprefix(TOLD))])
            elif not iri.startswith(RECOGNISED):
                draft.name(iri)
        for iri in new_roles:
            draft.role(Role(iri))
        for iri in sorted(words.properties):
            known = len(draft.super_properties)
            if draft.property(iri) == known and iri == BOTTOM_DATA_PROPERTY:
                draft.add("data_tests", DataTest(known, ANY_LITERAL, BOTTOM))
        if BOTTOM_ROLE.iri in new_roles:
            draft.add("universals", Universal(TOP, draft.role(BOTTOM_ROLE), BOTTOM))
        if TOP_ROLE.iri in new_roles:
            to_hub = draft.role(TO_HUB)
            draft.add("values", Value(TOP, to_hub, HUB))
            self._automata.add(((to_hub, to_hub ^ 1), draft.role(TOP_ROLE)))

    def read_hierarchies(self, axioms: Sequence[Axiom]) -> None:
        draft = self._draft
        parents = {draft.role(sub): list(map(draft.role, ups)) for sub, ups in RoleHierarchy(axioms).parents.items()}
        roles = self._deadline.paced(range(len(draft.super_roles)))
        draft.super_roles[:] = [frozenset(sorted(reachable(parents, [role]))) for role in roles]
        above = defaultdict(list)
        for axiom in axioms:
            if isinstance(axiom, ax.SubDataPropertyOf):
                above[draft.property(axiom.sub)].append(draft.property(axiom.sup))
        draft.super_properties[:] = [reachable(above, [one]) for one in range(len(draft.super_properties))]

        self._automata = Automata(draft, self._deadline)
        self.structure = Structure(draft, self._automata)
        for axiom in self._deadline.paced(axioms):
            match axiom:
                case ax.SubRoleOf(_, sup) | ax.RoleTrait(sup, _) if is_transitivity(axiom) and sup.iri != TOP_ROLE.iri:
                    self._automata.add(((draft.role(sup),) * 2, draft.role(sup)))
                case ax.SubRoleOf(chain, sup) if len(chain) != 1 and sup.iri != TOP_ROLE.iri:
                    steps, implied = tuple(map(draft.role, chain)), draft.role(sup)
                    if not self._automata.add_if_regular((steps, implied)):
                        add_irregular_chain(draft, axiom, steps, implied)
        if BOTTOM_ROLE.iri in draft.roles:
            self._automata.require(TOP, draft.role(BOTTOM_ROLE), BOTTOM)

    def read_definitions(self, axioms: Sequence[Axiom]) -> None:
        for axiom in axioms:
            if isinstance(axiom, ax.DatatypeDefinition):
                from sroiq.datatypes import is_supported

                if is_supported(axiom.datatype):
                    self._draft.add("unsupported", Unsupported(axiom, "a built-in datatype cannot be defined"))
                elif self._draft.definitions.setdefault(axiom.datatype, axiom.range) != axiom.range:
                    self._draft.add("unsupported", Unsupported(axiom, "the datatype has two definitions"))

    def add(self, written: Axiom) -> None:
        definitions = self._draft.definitions
        axiom = expanded(written, definitions) if definitions else written
        if type(axiom) is not ax.SubClassOf and _misuses_top(axiom):
            self._draft.add("unsupported", Unsupported(written, MISPLACED_TOP))
        elif isinstance(axiom, ax.DatatypeDefinition):
            if not self._draft.definitions.keys().isdisjoint(signature([axiom.range]).datatypes):
                self._draft.add("unsupported", Unsupported(written, "a datatype is defined through itself"))
        else:
            self._add(axiom)
            self.note_unsupported(written)

    def _include(self, sub: Concept, sup: Concept) -> None:
        self.structure.include(interpretable(sub), interpretable(sup))

    def _add(self, axiom: Axiom) -> None:
        draft, include = self._draft, self._include
        match axiom:
            case ax.SubClassOf():
                include(axiom.sub, axiom.sup)
            case ax.EquivalentClasses(operands):
                first, *others = sorted(operands, key=lambda one: not isinstance(one, Class)) or [THING]
                for other in others:
                    include(first, other)
                    include(other, first)
            case ax.DisjointClasses(operands):
                self._add_disjoint(tuple(map(interpretable, operands)))
            case ax.DisjointRoles(roles):
                for pair in combinations(map(draft.role, roles), 2):
                    draft.add("disjoint_roles", pair)
            case ax.RoleDomain(role, concept):
                include(THING, All(role.inverse(), concept))
            case ax.RoleRange(role, concept):
                include(THING, All(role, concept))
            case ax.RoleTrait(role, trait):
                self._add_trait(role, trait)
            case ax.DisjointDataProperties(properties):
                for pair in combinations(map(draft.property, properties), 2):
                    draft.add("disjoint_properties", pair)
            case ax.DataPropertyDomain(one, concept):
                include(DataSome(one, ANY_LITERAL), concept)
            case ax.DataPropertyRange(one, values) if values != ANY_LITERAL:
                include(THING, DataAll(one, values))
            case ax.FunctionalDataProperty(one):
                include(THING, DataAtMost(1, one, ANY_LITERAL))
            case ax.HasKey(concept, roles, properties):
                self._add_key(concept, roles, properties)
            case ax.Rule():
                add_rule(axiom, draft, self.structure)
            case ax.ClassAssertion(concept, individual):
                self._assert(individual, concept)
            case ax.NegativeRoleAssertion(iri, subject, target):
                self._assert(subject, All(Role(iri), Not(OneOf((target,)))))
            case ax.NegativeDataAssertion(one, subject, value):
                self._assert(subject, DataAll(one, DataNot(DataOneOf((value,)))))

    def _assert(self, individual: str, concept: Concept) -> None:
        self._draft.add("facts", (individual, self.structure.implying(nnf(interpretable(concept)))))

    def _add_key(self, concept: Concept, roles: tuple[Role, ...], properties: tuple[str, ...]) -> None:
        draft, trigger = self._draft, self.structure.implied_by(nnf(interpretable(concept)))
        draft.add("keys", Key(trigger, tuple(map(draft.role, roles)), tuple(map(draft.property, properties))))

    def _add_trait(self, role: Role, trait: Trait) -> None:
        match trait:
            case Trait.FUNCTIONAL:
                self.structure.include(THING, AtMost(1, role, THING))
            case Trait.INVERSE_FUNCTIONAL:
                self.structure.include(THING, AtMost(1, role.inverse(), THING))
            case Trait.ASYMMETRIC:
                self._draft.add("disjoint_roles", (self._draft.role(role), self._draft.role(role) ^ 1))
            case Trait.REFLEXIVE:
                self.structure.include(THING, HasSelf(role))
            case Trait.IRREFLEXIVE:
                self.structure.include(HasSelf(role), NOTHING)

    def _add_disjoint(self, operands: tuple[Concept, ...]) -> None:
        if len(operands) <= PAIRWISE_LIMIT:
            for pair in combinations(operands, 2):
                self.structure.include(And(pair), NOTHING)
            return
        # Two different positions differ in some binary digit.
        fresh = partial(self._draft.fresh, ("digit", operands[0]))
        digits = [(fresh(), fresh()) for _ in range(len(operands).bit_length())]
        for pair_of_names in digits:
            self._draft.imply(pair_of_names, ())
        for position, operand in enumerate(operands):
            name = self.structure.implied_by(nnf(operand))
            for digit, names in enumerate(digits):
                self._draft.imply([name], [names[position >> digit & 1]])


def _misuses_top(axiom: Axiom) -> bool:
    match axiom:
        case ax.SubDataPropertyOf(sub, sup):
            return sub == TOP_DATA_PROPERTY != sup
        case ax.DisjointDataProperties(properties) | ax.HasKey(_, _, properties):
            return TOP_DATA_PROPERTY in properties
    return False
