"""The structural transformation. Concepts come in negation normal form, and Horn axioms give Horn clauses."""

from __future__ import annotations

from collections.abc import Sequence

from sroiq.clauses import (
    BOTTOM,
    TOP,
    DataMaximum,
    DataMinimum,
    DataTest,
    Loop,
    LoopTest,
    Maximum,
    Minimum,
    Nominal,
    Value,
)
from sroiq.concepts import (
    ANY_LITERAL,
    NOTHING,
    THING,
    All,
    And,
    AtLeast,
    AtMost,
    Class,
    Concept,
    DataAll,
    DataAtLeast,
    DataAtMost,
    DataSome,
    HasSelf,
    Not,
    OneOf,
    Or,
    Some,
    Uninterpreted,
)
from sroiq.normal.draft import Draft
from sroiq.normal.roles import Automata
from sroiq.walk import complement, nnf

# The order in which disjuncts are tried: those that add no element first.
_COST = {All: 0, Class: 1, DataAtMost: 2, AtMost: 2, HasSelf: 3, And: 3, DataSome: 4, Some: 4, OneOf: 6}
_OTHER_COST = 5


def is_negative(concept: Concept) -> bool:
    """Whether Horn clauses can recognise its complement."""
    while type(concept) is All:
        concept = concept.filler
    if type(concept) is Class:
        return concept.iri == NOTHING.iri
    if isinstance(concept, (And, Or)):
        return all(map(is_negative, concept.operands))
    return isinstance(concept, (Not, DataAll))


def _disjuncts(concept: Concept) -> tuple[Concept, ...]:
    return concept.operands if isinstance(concept, Or) else (concept,)


class Structure:
    def __init__(self, draft: Draft, automata: Automata) -> None:
        self._draft, self._automata = draft, automata
        self._implying: dict[Concept, int] = {}
        self._implied: dict[Concept, int] = {}
        self.uninterpreted: list[tuple[int, str]] = []  # the name of each such class, with its reason

    def include(self, sub: Concept, sup: Concept) -> None:
        """sub ⊑ sup, for any concepts."""
        if type(sub) is Class and type(sup) is Class:
            self._draft.imply([self._draft.name(sub.iri)], [self._draft.told(sup.iri)])
            return
        sup = nnf(sup)
        for case in _disjuncts(nnf(sub)):
            for part in sup.operands if isinstance(sup, And) else (sup,):
                if case == THING:
                    self._impose(TOP, part)
                elif type(case) is Class and type(part) is Some and case.iri != NOTHING.iri:
                    self._draft.imply([self._draft.name(case.iri)], [self.implying(part)])
                else:
                    self._clause([], [*_disjuncts(nnf(case, True)), *_disjuncts(part)])

    def implying(self, concept: Concept) -> int:
        """A name that implies the concept."""
        if isinstance(concept, Class):
            return self._draft.told(concept.iri)
        # Each use of an uninterpreted class gets its own name, so that a doubt names the right axiom.
        name = self._implying.get(concept)
        if name is None or isinstance(concept, Uninterpreted):
            name = self._implying[concept] = self._draft.fresh(("implying", concept))
            self._impose(name, concept)
            # Its members have the name from the start, so that they need not gain it from whoever points to them.
            for individual in concept.individuals if type(concept) is OneOf else ():
                self._draft.add("facts", (individual, name))
        return name

    def implied_by(self, concept: Concept) -> int:
        """A name that the concept implies."""
        if isinstance(concept, Class):
            return self._draft.name(concept.iri)
        name = self._implied.get(concept)
        if name is None:
            name = self._implied[concept] = self._draft.fresh(("implied", concept))
            self._recognise(concept, name)
        return name

    def _impose(self, name: int, concept: Concept) -> None:
        draft = self._draft
        match concept:
            case Some(role, filler):
                if type(filler) is OneOf and len(filler.individuals) == 1:
                    draft.add("values", Value(name, draft.role(role), filler.individuals[0]))
                else:
                    draft.add("minimums", Minimum(name, 1, draft.role(role), self.implying(filler)))
            case And(operands):
                for operand in operands:
                    self._clause([name], _disjuncts(operand))
            case AtLeast(count, role, filler):
                draft.add("minimums", Minimum(name, count, draft.role(role), self.implying(filler)))
            case AtMost(count, role, filler):
                number = draft.role(role)
                draft.add("maximums", Maximum(name, count, number, self._counted(name, number, filler)))
            case All(role, filler):
                self._automata.require(name, draft.role(role), self.implying(filler))
            case OneOf((individual,)):
                draft.add("nominals", Nominal(name, individual))
            case OneOf(individuals):
                self._clause([name], [OneOf((individual,)) for individual in individuals])
            case DataAll(one, values) if name == TOP:
                draft.add("data_tests", DataTest(draft.property(one), complement(values), BOTTOM))
            case Uninterpreted(_, reason):
                self.uninterpreted.append((name, reason))
            case HasSelf(role):
                draft.add("loops", Loop(name, draft.role(role)))
            case DataSome(one, values):
                self._require_values(DataMinimum(name, 1, draft.property(one), values))
            case DataAtLeast(count, one, values):
                self._require_values(DataMinimum(name, count, draft.property(one), values))
            case DataAtMost(count, one, values):
                draft.add("data_maximums", DataMaximum(name, count, draft.property(one), values))
            case _:
                self._clause([name], _disjuncts(concept))

    def _require_values(self, minimum: DataMinimum) -> None:
        from sroiq.datatypes import value_set

        if value_set(minimum.range).size(minimum.number) < minimum.number:
            self._draft.imply([minimum.trigger], ())
        else:
            self._draft.add("data_minimums", minimum)

    def _counted(self, trigger: int, role: int, filler: Concept) -> int:
        """Where recognising the filler takes a choice, only the neighbours that are counted make it."""
        if is_negative(nnf(filler, True)) or filler == NOTHING:
            return self.implied_by(filler)
        neighbour, counted = (self._draft.fresh(("counted", filler), (trigger,), (role,)) for _ in range(2))
        self._automata.require(trigger, role, neighbour)
        self._clause([neighbour], _disjuncts(nnf(filler, True)), counted)
        return counted

    def _recognise(self, concept: Concept, name: int) -> None:
        draft = self._draft
        match concept:
            case Or(operands):
                for operand in operands:
                    self._clause([], _disjuncts(nnf(operand, True)), name)
            case Some(role, filler) if is_negative(nnf(filler, True)):
                self._automata.require(self.implied_by(filler), draft.role(role) ^ 1, name)
            case OneOf(individuals):
                for individual in individuals:
                    draft.add("facts", (individual, name))
            case HasSelf(role):
                draft.add("loop_tests", LoopTest(draft.role(role), name))
            case DataSome(one, values):
                draft.add("data_tests", DataTest(draft.property(one), values, name))
            case _:
                self._clause([], _disjuncts(nnf(concept, True)), name)

    def _clause(self, body: list[int], disjuncts: Sequence[Concept], result: int | None = None) -> None:
        """body ⊑ the union of the disjuncts and the result."""
        cases: list[Concept] = []
        absorbed: list[Concept] = []
        for one in disjuncts:
            if type(one) is Class and one.iri == THING.iri:
                return
            (absorbed if is_negative(one) else cases).append(one)
        last = absorbed[-1] if absorbed else None
        if (
            not cases
            and result is None
            and isinstance(last, All)
            and last.filler != NOTHING
            and len(body + absorbed) > 1
        ):
            # A ⊑ ∀r.¬B is kept in this direction: then the neighbours of an A know that they are no B.
            cases.append(absorbed.pop())
        body = body + [self.implied_by(nnf(one, True)) for one in absorbed]
        if len(cases) + (result is not None) > 1:
            body += [self.implied_by(guard) for one in cases if (guard := _guard(one))]
            cases.sort(key=lambda one: _COST.get(type(one), _OTHER_COST))
        head = [self.implying(one) for one in cases]
        if result is not None:
            head.insert(sum(isinstance(one, All) for one in cases), result)
        self._draft.imply(body, head)


def _guard(disjunct: Concept) -> Concept | None:
    """What an element must have for the disjunct not to hold of itself."""
    match disjunct:
        case All(role, filler):
            return Some(role, nnf(Or(tuple(filter(is_negative, _disjuncts(filler)))), True))
        case AtMost(_, role, filler):
            return Some(role, filler if filler != NOTHING and is_negative(nnf(filler, True)) else THING)
        case DataAtMost(_, one, _):
            return DataSome(one, ANY_LITERAL)
    return None
