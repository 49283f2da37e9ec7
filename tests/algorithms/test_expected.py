"""Scores against an independent C++ transcription of the paper, and against the paper."""

import csv

import numpy as np
import pytest
from helpers import ROOT

import nsearch


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


EXPECTED = rows(ROOT / "tests/expected.csv")


def is_quick(row):
    size, level = int(row["instance"]), int(row["level"])
    return level <= (3 if size <= 6 else 2 if size <= 9 else 1)


@pytest.mark.parametrize(
    "row",
    [row for row in EXPECTED if row["problem"] != "tsptw" and is_quick(row)],
    ids=lambda row: "-".join(row.values()),
)
def test_snakes_and_squares_equal_the_baseline(row):
    result = nsearch.solve(row["problem"], row["instance"], row["algorithm"], int(row["level"]))
    assert result.score == float(row["score"])


@pytest.mark.benchmark_files
def test_table_1_equals_the_paper_and_in_single_precision_the_baseline():
    def cells(table):
        return {(row["instance"], row["algorithm"], row["level"]): row["score"] for row in table}

    def ours(precision):
        scores = {key: nsearch.solve("tsptw", *key, precision=precision).score for key in paper}
        return {key: f"{np.float32(score):.2f}" for key, score in scores.items()}

    paper = cells(rows(ROOT / "data/paper/tsptw.csv"))
    assert len(paper) == 150
    assert ours("double") == paper
    assert ours("single") == cells(row for row in EXPECTED if row["problem"] == "tsptw")


def test_every_recorded_score_that_the_baseline_has_equals_it():
    from nsearch.experiments.store import Archive

    plain = [{}, {"precision": "single"}, {"var": "deg", "sym": False, "mac": False, "model": None}]
    recorded = {
        (run["problem"], run["instance"], run["algorithm"], str(run["level"])): run["score"]
        for run in Archive(ROOT / "data/recorded").cells.values()
        if run["options"] in plain and run["seed"] is None and run["status"] != "timeout"
    }
    expected = {tuple(row.values())[:4]: float(row["score"]) for row in EXPECTED}
    shared = expected.keys() & recorded.keys()
    assert len(shared) >= 170
    assert all(round(recorded[cell], 2) == expected[cell] for cell in shared)
