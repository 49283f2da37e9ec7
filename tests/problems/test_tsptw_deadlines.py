"""A deadline that is met exactly is on time, and no other instance's data changes."""

import numpy as np
import pytest
from helpers import EXAMPLES, INPUTS

import nsearch
from nsearch.problems.tsptw.reader import read

EXACT = INPUTS / "deadline_met_exactly.txt"


def write(path, travel, closes, power):
    """Whole numbers, as multiples of a power of ten."""
    rows = [*travel, *([0, each] for each in closes)]
    path.write_text("\n".join(" ".join(f"{cell}e{power}" for cell in row) for row in rows))
    return path


@pytest.mark.parametrize("power", [-9, -4, -1])
@pytest.mark.parametrize("size", [4, 7, 60])
def test_the_checker_agrees_with_whole_numbers(tmp_path, size, power):
    rng = np.random.default_rng(size)
    for _ in range(5):
        travel = rng.integers(1, 10 ** rng.integers(2, 9), (size, size))
        tour = [0, *rng.permutation(size - 1) + 1, 0]
        closes, is_late = np.zeros(size, int), rng.random(size) < 0.2
        closes[tour[1:]] = np.cumsum(travel[tour[:-1], tour[1:]]) - is_late
        (instance,) = nsearch.load("tsptw", write(tmp_path / "tour", travel, closes, power))
        assert instance.details(tour[1:-1])["late"] == is_late.sum()


@pytest.mark.parametrize("algorithm", ["lds", "ns", "beam", "polish", "splice"])
def test_every_search_meets_the_deadline(algorithm):
    result = nsearch.solve("tsptw", EXACT, algorithm, max_playouts=500, compile=False)
    assert (result.solution, result.late, result.score) == ([1, 2, 3], 0, pytest.approx(-8.8))


def test_coordinates_on_a_line_meet_their_deadlines(tmp_path):
    rows = (f"{node * 1.1:.1f},0,0,{node * 1.4 - 0.3:.1f},0.3" for node in range(1, 30))
    (tmp_path / "road").write_text("x,y,ready,due,service\n0,0,0,999,0\n" + "\n".join(rows))
    assert nsearch.load("tsptw", tmp_path / "road")[0].details([*range(1, 30)])["late"] == 0


def test_the_data_that_a_store_watches_changes_only_if_a_result_can(tmp_path):
    def changes(file, **options):
        (instance,) = nsearch.load("tsptw", file, **options)
        return (instance.subject.closes != read(file).closes).any()

    whole = write(tmp_path / "whole", np.ones((20, 20), int), range(1, 21), 0)
    assert changes(EXACT)
    assert not changes(EXACT, precision="single")
    assert not any(map(changes, [whole, EXAMPLES / "matrix.txt", EXAMPLES / "customers.csv"]))


@pytest.mark.benchmark_files
def test_a_benchmark_instance_has_the_room_too():
    def has_room(name):
        return (nsearch.load("tsptw", name)[0].subject.closes % 1).any()

    assert (has_room("rc_204.1"), has_room("N20ft301")) == (True, True)
