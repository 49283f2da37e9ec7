"""Steps on a run of cells at once, for compiled code only.

A vector has 256 bits: 16 *lanes* of 16 bits, or 8 of 32. Each step is an instruction of LLVM's,
which becomes one instruction with AVX2 and a few on any other processor.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

BITS = 256


class Vector(types.Type):
    def __init__(self, lane: Any) -> None:
        self.lane, self.lanes = lane, BITS // lane.bitwidth
        self.llvm = ir.VectorType(ir.IntType(lane.bitwidth), self.lanes)
        super().__init__(f"Vector({lane})")


@register_model(Vector)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def step(signature: Any, instructions: Any) -> Any:
    """What Numba wants of an intrinsic, from a function of LLVM's builder and the arguments."""
    return signature, lambda _, builder, __, arguments: instructions(builder, *arguments)


def run_at(builder: Any, vector: Vector, table: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(table, [at]), vector.llvm.as_pointer())


def repeated(builder: Any, vector: Vector, value: Any) -> Any:
    first = builder.insert_element(vector.llvm(ir.Undefined), value, ir.IntType(32)(0))
    always_first = ir.VectorType(ir.IntType(32), vector.lanes)([0] * vector.lanes)
    return builder.shuffle_vector(first, first, always_first)


@intrinsic
def lanes(_: Any, table: Any) -> Any:
    """How many of the table's cells a vector holds."""
    return step(types.int64(table), lambda *_: ir.IntType(64)(Vector(table.dtype).lanes))


@intrinsic
def load(_: Any, table: Any, at: Any) -> Any:
    """The cells from `at` on."""
    vector = Vector(table.dtype)

    def instructions(builder: Any, table: Any, at: Any) -> Any:
        return builder.load(run_at(builder, vector, table, at), align=2)

    return step(vector(table, types.int64), instructions)


@intrinsic
def store(_: Any, table: Any, at: Any, vector: Any) -> Any:
    def instructions(builder: Any, table: Any, at: Any, values: Any) -> None:
        builder.store(values, run_at(builder, vector, table, at), align=2)

    return step(types.void(table, types.int64, vector), instructions)


@intrinsic
def spread(_: Any, table: Any, value: Any) -> Any:
    """A vector like the table's, with the value in every lane."""
    vector = Vector(table.dtype)
    signature = vector(table, table.dtype)
    return step(signature, lambda builder, _, value: repeated(builder, vector, value))


@intrinsic
def add(_: Any, vector: Any, other: Any) -> Any:
    """A sum of 16 bits stops at the highest value, and does not wrap round."""

    def instructions(builder: Any, first: Any, second: Any) -> Any:
        if vector.lane.bitwidth > 16:
            return builder.add(first, second)
        kind = ir.FunctionType(vector.llvm, [vector.llvm] * 2)
        saturating = builder.module.declare_intrinsic("llvm.sadd.sat.v16i16", fnty=kind)
        return builder.call(saturating, [first, second])

    return step(vector(vector, vector), instructions)


@intrinsic
def least(_: Any, vector: Any, other: Any) -> Any:
    """The lower value in each lane."""

    def instructions(builder: Any, first: Any, second: Any) -> Any:
        return builder.select(builder.icmp_signed("<", first, second), first, second)

    return step(vector(vector, vector), instructions)


@intrinsic
def first_below(_: Any, vector: Any, other: Any) -> Any:
    """The first lane in which `vector` is below `other`, or else the number of lanes."""

    def instructions(builder: Any, first: Any, second: Any) -> Any:
        below = builder.bitcast(builder.icmp_signed("<", first, second), ir.IntType(vector.lanes))
        return builder.zext(builder.cttz(below, ir.IntType(1)(0)), ir.IntType(64))

    return step(types.int64(vector, vector), instructions)


@intrinsic
def joined(_: Any, vector: Any, lane: Any, other: Any) -> Any:
    """`vector` before that lane, and `other` from it on."""

    def instructions(builder: Any, first: Any, lane: Any, second: Any) -> Any:
        numbers = vector.llvm(list(range(vector.lanes)))
        before = builder.icmp_signed("<", numbers, repeated(builder, vector, lane))
        return builder.select(before, first, second)

    return step(vector(vector, vector.lane, vector), instructions)
