"""Blank nodes of any shape, against a model that is built outright: for Horn axioms it has just the certain answers."""

import itertools
import random
from collections import Counter

from tests.support.sparql import shown
from tests.support.stores import open_turtle

CLASSES, ROLES, NAMES = ["A", "B", "C", "D"], ["r", "s", "t"], ["a", "b", "c", "d"]


def random_knowledge(rng):
    """Turtle, and the facts of its least model. Successors are in later classes only, so it is finite."""
    facts = {(name, "a", rng.choice(CLASSES)) for name in NAMES}
    facts |= {(rng.choice(NAMES), rng.choice(ROLES), rng.choice(NAMES)) for _ in range(rng.randint(2, 6))}
    lines = [f":{s} {p if p == 'a' else ':' + p} :{o} ." for s, p, o in sorted(facts)]
    lines += [f":{role} a owl:ObjectProperty ." for role in ROLES] + [f":{name} a owl:Class ." for name in CLASSES]
    for level, class_ in enumerate(CLASSES[:-1]):
        for number in range(rng.randint(0, 2)):
            role, filler = rng.choice(ROLES), rng.choice(CLASSES[level + 1 :])
            nominal = rng.choice(NAMES) if rng.random() < 0.1 else None
            restriction = f"owl:hasValue :{nominal}" if nominal else f"owl:someValuesFrom :{filler}"
            lines.append(f":{class_} rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :{role} ; {restriction} ] .")
            for member in [s for s, p, o in facts if (p, o) == ("a", class_)]:
                new = f"{member}.{number}"
                facts |= {(member, role, nominal)} if nominal else {(member, role, new), (new, "a", filler)}
    rules = {
        ":r rdfs:subPropertyOf :s .": lambda: {(x, "s", y) for x, p, y in facts if p == "r"},
        ":s a owl:SymmetricProperty .": lambda: {(y, "s", x) for x, p, y in facts if p == "s"},
        ":t a owl:TransitiveProperty .": lambda: {
            (x, "t", z) for x, p, y in facts if p == "t" for w, q, z in facts if (w, q) == (y, "t")
        },
    }
    chosen = [axiom for axiom in rules if rng.random() < 0.4]
    while new_facts := set().union(*(rules[axiom]() for axiom in chosen)) - facts:
        facts |= new_facts
    return "\n".join(lines + chosen), facts


def random_patterns(rng):
    ends = ["?x", "?y", "_:u", "_:u", "_:u", "_:v", "_:v", rng.choice(NAMES)]
    edges = [(rng.choice(ends), rng.choice(ROLES), rng.choice(ends)) for _ in range(rng.randint(1, 3))]
    return edges + [(rng.choice(ends), "a", rng.choice(CLASSES)) for _ in range(rng.randint(0, 1))]


def certain_answers(patterns, columns, facts):
    rows = [{}]
    for pattern in patterns:
        extended = []
        for row, fact in itertools.product(rows, facts):
            new = dict(row)
            if all((new.setdefault(t, v) if t[0] in "?_" else t) == v for t, v in zip(pattern, fact, strict=True)):
                extended.append(new)
        rows = extended
    named = (row for row in rows if all(row[column] in NAMES for column in columns))
    return sorted({" ".join(row[column] for column in columns) for row in named})


def test_answers_are_sound_and_exact_unless_marked():
    rng, seen = random.Random(0), Counter()
    for _ in range(20):
        text, facts = random_knowledge(rng)
        with open_turtle(text) as kb:
            for _ in range(15):
                patterns = random_patterns(rng)
                where = " . ".join(
                    " ".join(t if t[0] in "?_" or (at, t) == (1, "a") else f":{t}" for at, t in enumerate(pattern))
                    for pattern in patterns
                )
                result = kb.sparql(f"SELECT * {{ {where} }}")
                expected = certain_answers(patterns, [f"?{column}" for column in result.columns], facts)
                found = shown(result)
                assert found == expected if result.complete else set(found) <= set(expected), (text, where)
                seen[result.complete, bool(expected)] += 1
    assert seen[True, True] > 4 * seen[False, True]
    assert seen[True, False] > 4 * seen[False, False]
