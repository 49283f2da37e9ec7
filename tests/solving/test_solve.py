"""`solve`: every algorithm on every problem, budgets, threads, interrupts and bad settings."""

import math
import tracemalloc
from functools import partial
from unittest.mock import Mock

import pytest
from helpers import EXAMPLES

import nsearch
from nsearch.compiling.kernels import kernel
from nsearch.engine.run import Clock, Run

CLOVER = f"{EXAMPLES / 'puzzles.fa'}:2"
HARD_RNA = "((.((.(....).))..((.(....).)).))"
CASES = {
    "tsptw": ("tsptw", EXAMPLES / "customers.csv", {}),
    "snake": ("snake", 6, {}),
    "cells": ("graeco-latin", 6, {"mac": True, "sym": True}),
    "transversals": ("graeco-latin", 8, {"model": "transversals"}),
    "rna": ("rna", HARD_RNA, {}),
}
cases = pytest.mark.parametrize(("problem", "instance", "options"), CASES.values(), ids=CASES)


def answer(result):
    return result.status, result.score, result.solution


@cases
@pytest.mark.parametrize("algorithm", ["lds", "ns", "nmcs", "gnrpa", "beam", None])
def test_compiled_equals_interpreted_on_each_problem(problem, instance, options, algorithm):
    settings = {"max_playouts": 60, "seed": 3, **options}
    compiled = nsearch.solve(problem, instance, algorithm, **settings)
    interpreted = nsearch.solve(problem, instance, algorithm, compile=False, **settings)
    assert answer(compiled) == answer(interpreted)
    assert compiled.playouts == interpreted.playouts <= 60


@cases
@pytest.mark.parametrize("algorithm", ["lds", "ns"])
def test_shortcuts_and_threads_change_no_answer(
    eager_threads, problem, instance, options, algorithm
):
    level = 1 if problem == "rna" else 2
    usual = nsearch.solve(problem, instance, algorithm, level, **options)
    literal = nsearch.solve(problem, instance, algorithm, level, shortcuts=False, **options)
    shared = nsearch.solve(problem, instance, algorithm, level, threads=2, **options)
    assert answer(usual) == answer(literal) == answer(shared)
    assert usual.playouts <= literal.playouts


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("algorithm", ["lds", "ns"])
def test_compiling_is_not_on_the_clock(algorithm, threads, monkeypatch):
    """This clock ticks only when a kernel is built."""
    built = Mock(wraps=kernel)
    monkeypatch.setattr("nsearch.engine.run.kernel", built)
    monkeypatch.setattr(
        "nsearch.solving.solve.Run", partial(Run, clock=Clock(lambda: built.call_count))
    )
    monkeypatch.setattr("nsearch.engine.threads.WORTH_A_THREAD", 0)
    assert nsearch.solve("snake", 6, algorithm, 2, threads=threads).seconds == 0
    assert built.called


@pytest.mark.parametrize("algorithm", ["lds", "ns"])
def test_processes_that_join_a_search_midway_change_no_answer(algorithm, monkeypatch):
    monkeypatch.setattr("nsearch.engine.walker.WORTH_STARTING_PROCESSES", 0.002)
    monkeypatch.setattr("nsearch.engine.threads.WORTH_A_PROCESS", 0)
    one, two = (
        nsearch.solve("snake", 5, algorithm, 2, compile=False, threads=count) for count in (1, 2)
    )
    assert answer(one) == answer(two)


def test_a_small_search_is_not_shared(monkeypatch):
    monkeypatch.setattr("nsearch.engine.threads.WORTH_A_THREAD", 60)
    monkeypatch.setattr("nsearch.engine.walker.WORTH_STARTING_PROCESSES", 60)
    monkeypatch.delattr("nsearch.engine.threads.Threads.start_threads")
    for problem in (("snake", 6), ("rna", HARD_RNA)):
        one, two = (nsearch.solve(*problem, "ns", 1, threads=count) for count in (1, 2))
        assert (answer(one), one.playouts) == (answer(two), two.playouts)


def test_threads_change_no_beam():
    one, two = (nsearch.solve("snake", 7, "beam", 12, threads=threads) for threads in (1, 2))
    assert answer(one) == answer(two)


@pytest.mark.parametrize(
    ("problem", "instance", "algorithm", "level"),
    [
        ("snake", 9, "ns", 4),
        ("snake", 9, "lds", None),
        ("snake", 7, None, None),
        ("graeco-latin", 6, "lds", 30),
        ("graeco-latin", 6, None, None),
        ("rna", HARD_RNA, "ns", 3),
        ("rna", "(.(...).)", None, None),
    ],
)
def test_a_timeout_repeats_by_its_playout_count(problem, instance, algorithm, level):
    timed = nsearch.solve(problem, instance, algorithm, level, time_limit=0.15)
    counted = nsearch.solve(problem, instance, timed.algorithm, level, max_playouts=timed.playouts)
    assert timed.status == "timeout"
    assert answer(timed) == answer(counted)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupt_returns_the_best_so_far(threads, monkeypatch):
    def interrupt_once_ahead(bar):
        if bar.run.glance()[0] > playout.score:
            raise KeyboardInterrupt

    playout = nsearch.solve("snake", 9, "ns", 0)
    monkeypatch.setattr("nsearch.solving.progress.Progress.update", interrupt_once_ahead)
    result = nsearch.solve("snake", 9, "ns", 9, threads=threads)
    assert result.status == "interrupted"
    assert result.score > playout.score


@pytest.mark.parametrize("algorithm", ["lds", "ns", "gnrpa"])
def test_memory_does_not_grow_with_the_playouts(algorithm):
    def peak(playouts):
        tracemalloc.start()
        nsearch.solve("snake", 6, algorithm, 6, max_playouts=playouts)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    nsearch.solve("snake", 6, algorithm, 6, max_playouts=1)  # compiling is slow while traced
    assert peak(20_000)[0] < peak(100)[0] + 10_000


def test_the_default_method_depends_on_the_kind_of_budget_and_may_be_named():
    budgets = ({}, {"time_limit": 5}, {"max_playouts": 99}, {"algorithm": "redraw"})
    names = [nsearch.solve("graeco-latin", 7, **budget).algorithm for budget in budgets]
    assert names == ["rotate", "rotate", "redraw", "redraw"]


def test_the_default_methods_beat_a_plain_search():
    assert nsearch.solve("snake", 7, max_playouts=10**6).score == 50  # the proven optimum
    assert nsearch.solve("graeco-latin", 10, max_playouts=10**6).status == "solved"
    assert nsearch.solve("rna", CLOVER, max_playouts=2000).status == "solved"


@pytest.mark.benchmark_files
def test_the_default_method_finds_a_best_known_tour_with_wide_windows():
    assert round(nsearch.solve("tsptw", "rc_204.2", max_playouts=10**7).score, 2) == -662.16


def test_a_long_search_shows_a_bar_on_standard_error(capsys, monkeypatch):
    monkeypatch.setattr("nsearch.solving.progress.DELAY", 0)
    nsearch.solve("snake", 9, "ns", 9, time_limit=0.3, progress=True)
    printed = capsys.readouterr()
    assert "playouts" in printed.err
    assert printed.out == ""


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "ns", "level": -1}, "the level is -1"),
        ({"algorithm": "ns", "level": 10**6}, "from 0 to 200"),
        ({"algorithm": "nss"}, "did you mean 'ns'"),
        ({"level": 2}, "a level needs an algorithm"),
        ({"time_limit": math.nan}, "the time limit is nan"),
        ({"max_playouts": 0}, "the max playouts is 0"),
        ({"threads": 0}, "the threads is 0"),
        ({"timelimit": 1}, "did you mean 'time_limit'"),
        ({"precision": "single"}, "unknown argument for snake: 'precision'"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.solve("snake", 4, **settings)
