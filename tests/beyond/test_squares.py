import numpy as np
import pytest

import nsearch
from nsearch.beyond.graeco_latin import rotate as graeco_latin_rotate
from nsearch.beyond.graeco_latin.rotate import FIXED, Rotation, rotate, turned
from nsearch.engine.run import Run


def rotated(order, run):
    (instance,) = nsearch.load("graeco-latin", order)
    rotate(run, instance)
    score, model, path = run.best
    square = model.report(path)
    assert instance.check(square) == score
    return square


@pytest.mark.parametrize("order", [3, 4, 5, *range(7, 33)])
def test_every_order_is_solved(order):
    run = Run(seed=1000)
    rotated(order, run)
    assert run.solved
    assert hasattr(run.best[1], "details") == (order > 11)


@pytest.mark.parametrize("order", [12, 14, 19])
def test_the_square_has_the_symmetry_that_the_result_states(order):
    run = Run(seed=1001)
    square, model = rotated(order, run), run.best[1]
    assert f"modulo {model.cycle}," in model.details["symmetry"]
    turn = [*range(1, model.cycle), 0, *range(model.cycle, order)]
    for row, column in np.ndindex(order, order):
        assert square[turn[row]][turn[column]] == [turn[each] for each in square[row][column]]


def test_a_seed_repeats_and_another_differs():
    squares = [rotated(14, Run(seed=seed)) for seed in (1, 1, 2)]
    assert squares[0] == squares[1] != squares[2]


@pytest.mark.parametrize("budget", [1, 2, 5, 20])
@pytest.mark.parametrize("seed", range(3))
def test_a_small_budget_leaves_a_partial_square(budget, seed):
    run = Run(max_playouts=budget, seed=seed)
    rotated(23, run)
    assert run.playouts <= budget
    assert run.solved or run.cut_short


def test_a_run_stopped_at_once_has_an_answer():
    run = Run(stop=np.ones(1, np.uint8))
    rotated(32, run)
    assert run.cut_short and not run.solved


def test_a_starter_with_no_fixed_number_left_is_left_out():
    cells = turned(Rotation(3, 1), [(FIXED, 0, 0, 0), (FIXED, 0, 1, 2)])
    assert cells == [(3, 0, 0, 0), (3, 1, 1, 1), (3, 2, 2, 2)]


@pytest.mark.parametrize(
    ("order", "options"),
    [
        *((order, {}) for order in (1, 2, 6, 11)),
        (14, {"var": "dom"}),
        (14, {"sym": True}),
        (14, {"mac": True}),
        (14, {"propagation": "lazy"}),
        (14, {"model": "cells"}),
        (12, {"model": "transversals"}),
    ],
)
def test_small_orders_and_options_are_left_to_redraw(order, options, monkeypatch):
    calls = []
    monkeypatch.setattr(graeco_latin_rotate, "redraw", lambda *arguments: calls.append(arguments))
    run, (instance,) = Run(), nsearch.load("graeco-latin", order, **options)
    rotate(run, instance)
    assert calls == [(run, instance)] and run.best is None


@pytest.mark.parametrize("order", [4, 10])
def test_a_small_even_order_gets_redraws_square_without_its_first_playout(order):
    ours, older = (nsearch.solve("graeco-latin", order, name) for name in ("rotate", "redraw"))
    assert ours.status == "solved" and ours.solution == older.solution
    assert ours.playouts == older.playouts - 1
