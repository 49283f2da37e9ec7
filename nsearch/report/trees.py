"""Drawings of searches on a small binary tree. Node n has the children 2n and 2n + 1."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from nsearch.errors import InputError
from nsearch.report import look

Leaves = Sequence[float]
SIDES = ("left", "right")


class Search(NamedTuple):
    """What a search did. Leaves are counted from 0 on the left."""

    visited: list[int]  # the leaf of each playout
    answer: int


Visits = Mapping[tuple[str, int], Search | list[int]]  # by algorithm and level


def as_search(leaves: Leaves, search: Search | list[int]) -> Search:
    """Of a bare list of playouts, the answer is the first that scores best."""
    if len(leaves) < 2 or len(leaves).bit_count() > 1:
        raise InputError(f"the tree has {len(leaves)} leaves, expected 2, 4, 8, 16 or the like")
    if isinstance(search, Search):
        return search
    return Search(search, max(search, key=leaves.__getitem__))


def solves(score: float) -> bool:
    return score >= 0


def course(leaf: int, size: int) -> str:
    """How a playout of LDS(1) comes to this leaf."""
    return (
        f"disobey at move {size.bit_length() - leaf.bit_length()}" if leaf else "obey all the way"
    )


def place(node: int, size: int) -> tuple[float, float]:
    depth = node.bit_length() - 1
    return (node - 2**depth + 0.5) * size / 2**depth, -depth


def path_to(leaf: int, size: int) -> list[int]:
    """Its nodes below the root, from the top."""
    return [leaf + size >> up for up in reversed(range(size.bit_length() - 1))]


def edges(axes: Any, nodes: Any, size: int, colour: str, width: float) -> None:
    for node in nodes:
        ends = zip(place(node, size), place(node // 2, size), strict=True)
        axes.plot(*ends, color=colour, linewidth=width, solid_capstyle="round")


def draw(
    axes: Any, leaves: Leaves, seen: list[int], colour: str, scored: bool, scale: float = 1
) -> None:
    """The tree, with the paths to the leaves that were `seen` in colour. A solution is black."""
    size, walked = len(leaves), {n for leaf in seen for n in path_to(leaf, len(leaves))}
    edges(axes, range(2, 2 * size), size, look.PALE, 1.2)
    edges(axes, walked, size, colour, 2)
    for node in range(1, 2 * size):
        (x, y), leaf = place(node, size), node - size
        black = leaf >= 0 and solves(leaves[leaf])
        shape, across = ("o", 9) if leaf < 0 else ("o", 19) if scored else ("s", 13)
        ring = {"mec": colour if node in walked else look.GREY, "ms": across * scale, "zorder": 4}
        axes.plot(x, y, shape, color=look.INK if black else "white", **ring)
        if leaf >= 0 and scored:
            ink = {"color": "white" if black else look.INK, "size": 9 * scale**0.5, "zorder": 5}
            axes.text(x, y, f"{leaves[leaf]:g}", ha="center", va="center_baseline", **ink)
    axes.set(xlim=(-0.1, size + 0.1), ylim=(y - 0.4, 0.25))
    axes.axis("off")


def commit(axes: Any, nodes: list[int], size: int) -> None:
    edges(axes, nodes, size, look.INK, 4.5)
    axes.plot([], [], color=look.INK, linewidth=4.5, label="a move that NS commits to")


def searched(leaves: Leaves, visits: Visits, scored: bool) -> look.Figure:
    """A panel for each search, with the order of its playouts under the leaves."""
    figure, panels = look.panels(1, len(visits), (max(8, len(leaves)) / 2 * len(visits), 3.2))
    for axes, ((algorithm, level), search) in zip(panels, visits.items(), strict=True):
        seen, answer = as_search(leaves, search)
        colour, bottom = look.COLOURS[algorithm], place(len(leaves), len(leaves))[1]
        draw(axes, leaves, seen, colour, scored)
        for leaf in set(seen):
            turns = ",".join(str(turn) for turn, each in enumerate(seen, 1) if each == leaf)
            axes.text(leaf + 0.5, bottom - 0.36, turns, ha="center", va="top", color=colour)
        axes.text(len(leaves) / 2, bottom - 0.8, "order of the playouts", ha="center", va="top")
        axes.set_ylim(bottom - 1.1, 0.25)
        if algorithm == "ns":
            commit(axes, path_to(answer, len(leaves)), len(leaves))
            look.legend(figure)
        found = "finds a solution" if solves(leaves[answer]) else "finds no solution"
        playouts = f"{len(seen)} playout{'s' * (len(seen) > 1)}"
        look.title(axes, f"{look.name(algorithm, level)} {found} in {playouts}")
    return figure


def steps(leaves: Leaves, lds: Search | list[int], ns: Search | list[int]) -> look.Figure:
    """Level 1 of each: a picture for each playout of LDS, and for each step of NS."""
    lds, ns, size = as_search(leaves, lds), as_search(leaves, ns), len(leaves)
    path, columns = path_to(ns.answer, size), size.bit_length()
    figure, panels = look.panels(2, columns, (max(8, size) / 3.2 * columns, 4.6))
    for axes in panels:
        axes.axis("off")  # a search that meets a solution leaves some panels empty
    for turn, (axes, leaf) in enumerate(zip(panels, lds.visited, strict=False), 1):
        draw(axes, leaves, [leaf], look.COLOURS["lds"], True, 0.75)
        look.title(axes, f"LDS, playout {turn}:\n{course(leaf, size)}")
    tries = [ns.visited[at : at + 2] for at in range(0, len(ns.visited), 2)]
    for step, (axes, tried) in enumerate(zip(panels[columns:], [*tries, []], strict=False), 1):
        draw(axes, leaves, tried, look.COLOURS["ns"], True, 0.75)
        commit(axes, path[:step] if tried else path, size)
        if tried:
            question = " or ".join(f"{leaves[leaf]:g}" for leaf in tried)
            look.title(axes, f"NS, step {step}:\n{question}? Go {SIDES[path[step - 1] % 2]}")
        else:
            score = leaves[ns.answer]
            end = "a solution" if solves(score) else f"{score:g}, no solution"
            look.title(axes, f"NS ends:\nat {end}")
    look.legend(figure)
    return figure


def exploration(leaves: Leaves, visits: Visits) -> look.Figure:
    """For each search the tree, thick where its playouts went, over a bar for each leaf's score."""
    size, best = len(leaves), max(leaves)
    figure, panels = look.panels(2, len(visits), (9, 4.6), sharex="col", height_ratios=(2, 1))
    for tree, bars, ((algorithm, level), search) in zip(
        *panels.reshape(2, -1), visits.items(), strict=True
    ):
        colour, (seen, found) = look.COLOURS[algorithm], as_search(leaves, search)
        edges(tree, range(2, 2 * size), size, look.PALE, 0.7)
        for node, count in Counter(n for leaf in seen for n in path_to(leaf, size)).items():
            edges(tree, [node], size, colour, 0.7 + 9 * count / len(seen))
        tree.axis("off")
        shades = [colour if leaf in seen else look.PALE for leaf in range(size)]
        bars.bar([leaf + 0.5 for leaf in range(size)], leaves, color=shades)
        above_found = found + 0.5, leaves[found] * 1.1
        above_best = leaves.index(best) + 0.5, best * 1.27
        bars.plot(*above_found, "v", color=look.INK, label="the leaf that it returns")
        bars.plot(*above_best, "*", color=look.GREEN, ms=10, label="the best leaf")
        bars.set(xticks=[], xlabel="the leaves: in colour if visited", ylabel="score")
        name = look.name(algorithm, level)
        look.title(tree, f"{name} reaches {leaves[found]:.2f} of {best:.2f}. Playouts: {len(seen)}")
    look.legend(figure)
    return figure
