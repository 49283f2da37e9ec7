import numpy as np
import pytest
from helpers import ROOT, Bits

import nsearch
from nsearch import InputError
from nsearch.experiments import config
from workflow.plan import Plan, choose

SNAKES = "problem: snake\ninstances: 4..5\nalgorithms: [lds, ns]\nlevels: 1\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "mine.yaml").write_text(text, encoding=encoding)
        return config.load(tmp_path / "mine.yaml").specs("mine")

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_may_be_saved_in_any_usual_way(load, encoding):
    saved = "# Expérience\r\n" + SNAKES.replace(": ", ":\t").replace("\n", "\r\n")
    assert load(saved, encoding) == load(SNAKES)


def test_budgets_may_be_written_as_powers_of_ten(load):
    settings = load(SNAKES + "max_playouts: 1e6\ntime_limit: 1e-1")[0].settings
    assert (settings.max_playouts, settings.time_limit) == (10**6, 0.1)


@pytest.mark.parametrize(
    "written", ["1e+05", "1E5", "1.e5", "+.1e6", "1.0e+5", "100_000", "0100000", "0x186A0"]
)
def test_a_number_has_its_everyday_value(load, written):
    assert load(f"{SNAKES}max_playouts: {written}")[0].settings.max_playouts == 100_000


def test_yes_and_no_and_a_time_with_colons_keep_their_meaning(load, capsys):
    settings = load(SNAKES + "shortcuts: no\ntime_limit: 1:30")[0].settings
    assert (settings.shortcuts, settings.time_limit) == (False, 90)
    assert "1:30 is read as 90 seconds" in capsys.readouterr().err


def test_a_number_in_quotes_is_that_number(load):
    quoted = SNAKES + 'time_limit: "1.5"\nbias: "2"\nseeds: "3"\nmax_playouts: "100"\n'
    assert load(quoted) == load(quoted.replace('"', ""))


def test_a_glob_looks_beside_the_file_and_tells_equal_names_apart(load, tmp_path):
    for folder, target in (("a", "(...)"), ("b", "(....)")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "x.txt").write_text(target)
    assert [spec.name for spec in load("problem: rna\ninstances: '*/*.txt'")] == ["x (1)", "x (2)"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SNAKES + "seed: 1", "unknown key 'seed': did you mean 'seeds'"),
        (SNAKES + "budget: 1", "did you mean 'time_limit' or 'max_playouts'"),
        (SNAKES + "levels: 2", "line 5: the key 'levels' is given twice"),
        (SNAKES + "options: {mac: true}", "unknown option of snake 'mac'"),
        (SNAKES + "time_limit: soon", "the time limit is soon"),
        (SNAKES + "time_limit: 1,5", "ambiguous"),
        (SNAKES + "seeds: 1:10", r"line 5: found 1:10, .* such as 1\.\.10"),
        (SNAKES + "seeds: [7, 0:99]", r"such as 0\.\.99"),
        (SNAKES + "parameters: {iterations: 10:30}", r"such as 10\.\.30"),
        (SNAKES + "seeds: {a: 1}", "expected a number, a range"),
        (SNAKES + "seeds: 1..9999999999", "more than 1,000,000"),
        (SNAKES.replace("lds,", "lsd,"), "did you mean 'lds'"),
        (SNAKES.replace("levels: 1", "levels: -1"), "the level is -1"),
        ("experiments: {mine: {problem: snake, levle: 1}}", "mine: unknown key 'levle': did you"),
        ("problem: tsptw\ninstances: *.txt", "line 2: .*put a glob in quotes"),
        ("problem: tsptw\ninstances: 'no*.txt'", "no file in"),
        ("instances: 4", "'problem' is a required property"),
        ("", "expected keys such as"),
    ],
)
def test_a_mistake_is_named(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"preset": "quik"}, "did you mean 'quick'"),
        ({"mirror": "x"}, "did you mean 'mirrors'"),
        ({"experiments": {}, "parameters": {"04_snake": {"level": 1}}}, "did you mean 'levels'"),
        ({"experiments": {}, "parameters": {"snake": {}}}, "did you mean '04_snake'"),
    ],
)
def test_the_workflow_suggests_the_right_name(settings, message):
    with pytest.raises(InputError, match=message):
        Plan(choose(settings, [], ROOT))


def test_the_presets_cover_the_paper():
    def cells(preset):
        loaded = config.load(ROOT / f"config/{preset}.yaml")
        names = (name for name in loaded.experiments if name.startswith("table"))
        return {spec.cell: spec for name in names for spec in loaded.specs(name)}

    full, quick = cells("full"), cells("quick")
    assert len(full) == 180 + 600 + 24 + 168
    assert cells("recorded").keys() >= full.keys() | quick.keys()
    assert full.keys() & quick.keys() >= cells("tiny").keys()
    assert sum(spec.problem == "tsptw" for spec in quick.values()) == 180
    limits = {spec.settings.time_limit for spec in full.values() if spec.problem == "graeco-latin"}
    assert limits == {10_000}


def test_a_grid_keeps_instances_and_parameters_that_only_print_alike():
    class Last(Bits):
        def __init__(self, sizes):
            super().__init__(sizes[1000])

    def plays_out(node, level, weights=None):
        node.playout()

    one, two = np.full((2, 2000), 1)
    two[1000] = 2
    assert repr(one) == repr(two)
    assert list(nsearch.grid(Last, [one, two, one.copy()], "lds", 2).score) == [1, 2]
    assert len(nsearch.grid(Bits(), None, plays_out, 1, parameters={"weights": [one, two]})) == 2
