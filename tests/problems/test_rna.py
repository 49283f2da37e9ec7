import pytest
import RNA
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch import datasets
from nsearch.errors import SolutionError
from nsearch.problems.rna import folder
from nsearch.problems.rna.checker import check
from nsearch.problems.rna.puzzle import make_puzzle
from nsearch.problems.rna.reader import eterna100
from nsearch.problems.rna.vienna import details

dots = st.integers(0, 3).map(".".__mul__)
structures = st.recursive(
    st.integers(3, 6).map(".".__mul__),
    lambda inner: st.builds(
        lambda left, stem, parts, right: left + "(" * stem + "".join(parts) + ")" * stem + right,
        dots,
        st.integers(1, 4),
        st.lists(inner, min_size=1, max_size=2),
        dots,
    ),
    max_leaves=3,
).filter(lambda target: len(target) <= 45)


def playout(target, **options):
    return nsearch.solve("rna", target, "playout", **options).solution


def test_both_energy_models_work_in_one_process():
    """The 1999 model gives the GAAA tetraloop a bonus of 3 kcal/mol, which 2004 does not."""
    models = 2 * ["turner1999", "turner2004"]
    lowest = [RNA.fold_compound("GGGCGAAAGCCC", details(model)).mfe()[1] for model in models]
    assert [round(energy, 1) for energy in lowest] == 2 * [-9.6, -6.7]


@pytest.mark.benchmark_files
@pytest.mark.parametrize(
    ("version", "column", "energy", "accepted"),
    [(1, 8, "turner1999", 98), (2, 11, "turner2004", 99)],
)
def test_the_checker_accepts_the_published_solutions(version, column, energy, accepted):
    rows = datasets.fetch("eterna100/eterna100_puzzles.tsv").read_text().splitlines()[1:]
    verdicts = []
    for number, row in enumerate(rows, 1):
        sequence = [*row.split("\t"), ""][column].strip()
        if sequence and set(sequence) <= set("ACGU"):
            try:
                verdicts.append(check(eterna100(version, number), sequence, energy, False) == 1)
            except SolutionError:
                verdicts.append(False)
    assert (sum(verdicts), len(verdicts)) == (accepted, 99)


@pytest.mark.benchmark_files
def test_the_benchmark_has_its_imposed_bases_and_energy_models():
    first, second = (nsearch.load("rna", f"eterna100-v{version}") for version in (1, 2))
    assert sum(set(each.subject.locks) != {"N"} for each in first) == 22
    assert all(set(each.subject.locks) == {"N"} for each in second)
    assert len(first[4].subject.target) == 101
    assert (first[0].options["energy"], second[0].options["energy"]) == ("turner1999", "turner2004")


@pytest.mark.parametrize(
    ("target", "sequence"),
    [
        ("(((....)))", "GGGGAAACCC"),  # a hairpin starts with G and ends with A
        ("((.((...)).))", "GGGGGAAACCGCC"),  # a 1x1 loop is G/G
        ("((..((...))..))", "GGUGGGAAACCUGCC"),  # a 2x2 loop is UG/UG
        ("....", "AAAA"),
    ],
)
def test_the_playout_follows_nemo(target, sequence):
    assert playout(target) == sequence


def test_adjacent_helices_lean_apart():
    weights = {
        step.first: step.priors for step in nsearch.load("rna", "(...)(...)")[0].model(None).steps
    }
    first, second = (list(next(iter(weights[at].values()))) for at in (0, 5))
    assert first[:2] == [2, 3]  # AU and UA
    assert second[:2] == [0, 1]  # GC and CG


def test_imposed_bases_may_be_lower_case_dna_or_iupac():
    sequence = playout("((((....))))", locks="ntNNcyNNNNNw")
    assert sequence[1] + sequence[4] == "UC"
    assert sequence[5] in "CU"
    assert sequence[-1] in "AU"


def test_a_target_with_no_pair_or_no_choice_works():
    assert nsearch.solve("rna", ".").status == "solved"
    assert nsearch.solve("rna", "(...)", locks="GAAAC").status == "complete"


@given(structures, st.sampled_from(["lds", "ns"]))
def test_saved_folds_change_no_answer(target, algorithm):
    usual = nsearch.solve("rna", target, algorithm, 1)
    literal = nsearch.solve("rna", target, algorithm, 1, shortcuts=False)
    assert (usual.score, usual.solution) == (literal.score, literal.solution)
    assert usual.folds <= literal.folds <= literal.playouts


@given(structures)
def test_skipping_defeated_sequences_solves_the_same_puzzles(target):
    skipping = nsearch.solve("rna", target, "lds", 1, skip_defeated=True)
    literal = nsearch.solve("rna", target, "lds", 1, shortcuts=False)
    assert (skipping.status, skipping.playouts) == (literal.status, literal.playouts)


def test_no_sequence_is_folded_twice_until_the_cache_is_full(monkeypatch):
    monkeypatch.setattr(folder, "CACHE_BASES", 250)
    folds = folder.Folder("(...)", "turner2004")
    for sequence in ("GAAAC", "CAAAG", "GAAAC", "AAAAU", "GAAAC", "CAAAG"):
        folds.fold(sequence)
    assert (folds.folds, len(folds.cache)) == (4, 2)


def test_the_score_is_nemos():
    # It folds to no pair at all, so k = 1 - 1/2; and a lone triloop costs 5.4 kcal/mol.
    assert check(make_puzzle("", "(...)"), "GAAAC", "turner2004") == pytest.approx(0.5 / 6.41)


@pytest.mark.parametrize(
    ("sequence", "message"),
    [("GAAA", "4 bases"), ("GCAAC", "position 2 has C"), ("GAAAA", "cannot pair")],
)
def test_the_checker_refuses_a_sequence_that_breaks_the_puzzle(sequence, message):
    with pytest.raises(SolutionError, match=message):
        check(make_puzzle("", "(...)", "NANNN"), sequence, "turner2004")
