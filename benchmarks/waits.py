"""The wait for the compiler, beside that of another release.

    python benchmarks/waits.py RELEASE

RELEASE is a checkout of release 1.1. Each command runs with an empty cache, and then once more.
It takes about 4 minutes, and keeps every time in benchmarks/measured/. The times are CPU seconds.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from timing import kept

COMMANDS = [
    "snake 8 --algorithm ns --level 2",
    "graeco-latin 10",
    "tsptw rc_201.1 --algorithm lds --level 2",
    "rna ((((....))))",
]
ROUNDS = 3


def seconds(checkout: Path, command: str, cache: str) -> float:
    words = [sys.executable, "-m", "nsearch", "solve", *command.split()]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    began = sum(os.times()[2:4])
    subprocess.run(words, cwd=checkout, env=environment, check=True, capture_output=True)
    return sum(os.times()[2:4]) - began


def waits(checkouts: dict[str, Path]) -> Iterator[dict[str, Any]]:
    for number, command, side in product(range(ROUNDS), COMMANDS, checkouts):
        with tempfile.TemporaryDirectory() as cache:
            first, later = (seconds(checkouts[side], command, cache) for _ in range(2))
        yield {"round": number, "command": command, "side": side, "first": first, "later": later}


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "nsearch").is_dir():
        sys.exit(__doc__)
    times = kept("waits", waits({"release": Path(sys.argv[1]), "ours": Path(__file__).parents[1]}))
    print(times.groupby(["command", "side"], sort=False)[["first", "later"]].median().round(1))
    totals = times.pivot_table("first", "round", "side", "sum")
    print("Ours over the release's, in each round:", *(totals.ours / totals.release).round(2))
