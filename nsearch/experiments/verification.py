"""Checks records: their solutions against the checkers, and one run against another."""

import json
import math
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from nsearch import algorithms, datasets, problems
from nsearch.engine.memory import new_buffer
from nsearch.errors import InputError, SolutionError
from nsearch.experiments.records import decode
from nsearch.experiments.spec import Placed, Record, Spec, benchmark_files, describe, is_settled
from nsearch.experiments.store import files_in, read_records
from nsearch.solving import methods

SEARCH_ONLY = ("skip_defeated", "heuristic")  # options that no checker needs


def records_in(path: Path) -> Iterator[tuple[str, Record]]:
    """The records of a file, an archive or a store, each after its place."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    files = [path] if path.is_file() else files_in(path, "*.jsonl") + files_in(path, "*/*.json")
    for file in files:
        if file.suffix == ".json":
            yield str(file), decode(file.read_bytes(), str(file))
        else:
            yield from read_records(file)


def can_load(record: Record) -> bool:
    """A record names a user's file or problem, but does not say where it is."""
    problem, name = record["problem"], record["instance"]
    if problems.declared(problem, "BENCHMARK"):
        namesake = Spec(problem, name, name, {})  # a user's file may have a benchmark's name
        return bool(namesake.files) and namesake.content == record["content"]
    return problem in problems.NAMES


def is_built_in(record: Record) -> bool:
    """Whether the record's instance, algorithm and heuristic all come with the package."""
    if not can_load(record):
        return False
    known = (*algorithms.NAMES, *methods.strategies_of(record["problem"]))
    heuristics = (None, *problems.module_of(record["problem"]).OPTIONS.get("heuristic", ()))
    return record["algorithm"] in known and record["options"].get("heuristic") in heuristics


def with_files(records: Placed) -> Placed:
    """The records whose benchmark files can be had."""
    needs = {
        place: benchmark_files(record["problem"], record["instance"])
        for place, record in records.items()
    }
    absent = set(datasets.missing(sorted(set().union(*needs.values()))))
    return {place: records[place] for place in records if absent.isdisjoint(needs[place])}


@lru_cache(4096)
def judged(problem: str, instance: str, options: str, solution: str) -> float:
    return loaded(problem, instance, options).check(json.loads(solution))


@lru_cache(256)
def loaded(problem: str, instance: str, options: str) -> Any:
    return problems.load(problem, instance, **json.loads(options))[0]


def recheck(record: Record) -> None:
    """Raise unless the independent checker gives the solution its recorded score and status."""
    options = {k: v for k, v in record.get("options", {}).items() if k not in SEARCH_ONLY}
    texts = (json.dumps(options), json.dumps(record["solution"]))
    try:
        score = judged(record["problem"], record["instance"], *texts)
    except (TypeError, AttributeError, IndexError):
        raise SolutionError(f"{texts[1][:40]} does not have the form of a solution") from None
    if not math.isclose(score, float(record["score"]), rel_tol=1e-12):
        raise SolutionError(f"the recorded score is {record['score']}, the checker's {score}")
    goal = problems.declared(record["problem"], "GOAL")
    has_goal = goal is not None and "status" in record  # a peer's answer may have no status
    if has_goal and (score == goal) != (record["status"] == "solved"):
        raise SolutionError(f"the status is {record['status']}, but the score is {score}")


def check_discrepancies(record: Record) -> None:
    """A solution of LDS(k) leaves the heuristic at most k times."""
    is_path = problems.declared(record["problem"], "SHOWS_MOVES")
    is_lds = record["algorithm"] == "lds" and record["level"] is not None
    # A seed reorders ties, so each of thousands of seeded records would need a model of its own.
    if is_path and is_lds and record["seed"] is None:
        texts = (json.dumps(record["options"]), json.dumps(record["solution"]))
        count = discrepancies(record["problem"], record["instance"], *texts)
        if count > record["level"]:
            raise SolutionError(
                f"the solution has {count} discrepancies, "
                f"and LDS({record['level']}) makes at most {record['level']}"
            )


@lru_cache(4096)
def discrepancies(problem: str, instance: str, options: str, solution: str) -> int:
    """The steps of a snake or a tour that are not the heuristic's first choice."""
    model = loaded(problem, instance, options).model(None)
    scratch = new_buffer(model)
    state, count = model.start(), 0
    steps = json.loads(solution)[len(model.report(())) :]  # a snake's first vertex is no move
    with np.errstate(over="ignore"):  # bit tricks wrap around, as they do when compiled
        for step in steps:
            move = model.best_move(state, scratch)
            if model.report([move])[-1] != step:
                moves = scratch[: model.moves(state, scratch)]
                chosen = [each for each in moves if model.report([each])[-1] == step]
                if not chosen:
                    raise SolutionError(f"the heuristic never offers the step to {step}")
                move, count = chosen[0], count + 1
            model.play(state, move)
    return count


def require_agreement(live: Record, recorded: Record | None) -> None:
    """Two finished runs of one cell must have one answer."""
    if recorded and is_settled(live) and is_settled(recorded):
        require_same(live, recorded)


def require_same(live: Record, recorded: Record) -> None:
    if (live["score"], live["solution"]) != (recorded["score"], recorded["solution"]):
        other = " with another solution" if live["score"] == recorded["score"] else ""
        raise SolutionError(
            f"{describe(recorded)} disagrees with its record: it scores {live['score']}{other} "
            f"here, and the record has {recorded['score']}. If the code was meant to change this "
            "result, delete the record and record it again (docs/reproducing.md)"
        )


def verify(path: Path) -> str:
    """Recheck all that can be, the peers' answers too. Raises if any is wrong."""
    records = dict(records_in(path))
    peers = {
        f"peers/{file.name}:{number}": row
        for file in files_in(path, "peers/*.jsonl")
        for number, row in enumerate(map(json.loads, file.read_text().splitlines()), 1)
        if row["solution"] is not None
    }
    if not records:
        raise InputError(f"{path} holds no records")
    known = {place: record for place, record in records.items() if can_load(record)} | peers
    ready = with_files(known)
    faults = []
    for place, record in ready.items():
        try:
            recheck(record)
            if "format" in record and is_built_in(record):  # a peer's answer is no search of ours
                check_discrepancies(record)
        except SolutionError as error:
            faults.append(f"\n  {place}: {error}")
    if faults:
        raise SolutionError(f"{len(faults)} of {len(ready):,} records are wrong:{''.join(faults)}")
    unchecked = {
        "their benchmark files are missing (see docs/data.md)": len(known) - len(ready),
        "they need their author's files": len(records) + len(peers) - len(known),
    }
    notes = (f" {count:,} were not checked: {why}." for why, count in unchecked.items() if count)
    return f"{len(ready):,} solutions and scores pass their checkers.{''.join(notes)}"
