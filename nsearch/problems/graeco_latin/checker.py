"""The judge of a Graeco-Latin square, whole or partial. It shares no logic with the search."""

from collections.abc import Iterable

from nsearch.errors import SolutionError

Square = list[list[list[int | None]]]  # rows of [a, b], with None for a free variable


def check(order: int, square: Square) -> float:
    """The paper's score: minus the number of free variables."""
    cells = [cell for row in square for cell in row]
    if [len(row) for row in square] != [order] * order or any(len(cell) != 2 for cell in cells):
        raise SolutionError(f"expected {order} rows of {order} pairs")
    symbols = [symbol for cell in cells for symbol in cell]
    if not set(symbols) <= {None, *range(order)}:
        raise SolutionError(f"expected symbols from 0 to {order - 1}")
    for kind, lines in (("row", square), ("column", list(zip(*square, strict=True)))):
        for at, line in enumerate(lines):
            for side in (0, 1):
                if repeats(cell[side] for cell in line if cell[side] is not None):
                    raise SolutionError(f"{kind} {at} of square {side} repeats a symbol")
    if repeats(tuple(cell) for cell in cells if None not in cell):
        raise SolutionError("a pair of symbols occurs twice")
    return float(-symbols.count(None))


def repeats(items: Iterable[object]) -> bool:
    listed = list(items)
    return len(set(listed)) < len(listed)
