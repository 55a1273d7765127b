"""Seeded SPARQL queries over the names of `random_kbs`, and further data for them."""

import random

from tests.support.random_kbs import INDIVIDUALS, NS

HEAD = f"""PREFIX : <{NS}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
NAMES = [f"<{iri}>" for iri in INDIVIDUALS]
GRAPHS = [":g0", ":g1", ":g2"]
NUMBERS = ["1", "2", "3", "10", "2.5"]
TEXTS = ['"a"', '"ab"', '"B"', '"a"@en', '"b\\"c"']


def random_data(seed):
    """TriG with values, and edges that no axiom is about. The same statement may be in several graphs."""
    rng = random.Random(seed)
    statements = [
        f"{rng.choice(NAMES)} {predicate} {rng.choice(objects)} ."
        for predicate, objects in ((":n", NUMBERS), ("rdfs:label", TEXTS), (":r", NAMES), (":s", NAMES))
        for _ in range(7)
    ]
    graphs = (f"{name} {{ {' '.join(rng.sample(statements, 10))} }}" for name in GRAPHS)
    return HEAD + "\n".join([*rng.sample(statements, 20), *graphs])


class _Maker:
    def __init__(self, rng):
        self.rng, self.pick, self.fresh = rng, rng.choice, iter(range(1000))

    def one_of(self, *makers):
        return self.pick(makers)()

    def variable(self):
        return self.pick(["?x", "?x", "?y", "?y", "?z"])

    def any_variable(self):
        return self.pick([self.variable(), self.variable(), "?n", "?l", "?v"])

    def end(self):
        return self.pick(NAMES) if self.rng.random() < 0.15 else self.variable()

    def path(self, depth=2):
        if depth == 0 or self.rng.random() < 0.3:
            return self.pick([":p", ":q", ":t", ":u", ":r", ":r", ":s"])
        # Oxigraph gives each match of an alternative once, so one stands only inside a repetition.
        return self.one_of(
            lambda: f"^({self.path(depth - 1)})",
            lambda: f"{self.path(depth - 1)}/{self.path(depth - 1)}",
            lambda: f"({self.path(depth - 1)}|{self.path(depth - 1)})+",
            lambda: f"({self.path(depth - 1)})+",
            lambda: f"(:r/({self.path(depth - 1)}){self.pick('*?')})",
        )

    def triple(self):
        return self.one_of(
            *[lambda: f"{self.variable()} {self.path(0)} {self.end()} ."] * 4,
            *[lambda: f"{self.end()} {self.path()} {self.end()} ."] * 2,
            *[lambda: f"{self.end()} a :{self.pick('ABCDEF')} ."] * 3,
            *[lambda: f"{self.end()} :n ?n ."] * 2,
            lambda: f"{self.end()} rdfs:label ?l .",
            lambda: f"{{ {self.end()} a ?c FILTER(STRSTARTS(STR(?c), STR(:))) }}",
            lambda: f"{{ {self.end()} ?p {self.end()} FILTER(STRSTARTS(STR(?p), STR(:))) }}",
        )

    def value(self):
        return self.one_of(
            self.any_variable,
            lambda: self.pick([*NAMES[:2], *NUMBERS[:2], ":other"]),
            lambda: f"?n {self.pick('+-*')} 1",
            lambda: f"STR({self.any_variable()})",
            lambda: f"IRI(STR({self.variable()}))",
            lambda: f"COALESCE({self.any_variable()}, {self.any_variable()})",
            lambda: "CONCAT(?l, 'b')",
            lambda: f"IF({self.condition(0)}, {self.variable()}, 1)",
        )

    def condition(self, depth):
        simple = [
            lambda: f"{self.pick(['', '!'])}BOUND({self.any_variable()})",
            lambda: f"{self.variable()} {self.pick(['=', '!='])} {self.end()}",
            lambda: f"{self.variable()} {self.pick(['', 'NOT'])} IN ({', '.join(self.rng.sample(NAMES, 3))}, :other)",
            lambda: f"?n {self.pick(['=', '<', '>=', '!='])} {self.pick(NUMBERS)}",
            lambda: self.pick(["?l = 'a'", "LANG(?l) = ''", "REGEX(?l, '^b', 'i')", "isLiteral(?v)", "isIRI(?v)"]),
            lambda: f"sameTerm(?v, {self.any_variable()})",
        ]
        deeper = [
            lambda: f"({self.condition(depth - 1)} {self.pick(['&&', '||'])} {self.condition(depth - 1)})",
            lambda: f"!({self.condition(depth - 1)})",
            *[lambda: f"{self.pick(['', 'NOT'])} EXISTS {self.substitutable(depth - 1)}"] * 3,
        ]
        return self.one_of(*simple, *deeper * (depth > 0))

    def substitutable(self, depth):
        """Engines differ on what EXISTS substitutes in other patterns."""
        return self.one_of(
            lambda: f"{{ {self.triple()} }}",
            lambda: f"{{ {self.triple()} {self.triple()} }}",
            lambda: f"{{ {{ {self.triple()} }} UNION {{ {self.triple()} }} }}",
            lambda: f"{{ {self.triple()} FILTER({self.condition(depth)}) }}",
        )

    def select(self, depth):
        group, key = self.group(depth), self.variable()
        name = f"?a{next(self.fresh)}"
        aggregate = self.pick(["COUNT(*)", "COUNT(DISTINCT ?y)", "SUM(?n)", "MIN(?n)", "MAX(STR(?x))", "COUNT(?z)"])
        # Oxigraph takes an unbound value for an error.
        if aggregate[0] != "C":
            group = f"{{ ?x :n ?n . {group} }}"
        return self.one_of(
            lambda: f"SELECT {self.pick(['', 'DISTINCT'])} {key} {self.pick(['', '?n', '?v'])} {group}",
            lambda: f"SELECT DISTINCT ?x ?y {group}",
            lambda: f"SELECT {key} ({aggregate} AS {name}) {group} GROUP BY {key}",
            lambda: f"SELECT {key} {group} GROUP BY {key} HAVING (COUNT(*) > 1)",
            lambda: f"SELECT (COUNT(*) AS {name}) {group}",
            lambda: f"SELECT {self.pick(['', 'DISTINCT'])} ?x ?n {group} ORDER BY DESC(?n) ?x LIMIT 3 OFFSET 1",
        )

    def group(self, depth):
        def inner():
            return self.group(depth - 1)

        parts = [
            *[lambda: f"OPTIONAL {inner()}"] * 3,
            lambda: f"MINUS {inner()}",
            *[lambda: f"{inner()} UNION {inner()}"] * 2,
            inner,
            lambda: f"{{ {self.select(depth - 1)} }}",
            *[lambda: f"FILTER({self.condition(depth)})"] * 3,
            lambda: f"VALUES {self.variable()} {{ {' '.join(self.rng.choices([*NAMES, 'UNDEF', ':other'], k=4))} }}",
            lambda: f"VALUES (?x ?v) {{ ({self.pick(NAMES)} {self.pick(['1', 'UNDEF'])}) }}",
            lambda: f"{{ {self.triple()} BIND({self.value()} AS ?v) }}",
            lambda: f"BIND({self.value()} AS ?b{next(self.fresh)})",
            lambda: f"GRAPH {self.pick(['?g', '?g', *GRAPHS, ':other'])} {{ {self.triple()} {self.graph_part()} }}",
            *[self.triple] * 2,
        ]
        first = self.triple() if self.rng.random() < 0.9 or not depth else ""
        return f"{{ {first} {' '.join(self.one_of(*parts) for _ in range(self.rng.randint(0, 3) if depth else 0))} }}"

    def graph_part(self):
        operator = self.pick(["", "OPTIONAL", "FILTER NOT EXISTS"])
        return self.pick(["", f"{operator} {{ {self.triple()} }}"])


def random_query(seed):
    maker = _Maker(rng := random.Random(seed))
    depth = rng.choice([1, 2, 2, 3])
    return HEAD + (f"SELECT * {maker.group(depth)}" if rng.random() < 0.6 else maker.select(depth))
