"""How a kernel asks a norm that is written in Python whether a group fits."""

import ctypes
import functools
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from advlab.adversarial.geometry.norms import ASKED
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats, Index, Ints
from advlab.core.jit import inner_kernel

_ANSWERS_KEPT = 2**18
_Function = ctypes.CFUNCTYPE(
    None, ctypes.POINTER(ctypes.c_int32), ctypes.c_int64, ctypes.POINTER(ctypes.c_double)
)
_intrinsic: Any = intrinsic  # its function is called without `context`


def answerer(problem: Problem, points: Ints) -> Ints:
    """The address of a function that measures groups of `points`, in an array that keeps it alive."""
    if problem.ball_test != ASKED:
        return np.zeros(1, np.uint64)

    @functools.lru_cache(_ANSWERS_KEPT)
    def measure(*members: int) -> float:
        squared = problem.geometry.squared_radii(problem.X, points[np.array([members])], problem.scale)[0]
        return np.inf if squared > problem.limit else squared

    def answer(members: Any, level: int, radii: Any) -> None:
        radii[level] = measure(*sorted(members[: level + 1]))

    return np.frombuffer(memoryview(_Function(answer)).cast("B"), np.uint64)


@_intrinsic
def _call(context: Any, address: Any, members: Any, level: Any, radii: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments[1:]])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])
        return context.get_dummy_value()

    return types.none(address, members, types.int64, radii), generate


@inner_kernel
def ask(function: Ints, members: Ints, level: Index, radii: Floats) -> float:
    """The squared radius of the members up to `level`, or inf if they do not fit."""
    radii[level] = np.nan  # stays if the function raises, which ctypes only prints
    _call(function[0], members.ctypes.data, level, radii.ctypes.data)
    if np.isnan(radii[level]):
        raise ArithmeticError(
            "the norm gave no radius for a group: it returned NaN, or raised the error above"
        )
    return radii[level]
