"""Query forms, groups and solution modifiers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from filterrefine.filter.atoms import Argument, Variable
from filterrefine.query import algebra as a
from filterrefine.query.parsing.expressions import CONSTRAINTS, Aggregates, ExpressionParser
from filterrefine.query.parsing.terms import IRIS, NODES, TermParser
from filterrefine.query.parsing.tokens import Token, Tokens
from filterrefine.query.triples import Pattern, is_existential, is_visible, variables_in

_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH")
# No result is longer, and SQLite can add two of these.
_LARGEST_SLICE = 2**61


def parse_query(text: str, prefixes: Mapping[str, str], base: str = "") -> a.Query:
    return _QueryParser(text, prefixes, base).query()


class _Selected(NamedTuple):
    """One column of SELECT. `uses` are the variables that it reads outside aggregates."""

    token: Token
    expression: a.Expression | None
    uses: Sequence[Token]


class _Elements(list[a.Element]):
    """Those of a group so far. `bound` has the variables of all that were appended."""

    def __init__(self, *elements: a.Element) -> None:
        self.bound: set[Variable] = set()
        for element in elements:
            self.append(element)

    def append(self, element: a.Element) -> None:
        super().append(element)
        self.bound.update(a.variables_bound_by(element))


class _QueryParser:
    def __init__(self, text: str, prefixes: Mapping[str, str], base: str) -> None:
        self._tokens = Tokens(text)
        self._terms = TermParser(self._tokens, prefixes, base)
        self._graph: Argument | None = None  # of the enclosing GRAPH

    def query(self) -> a.Query:
        tokens, terms = self._tokens, self._terms
        terms.prologue()
        if tokens.next.kind in _UPDATES:
            raise tokens.error("updates are not supported; use `fr-query load` and `remove`")
        form, aggregates = tokens.expect("SELECT", "ASK", "CONSTRUCT", "DESCRIBE").kind, Aggregates()
        is_distinct, selected = self._selection(aggregates) if form == "SELECT" else (False, None)
        template = self._template() if form == "CONSTRUCT" and tokens.next.kind == "{" else None
        described = self._described() if form == "DESCRIBE" else []
        dataset = self._dataset()
        where: a.Node
        if form == "CONSTRUCT" and template is None:
            tokens.expect("WHERE")
            where = a.Basic(template := self._template())
        else:
            where = self._where() if form != "DESCRIBE" or tokens.next.kind in ("WHERE", "{") else a.Basic([])
        select = self._modified(where, aggregates, selected, is_distinct)
        tokens.expect("end")
        if form == "DESCRIBE" and not described:
            described = list(select.columns)
        elif form != "SELECT":
            columns = (v for v in variables_in([*(template or ()), described]) if not is_existential(v))
            order, limit = select.order, select.limit
            if form == "ASK":
                order, limit = (), 1 if limit is None else min(limit, 1)
            select = a.Select(select.pattern, list(columns), order, False, select.offset, limit)
        return a.Query(form, select, dataset, template or (), described, terms.base)

    def _expressions(self, aggregates: Aggregates | None = None) -> ExpressionParser:
        return ExpressionParser(self._tokens, self._terms, self._group, aggregates)

    def _selection(self, aggregates: Aggregates) -> tuple[bool, list[_Selected]]:
        """No columns stand for SELECT *."""
        tokens, selected = self._tokens, []
        is_distinct = bool(tokens.accept("DISTINCT", "REDUCED"))
        if tokens.accept("*"):
            return is_distinct, []
        while tokens.next.kind in ("variable", "("):
            if token := tokens.accept("variable"):
                selected.append(_Selected(token, None, [token]))
                continue
            with tokens.between("(", ")"):
                parser = self._expressions(aggregates)
                expression = parser.expression()
                tokens.expect("AS")
                selected.append(_Selected(tokens.expect("variable"), expression, parser.variables))
        if not selected:
            raise tokens.unexpected("'*', a variable, or (expression AS ?variable)")
        return is_distinct, selected

    def _template(self) -> list[Pattern]:
        patterns: list[Pattern] = []
        with self._tokens.between("{", "}"):
            while self._tokens.next.kind != "}":
                self._terms.triples(patterns, paths=False)
                if not self._tokens.accept("."):
                    break
        self._terms.forget_labels()
        return patterns

    def _described(self) -> list[Argument]:
        described = [] if self._tokens.accept("*") else [self._terms.variable_or_iri()]
        while described and self._tokens.next.kind in ("variable", *IRIS):
            described.append(self._terms.variable_or_iri())
        return described

    def _dataset(self) -> a.Dataset | None:
        default: list[str] = []
        named: list[str] = []
        while self._tokens.accept("FROM"):
            (named if self._tokens.accept("NAMED") else default).append(self._terms.iri())
        return a.Dataset(default, named) if default or named else None

    def _where(self) -> a.Node:
        self._tokens.accept("WHERE")
        return self._group()

    def _group(self) -> a.Node:
        return _simplified(*self._elements())

    def _elements(self) -> tuple[list[a.Element], list[a.Expression]]:
        """The elements and the filters between a pair of braces."""
        tokens = self._tokens
        elements = _Elements()
        filters: list[a.Expression] = []
        patterns: list[Pattern] = []
        with tokens.between("{", "}"):
            if tokens.accept("SELECT"):
                is_distinct, selected = self._selection(aggregates := Aggregates())
                return [self._modified(self._where(), aggregates, selected, is_distinct)], []
            while tokens.next.kind != "}":
                if tokens.next.kind in NODES:
                    self._terms.triples(patterns)
                    if tokens.next.kind in NODES:
                        raise tokens.unexpected("'.', ';', ',' or '}'")
                elif tokens.accept("FILTER"):
                    filters += a.conjuncts(self._expressions().constraint())
                else:
                    patterns = self._close(patterns, elements)
                    elements.append(self._element(elements))
                tokens.accept(".")
        self._close(patterns, elements)
        return elements, filters

    def _close(self, patterns: list[Pattern], elements: list[a.Element]) -> list[Pattern]:
        """End a basic graph pattern. Inside GRAPH every group starts with one, which binds or checks the graph."""
        if patterns or (self._graph is not None and not elements):
            elements.append(a.Basic(patterns, self._graph))
        return []

    def _element(self, before: _Elements) -> a.Element:
        tokens = self._tokens
        if tokens.next.kind == "{":
            branches = [self._group()]
            while tokens.accept("UNION"):
                branches.append(self._group())
            return branches[0] if len(branches) == 1 else a.Union(branches)
        if tokens.accept("OPTIONAL"):
            elements, filters = self._elements()
            return a.Optional(_simplified(elements, []), filters)
        if tokens.accept("MINUS"):
            return a.Minus(self._group(), self._graph)
        if tokens.accept("GRAPH"):
            return self._in_graph()
        if tokens.accept("VALUES"):
            return self._values()
        if tokens.accept("BIND"):
            with tokens.between("(", ")"):
                expression = self._expressions().expression()
                tokens.expect("AS")
                return self._bind(tokens.expect("variable"), expression, before)
        if tokens.next.kind == "SERVICE":
            raise tokens.error("SERVICE is not supported: a query never fetches anything")
        raise tokens.unexpected("a pattern or '}'")

    def _bind(self, token: Token, expression: a.Expression, before: _Elements) -> a.Bind:
        variable = Variable(token.text[1:])
        if variable in before.bound:
            raise self._tokens.error(f"?{variable.name} is already in use, so AS cannot bind it", token)
        return a.Bind(variable, expression)

    def _in_graph(self) -> a.Node:
        name, outer = self._terms.variable_or_iri(), self._graph
        self._graph = graph = self._terms.hidden() if isinstance(name, Variable) else name
        pattern, self._graph = self._group(), outer
        if isinstance(name, Variable) and isinstance(graph, Variable):
            return a.InGraph(name, graph, pattern)
        # An aggregate has a row even where the graph is missing.
        return a.Group([a.Basic([], name), pattern]) if isinstance(pattern, a.Select) else pattern

    def _values(self) -> a.Values:
        tokens, terms, start = self._tokens, self._terms, self._tokens.next

        def cells() -> list[str | None]:
            if start.kind != "(":
                return [None if tokens.accept("UNDEF") else terms.constant()]
            opening, row = tokens.next, []
            with tokens.between("(", ")"):
                while tokens.next.kind != ")":
                    row.append(None if tokens.accept("UNDEF") else terms.constant())
            if len(row) != len(variables):
                raise tokens.error("each row of VALUES needs one value for each variable", opening)
            return row

        variables, rows = [], []
        if start.kind == "(":
            with tokens.between("(", ")"):
                while tokens.next.kind == "variable":
                    variables.append(terms.variable())
        else:
            variables.append(terms.variable())
        if len(set(variables)) < len(variables):
            raise tokens.error("VALUES names a variable twice", start)
        with tokens.between("{", "}"):
            while tokens.next.kind != "}":
                rows.append(cells())
        return a.Values(variables, rows)

    def _modified(
        self, where: a.Node, aggregates: Aggregates, selected: list[_Selected] | None, is_distinct: bool
    ) -> a.Select:
        """The pattern with all that follows it. `selected` is None in the forms other than SELECT."""
        tokens, grouping, elements = self._tokens, self._tokens.next, _Elements(where)
        keys = self._group_keys(elements)
        having = self._having(aggregates)
        sort_keys = self._sort_keys(aggregates)
        offset, limit = self._slice()
        if is_grouped := bool(keys or having or aggregates.variables):
            if keys and selected == []:
                raise tokens.error("SELECT * cannot be used with GROUP BY; name the variables", grouping)
            named = {variable: aggregate for aggregate, variable in aggregates.variables.items()}
            pattern = _simplified([*elements, *aggregates.arguments.values()], [])
            elements = _Elements(_simplified([a.Aggregation(pattern, keys, named)], having))
        if tokens.accept("VALUES"):
            elements.append(self._values())
        for token, expression, uses in selected or ():
            strays = (use for use in uses if Variable(use.text[1:]) not in elements.bound)
            if is_grouped and (stray := next(strays, None)):
                raise tokens.error(f"?{stray.text[1:]} is selected but not in GROUP BY", stray)
            if expression is not None:
                elements.append(self._bind(token, expression, elements))
        order: dict[Variable, a.Ordering] = {}
        for key, is_descending in sort_keys:
            if not isinstance(key, Variable):
                elements.append(bind := a.Bind(self._terms.hidden(), key))
                key = bind.variable
            order.setdefault(key, a.Ordering(key, is_descending))  # a key that comes again changes nothing
        pattern = _simplified(elements, [])
        columns = [Variable(one.token.text[1:]) for one in selected or ()] or list(
            filter(is_visible, pattern.variables)
        )
        graph = self._graph if isinstance(self._graph, Variable) else None
        return a.Select(pattern, columns, list(order.values()), is_distinct, offset, limit, graph)

    def _group_keys(self, elements: _Elements) -> list[Variable]:
        """Each key that is no variable gets a binding among the elements."""
        tokens, keys = self._tokens, list[Variable]()
        if not tokens.accept("GROUP"):
            return keys
        tokens.expect("BY")
        while not keys or tokens.next.kind in CONSTRAINTS or tokens.next.kind == "variable":
            name, key = None, None
            if tokens.next.kind == "(":
                with tokens.between("(", ")"):
                    key = self._expressions().expression()
                    name = tokens.accept("AS") and tokens.expect("variable")
            key = self._key(None) if key is None else key
            if not isinstance(key, Variable) or (name and name.text[1:] != key.name):
                elements.append(bind := self._bind(name, key, elements) if name else a.Bind(self._terms.hidden(), key))
                key = bind.variable
            keys.append(key)
        return keys

    def _key(self, aggregates: Aggregates | None) -> a.Expression:
        is_variable = self._tokens.next.kind == "variable"
        return self._terms.variable() if is_variable else self._expressions(aggregates).constraint()

    def _having(self, aggregates: Aggregates) -> list[a.Expression]:
        conditions: list[a.Expression] = []
        if self._tokens.accept("HAVING"):
            while not conditions or self._tokens.next.kind in CONSTRAINTS:
                conditions += a.conjuncts(self._expressions(aggregates).constraint())
        return conditions

    def _sort_keys(self, aggregates: Aggregates) -> list[tuple[a.Expression, bool]]:
        tokens, keys = self._tokens, list[tuple[a.Expression, bool]]()
        if not tokens.accept("ORDER"):
            return keys
        tokens.expect("BY")
        while not keys or tokens.next.kind in CONSTRAINTS or tokens.next.kind in ("variable", "ASC", "DESC"):
            if direction := tokens.accept("ASC", "DESC"):
                with tokens.between("(", ")"):
                    keys.append((self._expressions(aggregates).expression(), direction.kind == "DESC"))
            else:
                keys.append((self._key(aggregates), False))
        return keys

    def _slice(self) -> tuple[int, int | None]:
        bounds: dict[str, int] = {}
        while self._tokens.next.kind in {"OFFSET", "LIMIT"} - bounds.keys():
            word, number = self._tokens.advance().kind, self._tokens.expect("integer")
            if not number.text.isdigit():
                raise self._tokens.error(f"{word} takes a number without a sign", number)
            bounds[word] = min(int(number.text.lstrip("0")[:20] or 0), _LARGEST_SLICE)
        return bounds.get("OFFSET", 0), bounds.get("LIMIT")


def _simplified(elements: Sequence[a.Element], filters: Sequence[a.Expression]) -> a.Node:
    if len(elements) == 1 and not filters and isinstance(elements[0], a.Node):
        return elements[0]
    return a.Group(elements, filters)
