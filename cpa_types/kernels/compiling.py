"""How kernels are compiled, and the types that they are compiled for."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, overload

from cpa_types.engine.terms import Grid, Term

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # no folder can be written, so each process compiles for itself
        compiled.enable_caching()
    return cast(F, compiled)


def can_cache() -> bool:
    return cast(Any, kernel(shape_of)).stats.cache_path is not None


def inlined(function: F) -> F:
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def shape_of(*values: Term) -> tuple[int, ...]:
    return np.broadcast_shapes((1, 1), *map(np.shape, values))


def grids(shape: tuple[int, ...], *values: Term) -> list[Grid]:
    """Each value as a writable C-ordered grid of that width. What is constant in time stays one row."""

    def grid(value: Term) -> Grid:
        array = np.asarray(value, dtype=np.float64)
        wanted = (array.shape[0] if array.ndim == 2 else 1, shape[1])
        return np.require(array if array.shape == wanted else np.broadcast_to(array, wanted), None, ("C", "W"))

    return [grid(value) for value in values]


def settings(shape: tuple[int, ...], *values: Term) -> list[Term]:
    """Plain numbers if all of them hold for every CPA and month, as defaults do; else grids.

    A kernel is compiled for each case. Both do the same arithmetic, but numbers stay in registers.
    """
    return [float(value) for value in values] if not any(map(np.ndim, values)) else grids(shape, *values)


def row(values: Term, month: int) -> Term:
    """In a kernel: a grid's row for that month, or the number that stands for a whole grid."""
    return values[min(month, len(values) - 1)] if np.ndim(values) else values


def cell(values: Term, cpa: int) -> Term:
    """In a kernel: a row's value for that CPA, or the number that stands for a whole row."""
    return values[cpa] if np.ndim(values) else values


def _compiled_row(values: Any, month: Any) -> Any:
    if isinstance(values, numba.types.Array):
        return lambda values, month: values[min(month, len(values) - 1)]
    return lambda values, month: values


def _compiled_cell(values: Any, cpa: Any) -> Any:
    return (lambda values, cpa: values[cpa]) if isinstance(values, numba.types.Array) else (lambda values, cpa: values)


def _fused(_context: Any, a: Any, b: Any, c: Any) -> Any:
    number = numba.float64
    return number(number, number, number), lambda _context, builder, _signature, args: builder.fma(*args)


overload(row, strict=False)(_compiled_row)
overload(cell, strict=False)(_compiled_cell)
fma = cast(Callable[[float, float, float], float], intrinsic(_fused))
"""a x b + c, rounded once. IEEE 754 fixes the result, so unlike fast-math it is the same on every machine."""
