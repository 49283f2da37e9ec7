"""The figures of a comparison over many instances."""

from typing import Any

import numpy as np
import pandas as pd

from nsearch.report import look
from nsearch.report.experiment import SAME, finished, margin

Styles = dict[str, dict[str, Any]]


def gap(scores: Any, best: Any) -> np.ndarray:
    """How far under the best, in percent of the larger of the two in size: the primal gap.

    It is 100 at most, which a score of another sign has, and an infinite one.
    """
    with np.errstate(invalid="ignore"):
        share = np.abs(best - scores) / np.maximum(np.abs(best), np.abs(scores))
    return np.where(np.isclose(scores, best, rtol=SAME, atol=0), 0.0, 100 * np.fmin(share, 1))


def critical_difference(
    ranks: pd.Series, groups: list[pd.Series], styles: Styles, subject: str
) -> look.Figure:
    count, left = len(ranks), (len(ranks) + 1) // 2
    top = 1 + 0.5 * len(groups)  # the names hang under the bars, a row each
    width = 4.5 + 0.16 * (min(70, max(map(len, ranks.index))) + 7)
    figure, (axes,) = look.panels(1, 1, (width, 1.15 + 0.24 * (top + left)))
    for at, (label, rank) in enumerate(ranks.items()):
        row, edge, side = (at, 1, -1) if at < left else (count - 1 - at, count, 1)
        y, colour = top + row, styles[label]["color"]
        end = edge + side * 0.03 * (count - 1)
        axes.plot([rank, rank, end], [0, y, y], color=colour, linewidth=1.2, clip_on=False)
        axes.plot(rank, 0, **styles[label], clip_on=False, zorder=4)
        text, align = f" {look.literal(label)}: {rank:.2f} ", "left" if side > 0 else "right"
        axes.text(end, y, text, ha=align, va="center", size=9.5)
    for at, group in enumerate(groups):
        bar: dict[str, Any] = {"color": look.INK, "linewidth": 3.5, "solid_capstyle": "round"}
        reach = np.array([-0.008, 0.008]) * (count - 1)
        axes.plot(group.iloc[[0, -1]] + reach, [0.6 + 0.5 * at] * 2, **bar, clip_on=False)
    axes.set(xlim=(1, count), ylim=(top + left - 0.5, 0), yticks=[])
    axes.locator_params(axis="x", integer=True)
    axes.xaxis.tick_top()
    axes.spines[:].set_visible(False)
    axes.spines.top.set_visible(True)
    figure.suptitle(look.literal(f"Mean rank by {subject}"), size=10.5)
    figure.supxlabel(
        "A bar joins methods that Wilcoxon's tests do not tell apart (Holm, 5%)", size=9
    )
    order = ", ".join(f"{label} {rank:.2f}" for label, rank in ranks.items())
    return look.described(figure, f"Mean ranks by {subject}: {order}.")


def profile(scores: pd.DataFrame, styles: Styles, subject: str) -> look.Figure:
    figure, (axes,) = look.panels(1, 1, (7, 4))
    gaps = gap(scores.to_numpy(), scores.to_numpy().max(axis=1, keepdims=True))
    for label, own in zip(scores, np.sort(gaps, axis=0).T, strict=True):
        x = np.unique([0, *own, 100])
        y = 100 * own.searchsorted(x, "right") / len(own)
        axes.step(x, y, where="post", **styles[label], markevery=[0], clip_on=False)
    least = np.clip(np.quantile([*gaps[gaps > 0], 10], 0.05), 1e-4, 10)
    axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.4)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(0, 100), xlabel="gap to the best method (%)")
    axes.set(ylim=(0, 100), ylabel="instances within that gap (%)")
    look.title(axes, f"Performance profile, by {subject}")
    return finished(figure, list(styles), f"The performance profile, by {subject}")


def anytime(runs: pd.DataFrame, styles: Styles, against: str) -> look.Figure:
    figure, (axes,) = look.panels(1, 1, (7, 4))
    runs = runs.assign(best=runs.groupby("case").score.transform("max"))
    least, at = (1, 0) if against == "playouts" else (1e-6, 1)
    for method, own in runs.groupby("method", sort=False):
        # A run with no history still has its last point.
        ends = zip(own.playouts, own.seconds, own.score, strict=True)
        histories = [each if isinstance(each, list) else [] for each in own.history]
        paths = [
            np.array([(0, 0, -np.inf), *history, last])
            for history, last in zip(histories, ends, strict=True)
        ]
        # From where each run has a score, to where the first is cut short.
        start = max([least, *(history[0][at] for history in histories if history)])
        cut = own[against][own.status == "timeout"]
        end = cut.min() if len(cut) else runs[against].max()
        x = np.geomspace(start, max(start, end), 200)
        gaps = [
            gap(path[path[:, at].searchsorted(x, "right") - 1, 2], best)
            for path, best in zip(paths, own.best, strict=True)
        ]
        each = pd.DataFrame(gaps).groupby(own.case.to_numpy()).mean()
        mean, half = each.mean(), each.apply(margin)
        axes.plot(x, mean, **styles[method], markevery=[-1], clip_on=False)
        band = (mean - half).clip(0, 100), (mean + half).clip(0, 100)
        axes.fill_between(x, *band, color=styles[method]["color"], alpha=0.15, linewidth=0)
    look.log_x(axes, against)
    axes.set(ylim=(0, None), ylabel="gap to the best score of any run (%)")
    look.title(axes, f"The mean over {len(each)} instances, with 95% bands")
    return finished(figure, list(styles), f"The mean gap to the best score against the {against}")
