"""The Travelling Salesman Problem with Time Windows."""

import os
import re
from functools import partial
from pathlib import Path

from nsearch import datasets
from nsearch.errors import InputError, unknown
from nsearch.problem import Instance
from nsearch.problems.tsptw.answer import Answer
from nsearch.problems.tsptw.checker import MILLION, check, penalty
from nsearch.problems.tsptw.deadlines import forgiving
from nsearch.problems.tsptw.heuristic import earliest_deadline
from nsearch.problems.tsptw.model import tsptw
from nsearch.problems.tsptw.reader import BENCHMARK, read_nodes

HEURISTICS = {"earliest_deadline": earliest_deadline}
METHODS = ("polish", "splice")
SHOWS_MOVES = True
OPTIONS = {
    "precision": ("double", "single"),
    "heuristic": ("nearest", *HEURISTICS),
    "distances": ("exact", "truncated", "rounded"),
}


def load(instance: str, precision: str, distances: str = "exact") -> list[Instance]:
    nodes = read_nodes(find(instance))
    network = nodes.network(distances)
    if precision == "double":
        network = forgiving(network, nodes.has_roots)
    answer = Answer(network, nodes.ids, precision, nodes.has_clock)
    return [
        Instance(
            "tsptw",
            Path(instance).name,
            partial(tsptw, network, precision),
            {"precision": precision} | ({} if distances == "exact" else {"distances": distances}),
            network,
            partial(check, network, precision=precision),
            details=answer.details,
            views={"schedule": answer.table},
            text=answer,
            corrected=bool(network.opens[0] > 0 or penalty(network) != MILLION),
        )
    ]


def benchmark_files(instance: str) -> list[str]:
    return [BENCHMARK[instance]]


def data_of(instance: Instance) -> list[bytes]:
    return [part.tobytes() for part in instance.subject]


def find(instance: str) -> Path:
    if instance in BENCHMARK and os.path.isfile(instance):
        try:
            return datasets.checked(Path(instance), BENCHMARK[instance])
        except InputError:
            clash = f"{instance} is both a benchmark instance and another file"
            raise InputError(f"{clash}: write ./{instance} for the file") from None
    if instance in BENCHMARK:
        return datasets.fetch(BENCHMARK[instance])
    if re.fullmatch(r"(rc_?|rbg|n\d+w)[\d._]+a?", instance, re.I) and not os.path.exists(instance):
        raise unknown("file or benchmark instance", instance, BENCHMARK)
    return Path(instance)
