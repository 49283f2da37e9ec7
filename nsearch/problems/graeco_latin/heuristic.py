"""The paper's heuristic for the values of a variable. The lowest rating goes first."""

from typing import Any

from nsearch.compiling.marks import inlined


@inlined
def fewest_removals(problem: Any, state: Any, move: int) -> int:
    """Leave the most freedom: take the value that removes the fewest from other variables."""
    return state.removals(move)
