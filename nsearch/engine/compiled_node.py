"""`Node` for machine code: a pointer to the `Walk`, a depth, and a stamp that shows it is alive.

It is this small so that a recursive call is cheap, and so that an algorithm that makes arrays, and
therefore counts references, has none to count for its nodes.

A node from `children` is not put into the memory until it is used. It has its parent's stamp, and
its own rank. If that parent came from `children` too, its stamp is minus a place in the walk's
`lineage`, which has the stamp and the rank to make it again.
"""

import math
import random
from collections.abc import Callable
from functools import cache, lru_cache, partial, wraps
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    make_attribute_wrapper,
    models,
    overload,
    overload_attribute,
    overload_method,
    register_model,
)

from nsearch.compiling.callbacks import LISTENERS, called_back
from nsearch.compiling.fingerprint import digest
from nsearch.compiling.marks import PART, inlined
from nsearch.compiling.user_code import Copier
from nsearch.engine import steps
from nsearch.engine.memory import copy
from nsearch.engine.steps import NO_SUCH_MOVE, NO_SUCH_RANK, NOT_BELOW, SAVED_BYTES, STALE
from nsearch.errors import InputError

MADE = -1  # the rank of a node that `child` has made
LINEAGE = 2**20  # the latest calls of `children` whose nodes can be made again
IN_PLACE = ("lds", "ns")  # the searches that need no help from Python


class WalkPointer(types.Type):
    """Stands for a `Walk`, which would be some hundred words to pass."""

    def __init__(self, walk: Any) -> None:
        self.walk = walk
        super().__init__(f"Walk_{digest(str(walk))}")


class NodeType(types.Type):
    def __init__(self, walk: Any) -> None:
        self.pointer = WalkPointer(walk)
        super().__init__(f"Node_{digest(str(walk))}")


class LeanNode(NodeType):
    """Of a problem that makes no arrays, whose steps count no references."""


class CountedNode(NodeType):
    pass


register_model(WalkPointer)(models.OpaqueModel)


@register_model(LeanNode)
@register_model(CountedNode)
class NodeModel(models.StructModel):
    def __init__(self, manager: Any, kind: NodeType) -> None:
        numbers = [(name, types.int64) for name in ("depth", "stamp", "rank")]
        super().__init__(manager, kind, [("walk", kind.pointer), *numbers])


for field in ("walk", "depth", "stamp", "rank"):
    make_attribute_wrapper(NodeType, field, field if field == "depth" else f"_{field}")


@infer_getattr
class WalkFields(AttributeTemplate):
    key = WalkPointer

    def generic_resolve(self, pointer: WalkPointer, name: str) -> Any:
        return dict(zip(pointer.walk.fields, pointer.walk, strict=True)).get(name)


@lower_getattr_generic(WalkPointer)
def read_field(context: Any, builder: Any, pointer: WalkPointer, address: Any, name: str) -> Any:
    walk = builder.bitcast(address, context.get_value_type(pointer.walk).as_pointer())
    index = pointer.walk.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, walk, 0, index))
    if context.enable_nrt:
        context.nrt.incref(builder, pointer.walk[index], value)
    return value


@intrinsic
def root_of(context: Any, walk: Any, depth: Any) -> Any:
    """The walk goes on the caller's stack, where it outlasts every node."""
    kind = (CountedNode if getattr(walk[0].instance_class, "_counted", False) else LeanNode)(walk)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        node = cgutils.create_struct_proxy(kind)(context, builder)
        on_stack = cgutils.alloca_once_value(builder, values[0])
        node.walk = builder.bitcast(on_stack, cgutils.voidptr_t)
        node.depth, node.rank = values[1], context.get_constant(types.int64, MADE)
        return node._getvalue()

    return kind(walk, types.int64), generate


@intrinsic
def below(context: Any, node: Any, depth: Any, stamp: Any, rank: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        child = cgutils.create_struct_proxy(node)(context, builder, value=values[0])
        child.depth, child.stamp, child.rank = values[1:]
        return child._getvalue()

    return node(node, types.int64, types.int64, types.int64), generate


@intrinsic
def as_score(context: Any, returned: Any) -> Any:
    """What an algorithm returns, if that is a number."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(returned, types.Integer | types.Float):
            return context.cast(builder, values[0], returned, types.float64)
        return context.get_constant(types.float64, math.nan)

    return types.float64(returned), generate


@lru_cache(maxsize=64)
def entry_of(algorithm: Callable[..., Any]) -> Callable[..., float]:
    """The function that becomes the algorithm's kernel."""

    def enter(walk: Any, depth: int, level: int, parameters: tuple[Any, ...]) -> float:
        return as_score(algorithm(root_of(walk, depth), level, *parameters))

    return enter


def on_node(register: Any = overload_method, allocates: bool = False) -> Any:
    """Make a function a method, or an attribute, of the compiled node."""

    def decorate(function: Callable[..., Any]) -> None:
        for kind in (LeanNode, CountedNode):
            options = PART | {"_nrt": allocates or kind is CountedNode, "forceinline": False}
            name = function.__name__.removeprefix("node_")
            chosen = register(kind, name, jit_options=options, strict=False)
            chosen(wraps(function)(lambda *_, **__: function))

    return decorate


@inlined
def visit(node: Any) -> None:
    """Make sure that the memory holds the node."""
    nodes = node._walk.nodes
    if node._rank != MADE:
        make_again(node._walk, node._walk.lineage, node.depth, node._stamp, node._rank)
    elif node.depth > nodes.cursor.top or nodes.stamps[node.depth] != node._stamp:
        raise InputError(STALE)


def make_again(walk: Any, lineage: Any, depth: int, stamp: int, rank: int) -> None:
    """Put a node from `children` into the memory, and first any such ancestor that is not there."""
    nodes = walk.nodes
    while True:
        parent, parents_stamp, its_rank, its_stamp = depth - 1, stamp, rank, 0
        while parent > nodes.cursor.top or nodes.stamps[parent] != parents_stamp:
            if parents_stamp >= 0 or nodes.cursor.listed + parents_stamp >= LINEAGE:
                raise InputError(STALE)
            entry, its_stamp = lineage[-parents_stamp % LINEAGE], parents_stamp
            parent, parents_stamp, its_rank = parent - 1, entry[0], entry[1]
        steps.width(walk, parent)
        move = nodes.moves[parent, its_rank]
        has_child = nodes.cursor.top > parent and nodes.stamps[parent + 1] != 0
        if not has_child or nodes.path[parent] != move:
            steps.step(walk, parent, move)
        if parent == depth - 1:
            return
        nodes.stamps[parent + 1] = its_stamp


@overload(make_again, PART | {"forceinline": False}, strict=False)
def compiled_make_again(walk, lineage, depth, stamp, rank):  # type: ignore[no-untyped-def]
    return (lambda walk, lineage, depth, stamp, rank: None) if lineage == types.none else make_again


def attribute_from(action: Callable[..., Any]) -> None:
    def read(node: Any) -> Any:
        visit(node)
        return action(node._walk, node.depth)

    read.__name__ = read.__qualname__ = f"node_{action.__name__}"
    on_node(overload_attribute)(read)


for each in (steps.width, steps.score, steps.bound, steps.guide, steps.key, steps.resource):
    attribute_from(each)


@on_node(overload_attribute)
def node_terminal(node: Any) -> bool:
    return node.width == 0


@on_node(overload_attribute)
def node_max_depth(node: Any) -> int:
    return node._walk.nodes.cursor.max_depth


pasted_attribute = partial(overload_attribute, inline="always")  # see `marks.facts_of`


@on_node(pasted_attribute, allocates=True)
def node_problem(node: Any) -> Any:
    visit(node)
    return node._walk.problem.nsearch_facts(node._walk.nodes.states[node.depth])[0]


@on_node(pasted_attribute, allocates=True)
def node_state(node: Any) -> Any:
    visit(node)
    return node._walk.problem.nsearch_facts(node._walk.nodes.states[node.depth])[1]


@on_node()
def node_move(node: Any, rank: int) -> int:
    if not 0 <= rank < node.width:
        raise InputError(NO_SUCH_RANK)
    return node._walk.nodes.moves[node.depth, rank]


@on_node()
def node_child(node: Any, rank: int) -> Any:
    move = node.move(rank)
    steps.count_nodes(node._walk, 1)
    return below(node, node.depth + 1, steps.step(node._walk, node.depth, move), MADE)


@on_node()
def node_play(node: Any, move: int) -> Any:
    for rank in range(node.width):
        if node._walk.nodes.moves[node.depth, rank] == move:
            return node.child(rank)
    raise InputError(NO_SUCH_MOVE)


@on_node(allocates=True)
def node_children(node: Any) -> list[Any]:
    steps.check_budget(node._walk)
    count, nodes = node.width, node._walk.nodes
    steps.count_nodes(node._walk, count)
    if node._rank != MADE and nodes.stamps[node.depth] > 0:
        nodes.cursor.listed += 1
        entry = node._walk.lineage[nodes.cursor.listed % LINEAGE]
        entry[0], entry[1], nodes.stamps[node.depth] = node._stamp, node._rank, -nodes.cursor.listed
    return [below(node, node.depth + 1, nodes.stamps[node.depth], rank) for rank in range(count)]


@on_node()
def node_playout(node: Any, weights: Any = None, floor: float = -math.inf) -> float:
    visit(node)
    if weights is None:
        return steps.play_out(node._walk, node.depth, float(floor))
    return steps.follow(node._walk, node.depth, weights)


@on_node()
def node_end_here(node: Any) -> None:
    visit(node)
    steps.end_here(node._walk, node.depth)


@on_node()
def node_give_up(node: Any) -> None:
    steps.give_up(node._walk)


# Paths.


@inlined
def first_of(moves: np.ndarray, count: int) -> np.ndarray:
    path = np.empty(count, np.int64)
    for depth in range(count):
        path[depth] = moves[depth]
    return path


@on_node(overload_attribute, allocates=True)
def node_path(node: Any) -> np.ndarray:
    visit(node)
    return first_of(node._walk.nodes.path, node.depth)


@on_node(allocates=True)
def node_last_path(node: Any) -> np.ndarray:
    return first_of(node._walk.search.path, node._walk.search.tally.length)


@on_node(allocates=True)
def node_best_path(node: Any) -> np.ndarray:
    return first_of(node._walk.search.best_path, max(0, node._walk.search.tally.best_length))


class Saved(NamedTuple):
    path: np.ndarray
    states: np.ndarray  # with one row
    nbytes: int


@on_node(allocates=True)
def node_save(node: Any) -> Saved:
    path, rows = node.path, node._walk.nodes.states
    states = np.empty((1,) + rows.shape[1:], rows.dtype)
    copy(states, 0, rows, node.depth)
    return Saved(path, states, path.nbytes + states.nbytes + SAVED_BYTES)


@on_node()
def node_restore(node: Any, saved: Saved) -> Any:
    visit(node)
    nodes = node._walk.nodes
    for depth in range(node.depth):
        if depth >= len(saved.path) or saved.path[depth] != nodes.path[depth]:
            raise InputError(NOT_BELOW)
    steps.check_clock(node._walk)
    if len(saved.path) == node.depth:
        return node
    stamp = steps.put_back(node._walk, node.depth, saved.path, saved.states)
    return below(node, len(saved.path), stamp, MADE)


# Chance.


@on_node()
def node_random_playout(node: Any, weights: Any = None) -> float:
    visit(node)
    if weights is None:
        return steps.sample(node._walk, node.depth, node._walk.codes.chances[:0])
    return steps.sample(node._walk, node.depth, weights)


@on_node()
def node_code(node: Any, rank: int) -> int:
    node.move(rank)
    return steps.code(node._walk, node.depth, rank)


@on_node()
def node__weigh(node: Any, weights: np.ndarray, chances: np.ndarray) -> None:
    steps.weigh(node._walk, node.depth, weights, chances)


@on_node(allocates=True)
def node_chances(node: Any, weights: np.ndarray) -> np.ndarray:
    chances = np.empty(node.width)
    node._weigh(weights, chances)
    return chances


@on_node(allocates=True)
def node_new_weights(node: Any) -> np.ndarray:
    return np.zeros(len(node._walk.codes.owners))


@on_node(overload_attribute)
def node_random(node: Any) -> Any:
    """Numba's `random` is Python's generator over again, and is lent the run's state."""
    return random


@overload(random.choice)
def compiled_choice(seq):  # type: ignore[no-untyped-def]
    return lambda seq: seq[random.randrange(len(seq))]


# What only Python can do.


def ask(listener: int, method: str, *arguments: Any) -> float:
    walker = LISTENERS[listener]
    try:
        return getattr(walker, method)(*arguments)
    except BaseException as error:  # it cannot pass through C, so it waits on the other side
        walker.error, walker.walk.search.tally.over = error, True
        return 0.0


@called_back(int, int, int, float)
def ask_threads(listener: int, depth: int, level: int, floor: float) -> float:
    return ask(listener, "share", depth, level, floor)


@called_back(int, str, int, int)
def ask_for_search(listener: int, name: str, depth: int, level: int) -> float:
    return ask(listener, "search_apart", name, depth, level)


@on_node()
def node_is_shared(node: Any, level: int) -> bool:
    return level == node._walk.search.tally.shared_level


@on_node()
def node_share(node: Any, level: int, floor: float = -math.inf) -> float:
    visit(node)
    score = ask_threads(node._walk.walker, node.depth, level, floor)
    steps.check_clock(node._walk)
    return score


@inlined
def asking(node: Any, algorithm: str, level: int) -> float:
    visit(node)
    score = ask_for_search(node._walk.walker, algorithm, node.depth, level)
    steps.check_clock(node._walk)
    return score


@cache
def fast_form(name: str, kind: NodeType) -> Any:
    function = getattr(import_module(f"nsearch.algorithms.{name}"), f"fast_{name}")
    return Copier(kind.name).jitted(function, no_cpython_wrapper=True, _nrt=True)


def node_search(node, algorithm, level):  # type: ignore[no-untyped-def]
    """LDS and NS are called in place, if the name is written out. Python leads any other."""
    name = getattr(algorithm, "literal_value", None)

    if name not in IN_PLACE:
        return lambda node, algorithm, level: asking(node, algorithm, level)
    fast, commits = fast_form(name, node), name == "ns"

    def in_place(node, algorithm, level):  # type: ignore[no-untyped-def]
        if not node._walk.search.tally.shortcuts:
            return asking(node, algorithm, level)
        visit(node)
        steps.open_inner(node._walk, node.depth, level, commits)
        score = fast(root_of(node._walk.inner, node.depth), np.int64(level), -math.inf)
        return steps.close_inner(node._walk, score, commits)

    return in_place


for node_kind in (LeanNode, CountedNode):
    counts = PART | {"_nrt": node_kind is CountedNode, "forceinline": False}
    overload_method(node_kind, "search", jit_options=counts, prefer_literal=True)(node_search)
