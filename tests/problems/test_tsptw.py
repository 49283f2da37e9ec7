from itertools import permutations

import numpy as np
import pytest
from helpers import INPUTS
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch.errors import SolutionError
from nsearch.problems.text import read_lines
from nsearch.problems.tsptw.checker import check, penalty, schedule
from nsearch.problems.tsptw.model import tsptw
from nsearch.problems.tsptw.reader import Network


def random_network(size, seed):
    """Small whole numbers, so that ties are common."""
    rng = np.random.default_rng(seed)
    opens = rng.integers(0, 3 * size, size).astype(float)
    closes = opens + rng.integers(0, 4 * size, size)
    return Network(rng.integers(0, 9, (size, size)).astype(float), opens, closes)


class Literal:
    """The heuristic as docs/conventions.md words it, with its quadratic filter."""

    def __init__(self, network, precision):
        self.network, self.precision = network, precision

    def start(self):
        return (0,), self.network.opens[0]

    def moves(self, state):
        (*_, city), time = state
        travel, opens, closes = self.network
        left = [c for c in range(len(opens)) if c not in state[0]]
        late = [c for c in left if time + travel[city, c] > closes[c]]
        harmless = [
            c
            for c in left
            if all(max(time + travel[city, c], opens[c]) <= closes[d] for d in left if d != c)
        ]
        return sorted(late or harmless or left, key=lambda c: travel[city, c])

    def play(self, state, customer):
        arrival = state[1] + self.network.travel[state[0][-1], customer]
        return (*state[0], customer), max(arrival, self.network.opens[customer])

    def solution(self, state):
        return list(state[0][1:])

    def score(self, state):
        return check(self.network, self.solution(state), self.precision)


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("algorithm", ["lds", "ns"])
@given(st.integers(2, 8), st.integers(0, 999), st.integers(0, 2))
def test_the_tuned_model_is_the_stated_heuristic(precision, algorithm, size, seed, level):
    network = random_network(size, seed)
    tuned = nsearch.solve(tsptw(network, precision), None, algorithm, level)
    literal = nsearch.solve(Literal(network, precision), None, algorithm, level)
    assert (tuned.score, tuned.solution) == (literal.score, literal.solution)


@pytest.mark.parametrize("size", [64, 65, 130])
def test_there_is_no_limit_at_64_nodes(size):
    network = random_network(size, 1)
    tuned = nsearch.solve(tsptw(network), None, "playout")
    assert tuned.solution == nsearch.solve(Literal(network, "double"), None, "playout").solution


@pytest.mark.parametrize("size", [2, 3, 4, 7])
def test_the_default_method_ends_on_a_tiny_instance(size, tmp_path):
    travel, opens, closes = random_network(size, size)
    rows = [[size], *travel, *zip(opens, closes, strict=True)]
    (tmp_path / "tiny").write_text("\n".join(" ".join(map(str, row)) for row in rows))
    result = nsearch.solve("tsptw", tmp_path / "tiny", max_playouts=10**7)
    assert result.status == "complete"
    assert result.score >= nsearch.solve("tsptw", tmp_path / "tiny", "playout").score


def test_the_default_method_makes_a_large_tour_feasible_with_little_work(tmp_path):
    rng = np.random.default_rng(0)
    rows = [(*rng.integers(0, 100, 2), 30 * node, 30 * node + 900) for node in range(1, 150)]
    lines = ["x y ready due", "0 0 0 99999", *(" ".join(map(str, row)) for row in rows)]
    (tmp_path / "large").write_text("\n".join(lines))
    assert nsearch.solve("tsptw", tmp_path / "large", "playout").score < -1e6
    assert nsearch.solve("tsptw", tmp_path / "large", max_playouts=10**6).score > -1e6


@pytest.mark.benchmark_files
def test_the_checker_gives_the_published_cost_of_all_30_best_known_tours():
    lines = read_lines(nsearch.fetch("tsptw/best_known_solutions/SolomonPotvinBengio.txt"))
    published = {name: rest for name, *rest in (line.text.split() for line in lines)}
    assert len(published) == 30
    for name, (cost, _, *tour) in published.items():
        network = nsearch.load("tsptw", name.removesuffix(".txt"))[0].subject
        assert check(network, list(map(int, tour))) == pytest.approx(-float(cost), abs=0.0051)


@given(st.integers(2, 6), st.integers(0, 999), st.integers(0, 12), st.booleans())
def test_a_tour_on_time_outranks_any_late_one_in_any_unit(size, seed, power, no_return_time):
    travel, opens, closes = random_network(size, seed)
    opens[0], closes[0] = 0, np.inf if no_return_time else 40
    network = Network(*(part * 10.0**power for part in (travel, opens, closes + 5)))
    for precision in ("single", "double"):
        tours = [schedule(network, list(t), precision) for t in permutations(range(1, size))]
        on_time = [tour.score for tour in tours if not tour.violations]
        assert all(tour.score < min(on_time, default=1) for tour in tours if tour.violations)
    assert power > 4 or penalty(network) == 1e6


def test_a_forbidden_leg_does_not_raise_the_penalty():
    travel = np.array([[1e9, 1, 1e9], [1e9, 1e9, 1], [1, 1, 1e9]])
    assert penalty(Network(travel, np.zeros(3), np.full(3, 99.0))) == 1e6


@pytest.mark.parametrize(
    ("file", "cost"),
    [("depot_opens_late.csv", 160), ("due_inf.csv", 160), ("large_units.txt", 16e6)],
)
@pytest.mark.parametrize(
    "how",
    [{}, {"algorithm": "beam"}, {"algorithm": "lds", "heuristic": "earliest_deadline"}],
    ids=str,
)
def test_the_search_agrees_with_brute_force(file, cost, how):
    level = {"level": 3, "compile": False} if how else {}
    result = nsearch.solve("tsptw", INPUTS / file, **how, **level)
    assert (result.score, result.cost, result.late) == (-cost, cost, 0)
    assert result.solution in ([2, 3, 1], [2, 1, 3])
    assert f"cost {cost:.0f}, 0 late arrivals" in str(result)


def test_annealing_leaves_when_the_depot_opens_and_takes_no_deadline(tmp_path):
    def solve(start, never):
        rng = np.random.default_rng(0)
        rows = [(0, 0, start, never)]
        for node in range(1, 150):
            closes = start + 30 * node + 900 if node % 9 else never
            rows.append((*rng.integers(0, 100, 2), max(start + 30 * node - 900, 0), closes))
        (tmp_path / "day").write_text(
            "x y ready due\n" + "\n".join(" ".join(map(str, r)) for r in rows)
        )
        return nsearch.solve("tsptw", tmp_path / "day", max_playouts=10**6)

    early, late = solve(0, 10**9), solve(4096, "inf")
    assert (late.late, late.solution) == (0, early.solution)


def test_the_picture_has_the_files_ids_and_begins_when_the_depot_opens(tmp_path):
    (tmp_path / "day").write_text("id,x,y,ready,due\nO,0,0,480,\nA,3,4,0,490\nB,6,8,0,\n")
    (axes,) = nsearch.solve("tsptw", tmp_path / "day", "playout").plot().axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["A", "B", "end"]
    assert axes.get_ylim() == (480, 503)


def test_waiting_is_free_and_a_late_return_counts():
    network = Network(np.full((3, 3), 2.0), np.array([0, 5, 0]), np.array([8, 6, 6]))
    assert schedule(network, [1, 2]) == (6, 2, -2_000_006, [5, 7, 9])
    assert schedule(network, [2, 1]) == (6, 0, -6, [2, 5, 7])


@pytest.mark.parametrize("tour", [[1], [1, 1], [0, 1, 2], [1, 3]])
def test_the_checker_refuses_what_is_not_a_tour(tour):
    with pytest.raises(SolutionError):
        check(random_network(3, 0), tour)
