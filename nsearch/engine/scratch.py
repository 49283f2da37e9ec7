"""Memory in which a compiled problem may write as it likes, since each thread has its own."""

from typing import Any

import numpy as np


class Scratch(np.ndarray):
    """Marks an array. To compiled code it is like any other."""


def scratch(array: np.ndarray) -> np.ndarray:
    """Mark an array, for a field of a compiled problem, as one that the problem writes in.

    Each search, and each thread of a search, gets a copy of its own. What it holds must not change
    what the problem's methods return.
    """
    return np.asarray(array).view(Scratch)


def with_own_scratch(problem: Any) -> Any:
    """The problem, with a copy of each scratch array in it. All else is shared."""
    if isinstance(problem, Scratch):
        return problem.copy()
    if not isinstance(problem, tuple):
        return problem
    fields = [with_own_scratch(field) for field in problem]
    if all(new is old for new, old in zip(fields, problem, strict=True)):
        return problem
    return tuple.__new__(type(problem), fields)
