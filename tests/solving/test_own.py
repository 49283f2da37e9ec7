"""A user's problem and algorithm, and the mistakes that `check_problem` names."""

import math
import random
import threading
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest
from helpers import Bits

import nsearch


class InPlace(Bits):
    def start(self):
        return [0, 0]

    def play(self, state, move):
        state[:] = super().play(state, move)
        return state


class ShallowCopy(Bits):
    def start(self):
        return [0, 0, []]

    def play(self, state, move):
        state[2].append(move)
        return [*super().play(state, move), state[2]]


class SharedCounter(Bits):
    played = 0

    def play(self, state, move):
        self.played += 1
        return state[0] + 1, self.played


class Shuffled(Bits):
    def moves(self, state):
        return random.sample(range(9), 9) if super().moves(state) else []


def variant(**methods):
    return type("Variant", (Bits,), methods)()


@nsearch.compiled
class Flat(NamedTuple):
    worths: np.ndarray
    size: int
    max_depth: int
    max_moves: int = 2

    def start(self):
        return np.zeros(2, np.int64)

    def moves(self, state, moves):
        moves[0], moves[1] = 0, 1
        return 2 * (state[0] < self.size)

    def play(self, state, move):
        state[1] += move * self.worths[state[0]]
        state[0] += 1

    def score(self, state):
        return state[1]


class Returning(Flat):
    def play(self, state, move):
        child = state.copy()
        child[0] += 1
        return child


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (InPlace(), "`play` changes its state"),
        (ShallowCopy(), "`play` changes its state"),
        (SharedCounter(), "`play` changes the problem"),
        (Shuffled(), "the order of the moves does not repeat"),
        (variant(moves=lambda self, state: set(Bits.moves(self, state))), "returns a set"),
        (variant(score=lambda self, state: math.nan if state[1] == 6 else 0), "the score is NaN"),
        (variant(score=lambda self, state: None), "expected a number"),
        (variant(play=lambda self, state, move: None), "`play` returns None"),
        (variant(bound=lambda self, state: 3), "above an earlier `bound`"),
        (variant(moves=lambda self, state: [0]), "does not end"),
        (Flat(np.ones(5, int), 6, 6), "`play` uses an index out of bounds"),
        (Flat(np.ones(6, int), 6, 6, 1), "`moves` uses an index out of bounds"),
        (Flat(np.ones(6, int), 6, 5), "raise `max_depth`"),
        (Returning(np.ones(6, int), 6, 6), "`play` returns a new state"),
        (variant(score=lambda self, state: random.random()), "the score is random"),
        (variant(code=lambda self, state, move, depth: 0), r"`code` must take \(state, move\)"),
        (object(), "has no method 'start'"),
    ],
)
def test_check_problem_names_the_mistake(problem, message):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.check_problem(problem)


@pytest.mark.parametrize("problem", [Bits(), Bits(3000), Flat(np.ones(6, int), 6, 6)])
def test_check_problem_passes_a_sound_problem(problem):
    assert nsearch.check_problem(problem).startswith("No mistake")


@pytest.mark.parametrize("algorithm", ["playout", "lds", "ns", "nmcs", "gnrpa", "beam"])
def test_thousands_of_moves_do_not_hit_the_recursion_limit(algorithm):
    result = nsearch.solve(Bits(5000), None, algorithm, 2, max_playouts=4)
    assert result.solution[0] == 5000


def test_a_nan_score_is_an_error_in_a_search_too():
    with pytest.raises(nsearch.InputError, match="NaN"):
        nsearch.solve(variant(score=lambda self, state: math.nan), None, "ns", 1)


def rightmost(root, level):
    node = root
    while not node.terminal:
        node = node.children()[-1]
        node.playout()


@pytest.mark.parametrize("problem", [Bits(), Flat(np.ones(6, int), 6, 6)])
def test_an_algorithm_of_your_own_gets_the_best_playout_and_the_budget(problem):
    whole, cut = (nsearch.solve(problem, None, rightmost, 1, max_playouts=n) for n in (99, 4))
    assert (whole.algorithm, whole.status, whole.score) == ("rightmost", "complete", 6)
    assert (cut.status, cut.score) == ("timeout", 4)


def test_an_algorithm_that_plays_nothing_out_is_an_error():
    with pytest.raises(nsearch.InputError, match="made no playout"):
        nsearch.solve(Bits(), None, lambda root, level: None, 1)


def test_a_grid_is_a_dataframe_with_a_row_for_each_run():
    runs = nsearch.grid(Bits, "3..4", ["lds", rightmost], [1, 2], seeds=range(2))
    assert len(runs) == 16
    means = runs.groupby(["instance", "algorithm", "level"]).score.mean()
    assert (means["4", "lds", 2], means["4", "rightmost", 1]) == (2, 4)


def test_a_store_does_not_confuse_two_objects_of_one_class(tmp_path):
    scores = [nsearch.grid(Bits(n), None, "ns", 1, store=tmp_path).score[0] for n in (3, 4)]
    assert scores == [3, 4]


def test_a_misspelt_argument_of_a_grid_gets_a_suggestion():
    with pytest.raises(nsearch.InputError, match="did you mean 'seeds'"):
        nsearch.grid("snake", 4, "ns", 1, seed=1)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Returning(np.ones(6, int), 6, 6), "`play` changes its state in place"),
        (Flat(np.ones(60, int), 60, 5), "deeper than `max_depth`"),
        (Flat(np.ones(5, int), 6, 6), "index out of bounds"),
        (Flat(np.ones(6, int), 6, 6, 0), "index out of bounds"),
        (Flat({}, 6, 6), "its field 'worths' is a dict"),
    ],
)
def test_a_mistake_in_a_compiled_problem_is_an_error_and_no_crash(problem, message):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.solve(problem, None, "lds", 1)


class Coded(Flat):
    """Its optional methods have a plain problem's arguments, and its codes are wide."""

    def prior(self, state, move):
        return 0.0

    def code(self, state, move):
        return state[0] << 40 | move


def test_wide_codes_keep_their_moves_apart():
    worths = np.random.default_rng(0).choice([-1, 1], 30)
    problem = Coded(worths, 30, 30)
    assert nsearch.check_problem(problem).startswith("No mistake")
    assert nsearch.solve(problem, None, "gnrpa", 2).score == (worths > 0).sum()


def test_a_time_limit_holds_while_a_score_waits():
    def waiting(self, state):
        time.sleep(0.01)
        return 0

    runs = nsearch.grid(variant(score=waiting), None, "lds", 6, time_limit=0.1, shortcuts=False)
    assert runs.status[0] == "timeout"
    assert runs.playouts[0] < 2**6


def test_a_score_that_hangs_does_not_hold_up_the_answer():
    def hanging(self, state):
        if state[1]:
            assert released.wait(60)
        return 0

    released = threading.Event()
    result = nsearch.solve(variant(score=hanging), None, "lds", 1, time_limit=0.05)
    released.set()
    assert (result.status, result.solution) == ("timeout", (6, 0))


def test_parameters_are_swept_and_are_part_of_a_records_identity(tmp_path):
    for _ in range(2):
        sweep = {"iterations": [3, 5], "memory": False}
        runs = nsearch.grid(Bits, 6, ["gnrpa", "lds", "nmcs"], 1, parameters=sweep, store=tmp_path)
        assert list(runs.algorithm) == ["gnrpa", "gnrpa", "lds", "nmcs"]
        assert list(runs.iterations[:2]) == list(runs.playouts[:2]) == [3, 5]
    assert len(list(tmp_path.glob("*/*.json"))) == 4
    with pytest.raises(nsearch.InputError, match="did you mean 'iterations'"):
        nsearch.grid(Bits, 6, ["gnrpa", "lds"], 1, parameters={"iteration": 3})


def test_an_algorithm_need_not_be_hashable():
    @dataclass
    class Nested:
        name: str

        def __call__(self, root, level):
            return root.search(self.name, level)

    assert nsearch.solve(Bits(), None, Nested("ns"), 1).score == 6


def test_check_problem_takes_a_key_that_no_float_can_hold():
    class Board(Bits):
        def key(self, state):
            return 1 << 2000 + state[1]

    assert nsearch.check_problem(Board()).startswith("No mistake")
