"""Why an axiom follows: the statements that it needs, and a picture of its individual's island."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from werkzeug.exceptions import BadRequest

from filterrefine.errors import InputError, TimeLimitError
from filterrefine.query.manchester import parse_axiom
from filterrefine.server.page.call import PageCall
from filterrefine.server.page.queries import mistake
from filterrefine.server.page.terms import Json
from filterrefine.services.islands.cutting import island_of
from filterrefine.services.islands.picture import OUTSIDE_FILL, Picture, picture_of
from filterrefine.services.islands.svg import as_svg
from filterrefine.store.names import local_name
from islands.order import individuals_of
from sroiq import axioms as ax
from sroiq.concepts import Concept, DataOneOf, DataSome, OneOf, Role, Some
from sroiq.walk import signature

DRAWN = 16  # boxes in the picture of an island


def why(call: PageCall) -> Json:
    try:
        goals = _goals(call)
    except InputError as error:
        return {"mistake": mistake(error, call.text("text"))}
    with call.while_wanted():
        explanation = call.kb.explain(call.text("text"))
    return {
        "entailed": explanation.entailed,
        "conclusion": [part for goal in goals for part in ("; ", *call.terms.phrase(goal))][1:],
        "stage": str(replace(explanation, conclusion="")).splitlines()[1],
        "statements": None if explanation.statements is None else statements(call, explanation.axioms),
        "minimal": explanation.minimal,
        "reasons": explanation.reasons,
        "hasIsland": _membership(goals[0]) is not None,
    }


def statements(call: PageCall, axioms: Iterable[ax.Axiom]) -> list[Json]:
    return [{"phrase": call.terms.phrase(one), "isAssertion": isinstance(one, ax.Assertion)} for one in axioms]


def island(call: PageCall) -> Json:
    membership = _membership(_goals(call)[0])
    if membership is None:
        raise BadRequest("only a fact about an individual has an island")
    individual, concept = membership
    try:
        with call.while_wanted(), call.kb.backend.call({}) as context:
            whole = island_of(call.kb.backend.engine, individual, concept, context)
    except TimeLimitError as error:
        return {"problem": str(error)}
    everyone = {individual, *(one for assertion in whole.assertions for one in individuals_of(assertion))}
    others = signature([concept]).individuals
    # Of alike neighbours a picture keeps the first, so those that were asked about go in front.
    ordered = sorted(whole.assertions, key=lambda one: others.isdisjoint(individuals_of(one)))
    uses = Counter(map(local_name, everyone))

    def caption(iri: str) -> str:
        term, local = call.terms.describe(iri), local_name(iri)
        name = local if term["name"] == iri and local and uses[local] == 1 else term["name"]
        return str((call.flag("labels") and term["label"]) or name)

    picture = picture_of(replace(whole, assertions=tuple(ordered)), individual, caption)
    return {
        "picture": as_svg(_nearest(picture, [individual, *sorted(others)])),
        "assertions": len(whole.assertions),
        "individuals": len(everyone),
        "isCut": len(picture.boxes) > DRAWN,
        "reasons": context.reasons,
    }


def _goals(call: PageCall) -> Sequence[ax.Axiom]:
    call.protocol.check_length(call.text("text"))
    return parse_axiom(call.text("text"), call.kb.backend.names)


def _membership(axiom: ax.Axiom) -> tuple[str, Concept] | None:
    """An assertion as the class expression that its individual is in, since islands are cut for those."""
    match axiom:
        case ax.ClassAssertion(concept, individual):
            return individual, concept
        case ax.RoleAssertion(role, subject, target):
            return subject, Some(Role(role), OneOf((target,)))
        case ax.DataAssertion(name, subject, value):
            return subject, DataSome(name, DataOneOf((value,)))
        case ax.SameIndividuals((first, second)):
            return first, OneOf((second,))
    return None


def _nearest(picture: Picture, start: list[str]) -> Picture:
    """Breadth first. Of a hub's neighbours the members come first, and then each property has its turn."""
    seen = Counter[tuple[str, str]]()
    neighbours: dict[str, list[tuple[bool, int, str]]] = defaultdict(list)
    for source, target, label, _ in picture.arrows:
        for here, there in ((source, target), (target, source)):
            seen[here, label] += 1
            neighbours[here].append((picture.boxes[there].fill == OUTSIDE_FILL, seen[here, label], there))
    found = [one for one in dict.fromkeys(start) if one in picture.boxes][:DRAWN]
    for individual in found:
        for _, _, other in sorted(neighbours[individual]):
            if len(found) < DRAWN and other not in found:
                found.append(other)
    boxes = {one: box for one, box in picture.boxes.items() if one in found}
    return Picture(boxes, [arrow for arrow in picture.arrows if arrow.source in boxes and arrow.target in boxes])
