"""A user's code as a kernel: what compiles, the errors of what does not, and the cache."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
import pytest
from helpers import SMALL, both_ways

import nsearch
from nsearch.compiling import kernels
from nsearch.compiling.user_code import CodeHash
from nsearch.engine.inner import InnerWalk
from nsearch.problems.tree import tree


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


@nsearch.compiled
def with_other_types(node, level, rank=2):
    if node.terminal:
        return node.playout()
    child = node.child(int(rank))
    return with_other_types(child, level) if node.depth % 2 else with_other_types(child, level, 1.0)


@both_ways
def test_a_function_may_call_itself_with_other_types_or_without_a_default(compile):
    found = nsearch.solve(tree(4, 3), None, with_other_types, compile=compile)
    assert found.moves == [2, 1, 2, 1]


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
    assert place.startswith("test_kernels.py, line ")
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


BONUS = 1


@nsearch.compiled
class Paid(NamedTuple):
    max_depth: int = 1
    max_moves: int = 1

    def start(self):
        return np.zeros(1, np.int64)

    def moves(self, state, moves):
        moves[0] = 0
        return 1 - state[0]

    def play(self, state, move):
        state[0] = 1

    def score(self, state):
        return self._bonus() + CLERK.tip()

    def _bonus(self):
        return BONUS


class Clerk(NamedTuple):
    share: int

    def tip(self):
        return self.share * BONUS


CLERK = Clerk(10)


def test_a_private_method_and_that_of_a_global_see_a_changed_value(monkeypatch):
    assert nsearch.solve(Paid(), None, "playout").score == 11
    monkeypatch.setitem(globals(), "BONUS", 2)
    assert nsearch.solve(Paid(), None, "playout").score == 22


def test_an_edit_to_an_algorithm_renews_a_kernel_that_searches_with_it():
    assert {"nsearch.engine.inner", "nsearch.algorithms.ns"} <= CodeHash(InnerWalk).modules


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


def test_without_numbas_private_names_a_search_is_only_not_cached(tmp_path):
    program = """
from nsearch.compiling import numba_private as private
def gone(*_): raise AttributeError
private.machine = private.taken_apart = private.put_together = gone
private.AS_PART, private.TIDY, private.counting = {}, {}, lambda _: {}
import nsearch
print(nsearch.solve("tree", "figure2", "ns", 1).status)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert (done.stdout.split(), list(tmp_path.rglob("*.nbc"))) == ([b"solved"], []), done.stderr
