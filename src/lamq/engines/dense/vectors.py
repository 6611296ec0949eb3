"""Eight complex numbers as one Numba value: a vector of real parts and one of imaginary parts.

The operations are written in LLVM's portable vectors, which it maps to the registers that the
processor has. Nothing depends on what an auto-vectoriser happens to find.
"""

# Numba does not annotate its interface for extensions.
# mypy: allow-untyped-calls

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8

_DOUBLE = ir.DoubleType()
_PARTS = ir.VectorType(_DOUBLE, LANES)
_ROW = ir.LiteralStructType([_PARTS, _PARTS])
_PAIR = ir.VectorType(_DOUBLE, 2)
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


def _shuffled(builder: Any, first: Any, second: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(places))(places))


def _at(builder: Any, address: Any, kind: Any, index: Any) -> Any:
    return builder.gep(builder.inttoptr(address, kind.as_pointer()), [index])


def _halves(builder: Any, address: Any, slot: Any) -> list[Any]:
    row = _at(builder, address, _ROW, slot)
    return [builder.gep(row, [_INT32(0), _INT32(part)]) for part in range(2)]


def _fused(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    if addend is None:
        return builder.fmul(left, right)
    signature = ir.FunctionType(_PARTS, [_PARTS] * 3)
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.fmuladd.v8f64")
    return builder.call(function, [left, right, addend])


@_operation(_row)
def load(builder: Any, rows: Any, slot: Any) -> Any:
    """Row `slot` of those at the address `rows`."""
    return _joined(builder, [builder.load(half, align=8) for half in _halves(builder, rows, slot)])


@_operation(types.void)
def store(builder: Any, rows: Any, slot: Any, row: Any) -> None:
    for half, part in zip(_halves(builder, rows, slot), _parts(builder, row), strict=True):
        builder.store(part, half, align=8)


@_operation(_row)
def spread(builder: Any, number: Any) -> Any:
    """A complex number in every lane."""
    firsts = [builder.insert_element(_PARTS(None), p, _INT32(0)) for p in _parts(builder, number)]
    return _joined(builder, [_shuffled(builder, first, first, [0] * LANES) for first in firsts])


@_operation(types.complex128)
def first_lane(builder: Any, row: Any) -> Any:
    parts = [builder.extract_element(part, _INT32(0)) for part in _parts(builder, row)]
    return _joined(builder, parts, ir.LiteralStructType([_DOUBLE] * 2))


@_operation(types.complex128)
def constant(builder: Any, address: Any, index: Any) -> Any:
    """An entry of the complex array at an address."""
    return builder.load(_at(builder, address, ir.LiteralStructType([_DOUBLE] * 2), index), align=8)


@_operation(_row)
def times(builder: Any, left: Any, right: Any, addend: Any = None) -> Any:
    """The product, lane by lane, plus the addend if there is one."""
    (a, b), (c, d) = _parts(builder, left), _parts(builder, right)
    real, imaginary = (None, None) if addend is None else _parts(builder, addend)
    real = _fused(builder, builder.fneg(d), b, _fused(builder, a, c, real))
    return _joined(builder, [real, _fused(builder, b, c, _fused(builder, a, d, imaginary))])


@_operation(_row)
def blend(builder: Any, lanes: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes whose bits are set in the integer `lanes`, and `other` elsewhere."""
    choice = ir.VectorType(ir.IntType(1), LANES)(None)
    for lane in range(LANES):
        bit = builder.trunc(builder.lshr(lanes, lanes.type(lane)), ir.IntType(1))
        choice = builder.insert_element(choice, bit, _INT32(lane))
    pairs = zip(_parts(builder, chosen), _parts(builder, other), strict=True)
    return _joined(builder, [builder.select(choice, *pair) for pair in pairs])


@_operation(_row)
def gather(builder: Any, address: Any, offsets: Any) -> Any:
    """The entries, at a tuple of eight offsets, of the complex array at an address."""
    places = [_at(builder, address, _PAIR, at) for at in cgutils.unpack_tuple(builder, offsets)]
    runs = [builder.load(place, align=8) for place in places]
    while len(runs) > 2:
        both = list(range(2 * runs[0].type.count))
        runs = [_shuffled(builder, runs[at], runs[at + 1], both) for at in range(0, len(runs), 2)]
    alternate = [list(range(part, 2 * LANES, 2)) for part in range(2)]
    return _joined(builder, [_shuffled(builder, runs[0], runs[1], places) for places in alternate])


@_operation(types.void)
def scatter(builder: Any, address: Any, offsets: Any, row: Any) -> None:
    """The inverse of `gather`."""
    real, imaginary = _parts(builder, row)
    for lane, offset in enumerate(cgutils.unpack_tuple(builder, offsets)):
        pair = _shuffled(builder, real, imaginary, [lane, LANES + lane])
        builder.store(pair, _at(builder, address, _PAIR, offset), align=8)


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
