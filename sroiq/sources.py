"""The names from which another could follow."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from sroiq.clauses import TOP, NormalForm
from sroiq.derivable import Symbols, dependencies, property_symbol, role_symbol


def sources(form: NormalForm, name: int) -> Symbols | None:
    """Symbols, the name among them, that can be emptied in any model of the terminology. None if there are none such.

    Each clause that concludes one of them has another among its conditions. So a satisfiable class outside them does
    not imply the name.
    """
    causes = defaultdict(list)
    for conditions, conclusions in dependencies(replace(form, facts=(), rules=()), None):
        needed = [symbol for symbol in conditions if symbol != TOP]
        for symbol in conclusions:
            causes[symbol].append(needed)
    found: set[object] = {name}
    todo: list[int | tuple[str, int]] = [name]
    while todo:
        for needed in causes[todo.pop()]:
            if not needed:
                return None
            if found.isdisjoint(needed):
                # A name has fewer sources than a role, and that of an expression, which comes last, fewer than a class.
                todo.append(max(needed, key=lambda symbol: symbol if isinstance(symbol, int) else -1))
                found.add(todo[-1])
    if TOP in found:
        return None
    return Symbols(
        frozenset(symbol for symbol in found if isinstance(symbol, int)),
        frozenset(role for role in range(len(form.super_roles)) if role_symbol(role) in found),
        frozenset(one for one in range(len(form.properties)) if property_symbol(one) in found),
    )
