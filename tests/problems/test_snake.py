import pytest

import nsearch
from nsearch.beyond.snake.grow import backwards
from nsearch.errors import SolutionError
from nsearch.problems.snake.checker import check


def greedy(dimension):
    """The paper's playout, on sets."""

    def moves(snake):
        around = [snake[-1] ^ 1 << axis for axis in range(dimension)]
        body = set(snake[:-1])
        return [v for v in around if body.isdisjoint([v, *(v ^ 1 << a for a in range(dimension))])]

    snake = [0]
    while options := moves(snake):
        snake.append(min(options, key=lambda vertex: len(moves([*snake, vertex])) or 99))
    return snake


@pytest.mark.parametrize("dimension", range(1, 14))
def test_the_bitboard_plays_the_stated_heuristic(dimension):
    result = nsearch.solve("snake", dimension, "playout", compile=dimension in (6, 9))
    assert result.solution == greedy(dimension)


@pytest.mark.parametrize(("dimension", "longest"), [(1, 1), (2, 2), (3, 4), (4, 7), (5, 13)])
def test_the_default_method_ends_at_the_known_optimum(dimension, longest):
    result = nsearch.solve("snake", dimension)
    assert (result.status, result.score) == ("complete", longest)


def test_a_snake_walked_backwards_is_a_snake_with_its_axes_in_order():
    path = backwards(tuple(greedy(6)[1:]))
    assert check(6, [0, *path]) == len(greedy(6)) - 1
    assert path[:3] == (1, 3, 7)


def test_seeds_break_ties_differently():
    assert len({nsearch.solve("snake", 8, "ns", 1, seed=seed).score for seed in range(10)}) > 1


@pytest.mark.parametrize("snake", [[], [0, 3], [0, 1, 3, 2], [0, 1, 0], [0, 8]])
def test_the_checker_refuses_what_is_not_a_snake(snake):
    with pytest.raises(SolutionError):
        check(3, snake)
