"""SQL for the common cases of common expressions, which is several times quicker than a call of Python.

Each piece is NULL wherever it does not apply, errors included. The Python function then has the last word.
"""

from __future__ import annotations

from collections.abc import Callable

from filterrefine.filter.atoms import Variable
from filterrefine.filter.columns import Column, Form
from filterrefine.filter.script import Script
from filterrefine.functions import numbers
from filterrefine.functions.magnitudes import DATE_SCALES, DATE_TIME_SCALES, thresholds
from filterrefine.functions.values import COMPARISONS
from filterrefine.query.algebra import Call, Expression

# SQL about the text of a term, which stands at {0}. None of them reads a text that has an escape.
_IS_LITERAL, _IS_BLANK = "{0} GLOB '\"*'", "{0} GLOB '_:*'"
_HAS_NO_ESCAPE = _IS_LITERAL + " AND NOT instr({0}, '\\')"
_LEXICAL_FORM = "substr({0}, 2, instr(substr({0}, 2), '\"') - 1)"
_SIMPLE = f"CASE WHEN {_HAS_NO_ESCAPE} AND substr({{0}}, -1) = '\"' THEN substr({{0}}, 2, length({{0}}) - 2) END"
_IS_STRING = _HAS_NO_ESCAPE + " AND substr({0}, -1) != '>'"
_STRING = f"CASE WHEN {_IS_STRING} THEN {_LEXICAL_FORM} END"
_TEXTS = {
    "STR": f"CASE WHEN {_HAS_NO_ESCAPE} THEN {_LEXICAL_FORM} WHEN NOT ({_IS_LITERAL} OR {_IS_BLANK}) THEN {{0}} END",
    "LANG": f"CASE WHEN {_IS_STRING} THEN substr({{0}}, instr(substr({{0}}, 2), '\"') + 3) END",
}
_KINDS = {"ISLITERAL": _IS_LITERAL, "ISBLANK": _IS_BLANK, "ISIRI": f"NOT ({_IS_LITERAL} OR {_IS_BLANK})"}
_SEARCHES = {
    "STRSTARTS": "instr({0}, {1}) = 1",
    "CONTAINS": "instr({0}, {1}) > 0",
    "STRENDS": "substr({0}, -length({1})) = {1}",
}
# Where each part of a time starts and how long it is, if the year has four digits.
_FIELDS = {"YEAR": (2, 4), "MONTH": (7, 2), "DAY": (10, 2), "HOURS": (13, 2), "MINUTES": (16, 2)}
_TURNED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="}


class Shortcuts:
    """Each method gives None if it has no SQL for the expression. `column` gives that of a variable or a constant."""

    def __init__(self, script: Script, column: Callable[[str | Variable], Column]) -> None:
        self._script, self._column = script, column

    def truth(self, expression: Expression) -> str | None:
        match expression:
            case Call(name, (Variable() as variable,)) if name in _KINDS:
                return self._of_text(variable, _KINDS[name])
            case Call(name, (left, right)) if name in COMPARISONS:
                return self._comparison(name, left, right)
            case Call(name, (whole, part)) if name in _SEARCHES:
                texts = self._text(whole, any_language=True), self._text(part)
                is_short = name == "STRENDS" and (part == '""' or not isinstance(part, str))
                return _SEARCHES[name].format(*texts) if all(texts) and not is_short else None
            case Call("LANGMATCHES", (Call("LANG") as tag, str(wanted))) if text := self._text(tag):
                if wanted == '"*"':
                    return f"{text} != ''"
                prefix = self._text(wanted.lower()) if wanted.isascii() else None
                return prefix and f"instr({text} || '-', {prefix} || '-') = 1"
        return None

    def integer(self, expression: Expression) -> str | None:
        match expression:
            case str() if (found := numbers.number_in(expression)) and found[0] == numbers.INTEGER:
                return str(found[1]) if abs(found[1]) < 2**62 else None
            case Variable() if (column := self._column(expression)).form is Form.INTEGER:
                return column.sql
            case Call("STRLEN", (argument,)) if text := self._text(argument, any_language=True):
                return f"length({text})"
            case Call(name, (Variable() as variable,)) if name in _FIELDS and self._column(variable).is_key:
                last = (DATE_SCALES if name in ("YEAR", "MONTH", "DAY") else DATE_TIME_SCALES)[-1]
                # A literal that has a magnitude is well formed. 24:00:00 belongs to the next day.
                return (
                    f"(SELECT CAST(substr(text, {_FIELDS[name][0]}, {_FIELDS[name][1]}) AS INTEGER)"
                    f" FROM magnitude JOIN term USING (id) WHERE id = {self._column(variable).sql}"
                    f" AND scale BETWEEN {DATE_TIME_SCALES[0]} AND {last} AND text GLOB '\"[0-9]???-*'"
                    " AND substr(text, 12, 3) != 'T24')"
                )
        return None

    def _comparison(self, sign: str, left: Expression, right: Expression) -> str | None:
        if (first := self.integer(left)) and (second := self.integer(right)):
            return f"{first} {sign} {second}"
        if isinstance(left, str) and not isinstance(right, str):
            return self._comparison(_TURNED.get(sign, sign), right, left)
        by_text = f"{first} {sign} {second}" if (first := self._text(left)) and (second := self._text(right)) else None
        by_value = self._by_magnitude(sign, left, right)
        return f"coalesce({by_value}, {by_text})" if by_value and by_text else by_value or by_text

    def _by_magnitude(self, sign: str, left: Expression, right: Expression) -> str | None:
        if not (isinstance(left, Variable) and isinstance(right, str | Variable)):
            return None
        own, other = self._column(left), self._column(right)
        if_less, if_greater = (int(COMPARISONS[sign](order, 0)) for order in (-1, 1))

        def compared(low: str, high: str) -> str:
            return f"CASE WHEN m.value < {low} THEN {if_less} WHEN m.value > {high} THEN {if_greater} END"

        if not (own.is_key and other.is_key):
            return None
        if other.constant is None:
            are_alike = f"(m.scale = o.scale OR max(m.scale, o.scale) <= {numbers.DECIMAL})"
            rows = f"magnitude m, magnitude o WHERE m.id = {own.sql} AND o.id = {other.sql} AND {are_alike}"
            return f"(SELECT {compared('o.value', 'o.value')} FROM {rows})"
        cases = [
            f"WHEN m.scale BETWEEN {scales[0]} AND {scales[-1]} THEN {compared(*map(self._script.parameter, ends))}"
            for scales, *ends in (thresholds(other.constant) if other.constant.startswith('"') else ())
        ]
        return f"(SELECT CASE {' '.join(cases)} END FROM magnitude m WHERE m.id = {own.sql})" if cases else None

    def _text(self, expression: Expression, any_language: bool = False) -> str | None:
        """The text of a string, which has no language unless that is allowed."""
        match expression:
            case str() if expression[:1] == expression[-1:] == '"' and "\\" not in expression:
                return self._script.parameter(expression[1:-1])
            case Variable():
                return self._of_text(expression, _STRING if any_language else _SIMPLE)
            case Call("STR", (str(iri),)) if not iri.startswith(('"', "_:")):
                return self._script.parameter(iri)
            case Call(name, (Variable() as variable,)) if name in _TEXTS:
                return self._of_text(variable, _TEXTS[name])
            case Call("LCASE" | "UCASE" as name, (Variable() | Call("STR") as inner,)):
                # SQLite knows only the cases of ASCII.
                changed, text = "lower" if name == "LCASE" else "upper", self._text(inner, any_language)
                return (
                    text and f"(SELECT {changed}(s) FROM (SELECT {text} s) WHERE length(s) = length(CAST(s AS BLOB)))"
                )
        return None

    def _of_text(self, variable: Variable, template: str) -> str:
        column = self._column(variable)
        if column.is_key:
            return f"(SELECT {template.format('text')} FROM term WHERE id = {column.sql})"
        return f"({template.format(column.text)})"
