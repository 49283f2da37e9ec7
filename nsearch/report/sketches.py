"""Small pictures of the idea behind each default method."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.patches import Arc, Rectangle

from nsearch.report import look

SHADES = ("#F0E442", "#56B4E9", "#E69F00", "#66CDAA", "#CC79A7")
GRAY_CODE = (0, 1, 3, 2)  # neighbours in this order differ in one bit


def boxes(axes: Any, rows: Any, shades: Any, title: str) -> None:
    """A text in each box. Its shade is an index, or None."""
    for y, (texts, numbers) in enumerate(zip(rows, shades, strict=True)):
        for x, (text, number) in enumerate(zip(texts, numbers, strict=True)):
            colour = "#F3F3F3" if number is None else SHADES[number % len(SHADES)]
            axes.add_patch(Rectangle((x, y), 1, 1, facecolor=colour, edgecolor="white"))
            size = 11 if len(rows) < 8 else 8
            axes.text(x + 0.5, y + 0.5, text, ha="center", va="center", size=size)
    axes.set(xlim=(0, len(rows[0])), ylim=(len(rows), 0), aspect="equal", xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    look.title(axes, title)


def shaded_square(rows: Any, shades: Any, title: str) -> look.Figure:
    side = max(2.6, 0.55 * len(rows))
    figure, (axes,) = look.panels(1, 1, (max(3.8, side), side + 0.2))
    boxes(axes, rows, shades, title)
    return figure


def spliced(tours: Mapping[str, Sequence[int]], sources: Any, title: str) -> look.Figure:
    """A row of boxes for each tour. The notebooks of release 1.1 call it."""
    figure, (axes,) = look.panels(1, 1, (7, 2.2))
    boxes(axes, list(tours.values()), sources, title)
    axes.set_yticks(np.arange(len(tours)) + 0.5, list(tours))
    return figure


def tours(places: Any, named: Mapping[str, Sequence[int]], marked: Sequence[int]) -> look.Figure:
    """A map for each tour, with the `marked` places in black."""
    figure, panels = look.panels(1, len(named), (3 * len(named), 2.2))
    for axes, (title, tour) in zip(panels, named.items(), strict=True):
        axes.plot(*places[tour].T, color=look.GREEN, linewidth=2)
        for number, place in enumerate(places):
            fill, ink = (look.INK, "white") if number in marked else ("white", look.INK)
            disc = {"boxstyle": "circle", "facecolor": fill, "edgecolor": look.INK}
            axes.text(*place, number, ha="center", va="center", size=9, color=ink, bbox=disc)
        axes.margins(0.12)
        axes.set_aspect("equal")
        axes.axis("off")
        look.title(axes, title)
    return figure


def pits(stages: Mapping[str, Sequence[Sequence[int]]]) -> look.Figure:
    """Sets of snakes in dimension 4, drawn as a grid whose opposite sides meet."""

    def place(vertex: int) -> np.ndarray:
        return np.array([GRAY_CODE.index(vertex & 3), GRAY_CODE.index(vertex >> 2)])

    figure, panels = look.panels(1, len(stages), (3.1 * len(stages), 3))
    for axes, (title, snakes) in zip(panels, stages.items(), strict=True):
        axes.plot(*np.transpose([place(v) for v in range(16)]), "o", color=look.PALE, markersize=9)
        for snake, colour in zip(snakes, (look.GREEN, look.INK), strict=False):
            axes.plot(*np.transpose([place(v) for v in snake]), "o", color=colour, markersize=11)
            edges = (
                edge for edge in combinations(snake, 2) if np.bitwise_xor(*edge) in (1, 2, 4, 8)
            )
            for a, b in (map(place, edge) for edge in edges):
                way = (b - a) if abs(b - a).max() == 1 else (a - b) // 3  # over the side
                for half in ([a, a + way / 2], [b, b - way / 2]):
                    axes.plot(*np.transpose(half), color=colour, linewidth=4)
        axes.set(xlim=(-0.5, 3.5), ylim=(-0.5, 3.5), aspect="equal", xticks=[], yticks=[])
        axes.spines[:].set(visible=True, color=look.PALE)
        look.title(axes, title)
    return figure


def rivals(sequence: str, target: Sequence[int], fold: Sequence[int]) -> look.Figure:
    """The target's pairs as arcs above the sequence, and the fold's below. Each lists partners."""
    figure, (axes,) = look.panels(1, 1, (7, 3))
    for at, base in enumerate(sequence):
        axes.text(at, 0, base, ha="center", va="center", family="monospace")
    for partners, other, side in ((target, fold, 1), (fold, target, -1)):
        for i, j in ((i, j) for i, j in enumerate(partners) if i < j):
            colour = look.GREY if other[i] == j else look.GREEN if side > 0 else look.RED
            angles = {"theta1": 0, "theta2": 180} if side > 0 else {"theta1": 180, "theta2": 360}
            axes.add_patch(Arc(((i + j) / 2, side), j - i, (j - i) / 2, color=colour, **angles))
    axes.set(xlim=(-1, len(sequence)), ylim=(-len(sequence) / 4 - 1, len(sequence) / 4 + 1))
    axes.axis("off")
    look.title(axes, "The target's pairs above, the fold's below. The red ones are wrong")
    return figure
