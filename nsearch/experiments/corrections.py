"""The searches to which a release gave wrong answers. Its records of them are not reused."""

import numpy as np

from nsearch import datasets
from nsearch.compiling.marks import is_compiled
from nsearch.engine.memory import new_buffer
from nsearch.experiments.spec import Record, Spec
from nsearch.problem import Model


def missed_a_deadline_by_rounding(spec: Spec, record: Record) -> bool:
    """Whether release 1.0 or 1.1 counted an arrival as late that was exactly on time.

    Only benchmarks need this test. The fix changes the hash of a user's file's data, so its old
    records no longer match.
    """
    if spec.problem != "tsptw" or not spec.files or datasets.missing(spec.files):
        return False
    check = spec.load().check
    return bool(check and check(record["solution"]) > record["score"] + 1)


def was_corrected(spec: Spec) -> bool:
    """Whether release 1.0 was wrong about it."""
    if spec.files:
        return False
    instance = spec.load()
    if instance.check:
        return instance.corrected
    model = instance.model(None)
    ignored_override = hasattr(model, "_nsearch_lost_helpers")
    return ignored_override or (spec.algorithm == "gnrpa" and has_wide_codes(model))


def has_wide_codes(model: Model) -> bool:
    """Whether a move code along the heuristic's path exceeds 32 bits, where 1.0 truncated it."""
    if not is_compiled(model):
        return False
    state, moves = model.start(), new_buffer(model)
    with np.errstate(over="ignore"):
        for depth in range(model.max_depth):  # type: ignore[attr-defined]
            if not (count := model.moves(state, moves)):
                break
            if any(abs(model.code(state, move, depth)) >= 2**32 for move in moves[:count]):
                return True
            model.play(state, moves[0])
    return False
