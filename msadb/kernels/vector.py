"""An explicit SIMD vector for Numba kernels, which LLVM lowers for the user's CPU.

A kernel takes a `shape`: a tuple of zeros whose element type and length give the vector's type
and lane count, so that one source serves narrow and wide arithmetic. Arrays are contiguous, and
vector `index` means elements `index * lanes` onwards. Nothing is bounds-checked. Floating-point
operations are exact IEEE ones, fused only by `fma`, so results are the same on every CPU.
"""

import operator
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

CACHE_LINE = 64


@cache
def compiles_for(feature: str) -> bool:
    """Whether kernels may use this processor feature, by LLVM's name for it.

    Only a private function of Numba can tell. Without it the answer is no, which costs only speed.
    """
    with suppress(Exception):
        features = config.CPU_FEATURES
        if features is None:
            from numba.core.codegen import get_host_cpu_features

            features = get_host_cpu_features()
        return f"+{feature}" in features.split(",")
    return False


def shape_of(dtype: type, lanes: int) -> tuple[Any, ...]:
    """The `shape` argument for vectors of `lanes` elements."""
    return (dtype(0),) * lanes


def aligned_empty(size: int, dtype: Any) -> np.ndarray:
    """An uninitialised array on a cache line's border, so that no vector straddles two."""
    size_bytes = size * np.dtype(dtype).itemsize
    raw = np.empty(size_bytes + CACHE_LINE, np.uint8)
    skip = -raw.ctypes.data % CACHE_LINE
    return raw[skip : skip + size_bytes].view(dtype)


class Vector(types.Type):
    """The Numba type of `lanes` values of `dtype`; of booleans for a comparison's result."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _is_float(vector: Vector) -> bool:
    return isinstance(vector.dtype, types.Float)


def _integers(bits: int, lanes: int) -> Any:
    return ir.VectorType(ir.IntType(bits), lanes)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, vector: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    element = builder.gep(data, [builder.mul(index, index.type(vector.count))], inbounds=True)
    return builder.bitcast(element, vector.as_pointer())


def _greater(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if _is_float(vector) else builder.icmp_signed
    return compare(">", left, right)


def _define(operation: Any, lower: Callable[..., Any], compares: bool = False) -> None:
    @type_callable(operation)
    def _typing(context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            if isinstance(left, Vector) and left == right:
                return Vector(types.boolean, left.lanes) if compares else left
            return None

        return typer

    @lower_builtin(operation, Vector, Vector)
    def _lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return lower(builder, signature.args[0], *arguments)


def _arithmetic(name: str) -> Callable[..., Any]:
    def lower(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
        return getattr(builder, f"f{name}" if _is_float(vector) else name)(left, right)

    return lower


_define(operator.add, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.truediv, _arithmetic("div"))
_define(operator.and_, _arithmetic("and_"))
_define(operator.or_, _arithmetic("or_"))
_define(operator.xor, _arithmetic("xor"))
_define(operator.rshift, _arithmetic("lshr"))
_define(operator.gt, _greater, compares=True)


@intrinsic
def splat(typing: Any, shape: Any, value: Any) -> Any:
    """`value` in every lane."""
    result = Vector(shape.dtype, shape.count)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scalar = context.cast(builder, arguments[1], signature.args[1], result.dtype)
        blank = ir.Constant(context.get_value_type(result), ir.Undefined)
        first = builder.insert_element(blank, scalar, ir.IntType(32)(0))
        return builder.shuffle_vector(first, blank, ir.Constant(_integers(32, result.lanes), None))

    return result(shape, value), lower


@intrinsic
def load(typing: Any, shape: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of `array`."""
    result = Vector(array.dtype, shape.count)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(result)
        return builder.load(
            _address(context, builder, array, arguments[1], arguments[2], vector), align=1
        )

    return result(shape, array, types.intp), lower


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Set vector number `index` of `array`."""
    if array.dtype != vector.dtype:
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, arguments[0], arguments[1], arguments[2].type)
        builder.store(arguments[2], address, align=1)

    return types.void(array, types.intp, vector), lower


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    """The larger value of each lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_greater(builder, left, *arguments), *arguments)

    return left(left, left), lower


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes of `mask`, `otherwise` in the rest."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return chosen(mask, chosen, chosen), lower


@intrinsic
def fma(typing: Any, left: Any, right: Any, addend: Any) -> Any:
    """`left * right + addend`, rounded once."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        name = f"llvm.fma.v{left.lanes}f{left.dtype.bitwidth}"
        kind = ir.FunctionType(vector, [vector] * 3)
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return left(left, left, left), lower


@intrinsic
def square_root(typing: Any, vector: Any) -> Any:
    """The root of each lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.sqrt.v{vector.lanes}f{vector.dtype.bitwidth}"
        kind = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return vector(vector), lower


@intrinsic(prefer_literal=True)
def window(typing: Any, low: Any, high: Any, start: Any) -> Any:
    """A vector's worth of the lanes of `low` followed by `high`, from a constant `start` on."""
    if not isinstance(start, types.IntegerLiteral):
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = [start.literal_value + lane for lane in range(low.lanes)]
        return builder.shuffle_vector(arguments[0], arguments[1], _integers(32, low.lanes)(lanes))

    return low(low, low, start), lower


@intrinsic
def as_doubles(typing: Any, vector: Any) -> Any:
    """Single-precision lanes in double precision."""
    result = Vector(types.float64, vector.lanes)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fpext(arguments[0], context.get_value_type(result))

    return result(vector), lower


@intrinsic
def bits(typing: Any, low: Any, high: Any) -> Any:
    """Two masks as one integer: a bit per lane of `low`, then a bit per lane of `high`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = 2 * low.lanes
        joined = builder.shuffle_vector(*arguments, _integers(32, count)(list(range(count))))
        return builder.zext(builder.bitcast(joined, ir.IntType(count)), ir.IntType(64))

    return types.int64(low, low), lower


@intrinsic
def mask_bits(typing: Any, mask: Any) -> Any:
    """A bit per lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(mask.lanes)), ir.IntType(64))

    return types.int64(mask), lower


@intrinsic
def upper_halves(typing: Any, vector: Any) -> Any:
    """The upper half of each float's bits, as integers of the floats' width.

    For positive floats this grows like the logarithm, so sums stand for products of any size.
    """
    width = vector.dtype.bitwidth
    result = Vector(types.Integer.from_bitwidth(width), vector.lanes)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = _integers(width, vector.lanes)
        return builder.lshr(builder.bitcast(arguments[0], whole), whole([width // 2] * whole.count))

    return result(vector), lower


@intrinsic
def from_upper_halves(typing: Any, vector: Any) -> Any:
    """The floats that `upper_halves` came from, with their lower halves zero."""
    width = vector.dtype.bitwidth
    result = Vector(types.float32 if width == 32 else types.float64, vector.lanes)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shifted = builder.shl(arguments[0], arguments[0].type([width // 2] * vector.lanes))
        return builder.bitcast(shifted, context.get_value_type(result))

    return result(vector), lower


@intrinsic
def store_narrow(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Store integers in an array of half their width."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow = builder.trunc(arguments[2], _integers(array.dtype.bitwidth, vector.lanes))
        address = _address(context, builder, array, arguments[0], arguments[1], narrow.type)
        builder.store(narrow, address, align=1)

    return types.void(array, types.intp, vector), lower


@intrinsic
def load_widened(typing: Any, shape: Any, array: Any, index: Any) -> Any:
    """Load what `store_narrow` stored."""
    width = array.dtype.bitwidth
    result = Vector(types.Integer.from_bitwidth(2 * width), shape.count)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(
            context, builder, array, arguments[1], arguments[2], _integers(width, shape.count)
        )
        return builder.zext(builder.load(address, align=1), context.get_value_type(result))

    return result(shape, array, types.intp), lower


# The three rounds of shuffles that transpose eight vectors of eight, each one instruction on AVX.
_TRANSPOSE_ROUNDS = (
    (1, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
    (2, [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]),
    (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
)
_TRANSPOSED_ORDER = (0, 2, 1, 3, 4, 6, 5, 7)


def _transposed(builder: Any, vectors: list[Any]) -> list[Any]:
    for stride, *masks in _TRANSPOSE_ROUNDS:
        vectors = [
            builder.shuffle_vector(
                vectors[n & ~stride], vectors[n | stride], _integers(32, 8)(masks[bool(n & stride)])
            )
            for n in range(8)
        ]
    return [vectors[position] for position in _TRANSPOSED_ORDER]


@intrinsic
def transpose_into(
    typing: Any, shape: Any, target: Any, index: Any, source: Any, rows: Any, shift: Any
) -> Any:
    """Lane l of the eight vectors from `index` on becomes octet `rows[l] + shift` of `source`."""
    octets = shape.count // 8

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, to, first, given, row_array, offset = arguments
        kind = ir.VectorType(context.get_value_type(source.dtype), 8)
        row_data = context.make_array(rows)(context, builder, row_array).data
        for octet in range(octets):
            vectors = []
            for lane in range(8 * octet, 8 * octet + 8):
                row = builder.add(builder.load(cgutils.gep(builder, row_data, lane)), offset)
                address = _address(context, builder, source, given, row, kind)
                vectors.append(builder.load(address, align=1))
            start = builder.mul(first, first.type(octets))
            for n, vector in enumerate(_transposed(builder, vectors)):
                if target.dtype != source.dtype:
                    vector = builder.fpext(vector, ir.VectorType(ir.DoubleType(), 8))
                position = builder.add(start, first.type(n * octets + octet))
                address = _address(context, builder, target, to, position, vector.type)
                builder.store(vector, address, align=1)

    return types.void(shape, target, types.intp, source, rows, types.intp), lower
