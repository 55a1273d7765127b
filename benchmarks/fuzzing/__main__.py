"""python -m benchmarks.fuzzing PARSER FIRST [END] runs some cases, and prints each fault with its input made short."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

import click

from benchmarks.fuzzing.seeds import SEEDS
from benchmarks.fuzzing.trials import REASONED, Target

MOST_TRIES = 600


def kind_of(verdict: str) -> str:
    return re.sub(r"\d+|'.*", "", verdict)[:60]


def shortened(target: Target, content: bytes, verdict: str, reasons: bool) -> bytes:
    """Leave out ever smaller pieces while the fault stays."""
    size, tries = len(content) // 2, 0
    while size and tries < MOST_TRIES:
        start = 0
        while start < len(content) and (tries := tries + 1) < MOST_TRIES:
            shorter = content[:start] + content[start + size :]
            if kind_of(target.verdict(shorter, reasons)) == kind_of(verdict):
                content = shorter
            else:
                start += size
        size //= 2
    return content


@click.command()
@click.argument("parser", type=click.Choice(list(SEEDS)))
@click.argument("first", type=int)
@click.argument("end", type=int, required=False)
def main(parser: str, first: int, end: int | None) -> None:
    """Run the cases from FIRST to before END, and show one of each kind of fault. Exits 1 if there is any."""
    seen = set()
    with tempfile.TemporaryDirectory() as folder:
        target = Target(parser, Path(folder))
        faults = [outcome for outcome in target.outcomes(range(first, end or first + 1)) if outcome.is_fault]
        for number, verdict in faults:
            if kind_of(verdict) not in seen or verdict.startswith("over"):
                seen.add(kind_of(verdict))
                content = target.case(number)
                # Here there are no caps.
                if not verdict.startswith(("over", "status", "MemoryError")) and len(content) < 10_000:
                    content = shortened(target, content, verdict, number % REASONED == 0)
                folded = re.sub(rb"(.{1,80}?)\1{20,}", rb"\1 (and so on) ", content, flags=re.DOTALL)
                click.echo(f"case {number}: {verdict}\n  {folded[:1500]!r}")
    click.echo(f"{len(faults)} faults")
    raise SystemExit(bool(faults))


main()
