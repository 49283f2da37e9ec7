"""The judge of a snake. It shares no logic with the search."""

from itertools import pairwise

from nsearch.errors import SolutionError


def check(dimension: int, snake: list[int]) -> float:
    """The number of edges of an induced path in the hypercube."""
    place = {vertex: at for at, vertex in enumerate(snake)}
    if not snake or len(place) < len(snake) or not all(0 <= v < 2**dimension for v in snake):
        raise SolutionError(f"expected distinct vertices from 0 to {2**dimension - 1}")
    for here, there in pairwise(snake):
        if (here ^ there).bit_count() != 1:
            raise SolutionError(f"vertices {here} and {there} are not neighbours")
    for vertex, at in place.items():
        for neighbour in (vertex ^ 1 << axis for axis in range(dimension)):
            if abs(place.get(neighbour, at) - at) > 1:
                raise SolutionError(f"the snake touches itself at {vertex} and {neighbour}")
    return float(len(snake) - 1)
