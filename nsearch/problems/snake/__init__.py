"""Snake-in-the-Box: the longest induced path in a hypercube."""

from functools import partial

from nsearch.errors import whole_number
from nsearch.problem import Instance
from nsearch.problems.snake.checker import check
from nsearch.problems.snake.model import snake

METHODS = ("grow", "anneal")
SHOWS_MOVES = True
OPTIONS = {"heuristic": ("fewest_onward",)}
MAX_DIMENSION = 16


def load(instance: str) -> list[Instance]:
    dimension = whole_number("the dimension", instance, 1, MAX_DIMENSION)
    model, judge = partial(snake, dimension), partial(check, dimension)
    return [Instance("snake", str(dimension), model, {}, dimension, judge)]
