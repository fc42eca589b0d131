"""The nearest of a tile of points, in single or double precision.

The sums of a whole tile stay in registers. numba cannot do that across a loop over the variables,
so the loop is written in LLVM's vectors, which compile for any processor.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

TILE = 64  # points: in single precision, eight registers of AVX2
_INDEX = ir.IntType(32)
_LANES = ir.VectorType(_INDEX, TILE)


def _repeated(builder: Any, value: Any) -> Any:
    """Emit LLVM code for a vector with `value` in all its `TILE` lanes, and return that vector."""
    first = builder.insert_element(ir.VectorType(value.type, TILE)(None), value, _INDEX(0))
    return builder.shuffle_vector(first, first, _LANES(None))


def _least(builder: Any, vector: Any) -> Any:
    """Emit LLVM code for the minimum of a vector's lanes, and return that value."""
    while half := vector.type.count // 2:
        lanes = ir.VectorType(_INDEX, half)
        low, high = (
            builder.shuffle_vector(vector, vector, lanes(list(range(start, start + half))))
            for start in (0, half)
        )
        vector = builder.select(builder.fcmp_ordered("<", low, high), low, high)
    return builder.extract_element(vector, _INDEX(0))


@intrinsic
def _nearest_in(typing_context: Any, tile: Any, count: Any, point: Any) -> Any:
    """Define the numba intrinsic that finds the column of `tile` nearest to `point`.

    In a kernel, the call returns the squared distance and the index of the nearest of the first
    `count` columns. This function itself returns the signature and the code generator.
    """
    real = tile.dtype

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit LLVM code for the least squared distance to a column, and that column's index."""
        tile, point = (
            context.make_array(signature.args[k])(context, builder, arguments[k]) for k in (0, 2)
        )
        vector = ir.VectorType(context.get_value_type(real), TILE)
        rows = builder.bitcast(tile.data, vector.as_pointer())
        used = builder.icmp_signed("<", _LANES(list(range(TILE))), _repeated(builder, arguments[1]))
        sums = cgutils.alloca_once_value(builder, builder.select(used, vector(0), vector(math.inf)))
        with cgutils.for_range(builder, point.nitems) as loop:
            row = builder.load(builder.gep(rows, [loop.index]), align=4)
            value = builder.load(builder.gep(point.data, [loop.index]))
            offsets = builder.fsub(_repeated(builder, value), row)
            terms = builder.fmul(offsets, offsets, flags=["contract"])
            builder.store(builder.fadd(builder.load(sums), terms, flags=["contract"]), sums)
        least = _least(builder, squares := builder.load(sums))
        equal = builder.fcmp_unordered("==", squares, _repeated(builder, least))
        place = builder.cttz(builder.bitcast(equal, ir.IntType(TILE)), cgutils.true_bit)
        return context.make_tuple(builder, signature.return_type, (least, place))

    return types.Tuple((real, types.int64))(real[:, ::1], types.int32, real[::1]), generate


nearest_in: Any = _nearest_in
