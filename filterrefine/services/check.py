"""Consistency, with a conflict if there is no model and the unsatisfiable classes if there is one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.options import LabelOf
from filterrefine.services.evidence import effort, find_justification
from filterrefine.services.explain import Explanation
from filterrefine.services.roots import root_classes
from filterrefine.services.subsumption import Subsumptions
from filterrefine.services.taxonomy import kept_taxonomy
from filterrefine.store.names import Names
from filterrefine.writing.manchester import Short, render
from sroiq.axioms import Axiom, SubClassOf
from sroiq.concepts import NOTHING, Class
from sroiq.deadline import Deadline, OutOfTimeError

DEFAULT_SECONDS = 5  # for the details; the verdict takes as long as it needs
LONGEST_UNSHRUNK = 100  # statements; a longer conflict that is not minimal helps nobody

_ADVICE = "a timeout gives it more"


@dataclass(frozen=True)
class Consistency:
    """True if the knowledge base is known to be consistent. `str()` gives it as the command prints it."""

    consistent: bool | None  # None: undecided
    reasons: tuple[str, ...] = ()  # why it is undecided
    conflict: tuple[str, ...] = ()  # `axioms` in Manchester syntax
    axioms: tuple[Axiom, ...] = ()
    minimal: bool = False
    unsatisfiable: tuple[str, ...] = ()  # IRIs
    unsatisfiable_names: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # where the search for the conflict or those classes was cut short
    roots: Mapping[str, Explanation] = field(default_factory=dict, hash=False)  # by IRI; the other classes inherit

    @property
    def complete(self) -> bool:
        """Whether the verdict is certain."""
        return self.consistent is not None

    @property
    def verdict(self) -> str:
        return {True: "consistent", False: "inconsistent", None: "undecided"}[self.consistent]

    def details(self) -> list[str]:
        if self.conflict:
            heading, entries = "A minimal conflict:" if self.minimal else "A conflict:", self.conflict
        else:
            heading, entries = "Unsatisfiable classes:", self.unsatisfiable_names
        lines = [heading, *(f"  {entry}" for entry in entries)] if entries else []
        for iri, root in self.roots.items():
            name = self.unsatisfiable_names[self.unsatisfiable.index(iri)]
            lines.append(f"{name} is a root. It is unsatisfiable because of:")
            lines += (f"  {statement}" for statement in root.statements or ())
        return lines

    def __bool__(self) -> bool:
        return bool(self.consistent)

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.details()])


def check(
    engine: Engine,
    context: CallContext,
    on_verdict: Callable[[str], object] = lambda _: None,
    labels: LabelOf | None = None,
) -> Consistency:
    """`on_verdict` hears the verdict before the search for the details starts."""
    with engine.store.snapshot():
        result = _decide(engine, context)
        on_verdict(result.verdict)
        return _diagnose(engine, result, context, Names(engine.store).shown(labels))


def _decide(engine: Engine, context: CallContext) -> Consistency:
    """The verdict alone. A model of part of the axioms proves nothing, but a conflict among them does."""
    consistent = engine.consistent(context)
    if consistent is False:
        return Consistency(False)
    if consistent and not context.reasons:
        return Consistency(True)
    return Consistency(None, tuple(context.reasons) or ("reasoning stopped before it reached a verdict",))


def _diagnose(engine: Engine, result: Consistency, context: CallContext, short: Short) -> Consistency:
    """Add the details to a verdict, with bounded effort."""
    deadline = effort(context, DEFAULT_SECONDS)
    if result.consistent is not False:
        if result.consistent is None and deadline.passed():
            return result
        subsumptions = Subsumptions(engine, deadline)
        taxonomy = kept_taxonomy(engine.store)
        found, undecided = (taxonomy.unsatisfiable, []) if taxonomy else subsumptions.unsatisfiable()
        count = f"{len(undecided):,} class{'es' * (len(undecided) != 1)}"
        warnings: tuple[str, ...] = (
            (f"time ran out with {count} not tested for satisfiability; {_ADVICE}",) if undecided else ()
        )
        doubts = [reason for reason in subsumptions.doubts() if reason not in result.reasons]
        warnings += tuple(f"more classes may be unsatisfiable; {reason}" for reason in doubts)
        names = tuple(map(short, found))
        result = replace(result, unsatisfiable=tuple(found), unsatisfiable_names=names, warnings=warnings)
        return _with_roots(engine, result, effort(context, DEFAULT_SECONDS), short)
    try:
        conflict = find_justification(engine.store, engine.conflict_seeds(), (), deadline)
    except OutOfTimeError:
        return replace(result, warnings=(f"time ran out before the conflict was located; {_ADVICE}",))
    if conflict is None:
        return replace(result, warnings=("the conflict could not be located among the supported axioms",))
    if not conflict.minimal:
        warning = f"time ran out with the conflict narrowed to {len(conflict.axioms):,} statements; {_ADVICE}"
        result = replace(result, warnings=(warning,))
        if len(conflict.axioms) > LONGEST_UNSHRUNK:
            return result
    statements = tuple(render(axiom, short) for axiom in conflict.axioms)
    return replace(result, conflict=statements, axioms=conflict.axioms, minimal=conflict.minimal)


def _with_roots(engine: Engine, result: Consistency, deadline: Deadline, short: Short) -> Consistency:
    roots: dict[str, Explanation] = {}
    try:
        for iri, proof in root_classes(engine.store, result.unsatisfiable, deadline):
            if not proof.minimal:
                raise OutOfTimeError
            conclusion = render(SubClassOf(Class(iri), NOTHING), short)
            statements = tuple(render(axiom, short) for axiom in proof.axioms)
            roots[iri] = Explanation(conclusion, "proved", statements, proof.axioms, minimal=True)
    except OutOfTimeError:
        warning = f"time ran out before all root unsatisfiable classes were explained; {_ADVICE}"
        result = replace(result, warnings=(*result.warnings, warning))
    return replace(result, roots=roots)
