"""Tables of answers, read as rdflib terms."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

from filterrefine.results.answers import Result

if TYPE_CHECKING:
    from rdflib.term import Identifier


class Row(tuple["Identifier | None", ...]):
    """A tuple of rdflib terms, None where unbound. `row.x`, `row["x"]` and `row[0]` all work."""

    __slots__ = ()
    _positions: ClassVar[dict[str, int]] = {}

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(self._positions[str(key)] if isinstance(key, str) else key)

    def asdict(self) -> dict[str, Identifier]:
        """The bound columns."""
        return {name: node for name, node in zip(self._positions, self, strict=True) if node is not None}

    def __reduce__(self) -> tuple[Any, ...]:
        return _row, (tuple(self._positions), tuple(self))


def _row_type(columns: tuple[str, ...]) -> type[Row]:
    positions = {name: position for position, name in enumerate(columns)}
    # As properties, columns called `count` or `index` win over the methods of tuple.
    members: dict[str, Any] = {
        name: property(lambda row, position=position: tuple.__getitem__(row, position))  # type: ignore[misc]
        for name, position in positions.items()
        if not name.startswith("__")
    }
    return type("Row", (Row,), {**members, "__slots__": (), "_positions": positions})


def _row(columns: tuple[str, ...], nodes: tuple[Identifier | None, ...]) -> Row:
    return _row_type(columns)(nodes)


class Rows(Result):
    """The result of SELECT. Rows are computed as they are read, and can be read again."""

    def __iter__(self) -> Iterator[Any]:
        from filterrefine.results.nodes import to_node

        row_type = _row_type(self.columns)
        for cells in self._rows:
            yield row_type([None if term is None else to_node(term) for term in cells])

    def __len__(self) -> int:
        return self._rows.count()

    def __bool__(self) -> bool:
        return any(True for _ in self._rows)


class Individuals(Rows):
    """The instances of a class expression. Iterating gives the rdflib terms themselves."""

    def __iter__(self) -> Iterator[Identifier]:
        from filterrefine.results.nodes import to_node

        return (to_node(term) for (term,) in self._rows if term is not None)

    def __contains__(self, individual: object) -> bool:
        """Takes an rdflib term, or a full IRI as text."""
        from filterrefine.results.nodes import to_term

        return isinstance(individual, str) and (to_term(individual),) in iter(self._rows)  # type: ignore[arg-type]
