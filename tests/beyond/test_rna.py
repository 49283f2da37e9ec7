import random
import re

import numpy as np
import pytest
from helpers import TIED

import nsearch
from nsearch.beyond.rna import learn as rna_learn
from nsearch.beyond.rna import rivals as rna_rivals
from nsearch.engine.run import Run
from nsearch.problems.rna.folding.energies import BASES, energies
from nsearch.problems.rna.puzzle import partners
from nsearch.problems.rna.vienna import MODELS, fold_compound

JUNCTION = "..((((..(((..((....))..((....))..)))..((.((....)).))..)))).."
IMPOSSIBLE = "..(.(...).)..(...).."


def encoded(sequence):
    return np.array([0, *map(BASES.index, sequence), 0])


def folded_at_random(energy, count=12, length=70):
    rng = random.Random(3)
    for _ in range(count):
        sequence = "".join(rng.choices("ACGU", k=length))
        compound = fold_compound(sequence, energy)
        yield sequence, compound, *compound.mfe()


def learn(target, **settings):
    result = nsearch.solve("rna", target, "learn", **{"max_playouts": 100_000, **settings})
    return result.status, result.solution, result.playouts, result.folds


@pytest.mark.parametrize("energy", MODELS)
def test_the_leads_of_a_folds_rivals_add_up_to_the_gap(energy):
    for sequence, compound, structure, lowest in folded_at_random(energy):
        target = re.sub(r"\((\.{3,})\)", r".\1.", structure)  # with each hairpin's pair open
        if re.search(r"\.{15}", target):
            continue  # it may have a loop that is too long to fold
        rivals = rna_rivals.new_rivals(partners(target), energies(energy))
        draft, blank = (rna_rivals.new_draft(len(target)) for _ in range(2))
        draft.bases[:] = encoded(sequence)
        rna_rivals.rate(rivals, draft, blank, np.inf)
        folded = np.array([len(target) + 1, *np.add(partners(structure), 1), 0])
        rna_rivals.remember(rivals, folded, draft, draft)
        assert draft.loops.sum() == round(100 * compound.eval_structure(target))
        assert draft.leads[rivals.size > 0].sum() == draft.loops.sum() - round(100 * lowest)


def test_a_rating_stops_early_only_for_a_draft_that_is_beaten_and_over_the_limit():
    rng, length = random.Random(1), len(JUNCTION)
    rivals = rna_rivals.new_rivals(partners(JUNCTION), energies("turner2004"))
    kept, full, short = (rna_rivals.new_draft(length) for _ in range(3))
    sequence = JUNCTION.translate(str.maketrans("().", "GCA"))
    unpaired = [at for at, mark in enumerate(JUNCTION) if mark == "."]

    def changed():
        letters = list(sequence)
        for at in rng.sample(unpaired, 6):
            letters[at] = rng.choice("CGU")
        return "".join(letters)

    kept.bases[:] = encoded(sequence)
    rna_rivals.rate(rivals, kept, full, np.inf)
    for _ in range(30):
        folded = np.add(partners(fold_compound(changed(), "turner2004").mfe()[0]), 1)
        rna_rivals.remember(rivals, np.array([length + 1, *folded, 0]), kept, kept)
    most, stopped = rna_rivals.rate(rivals, kept, kept, np.inf), []
    for _ in range(30):
        full.whole[:] = short.whole[:] = kept.whole
        full.bases[:] = short.bases[:] = encoded(changed())
        whole = rna_rivals.rate(rivals, full, kept, np.inf)
        part = rna_rivals.rate(rivals, short, kept, most)
        stopped.append(part != whole)
        assert part == whole or (most < part < whole and short.leads.max() >= 0)
    assert any(stopped) and not all(stopped)


@pytest.mark.parametrize("energy", MODELS)
def test_a_design_keeps_its_imposed_bases(energy):
    locks = "CYNNNNNNNNNNUNNN".ljust(len(JUNCTION), "N")
    status, sequence, *_ = learn(JUNCTION, locks=locks, energy=energy)
    assert (status, sequence[0], sequence[1] in "CU", sequence[12]) == ("solved", "C", True, "U")


@pytest.mark.parametrize("seed", range(5))
def test_a_unique_design_has_no_tie(seed):
    result = nsearch.solve("rna", TIED, "learn", max_playouts=100_000, seed=seed, unique=True)
    assert (result.status, result.tied) == ("solved", False)


def test_a_budget_of_playouts_is_kept_and_repeats_through_fresh_starts(monkeypatch):
    monkeypatch.setattr(rna_learn, "STALL", 1)
    first, again, other = (learn(IMPOSSIBLE, max_playouts=20_000, seed=s) for s in (1, 1, 2))
    assert first == again != other
    assert (first[0], first[2]) == ("timeout", 20_000)


def test_it_gives_the_same_answer_interpreted():
    assert learn(TIED, max_playouts=60) == learn(TIED, max_playouts=60, compile=False)


@pytest.mark.parametrize("locks", ["GAAAC", "GANAC"])
def test_a_target_with_little_or_no_choice_ends(locks):
    assert learn("(...)", locks=locks, max_playouts=500)[0] != "solved"


def test_a_loop_too_long_for_vienna_ends_unsolved():
    assert learn("(((" + "." * 40 + "(((....))).)))", max_playouts=500)[0] == "timeout"


def test_two_threads_solve_it():
    assert nsearch.solve("rna", JUNCTION, "playout").status != "solved"
    assert learn(JUNCTION, max_playouts=None, time_limit=60, threads=2)[0] == "solved"


def test_a_stop_ends_every_thread_and_offers_the_best_so_far(monkeypatch):
    run, examine = Run(threads=2), rna_learn.Learner.examine

    def examine_then_stop(learner, walk):
        examine(learner, walk)
        run.stop[0] = run.playouts > 2000

    monkeypatch.setattr(rna_learn.Learner, "examine", examine_then_stop)
    rna_learn.learn(run, nsearch.load("rna", IMPOSSIBLE)[0])
    assert run.cut_short
    assert run.best[0] > run.history[0].score


@pytest.mark.benchmark_files
@pytest.mark.parametrize("seed", [3, 4, 5, 8])
def test_a_lost_tie_does_not_stall_it(seed):
    assert learn("eterna100-v2:52", max_playouts=150_000, seed=seed)[0] == "solved"
