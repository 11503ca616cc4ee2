"""An explicit SIMD vector for Numba kernels, which LLVM lowers for the user's CPU.

A kernel takes a `shape`: a tuple of zeros whose element type and length give the vector's type
and lane count, so that one source serves narrow and wide arithmetic. Arrays are contiguous, and
vector `index` means elements `index * lanes` onwards. Nothing is bounds-checked. Floating-point
operations are exact IEEE ones, fused only by `fma`, so results are the same on every CPU.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

CACHE_LINE = 64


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
        return builder.load(_address(context, builder, array, *arguments[1:], vector), align=1)

    return result(shape, array, types.intp), lower


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Set vector number `index` of `array`."""
    if array.dtype != vector.dtype:
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments[:2], arguments[2].type)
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
def bits(typing: Any, low: Any, high: Any) -> Any:
    """Two masks as one integer: a bit per lane of `low`, then a bit per lane of `high`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = 2 * low.lanes
        joined = builder.shuffle_vector(*arguments, _integers(32, count)(list(range(count))))
        return builder.zext(builder.bitcast(joined, ir.IntType(count)), ir.IntType(64))

    return types.int64(low, low), lower
