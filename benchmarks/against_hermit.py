"""Compare the plain reasoner and the engine with HermiT on random knowledge bases, and shrink each disagreement.

python -m benchmarks.against_hermit LOGIC FIRST_SEED COUNT
"""

import sys
from collections import Counter

from filterrefine.writing.manchester import render
from tests.support.comparison import disagreement, random_case
from tests.support.oracle import ask_hermit

BATCH = 250


def shrink(axioms: list, concepts: list) -> list:
    """Leave out axioms, one at a time, for as long as the disagreement stays."""
    while True:
        smaller = [axioms[:at] + axioms[at + 1 :] for at in range(len(axioms))]
        opinions = ask_hermit((fewer, concepts) for fewer in smaller)
        spare = [
            a for a, fewer, o in zip(axioms, smaller, opinions, strict=True) if o and disagreement(fewer, concepts, o)
        ]
        if not spare:
            return axioms
        # Most axioms that can go alone can go together, so try the largest cuts first.
        cuts = [[axiom for axiom in axioms if axiom not in spare[:count]] for count in range(len(spare), 0, -1)]
        opinions = ask_hermit((fewer, concepts) for fewer in cuts)
        axioms = next(fewer for fewer, o in zip(cuts, opinions, strict=True) if o and disagreement(fewer, concepts, o))


def main(logic: str, first: int, count: int) -> int:
    tally: Counter[str] = Counter()
    for start in range(first, first + count, BATCH):
        cases = {seed: random_case(seed, logic) for seed in range(start, min(start + BATCH, first + count))}
        for (seed, (axioms, concepts)), opinion in zip(cases.items(), ask_hermit(cases.values(), 2), strict=True):
            try:
                found = opinion and disagreement(axioms, concepts, opinion)
            except TimeoutError:
                print(f"seed {seed}: we ran out of time")
                tally["we gave no answer"] += 1
                continue
            tally["HermiT gave no answer" if opinion is None else "disagreed" if found else "agreed"] += 1
            if found:
                print(f"seed {seed}: {found}", *map(render, shrink(axioms, concepts)), sep="\n    ")
        print(dict(tally), flush=True)
    return bool(tally["disagreed"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
