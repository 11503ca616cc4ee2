"""Operations on 64-bit words that CPUs have and Numba does not offer."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def set_bits(typing: Any, value: Any) -> Any:
    """The number of ones."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), lower


@intrinsic
def add_wide(typing: Any, left: Any, right: Any, carry: Any) -> Any:
    """The words of `left + right + carry`, then its carry. The tuples have the low word first."""
    result = types.UniTuple(types.uint64, left.count + 1)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(64 * result.count)
        total = builder.zext(arguments[2], wide)
        for words in arguments[:2]:
            joined = wide(0)
            for position in range(left.count):
                word = builder.zext(builder.extract_value(words, position), wide)
                joined = builder.or_(joined, builder.shl(word, wide(64 * position)))
            total = builder.add(total, joined)
        parts = (builder.lshr(total, wide(64 * position)) for position in range(result.count))
        return context.make_tuple(
            builder, result, [builder.trunc(p, ir.IntType(64)) for p in parts]
        )

    return result(left, left, types.uint64), lower
