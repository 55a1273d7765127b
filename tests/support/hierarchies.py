"""What the questions about the hierarchy must answer, from the definitions and HermiT's subsumptions and types."""

import random

from filterrefine.context import CallContext
from filterrefine.services.direct import direct_subclasses, direct_types
from filterrefine.writing.manchester import render
from sroiq.axioms import EquivalentClasses
from sroiq.concepts import NOTHING, THING, And, Class, Not, OneOf, Role, Some
from sroiq.reasoner import Reasoner
from sroiq.walk import signature
from tests.support.entailments import hermit_subsumptions
from tests.support.oracle import ask_hermit
from tests.support.random_kbs import LOGICS, random_concept, random_kb
from tests.support.stores import open_kb
from tests.support.terminologies import STYLES, random_terminology


def random_case(seed):
    """Axioms, and a new class for each of some expressions over their names."""
    rng, logic = random.Random(seed), LOGICS[seed // 2 % len(LOGICS)]
    axioms = random_kb(seed, logic) if seed % 2 else random_terminology(seed, STYLES[seed // 2 % len(STYLES)])
    words = signature(axioms)
    classes, roles = [Class(iri) for iri in sorted(words.classes)], [Role(iri) for iri in sorted(words.roles)]
    concepts = [random_concept(rng, axioms, rng.choice(LOGICS)), Not(rng.choice(classes))]
    concepts += [Some(rng.choice(roles), rng.choice(classes)), And(tuple(rng.sample(classes, 2)))]
    if words.individuals:
        someone = OneOf((rng.choice(sorted(words.individuals)),))
        concepts.append(rng.choice([someone, Some(rng.choice(roles), someone)]))
    concepts += [axiom.operands[1] for axiom in axioms if isinstance(axiom, EquivalentClasses)][:1]
    known = [one for one in concepts if all(map(frozenset.issubset, signature([one])[:3], words[:3]))]
    known = [one for one in known if signature([one]).individuals <= words.individuals]
    return axioms, {f"urn:asked:{at}": concept for at, concept in enumerate(known)}


class Expected:
    """`pairs` and `types` may speak of the new classes too, which stand for expressions and are never answers."""

    def __init__(self, axioms, pairs, types):
        words = signature(axioms)
        self.classes, self.individuals = words.classes | {THING.iri, NOTHING.iri}, words.individuals
        self._pairs, self._types = pairs, types | {(one, THING.iri) for one in words.individuals}

    def _is_strict(self, sub, sup):
        return (sub, sup) in self._pairs and (sup, sub) not in self._pairs

    def _is_direct(self, sub, sup):
        between = (one for one in self.classes if self._is_strict(sub, one) and self._is_strict(one, sup))
        return self._is_strict(sub, sup) and not any(between)

    def answers(self, name):
        classes, pairs = self.classes, self._pairs
        return {
            "subclasses": {one for one in classes if self._is_strict(one, name)},
            "superclasses": {one for one in classes if self._is_strict(name, one)},
            "subclasses direct": {one for one in classes if self._is_direct(one, name)},
            "superclasses direct": {one for one in classes if self._is_direct(name, one)},
            "subclasses equivalent": {one for one in classes if (one, name) in pairs and (name, one) in pairs},
            "instances direct": self.direct_instances(name),
        }

    def direct_instances(self, name):
        lower = {one for one, other in self._types if other in self.classes and self._is_strict(other, name)}
        return {one for one, other in self._types if other == name} - lower

    def direct_types(self):
        return {(one, name) for name in self.classes for one in self.direct_instances(name)}

    def direct_subclasses(self):
        return {(sub, sup) for sub in self.classes for sup in self.classes if self._is_direct(sub, sup)}


def ask(kb, question, expression):
    method, *flags = question.split()
    result = getattr(kb, method)(expression, **dict.fromkeys(flags, True))
    return {str(row if method == "instances" else row["class"]) for row in result}, result.complete


def pairs_of(kb, function, *ends):
    context = CallContext()
    return set(function(kb.backend.engine, context, *ends)), not context.reasons


def judged_cases(seeds):
    """The consistent ones that HermiT decides, each as (seed, axioms, expressions, expected)."""
    cases = [(seed, *random_case(seed)) for seed in seeds]
    cases = [case for case in cases if Reasoner(case[1]).consistent()]
    named = [[*axioms, *(EquivalentClasses((Class(q), c)) for q, c in asked.items())] for _, axioms, asked in cases]
    opinions = zip(cases, hermit_subsumptions(named), ask_hermit((axioms, []) for axioms in named), strict=True)
    return [(*case, Expected(case[1], pairs, opinion.types)) for case, pairs, opinion in opinions if pairs and opinion]


def comparisons(axioms, expressions, expected):
    """Each question, with its answer, whether that claims to be complete, and the right one."""
    with open_kb(axioms) as kb:
        # These come first, while no taxonomy of all classes is kept.
        for one in sorted(expected.individuals)[:2]:
            right = {row for row in expected.direct_types() if row[0] == one}
            yield ("types of", one), *pairs_of(kb, direct_types, one, None), right
        asked = {**expressions, **{iri: Class(iri) for iri in sorted(expected.classes)}}
        answers = {name: expected.answers(name) for name in asked}
        for question in sorted(answers[THING.iri], key=lambda question: not question.startswith("super")):
            for name, concept in asked.items():
                yield (question, render(concept)), *ask(kb, question, render(concept)), answers[name][question]
        yield "direct types", *pairs_of(kb, direct_types, None, None), expected.direct_types()
        yield "direct subclasses", *pairs_of(kb, direct_subclasses, None, None), expected.direct_subclasses()
