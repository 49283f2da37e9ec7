"""`node.children()` in machine code, where a node cannot point to its parent.

Such a child is not put into the memory until it is used. It has its parent's stamp, and its own
rank. If that parent came from `children` too, its stamp is minus a place in the lineage, which has
the stamp and the rank to make it again.
"""

from typing import NamedTuple

import numpy as np

from nsearch.engine import steps
from nsearch.engine.node import MADE, STALE, Node
from nsearch.errors import InputError

SIZE = 2**20  # the latest calls of `children` whose nodes can be made again


class Lineage(NamedTuple):
    entries: np.ndarray  # [place]: a stamp and a rank

    def children_of(self, node: Node) -> list[Node]:
        count, nodes, depth = node.width, node._walk.nodes, node.depth
        if node._rank != MADE and nodes.stamps[depth] > 0:
            nodes.cursor.listed += 1
            entry = self.entries[nodes.cursor.listed % SIZE]
            entry[0], entry[1], nodes.stamps[depth] = node._stamp, node._rank, -nodes.cursor.listed
        return [Node(node._walk, depth + 1, nodes.stamps[depth], rank) for rank in range(count)]

    def make_again(self, node: Node) -> None:
        """Put the node into the memory, and first any such ancestor that is not there."""
        walk, nodes = node._walk, node._walk.nodes
        while True:
            parent, parents_stamp, its_rank, its_stamp = node.depth - 1, node._stamp, node._rank, 0
            while parent > nodes.cursor.top or nodes.stamps[parent] != parents_stamp:
                if parents_stamp >= 0 or nodes.cursor.listed + parents_stamp >= SIZE:
                    raise InputError(STALE)
                entry, its_stamp = self.entries[-parents_stamp % SIZE], parents_stamp
                parent, parents_stamp, its_rank = parent - 1, entry[0], entry[1]
            steps.width(walk, parent)
            move = nodes.moves[parent, its_rank]
            has_child = nodes.cursor.top > parent and nodes.stamps[parent + 1] != 0
            if not has_child or nodes.path[parent] != move:
                steps.step(walk, parent, move)
            if parent == node.depth - 1:
                return
            nodes.stamps[parent + 1] = its_stamp


def new_lineage() -> Lineage:
    return Lineage(np.zeros((SIZE, 2), np.int64))
