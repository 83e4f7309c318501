"""Eight single-precision numbers as one value, for the kernels' inner loops.

Those loops are short, so a compiler's own vector code spends most of its time on their ends. With
lanes, a loop runs on past its end into padding. LLVM turns each operation into the vector
instructions that the processor has. Nothing here checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import StarArgTuple
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
PLACE_BITS = 12  # `marked` gives up this many of a number's last bits

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGER = ir.IntType(32)
_INTEGERS = ir.VectorType(_INTEGER, LANES)
_MANTISSA_BITS, _BIAS = 23, 127


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


_lanes = _LanesType()


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    def result_type(_: Any) -> Any:
        return lambda a, b: _lanes if a == b == _lanes else None

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=("contract",))

    type_callable(symbol)(result_type)
    lower_builtin(symbol, _LanesType, _LanesType)(build)


for _name in ("add", "sub", "mul", "truediv"):
    for _symbol in (_name, f"i{_name}"):
        _define_operator(getattr(operator, _symbol), "f" + _name.removeprefix("true"))


def _operation(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that builds instructions callable from a kernel.

    An argument type of None stands for a contiguous array of float32, and arrives as a pointer.
    """

    def decorate(build: Callable[..., Any]) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def plain(wanted: Any, kind: Any, value: Any) -> Any:
                if wanted is None:
                    return context.make_array(kind)(context, builder, value).data
                return context.cast(builder, value, kind, wanted)

            given = cgutils.unpack_tuple(builder, values[0])
            made = build(builder, *map(plain, arguments, signature.args[0], given))
            return context.get_dummy_value() if result is types.none else made

        def typed(_: Any, *given: Any) -> Any:
            arrays = (kind for kind, wanted in zip(given, arguments, strict=True) if not wanted)
            if all(kind.dtype == types.float32 and kind.layout == "C" for kind in arrays):
                return result(StarArgTuple.from_types(given)), emit
            return None

        typed.__name__, typed.__doc__ = build.__name__, build.__doc__
        return intrinsic(typed)

    return decorate


def _address(builder: Any, data: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), _FLOATS.as_pointer())


def _all(value: int) -> Any:
    return ir.Constant(_INTEGERS, [value] * LANES)


def _repeated(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    return builder.shuffle_vector(builder.insert_element(empty, value, _INTEGER(0)), empty, _all(0))


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _reduced(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for half in (4, 2, 1):
        order = ir.Constant(_INTEGERS, [lane ^ half for lane in range(LANES)])
        value = combine(value, builder.shuffle_vector(value, value, order))
    return builder.extract_element(value, _INTEGER(0))


def _places(builder: Any, first: Any) -> Any:
    counting = ir.Constant(_INTEGERS, list(range(LANES)))
    return builder.add(_repeated(builder, first), counting)


@_operation(_lanes, None, types.intp)
def load(builder: Any, data: Any, index: Any) -> Any:
    """Return the values of an array from a flat index on."""
    return builder.load(_address(builder, data, index), align=4)


@_operation(types.none, None, types.intp, _lanes)
def store(builder: Any, data: Any, index: Any, value: Any) -> None:
    builder.store(value, _address(builder, data, index), align=4)


@_operation(_lanes, types.float32)
def each(builder: Any, value: Any) -> Any:
    """Return one number in every lane."""
    return _repeated(builder, value)


@_operation(_lanes, None, types.intp)
def load_one(builder: Any, data: Any, index: Any) -> Any:
    """Return the value at a flat index in every lane."""
    return _repeated(builder, builder.load(builder.gep(data, [index])))


@_operation(_lanes, _lanes, types.int32)
def first_of(builder: Any, value: Any, count: Any) -> Any:
    """Return the lanes with all but the first `count` set to zero."""
    kept = builder.icmp_signed("<", _places(builder, _INTEGER(0)), _repeated(builder, count))
    return builder.select(kept, value, ir.Constant(_FLOATS, None))


@_operation(_lanes, _lanes, _lanes)
def greater(builder: Any, a: Any, b: Any) -> Any:
    return _greater(builder, a, b)


@_operation(types.float32, _lanes)
def total(builder: Any, value: Any) -> Any:
    return _reduced(builder, value, builder.fadd)


@_operation(types.float32, _lanes)
def product(builder: Any, value: Any) -> Any:
    return _reduced(builder, value, builder.fmul)


@_operation(_lanes, _lanes)
def exponent(builder: Any, value: Any) -> Any:
    """Return e, where each positive value is m·2^e and m lies from 1 to 2."""
    biased = builder.lshr(builder.bitcast(value, _INTEGERS), _all(_MANTISSA_BITS))
    return builder.sitofp(builder.sub(biased, _all(_BIAS)), _FLOATS)


@_operation(_lanes, _lanes)
def mantissa(builder: Any, value: Any) -> Any:
    """Return the m of `exponent`."""
    bits = builder.and_(builder.bitcast(value, _INTEGERS), _all((1 << _MANTISSA_BITS) - 1))
    return builder.bitcast(builder.or_(bits, _all(_BIAS << _MANTISSA_BITS)), _FLOATS)


@_operation(_lanes, _lanes, types.int32)
def marked(builder: Any, value: Any, first: Any) -> Any:
    """Return the values with their places, counted from `first`, written into their last bits."""
    bits = builder.and_(builder.bitcast(value, _INTEGERS), _all(-1 << PLACE_BITS))
    return builder.bitcast(builder.or_(bits, _places(builder, first)), _FLOATS)


@_operation(types.int32, _lanes)
def place_of_greatest(builder: Any, value: Any) -> Any:
    """Return the place that the greatest of `marked` values carries."""
    greatest = _reduced(builder, value, lambda a, b: _greater(builder, a, b))
    return builder.and_(builder.bitcast(greatest, _INTEGER), _INTEGER((1 << PLACE_BITS) - 1))
