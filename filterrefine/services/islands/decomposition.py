"""The overlap decomposition of a store's terminology."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TextIO

from filterrefine.context import CallContext
from filterrefine.errors import InputError
from filterrefine.services.islands.files import EXTENSIONS, OntologyWriter, check_syntax, empty_folder
from filterrefine.services.output import write_report
from filterrefine.store.names import Names
from filterrefine.store.store import Store
from filterrefine.writing.manchester import Short, render
from islands.decomposition.parts import decompose
from islands.decomposition.reasoner import DecomposedReasoner, Procedure, UncoveredLogicError
from sroiq.concepts import Class, Concept
from sroiq.deadline import OutOfTimeError

# (C, None) asks whether C is satisfiable, and (C, D) whether D subsumes C.
Question = tuple[Concept, Concept | None]


class Part(NamedTuple):
    statements: tuple[str, ...]  # its axioms in Manchester syntax
    names: int  # how many they use


class Bridge(NamedTuple):
    """A name that two parts share."""

    parts: tuple[int, int]  # counted from 1
    kind: str
    iri: str
    name: str


class Answer(NamedTuple):
    """What one procedure found for one question."""

    question: str
    procedure: str
    holds: bool | None = None  # None: undecided
    expansions: int | None = None  # runs of a local tableau
    clashes: int | None = None  # clauses that crossed the bridges


@dataclass(frozen=True)
class Decomposition:
    """The parts of a terminology, and the answers found by reasoning over them. It outlives its store."""

    parts: tuple[Part, ...]
    bridges: tuple[Bridge, ...]
    answers: tuple[Answer, ...]
    reasons: tuple[str, ...]  # why the answers may be incomplete

    @property
    def complete(self) -> bool:
        return not self.reasons

    def write(self, stream: TextIO, format: str = "table", *, axioms: bool = False) -> None:
        """Write a report as table or json; with `axioms`, it lists those of each part."""
        data = {
            "parts": [
                {"size": len(statements), "names": names} | ({"axioms": statements} if axioms else {})
                for statements, names in self.parts
            ],
            "bridges": [bridge._asdict() for bridge in self.bridges],
            "answers": [
                {key: value for key, value in answer._asdict().items() if key == "holds" or value is not None}
                for answer in self.answers
            ],
        }
        write_report(stream, format, self._lines(axioms), data)

    def _lines(self, axioms: bool) -> Iterator[str]:
        for number, part in enumerate(self.parts, 1):
            size, names = len(part.statements), part.names
            yield f"part {number}: {size:,} axiom{'s' * (size != 1)} over {names:,} name{'s' * (names != 1)}"
            yield from (f"  {statement}" for statement in part.statements if axioms)
        yield f"bridge rules: {len(self.bridges):,}"
        for bridge in self.bridges:
            yield "  " + " ≡ ".join(f"{part}:{bridge.name}" for part in bridge.parts)
        for question, procedure, holds, expansions, clashes in self.answers:
            if holds is None:
                yield f"{question}: undecided ({procedure})"
            else:
                work = f"{expansions:,} local expansions, {clashes:,} clashes passed on"
                yield f"{question}: {'yes' if holds else 'no'} ({procedure}; {work})"


def decompose_terminology(
    store: Store,
    parts: int,
    questions: list[Question],
    procedure: str,
    output: str | os.PathLike[str] | None,
    syntax: str,
    context: CallContext,
) -> Decomposition:
    """Assertions play no part. With `output`, write one ontology for each part into that folder."""
    check_syntax(syntax)
    if parts < 1:
        raise InputError("the number of parts must be at least 1")
    procedures = [one for one in Procedure if procedure in (one, "both")]
    if not procedures:
        raise InputError(f"the procedure must be one of both, {', '.join(Procedure)}, not {procedure!r}")
    found, short = decompose(store.terminology, parts), Names(store).short
    answers: tuple[Answer, ...] = ()
    if questions:
        for caveat in store.caveats:
            context.incomplete(caveat)
        try:
            reasoner = DecomposedReasoner(found)
            answers = tuple(_answer(reasoner, asked, one, short, context) for asked in questions for one in procedures)
        except UncoveredLogicError as error:
            raise InputError(
                f"reasoning over a decomposition covers SHI with property chains, but not {error};"
                " `classify` and `check` cover all of OWL 2 DL"
            ) from None
    if output is not None:
        writer, folder = OntologyWriter(store.prefixes, (), syntax), empty_folder(output)
        for number, part in enumerate(found.parts, 1):
            with (folder / f"part-{number}.{EXTENSIONS[syntax]}").open("xb") as file:
                writer.write(part, file)
    shown = (
        Part(tuple(render(axiom, short) for axiom in part), len(found.names(index)))
        for index, part in enumerate(found.parts)
    )
    bridges = (
        Bridge((first + 1, second + 1), kind, iri, render(Class(iri), short))
        for first, second, (kind, iri) in found.bridges()
    )
    return Decomposition(tuple(shown), tuple(bridges), answers, tuple(context.reasons))


def _answer(
    reasoner: DecomposedReasoner, question: Question, procedure: Procedure, short: Short, context: CallContext
) -> Answer:
    sub, sup = question
    text = render(sub, short) + (" is satisfiable" if sup is None else f" SubClassOf {render(sup, short)}")
    try:
        if sup is None:
            verdict = reasoner.satisfiable(sub, procedure, context.deadline)
        else:
            verdict = reasoner.subsumes(sup, sub, procedure, context.deadline)
    except OutOfTimeError as error:
        context.incomplete(str(error))
        return Answer(text, procedure.value)
    return Answer(text, procedure.value, verdict.holds, verdict.expansions, verdict.clashes)
