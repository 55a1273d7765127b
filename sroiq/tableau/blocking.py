"""Anywhere blocking, revised only where the graph has changed.

At most one tree node of each signature is *open*, and so are all its ancestors. Only roots and open nodes get
successors. Any other node borrows the successors of the open node with its signature, or lies below one that does.
"""

from __future__ import annotations

from collections.abc import Hashable

from sroiq.tableau.facts import Node, Task
from sroiq.tableau.graph import Graph


class Blocking:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._pairwise = graph.rules.pairwise
        self._open: dict[Hashable, Node] = {}

    def postpones(self, node: Node, task: Task) -> bool:
        """Whether the node is blocked. If so, the task is queued again once that may have changed."""
        path = []
        while node.parent is not None and node.signature is None:
            path.append(node)
            node = node.parent
        for node in reversed(path):
            signature = self._signature(node)
            blocker = self._open.setdefault(signature, node)
            if blocker is not node:
                for each in (node, blocker):
                    if each.waiting is None:
                        each.waiting = {}
                    each.waiting[task] = None
                return True
            node.signature = signature
        return False

    def review(self) -> None:
        """Catch up with the changes to the graph."""
        changed = self._graph.changed
        if self._open:
            if self._pairwise:
                changed.update({child: None for node in changed for child in node.children})
            moved = []
            for node in changed:
                if node.signature is None:
                    self._release(node)
                    continue
                signature = None if node.hidden else self._signature(node)
                if signature != node.signature:
                    self._shut(node)
                    moved.append((node, signature))
            moved.sort(key=lambda pair: pair[0].serial)
            for node, signature in moved:
                self._reopen(node, signature)
        changed.clear()

    def _reopen(self, node: Node, signature: Hashable) -> None:
        parent = node.parent
        if signature is None or (parent is not None and parent.parent is not None and parent.signature is None):
            self._shut_tree(node)
            return
        rival = self._open.get(signature)
        if rival is not None:
            # The older one stays open, since the younger may lie below it.
            if rival.serial < node.serial:
                self._shut_tree(node)
                return
            self._shut_tree(rival)
        self._open[signature] = node
        node.signature = signature

    def _shut_tree(self, top: Node) -> None:
        nodes = [top]
        for node in nodes:
            self._shut(node)
            nodes.extend(child for child in node.children if child.signature is not None)

    def _shut(self, node: Node) -> None:
        if node.signature is not None:
            del self._open[node.signature]
            node.signature = None
            self._release(node)

    def _release(self, node: Node) -> None:
        if node.waiting is not None:
            self._graph.expansions.extend(node.waiting)
            node.waiting = None

    def _signature(self, node: Node) -> Hashable:
        parent = node.parent
        if not self._pairwise or parent is None:
            return node.label
        roles = frozenset([role for role, targets in node.out.items() if parent in targets])
        # A blocker could have an edge of its own to a shared parent, so there an equal label is not enough.
        return node.label, parent if parent.shared else parent.label, roles
