"""Sixteen numbers that a kernel computes with at once, one for each position of the base.

Numba does not vectorise short loops of a fixed length, so `Lanes` is an LLVM vector, which becomes whatever
SIMD instructions the processor has. Only correctly rounded operations are used: all processors agree.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

LANES = 16

Singles = NDArray[np.float32]
# Exists only inside kernels. It takes +, - and * with other lanes, or with a number on the right.
Lanes = Any

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes_type: Any) -> None:
        super().__init__(manager, lanes_type, _VECTOR)


_TYPE = _LanesType("Lanes")


def _as_vector(context: Any, builder: Any, value: Any, value_type: Any) -> Any:
    if value_type == _TYPE:
        return value
    single = context.cast(builder, value, value_type, types.float32)
    first = builder.insert_element(_VECTOR(None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _lanewise(build: Callable[[Any, Any, Any], Any]) -> Any:
    def typer(_typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return build(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

        return _TYPE(left, right), emit

    return intrinsic(typer)


def _define(symbol: Any, operation: Any) -> None:
    def choose(left, right):  # type: ignore[no-untyped-def]
        return (lambda left, right: operation(left, right)) if left == _TYPE else None  # noqa: PLW0108

    overload(symbol)(choose)


def _hypot(builder: Any, x: Any, y: Any) -> Any:
    root = ir.FunctionType(_VECTOR, [_VECTOR])
    square = builder.fadd(builder.fmul(x, x), builder.fmul(y, y))
    return builder.call(
        cgutils.get_or_insert_function(builder.module, root, f"llvm.sqrt.v{LANES}f32"), [square]
    )


_define(operator.add, _lanewise(ir.IRBuilder.fadd))
_define(operator.sub, _lanewise(ir.IRBuilder.fsub))
_define(operator.mul, _lanewise(ir.IRBuilder.fmul))
least = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greatest = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
hypot = _lanewise(_hypot)


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(LANES))]), _VECTOR.as_pointer())


def _load(_typing: Any, table: Any, row: Any) -> Any:
    return _TYPE(table, row), lambda context, builder, *call: builder.load(
        _row(context, builder, *call), align=4
    )


def _store(_typing: Any, table: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, signature, values), align=4)

    return types.void(table, row, lanes), emit


def _spread(_typing: Any, first: Any, step: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start, stride = (
            _as_vector(context, builder, *pair) for pair in zip(values, signature.args, strict=True)
        )
        return builder.fadd(start, builder.fmul(stride, _VECTOR([float(lane) for lane in range(LANES)])))

    return _TYPE(first, step), emit


def _lowest(_typing: Any, lanes: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector, places = values[0], ir.VectorType(ir.IntType(32), LANES)
        for step in (8, 4, 2, 1):
            other = builder.shuffle_vector(vector, vector, places([lane ^ step for lane in range(LANES)]))
            vector = builder.select(builder.fcmp_ordered("<", vector, other), vector, other)
        return builder.fpext(builder.extract_element(vector, ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(lanes), emit


# The least of the sixteen.
lowest = intrinsic(_lowest)
# Read and write a row of a contiguous float32 table with LANES columns.
load = intrinsic(_load)
store = intrinsic(_store)
# first, first + step, first + 2 × step, …
spread = intrinsic(_spread)
