"""Where a class expression gives the rules something to do that the store's own upper bound has not covered."""

from __future__ import annotations

from filterrefine.bounds.layer import QueryLayer
from sroiq.clauses import NO_NAMES, Names


def stale_names(layer: QueryLayer) -> Names:
    """The names and marks that count as gained even where the stored upper bound has them."""
    base, program = layer.base, layer.program
    if not layer.form.rules:
        return NO_NAMES
    # A rule that the store skipped may have matches in its upper bound.
    stale = Names(name for rule in layer.live_rules for _, name in rule.body.names) - base.derivable.names
    is_alike = layer.live_rules == base.live_rules
    if is_alike and all(program.rule_effects(rule) == base.program.rule_effects(rule) for rule in layer.live_rules):
        return stale
    return stale | {program.ruled, program.linked}


class RuleGains:
    """Compares a query's upper bound with the stored one."""

    def __init__(self, layer: QueryLayer) -> None:
        self._layer, self.stale = layer, stale_names(layer)

    def find(self, wanted: Names, scope: str | None) -> tuple[Names, str]:
        """Which of the wanted names anyone in the scope has gained, and a working table of all who have."""
        store, labels, names_of = self._layer.store, self._layer.labels, self._layer.labels.sets.names_of
        rows = f"""
            SELECT n.id, n.upper now, coalesce(stored.upper, 0) before
            FROM {labels.rows_in(scope)} LEFT JOIN node stored ON stored.id = n.id
        """
        gains = {
            (now, before): names
            for now, before in store.execute(f"SELECT DISTINCT now, before FROM ({rows})")
            if (names := (wanted & names_of[now]) - ((wanted & names_of[before]) - self.stale))
        }
        gainers = store.scratch("gainers")
        if gains:
            pairs = store.scratch("gains", "(now INT, before INT, PRIMARY KEY (now, before)) WITHOUT ROWID")
            store.executemany(f"INSERT INTO {pairs} VALUES (?, ?)", gains)
            store.include(gainers, f"SELECT id FROM ({rows}) CROSS JOIN {pairs} USING (now, before)")
        return NO_NAMES.union(*gains.values()), gainers

    def marked(self, mark: int, scope: str | None) -> list[int]:
        """Those in the scope who have gained a mark."""
        return [node for (node,) in self._layer.store.execute(f"SELECT id FROM {self.find(Names([mark]), scope)[1]}")]
