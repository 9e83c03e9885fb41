"""Eight floats side by side, on which the processor works at once.

Numba makes such code only of long loops, so the type is added through its extension interface.
Lanes add, subtract and multiply with each other and with floats, so the routines of vec.py take
vectors of them too.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 8

Lanes: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType("Lanes")


def _lane_by_lane(emit: Callable[..., Any], result: Any = _LANES) -> Callable[[Function], Function]:
    """Compiles a function of two, one of which may be a float that stands for all eight."""

    def typer(one: Any, other: Any) -> Any:
        return result if _LANES in (one, other) else None

    def lower(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *(_spread(builder, value) for value in arguments))

    def register(function: Function) -> Function:
        type_callable(function)(lambda _: typer)
        for kinds in [*product((_LanesType, types.Float), repeat=2)][:3]:
            lower_builtin(function, *kinds)(lower)
        return function

    return register


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _bits(builder: Any, one: Any, other: Any) -> Any:
    packed = builder.bitcast(builder.fcmp_ordered("<=", one, other), ir.IntType(WIDTH))
    return builder.zext(packed, ir.IntType(64))


_lane_by_lane(ir.IRBuilder.fadd)(operator.add)
_lane_by_lane(ir.IRBuilder.fsub)(operator.sub)
_lane_by_lane(ir.IRBuilder.fmul)(operator.mul)


@_lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
def greater(one: Lanes, other: Lanes) -> Lanes:
    return np.maximum(one, other)


@_lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
def lesser(one: Lanes, other: Lanes) -> Lanes:
    return np.minimum(one, other)


@_lane_by_lane(_bits, types.int64)
def at_most(one: Lanes, other: Lanes) -> int:
    """A bit for each lane in which the one is no greater than the other."""
    return int(np.packbits(one <= other, bitorder="little")[0])


type_callable(abs)(lambda _: lambda lanes: _LANES if lanes == _LANES else None)


@lower_builtin(abs, _LanesType)  # type: ignore[untyped-decorator]
def _absolute(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    words = ir.VectorType(ir.IntType(64), WIDTH)
    signless = builder.and_(builder.bitcast(arguments[0], words), words([2**63 - 1] * WIDTH))
    return builder.bitcast(signless, _VECTOR)


def load(table: NDArray[np.float32], block: int, row: int) -> Lanes:
    """From a contiguous table of shape (blocks, rows, 8)."""
    return table[block, row].astype(np.float64)


type_callable(load)(lambda _: lambda table, block, row: _LANES)


@lower_builtin(load, types.Array, types.Integer, types.Integer)  # type: ignore[untyped-decorator]
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    block, row = (
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(arguments[1:], signature.args[1:], strict=True)
    )
    place = builder.add(builder.mul(block, builder.extract_value(table.shape, 1)), row)
    singles = builder.bitcast(table.data, ir.VectorType(ir.FloatType(), WIDTH).as_pointer())
    return builder.fpext(builder.load(builder.gep(singles, [place]), align=4), _VECTOR)


def lane_of(lanes: Lanes, lane: int) -> float:
    return float(lanes[lane])


type_callable(lane_of)(lambda _: lambda lanes, lane: types.float64)
lower_builtin(lane_of, _LanesType, types.Integer)(
    lambda _, builder, signature, arguments: builder.extract_element(*arguments)
)


def first_lane(bits: int) -> int:
    """The lowest bit that is set."""
    return int(bits & -bits).bit_length() - 1


type_callable(first_lane)(lambda _: lambda bits: bits)
lower_builtin(first_lane, types.Integer)(
    lambda _, builder, signature, arguments: builder.cttz(arguments[0], ir.IntType(1)(1))
)
