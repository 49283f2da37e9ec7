"""The squares' default method: assume that the square has a symmetry, and search for the rest.

Write a cell as four numbers: its row, its column and its two symbols. In a Graeco-Latin square, any
two of these four places show each pair of numbers exactly once.

Call the numbers below `cycle` *turning*, and the few others *fixed*. Take a cell, and add 1 modulo
`cycle` to each of its turning numbers. The assumption is that this gives another cell of the
square. One *starter* cell then stands for `cycle` cells.

If a starter has 2 and 5 in two places, its cells show there every turning pair that differs by 3.
So it is enough to find starters that show each difference once, in each pair of places. They form
a quasi-difference matrix. Order 14 needs 18 starters, not 196 cells.

That is an exact cover. The starters that have no fixed number are drawn at random. Those that have
one are found depth first, and a search that takes long starts again. The cells whose numbers are
all fixed form a smaller square, which is found in the same way.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice, product

from nsearch.beyond.graeco_latin.redraw import redraw, until_a_mate
from nsearch.engine.run import Found, Path, Run
from nsearch.problem import Instance
from nsearch.problems.graeco_latin import OPTIONS
from nsearch.problems.graeco_latin.checker import Square

REDRAWN_UP_TO = 11  # the last order that is quick to solve with no assumption
NO_SQUARE = (2, 6)
PLACES = range(4)
PAIRS = list(combinations(PLACES, 2))
FIXED = -1  # in a starter, for a fixed number that is yet to be chosen
PATIENCE = 200  # dead ends before a search starts again
Cell = tuple[int, ...]  # the row, the column and the two symbols


@dataclass(frozen=True)
class Rotation:
    """The model. A path is the four numbers of each cell in turn."""

    cycle: int
    fixed: int
    goal: float = 0.0

    @property
    def details(self) -> dict[str, str]:
        return {
            "symmetry": f"The search assumed that the square stays the same when 1 is added, "
            f"modulo {self.cycle}, to every row, column and symbol below {self.cycle}."
        }

    def report(self, path: Path) -> Square:
        numbers = range(self.cycle + self.fixed)
        square: Square = [[[None, None] for _ in numbers] for _ in numbers]
        for at in range(0, len(path), len(PLACES)):
            row, column, *symbols = path[at : at + len(PLACES)]
            square[row][column] = [*symbols]
        return square


def rotate(run: Run, instance: Instance) -> None:
    """Each dead end counts as a playout. Small orders, and any option, are left to `redraw`."""
    order = instance.subject
    has_options = any(value != OPTIONS[name][0] for name, value in instance.options.items())
    if has_options or order in NO_SQUARE:
        return redraw(run, instance)
    if order <= REDRAWN_UP_TO:
        # `redraw` first tries a playout that solves many odd orders, but is slow to compile.
        return redraw(run, instance) if order % 2 else until_a_mate(run, order)
    model = rotation(order)
    for cells in fuller_squares(run, model):
        path = tuple(number for cell in cells for number in cell)
        run.offer(model, Found(2.0 * (len(cells) - order**2), path))


def rotation(order: int) -> Rotation:
    """The more numbers are fixed, the easier the search. At most a third of them can be."""
    fixed = order // 3
    fixed -= fixed in NO_SQUARE
    return Rotation(order - fixed, fixed)


def fuller_squares(run: Run, model: Rotation) -> Iterator[list[Cell]]:
    """Yield ever larger partial squares, until one is whole or the run is over."""
    cycle, corner = model.cycle, []
    smaller = [[(0, 0, 0, 0)]] if model.fixed == 1 else fuller_squares(run, rotation(model.fixed))
    for cells in smaller:
        corner = [tuple(cycle + number for number in cell) for cell in cells]
        yield corner
    most = 0
    for starters in dead_ends(run, model):
        run.banked_playouts += 1
        if len(starters) > most:
            most = len(starters)
            yield corner + turned(model, starters)
        if most == cycle + 2 * model.fixed or run.over():
            return


def turned(model: Rotation, starters: list[Cell]) -> list[Cell]:
    """All the cells that the starters stand for. Each place takes its fixed numbers in order."""
    cycle, cells = model.cycle, []
    unused = [list(range(cycle, cycle + model.fixed)) for _ in PLACES]
    for starter in starters:
        fixed = FIXED
        if FIXED in starter:
            if not (numbers := unused[starter.index(FIXED)]):
                continue  # only at a dead end: a whole cover has just enough for each place
            fixed = numbers.pop(0)
        for turn in range(cycle):
            cells.append(tuple(fixed if n == FIXED else (n + turn) % cycle for n in starter))
    return cells


def differences(starter: Cell, cycle: int) -> list[int]:
    """The differences that a starter shows. Each is one number, from its places and its value."""
    return [
        pair * cycle + (starter[second] - starter[first]) % cycle
        for pair, (first, second) in enumerate(PAIRS)
        if FIXED not in (starter[first], starter[second])
    ]


def dead_ends(run: Run, model: Rotation) -> Iterator[list[Cell]]:
    """Lists of starters that show no difference twice, and that the search cannot extend."""
    cycle = model.cycle
    triples = [(0, *rest) for rest in product(range(cycle), repeat=2)]
    starters = [(*triple[:at], FIXED, *triple[at:]) for at in PLACES for triple in triples]
    with_fixed = (1 << len(starters)) - 1  # a set of starters is an integer with a bit for each
    starters += [(*triple, last) for triple in triples for last in range(cycle)]
    shows = [differences(starter, cycle) for starter in starters]
    shown_by = [0] * (len(PAIRS) * cycle)
    for number, shown in enumerate(shows):
        for difference in shown:
            shown_by[difference] |= 1 << number

    def extend(chosen: list[Cell], fitting: int, missing: set[int]) -> Iterator[list[Cell]]:
        """After the random draws, branch on the missing difference with the fewest starters."""
        if len(chosen) < cycle - 2 * model.fixed:
            choices = members(fitting & ~with_fixed)
            choices = choices and [run.random.choice(choices)]
        else:
            fitting &= with_fixed
            ways = (fitting & shown_by[difference] for difference in missing)
            choices = members(min(ways, key=int.bit_count, default=0))
            run.random.shuffle(choices)
        if not choices:
            yield chosen
        for number in choices:
            left = fitting
            for difference in shows[number]:
                left &= ~shown_by[difference]
            yield from extend([*chosen, starters[number]], left, missing - {*shows[number]})

    everything = (1 << len(starters)) - 1
    while not run.over():
        yield from islice(extend([], everything, set(range(len(shown_by)))), PATIENCE)


def members(bits: int) -> list[int]:
    found: list[int] = []
    while bits:
        found.append(bits.bit_length() - 1)
        bits ^= 1 << found[-1]
    return found
