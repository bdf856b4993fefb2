"""A 64-byte vector type for numba: 8 doubles or 16 floats, with ordinary arithmetic.

numba's own vectoriser will not hold a tile of sums in registers, nor vectorise around a branch.
LLVM splits these vectors into whatever registers the processor has. Offsets count elements from
the start of a C-contiguous array and are not checked, so arrays are padded to whole vectors.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from terrainprop.runtime.jit import inline

BYTES = 64
LANES = BYTES // 8
WIDE = 2 * LANES  # for long chains of dependent operations, whose latency more lanes hide

intrinsic: Any = extending.intrinsic  # its annotations count an argument that callers do not pass
_I32 = ir.IntType(32)
_FUSE = ("contract",)  # allow fused multiply-add, and nothing else of fast-math


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int | None = None) -> None:
        self.dtype = dtype
        self.lanes = lanes or BYTES * 8 // dtype.bitwidth
        super().__init__(name=f"Vector({dtype}, {self.lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.lanes))


def _widen(context: Any, builder: Any, value: Any, source: Any, kind: Vector) -> Any:
    if isinstance(source, Vector):
        return value
    empty = context.get_value_type(kind)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, source, kind.dtype), _I32(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_I32, kind.lanes)(None))


def _operation(operands: tuple[Any, ...], emit: Callable[..., Any], result: Any = None) -> Any:
    """The signature and code of an operation whose scalar operands are spread over all lanes."""
    kind = next(operand for operand in operands if isinstance(operand, Vector))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, v, t, kind) for v, t in pairs))

    return (result or kind)(*operands), generate


def _llvm(builder: Any, name: str, value: Any) -> Any:
    suffix = f"v{value.type.count}{value.type.element.intrinsic_name}"
    shape = ir.FunctionType(value.type, [value.type])
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.{suffix}")
    return builder.call(function, [value])


def _define_operator(symbols: tuple[Any, ...], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _operation(
            (a, b), lambda builder, x, y: getattr(builder, instruction)(x, y, flags=_FUSE)
        )

    def choose(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # numba requires this signature, annotations included, to equal the lambda's.
        if isinstance(a, Vector) or isinstance(b, Vector):
            return lambda a, b: apply(a, b)
        return None

    for symbol in symbols:
        overload(symbol)(choose)


_define_operator((operator.add, operator.iadd), "fadd")
_define_operator((operator.sub, operator.isub), "fsub")
_define_operator((operator.mul, operator.imul), "fmul")
_define_operator((operator.truediv,), "fdiv")


def _define_function(name: str) -> Any:
    @intrinsic
    def apply(_: Any, a: Any) -> Any:
        return _operation((a,), lambda builder, x: _llvm(builder, name, x))

    return apply


sqrt = _define_function("sqrt")
rint = _define_function("rint")
floor = _define_function("floor")


@intrinsic
def where_less(_: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where a < b, and `no` in the others."""
    return _operation(
        (a, b, yes, no),
        lambda builder, x, y, p, q: builder.select(builder.fcmp_ordered("<", x, y), p, q),
    )


@intrinsic
def all_less(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", x, y), ir.IntType(x.type.count))
        return builder.icmp_unsigned("==", bits, bits.type(-1))

    return _operation((a, b), emit, types.boolean)


@intrinsic
def total(_: Any, a: Any) -> Any:
    """The sum of the lanes."""

    def emit(builder: Any, x: Any) -> Any:
        while (half := x.type.count // 2) > 0:
            picks = (ir.VectorType(_I32, half)([*range(at, at + half)]) for at in (0, half))
            x = builder.fadd(*(builder.shuffle_vector(x, x, lanes) for lanes in picks))
        return builder.extract_element(x, _I32(0))

    return _operation((a,), emit, a.dtype)


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A vector of doubles with `value` in every lane."""
    kind = Vector(types.float64)
    return kind(value), lambda context, builder, _, args: _widen(
        context, builder, args[0], value, kind
    )


def _define_lane_numbers(lanes: int) -> Any:
    @intrinsic
    def numbers(_: Any) -> Any:
        kind, values = Vector(types.float64, lanes), [float(lane) for lane in range(lanes)]
        return kind(), lambda context, *_: context.get_value_type(kind)(values)

    return numbers


lane_numbers = _define_lane_numbers(LANES)  # 0, 1, 2, ... as doubles
wide_lane_numbers = _define_lane_numbers(WIDE)


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    element = builder.gep(data, [values[1]])
    return builder.bitcast(element, context.get_value_type(kind).as_pointer())


def _define_load(kind_of: Callable[[Any], Any]) -> Any:
    @intrinsic
    def read(_: Any, array: Any, offset: Any) -> Any:
        kind = kind_of(array.dtype)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, kind), align=4)

        return kind(array, types.intp), generate

    return read


load = _define_load(Vector)
load_wide = _define_load(lambda dtype: Vector(dtype, WIDE))
element = _define_load(lambda dtype: dtype)


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, value), align=4)

    return types.void(array, types.intp, Vector(array.dtype, value.lanes)), generate


@inline
def polynomial(x: Any, coefficients: tuple[float, ...]) -> Any:
    """Horner's rule, highest power first."""
    result = x * coefficients[0] + coefficients[1]
    for index in range(2, len(coefficients)):
        result = result * x + coefficients[index]
    return result


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Ask for a cache line ahead of its use. The offset may lie outside the array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values, types.uint8)
        shape = ir.FunctionType(ir.VoidType(), [address.type, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, _I32(0), _I32(3), _I32(1)])

    return types.void(array, types.intp), generate
