"""Finding what ties unnamed elements to individuals far away: nominals and the top properties."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

from sroiq.concepts import NOTHING, TOP_DATA_PROPERTY, TOP_ROLE, OneOf


def parts_of(item: object) -> Iterator[object]:
    """An axiom or expression, and everything inside it."""
    todo = [item]
    while todo:
        yield (part := todo.pop())
        if isinstance(part, tuple):
            todo += part
        elif dataclasses.is_dataclass(part):
            todo += [getattr(part, field.name) for field in dataclasses.fields(part)]


def without_nominals(item: Any) -> Any:
    if isinstance(item, OneOf):
        return NOTHING
    if isinstance(item, tuple):
        return tuple(map(without_nominals, item))
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        return type(item)(*(without_nominals(getattr(item, field.name)) for field in dataclasses.fields(item)))
    return item


def has_nominals(item: object) -> bool:
    return any(isinstance(part, OneOf) for part in parts_of(item))


def has_top(item: object) -> bool:
    return any(part in (TOP_ROLE.iri, TOP_DATA_PROPERTY) for part in parts_of(item) if isinstance(part, str))
