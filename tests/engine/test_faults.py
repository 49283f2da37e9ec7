"""Awkward problems, algorithms and heuristics get the right answer, or an error that says why."""

import math
import pickle
import random
import subprocess
import sys
from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from helpers import EXAMPLES
from hypothesis import given
from hypothesis import strategies as st
from numba.core.runtime import _nrt_python, rtsys

import nsearch
from nsearch.problems.tree import tree

TOUR = ("tsptw", EXAMPLES / "customers.csv")
both_ways = pytest.mark.parametrize("compile", [True, False])


class Sums:
    """Take one number from each list. Python gives -1 and -2 one hash, and 2**61 - 1 that of 0."""

    def __init__(self, *lists):
        self.lists = lists

    def start(self):
        return 0, 0

    def moves(self, state):
        return self.lists[state[0]] if state[0] < len(self.lists) else []

    def play(self, state, move):
        return state[0] + 1, state[1] + move

    def score(self, state):
        return -(state[1] % 1009)

    def guide(self, state):
        return 0

    def key(self, state):
        return state


awkward = st.sampled_from([0, 1, -1, -2, 7, 2**32, 2**32 + 1, 2**61 - 1, -(2**70)])


@pytest.mark.parametrize("algorithm", ["lds", "ns", "dds", "climb", "nmcs", "beam"])
@given(st.lists(st.lists(awkward, min_size=1, max_size=3, unique=True), max_size=4))
def test_a_search_that_says_it_is_complete_has_the_optimum(algorithm, lists):
    sums = {0}
    for numbers in lists:
        sums = {total + number for total in sums for number in numbers}
    result = nsearch.solve(Sums(*lists), None, algorithm, time_limit=60)
    assert (result.status, result.score) == ("complete", max(-(total % 1009) for total in sums))


@nsearch.compiled
class Steps(NamedTuple):
    """It has methods of the names that a heuristic's helpers might have had."""

    choices: np.ndarray
    seen: np.ndarray
    bonus: int = 0
    max_depth: int = 6
    max_moves: int = 2

    def start(self):
        return np.zeros(2, np.int64)

    def moves(self, state, moves):
        moves[0], moves[1] = self.choices[0], self.choices[1]
        return 2 if state[0] < self.max_depth else 0

    def play(self, state, move):
        state[0] += 1
        state[1] += move

    def score(self, state):
        for _ in range(1000):  # another thread would spoil this, if it wrote here too
            self.seen[0] += state[1]
        total, self.seen[0] = self.seen[0] // 1000, 0
        return total + self.bonus

    def rate(self, state, move):
        return 0.0

    def legal(self, state, moves):
        return 0


def steps(*choices, bonus=0):
    return Steps(np.array(choices), nsearch.scratch(np.zeros(1, np.int64)), bonus)


def highest(problem, state, move):
    return -move


def test_a_beam_keeps_a_move_of_more_than_32_bits():
    assert nsearch.solve(steps(0, 2**32), None, "beam", 6).score == 6 * 2**32


def test_a_users_names_are_not_taken_for_ours():
    class Learned(Sums):
        _model = plain = _compiled = checked_score = "the user's"

    assert nsearch.solve(steps(0, 1), None, "playout", heuristic=highest).score == 6
    assert nsearch.solve(Learned([5, 3]), None, "ns", 1).score == -3


@pytest.mark.parametrize("name", ["bound", "resource", "report", "goal", "capacity"])
def test_a_field_that_hides_a_method_is_pointed_out(name, capsys):
    fields = NamedTuple("Fields", [(name, int), ("max_depth", int), ("max_moves", int)])
    methods = {method: vars(Steps)[method] for method in ("start", "moves", "play", "score")}
    nsearch.compiled(type("Mine", (fields,), methods))
    is_a_method = name not in ("goal", "capacity")
    assert (f"Mine.{name} hides the method" in capsys.readouterr().err) == is_a_method


@both_ways
@pytest.mark.parametrize(
    ("problem", "message"),
    [(steps(-1, 1), "a move below 0"), (steps(0, 1, bonus=2**60), "a float cannot hold")],
)
def test_what_cannot_be_searched_exactly_is_refused(problem, message, compile):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.solve(problem, None, "lds", 1, compile=compile)


@pytest.mark.parametrize("penalty", [-sys.maxsize, -(10**30)])
def test_a_huge_score_is_refused_only_if_it_ties_with_another(penalty):
    class Fined(Sums):
        def score(self, state):
            return penalty + state[1] if state[1] < 2 else 7

    assert nsearch.solve(Fined([0, 2]), None, "lds", 1).score == 7
    with pytest.raises(nsearch.InputError, match="a float cannot hold"):
        nsearch.solve(Fined([0, 1]), None, "lds", 1)


@both_ways
@pytest.mark.parametrize("bonus", [-sys.maxsize, 1 - 10**18, sys.maxsize])
def test_a_compiled_penalty_may_be_rounded_but_not_in_silence(bonus, compile, capsys):
    found = nsearch.solve(steps(0, 0, bonus=bonus), None, "lds", 1, compile=compile)
    assert found.score == float(bonus)
    assert ("under -2 ** 53" in capsys.readouterr().err) == (bonus < 0)


@nsearch.compiled
def looking_ahead(node, level):
    favourite = node.child(int((-1) ** -level) + 1)  # a negative power that is a whole number
    for grandchild in node.children()[favourite.path[0]].children():
        grandchild.children()
    favourite.playout()


@both_ways
def test_a_child_outlasts_a_look_at_the_same_move_through_children(compile):
    assert nsearch.solve(tree(3, 3), None, looking_ahead, 1, compile=compile).moves == [0, 0, 0]


@pytest.mark.parametrize(
    "name", ["score", "state", "problem", "key", "bound", "guide", "resource", "max_depth"]
)
def test_an_algorithm_in_python_may_keep_notes_on_a_node(name):
    def noting(node, level):
        for child in (children := node.children()):
            setattr(child, name, child.playout())
        notes.extend(getattr(child, name) for child in children)

    notes = []
    nsearch.solve(Sums([5, 3]), None, noting, 1)
    assert notes == [-5, -3]


def test_moves_whose_priors_are_all_minus_infinity_are_equally_likely():
    def look(node, level):
        chances.extend(node.chances(node.new_weights()))
        node.playout()

    chances, hopeless = [], type("Hopeless", (Sums,), {"prior": lambda *_: -math.inf})
    nsearch.solve(hopeless([1, 0]), None, look, 1)
    assert chances == [0.5, 0.5]


def test_each_thread_has_scratch_memory_of_its_own(eager_threads, monkeypatch):
    from nsearch.engine import threads

    workers, set_up = [], threads.set_up
    monkeypatch.setattr(
        threads, "set_up", lambda *job: (set_up(*job), workers.append(threads.local.worker))
    )
    problem = steps(0, 1)
    assert nsearch.solve(problem, None, "lds", 3, threads=2).score == 3
    memories = [problem.seen, *(worker.walker.model.seen for worker in workers)]
    assert len({memory.ctypes.data for memory in memories}) == 3
    assert all(worker.walker.model.choices is problem.choices for worker in workers)
    assert "No mistake" in nsearch.check_problem(problem)


@pytest.mark.parametrize("name", ["prior", "bound"])
def test_a_nan_is_found_by_the_check(name):
    problem = type("Faulty", (Sums,), {name: lambda self, *_: math.nan})([1, 0], [1, 0])
    with pytest.raises(nsearch.InputError, match=f"`{name}` is NaN"):
        nsearch.check_problem(problem)


def test_a_nan_prior_is_an_error_and_a_nan_bound_is_no_bound():
    class Faulty(Sums):
        prior = bound = lambda self, *_: math.nan

    assert nsearch.solve(Faulty([1, 0]), None, "lds", 1).score == 0
    with pytest.raises(nsearch.InputError, match="NaN"):
        nsearch.solve(Faulty([1, 0]), None, "gnrpa", 1)


def test_a_search_named_playout_is_one_playout_at_any_level():
    result = nsearch.solve(Sums([1, 0]), None, lambda node, _: node.search("playout", 3), 1)
    assert (result.score, result.playouts) == (-1, 1)


@pytest.mark.parametrize("problem", [(Sums([1, 0]), None), ("tree", "3x2"), ("snake", 4), TOUR])
def test_a_result_can_be_pickled(problem):
    result = nsearch.solve(*problem, "ns", 1, heuristic=highest, compile=False)
    assert pickle.loads(pickle.dumps(result)) == result


# Limits.


def test_a_playout_that_never_ends_is_stopped(monkeypatch):
    class Endless(Sums):
        def moves(self, state):
            return [0, 1]

    monkeypatch.setattr("nsearch.engine.memory.ENDLESS", 1000)
    with pytest.raises(nsearch.InputError, match="has not ended"):
        nsearch.solve(Endless(), None, "lds", 0, time_limit=0.01)


def test_an_algorithm_that_is_stopped_before_any_playout_gets_one():
    def dithers(node, level):
        while True:
            node.child(1)

    result = nsearch.solve(Sums([1, 0]), None, dithers, 1, time_limit=0.01)
    assert (result.status, result.score, result.playouts) == ("timeout", -1, 1)


def test_the_budgets_end_frees_an_algorithms_arrays():
    def stopped():
        nsearch.solve(tree(5, 2), None, "gnrpa", 3, max_playouts=5, bias=0)

    stopped()
    _nrt_python.memsys_enable_stats()
    try:
        stopped()
        counts = rtsys.get_allocation_stats()
    finally:
        _nrt_python.memsys_disable_stats()
    assert counts.alloc == counts.free > 0


SLOW = """
import os, signal, time

class Slow:
    def __init__(self, name): self.name, self.parent = name, os.getpid()
    def __setstate__(self, state):  # in a worker that is starting
        vars(self).update(state)
        os.killpg(self.parent, signal.SIGINT)
        time.sleep(0.2)
    def start(self): return ()
    def moves(self, state): return [0, 1, 2] if len(state) < 30 else []
    def play(self, state, move): return (*state, move)
    def score(self, state):
        if self.name == "term" and sum(state) == 3:
            self.name = os.kill(self.parent, signal.SIGTERM)
        return time.sleep(0.01) or sum(state)
"""


@pytest.mark.parametrize(("case", "status"), [("term", 143), ("workers --threads 2", 130)])
def test_a_signal_prints_the_best_so_far(case, status, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    start = (
        "import signal as s, nsearch.cli; s.signal(2, s.default_int_handler); nsearch.cli.main()"
    )
    words = f"solve slow:Slow {case} --algorithm ns --level 2 --time-limit 60".split()
    done = subprocess.run(
        [sys.executable, "-c", start, *words],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        start_new_session=True,
    )
    assert (done.returncode, "interrupted, score" in done.stdout) == (status, True), done.stderr
    assert "Traceback" not in done.stderr


# Heuristics.

DIGITS, WEIGHTS = 2, [1.0, 0.25]


def negative_power(problem, state, move):
    return problem.closes[move] * 10**-DIGITS


def wraps_round(problem, state, move):
    return move * DIGITS**70


def from_a_list(problem, state, move):
    return WEIGHTS[0] * problem.closes[move]


def with_a_generator(problem, state, move):
    return min(problem.travel[move, other] for other in range(problem.size))


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        (negative_power, r"test_faults.py, line \d+: compiled, a negative power"),
        (wraps_round, r"line \d+: wraps_round gives .* and 0 compiled"),
        (from_a_list, r"(?s)WEIGHTS\[0\].*'WEIGHTS' is a list.*tuple"),
        (with_a_generator, r"(?s)return min\(.*generator.*`for` loop"),
    ],
)
def test_a_heuristic_that_does_not_compile_as_it_reads_is_named(heuristic, message):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.solve(*TOUR, "playout", heuristic=heuristic)


def noisy(problem, state, move, spread):
    return spread * (np.random.random() + random.random())


def test_a_heuristics_chance_follows_the_seed_and_a_partial_compiles():
    heuristic = partial(noisy, spread=2.0)
    tours = [nsearch.solve(*TOUR, "playout", heuristic=heuristic, seed=s) for s in (1, 1, 2)]
    assert tours[0].solution == tours[1].solution != tours[2].solution
