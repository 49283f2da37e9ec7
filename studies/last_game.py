"""NMCS(2) without memory on SameGame, scored in two ways. Writes data/recorded/last_game.csv.

    python studies/last_game.py

It takes about 5 CPU minutes. A search's answer is the best game that it has seen. Without memory,
the game that NMCS ends in may be worse, and this notes that one too.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import nsearch
from nsearch.algorithms.nmcs import nmcs

ROOT = Path(__file__).parent.parent
BOARD = f"{ROOT}/examples/samegame.py:board"


@nsearch.compiled
def forgetful(root: nsearch.Node, level: int, last: np.ndarray) -> None:
    last[0] = nmcs(root, level, False)[0]


def run(board: int, seed: int = 1) -> dict[str, Any]:
    last = np.zeros(1)
    result = nsearch.solve(BOARD, board, forgetful, 2, seed=seed, parameters={"last": last})
    return {"instance": board, "seed": seed, "best": result.score, "last": last[0]}


if __name__ == "__main__":
    runs = pd.DataFrame(map(run, range(1, 21)))
    runs.to_csv(ROOT / "data/recorded/last_game.csv", index=False, lineterminator="\n")
    print(runs[["best", "last"]].sum())
