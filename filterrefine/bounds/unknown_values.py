"""Where an answer could depend on how unknown datatypes overlap, or on whether two spellings are one value."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from filterrefine.bounds.layer import Layer
from filterrefine.store.opaque import literals_of
from filterrefine.terms import term_literal
from sroiq.atoms import RangeAtom
from sroiq.clauses import NO_NAMES, DataMaximum, DataMinimum, Names, NormalForm, RuleClause
from sroiq.concepts import ANY_LITERAL, DataRange, Literal
from sroiq.relevance import relevant_part
from sroiq.roles import properties_below
from sroiq.sets import UnionFind

LISTED = 3  # properties in one message
# Stands for all the individuals that may be merged, since any of them may get the values of the others.
_POOL = 0

_SAME = "whether values of an unknown datatype, or ill-typed ones, equal other values"
_INSIDE = "whether values of an unknown datatype lie in another unknown datatype or equal a listed value"
_REQUIRED = "how the unknown datatypes or their listed values that restrictions name relate"


class Doubts(NamedTuple):
    """What is open about the values of unknown datatypes in one layer."""

    caveats: list[str]  # for every answer
    names: Names  # the results of undecided tests that cannot bear on consistency
    caveats_of_names: list[str]  # for the answers that depend on one of these
    # Islands must not see these values, as (individual, property, literal). The tableau would take them to differ.
    withheld: set[tuple[int, int, int]]
    pooled: bool  # one of them is withheld because of another individual's


class _Statement(NamedTuple):
    node: int
    property: int
    term: int
    literal: Literal
    possible: Names  # the upper bound of the node
    placed: bool


_found: WeakKeyDictionary[Layer, Doubts] = WeakKeyDictionary()


def doubts_of(layer: Layer) -> Doubts:
    """Ask only once the bounds are final."""
    if layer not in _found:
        _found[layer] = _Search(layer).run()
    return _found[layer]


def record_doubts(layer: Layer) -> list[str]:
    """Keep what queries and updates need of the store's own doubts. Returns the caveats for every answer."""
    doubts = doubts_of(layer)
    layer.store.set_meta("names in doubt", json.dumps([sorted(doubts.names), doubts.caveats_of_names]))
    layer.store.set_meta("values pooled", "yes" * doubts.pooled)
    return doubts.caveats


def query_caveats(layer: Layer, names: Iterable[int]) -> list[str]:
    """What is open about these names, besides the store's caveats."""
    if layer.base and _what_matters(layer) != _what_matters(layer.base):
        caveats, doubtful, further, *_ = doubts_of(layer)
    else:
        listed, further = json.loads(layer.store.meta("names in doubt") or "[[], []]")
        caveats, doubtful = [], frozenset(listed)
    if doubtful and doubtful & relevant_part(layer.form, names)[1]:
        return caveats + further
    return caveats


def may_have_doubts(base: Layer, form: NormalForm) -> bool:
    """About an axiom or a value, under a query's clauses. Only the query's layer can tell whether one counts."""
    if form.unsupported or base.store.has_rows("opaque"):
        return True
    if not form.data_minimums:
        return False
    from sroiq.datatypes import unknown_in

    ranges = [clause.range for clause in form.data_minimums] + [clause.range for clause in form.data_maximums]
    return any(any(unknown_in(one)) for one in ranges + [test.range for test in form.data_tests])


def _what_matters(layer: Layer) -> object:
    form, program, names_of = layer.form, layer.program, layer.labels.sets.names_of
    index = program.saturation
    names = index.data_maximums.triggers | index.data_minimums.triggers | {program.merged}
    names = names.union((key.trigger for key in form.keys), index.minimums.triggers if form.data_minimums else ())
    holders = Counter[Names]()
    if form.data_minimums or (form.properties and layer.store.has_rows("opaque")):
        for _, upper, nodes in layer.labels.counts:
            holders[names_of[upper] & names] += nodes
    tests = [test for test in form.data_tests if test.range != ANY_LITERAL]
    return tests, form.data_maximums, form.data_minimums, holders


class _Search:
    def __init__(self, layer: Layer) -> None:
        self._layer, self._form = layer, layer.form
        # The datatypes on each property, by cause and by whether that counts only for some names.
        self._causes: dict[tuple[str, bool], dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._names = NO_NAMES
        self._withheld: set[tuple[int, int, int]] = set()
        self._pooled = False
        self._below = cache(lambda one: properties_below(self._form, one))
        self._ranges_met, self._statements = cache(self._find_ranges_met), cache(self._read_statements)

    def run(self) -> Doubts:
        form = self._form
        for minimum in form.data_minimums:
            self._check_required(minimum)
        if self._layer.store.has_rows("opaque"):
            for one in range(len(self._layer.words.properties)):
                self._check_ranges(one)
            for maximum in form.data_maximums:
                self._check_maximum(maximum)
            for first, second in form.disjoint_properties:
                self._check_disjointness(first, second)
            for key in form.keys:
                for one in key.properties:
                    self._check_key(key.trigger, one)
            for rule in form.rules:
                self._check_rule(rule)
        general, named = (
            [self._sentence(*at) for at in sorted(self._causes) if at[1] == side] for side in (False, True)
        )
        return Doubts(general, self._names, named, self._withheld, self._pooled)

    def _sentence(self, cause: str, is_named: bool) -> str:
        def listed(iris: Iterable[str]) -> str:
            names = [f"<{iri}>" for iri in sorted(iris)]
            return ", ".join(names[:LISTED]) + (f" and {len(names) - LISTED:,} more" if names[LISTED:] else "")

        found = self._causes[cause, is_named]
        properties, datatypes = listed(self._form.properties[one] for one in found), set[str]().union(*found.values())
        return f"it is not known {cause}: {listed(datatypes)} on {properties}"

    def _note(
        self, cause: str, statements: Iterable[_Statement], withhold: bool = False, names: Names = NO_NAMES
    ) -> None:
        for node, one, term, literal, _, _ in statements:
            self._causes[cause, bool(names)][one].add(literal.datatype)
            self._names |= names
            if withhold:
                self._withheld.add((node, one, term))

    def _only_bears_on(self, one: int, ranges: set[DataRange]) -> Names:
        """The results of the tests for these ranges, if nothing else can come of them; otherwise none."""
        above = self._form.super_properties[one]
        results = frozenset(
            test.result for test in self._form.data_tests if test.property in above and test.range in ranges
        )
        return NO_NAMES if one in self._compared[0] or results & self._vital_names else results

    @cached_property
    def _vital_names(self) -> Names:
        """Those that can bear on consistency."""
        return relevant_part(self._form, ())[1]

    def _read_statements(self, one: int) -> list[_Statement]:
        """The opaque values of exactly this property."""
        layer, names_of = self._layer, self._layer.labels.sets.names_of
        rows = layer.store.execute(f"""
            SELECT DISTINCT x, y, text, upper
            FROM ({layer.edges.pairs(layer.edges.of_properties([one]), None)})
            CROSS JOIN opaque ON opaque.id = y CROSS JOIN term ON term.id = y
            CROSS JOIN {layer.labels.table} n ON n.id = x
        """).fetchall()
        if not rows:
            return []
        from sroiq.datatypes import placed_value

        literals, iri = literals_of(layer.store), self._form.properties[one]
        return [
            _Statement(
                node,
                one,
                term,
                term_literal(text),
                names_of[upper],
                placed_value(literals.value(iri, text)) is not None,
            )
            for node, term, text, upper in rows
        ]

    def _under(self, above: int, trigger: int | None = None) -> Iterator[_Statement]:
        for one in self._below(above):
            yield from (each for each in self._statements(one) if trigger is None or trigger in each.possible)

    def _by_owner(self, statements: Iterable[_Statement]) -> dict[int, list[_Statement]]:
        found = defaultdict(list)
        for each in statements:
            found[_POOL if self._layer.program.merged in each.possible else each.node].append(each)
        return found

    @cached_property
    def _compared(self) -> tuple[frozenset[int], UnionFind[int]]:
        """The properties whose values are compared, and the groups within which they are."""
        form = self._form
        tops = [(clause.property,) for clause in form.data_maximums]
        tops += [(one,) for key in form.keys for one in key.properties]
        groups = [[one for top in each for one in self._below(top)] for each in {*tops, *form.disjoint_properties}]
        return frozenset(one for group in groups for one in group), UnionFind(groups)

    def _find_ranges_met(self, one: int) -> set[DataRange]:
        """The ranges that a value of this property may be tested for, also after it is identified with another."""
        form, (compared, groups) = self._form, self._compared
        required = [
            m for m in form.data_minimums if one in compared and groups.leader(m.property) == groups.leader(one)
        ]
        above = form.super_properties[one].union(*(form.super_properties[m.property] for m in required))
        ranges = {test.range for test in form.data_tests if test.property in above}
        ranges.update(maximum.range for maximum in form.data_maximums if maximum.property in above)
        return ranges.union(minimum.range for minimum in required) - {ANY_LITERAL}

    def _check_ranges(self, one: int) -> None:
        ranges = self._ranges_met(one)
        if ranges and (statements := self._statements(one)):
            from sroiq.datatypes import is_undecided, unknown_in

            for values in ranges:
                if named := unknown_in(values)[0]:
                    # Only a query can name the datatype of an unplaced value.
                    unsure = [
                        each
                        for each in statements
                        if (is_undecided(values, each.literal) if each.placed else each.literal.datatype in named)
                    ]
                    names = self._only_bears_on(one, {values}) if unsure else NO_NAMES
                    self._note(_INSIDE, unsure, not names, names)

    def _check_maximum(self, maximum: DataMaximum) -> None:
        owners = self._by_owner(self._under(maximum.property, maximum.trigger))
        if not owners:
            return
        from sroiq.datatypes import contains, is_undecided

        known, values = self._known_values(maximum.property), maximum.range
        may_grow = any(minimum.property in self._below(maximum.property) for minimum in self._form.data_minimums)
        for owner, statements in owners.items():
            counted = [
                each
                for each in statements
                if not each.placed or contains(values, each.literal) or is_undecided(values, each.literal)
            ]
            spellings = len({each.term for each in counted})
            total = spellings + known.get(owner, 0)
            # A value of an unknown datatype differs from the known ones. An unplaced one need not.
            may_coincide = spellings if all(each.placed for each in counted) else total
            if may_coincide > 1 and (total > maximum.number or may_grow):
                self._note(_SAME, counted, withhold=True)
                self._pooled |= owner == _POOL

    def _known_values(self, above: int) -> dict[int, int]:
        """How many values each owner has that are not opaque."""
        layer = self._layer
        merged = layer.labels.has("upper", layer.program.merged)
        rows = layer.store.execute(f"""
            SELECT iif({merged}, {_POOL}, x), count(DISTINCT coalesce(alias.rep, y))
            FROM ({layer.edges.pairs(layer.edges.of_properties(self._below(above)), None)})
            CROSS JOIN {layer.labels.table} n ON n.id = x LEFT JOIN alias ON alias.id = y
            WHERE +y NOT IN opaque
            GROUP BY 1
        """)
        return dict(rows.fetchall())

    def _check_disjointness(self, first: int, second: int) -> None:
        others = self._by_owner(self._under(second))
        for owner, statements in self._by_owner(self._under(first)).items():
            if owner in others and self._may_be_equal(both := statements + others[owner]):
                self._note(_SAME, both)

    def _check_key(self, trigger: int, one: int) -> None:
        held = list(self._under(one, trigger))
        if len({each.node for each in held}) > 1 and self._may_be_equal(held):
            self._note(_SAME, held)

    def _check_rule(self, rule: RuleClause) -> None:
        from sroiq.datatypes import is_undecided

        read = defaultdict(list)
        for one, _, variable in rule.body.values:
            read[variable].append(list(self._under(one)))
        for variable, atoms in read.items():
            statements = [each for atom in atoms for each in atom]
            if len(atoms) > 1 and self._may_be_equal(statements):
                self._note(_SAME, statements)
            for test in rule.tests:
                if isinstance(test, RangeAtom) and test.value == variable:
                    self._note(_INSIDE, (s for s in statements if s.placed and is_undecided(test.range, s.literal)))
            # On an island no rule matches an unplaced value, and one that is copied would differ from all others.
            ruled = (each for each in statements if self._layer.program.ruled in each.possible)
            self._note(_SAME, (each for each in ruled if rule.head.values or not each.placed), withhold=True)

    @staticmethod
    def _may_be_equal(statements: list[_Statement]) -> bool:
        """Whether two could be equal unseen by an island, which knows only equal spellings of placed values."""
        return len({each.term for each in statements}) > 1 or not all(each.placed for each in statements)

    def _check_required(self, minimum: DataMinimum) -> None:
        """The values that a minimum makes, for which the tableau may choose datatypes and spellings freely."""
        layer = self._layer
        is_possible = minimum.trigger in self._possible_names or self._may_have_successors
        if layer.base and not is_possible:
            return
        from sroiq.datatypes import unknown_in, value_set

        made = value_set(minimum.range)
        if not made.has_unknown():
            return
        one = minimum.property
        splitting = {
            other
            for other in self._ranges_met(one)
            if (made & value_set(other)).has_unknown() and (made & ~value_set(other)).has_unknown()
        }

        def open_datatypes(ranges: set[DataRange]) -> set[str]:
            found = [unknown_in(each) for each in (minimum.range, *ranges)]
            datatypes, spellings = {iri for iris, _ in found for iri in iris}, {s for _, each in found for s in each}
            # A listed value is the same for all individuals, which the tableau does not see; so it counts if unused.
            is_open = len(spellings) > 1 or (len(datatypes) > 1 and (is_possible or bool(spellings)))
            return datatypes if is_open else set()

        if open_datatypes(splitting):
            harmless = {other for other in splitting if self._only_bears_on(one, {other})}
            is_named = not open_datatypes(splitting - harmless)
            self._causes[_REQUIRED, is_named][one] |= open_datatypes(splitting)
            self._names |= self._only_bears_on(one, harmless) if is_named else NO_NAMES

    @cached_property
    def _possible_names(self) -> Names:
        labels = self._layer.labels
        return NO_NAMES.union(*(labels.sets.names_of[upper] for upper in {row[1] for row in labels.counts}))

    @cached_property
    def _may_have_successors(self) -> bool:
        return not self._layer.program.saturation.minimums.triggers.isdisjoint(self._possible_names)
