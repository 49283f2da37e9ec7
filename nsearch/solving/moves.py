"""Between a path, which is the model's own numbers, and its moves as a heuristic sees them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from nsearch.compiling.marks import is_compiled
from nsearch.engine.memory import new_buffer
from nsearch.engine.run import Path, as_path
from nsearch.errors import InputError


def moves_of(model: Any, path: Path) -> list[Any]:
    if not hasattr(model, "nsearch_move"):  # a method's own model, which has no tree to walk
        return []
    if is_compiled(model):  # its moves mean the same in any state
        shown = (model.nsearch_move(None, move) for move in path)
        return [move.item() if isinstance(move, np.generic) else move for move in shown]
    state, moves = model.start(), []
    for move in path:
        moves.append(model.nsearch_move(state, move))
        model.play(state, move)
    return moves


def path_of(model: Any, moves: Any) -> Path:
    if isinstance(moves, str) or not isinstance(moves, Iterable):
        raise InputError(f"start is {moves!r}, expected a list of moves")
    state, buffer, path = model.start(), new_buffer(model), []
    for number, move in enumerate(moves, 1):
        legal = as_path(buffer, model.moves(state, buffer))
        shown = [model.nsearch_move(state, each) for each in legal]
        same = [each for each, seen in zip(legal, shown, strict=True) if np.all(seen == move)]
        if not same:
            offered = f"one of {', '.join(map(str, shown[:20]))}" if legal else "no more moves"
            raise InputError(f"move {number} of start is {move}, expected {offered}")
        path.append(same[0])
        model.play(state, same[0])
    return tuple(path)
