"""Teaches Numba what a `Node` is: a pointer to the `Walk`, and three integers.

It is this small so that a recursive call is cheap, and so that an algorithm that makes arrays, and
therefore counts references, has none to count for its nodes.
"""

import math
import random
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any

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

from nsearch.compiling.fingerprint import digest
from nsearch.compiling.marks import PART, inlined, is_compiled, lowered
from nsearch.compiling.numba_private import counting
from nsearch.engine.node import MADE, Node

FIELDS = ("walk", "depth", "stamp", "rank")
MAKE_ARRAYS = {"children", "path", "last_path", "best_path", "save", "new_weights", "chances"}
PASTED = {"problem", "state"}  # into their caller: see `marks.facts_of`


class WalkPointer(types.Type):
    """Stands for a `Walk`, which would be some hundred words to pass."""

    def __init__(self, walk: Any) -> None:
        self.walk = walk
        super().__init__(f"Walk_{digest(str(walk))}")


register_model(WalkPointer)(models.OpaqueModel)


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
def on_stack(context: Any, walk: Any) -> Any:
    """A pointer to the walk, which goes on the caller's stack, where it outlasts every node."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)

    return WalkPointer(walk)(walk), generate


class NodeType(types.Type):
    def __init__(self, pointer: WalkPointer) -> None:
        self.pointer = pointer
        super().__init__(pointer.name.replace("Walk", "Node"))


class LeanNode(NodeType):
    """For a problem that allocates no arrays. It compiles without reference counting."""


class CountedNode(NodeType):
    """For a problem that allocates arrays, and so needs reference counting."""


@register_model(LeanNode)
@register_model(CountedNode)
class NodeModel(models.StructModel):
    def __init__(self, manager: Any, kind: NodeType) -> None:
        kinds = (kind.pointer, types.int64, types.int64, types.int64)
        super().__init__(manager, kind, list(zip(FIELDS, kinds, strict=True)))


def signature_of_node(pointer: WalkPointer, *_: Any) -> Any:
    is_counted = getattr(pointer.walk[0].instance_class, "_nsearch_counted", False)
    node = CountedNode(pointer) if is_counted else LeanNode(pointer)
    return node(pointer, types.int64, types.int64, types.int64)


@lowered(Node, signature_of_node)
def new_node(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, values)


def on_node(name: str, choose: Callable[..., Any], **options: Any) -> None:
    """Give the compiled node a member. From its arguments' types, `choose` gives its function."""
    register = overload_attribute if isinstance(vars(Node)[name], property) else overload_method
    for kind in (LeanNode, CountedNode):
        counts_references = kind is CountedNode or name in MAKE_ARRAYS | PASTED
        jit_options = PART | counting(counts_references) | {"forceinline": False}
        # Numba files the options under the function, so each kind needs a function of its own.
        its_own = wraps(choose)(lambda *given, **named: choose(*given, **named))
        register(kind, name, jit_options=jit_options, strict=False, **options)(its_own)


def always(function: Any) -> Callable[..., Any]:
    return wraps(function)(lambda *_, **__: function)


for name in FIELDS:
    make_attribute_wrapper(NodeType, name, name if name == "depth" else f"_{name}")
for name, member in vars(Node).items():
    if not name.startswith("__") and name != "search":
        function = member.fget if isinstance(member, property) else member
        on_node(name, always(function), inline="always" if name in PASTED else "never")


@overload(random.choice)
def compiled_choice(seq):  # type: ignore[no-untyped-def]
    """For `node.random.choice`, which Numba lacks."""
    return lambda seq: seq[random.randrange(len(seq))]


@intrinsic
def as_number(context: Any, returned: Any) -> Any:
    """What a function returns, if that is a number. Otherwise NaN."""
    if isinstance(returned, types.Integer | types.Float):
        return returned(returned), lambda _, __, ___, values: values[0]
    return types.float64(returned), lambda context, *_: context.get_constant(
        types.float64, math.nan
    )


@lru_cache(maxsize=64)
def entry_of(function: Callable[..., Any]) -> Callable[..., Any]:
    """What becomes the kernel of an algorithm, or of a member of `Node`."""
    function = function if is_compiled(function) else inlined(function)

    def enter(walk: Any, depth: int, arguments: tuple[Any, ...]) -> Any:
        node = Node(on_stack(walk), depth, walk.branch.stamps[depth], MADE)
        return as_number(function(node, *arguments))

    return enter
