from itertools import islice

import numpy as np
import pytest

import nsearch
from nsearch.beyond.snake import anneal as snake_anneal
from nsearch.beyond.snake.anneal import anneal, doubled, empty_pit, rounds, try_moves
from nsearch.engine.run import Run
from nsearch.problems.snake.checker import check


def annealed(dimension, run):
    (instance,) = nsearch.load("snake", dimension)
    anneal(run, instance)
    score, model, path = run.best
    assert instance.check(model.report(path)) == score
    return run


def shake(pit, seed, temperature, penalty, moves=20_000):
    run, draws = Run(), np.random.default_rng(seed).integers(2**63, size=moves)
    arguments = (pit, draws, temperature, penalty, run.stop)
    run.kernel(try_moves, *arguments)(*arguments)


def assert_is_a_set_of_snakes(pit):
    axes = [1 << axis for axis in range(pit.tally.dimension)]
    links = [sum(a for a in axes if pit.inside[v ^ a]) for v in range(len(pit.inside))]
    assert pit.links.tolist() == links
    left = set(np.flatnonzero(pit.inside).tolist())
    ends = {vertex for vertex in left if links[vertex].bit_count() < 2}
    assert sorted(pit.ends[: pit.tally.ends]) == sorted(ends)
    assert pit.tally.vertices == len(left)
    for _ in range(pit.tally.snakes):
        snake = [min(ends & left)]
        while onward := {snake[-1] ^ axis for axis in axes} & left - set(snake):
            (vertex,) = onward
            snake.append(vertex)
        assert check(pit.tally.dimension, snake) < pit.tally.longest
        left -= set(snake)
    assert not left


@pytest.mark.parametrize("dimension", [3, 5, 8])
@pytest.mark.parametrize("climate", [(0.35, 0.6), (0.7, 8.0), (5.0, 1.0)])
def test_moves_keep_the_snakes_apart_and_counted(dimension, climate):
    pit = empty_pit(dimension)
    for seed in range(5):
        shake(pit, seed, *climate)
        assert_is_a_set_of_snakes(pit)


def test_a_doubled_pit_holds_the_same_snakes():
    pit = empty_pit(6)
    shake(pit, 1, 0.35, 0.9)
    larger = doubled(pit)
    assert np.array_equal(np.flatnonzero(larger.inside), np.flatnonzero(pit.inside))
    assert_is_a_set_of_snakes(larger)


@pytest.mark.parametrize(("dimension", "longest"), list(enumerate([1, 2, 4, 7, 13, 26, 50], 1)))
def test_small_cubes_get_their_longest_snake(dimension, longest):
    assert annealed(dimension, Run(max_playouts=1_000_000, seed=1000)).best[0] == longest


@pytest.mark.parametrize(("dimension", "length"), [(8, 92), (9, 178), (11, 650), (12, 1200)])
def test_a_short_run_finds_a_long_snake(dimension, length):
    run = annealed(dimension, Run(max_playouts=6_000_000, seed=1000))
    assert run.best[0] >= length
    assert len(run.history) > 1


@pytest.mark.parametrize("budget", [1, 1000, 100_000])
def test_a_budget_in_playouts_is_spent_exactly(budget):
    run = annealed(16, Run(max_playouts=budget))
    assert run.playouts == budget and run.cut_short


def test_a_seed_repeats_and_another_differs():
    paths = [annealed(9, Run(max_playouts=100_000, seed=seed)).best[2] for seed in (1, 1, 2)]
    assert paths[0] == paths[1] != paths[2]


def test_interpreted_gives_the_same_snake(monkeypatch):
    monkeypatch.setattr(snake_anneal, "BATCH", 200)  # so that it passes through every stage
    runs = [annealed(11, Run(max_playouts=15_000, seed=3, compile=flag)) for flag in (True, False)]
    assert runs[0].best[2] == runs[1].best[2]


def test_a_run_stopped_at_once_has_an_answer():
    run = annealed(10, Run(threads=2, stop=np.ones(1, np.uint8)))
    assert run.playouts == 0


def test_threads_stop_when_told():
    class Impatient(Run):
        def note(self, score):
            self.stop[0] |= score >= 170

    assert annealed(9, Impatient(threads=2)).best[0] >= 170


def test_a_failure_in_one_thread_ends_the_run(monkeypatch):
    schedules = [rounds(8), (1 / 0 for _ in range(1))]
    monkeypatch.setattr(snake_anneal, "rounds", lambda top: schedules.pop())
    with pytest.raises(ZeroDivisionError):
        annealed(8, Run(threads=2))


def test_rounds_start_afresh_without_end():
    fresh = 0
    for pit, _, _ in islice(rounds(8), 5000):
        fresh += pit.tally.snakes == 0
        pit.tally.snakes = 1
    assert fresh > 20
