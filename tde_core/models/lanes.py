"""Sums of four columns at once, which numba does not choose for loops as short as a mixture's.

Each lane adds in the order of a plain loop, so the result is the same on every processor.
"""

from typing import Any

import numba
from llvmlite import ir
from numba import extending
from numba.core import cgutils

from tde_core.compiling import INTEGER, MATRIX, REAL, VECTOR
from tde_core.constants import Floats

WIDTH = 4

_LANES = ir.VectorType(ir.DoubleType(), WIDTH)
_SUMS = numba.types.UniTuple(REAL, WIDTH)
_SIGNATURE = _SUMS(MATRIX, INTEGER, VECTOR, INTEGER, INTEGER)


def weighted_sums(matrix: Floats, column: int, weights: Floats, first: int, end: int) -> tuple[float, ...]:
    """Of WIDTH columns, over the rows from `first` to before `end`. Kernels get `_emit` in its place."""
    return tuple(sum(weights[j] * matrix[j, column + k] for j in range(first, end)) for k in range(WIDTH))


def _emit(context: Any, builder: Any, _: object, values: list[Any]) -> Any:
    matrix, column, weights, first, end = values
    matrix, weights = (
        context.make_array(kind)(context, builder, array)
        for kind, array in ((MATRIX, matrix), (VECTOR, weights))
    )
    sums = cgutils.alloca_once(builder, _LANES)
    builder.store(_LANES(None), sums)
    lanes = [ir.IntType(32)(k) for k in range(WIDTH)]
    with cgutils.for_range(builder, end, first) as row:
        weight, spread = builder.load(builder.gep(weights.data, [row.index])), _LANES(None)
        for lane in lanes:
            spread = builder.insert_element(spread, weight, lane)
        start = cgutils.get_item_pointer(context, builder, MATRIX, matrix, [row.index, column])
        entries = builder.load(builder.bitcast(start, _LANES.as_pointer()), align=8)
        builder.store(builder.fadd(builder.load(sums), builder.fmul(spread, entries)), sums)
    found = [builder.extract_element(builder.load(sums), lane) for lane in lanes]
    return context.make_tuple(builder, _SUMS, found)


extending.type_callable(weighted_sums)(lambda context: lambda matrix, column, weights, first, end: _SIGNATURE)
extending.lower_builtin(weighted_sums, *_SIGNATURE.args)(_emit)
