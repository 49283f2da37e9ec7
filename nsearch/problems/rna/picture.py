"""A picture of a design."""

from functools import partial

import numpy as np
import RNA
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle
from RNA import _RNA

from nsearch.problem import Instance
from nsearch.problems.rna.puzzle import partners
from nsearch.problems.rna.vienna import at_once, mfe, tie
from nsearch.report import look

BASES = {"A": "#F5ED8E", "U": "#9AD2F2", "G": "#F0C566", "C": "#66C5AB"}  # light, under a ring


def draw(instance: Instance, sequence: str) -> look.Figure:
    """The target as ViennaRNA lays it out. A black ring marks a base that folds otherwise."""
    target = instance.subject.target
    energy = instance.options["energy"]
    folded = mfe(sequence, energy)[0]
    if instance.options.get("unique") and folded == target:
        folded = tie(sequence, target, energy) or target
    partner = partners(target)
    points = coordinates(target)
    points -= points.mean(0)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]  # the long way across
    steps = np.hypot(*np.diff(points, axis=0).T)
    radius = 0.42 * (np.median(steps) if len(steps) else 1)
    width, height = np.ptp(points, axis=0) + 4 * radius
    inches = min(7.5 / width, 5.5 / height, 0.16 / radius)
    figure, (axes,) = look.panels(1, 1, (max(5.5, width * inches), height * inches + 0.5))
    axes.plot(*points.T, color=look.GREY, linewidth=1, zorder=1)
    pairs = [points[[i, j]] for i, j in enumerate(partner) if i < j]
    axes.add_collection(LineCollection(pairs, colors=look.GREY, linewidths=2.5, zorder=1))
    for point, base, wanted, got in zip(points, sequence, partner, partners(folded), strict=True):
        ring = {"edgecolor": "none" if wanted == got else "black", "lw": 18 * radius * inches}
        axes.add_patch(Circle(point, radius, facecolor=BASES[base], **ring))
        axes.text(*point, base, ha="center", va="center_baseline", size=radius * inches * 85)
    verdict = "folds into its target" if folded == target else "the ringed bases fold otherwise"
    look.title(axes, f"{instance.name[:36]}: {verdict}")
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.axis("off")
    return figure


def coordinates(target: str) -> np.ndarray:
    """ViennaRNA takes the kind of layout from a global setting, which is then put back."""
    kind = RNA.PLOT_TYPE_PUZZLER if "(" in target else RNA.PLOT_TYPE_CIRCULAR
    choose = partial(setattr, RNA.cvar, "rna_plot_type")
    _, layout, _ = at_once(
        partial(choose, kind),
        partial(_RNA.get_xy_coordinates, target),
        partial(choose, RNA.cvar.rna_plot_type),
    )
    return np.array([(layout.get(at).X, layout.get(at).Y) for at in range(len(target))])
