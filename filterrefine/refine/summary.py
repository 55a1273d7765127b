"""Refuting a class expression for whole sets of individuals, in a model that takes each set as one element.

The individuals are divided into *blocks*. The *summary* has a node for each block, with all that is asserted of its
members. OWL assumes no unique names, so any model of the summary is one of the knowledge base, however the blocks
were chosen. Blocks that are too coarse only leave more candidates.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cache

from filterrefine.bounds.layer import Layer
from filterrefine.bounds.unknown_values import may_have_doubts
from filterrefine.context import CallContext
from filterrefine.refine.outlines import Branches, counted_neighbours, tree_of
from filterrefine.store.opaque import literals_of
from filterrefine.store.sql import id_list, rep, union
from filterrefine.store.vocabulary import Branch
from sroiq.clauses import TOP, Names, NormalForm, nominal_individuals
from sroiq.concepts import Literal
from sroiq.deadline import Deadline, OutOfTimeError
from sroiq.problem import Problem
from sroiq.relevance import relevant_part
from sroiq.roles import disjoint_roles, properties_below, roles_below, with_inverses
from sroiq.tableau import Search, Tableau

# A summary is made of at least this many individuals, and only if it has this many for each block and value.
FEWEST_INDIVIDUALS, SMALLEST_RATIO = 1_000, 4
# It may have this many edges, and take this many seconds, for each individual. Islands would take longer.
EDGES_FOR_EACH, SECONDS_FOR_EACH = 2, 0.000_3
SPLITTING_ROUNDS = 4


class _TooLargeError(Exception):
    """The summary would save too little."""


def summarise(base: Layer, form: NormalForm, name: int, context: CallContext) -> tuple[str, str] | None:
    """SELECTs, to be run at once, of the representatives that may have the name and of some that are proved to.

    None if that could be anyone. `form` extends that of the store's own layer.
    """
    individuals = base.labels.individuals
    if individuals < FEWEST_INDIVIDUALS or form.rules or may_have_doubts(base, form):
        return None
    try:
        summary = _Summary(base, form, name, individuals, context)
        left, proved = summary.decide()
    except _TooLargeError:
        return None
    select = "SELECT id FROM block WHERE block IN "
    return (select + id_list(left), select + id_list(proved)) if proved or len(left) < len(summary.labels) else None


class _Summary:
    """The working table `block` gives each representative's block, and `labels` each block's names."""

    def __init__(self, base: Layer, form: NormalForm, name: int, individuals: int, context: CallContext) -> None:
        self._base, self._store, self._name, self._individuals = base, base.store, name, individuals
        self._whole_form = form
        self._form, names = relevant_part(form, [name])
        self.labels: list[Names] = []
        names_of, block_of = base.labels.sets.names_of, cache(self._new_block)
        rows = [(lower, block_of(names_of[lower] & names)) for lower in {lower for lower, _, _ in base.labels.counts}]
        store = self._store
        store.scratch("first_block", "(lower INTEGER PRIMARY KEY, block INTEGER)")
        store.executemany("INSERT INTO first_block VALUES (?, ?)", rows)
        store.scratch("block", "(id INTEGER PRIMARY KEY, block INTEGER)")
        store.execute("INSERT INTO block SELECT id, block FROM node NOT INDEXED CROSS JOIN first_block USING (lower)")
        self._facts = form.facts[len(base.form.facts) :]
        self._tableau = Tableau(self._form)
        self._deadline = Deadline(SECONDS_FOR_EACH * individuals)
        self._deadline.end = min(self._deadline.end, context.deadline.end)

    def decide(self) -> tuple[set[int], set[int]]:
        """The blocks that are not refuted, and those among them that are proved."""
        singled_out = self._single_out()
        self._split_by_values()
        self._split_by_neighbours()
        search, left, proved = self._tableau.open(self._problem()), set(range(len(self.labels))), set[int]()
        if self._refutes(search, left):
            return set(), set()
        if len(self._form.maximums) > len(self._base.form.maximums):
            alike = self._split_by_outlines(singled_out)
            proved = {block for branches, blocks in alike.items() for block in blocks if self._proves(block, branches)}
            search, left = self._tableau.open(self._problem()), set(range(len(self.labels))) - proved
            if self._refutes(search, left):
                return proved, proved
            for blocks in alike.values():
                if not left.isdisjoint(blocks) and self._refutes(search, left.intersection(blocks)):
                    left.difference_update(blocks)
        found = search.entailments([(block, self._name) for block in left], self._deadline)
        return proved | {block for block, _ in found.entailed | found.undecided}, proved

    def _refutes(self, search: Search, blocks: Iterable[int]) -> bool:
        """All in one model. The merges that refute one block often refute many, and need not be undone for each."""
        with suppress(OutOfTimeError):
            return search.solve([(block, self._name) for block in blocks], self._deadline) is not None
        return False

    def _proves(self, block: int, branches: Branches) -> bool:
        """A block's members all have its label and the same outlines around them, so what these prove holds of each."""
        with suppress(OutOfTimeError):
            tree = tree_of(self.labels[block], branches)
            return self._tableau.open(tree).solve([(0, self._name)], self._deadline) is None
        return False

    def _new_block(self, label: Names) -> int:
        if (len(self.labels) + 1) * SMALLEST_RATIO > self._individuals:
            raise _TooLargeError
        self.labels.append(label)
        return len(self.labels) - 1

    def _split(self, keys: Iterable[tuple[int, Hashable]]) -> int:
        """Part the members of a block that have different keys, or have none. Returns how many blocks are new."""
        key_of, before = dict(keys), len(self.labels)
        parts: dict[int, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
        for node, block in self._store.execute("SELECT id, block FROM block") if key_of else ():
            parts[block][key_of.get(node)].append(node)
        for block, by_key in parts.items():
            for nodes in sorted(by_key.values(), key=len)[:-1]:
                new = self._new_block(self.labels[block])
                self._store.executemany(f"UPDATE block SET block = {new} WHERE id = ?", zip(nodes))
        return len(self.labels) - before

    def _single_out(self) -> set[int]:
        """Those whom a clause names, or who differ from somebody, are blocks of their own."""
        mentioned = [*nominal_individuals(self._form), *(one for one, _ in self._facts)]
        terms = [term for term in map(self._store.term_id, mentioned) if term is not None]
        selects = [f"SELECT id FROM term WHERE id IN {id_list(terms)}", "SELECT id FROM apart"]
        selects += [f"SELECT {end} FROM triple WHERE p = {self._base.words.different_from}" for end in "so"]
        nodes = {node for (node,) in self._store.execute(f"SELECT {rep('m.id')} FROM ({union(selects)}) m")}
        self._split((node, node) for node in nodes)
        return nodes

    def _split_by_values(self) -> None:
        form, edges = self._form, self._base.edges
        for one in {clause.property for clause in form.data_maximums}:
            values = edges.pairs(edges.of_properties(properties_below(form, one)), None)
            listed = f"SELECT x, group_concat(y) FROM (SELECT * FROM ({values}) ORDER BY 1, 2) GROUP BY x"
            self._split(self._store.execute(listed))

    def _split_by_neighbours(self) -> None:
        """So that no block has more neighbours under one of the store's maximums than its members do."""
        base = self._base
        counted = {
            f"""
            SELECT x, group_concat(block) FROM (
                SELECT DISTINCT x, block
                FROM ({base.edges.pairs(base.edges.of_roles(below), None)})
                CROSS JOIN node n ON n.id = x CROSS JOIN block ON block.id = y
                WHERE {base.labels.has("n.upper", trigger)}
                ORDER BY 1, 2
            ) GROUP BY x
            """: None
            for trigger, _, role, _ in base.form.maximums
            if (below := roles_below(base.form, [role]).intersection(base.roles_in_use))
        }
        for _ in range(SPLITTING_ROUNDS):
            if not sum(self._split(self._store.execute(select)) for select in counted):
                break

    def _split_by_outlines(self, singled_out: set[int]) -> dict[Branches, list[int]]:
        """Returns the blocks by the outlines of the neighbours that the query counts."""
        neighbours, alike = counted_neighbours(self._base, self._form, singled_out), defaultdict(list)
        self._split(neighbours.items())
        self._split_by_neighbours()
        for block, member in self._store.execute("SELECT block, min(id) FROM block GROUP BY 1"):
            alike[neighbours.get(member, frozenset())].append(block)
        return alike

    def _problem(self) -> Problem:
        labels = list(self.labels)
        for individual, name in self._facts:
            if (block := self._block_of(individual)) is not None:
                labels[block] |= {name}
        nominals = ((one, self._block_of(one)) for one in nominal_individuals(self._form))
        return Problem(
            labels=tuple(labels),
            edges=self._edges(),
            values=self._values(),
            different=self._different(),
            nominals=tuple((one, block) for one, block in nominals if block is not None),
            named=frozenset(range(len(labels))),
        )

    def _block_of(self, individual: str) -> int | None:
        select = f"SELECT block FROM term CROSS JOIN block ON block.id = {rep('term.id')} WHERE text = ?"
        block: int | None = self._store.scalar(select, individual)
        return block

    def _rows(self, branches: list[Branch], most: int) -> list[tuple[int, int, int]]:
        """The predicate, the subject's block, and the object's block or the literal."""
        selects = [
            f"""
            SELECT t.p, a.block, {"t.o" if branch.literals else "b.block"}
            FROM {branch.table} t CROSS JOIN block a ON a.id = t.s
            {"" if branch.literals else "CROSS JOIN block b ON b.id = t.o"}
            WHERE {branch.condition()}
            """
            for branch in branches
        ]
        select = f"SELECT DISTINCT * FROM ({union(selects)}) LIMIT {most + 1}"
        rows = self._store.execute(select).fetchall() if selects else []
        if len(rows) > most:
            raise _TooLargeError
        return rows

    def _edges(self) -> tuple[tuple[int, int, int], ...]:
        """Of the roles that a clause looks at. The store's domains and ranges are in the labels already."""
        form, applied = self._form, {clause for clause in self._base.form.universals if clause.trigger == TOP}
        read = [clause.role for clause in form.universals if clause not in applied]
        read += [clause.role for clause in form.maximums]
        read += [clause.role for clause in form.loop_tests]
        roles = with_inverses(roles_below(form, read)) | disjoint_roles(form)
        forwards = (role for role in range(0, len(form.super_roles), 2) if role in roles or form.keys)
        rows = self._rows(self._base.edges.of_roles(forwards), EDGES_FOR_EACH * self._individuals)
        return tuple((self._base.words.role_of[p], a, b) for p, a, b in rows)

    def _values(self) -> tuple[tuple[int, int, Literal], ...]:
        """Those that are compared, or that the query tests."""
        form, store, property_of = self._form, self._store, self._base.words.property_of
        compared = {clause.property for clause in form.data_maximums}
        compared.update(one for pair in form.disjoint_properties for one in pair)
        compared.update(one for key in form.keys for one in key.properties)
        tested = {test.property for test in self._whole_form.data_tests[len(self._base.form.data_tests) :]}
        read = (one for one, above in enumerate(form.super_properties) if above & (compared | tested))
        value, most = literals_of(store).value, int(self._individuals / SMALLEST_RATIO)
        return tuple(
            (property_of[p], block, value(form.properties[property_of[p]], store.term(term)))
            for p, block, term in self._rows(self._base.edges.of_properties(read), most)
        )

    def _different(self) -> tuple[tuple[int, ...], ...]:
        store, lists = self._store, defaultdict(list)
        listed = f"SELECT list, block FROM apart CROSS JOIN block ON block.id = {rep('apart.id')}"
        for number, block in store.execute(listed):
            lists[number].append(block)
        pairs = f"""
            SELECT a.block, b.block
            FROM triple t CROSS JOIN block a ON a.id = {rep("t.s")} CROSS JOIN block b ON b.id = {rep("t.o")}
            WHERE t.p = {self._base.words.different_from}
        """
        return (*map(tuple, lists.values()), *store.execute(pairs))
