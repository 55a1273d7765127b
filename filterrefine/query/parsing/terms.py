"""Terms, property paths and triple patterns."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping

from filterrefine.filter.atoms import Argument, Variable
from filterrefine.query import triples as t
from filterrefine.query.parsing.tokens import Token, Tokens
from filterrefine.query.triples import Path, Pattern
from filterrefine.reading.iris import resolved
from filterrefine.terms import LANG_STRING, RDF_TYPE, literal_term
from sroiq.concepts import RDF, XSD, Literal

NUMBERS = ("integer", "decimal", "double")
IRIS = ("iri", "name")
CONSTANTS = (*IRIS, "string", *NUMBERS, "TRUE", "FALSE")
NODES = ("variable", "blank", "[", "(", *CONSTANTS)

_ESCAPES = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)


class TermParser:
    """Keeps the prefixes, the base and the blank node labels of one query."""

    def __init__(self, tokens: Tokens, prefixes: Mapping[str, str], base: str) -> None:
        self._tokens, self._prefixes, self.base = tokens, dict(prefixes), base
        self._numbers = itertools.count()
        # For each label, its blank node and the list of patterns that has it.
        self._labels: dict[str, tuple[Variable, list[Pattern]]] = {}

    def prologue(self) -> None:
        tokens = self._tokens
        while keyword := tokens.accept("BASE", "PREFIX"):
            if keyword.kind == "BASE":
                self.base = self._absolute(tokens.expect("iri"))
                continue
            name = tokens.expect("name")
            prefix, _, local = name.text.partition(":")
            if local:
                raise tokens.error("the name of a prefix ends at its colon", name)
            self._prefixes[prefix] = self._absolute(tokens.expect("iri"))

    def hidden(self) -> Variable:
        return t.hidden(next(self._numbers))

    def variable(self) -> Variable:
        return Variable(self._tokens.expect("variable").text[1:])

    def iri(self) -> str:
        token = self._tokens.expect(*IRIS)
        if token.kind == "iri":
            return self._absolute(token)
        prefix, _, local = token.text.partition(":")
        if prefix not in self._prefixes:
            raise self._tokens.error(f"the prefix {prefix}: is not declared", token)
        return self._prefixes[prefix] + local.replace("\\", "")

    def variable_or_iri(self) -> Argument:
        if self._tokens.next.kind not in ("variable", *IRIS):
            raise self._tokens.unexpected("a variable or an IRI")
        return self.variable() if self._tokens.next.kind == "variable" else self.iri()

    def string(self) -> str:
        token = self._tokens.expect("string")

        def unescaped(match: re.Match[str]) -> str:
            if match[1] not in _ESCAPES:
                raise self._tokens.error(f"this string has the unknown escape {match[0]}; write \\\\ for \\", token)
            return _ESCAPES[match[1]]

        quotes = 3 if token.text.startswith(('"""', "'''")) else 1
        return _ESCAPE.sub(unescaped, token.text[quotes:-quotes])

    def constant(self, expected: str = "a term") -> str:
        tokens = self._tokens
        if tokens.next.kind in IRIS:
            return self.iri()
        if token := tokens.accept(*NUMBERS):
            return f'"{token.text}"^^<{XSD}{token.kind}>'
        if token := tokens.accept("TRUE", "FALSE"):
            return f'"{token.kind.lower()}"^^<{XSD}boolean>'
        if tokens.next.kind != "string":
            raise tokens.unexpected(expected)
        lexical = self.string()
        if token := tokens.accept("language"):
            return literal_term(Literal(lexical, LANG_STRING, token.text[1:]))
        return literal_term(Literal(lexical, self.iri()) if tokens.accept("^^") else Literal(lexical))

    def triples(self, patterns: list[Pattern], *, paths: bool = True) -> None:
        """Add the patterns about one subject."""
        before, subject = len(patterns), self._node(patterns, paths)
        if len(patterns) == before or self._has_verb(paths):
            self._properties(subject, patterns, paths)

    def forget_labels(self) -> None:
        """The blank nodes of a template have nothing to do with those of the pattern."""
        self._labels.clear()

    def _absolute(self, token: Token) -> str:
        return resolved(token.text[1:-1], self.base) if self.base else token.text[1:-1]

    def _blank(self) -> Variable:
        return t.blank(f"b{next(self._numbers)}")

    def _node(self, patterns: list[Pattern], paths: bool) -> Argument:
        tokens, kind = self._tokens, self._tokens.next.kind
        if kind == "variable":
            return self.variable()
        if kind == "blank":
            node, owner = self._labels.setdefault(tokens.next.text, (self._blank(), patterns))
            if owner is not patterns:
                raise tokens.error("a blank node label is used in two basic graph patterns; use a variable")
            tokens.advance()
            return node
        if kind == "[":
            node = self._blank()
            with tokens.between("[", "]"):
                if tokens.next.kind != "]":
                    self._properties(node, patterns, paths)
            return node
        return self._collection(patterns, paths) if kind == "(" else self.constant("a variable or a term")

    def _collection(self, patterns: list[Pattern], paths: bool) -> Argument:
        cells: list[Argument] = []
        with self._tokens.between("(", ")"):
            while self._tokens.next.kind != ")":
                cells.append(self._blank())
                self._object(cells[-1], RDF + "first", patterns, paths)
        cells.append(RDF + "nil")
        patterns += (Pattern(cell, RDF + "rest", rest) for cell, rest in itertools.pairwise(cells))
        return cells[0]

    def _has_verb(self, paths: bool) -> bool:
        kind = self._tokens.next.kind
        return kind in ("variable", "a", *IRIS) or (paths and kind in "^!(")

    def _properties(self, subject: Argument, patterns: list[Pattern], paths: bool) -> None:
        tokens = self._tokens
        while True:
            verb = self.variable() if tokens.next.kind == "variable" else self._path() if paths else self._predicate()
            self._object(subject, verb, patterns, paths)
            while tokens.accept(","):
                self._object(subject, verb, patterns, paths)
            if tokens.next.kind != ";":
                return
            while tokens.accept(";"):
                pass
            if not self._has_verb(paths):
                return

    def _object(self, subject: Argument, verb: t.Predicate, patterns: list[Pattern], paths: bool) -> None:
        # In the order of the text, which is that of the columns of SELECT *.
        place, object_ = len(patterns), self._node(patterns, paths)
        patterns.insert(place, Pattern(subject, verb, object_))

    def _predicate(self) -> str:
        if self._tokens.accept("a"):
            return RDF_TYPE
        if self._tokens.next.kind not in IRIS:
            raise self._tokens.unexpected("a property")
        return self.iri()

    def _path(self) -> Path:
        options = [self._sequence()]
        while self._tokens.accept("|"):
            options.append(self._sequence())
        return options[0] if len(options) == 1 else t.AlternativePath(tuple(options))

    def _sequence(self) -> Path:
        steps = [self._step()]
        while self._tokens.accept("/"):
            steps.append(self._step())
        return steps[0] if len(steps) == 1 else t.SequencePath(tuple(steps))

    def _step(self) -> Path:
        tokens = self._tokens
        is_inverse = tokens.accept("^")
        if tokens.next.kind == "(":
            with tokens.between("(", ")"):
                path = self._path()
        else:
            path = self._negated() if tokens.accept("!") else self._predicate()
        if mark := tokens.accept("*", "+", "?"):
            path = t.RepeatedPath(path, zero=mark.kind != "+", many=mark.kind != "?")
        return t.InversePath(path) if is_inverse else path

    def _negated(self) -> Path:
        tokens = self._tokens
        forward: set[str] = set()
        backward: set[str] = set()

        def member() -> None:
            (backward if tokens.accept("^") else forward).add(self._predicate())

        if tokens.next.kind == "(":
            with tokens.between("(", ")"):
                while tokens.accept("|") if forward or backward else tokens.next.kind != ")":
                    member()
        else:
            member()
        ahead, back = t.NegatedPropertySet(frozenset(forward)), t.InversePath(t.NegatedPropertySet(frozenset(backward)))
        return t.AlternativePath((ahead, back)) if forward and backward else back if backward else ahead
