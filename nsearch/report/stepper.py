"""LDS(1) and NS(1) on a small binary tree, a playout at a time, with no kernel and no script.

Each button is a `details` element, whose content covers the first frame. Only inline styles and
images are used, since JupyterLab strips most else from a notebook that it does not trust.
"""

from collections.abc import Iterable
from urllib.parse import quote
from zlib import crc32

from nsearch.report import look
from nsearch.report.trees import SIDES, Leaves, Search, as_search, course, path_to, place, solves

ACROSS, DOWN = 30, 42  # pixels for each leaf, and for each move
FRAME = "display:flex;top:0;left:0;width:100%;background:white"
BUTTON = f"cursor:pointer;padding:8px 12px;border:1px solid {look.GREY};border-radius:4px"


class Stepper:
    """Shows itself in Jupyter and in the report. As text, it lists the playouts."""

    def __init__(self, leaves: Leaves, lds: Search, ns: Search) -> None:
        self.leaves, self.size = leaves, len(leaves)
        self.searches = {"lds": as_search(leaves, lds), "ns": as_search(leaves, ns)}
        self.turns = range(1, 1 + max(len(search.visited) for search in self.searches.values()))

    def caption(self, algorithm: str, turn: int) -> str:
        visited, answer = self.searches[algorithm]
        score = self.leaves[answer]
        end = "a solution" if solves(score) else f"{score:g}, which is no solution"
        if not 0 < turn <= len(visited):
            return f"It has ended at {end}." if turn else "No playout yet."
        leaf, step = visited[turn - 1], (turn - 1) // 2
        what = course(leaf, self.size) if algorithm == "lds" else f"try {SIDES[1 - turn % 2]}"
        text = f"Playout {turn}: {what}, and score {self.leaves[leaf]:g}."
        if algorithm == "ns" and turn % 2 == 0:
            text += f" Commit to {SIDES[path_to(answer, self.size)[step] % 2]}."
        return text + f" End at {end}." * (turn == len(visited))

    def point(self, node: int) -> tuple[float, float]:
        x, y = place(node, self.size)
        return x * ACROSS, 8 - y * DOWN

    def edges(self, nodes: Iterable[int], colour: str, width: float, opacity: float = 1) -> str:
        line = "M{:g} {:g}L{:g} {:g}".format
        lines = "".join(line(*self.point(node), *self.point(node // 2)) for node in sorted(nodes))
        return f"<path d='{lines}' stroke='{colour}' stroke-width='{width}' opacity='{opacity}'/>"

    def picture(self, algorithm: str, turn: int) -> str:
        """The latest playout is bright, and those before it are faint. Commitments are black."""
        visited, answer = self.searches[algorithm]
        size, colour = self.size, look.COLOURS[algorithm]
        played = visited[:turn]
        shown = played[-1:] if turn <= len(visited) else [answer]
        walked = {node for leaf in played for node in path_to(leaf, size)}
        parts = [
            self.edges(range(2, 2 * size), look.PALE, 1.5),
            self.edges(walked, colour, 2, 0.35),
        ]
        parts += [self.edges(path_to(leaf, size), colour, 3) for leaf in shown]
        if algorithm == "ns":  # it commits to a move after every two playouts
            parts.append(self.edges(path_to(answer, size)[: len(played) // 2], look.INK, 6))
        for leaf, score in enumerate(self.leaves):
            x, y = self.point(size + leaf)
            fill, ink = (look.INK, "white") if solves(score) else ("white", look.INK)
            ring = f"'{colour}' stroke-width='3'" if leaf in shown else f"'{look.GREY}'"
            parts.append(f"<circle cx='{x:g}' cy='{y:g}' r='12' fill='{fill}' stroke={ring}/>")
            parts.append(f"<text x='{x:g}' y='{y + 5:g}' fill='{ink}'>{score:g}</text>")
        return (
            f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {size * ACROSS} {y + 16:g}' "
            "font-family='sans-serif' font-size='14' text-anchor='middle' stroke-linecap='round'>"
            f"{''.join(parts)}</svg>"
        )

    def frame(self, turn: int) -> str:
        halves = []
        for algorithm in self.searches:
            name, source = look.name(algorithm, 1), quote(self.picture(algorithm, turn), " '=/:")
            halves.append(
                f'<div style="width:50%;padding:6px;box-sizing:border-box"><b>{name}</b>'
                f'<img alt="The tree of {name} at playout {turn}" style="display:block;width:100%" '
                f'src="data:image/svg+xml,{source}">'
                f'<div style="height:100px">{self.caption(algorithm, turn)}</div></div>'
            )
        position = "absolute" if turn else "static"
        return f'<div style="position:{position};{FRAME}">{"".join(halves)}</div>'

    def _repr_html_(self) -> str:
        group = f"playouts-{crc32(repr(self).encode())}"  # opening one of a group closes the others
        buttons = "".join(
            f'<details name="{group}" style="display:inline-block;margin:3px">'
            f'<summary title="Playout {turn}" style="{BUTTON}">{turn}</summary>'
            f"{self.frame(turn)}</details>"
            for turn in self.turns
        )
        style = f"position:relative;max-width:620px;background:white;color:{look.INK}"
        return (
            f'<div style="{style};font-size:14px;line-height:19px">{self.frame(0)}'
            f'<div style="padding:6px">Show playout {buttons}</div></div>'
        )

    def __repr__(self) -> str:
        return "\n".join(
            f"{look.name(algorithm, 1)}. {self.caption(algorithm, turn)}"
            for algorithm, search in self.searches.items()
            for turn in self.turns[: len(search.visited)]
        )
