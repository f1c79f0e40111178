"""Scalar operations for kernels, written so that the loops around them vectorise.

`math.exp` is a library call and `max` must honour NaN, and either keeps a loop scalar.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from advlab.core.jit import kernel

# Products of several values of this size are still normal numbers. Subnormal ones are very slow.
LOWEST_EXPONENT = -300.0

_LOG2_E = 1.4426950408889634
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the lowest bits
_SERIES = tuple(1 / math.factorial(k) for k in range(11, -1, -1))
_intrinsic: Any = intrinsic  # its functions are called without `context`


def _selector(comparison: str) -> Any:
    def define(context: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            flags = ("nnan", "nsz")
            first = builder.fcmp_ordered(comparison, *arguments, flags=flags)
            return builder.select(first, *arguments, flags=flags)

        return types.float64(types.float64, types.float64), generate

    return intrinsic(define)


larger = _selector(">")
smaller = _selector("<")


@_intrinsic
def _multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double] * 3)
        return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [double], kind), arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@_intrinsic
def _power_of_two(context: Any, rounded: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        biased = builder.add(builder.bitcast(arguments[0], word), word(1023))
        return builder.bitcast(builder.shl(biased, word(52)), ir.DoubleType())

    return types.float64(types.float64), generate


@_intrinsic
def lowest_bit(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate


@_intrinsic
def take_turn(context: Any, counter: Any) -> Any:
    """Add 1 to `counter[0]`, and return what it was. No two threads get the same number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", first, ir.IntType(64)(1), "monotonic")

    return types.int64(counter), generate


@kernel
def exp(x: float) -> float:
    """e^max(x, LOWEST_EXPONENT) for x below 700, to a relative error of 1e-14.

    Never a `vector_kernel`: without fused multiply-add, reordering would cancel `_ROUNDER` before it rounds.
    """
    x = larger(x, LOWEST_EXPONENT)
    rounded = _multiply_add(x, _LOG2_E, _ROUNDER)
    power = rounded - _ROUNDER
    r = _multiply_add(power, -_LN2_LOW, _multiply_add(power, -_LN2_HIGH, x))
    series = _SERIES[0]
    for coefficient in _SERIES[1:]:
        series = _multiply_add(series, r, coefficient)
    return series * _power_of_two(rounded)
