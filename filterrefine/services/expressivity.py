"""The constructs that axioms use, and the name of the description logic that has them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sroiq import axioms as ax
from sroiq import concepts as c
from sroiq.hierarchy import is_transitivity
from sroiq.walk import parts

# In the order in which they are listed, each with what it adds to the name. C takes the logic from EL to ALC.
_LETTERS = {
    "existential restrictions": "", "intersections": "", "disjoint classes": "", "unions": "C", "complements": "C",
    "universal restrictions": "C", "transitive properties": "+", "subproperties": "H", "property chains": "R",
    "self restrictions or (ir)reflexive properties": "R", "disjoint or asymmetric properties": "R",
    "the top property": "R", "nominals": "O", "inverse properties": "I", "functional properties": "F",
    "cardinalities": "CN", "qualified cardinalities": "CQ", "datatypes": "D", "keys": "", "rules": "",
}  # fmt: skip
_BY_TYPE: dict[type, str] = {
    c.Some: "existential restrictions", c.And: "intersections", ax.DisjointClasses: "disjoint classes",
    c.Or: "unions", c.Not: "complements", c.All: "universal restrictions", c.OneOf: "nominals",
    c.HasSelf: "self restrictions or (ir)reflexive properties", ax.DisjointRoles: "disjoint or asymmetric properties",
    ax.SubDataPropertyOf: "subproperties", ax.FunctionalDataProperty: "functional properties", ax.HasKey: "keys",
    ax.Rule: "rules", c.Datatype: "datatypes", c.Restricted: "datatypes", c.Literal: "datatypes",
}  # fmt: skip
_BY_TRAIT = {
    ax.Trait.FUNCTIONAL: ["functional properties"],
    ax.Trait.INVERSE_FUNCTIONAL: ["functional properties", "inverse properties"],
    ax.Trait.TRANSITIVE: ["transitive properties"],
    ax.Trait.SYMMETRIC: ["inverse properties"],
    ax.Trait.ASYMMETRIC: ["disjoint or asymmetric properties"],
    ax.Trait.REFLEXIVE: ["self restrictions or (ir)reflexive properties"],
    ax.Trait.IRREFLEXIVE: ["self restrictions or (ir)reflexive properties"],
}


def expressivity(axioms: Iterable[ax.Axiom], has_values: bool) -> tuple[str, list[str]]:
    """A name such as SHIQ(D), and the constructs in words."""
    # To lie below the top property says nothing.
    telling = (one for one in axioms if not (isinstance(one, ax.SubRoleOf) and one.sup.iri == c.TOP_ROLE.iri))
    used = {construct for part in parts(telling) for construct in _constructs(part)}
    constructs = [one for one in _LETTERS if one in used or (one == "datatypes" and has_values)]
    letters = set("".join(_LETTERS[one] for one in constructs))
    is_s = "C" in letters and not letters.isdisjoint("+R")
    name = "S" if is_s else "ALC" if "C" in letters else "EL"
    for strongest_first in ("RH", "O", "I", "QNF", "" if is_s or "R" in letters else "+"):
        name += next((letter for letter in strongest_first if letter in letters), "")
    return name + "(D)" * ("D" in letters), constructs


def _constructs(part: object) -> Iterator[str]:
    if construct := _BY_TYPE.get(type(part)):
        yield construct
    elif isinstance(part, c.Role):
        yield from ["inverse properties"] * part.inverted + ["the top property"] * (part.iri == c.TOP_ROLE.iri)
    elif isinstance(part, c.AtLeast | c.AtMost):
        yield "cardinalities" if part.filler == c.THING else "qualified cardinalities"
    elif isinstance(part, c.DataAtLeast | c.DataAtMost):
        yield "cardinalities" if part.range == c.ANY_LITERAL else "qualified cardinalities"
    elif isinstance(part, ax.RoleTrait):
        yield from _BY_TRAIT[part.trait]
    elif isinstance(part, ax.SubRoleOf) and len(part.chain) > 1:
        yield "transitive properties" if is_transitivity(part) else "property chains"
    elif isinstance(part, ax.SubRoleOf) or (
        isinstance(part, ax.EquivalentRoles) and len({role.inverted for role in part.operands}) == 1
    ):
        yield "subproperties"
