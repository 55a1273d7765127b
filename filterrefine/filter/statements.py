"""Statements as they were loaded, in the whole store or in named graphs."""

from __future__ import annotations

from collections.abc import Collection

from filterrefine.filter.atoms import Variable
from filterrefine.filter.goals import Bound, Edges, Goal, Join, Slot, unify, value
from filterrefine.store.sql import id_list


class StatementGoal(Goal):
    """Matches terms as they were written, so neither equality nor the values of literals apply."""

    def __init__(
        self,
        edges: Edges,
        subject: Slot,
        predicate: Slot,
        object_: Slot,
        *,
        predicates: Collection[int] | None = None,
        objects: Collection[int] | None = None,
        graph: Slot | None = None,
        graphs: Collection[int] | None = None,
    ) -> None:
        """The collections limit what their slots match. With `graphs` but no `graph`, those graphs are merged."""
        super().__init__((subject, predicate, object_) if graph is None else (graph, subject, predicate, object_))
        self._edges, self._objects, self._graph, self._graphs = edges, objects, graph, graphs
        every = edges.usage if predicates is None else predicates
        self._predicates = every if isinstance(predicate, Variable) else [predicate]

    def growth(self, bound: Collection[Variable]) -> float:
        subject, predicate, object_ = (slot in bound or isinstance(slot, int) for slot in self.slots[-3:])
        counts = [self._edges.usage.get(p, (0, 1, 1)) for p in self._predicates]
        sizes = [n / (max(1, s) if subject else 1) / (max(1, o) if object_ else 1) for n, s, o in counts]
        return sum(sizes) / (len(sizes) if predicate and sizes else 1)

    def join(self, bound: Bound, upper: bool) -> Join:
        subject, predicate, object_ = self.slots[-3:]
        columns, conditions = [(subject, "t.s"), (predicate, "t.p"), (object_, "t.o")], []
        # Every index starts with the predicate. A plus keeps a condition from choosing the index.
        if isinstance(predicate, Variable):
            conditions.append(f"{'+' * (predicate in bound)}t.p IN {id_list(self._predicates)}")
        has_subject, has_object = (value(slot, bound) is not None for slot in (subject, object_))
        if self._objects is not None:
            conditions.append(f"{'+' * (has_subject or has_object)}t.o IN {id_list(self._objects)}")
        if self._graph is None and self._graphs is None:
            return unify("triple t", conditions, columns, bound)
        graph = "+t.g" if has_object and not has_subject else "t.g"
        is_given = self._graph is not None and value(self._graph, bound) is not None
        among = "> 0" if self._graphs is None else f"IN {id_list(self._graphs)}"
        conditions.append(f"{'+t.g' if is_given or has_subject or self._graphs is None else graph} {among}")
        if self._graph is not None:
            columns.append((self._graph, graph if is_given else "t.g"))
        elif len(self._graphs or ()) > 1:
            earlier = f"d.p = t.p AND d.s = t.s AND d.o = t.o AND d.g < t.g AND +d.g {among}"
            conditions.append(f"NOT EXISTS (SELECT 1 FROM quad d WHERE {earlier})")
        return unify("quad t", conditions, columns, bound)


class GraphGoal(Goal):
    """The names of graphs: of all that the store has, or of some."""

    def __init__(self, graph: Slot, graphs: Collection[int] | None, count: int) -> None:
        super().__init__((graph,))
        self._graphs, self._count = graphs, count

    def growth(self, bound: Collection[Variable]) -> float:
        return self._count if any(variable not in bound for variable in self.variables) else 1

    def join(self, bound: Bound, upper: bool) -> Join:
        conditions = [] if self._graphs is None else [f"t.id IN {id_list(self._graphs)}"]
        return unify("named_graph t", conditions, [(self.slots[0], "t.id")], bound)
