import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np
import pytest
import RNA
from helpers import TIED
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch import datasets
from nsearch.errors import SolutionError
from nsearch.problems.rna import folder
from nsearch.problems.rna.checker import check, tied_with
from nsearch.problems.rna.puzzle import PAIRS, make_puzzle
from nsearch.problems.rna.reader import eterna100
from nsearch.problems.rna.vienna import MODELS, fold_compound, mfe, model, tie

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
HARD = "..(.(...).)..((.((....)).((....))))..(((.(....))))."
TIED_DESIGN, UNIQUE_DESIGN = "AGGAUUGGAAACCUCUCCAAAA", "ACGAGCUGAAACACGUCGAAAA"


def playout(target, **options):
    return nsearch.solve("rna", target, "playout", **options).solution


def test_both_energy_models_work_in_one_process():
    """The 1999 model gives the GAAA tetraloop a bonus of 3 kcal/mol, which 2004 does not."""
    models = 2 * ["turner1999", "turner2004"]
    lowest = [fold_compound("GGGCGAAAGCCC", energy).mfe()[1] for energy in models]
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
                verdicts.append(check(eterna100(version, number), sequence, energy) == 1)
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
    design = nsearch.load("rna", "(...)(...)")[0].model(None)
    first, second = (design.choices[step.choices].moves.tolist() for step in design.steps[:2])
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
    monkeypatch.setattr(folder, "CACHE_SIZE", 4)
    memory, folds = folder.new_folder("(...)", "turner2004", False), []
    for sequence in ("GAAAC", "CAAAG", "GAAAC", "AAAAU", "CAAAG", "UAAAA", "GAAAC"):
        folder.score_of(memory, np.array(list(sequence.encode().ljust(8)), np.uint8), False)
        folds.append(memory.notes[0].folds)
    assert folds == [1, 2, 2, 3, 3, 4, 5]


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


def answer(energy="turner1999", **settings):
    result = nsearch.solve("rna", TIED, "ns", 1, energy=energy, **settings)
    return result.score, result.solution, result.tied


@pytest.fixture
def users_parameters():
    RNA.params_load_RNA_Andronescu2007()
    model.cache_clear()
    mfe.cache_clear()
    yield RNA.fold("GGGCGAAAGCCC")
    RNA.params_load_RNA_Turner2004()


@pytest.mark.parametrize(
    ("name", "value"),
    [("temperature", 70.0), ("noLP", 1), ("noGU", 1), ("salt", 0.1), ("max_bp_span", 8)],
)
def test_viennas_settings_leak_neither_in_nor_out(name, value):
    clean, usual = answer(), getattr(RNA.cvar, name)
    setattr(RNA.cvar, name, value)
    model.cache_clear()
    mfe.cache_clear()
    try:
        assert (answer(), getattr(RNA.cvar, name)) == (clean, value)
    finally:
        setattr(RNA.cvar, name, usual)


def test_a_users_parameters_leak_neither_in_nor_out(users_parameters):
    assert fold_compound("GGGCGAAAGCCC", "turner2004").mfe()[1] == pytest.approx(-6.7)
    answer()
    assert RNA.fold("GGGCGAAAGCCC") == users_parameters
    assert RNA.last_parameter_file() == "RNA - Andronescu 2007"


def test_threads_do_not_meet_each_others_parameters(users_parameters):
    with ThreadPoolExecutor(2) as pool:
        answers = [pool.submit(answer, energy) for energy in MODELS]
        while not all(each.done() for each in answers):
            assert RNA.fold("GGGCGAAAGCCC") == users_parameters
    assert [each.result() for each in answers] == [answer(energy) for energy in MODELS]


@pytest.mark.parametrize("algorithm", ["lds", "ns"])
def test_threads_give_the_answer_of_one_and_count_their_folds(eager_threads, algorithm):
    one, two = (nsearch.solve("rna", HARD, algorithm, 2, threads=count) for count in (1, 2))
    assert (two.score, two.solution) == (one.score, one.solution)
    assert two.folds > one.folds / 2


def test_worker_processes_have_the_energy_model(eager_threads):
    assert answer(threads=2, unique=True, compile=False) == answer(unique=True)


def shuns_the_base_before(problem, state, move):
    at = state.positions[-1]
    is_free = problem.locks[at] == "N" and problem.target[at] in ".)" and problem.partner[at] < at
    return (is_free and state.sequence[at - 1] == move[-1]) + 0.1 * len(state.positions)


LIKED = {"CG": -1}


def by_a_dictionary(problem, state, move):
    return LIKED.get(move, 0)


@pytest.mark.parametrize(
    ("heuristic", "notes"),
    [(shuns_the_base_before, 0), (by_a_dictionary, 1), (partial(by_a_dictionary), 1)],
)
def test_a_heuristic_sees_strings_and_runs_as_python_if_it_must(heuristic, notes, capsys):
    usual, interpreted = (
        nsearch.solve("rna", TIED, "ns", 1, heuristic=heuristic, compile=c) for c in (True, False)
    )
    assert usual.solution == interpreted.solution != nsearch.solve("rna", TIED, "ns", 1).solution
    assert capsys.readouterr().err.count("runs as Python") == notes


@pytest.mark.parametrize("energy", MODELS)
@given(structures, st.integers(0, 1000))
def test_any_design_has_the_checkers_score(energy, target, seed):
    """`solve` raises unless the two agree. The long loop is one that no fold may have."""
    target = target if seed % 4 else "((" + "." * 31 + target + "." * (seed % 3) + "))"
    result = nsearch.solve("rna", target, "nmcs", 0, energy=energy, seed=seed, bias=0)
    assert result.score == check(make_puzzle("", target), result.solution, energy)


def test_another_order_of_ties_gives_viennas_verdict(monkeypatch, capsys):
    other, lowest = tie(TIED_DESIGN, TIED, "turner2004"), mfe(TIED_DESIGN, "turner2004")[1]
    monkeypatch.setattr(RNA.fold_compound, "mfe", lambda _: [other, lowest])
    mfe.cache_clear()
    tied_with.cache_clear()
    result = nsearch.solve("rna", TIED, "lds", 1, locks=TIED_DESIGN)
    mfe.cache_clear()
    tied_with.cache_clear()
    assert (result.status, result.score < 1) == ("complete", True)
    assert "your ViennaRNA picks the other" in capsys.readouterr().err


def test_viennarna_folds_an_unsolved_design_once(monkeypatch):
    calls, real = [], RNA.fold_compound.mfe
    monkeypatch.setattr(RNA.fold_compound, "mfe", lambda self: calls.append(1) or real(self))
    assert nsearch.solve("rna", "(((.(....).)))......" * 4, "playout").status == "complete"
    assert len(calls) == 1


def test_a_thread_needs_under_100_megabytes_for_the_longest_target():
    memory = folder.new_folder("." * 2000, "turner2004", False)
    assert sum(np.asarray(part).nbytes for part in memory) < 100e6


def test_a_picture_keeps_the_users_kind_of_layout():
    usual = RNA.cvar.rna_plot_type
    nsearch.solve("rna", "......", "playout").plot()
    assert RNA.cvar.rna_plot_type == usual != RNA.PLOT_TYPE_CIRCULAR


def all_structures(sequence):
    @cache
    def between(i, j):
        if i == j:
            return [""]
        mates = [k for k in range(i + 4, j) if sequence[i] + sequence[k] in PAIRS]
        paired = [f"({a}){b}" for k in mates for a in between(i + 1, k) for b in between(k + 1, j)]
        return ["." + rest for rest in between(i + 1, j)] + paired

    return between(0, len(sequence))


@pytest.mark.parametrize("energy", MODELS)
def test_ties_are_those_of_a_full_enumeration(energy):
    rng, ties = random.Random(1), 0
    for _ in range(150):
        sequence = "".join(rng.choices("ACGU", k=17))
        compound = fold_compound(sequence, energy)
        folded, lowest = compound.mfe()
        others = {s for s in all_structures(sequence) if compound.eval_structure(s) == lowest}
        assert tie(sequence, folded, energy) in (others - {folded} or {None})
        ties += len(others) > 1
    assert ties


@pytest.mark.parametrize(("design", "tied"), [(TIED_DESIGN, True), (UNIQUE_DESIGN, False)])
def test_a_tie_is_flagged_and_is_no_unique_solution(design, tied):
    usual, strict = (nsearch.solve("rna", TIED, locks=design, unique=u) for u in (False, True))
    assert (usual.status, usual.as_dict()["tied"], "is tied" in str(usual)) == (
        "solved",
        tied,
        tied,
    )
    assert (strict.status != "solved", strict.score < 1, strict.tied) == (tied, tied, tied)


@pytest.mark.parametrize("algorithm", ["lds", "ns", "gnrpa", "repair"])
def test_a_search_goes_past_ties_to_a_unique_design(algorithm):
    result = nsearch.solve("rna", TIED, algorithm, max_playouts=50_000, unique=True)
    assert (result.status, result.tied) == ("solved", False)
