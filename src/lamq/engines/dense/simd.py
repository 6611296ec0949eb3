"""Rows of eight complex numbers, or lanes, as Numba values: real parts, then imaginary parts.

The operations are written in LLVM's portable vectors, which it maps to the registers that the
processor has. Nothing depends on what an auto-vectoriser happens to find. Addresses are integers.
"""

# Numba does not annotate its interface for extensions.
# mypy: allow-untyped-calls

import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from lamq.engines.dense.instructions import LANE_BITS, LANES

_DOUBLE = ir.DoubleType()
_PARTS = ir.VectorType(_DOUBLE, LANES)
_ROW = ir.LiteralStructType([_PARTS, _PARTS])
_COMPLEX = ir.LiteralStructType([_DOUBLE] * 2)
_INT32, _BYTE = ir.IntType(32), ir.IntType(8)


class _RowType(types.Type):
    def __init__(self) -> None:
        super().__init__("lamq.Row")


@register_model(_RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row_type: _RowType) -> None:
        super().__init__(manager, row_type, _ROW)


_row = _RowType()


def _operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that emits LLVM instructions callable from compiled code."""

    def define(emit: Callable[..., Any]) -> Any:
        def typed(_: Any, *arguments: Any) -> Any:
            def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
                emitted = emit(builder, *cgutils.unpack_tuple(builder, values[0]))
                return context.get_dummy_value() if emitted is None else emitted

            return result(types.StarArgTuple.from_types(arguments)), generate

        typed.__name__ = typed.__qualname__ = emit.__name__
        return intrinsic(typed)

    return define


def _parts(builder: Any, value: Any) -> list[Any]:
    return [builder.extract_value(value, part) for part in range(2)]


def _joined(builder: Any, parts: list[Any], kind: Any = _ROW) -> Any:
    return builder.insert_value(builder.insert_value(kind(None), parts[0], 0), parts[1], 1)


def _shuffled(builder: Any, parts: list[Any], places: list[int]) -> Any:
    """The entries at `places` of one or two vectors, taken as one list."""
    return builder.shuffle_vector(parts[0], parts[-1], ir.VectorType(_INT32, len(places))(places))


def _at(builder: Any, address: Any, kind: Any, index: Any) -> Any:
    return builder.gep(builder.inttoptr(address, kind.as_pointer()), [index])


def _halves(builder: Any, address: Any) -> list[Any]:
    return [_at(builder, address, _PARTS, _INT32(part)) for part in range(2)]


def _fused(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    if addend is None:
        return builder.fmul(left, right)
    signature = ir.FunctionType(_PARTS, [_PARTS] * 3)
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.fmuladd.v8f64")
    return builder.call(function, [left, right, addend])


@_operation(_row)
def load(builder: Any, address: Any) -> Any:
    return _joined(builder, [builder.load(half, align=8) for half in _halves(builder, address)])


@_operation(types.void)
def store(builder: Any, address: Any, row: Any) -> None:
    for half, part in zip(_halves(builder, address), _parts(builder, row), strict=True):
        builder.store(part, half, align=8)


@_operation(_row)
def separated(builder: Any, entries: Any) -> Any:
    """The row of eight entries that were loaded from a complex array."""
    alternate = [list(range(part, 2 * LANES, 2)) for part in range(2)]
    return _joined(builder, [_shuffled(builder, _parts(builder, entries), at) for at in alternate])


@_operation(_row)
def interleaved(builder: Any, row: Any) -> Any:
    """The inverse of `separated`."""
    places = [lane + part for lane in range(LANES) for part in (0, LANES)]
    halves = places[:LANES], places[LANES:]
    return _joined(builder, [_shuffled(builder, _parts(builder, row), at) for at in halves])


@_operation(_row)
def flipped(builder: Any, row: Any, bits: Any) -> Any:
    """The row with lane k moved to lane `k ^ bits`."""
    # A portable shuffle has a constant pattern, so there is one for each bit.
    parts = _parts(builder, row)
    for place in range(LANE_BITS):
        places = [lane ^ 1 << place for lane in range(LANES)]
        is_set = builder.trunc(builder.lshr(bits, bits.type(place)), ir.IntType(1))
        parts = [builder.select(is_set, _shuffled(builder, [p], places), p) for p in parts]
    return _joined(builder, parts)


@_operation(_row)
def spread(builder: Any, number: Any) -> Any:
    """A complex number in every lane."""
    firsts = [builder.insert_element(_PARTS(None), p, _INT32(0)) for p in _parts(builder, number)]
    return _joined(builder, [_shuffled(builder, [first], [0] * LANES) for first in firsts])


@_operation(types.complex128)
def first_lane(builder: Any, row: Any) -> Any:
    parts = [builder.extract_element(part, _INT32(0)) for part in _parts(builder, row)]
    return _joined(builder, parts, _COMPLEX)


@_operation(_row)
def times(builder: Any, left: Any, right: Any, addend: Any = None) -> Any:
    """The product, lane by lane, plus the addend if there is one."""
    (a, b), (c, d) = _parts(builder, left), _parts(builder, right)
    real, imaginary = (None, None) if addend is None else _parts(builder, addend)
    real = _fused(builder, builder.fneg(b), d, _fused(builder, a, c, real))
    return _joined(builder, [real, _fused(builder, b, c, _fused(builder, a, d, imaginary))])


@_operation(_row)
def blend(builder: Any, lanes: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes whose bits are set in the integer `lanes`, and `other` elsewhere."""
    choice = builder.bitcast(builder.trunc(lanes, _BYTE), ir.VectorType(ir.IntType(1), LANES))
    if sys.byteorder == "big":
        choice = _shuffled(builder, [choice], list(reversed(range(LANES))))
    pairs = zip(_parts(builder, chosen), _parts(builder, other), strict=True)
    return _joined(builder, [builder.select(choice, *pair) for pair in pairs])


@_operation(types.complex128)
def entry(builder: Any, address: Any, index: Any) -> Any:
    """An entry of the complex array at an address."""
    return builder.load(_at(builder, address, _COMPLEX, index), align=8)


@_operation(types.void)
def set_entry(builder: Any, address: Any, index: Any, number: Any) -> None:
    builder.store(number, _at(builder, address, _COMPLEX, index), align=8)


@_operation(types.int64)
def bit_count(builder: Any, mask: Any) -> Any:
    return builder.ctpop(mask)


@_operation(types.int64)
def lowest_place(builder: Any, mask: Any) -> Any:
    """The k for which 2^k is the lowest bit of the mask."""
    return builder.cttz(mask, ir.IntType(1)(0))


@_operation(types.int64)
def following(builder: Any, free: Any, fixed: Any) -> Any:
    """The next number after `free` that has none of the bits of `fixed`."""
    return builder.and_(builder.add(builder.or_(free, fixed), free.type(1)), builder.not_(fixed))


@_operation(types.void)
def prefetch(builder: Any, address: Any) -> None:
    pointer = builder.inttoptr(address, _BYTE.as_pointer())
    signature = ir.FunctionType(ir.VoidType(), [pointer.type, _INT32, _INT32, _INT32])
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    builder.call(function, [pointer, _INT32(0), _INT32(2), _INT32(1)])


def _pointer(_: Any, array: Any) -> Any:
    """An array's data, to be indexed without the checks for negative indices."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate


pointer: Any = intrinsic(_pointer)
