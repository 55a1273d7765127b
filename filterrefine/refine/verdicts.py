"""One verdict for each distinct task: from memory, from the store, or else from the tableau."""

from __future__ import annotations

import json
from collections.abc import Iterable

from filterrefine.context import RULE_LIMIT, CallContext
from filterrefine.refine.cutting import Cutter
from filterrefine.refine.dispatch import Dispatcher, Item, LocalWork, Receipt, cut_short
from filterrefine.store.store import Store
from islands.bounded.checker import Verdict
from sroiq.clauses import NormalForm
from sroiq.problem import Border

REMEMBERED = 100_000
# Batches start small so that every worker soon has one, and grow so that sending them costs little.
FIRST_BATCH, LARGEST_BATCH = 8, 256


class VerdictCache:
    """For the tasks of one normal form. Verdicts on questions go into the store too; `close` ends the workers.

    With a `cutter` it also takes requests, and lets workers read its layer. So give none within a change of the store.
    """

    def __init__(self, store: Store, form: NormalForm, border: Border, cutter: Cutter | None = None) -> None:
        self._store, self._local, self._cutter = store, LocalWork((form, border)), cutter
        self._remembered: dict[bytes, Verdict] = {}
        self._dispatchers: dict[tuple[int, str | None], Dispatcher] = {}

    def dispatcher(self, context: CallContext) -> Dispatcher:
        choice = context.options.jobs, context.options.scheduler
        if choice not in self._dispatchers:
            self._dispatchers[choice] = Dispatcher(self._local, self._cutter, *choice)
        return self._dispatchers[choice]

    def verdicts(self, items: Iterable[Item], context: CallContext, sizes: list[int] | None = None) -> list[Verdict]:
        """Workers check islands while later ones are still being cut. `sizes` gets the size of each island."""
        if len(self._remembered) > REMEMBERED:
            self._remembered = {}
        dispatcher = self.dispatcher(context)
        found: dict[bytes, Verdict | None] = {}
        outcomes: list[bytes | Verdict] = []
        batch: list[Item] = []
        receipts: list[Receipt] = []
        checked: dict[bytes, bool] = {}
        for item, key, size in dispatcher.identified(items, context):
            outcomes.append(key or cut_short(item))
            if sizes is not None:
                sizes.append(size)
            if key and key not in found:
                found[key] = self._remembered.get(key) or (self._stored(key) if item.questions else None)
                if found[key] is None:
                    batch.append(item)
                    checked[key] = bool(item.questions)
                    context.stats.tableau_runs += 1
                    context.stats.island_sizes.append(size)
                    if len(batch) >= min(LARGEST_BATCH, FIRST_BATCH * (1 + len(receipts))):
                        receipts.append(dispatcher.submit(batch, context))
                        batch = []
        if batch:
            receipts.append(dispatcher.submit(batch, context))
        found.update(zip(checked, dispatcher.collect(receipts, context), strict=True))
        verdicts = {key: verdict for key, verdict in found.items() if verdict is not None}
        self._remembered.update((key, verdict) for key, verdict in verdicts.items() if not verdict.timed_out)
        if any(verdict.timed_out for verdict in verdicts.values()) and not context.deadline.passed():
            context.incomplete(RULE_LIMIT)
        for key, is_answer in checked.items():
            if is_answer and not verdicts[key].timed_out:
                self._keep(key, verdicts[key])
        return [verdicts[outcome] if isinstance(outcome, bytes) else outcome for outcome in outcomes]

    def _stored(self, key: bytes) -> Verdict | None:
        text = self._store.cache_get(key.hex())
        if text is None:
            return None
        entailed, unsettled, grow = json.loads(text)
        questions = (frozenset((node, name) for node, name in listed) for listed in (entailed, unsettled))
        return Verdict(next(questions), next(questions), None if grow is None else frozenset(grow))

    def _keep(self, key: bytes, verdict: Verdict) -> None:
        grow = None if verdict.grow is None else sorted(verdict.grow)
        self._store.cache_put(key.hex(), json.dumps([sorted(verdict.entailed), sorted(verdict.unsettled), grow]))

    def close(self) -> None:
        """Let the workers go."""
        while self._dispatchers:
            self._dispatchers.popitem()[1].close()
