"""The TSPTW on bit sets. A move is the next customer."""

from typing import Any, NamedTuple

import numpy as np

from nsearch.compiling.bits import Integer, bit, bitset, insert, lowest, noise
from nsearch.compiling.marks import compiled
from nsearch.engine.memory import new_record
from nsearch.problem import Moves, State
from nsearch.problems.tsptw.checker import penalty
from nsearch.problems.tsptw.heuristic import group
from nsearch.problems.tsptw.network import MAX_NODES, Network

NODE_BITS = 11  # enough for MAX_NODES
NODE_MASK = 2**NODE_BITS - 1
# From its high bits to its low, a sort key holds a customer's group (see `heuristic`), its rank by
# travel time, and its number. The last two take NODE_BITS each.
GROUP = 2 ** (2 * NODE_BITS)


class Windows(NamedTuple):
    """The `problem` that a heuristic sees. A node's number is its row; the depot's is 0."""

    size: int
    travel: np.ndarray
    opens: np.ndarray
    closes: np.ndarray


class Van(NamedTuple):
    """The `state` that a heuristic sees."""

    city: int
    time: float
    cost: float
    late: int
    model: Any
    board: Any

    def visited(self, node: int) -> bool:
        if not 0 <= node < len(self.model.numbers):
            raise IndexError("index is out of bounds")
        number = self.model.numbers[node]
        return self.board.left[number >> 6] & bit(number) == 0


@compiled
class Tsptw(NamedTuple):
    """Customers are numbered by deadline, so the most urgent is the lowest bit of `state.left`."""

    root: Any
    travel: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    nearness: np.ndarray  # [city, customer]: the sort key without its group
    names: np.ndarray  # each node's number in the file
    penalty: Any  # for a late arrival, in the precision of the times
    edges: np.ndarray  # [a, b]: length << NODE_BITS | b, for the shorter of the two directions
    shortest_leg: np.ndarray  # into each node
    unit: float  # of the lengths in `edges`
    scale: float  # a typical travel time
    numbers: np.ndarray  # the inverse of `names`
    windows: Windows
    max_depth: int
    max_moves: int

    def start(self) -> State:
        return self.root.copy()

    def deadline(self, state: State) -> Any:
        """The earliest closing time among the customers left.

        `group` needs no second deadline for the customer who has this one. If that customer is on
        time, its service starts before any other window has closed.
        """
        for word in range(len(state.left)):
            if state.left[word]:
                return self.closes[64 * word + lowest(state.left[word])]
        return self.closes[0]

    def sort_key(self, state: State, customer: int, deadline: Any) -> int:
        arrival = state.time + self.travel[state.city, customer]
        kind = group(arrival, self.opens[customer], self.closes[customer], deadline)
        return kind * GROUP + np.int64(self.nearness[state.city, customer])

    def best_key(self, state: State, deadline: Any) -> int:
        best = 3 * GROUP
        for word in range(len(state.left)):
            left = state.left[word]
            while left:
                best = min(best, self.sort_key(state, 64 * word + lowest(left), deadline))
                left &= left - 1
        return best

    def best_move(self, state: State, moves: Moves) -> int:
        best = self.best_key(state, self.deadline(state))
        return best & NODE_MASK if best < 3 * GROUP else -1

    def moves(self, state: State, moves: Moves) -> int:
        """The customers of the best group, the nearest first."""
        deadline, count = self.deadline(state), 0
        lowest_group = self.best_key(state, deadline) // GROUP
        for word in range(len(state.left)):
            left = state.left[word]
            while left:
                key = self.sort_key(state, 64 * word + lowest(left), deadline)
                if key // GROUP == lowest_group:
                    count = insert(moves, count, key)
                left &= left - 1
        for rank in range(count):
            moves[rank] &= NODE_MASK
        return count

    def nsearch_legal(self, state: State, moves: Moves) -> int:
        deadline, count, lowest_group = self.deadline(state), 0, 3
        for word in range(len(state.left)):
            left = state.left[word]
            while left:
                customer = 64 * word + lowest(left)
                arrival = state.time + self.travel[state.city, customer]
                kind = group(arrival, self.opens[customer], self.closes[customer], deadline)
                count = 0 if kind < lowest_group else count
                lowest_group, moves[count] = min(kind, lowest_group), customer
                count += kind == lowest_group
                left &= left - 1
        return count

    def nsearch_tie(self, state: State, move: int) -> int:
        return self.nearness[state.city, move & NODE_MASK]

    def nsearch_facts(self, state: State) -> tuple[Windows, Van]:
        van = Van(self.names[state.city], state.time, state.cost, int(state.late), self, state)
        return self.windows, van

    def nsearch_move(self, state: State, move: int) -> int:
        return self.names[move & NODE_MASK]

    def play(self, state: State, move: int) -> None:
        customer = move & NODE_MASK
        leg = self.travel[state.city, customer]
        state.cost += leg
        state.time = max(state.time + leg, self.opens[customer])
        state.late += state.time > self.closes[customer]
        state.left[customer >> 6] &= ~bit(customer)
        state.city = customer

    def score(self, state: State) -> float:
        leg = self.travel[state.city, 0]
        late = state.late + (state.time + leg > self.closes[0])
        return -(state.cost + leg) - self.penalty * late

    def bound(self, state: State) -> float:
        """Cost and lateness only grow, and rounding keeps their order."""
        return -state.cost - self.penalty * state.late

    def prior(self, state: State, move: int, rank: int) -> float:
        return -float(self.travel[state.city, move]) / self.scale

    def code(self, state: State, move: int, depth: int) -> Integer:
        return np.int64(state.city) << NODE_BITS | move

    def key(self, state: State) -> Integer:
        key = np.int64(state.city)
        for word in state.left:
            key = (key ^ word) * 0x2545F4914F6CDD1D + noise(key, word)
        return key & (2**63 - 1)

    def resource(self, state: State) -> float:
        return float(state.time)

    def guide(self, state: State, scratch: Moves) -> float:
        """An optimistic score: a minimum spanning tree stands in for the rest of the tour."""
        late, clock, count = float(state.late), float(state.time), 0
        for word in range(len(state.left)):
            left = state.left[word]
            while left:
                customer = 64 * word + lowest(left)
                arrival = state.time + self.travel[state.city, customer]
                # This customer and all the more urgent ones must be reached by its deadline.
                clock += self.shortest_leg[customer]
                late += max(arrival, clock) > self.closes[customer]
                scratch[count] = self.edges[0, customer]
                count += 1
                left &= left - 1
        first = 1 << 62 if count else self.edges[0, state.city]
        for at in range(count):
            first = min(first, self.edges[state.city, scratch[at] & NODE_MASK])
        rest = ((first >> NODE_BITS) + self.spanning_tree(scratch, count)) * self.unit
        late += state.time + rest > self.closes[0]
        return -float(state.cost) - rest - float(self.penalty) * late

    def spanning_tree(self, links: Moves, count: int) -> int:
        """Prim's algorithm. `links` holds each node's shortest edge to the tree so far."""
        length, node = 0, 0
        while count:
            shortest = 1 << 62
            for at in range(count):
                links[at] = min(links[at], self.edges[node, links[at] & NODE_MASK])
                shortest = min(shortest, links[at] << NODE_BITS | at)
            count -= 1
            edge = shortest >> NODE_BITS
            length, node = length + (edge >> NODE_BITS), edge & NODE_MASK
            links[shortest & NODE_MASK] = links[count]
        return length

    def report(self, path: Any) -> list[int]:
        return [int(self.names[customer]) for customer in path]


def tsptw(network: Network, precision: str = "double", seed: int | None = None) -> Tsptw:
    real = np.dtype(precision).type
    size = len(network.opens)
    names = np.concatenate([[0], 1 + np.argsort(network.closes[1:].astype(real), kind="stable")])
    travel = network.travel.astype(real)[np.ix_(names, names)]
    opens, closes = network.opens.astype(real)[names], network.closes.astype(real)[names]

    ties = np.broadcast_to(names, travel.shape)
    if seed is not None:
        ties = np.random.default_rng(seed).random(travel.shape)
    rank = np.lexsort((ties, travel)).argsort()
    nearness = (rank << NODE_BITS | np.arange(size)).astype(np.int32)

    words = 1 if size <= 64 else 8 if size <= 512 else -(-MAX_NODES // 64)
    totals = [(name, real) for name in ("cost", "time", "late")]
    root = new_record(("left", "i8", (words,)), *totals, ("city", "u4"))
    root.left[:] = bitset(range(1, size), words)
    root.time = opens[0]
    scale = float(travel.std()) / 2 or 1.0
    possible = (opens[:, None] + travel <= closes) & ~np.eye(size, dtype=bool)
    legs = np.where(possible, travel, travel.max()).astype(float)
    unit = float(travel.max()) / 2**32 or 1.0
    edges = (np.minimum(legs, legs.T) / unit).astype(np.int64) << NODE_BITS | np.arange(size)
    for_beams = (real(penalty(network)), edges, legs.min(0), unit, scale)
    times = (network.travel, network.opens, network.closes)
    facts = (names.argsort(), Windows(size, *(np.array(each, real, order="C") for each in times)))
    return Tsptw(root, travel, opens, closes, nearness, names, *for_beams, *facts, size, size)
