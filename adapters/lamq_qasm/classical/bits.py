"""Writes and tests classical bits, so that the circuit's bits and the file's variables agree."""

from collections.abc import Sequence

from lamq.errors import ParseError, UnsupportedCircuitError
from lamq.importing.program import Body, Condition
from lamq_qasm.classical.operators import binary, is_true
from lamq_qasm.classical.values import Outcome, Type, Unknown, Value, cast
from lamq_qasm.classical.variables import Cell


def test(body: Body, condition: Unknown) -> tuple[Condition, Condition]:
    """Where the condition holds, and where it does not."""
    bits = [_current(outcome) for outcome in condition.outcomes]
    if condition.bits is not None:
        compared = binary("!=", condition, 0)
        if not isinstance(compared, Unknown):
            return body.test(bits[:1], lambda _: is_true(compared))
        condition = compared
    if condition.equals is not None:
        number, holds_there = condition.equals
        there, elsewhere = body.test(bits, number)
        return (there, elsewhere) if holds_there else (elsewhere, there)

    def holds(number: int) -> bool:
        setting = {outcome: number >> k & 1 for k, outcome in enumerate(condition.outcomes)}
        return is_true(condition.given(setting))

    return body.test(bits, holds)


def measure(body: Body, wires: Sequence[int], cells: Sequence[Cell], depth: int) -> None:
    """`depth` is the number of tests of measured bits around the measurement."""
    if len(wires) not in (1, len(cells)):
        raise ParseError(f"{len(wires)} qubits cannot be measured into {len(cells)} bits")
    for position, cell in enumerate(cells):
        _release(cell, depth)
        bit = body.scratch_bit() if cell.bit is None else cell.bit
        body.measure(wires[position % len(wires)], bit)
        cell.value = Outcome(bit)


def assign(body: Body, cells: Sequence[Cell], value: Value, depth: int) -> None:
    word = cast(value, Type("bit", len(cells))) if cells else 0
    if not isinstance(word, Unknown):
        assert isinstance(word, int)
        sources: Sequence[Outcome | int] = [int(d) for d in f"{word:0{len(cells)}b}"[::-1]]
    elif isinstance(value, Unknown) and value.bits is not None:
        sources = [*value.bits, *[0] * len(cells)]
    else:
        _assign_computed(body, cells, word, depth)
        return
    for cell, source in zip(cells, sources, strict=False):
        _write(body, cell, source, depth)


def _write(body: Body, cell: Cell, source: Outcome | int, depth: int) -> None:
    if source == cell.value:
        return
    if cell.bit is not None and isinstance(source, Outcome):
        body.copy(cell.bit, _current(source))
    elif cell.bit is not None:
        body.store(cell.bit, bool(source))
    _release(cell, depth)
    is_measured = depth or isinstance(source, Outcome)
    cell.value = Outcome(cell.bit) if cell.bit is not None and is_measured else source


def _assign_computed(body: Body, cells: Sequence[Cell], word: Unknown, depth: int) -> None:
    digits = [binary("&", binary(">>", word, position), 1) for position in range(len(cells))]
    tests = [test(body, digit) for digit in digits if isinstance(digit, Unknown)]
    for cell, conditions in zip(cells, tests, strict=True):
        _release(cell, depth)
        bit = body.scratch_bit() if cell.bit is None else cell.bit
        for condition, value in zip(conditions, (True, False), strict=True):
            with body.when(condition):
                body.store(bit, value)
        cell.value = Outcome(bit)


def _release(cell: Cell, depth: int) -> None:
    """Make a cell ready for a new value."""
    if cell.bit is None and cell.depth < depth:
        raise UnsupportedCircuitError(
            "whether this local bit changes depends on a measurement",
            hint="declare the bit globally",
        )
    if cell.bit is not None and isinstance(cell.value, Outcome):
        cell.value.current = False


def _current(outcome: Outcome) -> int:
    if not outcome.current:
        raise UnsupportedCircuitError(
            "this uses the outcome of a measurement whose bit has been overwritten since",
            hint="measure into a bit of its own",
        )
    return outcome.bit
