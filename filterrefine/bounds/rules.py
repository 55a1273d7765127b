"""Rules in the two bounds: what they certainly conclude, and where the tableau has to apply them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from filterrefine.bounds.equality import NEW_LINKS, Equality, save_links
from filterrefine.bounds.labels import TooWideError
from filterrefine.bounds.layer import QueryLayer
from filterrefine.bounds.nearby_matches import is_connected, is_joined_by_edges
from filterrefine.bounds.propagation import CHANGED, Propagation
from filterrefine.bounds.rule_bodies import Match, RuleBodies, value_variables
from filterrefine.bounds.rule_gains import RuleGains
from filterrefine.store.dictionary import intern_literals
from filterrefine.store.sql import spellings
from filterrefine.terms import literal_term
from sroiq.atoms import Variable
from sroiq.clauses import Names, RuleClause
from sroiq.roles import is_simple, rule_roles
from sroiq.sets import UnionFind

# Rules that compute values stop after this many rounds that each add a further value to some individual's property,
# or after this many results and as many more for each stored statement.
GENERATIONS, RESULTS, RESULTS_FOR_A_STATEMENT = 1_000, 100_000, 10
_CHUNK = 20_000


class CertainRules:
    """Writes the heads of the matches in the lower bound. Reaching a limit is noted in `meta`."""

    def __init__(self, propagation: Propagation) -> None:
        self._propagation, self._layer, self._store = propagation, propagation.layer, propagation.layer.store
        self._rules = list(self._layer.live_rules)
        self._bodies, self._equality = RuleBodies(self._layer, "lower", self._rules), Equality(propagation)
        statements = self._store.scalar("SELECT coalesce(sum(triples), 0) FROM usage")
        self._generations, self._results, self._most_results = 0, 0, RESULTS + RESULTS_FOR_A_STATEMENT * statements

    def apply(self, scope: str | None, affected: str) -> None:
        """One round for what the scope has gained, or for everything. Whoever gains by it is noted in `affected`."""
        self._bodies.advance(scope)
        equal: UnionFind[int] = UnionFind()
        for rule in list(self._rules):
            heads = self._store.scratch(f"rule_head{rule.variables}_{len(rule.head.values)}", _head_columns(rule))
            self._fill(rule, heads)
            if self._store.has_rows(heads):
                self._conclude(rule, heads, affected)
                for x, y in rule.head.same:
                    for pair in self._store.execute(f"SELECT v{x}, v{y} FROM {heads}"):
                        equal.join(pair)
        save_links(self._layer, affected)
        if groups := equal.groups():
            self._equality.merge(groups, affected)

    def _stop(self, rule: RuleClause, limit: str) -> None:
        if rule in self._rules:
            self._rules.remove(rule)
        self._give_up(f"rules went on computing new values, and were stopped at the limit of {limit}")

    def _give_up(self, cause: str) -> None:
        self._store.set_meta("rule limit", cause)

    def _fill(self, rule: RuleClause, heads: str) -> None:
        """A row for each match: its individuals, then the values that the head gives them."""
        store, values = self._store, [value for _, _, value in rule.head.values]
        if rule.tests or rule.body.different:
            rows: Iterator[Match] = (match for match in self._bodies.matches(rule, self._give_up) if match.is_known)
            rows = self._within_limit(rule, rows)
            while chunk := list(islice(rows, _CHUNK)):
                texts = [[literal_term(m.values[v] if isinstance(v, Variable) else v) for v in values] for m in chunk]
                ids = intern_literals(store, (text for row in texts for text in row))
                store.executemany(
                    f"INSERT INTO {heads} VALUES ({', '.join('?' * (rule.variables + len(values)))})",
                    ((*match.nodes, *map(ids.get, row)) for match, row in zip(chunk, texts, strict=True)),
                )
            return
        constants = intern_literals(store, (literal_term(v) for v in values if not isinstance(v, Variable)))
        columns = [f"v{x}" for x in range(rule.variables)] + [
            f"w{value_variables(rule).index(v)}" if isinstance(v, Variable) else str(constants[literal_term(v)])
            for v in values
        ]
        for select in self._bodies.selects(rule):
            store.include(heads, f"SELECT {', '.join(columns)} FROM ({select})")

    def _within_limit(self, rule: RuleClause, matches: Iterator[Match]) -> Iterator[Match]:
        computes = _computes(rule)
        for match in matches:
            self._results += computes
            if computes and self._results > self._most_results:
                self._stop(rule, f"{self._most_results:,} results")
                return
            yield match

    def _conclude(self, rule: RuleClause, heads: str, affected: str) -> None:
        store, words, labels = self._store, self._layer.words, self._layer.labels
        for x, name in rule.head.names:
            lacking = f"FROM {heads} CROSS JOIN node ON id = v{x} WHERE NOT {labels.has('lower', name)}"
            store.include(affected, f"SELECT id {lacking}")
            store.include("inbox", f"SELECT id, {self._propagation.messages.id_of(frozenset([name]))} {lacking}")
        edges = ((role >> 1, *((y, x) if role & 1 else (x, y))) for role, x, y in rule.head.edges)
        links = [(words.roles[number], f"v{x}", f"v{y}") for number, x, y in edges]
        links += [(words.different_from, f"v{x}", f"v{y}") for x, y in rule.head.different]
        values = [(words.properties[one], f"v{x}", f"w{at}") for at, (one, x, _) in enumerate(rule.head.values)]
        if _computes(rule) and any(self._adds_further_value(heads, *link) for link in values):
            self._generations += 1
            if self._generations > GENERATIONS:
                self._stop(rule, f"{GENERATIONS:,} rounds")
        for p, s, o in links + values:
            store.execute(f"""
                INSERT INTO {NEW_LINKS}
                SELECT DISTINCT {p}, {s}, {o}, {s}
                FROM {heads}
                WHERE {self._is_new(p, s, o)}
            """)

    def _is_new(self, p: int, s: str, o: str) -> str:
        """A value that the individual has in another spelling is not new."""
        objects = spellings(o) if o.startswith("w") else f"({o})"
        stated = (f"SELECT 1 FROM {table} WHERE p = {p} AND s = {s} AND o IN {objects}" for table in ("triple", "link"))
        return " AND ".join(f"NOT EXISTS ({select})" for select in stated)

    def _adds_further_value(self, heads: str, p: int, s: str, o: str) -> bool:
        has_one = f"EXISTS (SELECT 1 FROM link WHERE p = {p} AND s = {s})"
        return bool(self._store.scalar(f"SELECT 1 FROM {heads} WHERE {has_one} AND {self._is_new(p, s, o)}"))


def _head_columns(rule: RuleClause) -> str:
    columns = [*(f"v{x}" for x in range(rule.variables)), *(f"w{at}" for at in range(len(rule.head.values)))]
    return f"({', '.join(f'{column} INTEGER' for column in columns)})"


def _computes(rule: RuleClause) -> bool:
    return any(isinstance(value, Variable) and value not in value_variables(rule) for _, _, value in rule.head.values)


class PossibleRules:
    """Gives the upper bound what rules may conclude, and ties together those who must share an island for that.

    A match of known edges is *open* if the lower bound does not have it. Around a *linked* individual there may be
    matches that no known edges show, so everyone near it may get what any rule concludes. A query's layer has the
    store's matches and ties already, and starts from those who have gained something.
    """

    def __init__(self, propagation: Propagation) -> None:
        self._propagation, self._layer = propagation, propagation.layer
        self._rules = self._layer.live_rules
        self._undecided = [rule for rule in self._rules if rule.body.names or rule.body.different]
        self._bodies = RuleBodies(self._layer, "upper", self._undecided)
        self._gains = RuleGains(self._layer) if isinstance(self._layer, QueryLayer) else None
        self._matches_everywhere = self._gains is None
        self._ties: UnionFind[int] = UnionFind()
        self._sources: set[int] = set()
        self._ties_everyone = False
        program, labels, store = self._layer.program, self._layer.labels, self._layer.store
        marked = f"{labels.has('upper', program.ruled)} OR {labels.has('upper', program.linked)}"
        is_anyone_marked = store.scalar(f"SELECT 1 FROM label_count WHERE nodes > 0 AND ({marked})")
        self._had_no_open_matches = not (is_anyone_marked or store.meta("nominals reached"))
        self._effects = {rule: program.rule_effects(rule) for rule in self._rules}
        self._any_effect = {program.ruled, program.open}
        for effects in self._effects.values():
            for names in effects:
                self._any_effect |= names

    def run(self, touched: str | None) -> None:
        """Extend the upper bound until the rules add nothing to it. Whoever has gained is noted in `touched`."""
        propagation, store = self._propagation, self._layer.store
        propagation.track, scope = True, None
        if touched and self._had_no_open_matches:
            store.include(scope := touched, f"SELECT id FROM {CHANGED}")
        while scope is None or store.has_rows(scope):
            self._apply(scope)
            if touched:
                store.include(touched, f"SELECT id FROM {CHANGED}")
            store.execute(f"DELETE FROM {CHANGED}")
            propagation.run()
            scope = CHANGED

    def _apply(self, scope: str | None) -> None:
        if self._rules and not self._ties_everyone:
            for rule in self._advance(scope):
                self._propagation.give(list(self._from_open_matches(rule)))
            mark, labels = self._layer.program.linked, self._layer.labels
            linked = self._gains.marked(mark, scope) if self._gains else labels.nodes_with("upper", mark, scope)
            if sources := set(linked) - self._sources:
                self._around(sources)

    def _advance(self, scope: str | None) -> list[RuleClause]:
        """Start a round of the bodies. Returns the rules that may have new matches."""
        layer = self._layer
        if self._matches_everywhere or self._gains is None:
            self._bodies.advance(scope)
            return self._undecided
        # Where the mark itself is stale, the stored matches are sought again as well.
        of_old_matches = self._gains.stale & {layer.program.ruled}
        causes = {rule: of_old_matches.union(name for _, name in rule.body.names) for rule in self._undecided}
        gained, gainers = self._gains.find(Names().union(*causes.values()), scope)
        rules = [rule for rule in self._undecided if causes[rule] & gained]
        if all(is_joined_by_edges(layer.form, rule) for rule in rules):
            self._bodies = RuleBodies(layer, "upper", rules)
            self._bodies.advance(gainers)
            return rules
        if isinstance(layer, QueryLayer) and layer.labels.limit is not None:
            raise TooWideError  # any other body is matched against everyone
        self._bodies, self._matches_everywhere = RuleBodies(layer, "upper", self._undecided), True
        return self._advance(None)

    def _from_open_matches(self, rule: RuleClause) -> Iterator[tuple[int, set[int]]]:
        layer, program, effects = self._layer, self._layer.program, list(self._effects[rule])
        # The individuals along a path are not among the match's own, so they come in as those near a linked one.
        has_paths = not all(is_simple(layer.form, role) for role, _, _ in rule.body.edges)
        marks = {program.ruled, program.open, *[program.linked] * has_paths}
        for x in (x for pair in rule.body.different for x in pair):
            effects[x] = effects[x] | {program.merged}
        only_names = not any(rule.head[1:])
        for nodes, _, is_known in self._bodies.matches(rule, None, "1" if rule.body.different else "NOT known"):
            if is_known or (only_names and all(n in layer.labels.bounds(nodes[x])[0] for x, n in rule.head.names)):
                continue
            self._ties.join(nodes)
            yield from ((node, names | marks) for node, names in zip(nodes, effects, strict=True))

    def _around(self, sources: set[int]) -> None:
        layer, store = self._layer, self._layer.store
        if not all(map(is_connected, self._rules)):
            self._give_everyone()
            return
        roles = [role for rule in self._rules for role, _, _ in rule.body.edges]
        is_unbounded = not self._any_effect.isdisjoint((layer.program.linked, layer.program.merged))
        is_unbounded = is_unbounded or not all(is_simple(layer.form, role) for role in roles)
        radius = -1 if is_unbounded else max(len(rule.body.edges) for rule in self._rules)
        branches = layer.edges.of_roles(rule_roles(layer.form, self._rules))
        reached, frontier = set(sources), sources
        while frontier and radius:
            scope = store.scratch("near_rules")
            store.add_ids(scope, frontier)
            pairs = store.execute(layer.edges.pairs(branches, scope)).fetchall()
            for pair in pairs:
                self._ties.join(pair)
            frontier = {other for _, other in pairs} - reached
            reached |= frontier
            radius -= 1
        self._sources |= reached if is_unbounded else sources
        self._propagation.give((node, self._any_effect) for node in reached)

    def _give_everyone(self) -> None:
        self._ties_everyone = True
        message = self._propagation.messages.id_of(frozenset(self._any_effect | {self._layer.program.merged}))
        self._layer.store.include("inbox", f"SELECT id, {message} FROM {self._layer.labels.everyone}")

    @property
    def has_ties(self) -> bool:
        return self._ties_everyone or bool(self._ties.groups())

    def join_components(self) -> list[int]:
        """Returns a member of each component that is new."""
        components, joined = self._layer.components, UnionFind[int]()
        if self._ties_everyone:
            components.set_whole(True)
            return []
        for group in self._ties.groups():
            if len(leaders := set(map(components.leader, group))) > 1:
                joined.join([member for leader in sorted(leaders) for member in components.members(leader)])
        groups = joined.groups()
        for group in groups:
            components.join(group, group[0])
        return [group[0] for group in groups]
