"""A user's heuristic: on every problem, by every route, and never ignored."""

import json
import math
from pathlib import Path

import pytest
from click.testing import CliRunner
from helpers import EXAMPLES, Bits, outcome

import nsearch
from nsearch.cli import main
from nsearch.problems.graeco_latin.heuristic import fewest_removals
from nsearch.problems.snake.heuristic import fewest_onward
from nsearch.problems.tsptw.heuristic import nearest
from nsearch.problems.tsptw.model import Tsptw

CUSTOMERS = EXAMPLES / "customers.csv"
HAIRPIN = "((((....))))"


def indifferent(problem, state, move):
    return 0


def highest(problem, state, move):
    return -move


@pytest.mark.parametrize(
    ("problem", "instance", "heuristic"),
    [
        ("tsptw", CUSTOMERS, nearest),
        ("snake", 6, fewest_onward),
        ("snake", 6, indifferent),
        ("graeco-latin", 6, fewest_removals),
        ("rna", "((.((.(....).))..))", indifferent),
    ],
)
@pytest.mark.parametrize("seed", [None, 4])
def test_the_readable_heuristic_is_the_one_that_runs_and_ties_stay(
    problem, instance, heuristic, seed
):
    own, given = (
        nsearch.solve(problem, instance, "lds", 2, seed=seed, max_playouts=500, heuristic=each)
        for each in (None, heuristic)
    )
    assert outcome(own) == outcome(given)


def test_a_tour_follows_the_facts_in_the_files_numbers():
    seen = []

    def spy(problem, state, move):
        assert not state.visited(move) and state.visited(state.city)
        seen.append((state.city, move, state.cost))
        return problem.closes[move]

    result = nsearch.solve("tsptw", CUSTOMERS, "playout", heuristic=spy, compile=False)
    named = nsearch.solve("tsptw", CUSTOMERS, "playout", heuristic="earliest_deadline")
    assert (
        result.solution == named.solution != nsearch.solve("tsptw", CUSTOMERS, "playout").solution
    )
    travel, tour = nsearch.load("tsptw", CUSTOMERS)[0].subject.travel, [0, *result.solution]
    for city, move, cost in seen:
        at = tour.index(city)
        assert tour.index(move) > at
        assert cost == pytest.approx(travel[tour[:at], tour[1 : at + 1]].sum())


def test_it_steers_the_playouts_of_the_other_problems():
    def play(problem, instance, heuristic, **options):
        return nsearch.solve(problem, instance, "playout", heuristic=heuristic, **options).solution

    def next_in_row(problem, state, move):
        assert state.value(state.square, state.row, state.column) == -1
        return (move - state.column - (1 + state.square) * state.row) % problem.order

    def weak(problem, state, move):
        assert state.sequence[state.positions[0]] == "N"
        assert len(move) == 1 + (problem.partner[state.positions[0]] >= 0)
        return move not in ("UA", "C")

    assert play("snake", 3, highest, compile=False) == [0, 4, 6, 7, 3]
    cyclic = [[[(c + r) % 5, (c + 2 * r) % 5] for c in range(5)] for r in range(5)]
    assert play("graeco-latin", 5, next_in_row, compile=False) == cyclic
    assert play("rna", HAIRPIN, weak) == "UUUUCCCCAAAA"
    assert play(Bits(), None, highest) == (6, 6)
    assert nsearch.solve(Bits(), None, "nmcs", 0, heuristic=highest, bias=50).score == 6


def test_the_plain_rna_heuristic_has_no_boost():
    assert nsearch.solve("rna", HAIRPIN, "playout", heuristic="plain").solution == "GGGGAAAACCCC"
    assert nsearch.solve("rna", HAIRPIN, "playout").solution == "GGGGGAAACCCC"


def test_by_name_on_the_command_line_and_in_yaml(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tastes.py").write_text("def weak(problem, state, move):\n    return move != 'UA'\n")
    words = ["solve", "rna", HAIRPIN, "--algorithm", "playout", "--json"]
    done = CliRunner().invoke(main, [*words, "--heuristic", "tastes:weak"])
    assert json.loads(done.stdout)["solution"].startswith("UUUU")
    assert "runs as Python" not in done.stderr
    grid = f"problem: rna\ninstances: '{HAIRPIN}'\nalgorithms: lds\nresults: out\n"
    Path("my.yaml").write_text(grid + "heuristic: [nemo, plain, tastes:weak]")
    shown = CliRunner().invoke(main, ["run", "my.yaml"]).stdout
    assert all(f"heuristic={name}" in shown for name in ("nemo", "plain", "weak"))


def test_two_heuristics_of_one_name_are_two_rows():
    heuristics = [None, *(lambda problem, state, move, s=s: s * move for s in (1, -1))]
    runs = nsearch.grid(Bits(), None, "playout", heuristic=heuristics)
    assert list(runs.heuristic) == ["default", "<lambda>", "<lambda> (2)"]
    assert list(runs.score) == [0, 0, 6]


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (("snake", 5), {}, "follows no heuristic: name an algorithm"),
        (("snake", 5, "beam"), {}, "by its guide"),
        (("snake", 5, "gnrpa"), {"bias": 0}, "ignores the heuristic"),
        (("graeco-latin", 5, "lds"), {"model": "transversals"}, "takes no heuristic"),
        (("snake", 5, "lds"), {"heuristic": "plain"}, "unknown heuristic 'plain'"),
        (("snake", 5, "lds"), {"heuristic": lambda move: 0}, r"must take \(problem, state, move\)"),
        (("rna", HAIRPIN, "lds"), {"heuristic": lambda *_: None}, "returns None, expected a n"),
        (("tree", "3x2", "lds"), {"heuristic": lambda p, s, m: math.nan}, "returns nan"),
        (("snake", 5, "lds"), {"heuristic": lambda p, s, m: s.tail}, "Body has no 'tail'"),
    ],
)
def test_a_heuristic_that_cannot_take_effect_is_an_error(arguments, settings, message):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.solve(*arguments, **({"heuristic": highest} | settings))


class LastFirst(Tsptw):
    def moves(self, state, moves):
        left = [c for c in range(self.max_depth - 1, 0, -1) if state.left[0] >> c & 1]
        for rank, customer in enumerate(left):
            moves[rank] = customer
        return len(left)


def test_an_override_of_moves_reaches_the_playouts():
    model = LastFirst(*nsearch.load("tsptw", CUSTOMERS)[0].model(None))
    assert nsearch.solve(model, None, "playout", compile=False).solution == list(model.names[:0:-1])
