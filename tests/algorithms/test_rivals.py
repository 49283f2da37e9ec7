"""ILDS, UCT, best-first search and the blend, against brute force."""

import math
from math import comb

import pytest
from helpers import LEAVES, ROOT, Ragged, Steps, leaves, levels, ragged
from hypothesis import example, given
from hypothesis import strategies as st

import nsearch
from nsearch import plugins
from nsearch.problems.tree import tree


def best(root):
    return max(score for _, score in leaves(root))


@given(ragged, st.sampled_from(["ilds", "uct", "best_first"]))
def test_a_rival_that_ends_by_itself_has_the_optimum(root, algorithm):
    result = nsearch.solve(Ragged(root), None, algorithm, max_nodes=10**6, seed=1)
    assert (result.status, result.score) == ("complete", best(root))


@given(ragged, levels)
def test_ilds_plays_each_path_of_lds_once_and_in_order_of_discrepancies(root, level):
    problem = Ragged(root)
    nsearch.solve(problem, None, "ilds", level)
    played, count = problem.scored[:-1], lambda path: sum(map(bool, path))
    assert sorted(played) == [path for path, _ in leaves(root) if count(path) <= level]
    assert played == sorted(played, key=count)


def test_ilds_skips_the_paths_that_have_no_room_for_their_discrepancies():
    result = nsearch.solve(tree(10, 2), None, "ilds", time_limit=60, compile=False)
    prefixes = sum(
        comb(d, j) for k in range(11) for d in range(1, 11) for j in range(k + 1) if k - j <= 10 - d
    )
    last_probe = 10  # it looks for 11 discrepancies, and finds that there is no such path
    assert (result.playouts, result.nodes) == (2**10, prefixes + last_probe)


@pytest.mark.parametrize("algorithm", ["ilds", "uct", "best_first", "blend"])
def test_a_rival_is_the_same_compiled_and_interpreted(algorithm):
    def run(compile, budget):
        problem = tree(5, 3, LEAVES)
        result = nsearch.solve(problem, None, algorithm, max_nodes=budget, seed=2, compile=compile)
        return result.status, result.solution, result.playouts, result.nodes

    for budget in (30, 300, 10**6):
        assert run(True, budget) == run(False, budget)
    assert run(True, 10**6)[0] == "complete"


def test_uct_spends_its_playouts_on_the_better_move():
    problem = Ragged([[[0] * 30] * 30, [[1] * 30] * 30])
    nsearch.solve(problem, None, "uct", max_playouts=300, bias=0)
    assert sum(path[0] for path in problem.scored) > 270


class Keyed(Steps):
    def key(self, state):
        return state[1]  # states of other depths share it

    def guide(self, state):
        return -state[2]


class Bounded(Steps):
    def bound(self, state):
        return -state[2]


@pytest.mark.parametrize("kind", [Keyed, Bounded])
def test_best_first_prunes_and_still_proves_the_optimum(kind):
    whole, pruned = (nsearch.solve(each(), None, "best_first") for each in (Steps, kind))
    assert (pruned.status, pruned.score) == ("complete", whole.score)
    assert whole.score == nsearch.solve(Steps(), None, "lds", 12).score
    assert pruned.nodes < whole.nodes / 2


class Sack:
    """A state is (the items seen, their weight, their value). It has a key, but no guide."""

    def __init__(self, items):
        self.items = items

    def start(self):
        return 0, 0, 0

    def moves(self, state):
        if state[0] == len(self.items):
            return []
        return [1, 0] if state[1] + self.items[state[0]][0] <= 7 else [0]

    def play(self, state, takes):
        weight, value = self.items[state[0]]
        return state[0] + 1, state[1] + takes * weight, state[2] + takes * value

    def score(self, state):
        return state[2]

    def key(self, state):
        return state[0]

    def resource(self, state):
        return state[1]


@example([(5, 5), (2, 2), (2, 5)])
@given(st.lists(st.tuples(st.integers(1, 6), st.integers(1, 9)), min_size=1, max_size=6))
def test_best_first_drops_no_state_for_the_score_of_a_playout(items):
    result = nsearch.solve(Sack(items), None, "best_first")
    optimum = nsearch.solve(Sack(items), None, "lds", len(items)).score
    assert (result.status, result.score) == ("complete", optimum)


def test_best_first_does_not_call_a_search_complete_that_its_memory_cap_ended(capsys):
    result = nsearch.solve(tree(40, 3, LEAVES), None, "best_first", parameters={"megabytes": 1})
    assert result.status == "timeout" and result.playouts < 10_000
    assert "best_first gave up" in capsys.readouterr().err


def test_uct_goes_on_at_its_memory_cap():
    small = {"megabytes": 1}
    result = nsearch.solve(tree(40, 3, LEAVES), None, "uct", max_playouts=50_000, parameters=small)
    assert result.playouts == 50_000


def nested(node, level):
    """NS, which here returns the best leaf that it has seen."""
    seen = -math.inf
    while isinstance(node, list):
        scores = [nested(child, level - 1) for child in node] if level else [-math.inf]
        seen, node = max(seen, *scores), node[scores.index(max(scores))]
    return max(seen, node)


@given(ragged, levels)
def test_the_ends_of_the_blend_are_lds_and_ns(root, level):
    def blend(stop):
        return nsearch.solve(Ragged(root), None, "blend", level, parameters={"stop": stop}).score

    assert blend(0) == nsearch.solve(Ragged(root), None, "lds", level).score
    assert blend(99) == nested(root, level)


def test_the_blend_takes_the_rule_of_ns_from_start_up_to_stop():
    root = [[[0, 0], [1, 5]], [[2, 7], [0, 9]]]  # the 7 needs it at depth 0, and the 5 at depth 1

    def blend(start, stop):
        depths = {"start": start, "stop": stop}
        return nsearch.solve(Ragged(root), None, "blend", 1, parameters=depths).score

    assert [blend(0, 0), blend(1, 2), blend(2, 3), blend(0, 1)] == [2, 5, 2, 7]
    with pytest.raises(nsearch.InputError, match="expected a depth from 0"):
        blend(-1, 2)


@given(ragged, levels, st.integers(0, 3), st.integers(0, 5))
def test_the_blend_of_the_study_is_the_packages(root, level, start, stop):
    studied = plugins.find(f"{ROOT / 'studies/depths.py'}:blend_at")
    mask = {"is_nested": [start <= depth < stop for depth in range(99)]}
    theirs = nsearch.solve(Ragged(root), None, studied, level, parameters=mask)
    depths = {"start": start, "stop": stop}
    ours = nsearch.solve(Ragged(root), None, "blend", level, parameters=depths)
    assert (theirs.solution, theirs.nodes) == (ours.solution, ours.nodes)
