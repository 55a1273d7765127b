"""Why an axiom or an assertion is entailed, or what ruled it out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from filterrefine.context import CallContext
from filterrefine.engine.engine import Engine
from filterrefine.options import LabelOf
from filterrefine.services.entailment import PROVING_STAGES, deciding_stage
from filterrefine.services.evidence import effort, find_justification
from filterrefine.store.assertions import individuals_in
from filterrefine.store.names import Names
from filterrefine.writing.manchester import render
from sroiq.axioms import Assertion, Axiom
from sroiq.deadline import NEVER, OutOfTimeError

DEFAULT_SECONDS = 60

_STAGES = {
    "known": "The lower bound gave this answer.",
    "accepted": "It was a candidate, and the refine step proved it on its island.",
    "filtered": "The filter ruled it out: it is not among the candidates.",
    "refuted": "The refine step ruled it out: it was a candidate, but its island has a model in which it fails.",
    "proved": "The reasoner proved it.",
    "disproved": "The reasoner found a model in which it fails.",
    "undecided": "It was neither proved nor refuted.",
}


@dataclass(frozen=True)
class Explanation:
    """True if the conclusion is entailed. `str()` gives it as the command prints it."""

    conclusion: str
    stage: str  # known, accepted, filtered or refuted for an assertion, else proved or disproved; or undecided
    statements: tuple[str, ...] | None = None  # `axioms` in Manchester syntax; None where no proof was found
    axioms: tuple[Axiom, ...] = ()
    minimal: bool = False
    reasons: tuple[str, ...] = ()  # why it is not complete

    @property
    def complete(self) -> bool:
        return not self.reasons

    @property
    def entailed(self) -> bool | None:
        """None if that is not known."""
        if self.stage in PROVING_STAGES:
            return True
        return False if self.complete else None

    def __bool__(self) -> bool:
        return bool(self.entailed)

    def __str__(self) -> str:
        verdict = {True: "Entailed", False: "Not entailed", None: "Undecided"}[self.entailed]
        lines = [f"{verdict}: {self.conclusion}", _STAGES[self.stage]]
        if self.statements:
            lines.append("It follows from" + (", and needs each of:" if self.minimal else ":"))
            lines += (f"  {statement}" for statement in self.statements)
        elif self.statements is not None:
            lines.append("It holds in every knowledge base.")
        return "\n".join(lines)


def explain(engine: Engine, goals: Sequence[Axiom], context: CallContext, labels: LabelOf | None = None) -> Explanation:
    """Why all the goals hold. Raises `InconsistentError` if the knowledge base has no model."""
    store = engine.store
    with store.snapshot():
        shown = Names(store).shown(labels)
        conclusion = "; ".join(render(goal, shown) for goal in goals)
        explanation = Explanation(conclusion, deciding_stage(engine, goals, context))
        if explanation.stage == "undecided" and not context.reasons:
            context.incomplete("reasoning stopped before it reached a verdict")
        if not explanation:
            return replace(explanation, reasons=tuple(context.reasons))
        # From here on the engine's caveats do not count: a proof stands whatever else is unknown.
        seeds = [one for goal in goals if isinstance(goal, Assertion) for one in individuals_in(goal)]
        try:
            with context.stage("explanation"):
                found = find_justification(store, seeds, goals, effort(context, DEFAULT_SECONDS))
        except OutOfTimeError:
            return replace(explanation, reasons=("time ran out before a proof was found; a timeout gives it more",))
        if found is None:
            return replace(explanation, reasons=("no proof was found among the supported axioms", *context.reasons))
        # A proof that the time limit cut short is still worth the few lookups of its names.
        with store.limited(NEVER):
            statements = tuple(render(axiom, shown) for axiom in found.axioms)
        return replace(
            explanation,
            statements=statements,
            axioms=found.axioms,
            minimal=found.minimal,
            reasons=() if found.minimal else ("time ran out before the proof was minimal; a timeout gives it more",),
        )
