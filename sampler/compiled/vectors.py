"""Eight floats computed at once, as a numba type with the ordinary operators.

A compiler vectorises a loop only when it judges that worthwhile, and never one of 24 rows. With
an explicit vector type LLVM emits AVX-512, AVX2 or NEON, whichever the processor has. Wherever
these functions take a vector they also take a number, which fills all eight.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
Vector = Any  # exists only in compiled code

FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
BITS = ir.VectorType(ir.IntType(64), WIDTH)
INDEX = ir.IntType(32)
FUSED = ("contract",)  # a * b + c may be one instruction; nothing is reordered
MANTISSA_BITS, EXPONENT_BIAS = 52, 1023


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Vector")


VECTOR = VectorType()


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector_type: VectorType) -> None:
        super().__init__(manager, vector_type, FLOATS)


def _widened(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    def widen(kind: Any, value: Any) -> Any:
        if kind == VECTOR:
            return value
        number = context.cast(builder, value, kind, types.float64)
        first = builder.insert_element(FLOATS(ir.Undefined), number, INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(INDEX, WIDTH)([0] * WIDTH))

    return [widen(kind, value) for kind, value in zip(signature.args, arguments, strict=True)]


def _emitter(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *_widened(context, builder, signature, arguments))

    return generate


def _define_operator(instruction: str, *functions: Any) -> None:
    generate = _emitter(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=FUSED))
    for function in functions:
        type_callable(function)(lambda _: lambda a, b: VECTOR if VECTOR in (a, b) else None)
        for kinds in (
            (VectorType, VectorType),
            (VectorType, types.Number),
            (types.Number, VectorType),
        ):
            lower_builtin(function, *kinds)(generate)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv, operator.itruediv)


def _bits(number: int) -> Any:
    return BITS([number] * WIDTH)


@intrinsic
def fill(_: Any, number: Any) -> Any:
    return VECTOR(number), _emitter(lambda _, vector: vector)


@intrinsic
def vector_of(_: Any, numbers: Any) -> Any:
    """From a tuple of eight floats."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = FLOATS(ir.Undefined)
        for index, number in enumerate(cgutils.unpack_tuple(builder, arguments[0], WIDTH)):
            vector = builder.insert_element(vector, number, INDEX(index))
        return vector

    return VECTOR(numbers), generate


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    place = [context.cast(builder, arguments[i], signature.args[i], types.intp) for i in (1, 2)]
    place += [place[0].type(0)] * (kind.ndim - 2)
    pointer = cgutils.get_item_pointer(context, builder, kind, array, place)
    return builder.bitcast(pointer, FLOATS.as_pointer())


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8)


def _holds_vectors(array: Any, ndim: int = 3) -> bool:
    return bool(array.ndim == ndim and array.layout == "C" and array.dtype == types.float64)


@intrinsic
def load(_: Any, array: Any, block: Any, field: Any) -> Any:
    """array[block, field, :], from a contiguous array of shape (blocks, fields, WIDTH)."""
    return (VECTOR(array, block, field), _load) if _holds_vectors(array) else None


@intrinsic
def load_run(_: Any, array: Any, row: Any, start: Any) -> Any:
    """array[row, start : start + WIDTH], from a contiguous matrix."""
    return (VECTOR(array, row, start), _load) if _holds_vectors(array, 2) else None


@intrinsic
def store(_: Any, array: Any, block: Any, field: Any, vector: Any) -> Any:
    """array[block, field, :] = vector."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return (types.none(array, block, field, VECTOR), generate) if _holds_vectors(array) else None


@intrinsic
def where_less(_: Any, a: Any, b: Any, if_less: Any, otherwise: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any, if_less: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), if_less, otherwise)

    return VECTOR(a, b, if_less, otherwise), _emitter(emit)


@intrinsic
def any_less(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(a, b), _emitter(emit)


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum, added in the same order on every processor."""

    def emit(builder: Any, vector: Any) -> Any:
        for shift in (4, 2, 1):
            turn = ir.VectorType(INDEX, WIDTH)([(i + shift) % WIDTH for i in range(WIDTH)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, turn))
        return builder.extract_element(vector, INDEX(0))

    return types.float64(vector), _emitter(emit)


@intrinsic
def absolute(_: Any, vector: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        return builder.bitcast(
            builder.and_(builder.bitcast(vector, BITS), _bits(2**63 - 1)), FLOATS
        )

    return VECTOR(vector), _emitter(emit)


@intrinsic
def polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """Σ coefficients[k] x^k. Even and odd powers are summed apart, which halves the latency."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = cgutils.unpack_tuple(builder, arguments[1])
        terms = _widened(context, builder, types.none(*coefficients), numbers)
        square = builder.fmul(arguments[0], arguments[0])

        def horner(x: Any, terms: list[Any]) -> Any:
            value = terms[-1]
            for term in terms[-2::-1]:
                value = builder.fadd(builder.fmul(value, x, flags=FUSED), term, flags=FUSED)
            return value

        return horner(arguments[0], [horner(square, terms[::2]), horner(square, terms[1::2])])

    return VECTOR(VECTOR, coefficients), generate


@intrinsic
def scale_by_low_bits(_: Any, vector: Any, power: Any) -> Any:
    """vector × 2^k, where k is the integer in the lowest bits of `power`."""

    def emit(builder: Any, vector: Any, power: Any) -> Any:
        shifted = builder.shl(builder.bitcast(power, BITS), _bits(MANTISSA_BITS))
        return builder.bitcast(builder.add(builder.bitcast(vector, BITS), shifted), FLOATS)

    return VECTOR(vector, power), _emitter(emit)


@intrinsic
def mantissa(_: Any, vector: Any) -> Any:
    """m in [1, 2), where positive vector = m × 2^exponent(vector)."""

    def emit(builder: Any, vector: Any) -> Any:
        fraction = builder.and_(builder.bitcast(vector, BITS), _bits(2**MANTISSA_BITS - 1))
        return builder.bitcast(builder.or_(fraction, _bits(EXPONENT_BIAS << MANTISSA_BITS)), FLOATS)

    return VECTOR(vector), _emitter(emit)


@intrinsic
def exponent(_: Any, vector: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        # Set in the mantissa of 2^52, the biased exponent reads as a float: AVX2 cannot convert.
        biased = builder.lshr(builder.bitcast(vector, BITS), _bits(MANTISSA_BITS))
        carrier = _bits((EXPONENT_BIAS + MANTISSA_BITS) << MANTISSA_BITS)
        offset = FLOATS([2.0**MANTISSA_BITS + EXPONENT_BIAS] * WIDTH)
        return builder.fsub(builder.bitcast(builder.or_(biased, carrier), FLOATS), offset)

    return VECTOR(vector), _emitter(emit)
