"""A problem and an algorithm of a user's, for data/examples/experiment.yaml."""

import random


class Knapsack:
    """A state is (the next item, the room left, the value packed)."""

    def __init__(self, size):
        rng = random.Random(size)
        weights = [rng.randint(20, 400) for _ in range(size)]
        items = [(weight, weight + rng.randint(0, 60)) for weight in weights]
        self.items = sorted(items, key=lambda item: item[0] / item[1])
        self.capacity = sum(weights) // 3

    def start(self):
        return 0, self.capacity, 0

    def moves(self, state):
        item, room, _ = state
        if item == len(self.items):
            return []
        return [1, 0] if self.items[item][0] <= room else [0]

    def play(self, state, take):
        item, room, value = state
        weight, worth = self.items[item]
        return item + 1, room - take * weight, value + take * worth

    def score(self, state):
        return state[2]


def dives(root, level):
    """Walk down at random, and finish with the heuristic from each node on the way."""
    for _ in range(4**level):
        node = root
        while not node.terminal:
            children = node.children()
            node = children[0] if node.random.random() < 0.9 else node.random.choice(children)
            node.playout()
