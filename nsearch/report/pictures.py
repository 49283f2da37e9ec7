"""A picture of a solution, for each problem."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, Rectangle

from nsearch.problem import Instance
from nsearch.report import look

BASES = {"A": "#F0E442", "U": "#56B4E9", "G": "#E69F00", "C": "#009E73"}
WRONG = "#C1272D"


def picture(instance: Instance, solution: Any, score: float) -> Any:
    drawers: dict[str, Any] = {"tsptw": tour, "rna": design, "snake": snake, "graeco-latin": square}
    if instance.problem in drawers:
        return drawers[instance.problem](instance, solution)
    if callable(own := getattr(instance.model(None), "plot", None)):
        return own(solution)
    lines = textwrap.wrap(str(solution)[:2000], 80, max_lines=8) or [""]
    figure, (axes,) = look.panels(1, 1, (7, 0.5 + 0.2 * len(lines)))
    look.title(axes, f"{instance.name}: score {score:.10g}")
    axes.text(0, 1, "\n".join(lines), va="top", family="monospace", size=9, parse_math=False)
    axes.axis("off")
    return figure


def tour(instance: Instance, customers: list[int]) -> look.Figure:
    """The customers in the order of the tour, each with its window and its start of service."""
    from nsearch.problems.tsptw.checker import schedule

    network, stops = instance.subject, [*customers, 0]
    driven = schedule(network, customers)
    places, starts = np.arange(len(stops)), np.array(driven.starts)
    horizon = max(starts.max(), network.opens.max()) * 1.15 or 1
    opens, closes = network.opens[stops], network.closes[stops]
    figure, (axes,) = look.panels(1, 1, (8, 4))
    lengths = np.minimum(closes, horizon) - opens
    axes.bar(places, lengths, 0.7, opens, color=look.PALE, label="time window")
    axes.plot(places, starts, ".-", color=look.INK, linewidth=1, label="start of service")
    if (late := starts > closes).any():
        axes.plot(places[late], starts[late], "X", color=WRONG, markersize=8, label="late")
    every = len(stops) // 32 + 1
    axes.set_xticks(places[::every], [str(stop or "end") for stop in stops[::every]], size=8)
    axes.set(xlabel="customer, in the order of the tour", ylabel="time", ylim=(0, horizon))
    look.title(axes, f"{instance.name}: cost {driven.cost:.2f}, {driven.violations} late")
    look.legend(figure)
    return figure


def design(instance: Instance, sequence: str) -> look.Figure:
    """The target as ViennaRNA lays it out. A red ring marks a base that folds otherwise."""
    import RNA

    from nsearch.problems.rna.puzzle import partners
    from nsearch.problems.rna.vienna import details

    target = instance.subject.target
    folded = RNA.fold_compound(sequence, details(instance.options["energy"], True)).mfe()[0]
    partner = partners(target)
    RNA.cvar.rna_plot_type = RNA.PLOT_TYPE_PUZZLER if "(" in target else RNA.PLOT_TYPE_CIRCULAR
    layout = RNA.get_xy_coordinates(target)
    points = np.array([(layout.get(at).X, layout.get(at).Y) for at in range(len(target))])
    points -= points.mean(0)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]  # the long way across
    steps = np.hypot(*np.diff(points, axis=0).T)
    radius = 0.42 * (np.median(steps) if len(steps) else 1)
    width, height = np.ptp(points, axis=0) + 4 * radius
    inches = min(7.5 / width, 5.5 / height, 0.16 / radius)
    figure, (axes,) = look.panels(1, 1, (max(5.5, width * inches), height * inches + 0.5))
    axes.plot(*points.T, color=look.GREY, linewidth=1, zorder=1)
    pairs = [points[[i, j]] for i, j in enumerate(partner) if i < j]
    axes.add_collection(LineCollection(pairs, colors=look.INK, linewidths=2, zorder=1))
    for point, base, wanted, got in zip(points, sequence, partner, partners(folded), strict=True):
        ring = "none" if wanted == got else WRONG
        axes.add_patch(Circle(point, radius, facecolor=BASES[base], edgecolor=ring, linewidth=1.6))
        axes.text(*point, base, ha="center", va="center_baseline", size=radius * inches * 85)
    verdict = "folds into its target" if folded == target else "the ringed bases fold otherwise"
    look.title(axes, f"{instance.name[:36]}: {verdict}")
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.axis("off")
    return figure


def snake(instance: Instance, vertices: list[int]) -> look.Figure:
    """The bits of each vertex from tail to head and, for a small cube, the cube itself."""
    dimension = instance.subject
    bits = np.array(vertices)[:, None] >> np.arange(dimension) & 1
    if dimension <= 5:
        figure, (cube, axes) = look.panels(1, 2, (8, 3.4))
        directions = np.array([(1, 0), (0, 1), (0.42, 0.3), (1.9, 0.55), (0.35, 2.1)])[:dimension]
        corners = (np.arange(2**dimension)[:, None] >> np.arange(dimension) & 1) @ directions
        edges = [corners[[v, v ^ 1 << a]] for v in range(2**dimension) for a in range(dimension)]
        cube.add_collection(LineCollection(edges, colors=look.PALE, linewidths=1, zorder=1))
        cube.plot(*corners.T, "o", color=look.PALE, markersize=5)
        cube.plot(*corners[vertices].T, "o-", color=look.GREEN, linewidth=3)
        for step, vertex in enumerate(vertices):
            cube.annotate(step, corners[vertex], (-11, 5), textcoords="offset points", size=8)
        cube.set_aspect("equal")
        cube.axis("off")
    else:
        figure, (axes,) = look.panels(1, 1, (8, 2.6))
    shades = np.where(bits.T[..., None], [0, 0.62, 0.45], [0.93] * 3)
    axes.imshow(shades, aspect="auto", origin="lower", interpolation="nearest")
    axes.set(xlabel="step", ylabel="bit of the vertex (green is 1)", yticks=range(dimension))
    axes.locator_params("x", integer=True)
    look.title(axes, f"A snake of {len(vertices) - 1} edges in dimension {dimension}")
    return figure


def square(instance: Instance, rows: list[list[list[int | None]]]) -> look.Figure:
    """The first symbol colours a cell, and the second the disc in it. A free variable is white."""
    order = len(rows)
    palette = colormaps["viridis"](np.linspace(0, 1, order))
    side = min(6.0, max(2.6, 0.5 * order))
    figure, (axes,) = look.panels(1, 1, (side, side + 0.3))
    for y, row in enumerate(rows):
        for x, (a, b) in enumerate(row):
            outer, inner = ("white" if symbol is None else palette[symbol] for symbol in (a, b))
            axes.add_patch(Rectangle((x, y), 1, 1, facecolor=outer, edgecolor="white"))
            axes.add_patch(Circle((x + 0.5, y + 0.5), 0.38, facecolor=inner, edgecolor="white"))
            text = ",".join("·" if symbol is None else str(symbol) for symbol in (a, b))
            ink = "white" if b is not None and b < order * 0.6 else look.INK
            size = min(11, side / order * (16 if order <= 10 else 14))
            axes.text(x + 0.5, y + 0.5, text, ha="center", va="center", size=size, color=ink)
    free = sum(symbol is None for row in rows for pair in row for symbol in pair)
    look.title(axes, f"Order {order}" + f", {free} variables free" * (free > 0))
    axes.set(xlim=(0, order), ylim=(order, 0), aspect="equal")
    axes.axis("off")
    return figure
