"""`node.children()` in machine code, where a node cannot point to its parent.

Such a child is lazy. It holds its parent's stamp and its own rank, and gets a row when it is used.
A lazy parent has no lasting stamp, since it may be rebuilt. Its children hold its label instead.
A label is a negative number: -n names `entries[n % SIZE]`. That entry is the parent's own stamp
and rank, from which `make_again` rebuilds it.
"""

from typing import NamedTuple

import numpy as np

from nsearch.engine import steps
from nsearch.engine.memory import Branch
from nsearch.engine.node import MADE, STALE, Node
from nsearch.errors import InputError

SIZE = 2**20  # the latest calls of `children` whose nodes can be made again


class Lineage(NamedTuple):
    entries: np.ndarray  # [place]: a stamp and a rank
    labels: np.ndarray  # [depth]: a stamp, and the label of the row for as long as it has that

    def label_at(self, branch: Branch, depth: int) -> int:
        """The label of the node in that row, or its stamp if it has none."""
        stamp = branch.stamps[depth]
        return self.labels[depth, 1] if self.labels[depth, 0] == stamp else stamp

    def holds(self, branch: Branch, depth: int, name: int) -> bool:
        """Whether the memory holds the node of that stamp or label."""
        is_named = name == branch.stamps[depth] or name == self.label_at(branch, depth)
        return depth <= branch.cursor.top and is_named

    def set_label(self, branch: Branch, depth: int, label: int) -> None:
        self.labels[depth, 0], self.labels[depth, 1] = branch.stamps[depth], label

    def children_of(self, node: Node) -> list[Node]:
        count, branch, depth = node.width, node._walk.branch, node.depth
        if node._rank != MADE and self.label_at(branch, depth) > 0:
            branch.cursor.labels += 1
            entry = self.entries[branch.cursor.labels % SIZE]
            entry[0], entry[1] = node._stamp, node._rank
            self.set_label(branch, depth, -branch.cursor.labels)
        stamp = node._stamp if node._rank == MADE else self.label_at(branch, depth)
        return [Node(node._walk, depth + 1, stamp, rank) for rank in range(count)]

    def make_again(self, node: Node) -> None:
        """Put the node into the memory, and first any such ancestor that is not there."""
        walk, branch = node._walk, node._walk.branch
        while True:
            parent, parents_stamp, its_rank, its_label = node.depth - 1, node._stamp, node._rank, 0
            while not self.holds(branch, parent, parents_stamp):
                if parents_stamp >= 0 or branch.cursor.labels + parents_stamp >= SIZE:
                    raise InputError(STALE)
                entry, its_label = self.entries[-parents_stamp % SIZE], parents_stamp
                parent, parents_stamp, its_rank = parent - 1, entry[0], entry[1]
            steps.width(walk, parent)
            move = branch.moves[parent, its_rank]
            has_child = branch.cursor.top > parent and branch.stamps[parent + 1] != 0
            if not has_child or branch.path[parent] != move:
                steps.make_child(walk, parent, move)
            if parent == node.depth - 1:
                return
            self.set_label(branch, parent + 1, its_label)


def new_lineage(branch: Branch) -> Lineage:
    return Lineage(np.zeros((SIZE, 2), np.int64), np.zeros((len(branch.stamps), 2), np.int64))
