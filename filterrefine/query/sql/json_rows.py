"""Any number of values as one JSON array. Those of a wide row are in arrays within it."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

# A function of SQLite takes at most 127 before version 3.48.
MOST_ARGUMENTS = 120


def json_row(values: Sequence[str]) -> str:
    if len(values) > MOST_ARGUMENTS:
        starts = range(0, len(values), MOST_ARGUMENTS)
        return json_row([json_row(values[start : start + MOST_ARGUMENTS]) for start in starts])
    return f"json_array({', '.join(values)})"


def json_cell(row: str, place: int, width: int) -> str:
    """SQL for one value of a row that has `width`."""
    path = ""
    while width > MOST_ARGUMENTS:
        path = f"[{place % MOST_ARGUMENTS}]{path}"
        place, width = place // MOST_ARGUMENTS, (width - 1) // MOST_ARGUMENTS + 1
    return f"json_extract({row}, '$[{place}]{path}')"


def cells_of(row: str) -> list[Any]:
    cells: list[Any] = json.loads(row)
    while cells and isinstance(cells[0], list):
        cells = [cell for part in cells for cell in part]
    return cells
