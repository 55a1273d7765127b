"""How a column of SQL holds RDF terms."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from sroiq.concepts import XSD


class Form(Enum):
    """In each form, two values are equal exactly if they are the same term."""

    STORED = auto()  # the id of a term of the store
    KEY = auto()  # that id, or the term's text if the store does not have it
    TEXT = auto()  # the term's text, as in `filterrefine.terms`
    INTEGER = auto()  # the value of an xsd:integer


class Column(NamedTuple):
    """`sql` is a column's name or a constant. NULL means unbound."""

    sql: str
    form: Form = Form.STORED
    is_nullable: bool = False
    constant: str | None = None  # the term, if it is the same in every row
    by_value: bool = False  # whether a pattern that is given it also matches other spellings of a literal

    @property
    def text(self) -> str:
        """SQL for the term's text."""
        if self.form is Form.TEXT:
            return self.sql
        if self.form is Form.INTEGER:
            return f"""('"' || {self.sql} || '"^^<{XSD}integer>')"""
        stored = f"(SELECT text FROM term WHERE id = {self.sql})"
        return stored if self.form is Form.STORED else f"coalesce({stored}, {self.sql})"

    @property
    def is_key(self) -> bool:
        return self.form in (Form.STORED, Form.KEY)

    @property
    def key(self) -> str:
        """SQL for the term in the form KEY, which can be compared with the store's ids."""
        return self.sql if self.is_key else key_of(self.text)


UNBOUND = Column("NULL", is_nullable=True)


def key_of(text: str) -> str:
    return f"coalesce((SELECT id FROM term WHERE text = {text}), {text})"


def in_one_form(columns: list[Column]) -> tuple[list[str], Form]:
    """SQL for each column, in a form that all of them can take."""
    forms = {column.form for column in columns if column != UNBOUND}
    if len(forms) > 1:
        return [column.key for column in columns], Form.KEY
    return [column.sql for column in columns], forms.pop() if forms else Form.STORED
