"""Semi-naive evaluation of one bound: names travel over edges as messages until no individual gains any."""

from __future__ import annotations

from collections.abc import Iterable

from filterrefine.bounds.labels import LabelSets
from filterrefine.bounds.layer import Layer
from filterrefine.store.sql import DIRECTIONS, id_list, union
from sroiq.clauses import NO_NAMES, ONLY_TOP, Names

CHANGED = "changed"
_ABSORBED_AT_ONCE = 3000


class Propagation:
    """Spreads the bound in `column`. With `track`, each individual that gains names is noted in the table `changed`.

    A round closes the label set of everyone with messages in `inbox`, and puts those who gained names in `frontier`.
    `route` says which message the new names send along each predicate, and one join fills `inbox` again.
    """

    def __init__(self, layer: Layer, column: str, track: bool) -> None:
        self.layer, self.column, self.track = layer, column, track
        self.messages = LabelSets()
        self._news = LabelSets()  # the names that an individual has yet to pass on
        self._routed = 1
        self._outcomes: dict[tuple[int, int, str | None], tuple[int, int] | None] = {}
        self._is_lower = column == "lower"
        program = layer.program
        # A witness must be certain, so the upper bound passes none on.
        self._withheld = NO_NAMES if self._is_lower else program.witnesses
        self._triggers = {role: program.universal_index[role].triggers - ONLY_TOP for role in layer.roles_in_use}
        self.roles = [role for role, triggers in self._triggers.items() if triggers]
        layer.store.scratch("inbox", "(id INTEGER, message INTEGER, PRIMARY KEY (id, message)) WITHOUT ROWID")
        layer.store.scratch("frontier", "(id INTEGER PRIMARY KEY, label INTEGER, news INTEGER)")
        layer.store.scratch(
            "route",
            "(news INTEGER, back INTEGER, p INTEGER, message INTEGER, PRIMARY KEY (news, back, p)) WITHOUT ROWID",
        )
        layer.store.scratch(CHANGED)

    def give(self, messages: Iterable[tuple[int, Iterable[int]]]) -> None:
        """Queue names for individuals."""
        rows = ((node, self.messages.id_of(frozenset(names))) for node, names in messages)
        self.layer.store.executemany("INSERT OR IGNORE INTO inbox VALUES (?, ?)", rows)

    def message(self, role: int, names: Names) -> Names:
        sent = self.layer.program.universal_index.message(role, self._triggers[role] & names)
        return sent - self._withheld if self._withheld else sent

    def close(self, lower: Names, names: Names) -> Names:
        return self.layer.lower.close(names) if self._is_lower else self.layer.upper.close(lower, names)

    def run(self) -> None:
        """Take in the queued messages and all that follows from them."""
        while self._absorb():
            self._adopt()
            self._send()

    def first_label(self, messages: Iterable[int]) -> int:
        """The lower label set of one who has nothing but these messages."""
        names = NO_NAMES.union(*map(self.messages.names_of.__getitem__, messages))
        return self.layer.labels.sets.id_of(self.close(NO_NAMES, names))

    def start(self) -> None:
        """Queue all that everyone sends of their first label sets."""
        present = self.layer.labels.present("lower", None)
        self._proceed([(label, 0, label, self._news.id_of(names)) for label, names in present.items()], None)

    def restart(self, scope: str | None, resend: Names | None = None) -> None:
        """Close these individuals' label sets again, and queue what they send of their new names and of `resend`.

        Without `resend`, they send all their names.
        """
        layer, names_of = self.layer, self.layer.labels.sets.names_of
        rows = []
        for lower, upper in layer.store.execute(
            f"SELECT DISTINCT lower, upper FROM {layer.labels.rows_in(scope)}"
        ).fetchall():
            old = names_of[lower if self._is_lower else upper]
            new = self.close(names_of[lower], old)
            sent = NO_NAMES if resend is None else old - resend
            rows.append((lower, upper, layer.labels.sets.id_of(new), self._news_id(names_of[lower], new, sent)))
        self._proceed(rows, scope)

    def _proceed(self, outcomes: list[tuple[int, int, int, int]], scope: str | None) -> None:
        """Each outcome is a lower and an upper label set, with the next set and the news of those who have them."""
        store, labels = self.layer.store, self.layer.labels
        store.scratch(
            "outcome", "(lower INT, upper INT, label INT, news INT, PRIMARY KEY (lower, upper)) WITHOUT ROWID"
        )
        store.executemany("INSERT INTO outcome VALUES (?, ?, ?, ?)", outcomes)
        self._route_news()
        sends = "o.news IN (SELECT news FROM route)"
        everyone = (
            f"SELECT n.id, o.label, o.news FROM {labels.rows_in(scope)} CROSS JOIN outcome o USING (lower, upper)"
        )
        if scope or self.track or self.layer.base:
            store.execute(f"INSERT INTO frontier {everyone} WHERE o.label != n.{self.column} OR {sends}")
            self._adopt()
        else:
            # Where all are new, one pass over them is quicker than a look-up for each.
            if store.scalar(f"SELECT 1 FROM outcome o WHERE {sends}"):
                store.execute(f"INSERT INTO frontier {everyone} WHERE {sends}")
            if store.scalar(f"SELECT 1 FROM outcome WHERE label != {self.column}"):
                label = "SELECT label FROM outcome o WHERE (o.lower, o.upper) = (n.lower, n.upper)"
                store.execute(f"UPDATE node AS n SET {self.column} = ({label})")
        self._send()

    def _news_id(self, lower: Names, names: Names, sent: Names) -> int:
        if self.layer.program.merged in names and not self._is_lower:
            return self._news.id_of(names)  # one shared set, where the difference would be a large one for each
        # What is certain has crossed every edge with the lower bound.
        return self._news.id_of(names - sent if self._is_lower else names - lower - sent)

    def _absorb(self) -> bool:
        layer = self.layer
        received = layer.store.execute(f"""
            SELECT id, lower, upper, messages
            FROM (SELECT id, group_concat(message) messages FROM inbox GROUP BY id)
            CROSS JOIN {layer.labels.table} USING (id)
        """)
        has_grown = False
        while rows := received.fetchmany(_ABSORBED_AT_ONCE):
            grown = self._grown(rows)
            layer.store.insert_flat("frontier", 3, grown)
            has_grown |= bool(grown)
        layer.store.execute("DELETE FROM inbox")
        return has_grown

    def _grown(self, received: Iterable[tuple[int, int, int, str]]) -> list[int]:
        """The values of the rows for `frontier`."""
        outcomes, grown = self._outcomes, list[int]()
        for node, lower, upper, messages in received:
            key = lower, upper, messages
            outcome = outcomes[key] if key in outcomes else outcomes.setdefault(key, self._outcome(*key))
            if outcome:
                grown.append(node)
                grown += outcome
        return grown

    def _outcome(self, lower: int, upper: int, messages: str) -> tuple[int, int] | None:
        names_of = self.layer.labels.sets.names_of
        old = names_of[lower if self._is_lower else upper]
        received = [self.messages.names_of[int(message)] for message in messages.split(",")]
        if all(names <= old for names in received):
            return None
        new = self.close(names_of[lower], old.union(*received))
        return None if new is old else (self.layer.labels.sets.id_of(new), self._news_id(names_of[lower], new, old))

    def _route_news(self) -> None:
        if self._routed == len(self._news.names_of):
            return
        rows = [
            (news, role & 1, self.layer.words.roles[role >> 1], self.messages.id_of(message))
            for news in range(self._routed, len(self._news.names_of))
            for role in self.roles
            if (message := self.message(role, self._news.names_of[news]))
        ]
        self.layer.store.executemany("INSERT INTO route VALUES (?, ?, ?, ?)", rows)
        self._routed = len(self._news.names_of)

    def _adopt(self) -> None:
        """Give those in `frontier` their next label sets."""
        layer = self.layer
        layer.store.execute(f"""
            UPDATE {layer.labels.table} AS n
            SET {self.column} = (SELECT label FROM frontier f WHERE f.id = n.id)
            WHERE id IN (SELECT id FROM frontier)
        """)
        if self.track:
            layer.store.include(CHANGED, "SELECT id FROM frontier")

    def _send(self) -> None:
        layer = self.layer
        self._route_news()
        sent = [
            f"""
            SELECT t.{far}, r.message
            FROM frontier f CROSS JOIN route r CROSS JOIN {table} t
            WHERE r.news = f.news AND r.back = {back} AND t.p = r.p AND t.{near} = f.id AND +t.o > 0
            """
            for table in layer.edges.tables
            for back, (near, far) in enumerate(DIRECTIONS)
        ]
        layer.store.include("inbox", union(sent))
        layer.store.execute("DELETE FROM frontier")

    def collect(self, scope: str) -> None:
        """Queue what the neighbours of these individuals send them."""
        layer = self.layer
        for role in self.roles:
            triggers = self._triggers[role]
            sending = [at for at, names in enumerate(layer.labels.sets.names_of) if not triggers.isdisjoint(names)]
            edges = layer.edges.pairs(layer.edges.of_roles([role ^ 1]), scope)
            rows = layer.store.execute(f"""
                SELECT DISTINCT x, n.{self.column}
                FROM ({edges}) CROSS JOIN {layer.labels.table} n ON n.id = y
                WHERE +n.{self.column} IN {id_list(sending)}
            """)
            self.give((node, self.message(role, layer.labels.sets.names_of[label])) for node, label in rows)
