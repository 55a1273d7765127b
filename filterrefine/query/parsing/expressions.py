"""Expressions and aggregates."""

from __future__ import annotations

from collections.abc import Callable

from filterrefine.filter.atoms import Variable
from filterrefine.query.algebra import Aggregate, Bind, Call, Exists, Expression, Node
from filterrefine.query.parsing.terms import IRIS, NUMBERS, TermParser
from filterrefine.query.parsing.tokens import Token, Tokens
from sroiq.concepts import XSD

_UNARY = """STR LANG DATATYPE IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR MONTH DAY HOURS
MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC BOUND"""
_BINARY = "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM"
# The numbers of arguments that each built-in function takes.
BUILT_INS: dict[str, range] = {
    **dict.fromkeys(("RAND", "NOW", "UUID", "STRUUID"), range(1)),
    **dict.fromkeys(_UNARY.split(), range(1, 2)),
    **dict.fromkeys(_BINARY.split(), range(2, 3)),
    **dict.fromkeys(("CONCAT", "COALESCE"), range(10**9)),
    **dict.fromkeys(("SUBSTR", "REGEX"), range(2, 4)),
    "BNODE": range(2),
    "IF": range(3, 4),
    "REPLACE": range(3, 5),
}
AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
# What a FILTER, or a key of HAVING, GROUP BY or ORDER BY, can start with.
CONSTRAINTS = frozenset(["(", "NOT", "EXISTS", *IRIS, *BUILT_INS, *AGGREGATES])

_COMPARISONS = ("=", "!=", "<", ">", "<=", ">=")
MOST_CALCULATIONS = 1_000


class Aggregates:
    """Those of one query, each with the hidden variable that stands for it, and the bindings of their arguments."""

    def __init__(self) -> None:
        self.variables: dict[Aggregate, Variable] = {}
        self.arguments: dict[Expression, Bind] = {}


class ExpressionParser:
    """`group` parses the pattern of an EXISTS. Aggregates are allowed only where `aggregates` can collect them."""

    def __init__(
        self, tokens: Tokens, terms: TermParser, group: Callable[[], Node], aggregates: Aggregates | None = None
    ) -> None:
        self._tokens, self._terms, self._group, self._aggregates = tokens, terms, group, aggregates
        self.variables: list[Token] = []  # those that were read outside aggregates and EXISTS
        self._calculations = 0

    def constraint(self) -> Expression:
        token = self._tokens.next
        if token.kind not in CONSTRAINTS:
            raise self._tokens.unexpected("'(' or a function")
        expression = self._primary()
        if token.kind in IRIS and isinstance(expression, str):
            raise self._tokens.unexpected("'('")
        return expression

    def expression(self) -> Expression:
        return self._connective("||", lambda: self._connective("&&", self._comparison))

    def _connective(self, sign: str, operand: Callable[[], Expression]) -> Expression:
        operands = [operand()]
        while self._tokens.accept(sign):
            operands.append(operand())
        return operands[0] if len(operands) == 1 else Call(sign, tuple(operands))

    def _comparison(self) -> Expression:
        tokens, left = self._tokens, self._sum()
        tokens.split_comparison()
        if sign := tokens.accept(*_COMPARISONS):
            return Call(sign.kind, (left, self._sum()))
        if is_negated := tokens.accept("NOT"):
            tokens.expect("IN")
        elif not tokens.accept("IN"):
            return left
        test = Call("IN", (left, *self._arguments()))
        return Call("!", (test,)) if is_negated else test

    def _sum(self) -> Expression:
        tokens, left = self._tokens, self._product(self._unary())
        while True:
            if sign := tokens.accept("+", "-"):
                left = self._calculation(sign.kind, left, self._product(self._unary()))
            elif tokens.next.kind in NUMBERS and tokens.next.text[0] in "+-":
                kind, text, _ = tokens.advance()
                left = self._calculation(text[0], left, self._product(f'"{text[1:]}"^^<{XSD}{kind}>'))
            else:
                return left

    def _product(self, left: Expression) -> Expression:
        while sign := self._tokens.accept("*", "/"):
            left = self._calculation(sign.kind, left, self._unary())
        return left

    def _calculation(self, sign: str, left: Expression, right: Expression) -> Call:
        """Each one nests the expression deeper, and the code that walks it recurses."""
        self._calculations += 1
        if self._calculations > MOST_CALCULATIONS:
            raise self._tokens.error(f"an expression may have at most {MOST_CALCULATIONS:,} of +, -, * and /")
        return Call(sign, (left, right))

    def _unary(self) -> Expression:
        sign, operand = self._tokens.accept("!", "+", "-"), self._primary()
        if sign is None:
            return operand
        if sign.kind == "!":
            return Call("!", (operand,))
        return Call("*", (f'"{sign.kind}1"^^<{XSD}integer>', operand))

    def _primary(self) -> Expression:
        tokens, kind = self._tokens, self._tokens.next.kind
        if kind == "variable":
            self.variables.append(tokens.next)
            return self._terms.variable()
        if kind == "(":
            with tokens.between("(", ")"):
                return self.expression()
        if kind in BUILT_INS:
            return self._built_in()
        if kind in AGGREGATES:
            return self._aggregate()
        if kind in ("NOT", "EXISTS"):
            tokens.accept("NOT")
            tokens.expect("EXISTS")
            exists = Exists(self._group())
            return Call("!", (exists,)) if kind == "NOT" else exists
        constant = self._terms.constant("an expression")
        return Call(f"<{constant}>", self._arguments(True)) if kind in IRIS and tokens.next.kind == "(" else constant

    def _arguments(self, may_be_distinct: bool = False) -> tuple[Expression, ...]:
        arguments: list[Expression] = []
        with self._tokens.between("(", ")"):
            if may_be_distinct:
                self._tokens.accept("DISTINCT")
            while self._tokens.accept(",") if arguments else self._tokens.next.kind != ")":
                arguments.append(self.expression())
        return tuple(arguments)

    def _built_in(self) -> Call:
        name, arguments = self._tokens.advance(), self._arguments()
        if len(arguments) not in (counts := BUILT_INS[name.kind]):
            wanted = " or ".join(map(str, counts))
            raise self._tokens.error(f"{name.text} takes {wanted} argument{'s' * (wanted != '1')}", name)
        if name.kind == "BOUND" and not isinstance(arguments[0], Variable):
            raise self._tokens.error(f"{name.text} takes a variable", name)
        return Call({"URI": "IRI", "ISURI": "ISIRI"}.get(name.kind, name.kind), arguments)

    def _aggregate(self) -> Variable:
        tokens, aggregates = self._tokens, self._aggregates
        if aggregates is None:
            raise tokens.error("an aggregate belongs in SELECT, HAVING or ORDER BY, and not inside another")
        name, argument, separator = tokens.advance().kind, None, " "
        with tokens.between("(", ")"):
            is_distinct = bool(tokens.accept("DISTINCT"))
            if not (name == "COUNT" and tokens.accept("*")):
                argument = ExpressionParser(tokens, self._terms, self._group).expression()
            if name == "GROUP_CONCAT" and tokens.accept(";"):
                tokens.expect("SEPARATOR")
                tokens.expect("=")
                separator = self._terms.string()
        if argument is not None and not isinstance(argument, Variable):
            argument = aggregates.arguments.setdefault(argument, Bind(self._terms.hidden(), argument)).variable
        return aggregates.variables.setdefault(Aggregate(name, argument, is_distinct, separator), self._terms.hidden())
