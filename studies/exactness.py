"""Holds `nsearch.fold` to ViennaRNA on a million sequences, and writes data/recorded/exactness.csv.

    python studies/exactness.py [SEQUENCES]

It takes about 10 CPU minutes. Each kind of sequence and each energy model has an equal share.
Most sequences are short, since ties are common there and ViennaRNA is quick.
"""

import sys
from itertools import product
from pathlib import Path
from random import Random

import pandas as pd
from sequences import KINDS

import nsearch
from nsearch.problems.rna.vienna import MODELS, mfe

FILE = Path(__file__).parent.parent / "data/recorded/exactness.csv"
SHARES = {(10, 40): 0.85, (41, 100): 0.145, (101, 400): 0.005}  # by shortest and longest length

if __name__ == "__main__":
    total, rows = int(sys.argv[1]) if sys.argv[1:] else 10**6, []
    for kind, energy, lengths in product(KINDS, MODELS, SHARES):
        rng = Random(f"{kind} {energy} {lengths}")
        count = round(total * SHARES[lengths] / len(KINDS) / len(MODELS))
        drawn = (KINDS[kind](rng, rng.randint(*lengths)) for _ in range(count))
        differing = [each for each in drawn if nsearch.fold(each, energy) != mfe(each, energy)]
        rows.append([kind, energy, *lengths, count, len(differing)])
        print(*rows[-1], *differing[:3], flush=True)
    columns = ["kind", "energy", "shortest", "longest", "sequences", "differ"]
    pd.DataFrame(rows, columns=columns).to_csv(FILE, index=False, lineterminator="\n")
    sys.exit(any(row[-1] for row in rows))
