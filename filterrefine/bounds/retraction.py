"""After a removal, cutting the bounds back wherever they might rest on what was removed (delete and rederive)."""

from __future__ import annotations

from filterrefine.bounds.equality import copy_edges, save_links
from filterrefine.bounds.impact import NeedsRebuildError, most_individuals
from filterrefine.bounds.layer import Layer
from filterrefine.bounds.nearby_matches import add_nearby, head_variables, is_local
from filterrefine.bounds.propagation import Propagation
from filterrefine.bounds.seeds import LowerSeeds, queue_degrees
from filterrefine.store.sql import id_list
from sroiq.clauses import NO_NAMES, Names
from sroiq.roles import roles_below, rule_properties, rule_roles

# Each individual that was cut back, with the label set that it had.
RESET = "reset"


class Retraction:
    """For the bound of a propagation. The lower bound comes with its seeds."""

    def __init__(self, propagation: Propagation, seeds: LowerSeeds | None = None) -> None:
        self._propagation, self._layer, self._seeds = propagation, propagation.layer, seeds
        layer = self._layer
        rules = self._rules = layer.form.rules if seeds else ()
        if not all(is_local(layer.form, rule) for rule in rules):
            raise NeedsRebuildError
        layer.store.scratch(RESET, "(id INTEGER PRIMARY KEY, label INTEGER)")
        # Who has lost something that a rule reads, since the last wave.
        self._unmatched = layer.store.scratch("unmatched")
        self._read_names = frozenset(name for rule in rules for _, name in rule.body.names)
        self._read_predicates = {layer.words.roles[role >> 1] for role in rule_roles(layer.form, rules)}
        self._read_predicates |= {layer.words.properties[one] for one in rule_properties(layer.form) if rules}

    def cut_back(self, start: str) -> str:
        """Leave only their seeds to these individuals and to all who got names from them. Returns who they are."""
        layer = self._layer
        suspects, wave, region = (layer.store.scratch(table) for table in ("suspects", "wave", "region"))
        layer.store.include(suspects, f"SELECT id FROM {start}")
        layer.store.include(self._unmatched, f"SELECT id FROM {start}")
        while layer.store.include(
            wave, f"SELECT id FROM {suspects} CROSS JOIN node USING (id) WHERE +id NOT IN {region}"
        ):
            layer.store.execute(f"DELETE FROM {suspects}")
            if self._seeds:
                self._undo_links(wave, suspects)
            layer.store.include(region, f"SELECT id FROM {wave}")
            self._reset(wave, suspects)
            layer.store.execute(f"DELETE FROM {wave}")
            if self._rules:
                self._suspect_conclusions(region, suspects)
        if self._seeds:
            self._reseed(self._seeds, region)
        self._propagation.collect(region)
        return region

    def _suspect_conclusions(self, region: str, suspects: str) -> None:
        """The upper bound still has all the names that a match may have had."""
        store = self._layer.store
        if store.scalar(f"SELECT count(*) FROM {region}") > most_individuals(store):
            raise NeedsRebuildError
        add_nearby(self._layer, self._rules, self._unmatched, "upper", head_variables, suspects)
        store.execute(f"DELETE FROM {self._unmatched}")

    def _undo_links(self, wave: str, suspects: str) -> None:
        layer = self._layer
        doomed = [f"owner IN {wave}"]
        if layer.edges.has_equalities:
            split = layer.store.scratch("split")
            layer.store.include(split, f"SELECT rep FROM same WHERE rep IN {wave}")
            members = f"FROM same WHERE rep IN {split}"
            layer.store.include(
                "node", f"SELECT s.id, lower, upper FROM (SELECT * {members}) s JOIN node ON node.id = s.rep"
            )
            layer.store.include(wave, f"SELECT id {members}")
            layer.store.execute(f"DELETE {members}")
            doomed += [f"p IN {id_list(layer.words.edge_predicates)} AND {column} IN {split}" for column in "so"]
        for condition in doomed:
            for column in "so":
                layer.store.include(suspects, f"SELECT {column} FROM link WHERE {condition}")
                read = f"SELECT {column} FROM link WHERE {condition} AND +p IN {id_list(self._read_predicates)}"
                layer.store.include(self._unmatched, read)
            layer.store.execute(f"DELETE FROM link WHERE {condition}")

    def _reset(self, wave: str, suspects: str) -> None:
        layer, propagation = self._layer, self._propagation
        column, names_of = propagation.column, layer.labels.sets.names_of
        old = layer.store.execute(f"SELECT n.id, lower, {column} FROM {layer.labels.rows_in(wave)}").fetchall()
        layer.store.include(RESET, f"SELECT n.id, {column} FROM {layer.labels.rows_in(wave)}")
        # A link may yet be undone by a later wave, so only asserted edges count as seeds here.
        tables, layer.edges.tables = layer.edges.tables, ["triple"]
        if self._seeds:
            self._seeds.queue(wave)
        else:
            queue_degrees(propagation, wave)
        layer.edges.tables = tables
        seeds = dict.fromkeys((node for node, _, _ in old), NO_NAMES)
        for node, message in layer.store.execute("SELECT id, message FROM inbox"):
            seeds[node] |= propagation.messages.names_of[message]
        layer.store.execute("DELETE FROM inbox")

        losers: dict[Names, list[int]] = {}
        for node, lower, label in old:
            kept = propagation.close(names_of[lower], seeds[node])
            layer.store.execute(f"UPDATE node SET {column} = ? WHERE id = ?", (layer.labels.sets.id_of(kept), node))
            losers.setdefault(names_of[label] - kept, []).append(node)
        for lost, nodes in losers.items():
            self._suspect_neighbours(nodes, lost, suspects)

    def _suspect_neighbours(self, nodes: list[int], lost: Names, suspects: str) -> None:
        layer = self._layer
        scope = layer.store.scratch("losers")
        layer.store.add_ids(scope, nodes)
        layer.store.add_ids(self._unmatched, nodes if lost & self._read_names else ())

        def neighbours(roles: list[int] | frozenset[int]) -> str:
            return f"SELECT y FROM ({layer.edges.pairs(layer.edges.of_roles(roles), scope)})"

        layer.store.include(
            suspects, neighbours([r for r in self._propagation.roles if self._propagation.message(r, lost)])
        )
        if self._seeds and layer.edges.has_equalities:
            counted = roles_below(
                layer.form, (clause.role for clause in layer.program.saturation.maximums.within(lost))
            )
            layer.store.include(suspects, f"{neighbours(counted)} WHERE y IN (SELECT rep FROM same)")

    def _reseed(self, seeds: LowerSeeds, region: str) -> None:
        """Restore the edge copies that still hold, and drop the individuals that nothing mentions any more."""
        layer = self._layer
        layer.components.dissolve(region)
        if layer.edges.has_equalities:
            copy_edges(layer, region)
            save_links(layer, layer.store.scratch("relinked"))
        seeds.queue(region)
        layer.store.execute(f"DELETE FROM node WHERE id IN {region} AND +id NOT IN (SELECT id FROM inbox)")


def neighbours_of_losers(layer: Layer, into: str) -> None:
    """Their models may have relied on names that are no longer known."""
    names_of = layer.labels.sets.names_of
    rows = layer.store.execute(f"SELECT id, label, lower FROM {RESET} CROSS JOIN node USING (id)").fetchall()
    losers = layer.store.scratch("losers")
    layer.store.add_ids(losers, (node for node, before, after in rows if names_of[before] - names_of[after]))
    branches = layer.edges.of_roles(range(len(layer.form.super_roles)))
    layer.store.include(into, f"SELECT y FROM ({layer.edges.pairs(branches, losers)})")
