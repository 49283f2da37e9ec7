"""`node.children()` in machine code, where a node cannot point to its parent.

Such a child is not put into the memory until it is used. It has its parent's stamp, and its own
rank. If that parent came from `children` too, a label stands for its stamp. A label is minus a
place in the lineage, which has the stamp and the rank to make the parent again.
"""

from typing import NamedTuple

import numpy as np

from nsearch.engine import steps
from nsearch.engine.memory import Nodes
from nsearch.engine.node import MADE, STALE, Node
from nsearch.errors import InputError

SIZE = 2**20  # the latest calls of `children` whose nodes can be made again


class Lineage(NamedTuple):
    entries: np.ndarray  # [place]: a stamp and a rank
    labels: np.ndarray  # [depth]: a stamp, and the label of the row for as long as it has that

    def label_at(self, nodes: Nodes, depth: int) -> int:
        """The label of the node in that row, or its stamp if it has none."""
        stamp = nodes.stamps[depth]
        return self.labels[depth, 1] if self.labels[depth, 0] == stamp else stamp

    def holds(self, nodes: Nodes, depth: int, name: int) -> bool:
        """Whether the memory holds the node of that stamp or label."""
        is_named = name == nodes.stamps[depth] or name == self.label_at(nodes, depth)
        return depth <= nodes.cursor.top and is_named

    def set_label(self, nodes: Nodes, depth: int, label: int) -> None:
        self.labels[depth, 0], self.labels[depth, 1] = nodes.stamps[depth], label

    def children_of(self, node: Node) -> list[Node]:
        count, nodes, depth = node.width, node._walk.nodes, node.depth
        if node._rank != MADE and self.label_at(nodes, depth) > 0:
            nodes.cursor.listed += 1
            entry = self.entries[nodes.cursor.listed % SIZE]
            entry[0], entry[1] = node._stamp, node._rank
            self.set_label(nodes, depth, -nodes.cursor.listed)
        stamp = node._stamp if node._rank == MADE else self.label_at(nodes, depth)
        return [Node(node._walk, depth + 1, stamp, rank) for rank in range(count)]

    def make_again(self, node: Node) -> None:
        """Put the node into the memory, and first any such ancestor that is not there."""
        walk, nodes = node._walk, node._walk.nodes
        while True:
            parent, parents_stamp, its_rank, its_label = node.depth - 1, node._stamp, node._rank, 0
            while not self.holds(nodes, parent, parents_stamp):
                if parents_stamp >= 0 or nodes.cursor.listed + parents_stamp >= SIZE:
                    raise InputError(STALE)
                entry, its_label = self.entries[-parents_stamp % SIZE], parents_stamp
                parent, parents_stamp, its_rank = parent - 1, entry[0], entry[1]
            steps.width(walk, parent)
            move = nodes.moves[parent, its_rank]
            has_child = nodes.cursor.top > parent and nodes.stamps[parent + 1] != 0
            if not has_child or nodes.path[parent] != move:
                steps.step(walk, parent, move)
            if parent == node.depth - 1:
                return
            self.set_label(nodes, parent + 1, its_label)


def new_lineage(nodes: Nodes) -> Lineage:
    return Lineage(np.zeros((SIZE, 2), np.int64), np.zeros((len(nodes.stamps), 2), np.int64))
