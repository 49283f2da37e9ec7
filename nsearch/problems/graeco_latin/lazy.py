"""The order of propagation that gives the paper's scores. The paper does not state it.

It sweeps the variables by column, then row, then square, and acts on the first with at most one
value left. If there is none, it looks at the *lines*: a square's columns, and then its rows.
`Cells` looks for an empty domain before each forced move, and this does not. So it assigns more
variables before it sees a dead end, and scores higher.

The board is kept transposed, so that the sweep is in the order of the bits.
"""

import numpy as np

from nsearch.compiling.bits import Integer, lowest
from nsearch.compiling.marks import compiled
from nsearch.problem import State
from nsearch.problems.graeco_latin.cells import CELL_BITS, DEAD_END, NOTHING, VALUE_BITS, Cells

ACROSS, DOWN, NO_LINE = 0, 32, 64  # a line is ACROSS + a row of the board, or DOWN + a column


@compiled
class LazyCells(Cells):
    def precedence(self, side: int, cell: int) -> int:
        return cell << 1 | side

    def variable_with(self, precedence: int) -> int:
        return (precedence & 1) << CELL_BITS | precedence >> 1

    def row_and_column(self, cell: int) -> tuple[int, int]:
        return cell & (1 << self.shift) - 1, cell >> self.shift

    def cell_at(self, row: int, column: int) -> int:
        return column << self.shift | row

    def consequence(self, state: State) -> int:
        for word in range(state.can.shape[1]):
            first, second = self.settled(state, 0, word), self.settled(state, 1, word)
            if first | second:
                place = lowest(first | second)
                variable = (~first >> place & 1) << CELL_BITS | word << 6 | place
                values = self.domain(state, variable)
                return variable << VALUE_BITS | lowest(values) if values else DEAD_END
        for side in range(2):
            earliest, values = NO_LINE << VALUE_BITS, state.changed[side]
            while values:
                value = lowest(values)
                line = self.first_tight_line(state, side, value)
                state.changed[side] &= ~(np.int64(line == NO_LINE) << value)
                earliest, values = min(earliest, line << VALUE_BITS | value), values & values - 1
            line, value = divmod(earliest, 1 << VALUE_BITS)
            if line != NO_LINE:
                return self.place_in_line(state, side, line, value)
        return NOTHING

    def settled(self, state: State, side: int, word: int) -> Integer:
        """The free cells with at most one value left."""
        once = twice = np.int64(0)
        for value in range(state.can.shape[2]):
            twice |= once & state.can[side, word, value]
            once |= state.can[side, word, value]
        return state.free[side, word] & ~twice

    def first_tight_line(self, state: State, side: int, value: int) -> Integer:
        """The first line that lacks the value, and has at most one place for it."""
        once = twice = np.int64(0)
        for word in range(state.can.shape[1]):
            held, starts = state.holds[side, word, value], self.row_starts[word]
            places = state.can[side, word, value] | held
            tight = starts & ~self.rows_in(places & (places - starts) | held, starts)
            if tight:
                return ACROSS + ((word << 6 | lowest(tight)) >> self.shift)
            once, twice = once | places, twice | once & places | held
        tight = (np.int64(1) << self.max_moves) - 1 & ~self.folded(once, twice)[1]
        return DOWN + lowest(tight) if tight else NO_LINE

    def place_in_line(self, state: State, side: int, line: int, value: int) -> int:
        for other in range(self.max_moves):
            cell = line << self.shift | other if line < DOWN else other << self.shift | line - DOWN
            if state.can[side, cell >> 6, value] >> (cell & 63) & 1:
                return (side << CELL_BITS | cell) << VALUE_BITS | value
        return DEAD_END
