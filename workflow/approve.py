"""`make approve`: declares that the package's files give the answers that they gave before.

Stored runs then outlive the change. The declaration is refused unless the known answers hold.
They are committed records, so nothing here can alter one.
"""

import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from nsearch import datasets, problems
from nsearch.cli import plain_errors
from nsearch.errors import InputError, SolutionError
from nsearch.experiments.audit import obstacle, replay, rerun
from nsearch.experiments.code import ours
from nsearch.experiments.spec import Record, describe
from nsearch.experiments.verification import records_in
from nsearch.files import write_atomically
from nsearch.solving import methods

ROOT = Path(__file__).parent.parent
RECORDED = ROOT / "data/recorded"
# No record of ours is made by a user's algorithm, problem or heuristic. These tests have answers.
USERS_ANSWERS = (
    "tests/test_released.py::test_a_released_program_gives_the_released_answers",
    "tests/engine/test_node.py",
)
# Compiling every method takes minutes, so small searches are interpreted, for the same answers.
# These are compiled, which covers the engine's compiled side.
COMPILED = {("snake", "lds"), ("snake", "ns")}
PLAYOUTS = {"tsptw": 1000, "snake": 100, "graeco-latin": 25, "rna": 200}  # in a second, interpreted


class Answer(NamedTuple):
    """A record, or the start of one: its best score after so many playouts."""

    record: Record
    playouts: int
    seconds: float
    score: float | None = None  # if it is only the start


def answers_in(record: Record) -> Iterator[Answer]:
    yield Answer(record, record["playouts"], record["seconds"])
    if record["status"] == "timeout":
        yield from (Answer(record, *point) for point in record.get("history", []))


def known_answers(folder: Path) -> Iterator[tuple[Answer, bool]]:
    """For each way to search, the longest answer that is cheap, and whether to compile it."""
    kinds: dict[tuple[str, str, str], list[Answer]] = defaultdict(list)
    for _, record in records_in(folder):
        if not obstacle(record):
            # The printed algorithms know no problem, so one problem is enough to try them.
            is_printed = record["problem"] == "snake" and not record["shortcuts"]
            how = (record["options"], record.get("parameters"), is_printed)
            kinds[record["problem"], record["algorithm"], repr(how)] += answers_in(record)
    for (problem, algorithm, _), answers in kinds.items():
        # A method whose own files have changed is worth compiling, to go deeper.
        is_rewritten = any(file.startswith("beyond/") for file in ours.edits(problem, algorithm))
        compile = is_rewritten or (problem, algorithm) in COMPILED
        if cheap := [answer for answer in answers if is_cheap(answer, compile)]:
            yield max(cheap, key=lambda answer: answer.playouts), compile


def is_cheap(answer: Answer, compile: bool) -> bool:
    """Whether it takes about a second at most."""
    problem, algorithm = answer.record["problem"], answer.record["algorithm"]
    if compile:
        return answer.seconds <= 0.3
    if algorithm in methods.strategies_of(problem) and problem != "rna":
        return answer.seconds <= 0.005  # their playouts are far shorter than a tree's
    return answer.playouts <= PLAYOUTS[problem] and answer.seconds <= 0.1


def check(answer: Answer, compile: bool) -> None:
    if answer.score is None:
        replay(answer.record, compile)
    elif (found := rerun(answer.record, answer.playouts, compile)["score"]) != answer.score:
        raise SolutionError(
            f"{describe(answer.record)} disagrees with its record: after {answer.playouts:,} "
            f"playouts it scores {found} here, and the record has {answer.score}"
        )


def check_users_answers() -> None:
    command = [sys.executable, "-m", "pytest", "--quiet", "--exitfirst", *USERS_ANSWERS]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        ending = "\n".join((done.stdout + done.stderr).splitlines()[-10:])
        raise SolutionError(f"a user's program no longer gives its known answers:\n{ending}")


def shipped() -> dict[str, str]:
    """The hash of each file that decides any result."""
    return ours.hashes(
        module
        for problem in problems.NAMES
        for algorithm in (ours.OWN, *methods.strategies_of(problem))
        for module in ours.modules_of(problem, algorithm)
    )


def approve(folder: Path = RECORDED) -> str:
    if datasets.missing(datasets.CHECKSUMS):
        raise InputError("the known answers need the benchmark files: see docs/data.md")
    touched = [
        (answer, compile)
        for answer, compile in known_answers(folder)
        if ours.edits(answer.record["problem"], answer.record["algorithm"])
    ]
    for answer, compile in touched:
        check(answer, compile)
    if ours.edits(ours.OWN, ours.OWN):  # a file that serves every problem
        check_users_answers()
    versions = ours.VERSIONS | {"sources": shipped()}
    write_atomically(ours.FILE, json.dumps(versions, indent=1) + "\n")
    return f"Approved. The change touches {len(touched)} known answers, and they hold."


if __name__ == "__main__":
    with plain_errors():
        print(approve())
