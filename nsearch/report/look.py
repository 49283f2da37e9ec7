"""One look for every figure, and files whose bytes depend on the content alone."""

import io
from pathlib import Path
from typing import Any

import matplotlib.figure
from matplotlib.ticker import EngFormatter, FuncFormatter, NullFormatter

from nsearch.experiments.records import write_atomically

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {"lds": "#0072B2", "ns": "#D55E00", "nmcs": "#009E73", "gnrpa": "#CC79A7"}
COLOURS |= {"beam": "#E69F00", "playout": "#56B4E9"}
MARKERS = {"lds": "s", "ns": "o", "nmcs": "^", "gnrpa": "v", "beam": "D"}
INK, GREY, PALE, GREEN = "#222222", "#888888", "#DDDDDD", "#009E73"


class Figure(matplotlib.figure.Figure):
    """Shows itself in Jupyter, without pyplot."""

    def _repr_png_(self) -> bytes:
        return png(self)

    def __repr__(self) -> str:
        return "<Figure>"


def panels(rows: int, columns: int, size: tuple[float, float], **shared: Any) -> tuple[Figure, Any]:
    """A figure, and its axes in a flat array."""
    figure = Figure(size, layout="constrained", facecolor="white")
    axes = figure.subplots(rows, columns, squeeze=False, **shared).ravel()
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.tick_params(labelsize=9)
    return figure, axes


def title(axes: Any, text: str) -> None:
    axes.set_title(literal(text), fontsize=10.5, loc="left")


def literal(text: str) -> str:
    """A user's name, which matplotlib must not read as mathematics."""
    return (text if len(text) <= 70 else text[:69] + "…").replace("$", r"\$")


def log_x(axes: Any, label: str) -> None:
    axes.set_xscale("log")
    large = EngFormatter(sep="")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: large(x) if x > 999 else f"{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(label)


def style(algorithm: str) -> dict[str, Any]:
    colour, marker = COLOURS.get(algorithm, INK), MARKERS.get(algorithm, "*")
    return {"color": colour, "marker": marker, "markersize": 4.5, "label": name(algorithm)}


def name(algorithm: str, level: Any = None) -> str:
    shown = algorithm.upper() if algorithm in ("lds", "ns", "nmcs", "gnrpa") else algorithm
    return shown if str(level) in ("None", "<NA>") else f"{shown}({level})"


def legend(figure: Figure, columns: int = 6) -> None:
    """One legend under all the panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(map(literal, labels), handles, strict=True))
    place: Any = "outside lower center"
    figure.legend(entries.values(), entries, loc=place, ncols=columns, frameon=False, fontsize=9)


def rendered(figure: matplotlib.figure.Figure, kind: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    undated = {"Software": None} if kind == "png" else {"CreationDate": None}
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def png(figure: matplotlib.figure.Figure) -> bytes:
    return rendered(figure, "png", 96)


def save(figure: matplotlib.figure.Figure, folder: Path, stem: str) -> None:
    for kind in ("png", "pdf"):
        write_atomically(folder / f"{stem}.{kind}", rendered(figure, kind, 150))
