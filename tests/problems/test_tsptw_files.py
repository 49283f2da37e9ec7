"""A TSPTW file gives its right tour, says what was left out, or is refused with the cause."""

from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import vrplib
from helpers import INPUTS
from hypothesis import given
from hypothesis import strategies as st

import nsearch
from nsearch.problems.tsptw.reader import BENCHMARK, read

ROWS = "0,0,0,0,300,0\n1,0,30,60,200,5\n2,40,30,40,55,5\n3,40,0,70,200,5\n"
TABLE = "id,x,y,ready,due,service\n" + ROWS
SOLOMON = "0 0 0 0 0 300 0\n1 0 30 2 60 200 5\n2 40 30 1 40 55 5\n3 40 0 3 70 200 5\n"
LKH = (INPUTS / "lkh_explicit.tsptw").read_text()
LABELLED = (INPUTS / "matrix_labelled.csv").read_text()
WEIGHTS = LKH[LKH.index("FULL_MATRIX") : LKH.index("TIME_WINDOW")]


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "tour").write_text(text, encoding="utf-8")
        return nsearch.load("tsptw", tmp_path / "tour", **options)[0]

    return load


def arrays(instance):
    return [part.tolist() for part in instance.subject]


def best_tour(instance):
    return max(map(list, permutations(range(1, len(instance.subject.opens)))), key=instance.check)


@pytest.mark.parametrize(
    ("file", "shown", "cost", "late"),
    [
        ("depot_opens_late.csv", "[2, 3, 1]", 160, 0),
        ("heading_early_late.csv", "[2, 3, 1]", 175, 0),
        ("service_named_unloading.csv", "[2, 3, 1]", 220, 0),
        ("numbered_from_1.txt", "[3, 2, 4]", 180, 0),
        ("infeasible.csv", "[1, 2]", 120, 1),
        ("large_units.txt", "[2, 3, 1]", 16_000_000, 0),
        ("lkh_explicit.tsptw", "[3, 4, 2]", 160, 0),
        ("matrix_labelled.csv", "[B, C, A]", 160, 0),
        ("due_inf.csv", "[2, 3, 1]", 160, 0),
        ("due_blank.csv", "[2, 3, 1]", 160, 0),
        ("clock_times.csv", "[2, 3, 1]", 160, 0),
    ],
)
def test_the_best_tour_of_each_sample(file, shown, cost, late):
    (instance,) = nsearch.load("tsptw", INPUTS / file)
    tour = best_tour(instance)
    assert instance.details(tour) == {"cost": cost, "late": late}
    assert instance.text(tour).startswith(f"{shown}\ncost {cost}, {late} late arrival")
    assert instance.corrected == file.startswith(("depot_opens", "large", "clock"))


@pytest.mark.parametrize(
    ("file", "cost"),
    [
        ("deadline_met_exactly.txt", 8.8),
        ("lkh_scale.tsptw", 1.42 + 3 + 4.13),
        ("lkh_without_weight_type.tsptw", 72),
        ("lkh_exact_2d.tsptw", 114.095608),
        ("heading_tw_low_high.csv", 132.279627),
    ],
)
def test_the_least_cost_of_each_sample_is_on_time(file, cost):
    (instance,) = nsearch.load("tsptw", INPUTS / file)
    assert instance.check(best_tour(instance)) == pytest.approx(-cost, abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "distances", "leg"),
    [
        ("EUC_2D", "exact", 13**0.5),
        ("EUC_2D", "rounded", 4),
        ("EUC_2D\nSCALE : 10", "rounded", 3.6),
        ("EXACT_2D", "rounded", 3.606),
        ("FLOOR_2D\nSCALE = 100", "exact", 3.6),
        ("CEIL_2D\nSCALE 10", "exact", 3.7),
        ("CEIL_3D", "exact", 7),
    ],
)
def test_lkh_rounds_after_scaling(load, kind, distances, leg):
    points = "1 0 0 0\n2 2 3 6" if "3D" in kind else "1 0 0\n2 2 3"
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{points}\n"
    travel, _, _ = arrays(load(text + "TIME_WINDOW_SECTION\n1 0 99\n2 0 99", distances=distances))
    assert travel[0][1] == pytest.approx(leg)


def test_distances_are_truncated_on_request():
    file = INPUTS / "truncated_distances.txt"
    (exact,), (cut,) = (
        nsearch.load("tsptw", file),
        nsearch.load("tsptw", file, distances="truncated"),
    )
    assert exact.details(best_tour(exact))["late"] > 0
    assert cut.details(best_tour(cut)) == {"cost": 35, "late": 0}
    assert (exact.options.get("distances"), cut.options["distances"]) == (None, "truncated")


def test_truncation_spares_the_service_and_a_whole_distance(load):
    text = "x,y,ready,due,service\n1.1,0,0,99,0.5\n4.1,0,0,99,0\n"
    assert arrays(load(text, distances="truncated"))[0] == [[0.5, 3.5], [3, 0]]


@pytest.mark.parametrize(
    "heading",
    [
        "#id,x,y,ready,due,service",
        "#,X,Y,readyTime,dueTime,serviceTime",
        "# columns: id x y tw_start tw_end service",
        "% node x y a b s",
        "id,x,y,TWLow (min),TWHigh (min),service",
        "id,x,y,time_window_lower,time_window_upper,service",
        "id,x,y,lb,ub,st",
        "id,x,y,min_time,max_time,svc time",
        "id,x,y,twmin,twmax,s_i",
        "Stop #,x_coord,y_coord,Earliest start,Latest start,Service (min)",
        "Nr,X,Y,Frühester Beginn,Spätester Beginn,Dauer",
        "client,x,y,début,fin,durée",
        "cliente,x,y,apertura,cierre,servicio",
        "Monday\nid,x,y,from,to,dwell\n,km,km,min,min,min",
    ],
)
def test_other_headings(load, heading):
    assert arrays(load(f"{heading}\n{ROWS}")) == arrays(load(TABLE))


@given(st.permutations(range(6)), st.sampled_from([",", ";", "\t", " ", " | "]), st.booleans())
def test_the_heading_decides_the_order_of_the_columns(load, order, separator, commented):
    rows = [separator.join(row.split(",")[at] for at in order) for row in TABLE.splitlines()]
    assert arrays(load("# " * commented + "\n".join(rows))) == arrays(load(TABLE))


@given(
    st.lists(st.text("бвгджqzκλ客户", min_size=2, max_size=8), min_size=7, max_size=7),
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from(["", "#", "# "]),
)
def test_a_heading_in_an_unknown_language_is_no_title(load, names, separator, mark):
    with pytest.raises(nsearch.InputError, match=f"line 1: .*not understood: '{names[0]}'"):
        load(mark + separator.join(names) + "\n" + SOLOMON.replace(" ", separator))


@pytest.mark.parametrize("title", ["", "Tournée du lundi\n", "# made by hand for the test of it\n"])
def test_with_no_heading_the_columns_are_solomons(load, title):
    assert arrays(load(title + SOLOMON)) == arrays(load(TABLE))


@pytest.mark.parametrize("never", ["", "inf", "Infinity", "∞", "-", "1e30", "1e999", "9" * 19])
@pytest.mark.parametrize("separator", ",;\t")
def test_no_deadline(load, never, separator):
    table = f"x,y,ready,due\n0,0,0,{never}\n3,4,0,9\n4,3,1,{never}\n"
    matrix = f"3\n0,1,1\n1,0,1\n1,1,0\n0,{never}\n0,9\n1,{never}\n"
    for text in [table, matrix] if never or separator != "\t" else [table]:
        assert arrays(load(text.replace(",", separator)))[2] == [np.inf, 9, np.inf]


@pytest.mark.parametrize(
    ("clock", "minutes"),
    [("8:05", 485), ("13:00:30", 780.5), ("1:30 PM", 810), ("12:10am", 10), ("9h15", 555)],
)
def test_clock_times_are_minutes(load, clock, minutes):
    travel, opens, _ = arrays(load(f"x,y,open,close,service\n0,0,0:00,,0:10\n3,4,{clock},24:00,0"))
    assert (travel[0][1], opens[1]) == (15, minutes)


@pytest.mark.parametrize(
    "text",
    [
        LABELLED.replace(",", " ").lstrip(),
        LABELLED.replace(",0,30,50", ",-,30,50"),
        LABELLED.replace("depot", "0").replace("A", "1").replace("B", "2").replace("C", "3"),
        LABELLED.replace(",depot,A,B,C", "from,to_depot,to_A,to_B,to_C"),
        "id,ready,due,C,B,A,O\nO,0,220,40,50,30,0\nA,0,220,50,40,0,30\nB,0,50,30,0,40,50\n"
        "C,0,220,0,30,50,40",
        "due,ready,C,B,A,O,\n220,0,40,50,30,0,O\n220,0,50,40,0,30,A\n50,0,30,0,40,50,B\n"
        "220,0,0,30,50,40,C",
        "0 30 50 40\n30 0 40 50\n50 40 0 30\n40 50 30 0\n0 220\n0 220\n0 50\n0 220",
        LKH.replace(WEIGHTS, "LOWER_ROW\nEDGE_WEIGHT_SECTION\n30 50 40 40\n50 30\n"),
        LKH.replace(WEIGHTS, "UPPER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 30 50 40 0 40 50 0 30 0\n"),
        LKH.replace("40\n30 0", "40 30\n0").replace(" : ", ": "),
        LKH.replace(" : ", " = "),
        LKH.replace(" : ", "="),
        LKH.replace("30 0 40 50", "30 -1 40 50"),
        "\n".join(line for line in LKH.splitlines() if "EDGE_WEIGHT_" not in line or "SEC" in line),
        LKH.replace("2 0 220\n3 0 50", "3 0 50\n2 0 220"),
    ],
)
def test_other_layouts_of_one_matrix(load, text):
    assert arrays(load(text)) == arrays(load(LKH))


@given(st.integers(0, 999), st.sampled_from(["EUC_2D", "FLOOR_2D", "CEIL_2D"]))
def test_what_vrplib_writes_is_read_as_vrplib_reads_it(tmp_path, seed, kind):
    points, opens, service = np.random.default_rng(seed).integers(0, 99, (3, 5, 2))
    parts = {"DIMENSION": 5, "EDGE_WEIGHT_TYPE": kind, "NODE_COORD_SECTION": points}
    parts |= {"TIME_WINDOW_SECTION": np.sort(opens), "SERVICE_TIME_SECTION": service[:, 0]}
    vrplib.write_instance(tmp_path / "a.vrp", parts | {"DEPOT_SECTION": [1]})
    theirs, ours = vrplib.read_instance(tmp_path / "a.vrp"), read(tmp_path / "a.vrp")
    assert ours.travel == pytest.approx(theirs["edge_weight"] + theirs["service_time"][:, None])
    assert (np.transpose(ours[1:]) == theirs["time_window"]).all()


@pytest.mark.parametrize("section", ["", "SERVICE_TIME_SECTION\n1 7\n2 7\n3 7\n4 7\n"])
def test_one_service_time_is_for_the_customers_and_prevails(load, section):
    travel, _, _ = arrays(load("SERVICE_TIME : 10\n" + section + LKH))
    assert (travel[0][1], travel[1][0]) == (30, 40)


@pytest.mark.parametrize("name", ['"Old\nMill"', "Fish &amp; chips", "２"])
def test_an_odd_name_changes_nothing(load, name):
    text = TABLE.replace("\n", "\nshop ").replace("shop 2", name).removesuffix("shop ")
    assert arrays(load(text.replace("55", "５５"))) == arrays(load(TABLE))


def test_names_may_hold_spaces_and_a_hash(load):
    instance = load("name,x,y,ready,due\nMain depot,0,0,0,99\nShop #2,3,4,0,9\nHome Depot,4,3,0,9")
    assert instance.text([2, 1]).startswith("[Home Depot, Shop #2]")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (TABLE, ""),
        (TABLE.replace("service", "Aufenthalt"), "left out the column 'Aufenthalt'"),
        (TABLE.replace("service", "late_penalty"), "left out the column 'late_penalty'"),
        (TABLE.replace("\n3,", "\n#3,"), "left out line 5"),
        ("Speed: 30 km/h\n" + TABLE, "left out line 1"),
        ("Monday\n" + SOLOMON, "with no heading"),
        (TABLE.replace("\n3,", "\n2,"), "share an id"),
        (TABLE.replace("60,200", "08.30,200"), "08.30 is read as a number"),
        ("x,y,ready,due\n0,0,0,9\n3,4,0,99\n", "the first row is taken as the depot"),
        ("CAPACITY : 9\n" + LKH, "left out CAPACITY"),
        ("2\n0 1\n1 0\n0 9\n0 9\nservice: 5\n", "left out line 6"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(load, capsys, text, note):
    load(text)
    said = capsys.readouterr().err
    assert note in said if note else not said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ((INPUTS / "lat_lon_7col.csv").read_text(), "line 1: latitude.*matrix of travel times"),
        (TABLE.replace("x,y", "Breitengrad,Längengrad"), "matrix of travel times"),
        ("x,y,ready,due\n10.7,59.9,0,600\n10.8,59.7,0,60\n", "look like degrees"),
        (LKH.replace("EXPLICIT", "GEO"), "matrix of travel times"),
        ((INPUTS / "depot_not_first.csv").read_text(), "line 3: .*must be the first row"),
        ("id,x,y,ready,due\n2,1,1,0,9\n1,0,0,0,99\n", "line 3: '1' seems to be a depot"),
        ("x,y,ready,due,is_depot\n1,1,0,9,0\n0,0,0,9,1\n", "line 3: .*a depot"),
        ("name,x,y,ready,due\nA,1,1,0,9\nLager,0,0,0,9\n", "line 3: 'Lager'"),
        (LKH.replace("1\n-1", "3\n-1"), "node 3 is a depot"),
        ((INPUTS / "matrix_only_7x7.csv").read_text(), "no time windows"),
        (",O,A,B,C\nO,0,1,2,3\nA,1,0,2,3\nB,2,2,0,1\nC,3,3,1,0\n", "no time windows"),
        (LKH[: LKH.index("TIME_WINDOW")], "no time windows"),
        (LKH.replace("4 0 220", "3 0 220"), "does not list the nodes 1 to 4 once"),
        (LKH.replace("30 0 40 50", "30 0 40"), "15 numbers, expected 16"),
        (LKH + LKH, "a second time"),
        (TABLE.replace("service", "open"), "'ready' and 'open' could both be"),
        (TABLE.replace("ready,due,service", "ready_h,due_h,service_min"), "hours and minutes"),
        (TABLE.replace("40,55", "08:00,09:00"), "'08:00' is a clock time and '200' is not"),
        ("x,y,ready,due\n0,0,22:00,02:00\n1,1,22:00,23:00", "closes at 02:00, before"),
        ("x y ready due load\n0 0 0 99 0\n3 4 0 7\n", "line 3: found 4 values, expected 5"),
        ("x,y,ready,due\n0,0,0,99\n3,4,0\n", "line 3: found 3 values, expected 4"),
        (TABLE + TABLE, "line 6: found a second heading"),
        (TABLE + "Total,80,60,170,755,15", "line 6: this may be a row of totals"),
        (
            "nr,ost,nord,ready,due\n0,0,0,0,99\n1,0,3,0,9\n2,4,0,0,9",
            "not understood: 'ost', 'nord'",
        ),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(load, text, message):
    with pytest.raises(nsearch.InputError, match=message):
        load(text)


def test_a_file_is_not_mistaken_for_the_benchmark_instance_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rc201.0").write_text(TABLE)
    with pytest.raises(nsearch.InputError, match=r"write \./rc201.0"):
        nsearch.load("tsptw", "rc201.0")
    assert len(nsearch.load("tsptw", "./rc201.0")[0].subject.opens) == 4


@pytest.mark.benchmark_files
def test_the_benchmark_keeps_the_papers_score_and_needs_no_note(capsys):
    assert (len(BENCHMARK), sum(name.startswith("rc_") for name in BENCHMARK)) == (51, 30)
    assert not any(nsearch.load("tsptw", name)[0].corrected for name in BENCHMARK)
    assert not capsys.readouterr().err
