"""Expressions in SQL. Its NULL behaves as SPARQL's error does, in AND, OR and NOT too.

What needs only the identity of terms is done on their ids. All else is one call of a Python function on their texts.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from filterrefine.filter.atoms import Variable
from filterrefine.filter.columns import UNBOUND, Column, Form, in_one_form
from filterrefine.query.algebra import Call, Exists, Expression, Node, is_fresh, parts
from filterrefine.query.sql.builder import Builder, Scope
from filterrefine.query.triples import hidden
from filterrefine.terms import is_literal
from sroiq.concepts import XSD
from sroiq.deadline import OutOfTimeError

# The blank node that identifies a solution, for BNODE with a label.
SOLUTION = hidden("solution")

# Beyond these SQLite's parser and its functions would reach their limits.
_DEEPEST_LOGIC, _MOST_OPERANDS = 3, 30
_COMPARISONS = ("=", "!=", "<", ">", "<=", ">=")


class Expressions:
    """Translates for the rows of a builder. `exists` gives the SQL for whether a pattern has a match."""

    def __init__(self, builder: Builder, scope: Scope, exists: Callable[[Node], str]) -> None:
        self._builder, self._workspace, self._scope, self._exists = builder, builder.workspace, scope, exists

    def truth(self, expression: Expression, depth: int = 0) -> str:
        if isinstance(expression, Exists):
            return self._exists(expression.pattern)
        native = self._native(expression, depth) if isinstance(expression, Call) and depth <= _DEEPEST_LOGIC else None
        if native is not None:
            return native
        is_constant, result = self._formula(expression, as_truth=True)
        return ("NULL" if result is None else str(int(result))) if is_constant else str(result)

    def value(self, expression: Expression) -> Column:
        if isinstance(expression, str | Variable):
            return self._column(expression)
        if isinstance(expression, Call) and expression.name == "COALESCE":
            columns = self._columns(expression.arguments)
            if columns and 1 < len(columns) <= _MOST_OPERANDS:
                values, form = in_one_form(columns)
                return self._builder.add(f"coalesce({', '.join(values)})", form, all(c.is_nullable for c in columns))
        is_constant, result = self._formula(expression, as_truth=False)
        if is_constant:
            return UNBOUND if result is None else self._workspace.constant(str(result))
        return Column(self._builder.chain.compute(str(result)), Form.TEXT, True)

    def _column(self, argument: str | Variable) -> Column:
        if isinstance(argument, str):
            return self._workspace.constant(argument)
        own, fixed = self._scope.get(argument, UNBOUND), self._builder.fixed.get(argument, UNBOUND)
        if fixed == UNBOUND or not own.is_nullable:
            return own
        if own in (UNBOUND, fixed):
            return fixed
        values, form = in_one_form([own, fixed])
        return Column(f"coalesce({', '.join(values)})", form, fixed.is_nullable)

    def _columns(self, arguments: Sequence[Expression]) -> list[Column] | None:
        """None unless all the arguments are variables or constants."""
        columns = [self._column(argument) for argument in arguments if isinstance(argument, str | Variable)]
        return columns if len(columns) == len(arguments) else None

    def _native(self, call: Call, depth: int) -> str | None:
        name, arguments = call
        if name == "!":
            operand = self.truth(arguments[0], depth + 1)
            return {"0": "1", "1": "0", "NULL": "NULL"}.get(operand) or f"NOT ({operand})"
        if name in ("&&", "||") and len(arguments) <= _MOST_OPERANDS:
            operands = [self.truth(argument, depth + 1) for argument in arguments]
            return f"({(' AND ' if name == '&&' else ' OR ').join(operands)})"
        columns = self._columns(arguments)
        if not columns or name not in ("BOUND", "ISLITERAL", "SAMETERM", "IN", *_COMPARISONS):
            return None
        first, *others = columns
        if name == "BOUND":
            return "0" if first == UNBOUND else f"{first.sql} IS NOT NULL" if first.is_nullable else "1"
        if name != "IN" and UNBOUND in columns:
            return "NULL"
        if all(column.constant for column in columns):
            return None
        if name == "ISLITERAL":
            return f"+{first.sql} < 0" if first.form is Form.STORED else None
        if name == "IN":
            # A stored term is none of those that the store lacks.
            keys = [other.sql for other in others if first.form is not Form.STORED or other.form is Form.STORED]
            has_few_parameters = sum(not key.isdigit() for key in keys) <= _MOST_OPERANDS
            is_on_ids = keys and first.is_key and has_few_parameters and all(map(_is_iri, others))
            return f"+{first.sql} IN ({', '.join(keys)})" if is_on_ids else None
        return self._comparison(call, first, others[0])

    def _comparison(self, call: Call, left: Column, right: Column) -> str | None:
        if call.name not in ("=", "!=", "SAMETERM"):
            return None
        (first, second), _ = in_one_form([left, right])
        on_ids = f"{first} {'!=' if call.name == '!=' else '='} {second}"
        if call.name == "SAMETERM" or _is_iri(left) or _is_iri(right):
            return on_ids
        if left.form is right.form is Form.STORED and not (left.constant or right.constant):
            # Only two literals can be equal without being the same term.
            return f"CASE WHEN {first} > 0 OR {second} > 0 THEN {on_ids} ELSE {self._formula(call, True)[1]} END"
        return None

    def _formula(self, expression: Expression, as_truth: bool) -> tuple[bool, str | bool | None]:
        """Whether the value is the same for all rows, and then that value. Otherwise the SQL for it."""
        from filterrefine.query.sql.formulas import formula
        from filterrefine.query.sql.shortcuts import Shortcuts

        expression = _with_solution(expression)
        inputs = list(dict.fromkeys(part for part in parts(expression) if isinstance(part, Variable | Exists)))
        columns = [self._column(one) if isinstance(one, Variable) else self._boolean(one) for one in inputs]
        function = formula(expression, inputs, self._workspace.library, as_truth)
        if is_fresh(expression) or not all(column.constant or column == UNBOUND for column in columns):
            call = self._workspace.call(function, [column.text for column in columns], _shown(expression))
            shortcuts = Shortcuts(self._workspace.script, self._column)
            if as_truth:
                quick = shortcuts.truth(expression)
            else:
                quick = (integer := shortcuts.integer(expression)) and Column(integer, Form.INTEGER).text
            return False, f"coalesce({quick}, {call})" if quick else call
        try:
            return True, function(*(column.constant for column in columns))
        except TimeoutError:
            raise OutOfTimeError from None

    def _boolean(self, exists: Exists) -> Column:
        word = f"CASE WHEN {self._exists(exists.pattern)} THEN 'true' ELSE 'false' END"
        return Column(self._builder.chain.compute(f"""'"' || {word} || '"^^<{XSD}boolean>'"""), Form.TEXT)


def has_labelled_blank(expression: Expression) -> bool:
    return any(isinstance(part, Call) and part.name == "BNODE" and part.arguments for part in parts(expression))


def _with_solution(expression: Expression) -> Expression:
    if not isinstance(expression, Call):
        return expression
    arguments = tuple(map(_with_solution, expression.arguments))
    return Call(expression.name, (*arguments, SOLUTION) if expression.name == "BNODE" and arguments else arguments)


def _is_iri(column: Column) -> bool:
    return column.constant is not None and not is_literal(column.constant)


def _shown(expression: Expression) -> str:
    if isinstance(expression, Call):
        arguments = [_shown(argument) for argument in expression.arguments]
        is_infix = len(arguments) > 1 and len(expression.name) <= 2 and not expression.name.isalpha()
        return (
            f"({f' {expression.name} '.join(arguments)})" if is_infix else f"{expression.name}({', '.join(arguments)})"
        )
    if isinstance(expression, str):
        return expression.replace(f"^^<{XSD}", "^^<xsd:") if is_literal(expression) else f"<{expression}>"
    return f"?{expression.name}" if isinstance(expression, Variable) else "EXISTS {…}"
