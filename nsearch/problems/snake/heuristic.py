"""The paper's heuristic for the snake, after Kinny (2012). The lowest rating goes first."""

from typing import Any

from nsearch.compiling.marks import inlined

DEAD_END = 31  # more than any number of moves


@inlined
def fewest_onward(problem: Any, state: Any, move: int) -> int:
    """Hug the walls: leave the fewest onward moves, but not none."""
    onward = state.onward(move)
    return onward if onward > 0 else DEAD_END
