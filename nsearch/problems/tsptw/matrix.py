"""The benchmark's format: the number of nodes, their travel times, and their windows."""

import numpy as np

from nsearch.problems.text import Row, say_left_out
from nsearch.problems.tsptw.network import Nodes, Times, count_values


def read_matrix(rows: list[Row], start: int, size: int) -> Nodes:
    """The matrix begins at `rows[start]`."""
    body = [(line, cells) for line, cells in rows[start:] if any(count_values([c]) for c in cells)]
    margin = min((cells.index(trimmed(cells)[0]) for _, cells in body), default=0)
    times, travel, windows = Times(), [], []
    for at, (line, cells) in enumerate(body[: 2 * size]):
        what = f"row {at + 1} of the matrix" if at < size else f"the window of node {at - size}"
        expected = size if at < size else 2
        filled = trimmed(cells)
        cells = filled if len(filled) >= expected else cells[margin : margin + expected]
        if len(cells) != expected:
            raise line.error(f"{what} has {len(cells)} numbers, expected {expected}")
        if at < size:
            travel.append([times.leg(line, cell, to == at) for to, cell in enumerate(cells)])
        else:
            windows.append(times.window(line, *cells))
    if len(body) < 2 * size:
        found = f"the file ends after {len(body)} rows"
        raise rows[-1][0].error(f"{found}, expected {size} of travel times and {size} time windows")
    for line, cells in body[2 * size :]:
        if count_values(trimmed(cells)[:1]):
            raise line.error(f"found more rows than {size} nodes need")
    times.close()
    used = {line for line, _ in body[: 2 * size]}
    used |= {line for line, cells in rows[:start][-1:] if trimmed(cells) == [str(size)]}
    say_left_out(rows[0][0].file, [line.mention() for line, _ in rows if line not in used])
    ids = [str(node) for node in range(size)]
    return Nodes(ids, np.array(travel), windows, [], has_clock=bool(times.clock))


def trimmed(cells: list[str]) -> list[str]:
    """Without the blank cells at either end."""
    filled = [at for at, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []
