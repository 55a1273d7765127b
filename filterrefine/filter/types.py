"""The named classes of individuals, with a variable for the class."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from filterrefine.filter.atoms import Variable
from filterrefine.filter.goals import Bound, Goal, Join, Slot, unify, value
from filterrefine.filter.layers import Naming, Table
from filterrefine.store.format import QUERY_IDS
from sroiq.clauses import TOP
from sroiq.concepts import THING

LABEL_CLASS_COLUMNS = "(label INTEGER, class INTEGER, PRIMARY KEY (label, class), UNIQUE (class, label)) WITHOUT ROWID"


class LabelClasses:
    """A working table with the named classes of label sets. A class is its id, or its IRI if it is no term."""

    def __init__(self, naming: Naming, table: Table) -> None:
        layer, classes = naming
        self.naming, self.layer, self.table = naming, layer, table
        iris = {TOP: THING.iri} | {name: named.iri for name, named in classes.items()}
        ids = layer.store.term_ids(iris.values())
        self.keys: dict[int, int | str] = {name: ids.get(iri, iri) for name, iri in iris.items()}
        self._named = frozenset(classes)
        self._sizes: dict[int, int] = {}

    def size(self, label: int) -> int:
        """The number of classes of a label set, which are in the table from now on."""
        if label not in self._sizes:
            names = [TOP, *self._named & self.layer.labels.sets.names_of[label]]
            rows = ((label, self.keys[name]) for name in names)
            self.layer.store.executemany(f"INSERT OR IGNORE INTO {self.table.name} VALUES (?, ?)", rows)
            self._sizes[label] = len(names)
        return self._sizes[label]


class TypeGoal(Goal):
    """rdf:type under entailment, with owl:Thing among the classes."""

    def __init__(self, classes: LabelClasses, subject: Slot, class_: Variable) -> None:
        super().__init__((subject, class_), individuals=(subject,))
        self.classes, labels = classes, classes.layer.labels
        counts: Iterable[tuple[int, int, int]] = labels.counts
        if isinstance(subject, int):
            counts = [(*labels.numbers(subject), 1)]
        self.is_settled = all(classes.size(lower) == classes.size(upper) for lower, upper, _ in counts)
        self._size = sum(classes.size(upper) * count for _, upper, count in counts)
        self._individuals = sum(count for _, _, count in counts)

    def growth(self, bound: Collection[Variable]) -> float:
        subject, class_ = (slot in bound for slot in self.slots)
        return self._size / (self._individuals if subject else 1) / (len(self.classes.keys) if class_ else 1)

    def join(self, bound: Bound, upper: bool) -> Join:
        layer, (subject, class_) = self.classes.layer, self.slots
        tables = [f"{layer.labels.table} n", f"{self.classes.table.name} m"]
        conditions = [f"m.label = n.{'upper' if upper else 'lower'}"]
        if value(subject, bound) is None:
            conditions += [f"+n.id < {QUERY_IDS}"] * bool(layer.query_individuals)
            if layer.base is None:
                # With the classes first, a filter on them is applied once for each label set.
                tables = [tables[1], "label_count k", tables[0]] if upper else tables[::-1]
                conditions += ["k.upper = m.label AND n.lower = k.lower"] * upper
        return unify(" CROSS JOIN ".join(tables), conditions, [(subject, "n.id"), (class_, "m.class")], bound)
