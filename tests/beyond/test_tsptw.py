"""The method `splice`, its walk and its proof."""

from itertools import pairwise, permutations

import numpy as np
import pytest

import nsearch
from nsearch.beyond.tsptw import local_search
from nsearch.beyond.tsptw import splice as tsptw_splice
from nsearch.beyond.tsptw.local_search import Move, Plan, new_annealer
from nsearch.beyond.tsptw.proof import optimal_tour
from nsearch.beyond.tsptw.splice import by_windows, roads_of, stretches
from nsearch.engine.run import Run
from nsearch.problems.tsptw.checker import schedule
from nsearch.problems.tsptw.reader import Network
from nsearch.solving.settings import Settings
from nsearch.solving.solve import execute

DOUBLE = np.dtype(float)


@pytest.fixture
def load(tmp_path):
    def instance_of(network, **options):
        rows = [[len(network.opens)], *network.travel.tolist(), *np.transpose(network[1:]).tolist()]
        path = tmp_path / "network.txt"
        path.write_text("\n".join(" ".join(map(str, row)) for row in rows))
        return nsearch.load("tsptw", str(path), **options)[0]

    return instance_of


def planted(size, width, seed, haste=1.0, unit=1.0):
    """Asymmetric, with no triangle inequality. A `haste` under 1 makes the hidden tour late."""
    rng = np.random.default_rng(seed)
    travel = rng.integers(1, 50, (size, size)) * unit
    tour, arrivals = [0, *rng.permutation(size - 1) + 1, 0], np.zeros(size)
    arrivals[tour[1:]] = np.cumsum(travel[tour[:-1], tour[1:]]) * haste
    early, late = rng.integers(0, width + 1, (2, size)) * unit
    opens = np.maximum(arrivals - early, 0)
    opens[0] = 0
    return Network(travel, opens, arrivals + late)


def solve(instance, playouts, seed=1, compile=True):
    return execute(instance, Settings("splice", max_playouts=playouts, seed=seed), compile)


def brute_force(instance):
    return max(instance.check(list(t)) for t in permutations(range(1, len(instance.subject.opens))))


def lateness(network, tour, counting):
    clock, late = network.opens[0], 0
    for here, there in pairwise(tour):
        clock = max(clock + network.travel[here, there], network.opens[there])
        if clock > network.closes[there]:
            late += 1 if counting else clock - network.closes[there]
            clock = clock if counting else network.closes[there]
    return late


@pytest.mark.parametrize("size", [2, 3, 4, 7])
@pytest.mark.parametrize("haste", [1, 0.25])
@pytest.mark.parametrize("width", [0, 20, 500])
def test_a_small_instance_is_proved(load, size, haste, width):
    instance = load(planted(size, width, size + width, haste))
    result = solve(instance, 10**6)
    assert (result.score, result.status) == (brute_force(instance), "complete")


@pytest.mark.parametrize("seed", range(8))
def test_annealing_alone_finds_the_optimum_on_time_or_not(load, monkeypatch, seed):
    monkeypatch.setattr(tsptw_splice, "optimal_tour", lambda *_: None)
    instance = load(planted(7, 30, seed, haste=0.25 if seed % 2 else 1))
    result = solve(instance, 300_000)
    assert (result.score, result.status) == (brute_force(instance), "timeout")


@pytest.mark.parametrize("seed", range(8))
def test_the_proof_alone_finds_the_optimum_with_a_late_start_and_open_windows(seed):
    network = planted(7, 40, seed, haste=0.25 if seed % 2 else 1)
    network.opens[0], network.closes[[0, 3]] = 15, np.inf

    def cost(tour):
        return network.travel[tour[:-1], tour[1:]].sum() + 1e6 * lateness(network, tour, True)

    best = min(cost([0, *tour, 0]) for tour in permutations(range(1, 7)))
    for to_beat in (best, best + 30, 1e8):
        tour = optimal_tour(roads_of(network, DOUBLE), 1e6, to_beat, 10**6, lambda: False)
        assert cost(tour) == best


def test_the_proof_gives_up_on_wide_windows():
    roads = roads_of(planted(30, 5000, 0), DOUBLE)
    assert optimal_tour(roads, 1e6, 1e5, 10**5, lambda: False) is None


@pytest.mark.parametrize("counting", [False, True])
@pytest.mark.parametrize("width", [10, 300])
def test_the_summaries_judge_a_move_as_a_whole_drive_does(counting, width):
    network, rng = planted(40, width, 1), np.random.default_rng(2)
    network.opens[0], network.closes[[0, 5]] = 7, np.inf
    roads, plan = roads_of(network, DOUBLE), Plan(1, 1, 40, 1.0, 1.0, 1.0, 1.0, counting)
    annealer = new_annealer(roads, by_windows(network), plan, 0)
    local_search.summarise(roads, annealer, 1, 40, counting)
    for _ in range(300):
        low, high = sorted(rng.choice(np.arange(1, 41), 2, replace=False))
        gap = rng.choice([*range(1, low + 1), *range(high, 41)])
        move, moved = Move(low, high, gap, rng.random() < 0.5), annealer.tour.copy()
        local_search.make(annealer._replace(tour=moved), move)
        late = lateness(network, moved, counting)
        assert local_search.is_within(late, roads, annealer, move, counting)
        assert not local_search.is_within(late - 0.5, roads, annealer, move, counting)
        if late < annealer.before[-1] + 3:
            local_search.make(annealer, move)
            local_search.summarise(roads, annealer, min(low, gap), max(high, gap), counting)
            assert annealer.before[-1] == late


def test_tours_meet_where_they_have_served_the_same_and_stand_together():
    tour, other = np.array([0, 1, 2, 3, 4, 5, 6, 7, 0]), np.array([0, 2, 1, 3, 4, 7, 6, 5, 0])
    assert stretches(tour, other) == [(1, 3), (5, 8)]
    assert stretches(tour, tour) == []


@pytest.mark.parametrize("width", [0, 40, 2000])
def test_a_large_instance_is_on_time(load, width):
    network = planted(300, width, 3)
    assert schedule(network, solve(load(network), 2 * 10**6).solution).violations == 0


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("haste", [1, 0.25])
def test_interpreting_gives_the_same_answer(load, precision, haste):
    instance = load(planted(14, 90, 4, haste, unit=0.1), precision=precision)
    fast, slow = (solve(instance, 5000, compile=compile) for compile in (True, False))
    assert (fast.solution, fast.playouts) == (slow.solution, slow.playouts)


def test_a_budget_is_exact_and_a_seed_repeats(load):
    instance = load(planted(80, 800, 5))
    first, again, other = (solve(instance, 50_001, seed) for seed in (1, 1, 2))
    assert first.solution == again.solution != other.solution
    assert first.playouts == 50_001
    assert len(first.history) > 2
    assert solve(instance, 1).playouts == 1


@pytest.mark.parametrize("threads", [1, 3])
def test_the_stop_ends_the_search_with_the_best_so_far(load, monkeypatch, threads):
    instance, run = load(planted(80, 800, 6)), Run(threads=threads, seed=1)

    def stop_after_some_rounds(*tours):
        run.stop[0] = run.playouts > 200_000
        return stretches(*tours)

    monkeypatch.setattr(tsptw_splice, "stretches", stop_after_some_rounds)
    tsptw_splice.splice(run, instance)
    score, model, path = run.best
    assert run.cut_short
    assert score == instance.check(model.report(path))
    if threads == 1:
        assert solve(instance, run.playouts).solution == model.report(path)
