"""The paper's model of a Graeco-Latin square: a variable for each cell of each of two squares.

The two squares are the *sides*, 0 and 1. A *board* is a set of cells with a bit for each, in rows
of 8, 16 or 32 bits. `state.can[side, :, value]` is the board of the free cells whose domain holds
the value. `state.holds[side, :, value]` is the board of the cells that took it.

A variable is ``side << CELL_BITS | cell``, and a move is ``variable << VALUE_BITS | value``.
"""

from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.bits import Integer, bit, bitset, insert, lowest, noise, popcount
from nsearch.compiling.marks import compiled
from nsearch.engine.memory import new_record
from nsearch.problem import Moves, State
from nsearch.problems.graeco_latin.heuristic import fewest_removals

VALUE_BITS, CELL_BITS = 5, 10  # enough for order 32
VARIABLE_BITS = 1 + CELL_BITS
MOVE_BITS = VARIABLE_BITS + VALUE_BITS
TIE_BITS = 16  # of a sort key, between the rating and the move
VALUE_MASK = LINE_MASK = 2**VALUE_BITS - 1  # a row or a column has the same range as a value
CELL_MASK, VARIABLE_MASK, MOVE_MASK = 2**CELL_BITS - 1, 2**VARIABLE_BITS - 1, 2**MOVE_BITS - 1
SECOND_SIDE = 1 << CELL_BITS  # the bit of a variable that gives its side
NOTHING, DEAD_END = -1, -2


class Squares(NamedTuple):
    """The `problem` that a heuristic sees."""

    order: int


class Turn(NamedTuple):
    """The `state` that a heuristic sees. The next variable is at `row` and `column` of `square`."""

    square: int
    row: int
    column: int
    free: int  # how many variables have no value yet
    model: Any
    board: Any

    def value(self, square: int, row: int, column: int) -> Integer:
        """The value of any variable, or -1 if it is free."""
        order = self.model.max_moves
        if not (0 <= square < 2 and 0 <= min(row, column) <= max(row, column) < order):
            raise IndexError("index is out of bounds")
        return np.int64(self.board.value[square, self.model.cell_at(row, column)])

    def removals(self, value: int) -> int:
        """How many values other variables would lose if the next one took this value."""
        variable = self.square << CELL_BITS | self.model.cell_at(self.row, self.column)
        in_range = min(value & VALUE_MASK, self.model.max_moves - 1)
        return self.model.removals(self.board, variable, in_range)


@compiled
class Cells(NamedTuple):
    root: Any
    cross: np.ndarray  # [cell, word]: its row and its column
    schedule: np.ndarray  # [number of free variables]: the next variable, for `deg` without MAC
    row_starts: np.ndarray  # [word]: the first cell of each row
    shift: int  # a row is 1 << shift bits wide
    dom: bool
    mac: bool
    seed: int  # -1 if the lowest value wins a tie
    max_depth: int
    max_moves: int  # the order

    @property
    def goal(self) -> float:
        return 0.0

    def start(self) -> State:
        return self.root.copy()

    def score(self, state: State) -> float:
        return float(-state.unassigned)

    def code(self, state: State, move: int, depth: int) -> int:
        return move

    def row_and_column(self, cell: int) -> tuple[int, int]:
        return cell >> self.shift, cell & (1 << self.shift) - 1

    def cell_at(self, row: int, column: int) -> int:
        return row << self.shift | column

    def precedence(self, side: int, cell: int) -> int:
        """Of two variables that tie, the one with the lower precedence is next."""
        return side << CELL_BITS | cell

    def variable_with(self, precedence: int) -> int:
        return precedence

    # The heuristic.

    def moves(self, state: State, moves: Moves) -> int:
        if state.dead or state.unassigned == 0:
            return 0
        variable, count = self.next_variable(state), 0
        values = self.domain(state, variable)
        while values:
            count = insert(moves, count, self.sort_key(state, variable, lowest(values)))
            values &= values - 1
        for rank in range(count):
            moves[rank] &= MOVE_MASK
        return count

    def best_move(self, state: State, moves: Moves) -> int:
        if state.dead or state.unassigned == 0:
            return -1
        variable, best = self.next_variable(state), 1 << 62
        values = self.domain(state, variable)
        if values & (values - 1) == 0:
            return variable << VALUE_BITS | lowest(values)
        while values:
            best = min(best, self.sort_key(state, variable, lowest(values)))
            values &= values - 1
        return best & MOVE_MASK

    def domain(self, state: State, variable: int) -> Integer:
        side, word, values = variable >> CELL_BITS & 1, (variable & CELL_MASK) >> 6, np.int64(0)
        for value in range(state.can.shape[2]):
            values |= (state.can[side, word, value] >> (variable & 63) & 1) << value
        return values

    def sort_key(self, state: State, variable: int, value: int) -> int:
        """The heuristic's rating, and then the lowest value or, with a seed, a random one."""
        move, cell = variable << VALUE_BITS | value, variable & CELL_MASK
        row, column = self.row_and_column(cell)
        turn = Turn(variable >> CELL_BITS & 1, row, column, state.unassigned, self, state)
        tie = noise(self.seed, int(move)) >> (32 - TIE_BITS) if self.seed >= 0 else 0
        rating = fewest_removals(Squares(self.max_moves), turn, value)
        return (rating << TIE_BITS | tie) << MOVE_BITS | move

    def nsearch_facts(self, state: State) -> tuple[Squares, Turn]:
        variable = 0 if state.dead or state.unassigned == 0 else self.next_variable(state)
        row, column = self.row_and_column(variable & CELL_MASK)
        turn = Turn(variable >> CELL_BITS & 1, row, column, state.unassigned, self, state)
        return Squares(self.max_moves), turn

    def nsearch_move(self, state: State, move: int) -> int:
        return move & VALUE_MASK

    def removals(self, state: State, variable: int, value: int) -> int:
        """How many values the move would remove from other domains, counted without playing it."""
        side, cell = variable >> CELL_BITS & 1, variable & CELL_MASK
        other, removed = np.int64(state.value[1 - side, cell]), 0
        for word in range(state.can.shape[1]):
            rivals = self.cross[cell, word]
            if other >= 0:
                rivals |= state.holds[1 - side, word, other]
                same_pair = state.can[1 - side, word, other] & state.holds[side, word, value]
                removed += popcount(same_pair)
            removed += popcount(state.can[side, word, value] & rivals)
        if other < 0 and state.paired[side, value]:
            opposite = self.domain(state, variable ^ SECOND_SIDE)
            removed += popcount(opposite & state.paired[side, value])
        return removed

    def next_variable(self, state: State) -> int:
        if self.dom:
            return self.smallest_domain(state)
        if self.mac:
            return self.fewest_free_neighbours(state)
        return self.schedule[state.unassigned]

    def fewest_free_neighbours(self, state: State) -> int:
        best = 1 << 62
        for side in range(2):
            for word in range(state.can.shape[1]):
                free = state.free[side, word]
                while free:
                    cell = word << 6 | lowest(free)
                    degree = np.int64(state.in_row[side, cell >> self.shift & LINE_MASK])
                    degree += state.in_column[side, cell & ((1 << self.shift) - 1) & LINE_MASK]
                    best = min(best, degree << VARIABLE_BITS | self.precedence(side, cell))
                    free &= free - 1
        return self.variable_with(best & VARIABLE_MASK)

    def smallest_domain(self, state: State) -> int:
        """Count 64 domains at once. `ones`, `twos`... each hold one binary digit of each size."""
        best = 1 << 62
        for side in range(2):
            for word in range(state.can.shape[1]):
                ones = twos = fours = eights = sixteens = more = np.int64(0)
                for value in range(state.can.shape[2]):
                    carry = state.can[side, word, value]
                    ones, carry = ones ^ carry, ones & carry
                    twos, carry = twos ^ carry, twos & carry
                    fours, carry = fours ^ carry, fours & carry
                    eights, carry = eights ^ carry, eights & carry
                    sixteens, more = sixteens ^ carry, more | sixteens & carry
                least, size = state.free[side, word], 0
                for digit in (more, sixteens, eights, fours, twos, ones):
                    size = 2 * size + (least & ~digit == 0)
                    least = least & ~digit if least & ~digit else least
                if least:
                    cell = word << 6 | lowest(least)
                    best = min(best, size << VARIABLE_BITS | self.precedence(side, cell))
        return self.variable_with(best & VARIABLE_MASK)

    # Propagation.

    def play(self, state: State, move: int) -> None:
        while move >= 0:
            self.assign(state, np.int64(move))
            move = self.consequence(state)
        state.dead = move == DEAD_END

    def assign(self, state: State, move: Integer) -> None:
        variable, value = move >> VALUE_BITS, move & VALUE_MASK
        side, cell = variable >> CELL_BITS & 1, variable & CELL_MASK
        here, other = cell >> 6, np.int64(state.value[1 - side, cell])
        if self.mac:
            state.changed[side] |= self.domain(state, variable)
            state.changed[1 - side] |= state.paired[side, value] if other < 0 else 1 << other
            state.in_row[side, cell >> self.shift] -= 1
            state.in_column[side, cell & ((1 << self.shift) - 1)] -= 1
        for any_value in range(state.can.shape[2]):
            state.can[side, here, any_value] &= ~bit(cell)
        state.free[side, here] &= ~bit(cell)
        state.holds[side, here, value] |= bit(cell)
        state.value[side, cell] = value
        state.unassigned -= 1
        for word in range(state.can.shape[1]):
            state.can[side, word, value] &= ~self.cross[cell, word]
        if other < 0:
            taken = state.paired[side, value]
            while taken:
                state.can[1 - side, here, lowest(taken)] &= ~bit(cell)
                taken &= taken - 1
        else:
            state.paired[side, value] |= 1 << other
            state.paired[1 - side, other] |= 1 << value
            for word in range(state.can.shape[1]):
                state.can[side, word, value] &= ~state.holds[1 - side, word, other]
                state.can[1 - side, word, other] &= ~state.holds[side, word, value]

    def consequence(self, state: State) -> int:
        """DEAD_END if a domain is empty. With MAC, the next forced move. Otherwise NOTHING."""
        single = NOTHING
        for side in range(2):
            for word in range(state.can.shape[1]):
                once = twice = np.int64(0)
                for value in range(state.can.shape[2]):
                    twice |= once & state.can[side, word, value]
                    once |= state.can[side, word, value]
                if once != state.free[side, word]:
                    return DEAD_END
                if self.mac and single < 0 and once != twice:
                    single = side << CELL_BITS | word << 6 | lowest(once ^ twice)
        if single >= 0:
            return single << VALUE_BITS | lowest(self.domain(state, single))
        for side in range(2):
            while state.changed[side]:
                move = self.channel(state, side, lowest(state.changed[side]))
                if move != NOTHING:
                    return move
                state.changed[side] &= state.changed[side] - 1
        return NOTHING

    def channel(self, state: State, side: int, value: int) -> Integer:
        """A value with no place in a row or column is a dead end; with one place, it goes there."""
        width = np.int64(1) << self.shift
        move, once, twice = NOTHING, np.int64(0), np.int64(0)
        for word in range(state.can.shape[1]):
            places = state.can[side, word, value] | state.holds[side, word, value]
            starts = self.row_starts[word]
            if self.rows_in(places, starts) != starts:
                return DEAD_END
            crowded = self.rows_in(places & (places - starts), starts)
            alone = state.can[side, word, value] & ~((crowded << width) - crowded)
            if alone and move < 0:
                move = (side << CELL_BITS | word << 6 | lowest(alone)) << VALUE_BITS | value
            once, twice = once | places, twice | once & places
        once, twice = self.folded(once, twice)
        columns = (np.int64(1) << self.max_moves) - 1
        if once & columns != columns:
            return DEAD_END
        for word in range(state.can.shape[1]):
            alone = state.can[side, word, value] & (columns & ~twice) * self.row_starts[word]
            if alone and move < 0:
                move = (side << CELL_BITS | word << 6 | lowest(alone)) << VALUE_BITS | value
        return move

    def folded(self, once: Integer, twice: Integer) -> tuple[Integer, Integer]:
        """Merge a word's rows. Returns the columns with at least one bit set, and at least two."""
        half = np.int64(32)
        while half >= np.int64(1) << self.shift:
            once, twice = once | once >> half, twice | twice >> half | once & once >> half
            half >>= 1
        return once, twice

    def rows_in(self, board: int, starts: int) -> Integer:
        """The first bit of each row that has any bit set."""
        last = (np.int64(1) << self.shift) - 1
        low = (starts << last) - starts
        return (((board & low) + low) | board) >> last & starts

    def solution(self, state: State) -> list[list[list[int | None]]]:
        order = range(self.max_moves)
        pairs = [[state.value[:, self.cell_at(row, column)] for column in order] for row in order]
        return [[[int(v) if v >= 0 else None for v in pair] for pair in row] for row in pairs]


def cells(
    order: int,
    var: str = "deg",
    sym: bool = False,
    mac: bool = False,
    seed: int | None = None,
    kind: type[Cells] = Cells,
) -> Cells:
    values = next(size for size in (8, 12, 16, 32) if size >= order)  # one kernel for each
    shift = (values - 1).bit_length()
    words = values << shift >> 6
    grid = np.arange(order)[:, None] << shift | np.arange(order)
    root = new_record(
        *[(name, "i8", (2, words, values)) for name in ("can", "holds")],
        ("free", "i8", (2, words)),
        ("paired", "i8", (2, values)),  # the other side's values that each value has met
        ("changed", "i8", (2,)),  # the values whose rows and columns MAC must look at again
        ("value", "i1", (2, 64 * words)),
        *[(name, "u1", (2, values)) for name in ("in_row", "in_column")],  # free variables
        ("unassigned", "i8"),
        ("dead", "?"),
    )
    root.free[:] = bitset(grid.ravel(), words)
    root.can[:, :, :order] = root.free[:, :, None]
    root.value[:], root.in_row[:], root.in_column[:] = -1, order, order
    root.unassigned = 2 * order**2
    cross = np.zeros((64 * words, words), np.int64)
    for (row, column), cell in np.ndenumerate(grid):
        cross[cell] = bitset([*grid[row], *grid[:, column]], words)
    schedule = np.zeros(root.unassigned + 1, np.int64)
    settings: Any = (shift, var == "dom", mac, -1 if seed is None else seed, 2 * order**2, order)
    model = kind(root, cross, schedule, bitset(grid[:, 0], words), *settings)

    with np.errstate(over="ignore"):
        if sym:
            break_symmetries(model, model.cell_at(*np.indices((order, order))))  # type: ignore
        root.changed[:] = 2**order - 1 if mac else 0
        model.play(root, model.consequence(root))
    fill_schedule(model, grid)
    return model


def break_symmetries(model: Cells, grid: np.ndarray) -> None:
    """Sort both first rows, and side 0's first column. Side 1's row i starts with at most i + 1."""
    root = model.root
    for k in range(len(grid)):
        for variable in {grid[0, k], SECOND_SIDE | grid[0, k], grid[k, 0]}:
            model.assign(root, variable << VALUE_BITS | k)
    for row, cell in enumerate(grid[1:, 0], 1):
        root.can[1, cell >> 6, row + 2 :] &= ~bit(cell)


def fill_schedule(model: Cells, grid: np.ndarray) -> None:
    """Without MAC, `deg` depends on no value, so the order of the variables is known at once."""
    free = model.root.value[:, grid] < 0
    for count in range(free.sum(), 0, -1):
        degree = np.where(free, free.sum(1, keepdims=True) + free.sum(2, keepdims=True), 99)
        side, row, column = np.unravel_index(degree.argmin(), free.shape)
        free[side, row, column] = False
        model.schedule[count] = side << CELL_BITS | grid[row, column]
