"""Compiled: gates as few instructions. Those on one or two bits are multiplied where that pays.

A block is a run of gates on one pair of bits. Its first gate on both bits is its `leader`, and
holds the `product` and the `cost` of all. Only entries that are exactly 0 or 1 count as structure.
"""

from typing import Any

from lamq.engines.dense.compilation import helper
from lamq.engines.dense.instructions import COLLECT, ENTRY_BYTES, EXCHANGE, LANE_MASK, MIX, RENAME
from lamq.engines.dense.simd import bit_count, entry, lowest_place, set_entry

# The costs of a full matrix on two bits, on one, and of a gate that is diagonal or permutes.
_PAIR_COST, _SINGLE_COST, _CHEAP_COST = 2.0, 1.2, 0.25
_NONE = -1


@helper
def multiply(gates: Any, bits: Any, products: int, tables: Any) -> None:
    """Find the blocks. Gates on one bit are multiplied, and wait for a block to take them."""
    waiting, latest = tables[0], tables[1]
    for place in range(64):
        waiting[place] = latest[place] = _NONE
    for row in range(len(gates)):
        gate = gates[row]
        touched = gate.mask | gate.moved
        # A matrix on no bits, which is a phase, is left alone like a wide one.
        count, low = bit_count(touched) if gate.moved else 3, lowest_place(touched)
        leader = waiting[low] if count == 1 else latest[low]
        if count > 1 and leader != latest[lowest_place(touched & touched - 1)]:
            leader = _NONE
        if count > 2:
            leader, gate.product = row, 0
        elif leader == _NONE or not gates[leader].product:
            leader, gate.product, size = row, products, 1 << count
            for index in range(size * size):
                set_entry(products, index, 0j if index >> count != index & size - 1 else 1 + 0j)
            products += size * size * ENTRY_BYTES
        if count == 1:
            _absorb(gates, leader, gate, gate.matrix, bits)
            waiting[low], gate.leader = leader, row if leader == row else _NONE
            continue
        while touched:
            place, touched = lowest_place(touched), touched & touched - 1
            _release(gates, waiting[place], latest[place], leader, bits)
            waiting[place], latest[place] = _NONE, leader
        gate.leader = leader
        if count == 2:
            _absorb(gates, leader, gate, gate.matrix, bits)
    for place in range(64):
        _release(gates, waiting[place], latest[place], _NONE, bits)


@helper
def _release(gates: Any, single: int, before: int, after: int, bits: Any) -> None:
    """Give the product of some gates on one bit to the block before it or to the one after it."""
    if single != _NONE:
        # A block that will be one full matrix anyway takes more for nothing.
        taker = before if before != _NONE and gates[before].cost >= _PAIR_COST else after
        gate = gates[single]
        gate.matrix = gate.product
        if taker != _NONE and gates[taker].product:
            gate.leader = taker
            _absorb(gates, taker, gate, gate.product, bits)


@helper
def _absorb(gates: Any, leader: int, gate: Any, matrix: int, bits: Any) -> None:
    """Multiply the leader's product by a gate, on some or all of its bits."""
    block = gates[leader]
    first = block.targets - bit_count(block.mask)
    size = 1 << bit_count(block.mask | block.moved)
    high, low = (bits[first], bits[first + 1]) if size == 4 else (0, bits[first])
    indices, product = (0, low, high, high | low), block.product
    span, top = 1 << bit_count(gate.moved), bits[gate.targets]
    # The rows of the product that the gate combines, in the order of its own matrix.
    major = (top == low) + 2 * (top == high)
    minor, last = (3 ^ major, 3) if span == 4 else (major, major)
    for base in range(size):
        if indices[base] & (gate.mask | gate.moved) != gate.value:
            continue
        rows = base, base | minor, base | major, base | last
        for column in range(size):
            a, b = entry(product, rows[0] * size + column), entry(product, rows[1] * size + column)
            c, d = entry(product, rows[2] * size + column), entry(product, rows[3] * size + column)
            for k in range(span):
                total = entry(matrix, span * k) * a + entry(matrix, span * k + 1) * b
                if span == 4:
                    total += entry(matrix, 4 * k + 2) * c + entry(matrix, 4 * k + 3) * d
                set_entry(product, rows[k] * size + column, total)
    if size == 4 and block.cost < _PAIR_COST:
        full = _PAIR_COST if span == 4 else _SINGLE_COST / (1 + bit_count(gate.mask))
        block.cost += full if _mixes(matrix, span) else _CHEAP_COST


@helper
def _mixes(matrix: int, size: int) -> bool:
    """False if each row and each column has just one entry that is not 0."""
    for line in range(size):
        across = down = 0
        for other in range(size):
            across += entry(matrix, line * size + other) != 0
            down += entry(matrix, other * size + line) != 0
        if across != 1 or down != 1:
            return True
    return False


@helper
def lower(gates: Any, bits: Any, program: Any, tables: Any) -> int:
    """Write each block as one matrix or gate by gate, and return the number of instructions."""
    # The phases that act everywhere become one, at the start, where most amplitudes may be zero.
    everywhere, count = _add(program, 0, COLLECT, 0, 0, 0), 1
    everywhere.factor = 1
    for row in range(len(gates)):
        gate = gates[row]
        if gate.leader == _NONE:
            continue
        block, touched = gates[gate.leader], gate.mask | gate.moved
        pair = block.product != 0 and bit_count(block.mask | block.moved) == 2
        if pair and (block.cost >= _PAIR_COST or not _mixes(block.product, 4)):
            if gate.leader != row:
                continue
            gate.targets -= bit_count(gate.mask)
            gate.mask, gate.value, gate.moved, gate.matrix = 0, 0, touched, gate.product
        if _mixes(gate.matrix, 1 << bit_count(gate.moved)):
            count = _add_mix(program, count, gate, bits)
        else:
            count = _add_permutation(program, count, gate, bits, tables[0], tables[1])
    kept = 1
    for line in range(1, count):
        instruction = program[line]
        if instruction.opcode == COLLECT and not instruction.mask:
            everywhere.factor *= instruction.factor
        elif instruction.opcode != COLLECT or instruction.factor != 1:
            program[kept], kept = instruction, kept + 1
    return kept


@helper
def _add(program: Any, line: int, opcode: int, mask: int, value: int, moved: int) -> Any:
    instruction = program[line]
    instruction.mask, instruction.value, instruction.moved = mask, value, moved
    instruction.opcode = RENAME if opcode == EXCHANGE and not mask & LANE_MASK else opcode
    whole = max(_SINGLE_COST, (1 << bit_count(moved)) / 2) if opcode == MIX else 2 * _CHEAP_COST
    instruction.cost = whole / (1 << bit_count(mask))
    return instruction


@helper
def _add_mix(program: Any, count: int, gate: Any, bits: Any) -> int:
    """The kernel for three bits or more combines whole rows, so lane bits are swapped out."""
    first, width = count, bit_count(gate.moved)
    for target in range(gate.targets, gate.targets + width):
        if width > 2 and bits[target] & LANE_MASK:
            spare = 1 << lowest_place(~(gate.moved | LANE_MASK))
            both, bits[target] = bits[target] | spare, spare
            _add(program, count, EXCHANGE, both, spare, both)
            count, gate.moved = count + 1, gate.moved ^ both
            gate.mask ^= both if gate.mask & spare else 0
            gate.value ^= both if gate.value & spare else 0
    mix = _add(program, count, MIX, gate.mask, gate.value, gate.moved)
    mix.targets, mix.matrix = gate.targets, gate.matrix
    for back in range(1, count - first + 1):
        program[count + back] = program[count - back]
    return int(2 * count - first + 1)


@helper
def _add_permutation(
    program: Any, count: int, gate: Any, bits: Any, indices: Any, images: Any
) -> int:
    """A matrix that does not mix, as phases and then exchanges."""
    width = bit_count(gate.moved)
    size, indices[0] = 1 << width, 0
    for column in range(size):
        if column:
            bit = bits[gate.targets + width - 1 - lowest_place(column)]
            indices[column] = indices[column & column - 1] | bit
        row = 0
        while entry(gate.matrix, row * size + column) == 0:
            row += 1
        images[column], index = row, indices[column]
        mask = gate.mask | (index if width <= 2 else gate.moved)
        phase = _add(program, count + column, COLLECT, mask, gate.value | index, 0)
        phase.factor = entry(gate.matrix, row * size + column)
    # On one or two bits each factor applies where some bits are all 1, so that the factors of
    # different gates coincide and merge.
    for place in range(width if width <= 2 else 0):
        for column in range(size):
            if column >> place & 1:
                phase, divisor = program[count + column], program[count + (column ^ 1 << place)]
                phase.factor = _ratio(phase.factor, divisor.factor)
    count += int(size)
    for column in range(size):
        while images[column] != column:
            other = images[column]
            mask, value = gate.mask | gate.moved, gate.value | indices[column]
            _add(program, count, EXCHANGE, mask, value, indices[column ^ other])
            images[column], images[other] = images[other], other
            count += 1
    return count


@helper
def _ratio(dividend: complex, divisor: complex) -> complex:
    if dividend == divisor:
        return 1 + 0j
    inverse = 1 / (divisor.real * divisor.real + divisor.imag * divisor.imag)
    return dividend * divisor.conjugate() * inverse
