"""Compiled code can differ from Python in silence: for instance, its integers wrap round.

So a user's heuristic rates the first few moves both ways, before a compiled search trusts it.
"""

import math
import random
from pathlib import Path
from typing import Any

import numpy as np

from nsearch import plugins
from nsearch.engine.memory import new_buffer
from nsearch.engine.run import Run
from nsearch.errors import CompileError
from nsearch.problem import State

DEPTHS, MOVES = 3, 4  # how many of each are tried
ADVICE = "Compiled, an integer wraps round at 64 bits: use a float, or compile=False."


def rating(model: Any, state: State, move: int) -> float:
    return model.nsearch_heuristic(model.nsearch_facts(state), state, move)


def in_python(model: Any, state: State, move: int) -> float:
    try:
        return rating(model, state, move)
    except OverflowError:  # NumPy refuses an integer that compiled code would wrap round
        return math.inf


def compare_heuristic(run: Run, model: Any, heuristic: Any) -> None:
    state, moves = model.start(), new_buffer(model)
    compiled = run.kernel(rating, model, state, 0, allocates=True)
    generators = random.getstate(), np.random.get_state()
    try:
        for _ in range(DEPTHS):
            count = model.nsearch_own_moves(state, moves)
            for move in moves[: min(count, MOVES) if count > 1 else 0].tolist():
                fast, slow = compiled(model, state, move), in_python(model, state, move)
                is_repeatable = fast == compiled(model, state, move)  # chance cannot be compared
                if is_repeatable and not math.isclose(fast, slow, rel_tol=1e-6, abs_tol=1e-9):
                    fault = (
                        f"{place_of(heuristic)} gives {slow:g} in Python, and {fast:g} compiled."
                    )
                    raise CompileError(fault, ADVICE)
            if count:
                model.play(state, moves[0])
    finally:
        random.setstate(generators[0])
        np.random.set_state(generators[1])


def place_of(heuristic: Any) -> str:
    function = plugins.find(heuristic) if isinstance(heuristic, str) else heuristic
    code = getattr(getattr(function, "func", function), "__code__", None)
    if code is None:
        return plugins.name_of(heuristic)
    return f"{Path(code.co_filename).name}, line {code.co_firstlineno}: {code.co_name}"
