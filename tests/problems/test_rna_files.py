"""An RNA file keeps its imposed bases, says what was left out, or is refused with the cause."""

import json

import pytest
from helpers import INPUTS
from hypothesis import given
from hypothesis import strategies as st

from nsearch import InputError, load
from nsearch.problems.rna.reader import find, read

LOOP, HAIRPIN, GAAA = "(((((......)))))", "((((....))))", "NNNNGAAANNNN"
FREE = "N" * 12


@pytest.fixture
def puzzles(tmp_path):
    def puzzles(text):
        if (INPUTS / text[:40]).is_file():
            text = (INPUTS / text).read_text()
        (tmp_path / "rna").write_text(text, encoding="utf-8")
        return [(puzzle.target, puzzle.locks) for puzzle in read(tmp_path / "rna").values()]

    return puzzles


@pytest.mark.parametrize(
    ("text", "target", "locks"),
    [
        ("rnainverse_lowercase_fixed.in", LOOP, "NNNNNCUUCGANNNNN"),
        ("rnainverse_at.in", LOOP, "NNNNNNUUCGNNNNNN"),
        ("rnainverse_short.in", LOOP, "NNNNNNUUCGNNNNNN"),
        ("desirna.txt", LOOP, "NNNNNNUUCGNNNNNN"),
        ("rnafold_p.txt", ".(((((....)))))..((....)).", "N" * 26),
        ("wrapped_sequence.fa", HAIRPIN + "....", "N" * 16),
        (f"{HAIRPIN}\nGGNNgaaa\n@\n", HAIRPIN, GAAA),
        (f"{HAIRPIN}\nGGGG\n@\n", HAIRPIN, "N" * 12),
        (f">soft-masked\nGGGGaaaaCCCC\n{HAIRPIN} (-5.40)\n", HAIRPIN, "N" * 12),
        (">sec_struct\n(...)\n>seq_restr\nGaaaC\n>name\nall\n", "(...)", "GAAAC"),
        (f"name,structure,sequence\na,{HAIRPIN},{GAAA}\n", HAIRPIN, GAAA),
        (f"Nom;Cible;Motif\na;{HAIRPIN};{GAAA}\n", HAIRPIN, GAAA),
        (f"target_sequence,target_structure\n{GAAA},{HAIRPIN}\n", HAIRPIN, GAAA),
        (f"#name\tstructure\tfixed\na\t{HAIRPIN}\t....GAAA....\n", HAIRPIN, GAAA),
        (f"target,mfe_structure,locks\n{HAIRPIN},.(((....))).,{GAAA}\n", HAIRPIN, GAAA),
        ("structure,imposed\n(...),GAAAC\n", "(...)", "GAAAC"),
        ("structure,sequence\n(...),GAAAC\n", "(...)", "NNNNN"),
        ("structure\n(...)\n", "(...)", "NNNNN"),
        ("rnainverse_upper_case.in", HAIRPIN, FREE),
        (f"{HAIRPIN}\nXXXXgaaaXXXX\n", HAIRPIN, GAAA),
        (f"{HAIRPIN}\nGGXXXXXXXXCC\n", HAIRPIN, FREE),
        (f"{HAIRPIN}\nGGNNgaaa\n", HAIRPIN, GAAA),
        (f"{HAIRPIN}\nGGGG\n", HAIRPIN, FREE),
        (f"{HAIRPIN}\ngggg\n", HAIRPIN, "GGGGNNNNNNNN"),
        ("rnaalifold.out", HAIRPIN, FREE),
        (f"GGG_GAAAGCCC\n{HAIRPIN} ( -7.90 = -6.70 + -1.20) [sci = 0.9]\n", HAIRPIN, FREE),
        (f">a\nGGGGANAACCCC\n{HAIRPIN} ( -5.40)\n", HAIRPIN, FREE),
        (f">a\n{HAIRPIN} (-5.40)\n{GAAA}\n", HAIRPIN, GAAA),
        ("eterna_lock_mask.csv", HAIRPIN, "NNNNUUCGNNNN"),
        (f"structure,seq,fixed\n{HAIRPIN},CCCCGAAACCCC,000011110000\n", HAIRPIN, GAAA),
        (f"My targets\n>a\n{HAIRPIN}\n", HAIRPIN, FREE),
    ],
)
def test_one_puzzle(puzzles, text, target, locks):
    assert puzzles(text) == [(target, locks)]


@pytest.mark.parametrize(
    "text",
    [
        f">a\n(...)\n>b\n{HAIRPIN}\n{GAAA}\n",
        f">list\n(...)\n{HAIRPIN}\n{GAAA}\n",
        f"(...)\nNNNNN\n{HAIRPIN}\nNNNNgaaa\n@\n",
        f">name\na\n>sec_struct\n(...)\n>name\nb\n>seq_restr\n{GAAA}\n>sec_struct\n{HAIRPIN}\n",
        f"structure,seq\n(...),\n{HAIRPIN},{GAAA}\n",
        f"structure,seq\n(...),GAAAC\n{HAIRPIN},{GAAA}\n",
        f"(...)\n{GAAA} {HAIRPIN}\n",
        f"name structure imposed\na (...) NNNNN\nb {HAIRPIN} {GAAA}\n",
        f'{{"puzzles": [{{"s": "(...)"}},\n{{"s": "{HAIRPIN}", "locks": "{GAAA}"}}]}}',
    ],
)
def test_two_puzzles(puzzles, text):
    assert puzzles(text) == [("(...)", "NNNNN"), (HAIRPIN, GAAA)]


@pytest.mark.parametrize(
    ("text", "targets"),
    [
        ("targets.jsonl", [HAIRPIN, "..(((((.....))))).."]),
        ("named_rows_no_heading.tsv", [HAIRPIN, "..(((((.....))))).."]),
        ("natural_sequences_one_n.csv", [HAIRPIN, "(((((....)))))", "..((((.....))))."]),
        (
            f">a\nGGGCGNAAGCCC -7.90 1.00\n{HAIRPIN} -7.90\n.(((....))). -6.90",
            [HAIRPIN, ".(((....)))."],
        ),
        (
            f">a\n.(...). ( -0.40)  13\n{HAIRPIN} ( -7.90)   1\n{'GNC' * 7}\n (-8.30)",
            [".(...).", HAIRPIN],
        ),
    ],
)
def test_targets_with_natural_sequences_or_none(puzzles, text, targets):
    assert puzzles(text) == [(target, "N" * len(target)) for target in targets]


LAYOUTS = {
    "fasta": (">{name}\n{target}\n{bases}", ""),
    "csv": ("{name},{target},{bases}", "name,structure,sequence\n"),
    "tsv": ("{name}\t{bases}\t{target}", ""),
    "spaces": ("{name} {target} {bases}", ""),
    "json": ('{{"name": "{name}", "target": "{target}", "sequence": "{bases}"}}', ""),
    "list": ("{target} {bases}", ""),
}
FAULTS = [
    ("((((....))).", GAAA),
    ("(([[....))]]", GAAA),
    (HAIRPIN, "ANNNNNNNNNNC"),
    (HAIRPIN, "NNNNGZAANNNN"),
]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("bad", "fault"), list(zip([1, 2, 3, 1], FAULTS, strict=True)))
def test_a_bad_entry_blocks_no_other_and_keeps_its_number(tmp_path, capsys, layout, bad, fault):
    (row, heading), file = LAYOUTS[layout], tmp_path / "rna"
    parts = {number: fault if number == bad else (HAIRPIN, GAAA) for number in (1, 2, 3)}
    rows = (row.format(name=f"rna:{n}", target=t, bases=b) for n, (t, b) in parts.items())
    file.write_text(heading + "\n".join(rows))
    good = [number for number in parts if number != bad]
    assert read(file) == {number: (f"rna:{number}", HAIRPIN, GAAA) for number in good}
    assert f"(in 'rna:{bad}'). Puzzle {bad} is left out" in capsys.readouterr().err
    assert [each.entry for each in load("rna", file)] == good
    assert {number: find(f"{file}:{number}", 2)[1] for number in good} == read(file)
    with pytest.raises(InputError, match=rf"line \d: .*'rna:{bad}'"):
        find(f"{file}:{bad}", 2)


def test_the_good_entries_of_the_samples_have_their_names():
    def names(file):
        return [puzzle.name for puzzle in read(INPUTS / file).values()]

    assert names("one_bad_entry.fa") == ["good", "also_good"]
    assert names("named_rows_no_heading.tsv") == ["5s_example-1.ct", "srp_example-2.ct"]


@pytest.mark.parametrize("indent", [None, 2])
def test_an_error_in_json_has_its_objects_line(tmp_path, indent):
    rows = [json.dumps({"target": target}, indent=indent) for target in (HAIRPIN, "(..)")]
    (tmp_path / "rna").write_text("[\n" + ",\n".join(rows) + "\n]")
    with pytest.raises(InputError, match=f"line {5 if indent else 3}: the hairpin"):
        find(f"{tmp_path}/rna:2", 2)


@given(st.integers(3, 40), st.booleans())
def test_wrapping_changes_nothing(puzzles, width, bases_first):
    parts = [HAIRPIN * 3, GAAA * 3][:: -1 if bases_first else 1]
    lines = [part[at : at + width] for part in parts for at in range(0, 36, width)]
    assert puzzles("\n".join([">a", *lines])) == [(HAIRPIN * 3, GAAA * 3)]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("desirna.txt", ""),
        ("rnafold_p.txt", "left out line 4"),
        ("wrapped_sequence.fa", "the whole sequence on line 2"),
        ("rnainverse_lowercase_fixed.in", "upper case is free"),
        ("structure,sequence,gc\n(...),GAAAC,0.4\n", "the column 'sequence', the column 'gc'"),
        (">sec_struct\n(...)\n>seed_seq\nGAAAC\n", "left out line 4"),
        ("(...)\nNNNNN\n@\n(....)\n", "left out line 4"),
        (f">a\nGGGGANAACCCC\n{HAIRPIN}\n", "imposed 11 of the 12 bases of 'a'"),
        ('{"s": "(...)"}\n{"s": "(..\n', "line 2: found '{"),
    ],
)
def test_what_is_left_out_is_said(puzzles, capsys, text, note):
    puzzles(text)
    said = capsys.readouterr().err
    assert note in said if note else not said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wrapped_structure.fa", "line 3: .*wrapped"),
        ("two_states.fa", "line 3: one sequence for two structures"),
        ("(...).\n.(...)\nNNNNNA\n", "one sequence for two structures"),
        (">sec_struct\n(...).\n>alt_sec_struct\n.(...)\n", "one sequence for two structures"),
        ("hairpin.ct", "the CT format"),
        ("hairpin.bpseq", "the BPSEQ format"),
        ("wuss.sto", "the Stockholm format"),
        (f"{HAIRPIN}\nGNNNgaaaNNNC\n", "line 2: upper case may be imposed"),
        (f"{HAIRPIN}\nNNNNGAAA\n", "8 imposed bases for a target of 12"),
        ("structure,seq\n(...),GaaaC\n", "line 2: upper case may be free"),
        ("structure,seq\n(....),GNNNC\n", "5 imposed bases for a target of 6"),
        ("structure,p,q\n(...),GNNNC,NNANN\n", "'p' and 'q' could each hold the imposed"),
        ("structure,locks\n(...),oxxxo\n", "expected a sequence as well"),
        ("on,off\n(...).,.(...)\n", "'on' and 'off' could each hold the target"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(puzzles, text, message):
    with pytest.raises(InputError, match=message):
        puzzles(text)


def test_loading_a_file_gives_each_note_once(capsys):
    load("rna", INPUTS / "rnafold_p.txt")
    assert capsys.readouterr().err.count("left out line 4") == 1
