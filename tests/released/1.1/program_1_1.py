"""A user's program, written against release 1.1. `answers.json` is what that release printed."""

import json
import sys
from pathlib import Path

import nsearch

EXAMPLES = Path(__file__).parents[3] / "data/examples"
JUNCTION = "..((((..(((..((....))..((....))..)))..((.((....)).))..)))).."
HARD = "..(.(...).)..((.((....)).((....))))..(((.(....))))."
TIED = ".(((..((...))..)))...."


def soonest_start(problem, state, move):
    return max(state.time + problem.travel[state.city, move], problem.opens[move])


def unlike_the_base_before(problem, state, move):
    at = state.positions[0]
    repeats = at > 0 and state.sequence[at - 1] == move[0]
    return repeats + 2 * (problem.partner[at] >= 0 and move in ("GU", "UG"))


LIKED = {"CG": 0, "UA": 1, "A": 0}


def by_a_dictionary(problem, state, move):
    return LIKED.get(move, 2) + 0 * problem.target.count("(") + 0 * len(problem.locks)


@nsearch.compiled
def narrow_lds(node, level, most=2):
    if level == 0 or node.terminal:
        return node.playout()
    best = narrow_lds(node.child(0), level, most)
    for rank in range(1, min(most, node.width)):
        best = max(best, narrow_lds(node.child(rank), level - 1, most))
    return best


SCORES = {}


@nsearch.compiled
def with_a_dictionary(node, level):
    """Marked as compiled, which it cannot be. On RNA that release never tried."""
    for rank in range(node.width):
        SCORES[rank] = node.child(rank).playout()


def searches():
    for energy in ("turner1999", "turner2004"):
        for heuristic in ("plain", "nemo"):
            rna = {"energy": energy, "heuristic": heuristic}
            yield "rna", HARD, "ns", 1, rna
            yield "rna", HARD, "lds", 2, rna | {"skip_defeated": True}
            yield "rna", HARD, "lds", None, rna | {"skip_defeated": True, "max_playouts": 2000}
            yield "rna", JUNCTION, "ns", 2, rna | {"seed": 3, "max_playouts": 600}
            yield "rna", TIED, "ns", 1, rna | {"unique": True}
        yield "rna", HARD, "repair", None, {"energy": energy, "max_playouts": 1500}
        yield "rna", JUNCTION, None, None, {"energy": energy, "max_playouts": 900, "seed": 1}
    yield "rna", HARD, "ns", 1, {"locks": "GYNNNWNNNNNNNR".ljust(len(HARD), "N")}
    yield "rna", "(((" + "." * 40 + "(((....))).)))", "lds", 1, {}
    for heuristic in (unlike_the_base_before, by_a_dictionary):
        yield "rna", HARD, "ns", 1, {"heuristic": heuristic}
    for algorithm in (narrow_lds, with_a_dictionary, "dds", "climb"):
        yield "rna", HARD, algorithm, 1, {}
    tour = ("tsptw", EXAMPLES / "customers.csv")
    yield *tour, "lds", 1, {"heuristic": soonest_start}
    yield *tour, "ns", 1, {"heuristic": "earliest_deadline"}
    yield "snake", 6, narrow_lds, 2, {"parameters": {"most": 3}}
    yield "graeco-latin", 7, "ns", 1, {"sym": True, "mac": True, "propagation": "lazy"}


def answers():
    for problem, instance, algorithm, level, settings in searches():
        fields = nsearch.solve(problem, instance, algorithm, level, **settings).as_dict()
        yield {name: fields[name] for name in fields if name not in ("seconds", "folds", "steps")}


def grids(store):
    """`store/` is what release 1.1 stored for these."""
    yield nsearch.grid("snake", 5, ["lds", "ns", "program_1_1:narrow_lds"], 1, store=store)
    yield nsearch.grid("rna", HARD, ["lds", "ns"], 1, heuristic="plain", store=store)
    yield nsearch.grid("rna", HARD, "ns", 1, heuristic=unlike_the_base_before, store=store)
    yield nsearch.grid("rna", JUNCTION, "learn", time_limit=5, store=store)
    yield nsearch.grid(
        "tsptw", EXAMPLES / "matrix.txt", "ns", 1, heuristic=soonest_start, store=store
    )


if __name__ == "__main__":
    import program_1_1  # under the name by which a store knows it

    list(program_1_1.grids(sys.argv[1]))
    print("[\n" + ",\n".join(map(json.dumps, program_1_1.answers())) + "\n]")
