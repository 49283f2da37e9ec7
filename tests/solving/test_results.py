"""Budgets in nodes and in CPU time, and what a result lets a user do next."""

import os
import signal
import time

import pytest
from click.testing import CliRunner
from helpers import LEAVES, Ragged, Steps, leaves, ragged
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch import algorithms
from nsearch.cli import main
from nsearch.errors import SolutionError
from nsearch.problems.tree import tree

both_ways = pytest.mark.parametrize("compile", [True, False])


@pytest.mark.parametrize("algorithm", algorithms.NAMES)
def test_nodes_are_the_moves_that_the_problem_was_asked_to_play(algorithm):
    problem = Steps()
    result = nsearch.solve(problem, None, algorithm, max_nodes=500)
    replays = 3 * 12  # of the answer: to report it, to check it, and to name its moves
    assert 0 <= result.nodes - (problem.played - replays) <= 1  # a child is played when it is used
    assert result.nodes < 500 + 12 + 32  # the playout or the beam's layer in hand is finished
    assert result.status == ("complete" if algorithm == "playout" else "timeout")


@nsearch.compiled
def mixed(root, level):
    """Saved nodes among lasting children, with no playout."""
    first, second = root.children()[:2]
    saved = first.child(1).child(0).save()
    scores = root.restore(saved).child(2).score + first.child(2).child(2).child(2).score
    return scores + root.restore(saved).child(1).score + second.child(0).child(0).child(0).score


@both_ways
def test_a_child_is_made_again_after_a_restore_has_skipped_its_row(compile):
    result = nsearch.solve(tree(4, 3, [*range(27), *[0] * 54]), None, mixed, 1, compile=compile)
    assert (result.solution, result.nodes, result.playouts) == ([0, 2, 2, 2], 13, 0)


def test_a_grid_sweeps_max_nodes_and_a_store_keeps_the_budgets_apart(tmp_path):
    def sweep(**more):
        return nsearch.grid("tree", "9x3", "lds", max_nodes=[50, 500], **more)

    fresh, stored = sweep(), sweep(store=tmp_path)
    assert list(fresh.max_nodes) == [50, 500] and list(stored.nodes) == list(fresh.nodes)
    assert (fresh.nodes - fresh.max_nodes).between(0, 9).all()


def test_cpu_time_does_not_count_a_wait():
    class Sleepy(Ragged):
        def score(self, state):
            time.sleep(0.1)
            return super().score(state)

    def status(**clock):
        problem = Sleepy(list(range(12)))
        return nsearch.solve(problem, None, "lds", 1, time_limit=0.5, **clock).status

    assert (status(), status(cpu_time=True)) == ("timeout", "complete")


@given(ragged, st.sampled_from(["lds", "ns", "ilds", "uct", "beam", "best_first"]), st.data())
def test_a_search_from_a_start_finds_the_best_below_it(root, algorithm, data):
    path = data.draw(st.sampled_from(leaves(root)))[0]
    start = list(path[: data.draw(st.integers(0, len(path)))])
    result = nsearch.solve(Ragged(root), None, algorithm, max_nodes=10**6, start=start)
    assert result.moves == list(result.solution) and result.moves[: len(start)] == start
    assert result.score == max(s for p, s in leaves(root) if list(p[: len(start)]) == start)


@pytest.mark.parametrize(
    "case",
    [
        ("snake", 5),
        ("graeco-latin", 3),
        ("rna", "((((....))))"),
        ("tsptw", "data/examples/customers.csv"),
    ],
)
def test_the_moves_of_a_result_lead_back_to_it(case):
    found = nsearch.solve(*case, "ns", 1, compile=False)
    again = nsearch.solve(*case, "playout", start=found.moves, compile=False)
    assert (again.solution, again.moves) == (found.solution, found.moves)


def forever(root, level):
    while True:
        root.playout()


@pytest.mark.parametrize("algorithm", ["gnrpa", forever])
def test_max_nodes_ends_a_search_that_has_no_move_to_play(algorithm):
    result = nsearch.solve(Ragged([3, 4]), None, algorithm, max_nodes=100, start=[0])
    assert (result.score, result.nodes, result.playouts) == (3, 0, 101)


def test_a_start_that_is_not_legal_names_its_move():
    with pytest.raises(nsearch.InputError, match="move 2 of start is 7, expected one of 0, 1, 2"):
        nsearch.solve(tree(4, 3, LEAVES), None, "ns", start=[0, 7])
    with pytest.raises(nsearch.InputError, match="anneal walks no tree"):
        nsearch.solve("snake", 5, "anneal", start=[1])


def test_a_class_that_takes_start_or_max_nodes_still_gets_them():
    def make(start, **more):
        return Ragged([start, more["max_nodes"]])

    assert nsearch.solve(make, None, "lds", 1, start=3, max_nodes=1).score == 3
    assert list(nsearch.grid(make, None, "lds", 1, start=3, max_nodes=4).score) == [4]


def test_a_problems_own_checker_judges_the_answer():
    class Checked(Ragged):
        def checked_score(self, solution):
            if solution == (1,):
                raise ValueError("that one is forbidden")
            return 4

    assert nsearch.solve(Checked([4, 1]), None, "lds", 1).score == 4
    with pytest.raises(SolutionError, match="claims 5.0, but its solution scores 4"):
        nsearch.solve(Checked([5, 1]), None, "lds", 1)
    with pytest.raises(SolutionError, match="that one is forbidden"):
        nsearch.solve(Checked([4, 9]), None, "lds", 1)


def test_a_tour_says_who_is_late_in_the_files_clock(tmp_path):
    file = tmp_path / "day.csv"
    rows = [
        "name,x,y,ready,due",
        "depot,0,0,8:00,18:00",
        "Mill,30,0,9:00,9:10",
        "Inn,30,40,9:00,9:28",
    ]
    file.write_text("\n".join(rows))
    result = nsearch.solve("tsptw", file, "playout", compile=False)
    assert result.schedule.to_dict("list") == {
        "stop": [1, 2, 0],
        "arrival": [510, 580, 630],
        "wait": [30, 0, 0],
        "late_by": [0, 12, 0],
    }
    assert list(result.schedule.index) == ["Mill", "Inn", "depot"]
    assert "Inn: late by 12 min, at 09:40 for a deadline of 09:28" in str(result)


def test_a_design_states_its_energy_and_its_share_of_g_and_c():
    result = nsearch.solve("rna", "((((....))))", "playout", locks="GGGGAAAACCCC", compile=False)
    assert (result.free_energy, result.gc_share) == (-5.4, 8 / 12)
    assert "energy -5.40 kcal/mol, GC 67%" in str(result)


def test_jupyter_shows_the_status_and_the_solution_as_text():
    result = nsearch.solve(Ragged([1, 2, 3]), None, "lds", 1, max_playouts=1)
    data, _ = result._repr_mimebundle_()
    assert "lds(1): timeout, score 1, 1 playout\n(0,)</pre>" in data["text/html"]


def test_a_second_interrupt_stops_a_loop(capsys):
    def impatient(root, level):
        root.playout()
        os.kill(os.getpid(), signal.SIGINT)
        while True:
            root.playout()

    statuses = []
    with pytest.raises(KeyboardInterrupt, match="second interrupt") as stopped:
        for _ in range(5):
            statuses.append(nsearch.solve(Ragged([1, 2]), None, impatient, 1, time_limit=9).status)
    assert statuses == ["interrupted"] and "Interrupt again" in capsys.readouterr().err
    assert len(stopped.value._render_traceback_()) == 1


def test_list_names_the_problems_algorithms_heuristics_and_parameters():
    words = CliRunner().invoke(main, ["list"]).stdout.replace(",", " ").split()
    assert {*algorithms.NAMES, "tsptw", "earliest_deadline", "splice", "iterations=100"} <= {*words}
