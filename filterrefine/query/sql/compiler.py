"""From the algebra to a chain of SQL.

A pattern is compiled onto the rows so far. It is `given` the columns that they have for its certain variables, and can
search an index with them. That only leaves out solutions which the join would drop, so scopes stay as SPARQL has them.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from filterrefine.filter.atoms import Variable
from filterrefine.filter.columns import UNBOUND, in_one_form
from filterrefine.filter.planner import cheapest
from filterrefine.query import algebra as a
from filterrefine.query.patterns import operands as o
from filterrefine.query.run import Gaps
from filterrefine.query.sql import nesting, paths, selects, tables
from filterrefine.query.sql.builder import FEW_ROWS, Builder, Scope
from filterrefine.query.sql.conjunctions import conjunction
from filterrefine.query.sql.emptiness import is_empty_join
from filterrefine.query.sql.estimates import Estimates, Weighed
from filterrefine.query.sql.expressions import SOLUTION, Expressions, has_labelled_blank
from filterrefine.query.sql.protocol import DEEPEST_SUBQUERY, Filter, take

# A correlated subquery holds the matches of one row in memory, so it must not be expected to have more.
MOST_MATCHES = 1_000
# A longer chain is staged, since the time that SQLite takes to prepare one grows faster than its length.
LONGEST_CHAIN = 200


class Compiler:
    """`lowered` gives what a basic or deferred pattern comes to. `graphs` lists the named graphs of the dataset."""

    def __init__(
        self,
        lowered: Callable[[a.Node], tuple[a.Node, Gaps]],
        graphs: Callable[[], list[str]],
        has_fresh_values: bool,
        wants_few_rows: bool,
    ) -> None:
        self.lowered, self.graphs, self.estimates = lowered, graphs, Estimates(lowered)
        self.has_fresh_values, self._wants_few_rows = has_fresh_values, wants_few_rows

    def compile(self, builder: Builder, node: a.Node, given: Scope, filters: Sequence[Filter] = ()) -> Scope:
        """Extend the rows by the solutions that pass the filters. The caller must still `merge` what was given."""
        if isinstance(node, a.Group):
            return self._group(builder, node, given, filters)
        if isinstance(node, a.Union | o.Distinct) and _is_product(builder, given):
            return nesting.independent(builder, partial(self._branch, node, given, filters), {}, builder.fixed)
        if isinstance(node, a.Union):
            builds = [partial(self._branch, branch, given, filters) for branch in node.branches]
            return nesting.union(builder, builds, given, self._may_stream(builder, node, given))
        fixed = {variable: builder.fixed[variable] for variable in node.variables if variable in builder.fixed}
        given = {v: builder.keyed(c) for v, c in fixed.items() if v in node.certain and not c.is_nullable} | given
        return builder.merge(self._operand(builder, node, given, filters), fixed)

    def _branch(self, node: a.Node, given: Scope, filters: Sequence[Filter], builder: Builder) -> Scope:
        return builder.merge(given, self.compile(builder, node, given, filters))

    def _operand(self, builder: Builder, node: a.Node, given: Scope, filters: Sequence[Filter]) -> Scope:
        if isinstance(node, a.Basic | o.Deferred):
            lowered, gaps = self.lowered(node)
            builder.doubt(gaps)
            scope = self.compile(builder, lowered, _for(lowered, given), filters)
            return {variable: scope[variable] for variable in node.variables if variable in scope}
        if isinstance(node, o.Conjunction):
            return conjunction(self, builder, node, given, filters)
        if isinstance(node, o.Distinct):
            build = partial(self._branch, node.pattern, _for(node.pattern, given), filters)
            return nesting.distinct(builder, build, node.variables, given, self._may_stream(builder, node, given))
        if isinstance(node, a.InGraph):
            scope = self._in_graph(builder, node, given)
        elif isinstance(node, a.Values):
            scope = tables.values(builder, node, given)
        elif isinstance(node, o.Computed):
            scope = tables.computed(builder, node, given)
        elif isinstance(node, o.Closure):
            scope = paths.closure(self, builder, node, given)
        else:
            assert isinstance(node, a.Select | a.Aggregation)
            fixed = builder.fixed if isinstance(node, a.Aggregation) else {}
            scope = selects.subquery(self, builder, node, given, fixed)
        self.filter(builder, scope, (one.expression for one in filters))
        return scope

    def _in_graph(self, builder: Builder, node: a.InGraph, given: Scope) -> Scope:
        hints = given | ({node.graph: given[node.name]} if node.name in given else {})
        scope = self.compile(builder, node.pattern, _for(node.pattern, hints))
        return builder.merge(scope, {node.name: scope.pop(node.graph)})

    def join(
        self, builder: Builder, scope: Scope, node: a.Node, hints: Scope | None = None, filters: Sequence[Filter] = ()
    ) -> Scope:
        """The variables of the rows so far together with those of a pattern. `hints` are given where they lack one."""
        shared = [variable for variable in scope if variable in node.certain]
        scope = scope | {variable: builder.keyed(scope[variable]) for variable in shared}
        given = _for(node, hints or {})
        given |= {variable: scope[variable] for variable in shared if not scope[variable].is_nullable}
        if isinstance(node, a.Union) and (some := self._for_some_branches(node, scope)):
            given |= {variable: builder.keyed(column) for variable, column in some.items()}
            builds = [partial(self._alternative, branch, given, filters) for branch in node.branches]
            return builder.merge(scope, nesting.union(builder, builds, given, False))
        if (key := self._nullable_key(builder, node, given, shared)) is None:
            return builder.merge(scope, self.compile(builder, node, given, filters))

        def case(is_bound: bool, inner: Builder) -> Scope:
            inner.where(f"{scope[key].sql} IS {'NOT ' * is_bound}NULL")
            known = given | ({key: scope[key]._replace(is_nullable=False)} if is_bound else {})
            return self._branch(node, known, filters, inner)

        cases = [partial(case, True), partial(case, False)]
        return builder.merge(scope, nesting.union(builder, cases, given, builder.is_correlated))

    def _for_some_branches(self, node: a.Union, scope: Scope) -> Scope:
        """The columns that only some branches can use. The reasoner may decide for them what it cannot for all."""
        some = {v: column for branch in node.branches for v, column in _for(branch, scope).items()}
        some = {v: column for v, column in some.items() if v not in node.certain and not column.is_nullable}
        return some if some and self.estimates.depth(node) == math.inf else {}

    def _alternative(self, branch: a.Node, given: Scope, filters: Sequence[Filter], builder: Builder) -> Scope:
        build = partial(self._branch, branch, own := _for(branch, given), filters)
        found = nesting.independent(builder, build, {}, builder.fixed) if _is_product(builder, own) else build(builder)
        return builder.merge(given, found)

    def _nullable_key(self, builder: Builder, node: a.Node, given: Scope, shared: list[Variable]) -> Variable | None:
        """A variable that is worth searching by, in those rows that bind it."""
        keys = [variable for variable in shared if variable not in given]
        if not keys or (builder.is_correlated and builder.depth + self.estimates.depth(node) > DEEPEST_SUBQUERY):
            return None
        key = min(keys, key=lambda variable: self.estimates.growth(node, [*given, variable]))
        return key if 10 * self.estimates.growth(node, [*given, key]) < self.estimates.growth(node, given) else None

    def _group(self, builder: Builder, node: a.Group, given: Scope, filters: Sequence[Filter]) -> Scope:
        movable = filter(_is_movable, node.filters)
        pending = [*filters, *(Filter(one, a.mentioned_in([one]).intersection(node.variables)) for one in movable)]
        to_come = Counter(variable for element in node.elements for variable in a.variables_bound_by(element))
        scope: Scope = {}
        unjoined = [element for element in node.elements if isinstance(element, a.Node)]
        for element in self._in_order(node.elements, given, scope):
            builder.workspace.run.cutoff.check()
            if len(builder.chain) > LONGEST_CHAIN and not builder.is_correlated:
                builder.stage()
            if isinstance(element, a.Bind):
                scope |= self._bind(builder, scope, element)
            else:
                scope.pop(SOLUTION, None)
            if isinstance(element, a.Node):
                gaps = builder.shortfall.gaps
                before = Gaps(gaps.reasons, gaps.undecided)
                scope |= self.join(builder, scope, element, given, take(pending, element.certain))
                unjoined = [other for other in unjoined if other is not element]
                if unjoined and gaps.reasons != before.reasons:
                    # Nothing is missing from a join with a pattern that has no solution.
                    if is_empty_join(self, builder, unjoined):
                        gaps.reasons, gaps.undecided = before.reasons, before.undecided
                        builder.where("0")
                    unjoined = []  # the group gets one try
            elif isinstance(element, a.Optional):
                scope |= self._optional(builder, scope, element)
            elif isinstance(element, a.Minus):
                self._minus(builder, scope, element)
            to_come.subtract(a.variables_bound_by(element))
            final = (v for v in node.variables if not to_come[v] or (v in scope and not scope[v].is_nullable))
            self.filter(builder, scope, [one.expression for one in take(pending, final)] if pending else ())
        scope.pop(SOLUTION, None)
        self.filter(builder, scope, [one.expression for one in pending])
        self.filter(builder, scope, itertools.filterfalse(_is_movable, node.filters))
        return scope

    def _in_order(self, elements: Sequence[a.Element], given: Scope, scope: Scope) -> Iterable[a.Element]:
        """Patterns that follow each other can be joined in any order. The caller adds to `scope` as it goes."""
        for is_join, run in itertools.groupby(elements, lambda element: isinstance(element, a.Node)):
            if not is_join:
                yield from run
                continue
            left = [Weighed(element, self.estimates) for element in run if isinstance(element, a.Node)]
            while left:
                known = given | scope
                constants = [variable for variable, column in known.items() if column.constant]
                # A subquery costs the same wherever it stands, and needs no table if it comes first.
                first = [one for one in left if isinstance(one.node, a.Select | a.Aggregation) and not known] or left
                left.remove(operand := cheapest(first, known, constants) if len(first) > 1 else first[0])
                yield operand.node

    def _optional(self, builder: Builder, scope: Scope, element: a.Optional) -> Scope:
        def build(inner: Builder) -> Scope:
            pattern = element.pattern
            own = filter(_is_movable, element.filters)
            pushed = take([Filter(one, a.mentioned_in([one])) for one in own], pattern.certain)
            merged = self.join(inner, scope, pattern, filters=pushed)
            self.filter(inner, merged, (one for one in element.filters if all(one is not f.expression for f in pushed)))
            new = (variable for variable in pattern.variables if scope.get(variable, UNBOUND).is_nullable)
            return {variable: merged[variable] for variable in new if variable in merged}

        bound = [variable for variable, column in scope.items() if not column.is_nullable]
        fits = self._fits(builder, element.pattern, *(p for one in element.filters for p in a.patterns_in(one)))
        is_narrow = builder.is_correlated or self.estimates.growth(element.pattern, bound) <= MOST_MATCHES
        found = nesting.optional(builder, build, fits and is_narrow)
        for variable in found.keys() & scope.keys():
            values, form = in_one_form([found[variable], scope[variable]])
            found[variable] = builder.add(f"coalesce({', '.join(values)})", form, True)
        return scope | found

    def _minus(self, builder: Builder, scope: Scope, element: a.Minus) -> None:
        pattern = element.pattern
        shared = [variable for variable in pattern.variables if variable in scope and variable != element.graph]
        if not shared:
            return

        def build(inner: Builder) -> Scope:
            if any(variable in pattern.certain and not scope[variable].is_nullable for variable in shared):
                return self.join(inner, scope, pattern)
            # The two sides must also have a variable in common, so the right one keeps its own under other names.
            copies = {variable: Variable(f"/{variable.name} on the right") for variable in shared}
            both = self.join(inner, scope, a.Group([pattern, *(a.Bind(copy, v) for v, copy in copies.items())]))
            tests = (f"{scope[v].sql} IS NOT NULL AND {both[copy].sql} IS NOT NULL" for v, copy in copies.items())
            inner.where(f"({' OR '.join(tests)})")
            return both

        builder.where(_negated(nesting.exists(builder, build, self._fits(builder, pattern), "MINUS")))

    def _bind(self, builder: Builder, scope: Scope, bind: a.Bind) -> Scope:
        scope = self._ready_for(builder, scope, bind.expression)
        return scope | {bind.variable: self._expressions(builder, scope).value(bind.expression)}

    def filter(self, builder: Builder, scope: Scope, expressions: Iterable[a.Expression]) -> None:
        for expression in expressions:
            if a.is_fresh(expression):
                # SQLite would test it in the outermost loop that has its variables, and not once for each solution.
                truth = self._expressions(builder, self._ready_for(builder, scope, expression)).truth(expression)
                builder.where(builder.chain.compute(truth))
            else:
                builder.where(self._expressions(builder, scope).truth(expression))

    def _ready_for(self, builder: Builder, scope: Scope, expression: a.Expression) -> Scope:
        if SOLUTION in scope or not has_labelled_blank(expression):
            return scope
        return scope | {SOLUTION: self._expressions(builder, scope).value(a.Call("BNODE"))}

    def _expressions(self, builder: Builder, scope: Scope) -> Expressions:
        def exists(pattern: a.Node) -> str:
            def build(inner: Builder) -> Scope:
                own = {variable: column for variable, column in scope.items() if variable in pattern.mentioned}
                inner.fixed = inner.merge(builder.fixed, own)
                return self.join(inner, inner.fixed, pattern)

            return nesting.exists(builder, build, self._fits(builder, pattern), "EXISTS")

        return Expressions(builder, scope, exists)

    def _fits(self, builder: Builder, pattern: a.Node, *inside: a.Node) -> bool:
        """Whether a pattern can be a correlated subquery, with others as subqueries inside it."""
        depth = self.estimates.depth
        return builder.is_correlated or max([depth(pattern), *(depth(one) + 1 for one in inside)]) < DEEPEST_SUBQUERY

    def _may_stream(self, builder: Builder, node: a.Node, given: Scope) -> bool:
        """Staging is quicker than a correlated subquery, but the first row must wait for it."""
        if builder.is_correlated or not (len(builder.chain) and self._wants_few_rows and builder.rows > FEW_ROWS):
            return builder.is_correlated
        return self.estimates.depth(node) <= DEEPEST_SUBQUERY and self.estimates.growth(node, given) <= MOST_MATCHES


def _for(node: a.Node, given: Scope) -> Scope:
    return {variable: column for variable, column in given.items() if variable in node.certain}


def _is_movable(condition: a.Expression) -> bool:
    """Whether a filter may be tested before the end of its group."""
    return not (a.is_fresh(condition) or a.patterns_in(condition))


def _is_product(builder: Builder, given: Scope) -> bool:
    """Whether a pattern would be evaluated alike for each of several rows."""
    is_alike = all(column.constant for scope in (given, builder.fixed) for column in scope.values())
    return is_alike and len(builder.chain) > 0 and builder.rows > 1


def _negated(truth: str) -> str:
    return "1" if truth == "0" else f"NOT ({truth})"
