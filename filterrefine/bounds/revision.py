"""Carrying the bounds over to a changed terminology, and finding the individuals that the change may concern."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

from approx.datalog.differences import Differences, Premise, Reach
from approx.datalog.program import Program
from approx.datalog.renaming import Identities, Renaming
from filterrefine.bounds.impact import Impact, NeedsRebuildError, most_individuals
from filterrefine.bounds.layer import Layer
from filterrefine.schema import Schema
from filterrefine.store.opaque import literals_of
from filterrefine.store.sql import id_list
from filterrefine.store.vocabulary import Branch, core_vocabulary_of
from islands.bounded.graph import Arrangement
from sroiq.axioms import DifferentIndividuals
from sroiq.clauses import NO_NAMES, ONLY_TOP, Names, NormalForm, nominal_individuals
from sroiq.definitions import split_definitions
from sroiq.normal.draft import Meaning
from sroiq.roles import properties_below, roles_below


class Revision:
    """Make it while the store has the old terminology, and call `finish` once it has the new one.

    Both steps add to the impact, and may raise `NeedsRebuildError`.
    """

    def __init__(
        self, old: Layer, impact: Impact, schema: Schema, form: NormalForm, meanings: Mapping[int, Meaning]
    ) -> None:
        self._old, self._impact, self._store = old, impact, old.store
        before, old_meanings, known = self._store.schema, dict[int, Meaning](), dict[Hashable, int]()
        # The store does not keep what its names were made for, so that a load need not pay for it.
        if before.compiled(split_definitions(before.axioms).axioms, self._store.deadline, old_meanings) != old.form:
            raise NeedsRebuildError
        identities = Identities(old.program, old_meanings, known), Identities(Program(form), meanings, known)
        stated = {iri for (iri,) in self._store.execute("SELECT text FROM usage CROSS JOIN term ON term.id = usage.p")}
        self._renaming, self._differences = Renaming(*identities), Differences(*identities, stated)
        if self._differences.are_global or before.membership_properties != schema.membership_properties:
            raise NeedsRebuildError
        # Two individuals may have been told apart by a clause that neither meets alone.
        if self._differences.removed and any(rule.body.different for rule in form.rules):
            raise NeedsRebuildError
        self._strays = literals_of(self._store).stray_criteria() if self._store.has_rows("opaque") else None

        names_of = old.labels.sets.names_of
        self._pairs: dict[Names, list[tuple[int, int, int]]] = defaultdict(list)
        for lower, upper, nodes in old.labels.counts:
            self._pairs[names_of[upper]].append((lower, upper, nodes))
        self._most = most_individuals(self._store)

        self._changed: list[set[str]] = []  # the individuals of the schema's assertions that went, and that came
        has_other_nominal_facts = self._compare_assertions(before, schema, *identities)
        if self._differences.exist or has_other_nominal_facts:
            self._note_clauses(has_other_nominal_facts)

    def finish(self) -> None:
        """Afterwards the label sets have the numbers of the new terminology."""
        self._note_vocabulary()
        if self._strays is not None and (
            self._differences.concern_data or self._strays != literals_of(self._store).stray_criteria()
        ):
            branches = self._old.edges.of_properties(range(len(self._old.form.properties)))
            self._note_ends(self._old.values_in("opaque", branches), loses=True)
        renaming, components = self._renaming, self._old.components
        self._old.labels.rewrite(renaming.label)
        components.arrange({
            node: Arrangement(renaming.label(granted), renaming.role_set(closed))
            for node, (granted, closed) in components.arrangements.items()
        })  # fmt: skip

    def _compare_assertions(self, before: Schema, after: Schema, old: Identities, new: Identities) -> bool:
        """Fill `_changed`. Returns whether the facts about a nominal have changed."""
        forms = old.program.form, new.program.form
        nominals = [set(nominal_individuals(form)) for form in forms]
        facts = [{(one, each.names[name]) for one, name in each.program.form.facts} for each in (old, new)]
        lists = [{one for one in schema.axioms if isinstance(one, DifferentIndividuals)} for schema in (before, after)]
        mentioned = [schema.individuals | listed for schema, listed in zip((before, after), nominals, strict=True)]
        if any(len(set(one.individuals)) < len(one.individuals) for one in lists[1] - lists[0]):
            raise NeedsRebuildError
        for has, lacks in ((0, 1), (1, 0)):
            concerned = {one for one, _ in facts[has] - facts[lacks]} | (mentioned[has] - mentioned[lacks])
            self._changed.append(concerned.union(*(one.individuals for one in lists[has] - lists[lacks])))
        self._impact.renews_components = nominals[0] != nominals[1]
        return not nominals[0].isdisjoint(one for one, _ in facts[0] ^ facts[1])

    def _note_clauses(self, has_other_nominal_facts: bool) -> None:
        old, differences, program = self._old, self._differences, self._old.program
        unbounded = [upper for upper in self._pairs if program.merged in upper or program.ruled in upper]
        reach = Reach(program, self._pairs.keys() - unbounded)
        generating = [upper for upper in self._pairs if not reach.generating.isdisjoint(upper)]
        if self._store.meta("nominals reached"):
            unbounded += [upper for upper in generating if program.open in upper]
        self._note_labelled(unbounded, loses=bool(differences.removed))
        if has_other_nominal_facts:
            self._note_labelled(generating, loses=True)
        for premises, loses in ((differences.added, False), (differences.removed, True)):
            self._note_premises(premises, reach, unbounded, loses)
        # Which names a nominal's own model must avoid depends on all the clauses.
        self._impact.note(f"SELECT id FROM node WHERE id IN {id_list(old.nominals().values())}", loses=False)
        self._impact.renews_components |= bool(old.components.arrangements)

    def _note_premises(self, premises: Iterable[Premise], reach: Reach, unbounded: list[Names], loses: bool) -> None:
        concerned = set[Names]()
        with_edges: dict[Premise, set[Names]] = defaultdict(set)
        for premise in self._store.deadline.paced(premises):
            concerned.update(reach.makers(premise))
            if premise.role is None and premise.property is None:
                concerned.update(reach.holders(premise))
            else:
                holders = with_edges[premise._replace(names=NO_NAMES)]
                holders.update(self._pairs if premise.names <= ONLY_TOP else [*reach.holders(premise), *unbounded])
        self._note_labelled(concerned, loses)
        for premise, holders in with_edges.items():
            branches = self._branches(premise)
            if holders and self._store.has_rows(f"({self._old.edges.pairs(branches, None)})"):
                self._note_ends(self._edges(premise, branches, holders), loses)

    def _branches(self, premise: Premise) -> list[Branch]:
        edges, form = self._old.edges, self._old.form
        if premise.property is not None:
            return edges.of_properties(properties_below(form, premise.property))
        return edges.of_roles(roles_below(form, [premise.role or 0]))

    def _edges(self, premise: Premise, branches: list[Branch], holders: set[Names]) -> str:
        """A SELECT of the known edges or values `x`, `y` that meet a premise."""
        if listed := self._old.values_among(premise.values, branches):
            return listed
        scope = None if len(holders) == len(self._pairs) else self._labelled(holders)
        return self._old.edges.pairs(branches, scope)

    def _note_vocabulary(self) -> None:
        """Statements that mean something else now, and the individuals that the schema says other things of."""
        was, now, store = self._old.words, core_vocabulary_of(self._store), self._store
        for individuals, loses in zip(self._changed, (True, False), strict=True):
            store.add_ids(listed := store.scratch("listed"), store.term_ids(individuals).values())
            self._impact.note(f"SELECT id FROM {listed}", loses=loses)
        renamed = {(term, self._renaming.names.get(name)) for term, name in was.name_of.items()}
        for has, lacks, loses in ((renamed, now.name_of.items(), True), (now.name_of.items(), renamed, False)):
            classes = id_list({term for term, _ in has - lacks})
            members = f"SELECT s x, s y FROM triple WHERE p IN {id_list(now.types)} AND o IN {classes}"
            self._note_ends(members, loses)
        for before, after, side in ((was.roles, now.roles, "+o > 0"), (was.properties, now.properties, "+o < 0")):
            gone, come = (id_list(set(one).difference(other)) for one, other in ((before, after), (after, before)))
            for table in self._old.edges.tables:
                self._note_ends(f"SELECT s x, o y FROM {table} WHERE p IN {gone} AND {side}", loses=True)
            store.execute(f"DELETE FROM link WHERE p IN {gone} AND {side}")
            self._note_ends(f"SELECT s x, o y FROM triple WHERE p IN {come} AND {side}", loses=False)
            # Their edges are to be copied to the representatives.
            store.include(self._impact.mentioned, f"SELECT s FROM triple WHERE p IN {come} AND {side}")

    def _labelled(self, uppers: Iterable[Names]) -> str:
        """A table of the individuals with these upper bounds."""
        table = self._store.scratch("labelled")
        pairs = (pair[:2] for upper in uppers for pair in self._pairs[upper])
        self._store.executemany(
            f"INSERT OR IGNORE INTO {table} SELECT id FROM node WHERE lower = ? AND upper = ?", pairs
        )
        return table

    def _note_labelled(self, uppers: Iterable[Names], loses: bool) -> None:
        uppers = set(uppers)
        self._spend(sum(nodes for upper in uppers for _, _, nodes in self._pairs[upper]))
        self._impact.note(f"SELECT id FROM {self._labelled(uppers)}", loses=loses)

    def _note_ends(self, pairs: str, loses: bool) -> None:
        ends = self._store.scratch("ends", "(x INTEGER, y INTEGER)")
        self._spend(self._store.include(ends, f"SELECT x, y FROM ({pairs}) LIMIT {self._most + 1}"))
        self._impact.note(f"SELECT x id FROM {ends} UNION ALL SELECT y FROM {ends} WHERE y > 0", loses=loses)

    def _spend(self, individuals: int) -> None:
        self._most -= individuals
        if self._most < 0:
            raise NeedsRebuildError
