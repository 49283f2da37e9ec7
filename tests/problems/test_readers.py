"""Files as people save them give the clean file's instance, or an error that names the cause."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
from helpers import EXAMPLES, INPUTS
from hypothesis import given, settings
from hypothesis import strategies as st

import nsearch
from nsearch import datasets

SAMPLES = [EXAMPLES / "puzzles.fa", *sorted(INPUTS.iterdir())]
MATRIX = "3\n0 1.5 2\n1.5 0 3\n2 3 0\n0 100\n1 20\n2 30\n"
SOLOMON = """Tournée du lundi

VEHICLE
NUMBER     CAPACITY
  25         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME
    0      0         0          0          0       100          0
    1      3         4         10          1        20.5        2
    2      1         1          5          2        30          2
"""
SHEET = "Tournée;;\nid;x;y;ready;due;service\n0;0;0;0;100;0\n1;3;4;1;20,5;2\n2;1;1;2;30;2\n;;;;;\n"
FASTA = ">étoile\n((((....))))\nNNNNGAAANNNN\n"
SAVERS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "comments": lambda text: (f"# mine\n{text}# the end").encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(problem, content):
        path = tmp_path / "mes données.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        subjects = [each.subject for each in nsearch.load(problem, path)]
        return [[np.asarray(part).tolist() for part in subject] for subject in subjects]

    return read


@pytest.mark.parametrize("save", SAVERS.values(), ids=SAVERS)
@pytest.mark.parametrize(
    ("problem", "text"), [("tsptw", MATRIX), ("tsptw", SOLOMON), ("tsptw", SHEET), ("rna", FASTA)]
)
def test_the_way_of_saving_changes_nothing(read, problem, text, save):
    assert read(problem, save(text)) == read(problem, text)


def test_a_table_has_unrounded_distances_plus_the_service_at_the_origin(read):
    ((travel, opens, closes),) = read("tsptw", SOLOMON)
    assert (travel[0][1], travel[1][0], travel[0][2]) == (5, 7, 2**0.5)
    assert (opens, closes) == ([0, 1, 2], [100, 20.5, 30])
    assert read("tsptw", SHEET) == read("tsptw", SOLOMON)


def test_a_spreadsheet_error_in_an_unused_column_does_not_hide_its_row(read):
    assert read("tsptw", SHEET.replace("\n0;", "\n#N/A;")) == read("tsptw", SHEET)


def test_quotes_and_decimal_commas_in_a_matrix(read):
    quoted = "\n".join(",".join(f'"{n}"' for n in line.split()) for line in MATRIX.splitlines())
    assert read("tsptw", quoted.replace(".", ",")) == read("tsptw", MATRIX)


@pytest.mark.benchmark_files
@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        ("AFG/rbg010a.tw", 11),
        ("Dumas/n20w100.001.txt", 21),
        ("Langevin/N20ft301.dat", 20),
        ("OhlmannThomas/n150w120.001.txt", 151),
        ("SolomonPesant/rc201.0", 26),
    ],
)
def test_every_public_family_is_read(name, nodes):
    (instance,) = nsearch.load("tsptw", datasets.fetch(f"tsptw/instances/{name}"))
    assert instance.subject.travel.shape == (nodes, nodes)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(...)\n....\n", [("(...)", "NNNNN"), ("....", "NNNN")]),
        (">a\nGGGAAACCC\n(((...))) ( -1.20)\n", [("(((...)))", "N" * 9)]),
        (">a\ngnntn\n(...)\n", [("(...)", "GNNUN")]),
        ('"(...)"\n', [("(...)", "NNNNN")]),
        (
            "Puzzle Name\tSecondary Structure V1\tSecondary Structure V2\nx\t(...)\t(....)\n",
            [("(....)", "N" * 6)],
        ),
    ],
)
def test_rna_formats(read, text, expected):
    assert [tuple(puzzle[1:]) for puzzle in read("rna", text)] == expected


@pytest.mark.parametrize(
    ("problem", "text", "message"),
    [
        ("tsptw", "", "the file is empty"),
        ("tsptw", "1000000000\n0 1\n", "line 1: found 1000000000 nodes"),
        ("tsptw", MATRIX.replace("2 3 0", "2 3"), "line 4: row 3 of the matrix has 2 numbers"),
        ("tsptw", MATRIX.replace("0 3", "0 nan"), "line 3: found 'nan'"),
        ("tsptw", MATRIX.replace("0 3", "0 -3"), "line 3: found the negative time -3"),
        ("tsptw", MATRIX.replace("1 20", "21 20"), "line 6: the window closes at 20, before"),
        ("tsptw", MATRIX[:-5], "the file ends after 5 rows"),
        ("tsptw", MATRIX + "3 40\n", "line 8: found more rows"),
        ("tsptw", SHEET.replace("20,5", "1,200"), "may mark decimals or thousands"),
        ("tsptw", SHEET.replace("0;0;0;0;100", "0;;;;#N/A"), "line 3: found '', expected a number"),
        ("tsptw", MATRIX.replace("0 100", "#REF! 100"), "line 5: found '#REF!'"),
        ("rna", "(...)\n#N/A\n", "line 2: found '#'"),
        ("tsptw", b"PK\x03\x04\0\0\x08\0" + bytes(range(256)), "not a text file"),
        ("rna", "((...)\n", "line 1: unbalanced structure: '\\(' at position 1"),
        ("rna", "((..[[..))..]]\n", "position 5 marks a pseudoknot"),
        ("rna", "((..))\n", "positions 2 and 5 has 2 bases"),
        ("rna", "(...) ANNNC\n", "A at position 1 and C at position 5 cannot pair"),
        ("rna", "." * 2001, "expected 1 to 2000"),
    ],
)
def test_a_bad_file_is_refused_by_line(read, problem, text, message):
    with pytest.raises(nsearch.InputError, match=message):
        read(problem, text)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from([MATRIX, SOLOMON, SHEET, FASTA, *map(Path.read_text, SAMPLES)]))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        patch = draw(st.text("0123456789.,;|-e#\"' \t\n()[>NAx", max_size=3) | st.text(max_size=2))
        text = text[:at] + patch + text[at + draw(st.integers(0, 12)) :]
    return text.encode()


@settings(max_examples=400)
@pytest.mark.parametrize("problem", ["tsptw", "rna"])
@given(st.binary() | damaged())
def test_any_bytes_give_an_instance_or_our_own_error(read, problem, content):
    with contextlib.suppress(nsearch.InputError):
        for first, second, third in read(problem, content):
            assert len(second) == len(third) > 0
            assert problem == "rna" or np.isfinite(first).all()
