"""A weighted sum of rows that stays in the processor's vector registers, which numba cannot be talked into."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core import cgutils
from numba.extending import intrinsic

Summer = Callable[[np.ndarray, int, np.ndarray, np.ndarray, int], None]


def block_summer(width: int) -> Summer:
    """A function that sets `width` entries of `out`, from `start`, to those of weights[:count] @ rows[:count]."""

    def plain(out: np.ndarray, start: int, rows: np.ndarray, weights: np.ndarray, count: int) -> None:
        out[start : start + width] = weights[:count] @ rows[:count, start : start + width]

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        out, rows, weights = (context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2, 3))
        start, count, stride = arguments[1], arguments[4], builder.extract_value(rows.shape, 1)
        block, lanes = ir.VectorType(ir.DoubleType(), width), ir.VectorType(ir.IntType(32), width)

        def place(array: Any, offset: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [offset]), block.as_pointer())

        total = cgutils.alloca_once_value(builder, block(None))
        with cgutils.for_range(builder, count) as loop:
            weight = builder.load(builder.gep(weights.data, [loop.index]))
            alone = builder.insert_element(block(None), weight, ir.IntType(32)(0))
            row = builder.load(place(rows, builder.add(builder.mul(loop.index, stride), start)), align=8)
            product = builder.fmul(row, builder.shuffle_vector(alone, alone, lanes(None)), flags=["contract"])
            builder.store(builder.fadd(builder.load(total), product, flags=["contract"]), total)
        builder.store(builder.load(total), place(out, start), align=8)

    def typed(context: Any, out: Any, start: Any, rows: Any, weights: Any, count: Any) -> Any:
        if all(array.layout == "C" and array.dtype == numba.float64 for array in (out, rows, weights)):
            return numba.void(out, numba.intp, rows, weights, numba.intp), emit
        return None

    return plain if numba.config.DISABLE_JIT else intrinsic(typed)
