"""The three classic problems, against their rules and against published results."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch import plugins
from nsearch.experiments.verification import records_in

ROOT = Path(__file__).parent.parent


def example(name):
    return plugins.find(f"{ROOT / 'examples' / name}")


@given(st.lists(st.integers(0, 60), min_size=1, max_size=8))
def test_the_tree_of_partitions_holds_the_best_one(numbers):
    signs = itertools.product((1, -1), repeat=len(numbers))
    best = min(abs(np.dot(each, numbers)) for each in signs)
    assert nsearch.solve(example("partition.py:of")(numbers), None, "lds", 8).score == -best


def test_a_playout_is_karmarkar_and_karps_heuristic():
    numbers = example("partition.py:of")([8, 7, 6, 5, 4])
    assert [nsearch.solve(numbers, None, "lds", level).score for level in (0, 1)] == [-2, 0]


def test_samegame_scores_groups_the_empty_board_and_what_is_left():
    def best(rows):
        return nsearch.solve(example("samegame.py:game")(rows), None, "lds", 9, compile=False).score

    assert best([[0, 1, 0], [0, 1, 0]]) == 0 + 4 + 1000  # the columns close up
    assert best([[0], [1], [1], [1], [0]]) == 1 + 0 + 1000  # the tile falls
    assert best([[0, 1, 0, 1, 0, 1, 0, 2, 2, 2, 2]]) == 4 - 4 - 1


def test_the_checkers_refuse_what_breaks_the_rules():
    with pytest.raises(ValueError, match="no group"):
        example("samegame.py:game")([[0, 1, 1]]).checked_score([(0, 0)])
    shop = example("jobshop.py:from_rows")(np.array([[0, 3, 1, 2], [0, 2, 1, 1]]))
    assert shop.checked_score([[2, 5], [0, 2]]) == -7
    with pytest.raises(ValueError, match="two things at once"):
        shop.checked_score([[1, 5], [0, 2]])
    with pytest.raises(ValueError, match="before its job is ready"):
        shop.checked_score([[2, 4], [0, 2]])


@pytest.mark.benchmark_files
def test_best_first_proves_the_optimum_of_ft06():
    result = nsearch.solve(example("jobshop.py:shop"), "ft06", "best_first", max_nodes=10**8)
    assert (result.status, result.score) == ("complete", -55)


@pytest.mark.benchmark_files
def test_every_recorded_answer_passes_its_checker_and_no_makespan_beats_its_optimum():
    known = json.loads(nsearch.fetch("jobshop/instances.json").read_text())
    optima = {each["name"]: each["optimum"] for each in known}
    records = [r for _, r in records_in(ROOT / "data/recorded") if ".py:" in r["problem"]]
    assert {r["problem"] for r in records} >= {"samegame.py:board", "jobshop.py:shop"}
    for record in records:
        name = record["instance"]
        problem = example(record["problem"])(int(name) if name.isdigit() else name)
        assert problem.checked_score(record["solution"]) == record["score"]
        assert -record["score"] >= optima.get(name, -np.inf)
