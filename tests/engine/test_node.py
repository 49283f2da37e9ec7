"""A user's algorithm: the same answers compiled and interpreted, and clear errors."""

import math
import random
import sys
from functools import partial

import numpy as np
import pytest
from helpers import SMALL, Bits, Ragged, both_ways, levels, outcome, uniform
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch.problems.tree import tree


@nsearch.compiled
def my_lds(node, level):
    if level == 0 or node.terminal:
        return node.playout()
    best = my_lds(node.child(0), level)
    for rank in range(1, node.width):
        best = max(best, my_lds(node.child(rank), level - 1))
    return best


def lucky_rank(node):
    """Not marked: it is compiled with its caller."""
    return node.random.randrange(node.width) if node.random.random() < 0.7 else 0


@nsearch.compiled
def everything(node, level, tries=2):
    weights = node.new_weights()
    while not node.terminal:
        for child in node.children():
            child.search("ns", level)
        node.search("nmcs", 1)
        node.random.choice(node.children()).search("lds", level)
        for _ in range(tries):
            weights[node.code(lucky_rank(node))] += node.chances(weights)[0] + len(node.path)
            node.random_playout(weights)
        child = node.play(node.last_path()[node.depth])
        node.playout()  # which leaves the child alive
        node = child if node.best_path()[0] else node.child(lucky_rank(node))
    node.playout()


@given(uniform(), levels, st.none() | st.integers(1, 30))
def test_a_users_lds_is_the_built_in_one(model, level, budget):
    mine = nsearch.solve(model, None, my_lds, level, max_playouts=budget)
    built_in = nsearch.solve(model, None, "lds", level, max_playouts=budget, shortcuts=False)
    assert outcome(mine) == outcome(built_in)


@given(uniform(), st.integers(0, 2), st.integers(0, 99), st.integers(1, 200))
def test_the_compiled_node_is_the_python_one(model, level, seed, budget):
    settings = {"seed": seed, "max_playouts": budget, "parameters": {"tries": 3}}
    fast, slow = (
        nsearch.solve(model, None, everything, level, compile=c, **settings) for c in (True, False)
    )
    assert outcome(fast) == outcome(slow)


@nsearch.compiled
def careless(node, level):
    child = node.child(0)
    grandchild = child.child(0)
    if level == 0:
        node.child(node.width)
    node.child(1).child(0)
    (child if level == 1 else grandchild).playout()


@both_ways
@pytest.mark.parametrize(
    ("level", "message"), [(0, "rank is out of range"), (1, "a sibling"), (2, "a sibling")]
)
def test_a_stale_node_or_a_wrong_rank_is_an_error(level, message, compile):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.solve(SMALL, None, careless, level, compile=compile)


@pytest.mark.parametrize("problem", [Bits(5000), tree(100_000, 2)], ids=["plain", "compiled"])
def test_recursion_on_every_move_of_a_deep_problem(problem):
    limit = sys.getrecursionlimit()
    assert nsearch.solve(problem, None, my_lds, 1, max_playouts=3).playouts == 3
    assert sys.getrecursionlimit() == limit


def test_the_clock_stops_an_algorithm_that_never_asks():
    result = nsearch.solve(tree(60, 3), None, my_lds, 50, time_limit=0.05)
    assert result.status == "timeout"


def test_parameters_are_checked_and_a_partial_gives_them_too():
    def playouts(algorithm, **settings):
        return nsearch.solve(SMALL, None, algorithm, 0, **settings).playouts

    assert playouts(partial(everything, tries=5)) == playouts(everything, parameters={"tries": 5})
    assert playouts(partial(everything, tries=5)) > playouts(everything)
    with pytest.raises(nsearch.InputError, match="did you mean 'tries'"):
        playouts(everything, parameters={"trys": 5})
    with pytest.raises(nsearch.InputError, match="iterations of gnrpa is 0, expected a whole"):
        playouts("gnrpa", parameters={"iterations": 0})


@pytest.mark.parametrize("algorithm", ["lds", "ns", "nmcs", "beam", my_lds, everything])
def test_the_history_rises_to_the_score(algorithm):
    result = nsearch.solve(tree(5, 3, range(243)), None, algorithm, 2, max_playouts=500)
    playouts, seconds, scores = map(np.array, zip(*result.history, strict=True))
    assert len(scores) > 1
    assert min(np.diff(scores)) > 0 and min(np.diff(playouts)) > 0 and min(np.diff(seconds)) >= 0
    assert scores[-1] == result.score
    assert playouts[-1] <= result.playouts and seconds[-1] <= result.seconds < math.inf


def test_the_history_tells_the_budget_that_each_score_needs():
    for playouts, _, score in nsearch.solve("snake", 6, "ns", 2).history:
        assert nsearch.solve("snake", 6, "ns", 2, max_playouts=playouts).score == score
        if playouts > 1:
            assert nsearch.solve("snake", 6, "ns", 2, max_playouts=playouts - 1).score < score


@nsearch.compiled
def breadth_first(root, level):
    layer = [root]
    for _ in range(level):
        layer = [child for node in layer for child in node.children()]
    for node in layer[::-1]:
        node.playout()


@both_ways
def test_the_children_of_children_last(compile):
    result = nsearch.solve(SMALL, None, breadth_first, 4, compile=compile)
    assert (result.playouts, result.score) == (81, 9)


def require(truth):
    """pytest rewrites `assert` into code that does not compile."""
    if not truth:
        raise ValueError


@nsearch.compiled
def by_an_open_list(root, level):
    """It makes no playout, and reads all that the problem says of a node."""
    waiting = [root.save()]
    while waiting:
        node = root.restore(waiting.pop())
        require((node.bound, node.key, node.resource) == (math.inf, -1, 0.0))
        require(math.isnan(node.guide) and node.state[0] == node.depth <= node.problem.max_depth)
        if node.terminal:
            require(node.score == node.problem.leaves[node.state[1]])
        for rank in range(node.width):
            waiting.append(node.child(rank).save())


@both_ways
def test_saved_nodes_come_back_and_a_terminal_score_is_a_candidate(compile):
    result = nsearch.solve(SMALL, None, by_an_open_list, 1, compile=compile)
    assert (result.status, result.score, result.playouts) == ("complete", 9, 0)


@nsearch.compiled
def hugs_the_wall(node, level):
    while not node.terminal:
        require(node.state.length == node.depth and node.problem.dimension == 5)
        require(node.state.is_free(node.move(0)))
        node = node.child(0)
    return node.score


@both_ways
def test_a_node_shows_what_a_heuristic_sees(compile):
    mine = nsearch.solve("snake", 5, hugs_the_wall, 1, compile=compile)
    assert mine.solution == nsearch.solve("snake", 5, "playout", compile=False).solution


@nsearch.compiled
def draws_between_searches(root, level):
    node = root
    while not node.terminal:
        root.search("nmcs", 0)
        rank = node.random.randrange(node.width)
        print("rank", rank)
        node = node.child(rank)


@both_ways
def test_an_algorithm_may_print_and_an_inner_search_leaves_its_draws_alone(compile, capsys):
    nsearch.solve(tree(6, 5), None, draws_between_searches, 1, seed=7, compile=compile)
    draw = random.Random(7).randrange
    assert capsys.readouterr().out == "".join(f"rank {draw(5)}\n" for _ in range(6))


def test_an_algorithm_in_python_finds_the_same_on_a_compiled_problem():
    def in_python(node, level):
        by_an_open_list(node, level)
        everything(node, level)

    fast, slow = (nsearch.solve(SMALL, None, in_python, 1, compile=c) for c in (True, False))
    assert outcome(fast) == outcome(slow)


def test_a_playout_may_give_up_under_its_floor():
    def tries(root, level):
        scores.extend(root.playout(floor=floor) for floor in (2, 3))

    scores = []
    nsearch.solve(Ragged([[2, 4], 1]), None, tries, 1)
    assert scores == [2, -math.inf]


@nsearch.compiled
def by_given_weights(node, level, weights):
    node.playout(weights)


def test_weights_may_be_a_parameter_of_a_compiled_algorithm():
    def learn(root, level):
        given["weights"] = root.new_weights()
        given["weights"][root.code(2)] = 1
        root.playout()

    given = {}
    nsearch.solve(SMALL, None, learn, 0)
    assert nsearch.solve(SMALL, None, by_given_weights, 0, parameters=given).moves[0] == 2


def shares_inner_searches(node, level):
    if node.is_shared(level):
        return node.share(level)
    if level == 0:
        return node.search("dds", 2)
    return max(shares_inner_searches(node.child(rank), 0) for rank in range(node.width))


def test_an_inner_search_is_counted_when_it_is_shared(eager_threads, monkeypatch):
    """The pool is left out, whose wrong guesses would be counted too."""
    monkeypatch.setattr("nsearch.engine.threads.Threads.start_processes", lambda _: None)
    one, two = (nsearch.solve(Bits(), None, shares_inner_searches, 1, threads=n) for n in (1, 2))
    assert outcome(one) == outcome(two)
