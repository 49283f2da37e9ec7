import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sequences import KINDS

import nsearch
from nsearch.problems.rna.folder import NUMBER_OF
from nsearch.problems.rna.folding.energies import energies
from nsearch.problems.rna.folding.fold import in_vectors, kernel_of, structure_of
from nsearch.problems.rna.folding.tables import new_cells, new_strand
from nsearch.problems.rna.vienna import MODELS, mfe

# Under Turner 1999, each of these folds otherwise if one step of the traceback is out of order.
TIES = [
    "CGACGACGACAGCGACGAG",
    "CUACACUGCACUGCACUGCA",
    "CCUGCAUACAGAUUCUAAUAUUCCGAAGCAGUGAACAUCGCAGGG",
    "AGAAAGCUCGAACUAAACAAUGGAAUGGAACCAACCAAAGGAGGACUGACCAAGUAAGACGAGCGAAAAAAACAAAAAGACAAAA",
    "AAAAAAGGAACACCGUCUAAAAAUAGGAAGCGGAAAACCGCAAUGUUAAAAAGCACGGUGUUAAGGGCUGGAAACCAGAAUUGGAAACCAAAAU"
    "CACAAAGUGACCCAAAAAAAAA",
]
# Their energies cross the lowest that 16 bits hold.
STRONG = ["G" * half + "AAAA" + "C" * half for half in (90, 92, 93, 94, 120)]
TINY = ["A", "GC", "GAAC", "GAAAC", "GGAAACC"]
models = pytest.mark.parametrize("energy", MODELS)


@models
@pytest.mark.parametrize("sequence", [*TIES, *STRONG, *TINY], ids=len)
def test_hard_cases_fold_as_in_viennarna(sequence, energy):
    assert nsearch.fold(sequence, energy) == mfe(sequence, energy)


@models
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=150)
@given(st.integers(0, 2**32), st.integers(5, 110))
def test_any_sequence_folds_as_in_viennarna(kind, energy, seed, length):
    sequence = KINDS[kind](random.Random(seed), length)
    assert nsearch.fold(sequence, energy) == mfe(sequence, energy)


@models
@pytest.mark.parametrize(
    "start", [*(make(random.Random(1), 170) for make in KINDS.values()), STRONG[2]], ids=len
)
def test_the_cells_that_are_kept_change_no_fold(start, energy):
    rng, letters = random.Random(2), bytearray(start.encode())
    strand, cells = new_strand(len(start), energy)[0], new_cells(len(start))
    for _ in range(300):
        for at in rng.sample(range(len(start)), rng.randrange(4)):
            letters[at] = rng.choice(b"ACGU")
        strand.bases[1 : len(start) + 1] = NUMBER_OF[letters]
        lowest = kernel_of(in_vectors)(energies(energy), strand, cells)
        assert (structure_of(strand), lowest / 100) == nsearch.fold(letters.decode(), energy)


def test_a_copy_of_the_cells_folds_rightly_wherever_it_lies():
    strand, cells = new_strand(45, "turner1999")[0], new_cells(45)
    strand.bases[1:46] = NUMBER_OF[list(TIES[2].encode())]
    for shift in range(8):
        cells = np.concatenate([np.zeros(shift, np.int32), cells])[shift:]
        lowest = kernel_of(in_vectors)(energies("turner1999"), strand, cells)
        assert (structure_of(strand), lowest / 100) == mfe(TIES[2], "turner1999")


def test_threads_fold_side_by_side():
    sequences = [KINDS["random"](random.Random(seed), 150) for seed in range(200)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(nsearch.fold, sequences)) == list(map(nsearch.fold, sequences))


def test_the_fold_is_right_on_the_plainest_processor():
    program = (
        "import nsearch; from nsearch.problems.rna.vienna import MODELS, mfe\n"
        f"print(sum(nsearch.fold(s, e) == mfe(s, e) for s in {TIES + STRONG} for e in MODELS))"
    )
    plainest = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    done = subprocess.run([sys.executable, "-c", program], env=plainest, capture_output=True)
    assert done.stdout.split() == [b"20"], done.stderr


def test_lower_case_and_dna_are_read():
    assert nsearch.fold("gggcttcggccc") == mfe("GGGCUUCGGCCC", "turner2004")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["GGNAAACC"], "found 'N' at position 3"),
        (["GGAÄAACC"], "found 'Ä' at position 4"),
        (["GGAAACC\n"], r"found '\\n' at position 8"),
        ([""], "0 bases, expected 1 to 2,000"),
        (["A" * 2001], "2,001 bases"),
        ([b"GGAAACC"], "is a bytes"),
        (["GGAAACC", "turner"], "unknown energy"),
    ],
)
def test_a_bad_sequence_is_refused(arguments, message):
    with pytest.raises(nsearch.InputError, match=message):
        nsearch.fold(*arguments)
