"""How a question is answered, and the record of what that took."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from filterrefine.errors import InputError

FILTERS = ("both", "datalog", "dllite")
REASONERS = ("tableau", "hermit")
ISLAND_METHODS = (
    "bounds", "components", "shi", "shi-extended", "modules", "modules-opt1", "modules-opt2", "modules-opt3",
    "partitions",
)  # fmt: skip

# Called with the name of a stage, the work done and the work in all, if known.
Progress = Callable[[str, int, int | None], None]
# Gives the label to show for an IRI, or None.
LabelOf = Callable[[str], str | None]


def no_progress(stage: str, done: int, total: int | None) -> None:
    """Ignore a progress report."""


@dataclass(frozen=True)
class Options:
    """Every choice gives the same answers; only `timeout` can leave some undecided."""

    filter: str = "both"
    islands: str = "bounds"
    reasoner: str = "tableau"
    timeout: float | None = None  # seconds for one call
    jobs: int = 1
    scheduler: str | None = None  # address of a Dask scheduler
    approximations: int = 1  # DL-Lite approximations whose candidates are intersected

    def __post_init__(self) -> None:
        for name, choices in (("filter", FILTERS), ("islands", ISLAND_METHODS), ("reasoner", REASONERS)):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}")
        for name in ("jobs", "approximations"):
            if getattr(self, name) < 1:
                raise InputError(f"{name} must be at least 1")
        if self.timeout is not None and not self.timeout >= 0:
            raise InputError("timeout must be a number of seconds, 0 or more")


@dataclass
class Stats:
    """The funnel of one query. Counts are of rows; `refined` is of the single facts that they needed decided."""

    known: int = 0  # rows that the lower bound gave
    candidates: int = 0  # rows that the filter let through, the known ones included
    refined: int = 0
    accepted: int = 0  # rows that refinement added
    tableau_runs: int = 0  # islands that were reasoned over; the others shared a verdict
    island_sizes: list[int] = field(default_factory=list)  # assertions in each of those
    seconds: dict[str, float] = field(default_factory=dict)  # for each stage
    sql: list[str] = field(default_factory=list)
