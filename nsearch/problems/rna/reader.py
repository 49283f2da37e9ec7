"""Finds out which format a file of RNA puzzles has, and reads it. Also reads the benchmark."""

import os
import re
from pathlib import Path

from nsearch import datasets
from nsearch.errors import InputError, notice, whole_number
from nsearch.problems.rna.entries import Outcome, read_entries
from nsearch.problems.rna.puzzle import Puzzle, make_puzzle
from nsearch.problems.rna.table import find_table, read_table
from nsearch.problems.text import read_lines

OTHER_FORMATS = {
    "Stockholm": re.compile(r"#\s*STOCKHOLM\s+\d|#=G[CR]\s.*SS", re.I),
    "CT": re.compile(r"1\s+[A-Z](\s+\d+){4}$", re.I),
    "BPSEQ": re.compile(r"1\s+[A-Z]\s+\d+$", re.I),
}


def find(instance: str, version: int) -> dict[int, Puzzle]:
    """The puzzles of the benchmark, a dot-bracket string or a file. ``:n`` picks the n-th.

    The keys count the puzzles that `instance` names, from 1.
    """
    if os.path.isfile(instance):
        return read(Path(instance), version)
    if match := re.fullmatch(r"eterna100-v([12])(?::(.*))?", instance):
        if match[2] is None:
            return {number: eterna100(int(match[1]), number) for number in range(1, 101)}
        return {1: eterna100(int(match[1]), whole_number("the puzzle", match[2], 1, 100))}
    file, _, number = instance.rpartition(":")
    if os.path.isfile(file):
        found = outcomes(Path(file), version)
        picked = found[whole_number(f"the puzzle of {file}", number, 1, len(found)) - 1]
        if isinstance(picked, InputError):
            raise picked
        return {1: picked}
    if not instance.strip() or 2 * sum(map(instance.count, "(.)[]{}<>")) > len(instance):
        return {1: make_puzzle(instance.strip(), instance.strip())}
    if os.path.exists(instance):
        return read(Path(instance), version)
    raise InputError(
        f"{instance}: no such file. Expected a file, a dot-bracket string, "
        "or a benchmark puzzle such as eterna100-v1:8"
    )


def read(path: Path, version: int = 2) -> dict[int, Puzzle]:
    """The file's good puzzles, by number. A bad one is named in a notice, unless all are bad."""
    found = dict(enumerate(outcomes(path, version), 1))
    errors = {number: each for number, each in found.items() if isinstance(each, InputError)}
    if len(errors) == len(found):
        raise errors[1]
    for number, error in errors.items():
        notice(f"{error}. Puzzle {number} is left out")
    return {number: each for number, each in found.items() if isinstance(each, Puzzle)}


def outcomes(path: Path, version: int) -> list[Outcome]:
    """Each entry's puzzle or error. Of a table with V1 and V2 targets, those of `version`."""
    lines = read_lines(path, comments=True)
    if table := find_table(lines):
        return read_table(*table, version)
    for line in lines:
        for name, sign in OTHER_FORMATS.items():
            if sign.match(line.text.strip()):
                raise line.error(
                    f"the {name} format is not read: give the structure as dot-bracket"
                )
    return read_entries(path.stem, [line for line in lines if not line.is_comment])


def eterna100(version: int, number: int) -> Puzzle:
    """A puzzle of the benchmark, with NEMO's list of imposed bases in V1.

    V2 gets none, as in the benchmark's own harness.
    """
    # These files have checksums, so they are spared the slow checks of `read_lines`.
    table, nemos = (
        datasets.fetch(f"eterna100/{name}").read_text("utf-8").splitlines()
        for name in ("eterna100_puzzles.tsv", "list.e100")
    )
    row, (listed, *locks) = table[number].split("\t"), nemos[number - 1].split()
    target = row[1 + version]
    applies = version == 1 and locks and listed.strip('"') == target
    return make_puzzle(f"eterna100-v{version}:{number}", target, locks[0] if applies else None)
