"""Improved Limited Discrepancy Search (Korf, 1996)."""

import nsearch


@nsearch.compiled
def ilds(node: nsearch.Node, level: int) -> None:
    """The paths with no discrepancy, then those with one, and so on up to `level`: each once."""
    for discrepancies in range(level + 1):
        if not probe(node, discrepancies):
            return


@nsearch.compiled
def probe(node: nsearch.Node, discrepancies: int) -> bool:
    """Play the paths with exactly so many discrepancies, and say whether there is one."""
    if discrepancies == 0:
        node.playout()
        return True
    found = False
    if node.width > 0 and node.max_depth - node.depth > discrepancies:  # room for them below
        found = probe(node.child(0), discrepancies)
    for rank in range(1, node.width):
        found |= probe(node.child(rank), discrepancies - 1)
    return found
