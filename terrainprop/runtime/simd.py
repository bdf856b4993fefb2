"""A 64-byte vector type for numba: 8 doubles or 16 floats, with ordinary arithmetic.

numba's own vectoriser will not hold a tile of sums in registers, nor vectorise around a branch.
LLVM splits these vectors into whatever registers the processor has. Offsets count elements from
the start of a C-contiguous array and are not checked, so arrays are padded to whole vectors.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Signature
from numba.extending import models, overload, register_model
from numpy.polynomial import Chebyshev, Polynomial

from terrainprop.arrays import Floats
from terrainprop.runtime.jit import inline

BYTES = 64
LANES = BYTES // 8
WIDE = 2 * LANES  # for long chains of dependent operations, whose latency more lanes hide

intrinsic: Any = extending.intrinsic  # its annotations count an argument that callers do not pass
_I32 = ir.IntType(32)
_FUSE = ("contract",)  # allow fused multiply-add, and nothing else of fast-math


# What an intrinsic returns: its signature, and the function that writes its code.
Lowering = tuple[Signature, Callable[..., ir.Value | None]]
Args = tuple[ir.Value, ...]


class Vector(Protocol):
    """A vector, in annotations. One exists only inside a kernel."""

    def __add__(self, other: "Vector | float", /) -> "Vector": ...

    __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __add__


class _Type(types.Type):
    def __init__(self, dtype: types.Float, lanes: int | None = None) -> None:
        self.dtype = dtype
        self.lanes = lanes or BYTES * 8 // dtype.bitwidth
        super().__init__(name=f"Vector({dtype}, {self.lanes})")


@register_model(_Type)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, kind: _Type) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.lanes))


def _widen(
    context: BaseContext, builder: ir.IRBuilder, value: ir.Value, source: types.Type, kind: _Type
) -> ir.Value:
    if isinstance(source, _Type):
        return value
    empty = context.get_value_type(kind)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, source, kind.dtype), _I32(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_I32, kind.lanes)(None))


def _operation(
    operands: tuple[types.Type, ...],
    emit: Callable[..., ir.Value],
    result: types.Type | None = None,
) -> Lowering:
    """The signature and code of an operation whose scalar operands are spread over all lanes."""
    kind = next(operand for operand in operands if isinstance(operand, _Type))

    def generate(
        context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Args
    ) -> ir.Value:
        pairs = zip(args, sig.args, strict=True)
        return emit(builder, *(_widen(context, builder, v, t, kind) for v, t in pairs))

    return (result or kind)(*operands), generate


def _llvm(builder: ir.IRBuilder, name: str, value: ir.Value) -> ir.Value:
    suffix = f"v{value.type.count}{value.type.element.intrinsic_name}"
    shape = ir.FunctionType(value.type, [value.type])
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.{suffix}")
    return builder.call(function, [value])


def _define_operator(symbols: tuple[Callable[..., object], ...], instruction: str) -> None:
    @intrinsic
    def apply(_: object, a: types.Type, b: types.Type) -> Lowering:
        return _operation(
            (a, b), lambda builder, x, y: getattr(builder, instruction)(x, y, flags=_FUSE)
        )

    def choose(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # numba requires this signature, annotations included, to equal the lambda's.
        if isinstance(a, _Type) or isinstance(b, _Type):
            return lambda a, b: apply(a, b)
        return None

    for symbol in symbols:
        overload(symbol)(choose)


_define_operator((operator.add, operator.iadd), "fadd")
_define_operator((operator.sub, operator.isub), "fsub")
_define_operator((operator.mul, operator.imul), "fmul")
_define_operator((operator.truediv,), "fdiv")


def _define_function(name: str) -> Callable[[Vector], Vector]:
    @intrinsic
    def apply(_: object, a: types.Type) -> Lowering:
        return _operation((a,), lambda builder, x: _llvm(builder, name, x))

    return apply


sqrt = _define_function("sqrt")
rint = _define_function("rint")
floor = _define_function("floor")


@intrinsic
def where_less(
    _: object, a: types.Type, b: types.Type, yes: types.Type, no: types.Type
) -> Lowering:
    """`yes` in the lanes where a < b, and `no` in the others."""
    return _operation(
        (a, b, yes, no),
        lambda builder, x, y, p, q: builder.select(builder.fcmp_ordered("<", x, y), p, q),
    )


@intrinsic
def all_less(_: object, a: types.Type, b: types.Type) -> Lowering:
    def emit(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
        bits = builder.bitcast(builder.fcmp_ordered("<", x, y), ir.IntType(x.type.count))
        return builder.icmp_unsigned("==", bits, bits.type(-1))

    return _operation((a, b), emit, types.boolean)


@intrinsic
def total(_: object, a: _Type) -> Lowering:
    """The sum of the lanes."""

    def emit(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
        while (half := x.type.count // 2) > 0:
            picks = (ir.VectorType(_I32, half)([*range(at, at + half)]) for at in (0, half))
            x = builder.fadd(*(builder.shuffle_vector(x, x, lanes) for lanes in picks))
        return builder.extract_element(x, _I32(0))

    return _operation((a,), emit, a.dtype)


@intrinsic
def spread(_: object, value: types.Type) -> Lowering:
    """A vector of doubles with `value` in every lane."""
    kind = _Type(types.float64)
    return kind(value), lambda context, builder, _, args: _widen(
        context, builder, args[0], value, kind
    )


def _define_lane_numbers(lanes: int) -> Callable[[], Vector]:
    @intrinsic
    def numbers(_: object) -> Lowering:
        kind, values = _Type(types.float64, lanes), [float(lane) for lane in range(lanes)]
        return kind(), lambda context, *_: context.get_value_type(kind)(values)

    return numbers


lane_numbers = _define_lane_numbers(LANES)  # 0, 1, 2, ... as doubles
wide_lane_numbers = _define_lane_numbers(WIDE)


def _address(
    context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Args, kind: types.Type
) -> ir.Value:
    data = context.make_array(sig.args[0])(context, builder, args[0]).data
    element = builder.gep(data, [args[1]])
    return builder.bitcast(element, context.get_value_type(kind).as_pointer())


def _define_load(kind_of: Callable[[types.Float], types.Type]) -> Callable[..., Any]:
    @intrinsic
    def read(_: object, array: types.Array, offset: types.Integer) -> Lowering:
        kind = kind_of(array.dtype)

        def generate(
            context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Args
        ) -> ir.Value:
            return builder.load(_address(context, builder, sig, args, kind), align=4)

        return kind(array, types.intp), generate

    return read


load = _define_load(_Type)
load_wide = _define_load(lambda dtype: _Type(dtype, WIDE))
element = _define_load(lambda dtype: dtype)


@intrinsic
def store(_: object, array: types.Array, offset: types.Integer, value: _Type) -> Lowering:
    def generate(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Args) -> None:
        builder.store(args[2], _address(context, builder, sig, args, value), align=4)

    return types.void(array, types.intp, _Type(array.dtype, value.lanes)), generate


@intrinsic
def prefetch(_: object, array: types.Array, offset: types.Integer) -> Lowering:
    """Ask for a cache line ahead of its use. The offset may lie outside the array."""

    def generate(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Args) -> None:
        address = _address(context, builder, sig, args, types.uint8)
        shape = ir.FunctionType(ir.VoidType(), [address.type, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, _I32(0), _I32(3), _I32(1)])

    return types.void(array, types.intp), generate


@inline
def row(table: Floats, number: int, column: int) -> Vector:
    """table[number, column : column + LANES]."""
    return load(table, number * table.shape[1] + column)


@inline
def wide_row(table: Floats, number: int, column: int) -> Vector:
    """table[number, column : column + WIDE]."""
    return load_wide(table, number * table.shape[1] + column)


@inline
def polynomial(x: Vector, coefficients: tuple[float, ...]) -> Vector:
    """Horner's rule, highest power first."""
    result = x * coefficients[0] + coefficients[1]
    for index in range(2, len(coefficients)):
        result = result * x + coefficients[index]
    return result


def _even_series(function: Callable[[Floats], Floats]) -> tuple[float, ...]:
    """Chebyshev's interpolant in t², for an even function of t on |t| ≤ ½."""
    fit = Chebyshev.interpolate(lambda square: function(np.sqrt(square)), 8, domain=[0, 0.25])
    return tuple(fit.convert(kind=Polynomial).coef[::-1].tolist())


_COSINE = _even_series(lambda t: np.cos(2 * np.pi * t))
_SINE = _even_series(lambda t: np.sin(2 * np.pi * t) / t)


@inline
def cos_sin(cycles: Vector) -> tuple[Vector, Vector]:
    """Of the angle 2π·cycles, to 1e-11. numba's own call the scalar library, 20 times as slowly."""
    turn = cycles - rint(cycles)
    square = turn * turn
    return polynomial(square, _COSINE), turn * polynomial(square, _SINE)
