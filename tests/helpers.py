"""What several files of tests share: paths, small problems, and ways to draw them at random."""

import math
import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from hypothesis import strategies as st

from nsearch.problems.tree import tree

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "data/examples"
INPUTS = ROOT / "tests/problems/inputs"
TIED = ".(((..((...))..)))...."  # a target whose first designs tie with another structure
LEAVES = [5, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2, 3, 8, 4, 6, 2, 6, 4, 3, 3, 8, 11, 2]
SMALL = tree(4, 3, [5, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7])
both_ways = pytest.mark.parametrize("compile", [True, False])


class Bits:
    def __init__(self, size=6):
        self.size = size

    def start(self):
        return 0, 0

    def moves(self, state):
        return [0, 1] if state[0] < self.size else []

    def play(self, state, move):
        return state[0] + 1, state[1] + move

    def score(self, state):
        return state[1]


class Steps:
    """Twelve steps of 0 or 1, each with a price. Paths that reach one place have one future."""

    def __init__(self):
        self.played = 0

    def start(self):
        return 0, 0, 0

    def moves(self, state):
        return (0, 1) if state[0] < 12 else ()

    def play(self, state, move):
        self.played += 1
        depth, place, price = state
        return depth + 1, place + move, price + LEAVES[(3 * depth + 5 * place + move) % 29]

    def score(self, state):
        return -state[2]


class Ragged:
    """A plain problem: a list is a node, and a number is a leaf. Its bound is exact."""

    def __init__(self, root):
        self.root, self.scored = root, []

    def start(self):
        return self.root, ()

    def moves(self, state):
        return range(len(state[0])) if isinstance(state[0], list) else []

    def play(self, state, move):
        return state[0][move], (*state[1], move)

    def score(self, state):
        self.scored.append(state[1])
        return state[0]

    def solution(self, state):
        return state[1]

    def bound(self, state):
        return max(score for _, score in leaves(state[0]))


def leaves(node, path=()):
    if not isinstance(node, list):
        return [(path, node)]
    return [leaf for move, child in enumerate(node) for leaf in leaves(child, (*path, move))]


ragged = st.recursive(
    st.integers(0, 5), lambda nodes: st.lists(nodes, min_size=1, max_size=3), max_leaves=40
)


levels = st.integers(0, 3)


@st.composite
def uniform(draw):
    height, branching = draw(st.integers(0, 5)), draw(st.integers(1, 3))
    size = branching**height
    scores = draw(st.lists(st.integers(0, 9), min_size=size, max_size=size))
    return tree(height, branching, scores, draw(st.sampled_from([9, math.inf])))


def outcome(result):
    return result.status, result.score, result.solution, result.playouts, result.steps


def check_links_and_pictures(report):
    texts = {file: file.read_text() for file in report.glob("*.html")}
    for page, text in texts.items():
        assert not re.search(r'(src|<link[^>]* href)="(https?:)?//', text), page.name
        for path, anchor in re.findall(r' (?:href|src)="(?!\w+:)([^"#?]*)[^"#]*#?([^"]*)"', text):
            target = report / unquote(path) if path else page
            assert ".." not in path and target.is_file(), (page.name, path)
            assert not anchor or f'id="{anchor}"' in texts[target], (page.name, path, anchor)
        for description in re.findall(r'<img alt="([^"]*)"', text):
            assert " " in description, page.name
