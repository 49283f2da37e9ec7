"""One look for every figure, and files whose bytes depend on the content alone."""

import io
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib.figure
from matplotlib.colors import hsv_to_rgb, to_hex
from matplotlib.ticker import EngFormatter, FuncFormatter, NullFormatter

from nsearch.files import write_atomically

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {"lds": "#0072B2", "ns": "#D55E00", "nmcs": "#009E73", "gnrpa": "#CC79A7"}
COLOURS |= {"beam": "#E69F00", "playout": "#56B4E9", "dds": "#785EF0", "climb": "#117733"}
COLOURS |= {"ilds": "#00A5B5", "uct": "#A50F15", "best_first": "#666666", "blend": "#B8A000"}
MARKERS = {"lds": "s", "ns": "o", "nmcs": "^", "gnrpa": "v", "beam": "D", "dds": "P", "climb": "d"}
MARKERS |= {"playout": "p", "ilds": "<", "uct": ">", "best_first": "H", "blend": "x"}
NAMES = {each: each.upper() for each in ("lds", "ns", "dds", "nmcs", "gnrpa", "ilds", "uct")}
NAMES |= {"best_first": "best-first"}
# For a user's own, from Paul Tol's palettes.
SPARE = ("#222222", "#882255", "#44AA99", "#999933", "#332288", "#EE6677", "#8C510A", "#AA4499")
TITLES = {"tsptw": "TSPTW", "rna": "RNA", "snake": "Snake", "graeco-latin": "Graeco-Latin"}
INK, GREY, PALE, GREEN, RED = "#222222", "#888888", "#DDDDDD", "#009E73", "#C1272D"


class Figure(matplotlib.figure.Figure):
    """Shows itself in Jupyter, without pyplot."""

    description = ""

    def _repr_png_(self) -> bytes:
        return png(self)

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return bundle(self)

    def __repr__(self) -> str:
        return f"<Figure: {description_of(self)}>"


def bundle(figure: Any) -> tuple[dict[str, bytes], dict[str, Any]]:
    """The picture for Jupyter, with its description."""
    return {"image/png": png(figure)}, {"image/png": {"alt": description_of(figure)}}


def description_of(figure: Any) -> str:
    titles = (axes.get_title("left") or axes.get_title() for axes in figure.axes)
    return getattr(figure, "description", "") or " ".join("; ".join(filter(None, titles)).split())


def panels(rows: int, columns: int, size: tuple[float, float], **shared: Any) -> tuple[Figure, Any]:
    """A figure, and its axes in a flat array."""
    figure = Figure(size, layout="constrained", facecolor="white")
    axes = figure.subplots(rows, columns, squeeze=False, **shared).ravel()
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.tick_params(labelsize=9)
    return figure, axes


def text_figure(heading: str, text: str) -> Figure:
    """For a solution that has no picture."""
    lines = textwrap.wrap(text[:2000], 80, max_lines=8) or [""]
    figure, (axes,) = panels(1, 1, (7, 0.5 + 0.2 * len(lines)))
    title(axes, heading)
    axes.text(0, 1, "\n".join(lines), va="top", family="monospace", size=9, parse_math=False)
    axes.axis("off")
    return figure


def title(axes: Any, text: str) -> None:
    axes.set_title(literal(text), fontsize=10.5, loc="left")


def warn(figure: Any, text: str) -> None:
    """A warning in red, above the whole figure."""
    letters = int(13 * figure.get_figwidth())  # that fit on a line
    lines = textwrap.fill(text, letters, max_lines=4)  # a long list of files would hide the figure
    figure.suptitle(lines, color=RED, size=9, parse_math=False)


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


def styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A built-in algorithm keeps its colour. Any other label gets one of its own."""
    known, found, spare = {name(each): each for each in COLOURS}, {}, 0
    for label in labels:
        if label in known:
            found[label] = style(known[label])
            continue
        hue = hsv_to_rgb((spare * 0.618 % 1, 0.8, 0.65))
        colour = SPARE[spare] if spare < len(SPARE) else to_hex(tuple(hue))
        marker, spare = "X*h<>8"[spare % 6], spare + 1
        found[label] = {"color": colour, "marker": marker, "markersize": 6, "label": label}
    return found


def described(figure: Any, description: str) -> Any:
    """Say what the figure shows, for a reader who cannot see it."""
    figure.description = description
    return figure


def name(algorithm: Any, level: Any = None) -> str:
    shown = NAMES.get(algorithm, algorithm)
    return shown if str(level) in ("None", "<NA>") else f"{shown}({level})"


def legend(figure: Figure, columns: int = 6, **more: Any) -> None:
    """One legend under all the panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(map(literal, labels), handles, strict=True))
    place: Any = "outside lower center"
    more |= {"ncols": columns, "frameon": False, "fontsize": 9}
    figure.legend(entries.values(), entries, loc=place, **more)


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
