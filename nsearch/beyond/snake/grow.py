"""The snake's older method: beams that grow the best snake of each dimension into the next."""

from collections.abc import Iterator
from itertools import count, pairwise

from nsearch.algorithms.beam import beam
from nsearch.engine.run import Found, Path, Run
from nsearch.problem import Instance
from nsearch.problems.snake.model import snake

FIRST_LEVEL = 6
FIRST_DIMENSION = 7
FRESH_UP_TO = 8  # the last dimension in which a beam from nothing does as well as a grown one
CUT = 3  # moves cut off the end of the smaller cube's snake, for the beam to choose again


def grow(run: Run, instance: Instance) -> None:
    """Each round doubles the width. No snake comes from outside this run."""
    top = instance.subject
    dimensions = range(min(FIRST_DIMENSION, top), top + 1)
    with run.paused():
        models = {dimension: snake(dimension, run.seed, within=top) for dimension in dimensions}
    best = dict.fromkeys(models, Found(0.0, ()))
    for level in count(FIRST_LEVEL):
        for dimension, model in models.items():
            for start in starts(run, best, dimension):
                found = beam(run, model, level, start)
                if run.over() or (found.exhaustive and not start and dimension == top):
                    return
                if found.score >= best[dimension].score:
                    best[dimension] = found


def starts(run: Run, best: dict[int, Found], dimension: int) -> Iterator[Path]:
    """A beam starts from nothing, from the smaller cube's best snake, or from this cube's."""
    if dimension <= FRESH_UP_TO:
        yield ()
    if dimension - 1 in best:
        yield best[dimension - 1].path[:-CUT]
        path = best[dimension].path
        yield backwards(path)[: int(len(path) * run.random.uniform(0.3, 0.8))]  # its far part


def backwards(path: Path) -> Path:
    """The same snake from its other end, moved to vertex 0, with its axes in order of first use."""
    axes: dict[int, int] = {}
    vertices = [0]
    for here, there in pairwise(reversed((0, *path))):
        vertices.append(vertices[-1] ^ axes.setdefault(here ^ there, 1 << len(axes)))
    return tuple(vertices[1:])
