"""A user's algorithm: the same answers compiled and interpreted, and clear errors."""

import math
import os
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_algorithms import Ragged, levels, outcome, uniform
from test_own import Bits

import nsearch
from nsearch.compiling import kernels
from nsearch.problems.tree import tree

SMALL = tree(4, 3, [5, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7])
both_ways = pytest.mark.parametrize("compile", [True, False])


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


def on_even(node):
    return node.playout() if node.terminal else on_odd(node.child(0))


def on_odd(node):
    return node.playout() if node.terminal else on_even(node.child(node.width - 1))


@nsearch.compiled
def alternating(node, level):
    on_even(node)


@both_ways
def test_helpers_may_call_each_other(compile):
    assert nsearch.solve(tree(4, 3), None, alternating, compile=compile).moves == [0, 2, 0, 2]


PRICES = {0: 1.0}


@nsearch.compiled
def misspelt(node, level):
    return node.widht


@nsearch.compiled
def with_a_dictionary(node, level):
    return node.playout() * PRICES[0]


@nsearch.compiled
def recursing_first(node, level):
    return recursing_first(node.child(0), level)


@pytest.mark.parametrize(
    ("algorithm", "line", "cause"),
    [
        (misspelt, "return node.widht", "Node has no 'widht'"),
        (with_a_dictionary, "PRICES[0]", "'PRICES' is a dict"),
        (recursing_first, "recursing_first(", "must first have a `return`"),
    ],
)
def test_a_compile_error_is_a_few_lines_with_the_users_line_and_a_cause(algorithm, line, cause):
    with pytest.raises(nsearch.InputError) as caught:
        nsearch.solve(SMALL, None, algorithm, 1)
    place, source, likely, _advice = str(caught.value).splitlines()
    assert place.startswith("test_node.py, line ")
    assert line in source
    assert cause in likely


RANK = np.array([0])


@nsearch.compiled
def by_global(node, level):
    node.child(RANK[level]).playout()


def test_a_changed_global_is_compiled_again_and_a_wrong_index_is_no_crash(monkeypatch):
    assert nsearch.solve(SMALL, None, by_global, 0).solution[0] == 0
    monkeypatch.setitem(globals(), "RANK", np.array([2]))
    assert nsearch.solve(SMALL, None, by_global, 0).solution[0] == 2
    with pytest.raises(nsearch.InputError, match="index out of bounds"):
        nsearch.solve(SMALL, None, by_global, 9)


SCRIPT = """
import nsearch, choice

@nsearch.compiled
def mine(node, level):
    if level == 0:
        return node.playout()
    return mine(node.child(choice.RANK), level - 1)

print(nsearch.solve("tree", "3x3", mine, 2).solution)
"""


def test_a_users_kernel_is_cached_until_it_changes_or_is_damaged(tmp_path):
    def run(**environment):
        environment |= {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
        done = subprocess.run(
            [sys.executable, "-B", "script.py"],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            check=True,
        )
        assert ("compiling" in done.stderr) <= ("data loaded" not in done.stdout)
        return "data loaded" in done.stdout, done.stdout.splitlines()[-1], done.stderr

    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "choice.py").write_text("RANK = 1")
    assert run()[:2] == (False, "[1, 1, 0]")
    assert run() == (True, "[1, 1, 0]", "")
    (kernel,) = (tmp_path / "cache").rglob("*.nbc")
    kernel.write_bytes(kernel.read_bytes()[:5000])
    assert run()[:2] == (False, "[1, 1, 0]")
    (tmp_path / "choice.py").write_text("RANK = 2")
    assert run()[:2] == (False, "[2, 2, 0]")
    assert run(NUMBA_DISABLE_JIT="1") == (False, "[2, 2, 0]", "")


def test_a_long_compile_says_so(monkeypatch, capsys):
    def slow(function, *arguments, **options):
        kernels.BUILDING.append("slow")
        time.sleep(0.3)
        kernels.BUILDING.remove("slow")
        return kernels.kernel(function, *arguments, **options)

    monkeypatch.setattr("nsearch.engine.run.kernel", slow)
    monkeypatch.setattr("nsearch.solving.progress.DELAY", 0)
    nsearch.solve(SMALL, None, "lds", 1)
    assert capsys.readouterr().err.count("compiling") == 1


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


def test_a_playout_may_give_up_under_its_floor():
    def tries(root, level):
        scores.extend(root.playout(floor=floor) for floor in (2, 3))

    scores = []
    nsearch.solve(Ragged([[2, 4], 1]), None, tries, 1)
    assert scores == [2, -math.inf]


def test_without_numbas_private_names_a_search_is_only_not_cached(tmp_path):
    program = """
from nsearch.compiling import numba_private as private
def gone(*_): raise AttributeError
private.machine = private.taken_apart = private.put_together = gone
private.AS_PART, private.TIDY = {}, {}
import nsearch
print(nsearch.solve("tree", "figure2", "ns", 1).status)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert (done.stdout.split(), list(tmp_path.rglob("*.nbc"))) == ([b"solved"], []), done.stderr
