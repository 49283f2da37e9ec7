"""Beam search: keep the best states of each depth, and expand them all.

It holds many states of one depth at once, which a `Node` cannot, so it is written on a `Layer`.
"""

from typing import Any

from nsearch.algorithms.beam_layer import MAX_BYTES, Layer, max_width
from nsearch.algorithms.beam_selection import select
from nsearch.engine.launch import first_playout
from nsearch.engine.run import Found, Path, Run


def beam(run: Run, model: Any, level: int, prefix: Path = ()) -> Found:
    """One pass with a width of ``2 ** level``, or the most that fits in MAX_BYTES."""
    found = first_playout(run, model, prefix)  # an answer, should the pass be cut short
    width, exhaustive = min(2**level, max_width(model)), True
    with Layer(run, model, prefix) as layer:
        while layer.size and not run.over():
            children = layer.rate_children(found.score)
            found = max(found, layer.best(), key=lambda each: each.score)
            run.offer(model, found)
            if run.over():
                break
            kept, dropped_any = select(children, width, (run.seed or 0, level, len(layer.ancestry)))
            exhaustive &= not dropped_any
            layer.move_on(kept)
            if layer.ancestry.trimmed_bytes > MAX_BYTES // 8:
                width = max(1, len(kept) // 2)
    return found._replace(exhaustive=exhaustive)
