"""Compiled: fuse a circuit's gates, and put the instructions in passes and in a quick order.

An instruction may overtake another unless it moves a bit that the other reads or moves, or the
other way round. A bit is `known` while it has one value in all the amplitudes that are not zero.
Each known bit halves the work, so the instruction that first moves one overtakes nothing.
"""

# mypy: allow-untyped-calls

from typing import Any

from numba import from_dtype, types

from lamq.engines.dense.compilation import EntryPoint, helper
from lamq.engines.dense.fusion import lower, multiply
from lamq.engines.dense.instructions import (
    COLLECT,
    DEFER,
    EXCHANGE,
    GATE,
    INSTRUCTION,
    LANE_MASK,
    PASS,
    RENAME,
    SCALE,
)
from lamq.engines.dense.simd import bit_count, lowest_place, pointer

# How many instructions may be left for later while looking for more that fit a pass.
_LOOKAHEAD = 400
# A pass is cut at this cost, so that a chunk takes well under a second and Ctrl-C is heard.
_MOST_COST = 4000
# Phases are deferred if they would otherwise take more than so many sweeps over a chunk.
_MOST_SWEEPS = 1.25


def _plan(columns: Any, all_bits: Any, shape: Any, arrays: Any) -> tuple[int, int]:
    """Write the program and its passes, and return their lengths. `blocked` makes the arguments."""
    starts, values, controls, matrices = columns
    everything, known, row_bits = shape
    gates, products, program, spare, passes, scratch = arrays
    bits, tables = pointer(all_bits), (pointer(scratch), pointer(scratch[1]))
    count = 0
    for row in range(len(matrices)):
        gate = gates[count]
        gate.mask = gate.value = gate.moved = gate.cost = 0
        gate.matrix, gate.targets = matrices[row], starts[row] + controls[row]
        for at in range(starts[row], gate.targets):
            gate.mask |= bits[at]
            gate.value |= bits[at] if values[at] else 0
        for at in range(gate.targets, starts[row + 1]):
            gate.moved |= bits[at]
        count += gate.matrix != 0
    multiply(gates[:count], bits, products, tables)
    length = lower(gates[:count], bits, program, tables)
    if known:
        # The bit that the least work needs is moved last, and so on backwards.
        _find_needs(program[:length], known, 0, -1, tables)
        _give_up_bits(program[:length], known, 0, tables[0])
        _sort(program[:length], spare, tables[0])
    done = count = 0
    while done < length:
        rest = program[done:length]
        rest = rest[: _find_needs(rest, everything & ~LANE_MASK, known, row_bits, tables)]
        work = passes[count]
        work.rows = _give_up_bits(rest, everything & ~LANE_MASK, row_bits, tables[0])
        work.moved = work.cost = taken = 0
        for line in range(len(rest)):
            instruction = rest[line]
            instruction.key = instruction.needs & ~work.rows != 0 or work.cost > _MOST_COST
            if not instruction.key:
                work.moved |= instruction.moved
                work.cost += instruction.cost
                taken += 1
        if taken < len(rest):
            _sort(rest, spare, tables[0])
        _find_layers(rest[:taken], known, tables)
        _sort(rest[:taken], spare, tables[0])
        _merge_phases(rest[:taken], work.rows, spare)
        known, done, count = known & ~work.moved, done + taken, count + 1
        work.end = done
    return length, count


@helper
def _find_needs(program: Any, among: int, known: int, most: int, tables: Any) -> int:
    """Note which bits of `among` each instruction and those that it must follow move.

    If `most` is positive, one pass is in view: `key` marks the instructions that need more bits
    than that, and the result is where to stop looking.
    """
    after_move, after_touch = tables[0], tables[1]
    for place in range(64):
        after_move[place] = after_touch[place] = 0
    so_far, left, cost = 0, 0, 0.0
    for line in range(len(program)):
        instruction = program[line]
        moved, touched = instruction.moved, instruction.moved | instruction.mask
        needs = moved & among | (so_far if moved & known else 0)
        rest = touched
        while rest:
            place, rest = lowest_place(rest), rest & rest - 1
            needs |= after_touch[place] if moved >> place & 1 else after_move[place]
        while touched:
            place, touched = lowest_place(touched), touched & touched - 1
            after_touch[place] |= needs
            after_move[place] |= needs if moved >> place & 1 else 0
        instruction.needs, instruction.key = needs, 0 <= most < bit_count(needs)
        so_far, known, left = so_far | needs, known & ~moved, left + instruction.key
        cost += 0 if instruction.key else instruction.cost
        if most >= 0 and (left > _LOOKAHEAD or cost > 2 * _MOST_COST):
            return line + 1
    return len(program)


@helper
def _give_up_bits(program: Any, kept: int, most: int, loads: Any) -> int:
    """Drop the bit that the least work needs until `most` are kept. The `key` of an instruction
    becomes the number of bits that were left when it lost one."""
    if bit_count(kept) <= most:
        return kept
    for place in range(64):
        loads[place] = 0
    dropped = 0
    while True:
        # The first round adds up the loads, and each later one takes away what is lost.
        for line in range(len(program)):
            instruction = program[line]
            if not instruction.key and (instruction.needs & dropped or not dropped):
                needs, weight = instruction.needs, int(1 + 16 * instruction.cost)
                instruction.key = bit_count(kept) + 1 if dropped else 0
                while needs:
                    loads[lowest_place(needs)] += -weight if dropped else weight
                    needs &= needs - 1
        if bit_count(kept) == most:
            return kept
        # Of equals the highest goes, so that a chunk lies in long runs in memory.
        least = lowest_place(kept)
        for place in range(least, 63):
            if kept >> place & 1 and loads[place] <= loads[least]:
                least = place
        dropped = 1 << least
        kept ^= dropped


@helper
def _find_layers(program: Any, known: int, tables: Any) -> None:
    """Set each `key` to the earliest layer that the instruction can be in. The even layers hold
    phases and renamings, which merge, and the odd ones hold what has to read the amplitudes."""
    last_move, last_touch = tables[0], tables[1]
    for place in range(64):
        last_move[place] = last_touch[place] = 0
    highest = 0
    for line in range(len(program)):
        instruction = program[line]
        moved, touched = instruction.moved, instruction.moved | instruction.mask
        layer, rest = highest if moved & known else 0, touched
        while rest:
            place, rest = lowest_place(rest), rest & rest - 1
            layer = max(layer, last_touch[place] if moved >> place & 1 else last_move[place])
        layer = layer | 1 if instruction.opcode >= EXCHANGE else layer + (layer & 1)
        while touched:
            place, touched = lowest_place(touched), touched & touched - 1
            last_touch[place] = max(layer, last_touch[place])
            last_move[place] = layer if moved >> place & 1 else last_move[place]
        instruction.key, highest, known = layer, max(layer, highest), known & ~moved


@helper
def _sort(program: Any, spare: Any, places: Any) -> None:
    """A counting sort by `key`, which keeps equals in order."""
    size = len(program) + 64
    for key in range(size + 1):
        places[key] = 0
    for line in range(len(program)):
        spare[line] = program[line]
        places[program[line].key + 1] += 1
    for key in range(size):
        places[key + 1] += places[key]
    for line in range(len(program)):
        program[places[spare[line].key]] = spare[line]
        places[spare[line].key] += 1


@helper
def _merge_phases(program: Any, rows: int, spare: Any) -> None:
    """Bring together the phases that choose the same rows, so that they take one sweep."""
    line, layer_start, sweeps = 0, 0, 0.0
    while line < len(program):
        if program[line].opcode == COLLECT:
            mask, value = program[line].mask & rows, program[line].value & rows
            by_lane = program[line].mask & LANE_MASK
            for later in range(line + 1, len(program)):
                other = program[later]
                if other.opcode != COLLECT:
                    break
                if other.mask & rows == mask and other.value & rows == value:
                    line, by_lane = line + 1, by_lane | other.mask & LANE_MASK
                    spare[0] = other
                    program[later] = program[line]
                    program[line] = spare[0]
            program[line].opcode = SCALE if by_lane else DEFER
            sweeps += 0 if by_lane else 1 / (1 << bit_count(mask))
        line += 1
        if line == len(program) or program[line].opcode > RENAME:
            for earlier in range(layer_start, line if sweeps <= _MOST_SWEEPS else 0):
                if program[earlier].opcode == DEFER:
                    program[earlier].opcode = SCALE
            layer_start, sweeps = line, 0.0


_COLUMNS = types.int64, types.boolean, types.int32, types.int64
_GATES, _PROGRAM, _PASSES = (from_dtype(record)[::1] for record in (GATE, INSTRUCTION, PASS))
PLAN = EntryPoint(
    _plan,
    (
        types.Tuple([types.Array(column, 1, "C", readonly=True) for column in _COLUMNS]),
        types.int64[::1],
        types.UniTuple(types.int64, 3),
        types.Tuple([_GATES, types.int64, _PROGRAM, _PROGRAM, _PASSES, types.int64[:, ::1]]),
    ),
)
