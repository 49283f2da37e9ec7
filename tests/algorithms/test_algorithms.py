"""The algorithms against literal transcriptions of the paper, on random small trees."""

import itertools
import math
import shutil
import traceback
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from helpers import Ragged, leaves, levels, outcome, ragged, uniform
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch.engine import threads
from nsearch.problems.tree import tree

ALGORITHMS = ["playout", "lds", "ns", "dds", "climb", "nmcs", "gnrpa", "beam"]


def algorithm2(node, level, path=()):
    """NS as the paper prints it. Returns the terminal state: its score and its path."""
    while isinstance(node, list):
        best = 0
        if level > 0:
            scores = [algorithm2(child, level - 1)[0] for child in node]
            best = scores.index(max(scores))
        node, path = node[best], (*path, best)
    return node, path


def nested(model):
    nodes = list(model.leaves)
    for _ in range(model.max_depth):
        nodes = [nodes[at : at + model.max_moves] for at in range(0, len(nodes), model.max_moves)]
    return nodes[0]


@given(ragged, levels, st.booleans())
def test_lds_is_brute_force_over_paths_with_few_discrepancies(root, level, shortcuts):
    problem = Ragged(root)
    within = [(path, score) for path, score in leaves(root) if sum(map(bool, path)) <= level]
    result = nsearch.solve(problem, None, "lds", level, shortcuts=shortcuts)
    assert (result.solution, result.score) == max(within, key=lambda leaf: leaf[1])
    if not shortcuts:  # the last call is the check of the answer
        assert problem.scored[:-1] == [path for path, _ in within]


@given(ragged, levels, st.booleans())
def test_ns_is_algorithm_2(root, level, shortcuts):
    result = nsearch.solve(Ragged(root), None, "ns", level, shortcuts=shortcuts)
    assert (result.score, result.solution) == algorithm2(root, level)


@given(uniform(), levels)
def test_compiled_ns_is_algorithm_2(model, level):
    result = nsearch.solve(model._replace(goal=math.inf), None, "ns", level)
    assert (result.score, tuple(result.solution)) == algorithm2(nested(model), level)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@given(uniform(), levels, st.none() | st.integers(0, 99), st.integers(1, 250))
def test_compiled_equals_interpreted(algorithm, model, level, seed, budget):
    settings = {"seed": seed, "max_playouts": budget}
    compiled = nsearch.solve(model, None, algorithm, level, **settings)
    interpreted = nsearch.solve(model, None, algorithm, level, compile=False, **settings)
    assert outcome(compiled) == outcome(interpreted)
    assert compiled.playouts <= budget


@pytest.mark.parametrize("algorithm", ["lds", "ns"])
@given(uniform(), levels, st.none() | st.integers(0, 99), st.booleans())
def test_threads_give_the_answer_of_one(eager_threads, algorithm, model, level, seed, shortcuts):
    one, two = (
        nsearch.solve(model, None, algorithm, level, threads=n, seed=seed, shortcuts=shortcuts)
        for n in (1, 2)
    )
    assert outcome(one)[:3] == outcome(two)[:3]


@pytest.mark.parametrize("algorithm", ["playout", "lds", "ns"])
@given(uniform(), levels, st.none() | st.integers(0, 99))
def test_the_fast_form_gives_the_printed_algorithms_answer(algorithm, model, level, seed):
    twin, printed = (
        nsearch.solve(model, None, algorithm, level, seed=seed, shortcuts=shortcuts)
        for shortcuts in (True, False)
    )
    assert outcome(twin)[:3] == outcome(printed)[:3]
    assert twin.playouts <= printed.playouts


@pytest.mark.parametrize("algorithm", ["lds", "ns"])
@pytest.mark.parametrize("shortcuts", [True, False])
def test_the_code_in_the_algorithms_file_is_what_runs(algorithm, shortcuts):
    class Traced(Ones):
        def score(self, state):
            frames.update((Path(f.filename).name, f.name) for f in traceback.extract_stack())
            return 0

    frames = set()
    nsearch.solve(Traced(), None, algorithm, 1, shortcuts=shortcuts, max_playouts=2)
    running = {name for file, name in frames if file == f"{algorithm}.py"}
    assert running == {f"fast_{algorithm}" if shortcuts else algorithm}


@pytest.mark.parametrize("algorithm", ["lds", "ns"])
def test_a_copy_outside_the_package_does_the_same_and_has_threads(
    algorithm, tmp_path, eager_threads
):
    source = Path(nsearch.__file__).parent / f"algorithms/{algorithm}.py"
    copy = f"{shutil.copy(source, tmp_path / f'my_{algorithm}.py')}:fast_{algorithm}"
    model = tree(7, 3, np.random.default_rng(1).integers(0, 999, 3**7))
    ours, theirs = (nsearch.solve(model, None, each, 2) for each in (algorithm, copy))
    assert (theirs.score, theirs.playouts) == (ours.score, ours.playouts)
    with mock.patch.object(threads, "work", wraps=threads.work) as work:
        assert nsearch.solve(model, None, copy, 2, threads=2).score == ours.score
    assert work.called


@given(ragged, levels)
def test_dds_is_brute_force_over_paths_that_obey_below_the_level(root, level):
    within = [(path, score) for path, score in leaves(root) if not any(path[level:])]
    result = nsearch.solve(Ragged(root), None, "dds", level)
    assert (result.solution, result.score) == max(within, key=lambda leaf: leaf[1])
    assert result.playouts == len(within)


@given(ragged, levels)
def test_nmcs_without_memory_or_chance_makes_the_playouts_of_ns(root, level):
    ns, nmcs = Ragged(root), Ragged(root)
    nsearch.solve(ns, None, "ns", level, shortcuts=False)
    nsearch.solve(nmcs, None, "nmcs", level, bias=math.inf, parameters={"memory": False})
    assert ns.scored[:-1] == nmcs.scored[:-1]


@pytest.mark.parametrize("algorithm", ["lds", "ns", "dds", "climb", "nmcs", "beam"])
@given(ragged)
def test_rising_levels_end_at_the_optimum(algorithm, root):
    result = nsearch.solve(Ragged(root), None, algorithm, time_limit=60)
    assert (result.status, result.score) == ("complete", max(score for _, score in leaves(root)))


@given(ragged, levels, st.integers(0, 99))
def test_nmcs_keeps_the_best_playout_that_it_met(root, level, seed):
    problem = Ragged(root)
    result = nsearch.solve(problem, None, "nmcs", level, seed=seed)
    assert result.score == max(dict(leaves(root))[path] for path in problem.scored)


@given(ragged, st.integers(1, 3), st.integers(1, 20))
def test_a_search_cut_short_returns_the_best_so_far(root, level, budget):
    problem = Ragged(root)
    result = nsearch.solve(problem, None, "lds", level, max_playouts=budget, shortcuts=False)
    assert result.score == max(dict(leaves(root))[path] for path in problem.scored[:-1])
    total = sum(sum(map(bool, path)) <= level for path, _ in leaves(root))
    assert result.status == ("timeout" if budget < total else "complete")


def test_on_figure_2_ns_needs_level_1_and_lds_level_2():
    def solved(algorithm, level):
        return nsearch.solve("tree", "figure2", algorithm, level).status == "solved"

    assert [solved("ns", level) for level in (0, 1)] == [False, True]
    assert [solved("lds", level) for level in (1, 2)] == [False, True]


@pytest.mark.parametrize(("height", "branching", "level"), [(6, 2, 1), (7, 3, 2), (5, 4, 3)])
def test_lds_makes_a_playout_for_each_path(height, branching, level):
    result = nsearch.solve("tree", f"{height}x{branching}", "lds", level, shortcuts=False)
    paths = itertools.product(range(branching), repeat=height)
    assert result.playouts == sum(sum(map(bool, path)) <= level for path in paths)


class Ones:
    """The heuristic is wrong at every step."""

    def start(self):
        return ()

    def moves(self, state):
        return [0, 1] if len(state) < 24 else []

    def play(self, state, move):
        return (*state, move)

    def score(self, state):
        return sum(state)


def test_gnrpa_learns_what_sampling_alone_would_not_find():
    assert nsearch.solve(Ones(), None, "gnrpa", 2, bias=0, max_playouts=1500).score == 24


def test_the_bias_pulls_random_playouts_toward_the_heuristic():
    def total(bias):
        return sum(
            nsearch.solve(Ones(), None, "nmcs", 0, bias=bias, seed=n).score for n in range(20)
        )

    assert total(0) > total(2) > total(math.inf) == 0


def test_a_beam_keeps_one_of_the_states_that_share_a_key():
    class Counted(Ones):
        def guide(self, state):
            return 0

        def key(self, state):
            return sum(state)

    result = nsearch.solve(Counted(), None, "beam", 5)
    assert result.score == 24
    assert result.playouts < 25 * 25 * 2


def test_gnrpa_says_when_a_problem_gives_it_no_bias(capsys):
    class Biased(Ones):
        def prior(self, state, move):
            return move

    for problem, bias, said in ((Ones(), 1, 1), (Ones(), 0, 0), (Biased(), 1, 0)):
        nsearch.grid(problem, None, "gnrpa", 1, bias=bias, seeds="1..2")
        assert capsys.readouterr().err.count("gives GNRPA no bias") == said


def test_a_climbing_lds_keeps_each_discrepancy_that_paid():
    assert nsearch.solve(Ones(), None, "lds", 1).score == 1
    assert nsearch.solve(Ones(), None, "climb", 1).score == 24


@given(ragged, levels)
def test_a_climbing_lds_starts_as_lds_does(root, level):
    lds, climb = Ragged(root), Ragged(root)
    first = nsearch.solve(lds, None, "lds", level, shortcuts=False)
    assert nsearch.solve(climb, None, "climb", level).score >= first.score
    assert climb.scored[: first.playouts] == lds.scored[:-1]


@given(ragged)
def test_a_survey_with_exact_values_is_brute_force(root):
    node = root
    for step in nsearch.survey(Ragged(root), None, "lds", 50).itertuples():
        values = [max(score for _, score in leaves(child)) for child in node]
        playouts = [leaves(child)[0][1] for child in node]
        chosen = values[playouts.index(max(playouts))]
        assert (step.width, step.playout) == (len(node), playouts[0])
        if len(node) > 1:
            assert (step.best, step.best_moves) == (max(values), values.count(max(values)))
            assert (step.favourite, step.chosen) == (values[0], chosen)
        node = node[values.index(max(values))]
    assert not isinstance(node, list)
