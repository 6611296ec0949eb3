"""A circuit as steps, gate by gate: exact where its gates are, and with its parameters."""

from collections.abc import Iterable
from functools import lru_cache

from lamq.angles import NO_TURN, Angle
from lamq.circuit.flat import Block, Circuit, Controls, Operation
from lamq.circuit.passes.decomposition import controlled_form
from lamq.gates import Gate, Matrix
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.matrices import in_named_gates
from lamq.verify.equivalence.elementary.steps import Flip, Hadamard, Lowered, Phase, Step, moved
from lamq.verify.equivalence.elementary.turns import EIGHTH, QUARTERS, Turn

_PHASES = {"Z": QUARTERS[2], "S": QUARTERS[1], "T": EIGHTH}


def lowered(circuit: Circuit, budget: Budget) -> Lowered:
    """For a circuit with no blocks and its outputs in place."""
    writer = Writer(circuit.phase)
    writer.extend(circuit.operations, budget)
    return writer.finish()


class Writer:
    def __init__(self, phase: Angle) -> None:
        turn, self.error = Turn.of(phase)
        self.steps: list[Step] = []
        self.phases = [turn]
        # Holding a gate keeps its identity from being used again.
        self._known: dict[tuple[int, tuple[bool, ...]], tuple[Gate | Matrix, Lowered]] = {}

    def finish(self) -> Lowered:
        return Lowered(self.steps, Turn.total(self.phases), self.error)

    def extend(self, operations: Iterable[Operation], budget: Budget) -> None:
        for gate, targets, controls in operations:
            assert not isinstance(gate, Block)
            key = id(gate), tuple([value for _, value in controls])
            if key not in self._known:
                self._known[key] = gate, _template(gate, key[1])
            steps, phase, error = self._known[key][1]
            wires = [*[wire for wire, _ in controls], *targets]
            self.steps += [moved(step, wires) for step in steps]
            self.error += error
            if phase:
                self.phases.append(phase)
            budget.spend(3 + 2 * len(steps))

    def add(self, operation: Operation) -> None:
        gate, targets, controls = operation
        if isinstance(gate, Matrix):
            body, error = in_named_gates(gate)
            self.error += error
            self._add_phase(body.phase, controls)
            for step in body.operations:
                self.add(step.moved(targets, controls))
            return
        assert isinstance(gate, Gate)
        wire, name = targets[0], gate.name
        on = (*controls, (wire, True))
        if name == "X":
            self.steps.append(Flip(wire, controls))
        elif name in _PHASES:
            self.steps.append(Phase(-_PHASES[name] if gate.adjoint else _PHASES[name], on))
        elif name in ("P", "RZ"):
            self._add_phase(gate.angles[0], on)
            if name == "RZ":
                self._add_phase(gate.angles[0] / -2, controls)
        elif name == "H" and not controls:
            self.steps.append(Hadamard(wire))
        elif quarters := _quarters_about_x(gate) if not controls else 0:
            # This takes one Hadamard where the table's form takes two.
            side = Phase(QUARTERS[-quarters], on)
            self.steps += side, Hadamard(wire), side
            if name == "SX":
                self.phases.append(Turn(quarters, 8))
        else:
            for step in controlled_form(gate, len(controls)).operations:
                placed = step.moved(operation.wires)
                own = tuple((w, dict(controls).get(w, value)) for w, value in placed.controls)
                self.add(placed._replace(controls=own))

    def _add_phase(self, angle: Angle, pattern: Controls) -> None:
        turn, error = Turn.of(angle)
        self.error += error
        if not pattern:
            self.phases.append(turn)
        elif turn:
            self.steps.append(Phase(turn, pattern))


def _quarters_about_x(gate: Gate) -> int:
    """1 or −1 for a right angle about the X axis, and otherwise 0."""
    if gate.name == "SX":
        return -1 if gate.adjoint else 1
    half_turns = gate.angles[0].half_turns if gate.name == "RX" else None
    return int(2 * half_turns) if half_turns and abs(2 * half_turns) == 1 else 0


@lru_cache(maxsize=2**10)
def _template(gate: Gate | Matrix, values: tuple[bool, ...]) -> Lowered:
    writer, count = Writer(NO_TURN), len(values)
    writer.add(Operation(gate, tuple(range(count, count + gate.width)), tuple(enumerate(values))))
    return writer.finish()
