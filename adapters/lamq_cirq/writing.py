"""A flat circuit as a Cirq circuit on `LineQubit`s, gate for gate, phase included."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby, product

import cirq

from lamq.angles import NO_TURN, Angle
from lamq.circuit.flat import Block, Circuit, Operation, alone
from lamq.circuit.passes.decomposition import decomposition
from lamq.circuit.passes.export import exportable
from lamq.gates import Gate, Matrix
from lamq.process import sdk_warnings
from lamq.scalars import ZERO
from lamq_cirq.angles import from_half_turns, to_half_turns
from lamq_cirq.cirq_gates import cirq_gate, controlled
from lamq_cirq.composites import COMPOSITES, POWERS

# What rounding leaves of phases that cancel.
_NO_PHASE = 3e-13
# Whether a rotation may be written as a power, such as `cirq.ZZ**t`, the usual choice first.
_AS_POWER = {
    **dict.fromkeys(("RXX", "RYY", "RZZ"), (True, False)),
    **dict.fromkeys(("RX", "RY", "R"), (False, True)),
    "U": (True,),
}


@sdk_warnings
def write(circuit: Circuit) -> cirq.Circuit:
    return cirq.Circuit(_Writer(circuit.width).moments(exportable(circuit)))


def _powers_and_phase(circuit: Circuit) -> tuple[set[str], Angle]:
    """The kinds of rotation to write as powers, and the phase that this leaves.

    A power is its rotation times a phase. The choice that leaves no phase is the one that the
    author of an imported circuit made.
    """
    turns: dict[str, list[Angle]] = defaultdict(list)
    for gate, _, controls in circuit.operations:
        if isinstance(gate, Gate) and gate.name in POWERS and not controls:
            turns[gate.name].append(gate.angles[0])
    shares = {name: _half_of_sum(angles) for name, angles in turns.items()}
    options = []
    for choices in product(*(_AS_POWER[name] for name in shares)):
        powers = {name for name, chosen in zip(shares, choices, strict=True) if chosen}
        left = (circuit.phase.wrapped() - Angle.total(shares[name] for name in powers)).wrapped()
        negligible = abs(complex(left.constant)) < _NO_PHASE
        options.append((powers, Angle(ZERO, left.terms) if negligible else left))
    return min(options, key=lambda option: bool(option[1]))


def _half_of_sum(angles: list[Angle]) -> Angle:
    constant = 0.0
    for angle in angles:
        constant = math.remainder(constant + to_half_turns(Angle(angle.constant)) / 2, 2)
    symbolic = Angle.total(Angle(ZERO, angle.terms) for angle in angles if angle.terms)
    return from_half_turns(constant) + symbolic / 2


class _Writer:
    def __init__(self, width: int) -> None:
        self._qubits = cirq.LineQubit.range(width)
        self._gates: dict[Hashable, cirq.Gate | cirq.FrozenCircuit] = {}
        self._names: Counter[str] = Counter()

    def moments(self, circuit: Circuit, *, nested: bool = False) -> list[cirq.Moment]:
        """Each operation as early as it can go. Cirq's own placement is several times slower."""
        powers, phase = _powers_and_phase(circuit)
        layers: list[list[cirq.Operation]] = [[]]
        depths = [0] * circuit.width
        for operation, times in _runs(circuit.operations):
            wires = operation.wires
            depth = max([depths[wire] for wire in wires], default=0)
            for written in self._operations(operation, times, powers):
                if depth == len(layers):
                    layers.append([])
                layers[depth].append(written)
                depth += 1
            for wire in wires:
                depths[wire] = depth
        if phase.terms:
            # Cirq's JSON and its resolver both fail on a complex exponential of a symbol.
            turn, first = to_half_turns(phase), self._qubits[0]
            layers.append([cirq.ZPowGate(exponent=turn, global_shift=1).on(first)])
            layers.append([cirq.ZPowGate(exponent=-turn).on(first)])
            depths[0], phase = 1, NO_TURN
        elif phase and nested and circuit.width == 1:
            # Cirq 1.8 cannot multiply a one-qubit subcircuit's matrix by a gate on no qubits.
            shifted = cirq.ZPowGate(exponent=2, global_shift=to_half_turns(phase) / 2)
            layers.append([shifted.on(self._qubits[0])])
            depths, phase = [1], NO_TURN
        # A Cirq circuit has only the qubits that it acts on.
        layers[0] += [cirq.I(self._qubits[wire]) for wire, depth in enumerate(depths) if not depth]
        if phase:
            layers[0].append(cirq.global_phase_operation(complex(phase.factor)))
        return [cirq.Moment.from_ops(*layer) for layer in layers if layer]

    def _operations(
        self, operation: Operation, times: int, powers: set[str]
    ) -> list[cirq.Operation]:
        gate, controls = operation.gate, operation.controls
        values = tuple([value for _, value in controls])
        as_power = isinstance(gate, Gate) and gate.name in powers and not controls
        key = gate, values, as_power
        if (written := self._gates.get(key)) is None:
            written = self._gates[key] = self._gate(gate, values, as_power)
        qubits = [self._qubits[wire] for wire in operation.wires]
        if isinstance(written, cirq.Gate):
            return [written.on(*qubits)]
        calls: list[cirq.Operation]
        if gate.width == 1 and cirq.is_parameterized(written):
            # Cirq 1.8 ignores the values that are given to a one-qubit subcircuit's symbols.
            calls = [each.with_qubits(qubits[-1]) for each in written.all_operations()] * times
        else:
            moved = zip(self._qubits, qubits[len(controls) :], strict=False)
            places: dict[cirq.Qid, cirq.Qid] = {old: new for old, new in moved if old != new}
            calls = [cirq.CircuitOperation(written, times, places)]
        if not controls:
            return calls
        numbers = list(map(int, values))
        return [cirq.ControlledOperation(qubits[: len(controls)], call, numbers) for call in calls]

    def _gate(
        self, gate: Gate | Matrix | Block, values: tuple[bool, ...], as_power: bool
    ) -> cirq.Gate | cirq.FrozenCircuit:
        if isinstance(gate, Block):
            return _recognised(gate) or self._frozen(
                gate.name + "_inverse" * gate.adjoint, gate.circuit
            )
        if isinstance(gate, Gate) and as_power:
            return POWERS[gate.name].build(*map(to_half_turns, gate.angles))
        if isinstance(gate, Gate) and (body := _definition(gate)):
            return self._frozen(gate.name + "_inverse" * gate.adjoint, body)
        return controlled(cirq_gate(gate), values)

    def _frozen(self, name: str, body: Circuit) -> cirq.FrozenCircuit:
        # Cirq's JSON merges subcircuits that are `==`, which some are that differ by a phase.
        tag = name
        while self._names[tag]:
            self._names[name] += 1
            tag = f"{name}_{self._names[name]}"
        self._names[tag] += 1
        return cirq.FrozenCircuit(self.moments(body, nested=True), tags=(tag,))


def _definition(gate: Gate) -> Circuit | None:
    """The decomposition of a gate that Cirq lacks. Under controls, `U` costs less as a matrix."""
    whole = gate.kind.cirq or (gate.name == "U" and not alone(gate).parameters)
    return None if whole else decomposition(gate)


def _recognised(block: Block) -> cirq.Gate | None:
    """The one gate of Cirq's that a block stands for: a named matrix, or a composite."""
    if len(block.body.operations) == 1 and not block.body.phase:
        [only] = block.circuit.operations
        if isinstance(only.gate, Matrix) and only.wires == tuple(range(block.width)):
            return controlled(cirq_gate(only.gate), tuple(value for _, value in only.controls))
    for composite in COMPOSITES:
        if found := composite.match(block.body):
            gate, values = found
            return controlled(cirq.inverse(gate) if block.adjoint else gate, values)
    return None


def _runs(operations: Sequence[Operation]) -> Iterator[tuple[Operation, int]]:
    """The operations, with a subcircuit that is repeated given once, with its count."""
    for operation, run in groupby(operations):
        times = sum(1 for _ in run)
        if times > 1 and isinstance(operation.gate, Block) and not _recognised(operation.gate):
            yield operation, times
        else:
            yield from [(operation, 1)] * times
