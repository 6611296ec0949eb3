"""Cirq's measurements and their keys, as a program's classical bits."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import cirq

from lamq.circuit.synthesis.one_qubit import flip
from lamq.importing.deferral import DeferredProgram
from lamq.importing.program import Body, Condition, Program
from lamq.importing.refusals import Refusal


class Keys:
    """A key has one bit for each of its qubits, from its first measurement on."""

    def __init__(self) -> None:
        self._bits: dict[cirq.MeasurementKey, range] = {}
        self._inverted: set[int] = set()

    def measure(self, body: Body, gate: Any, wires: Sequence[int]) -> None:
        deferred, plain = isinstance(body, DeferredProgram), isinstance(gate, cirq.MeasurementGate)
        if not plain and gate.observable().coefficient != 1:
            raise Refusal("measures a negated observable", "remove the measurement, or its sign")
        if deferred and gate.confusion_map:
            raise Refusal("has a confusion map, which is noise", "remove the map")
        bits: Sequence[int | None] = [None] * len(wires)
        if isinstance(body, Program):
            if gate.mkey not in self._bits:
                self._bits[gate.mkey] = body.add_bits(len(wires))
                body.keys.append(gate.key)
            if plain and not gate.confusion_map and len(self._bits[gate.mkey]) == len(wires):
                bits = self._bits[gate.mkey]
            elif deferred:
                raise Refusal("has the key of a measurement of another size", "rename one of them")
            else:
                body.lose_readout()
        mask = gate.invert_mask if plain else ()
        flips = [flip(wire) for wire, inverted in zip(wires, mask, strict=False) if inverted]
        if isinstance(body, Program) and not deferred:
            # The X gate that stays would invert a later measurement of the qubit too.
            if not self._inverted.isdisjoint(wires):
                body.lose_readout()
            self._inverted.update(operation.targets[0] for operation in flips)
        for operation in flips:
            body.add(operation)
        for wire, bit in zip(wires, bits, strict=True):
            body.measure(wire, bit)
        # `cirq.unitary` keeps an inverted result as an X gate, but a run leaves the qubit alone.
        for operation in flips if deferred else ():
            body.add(operation)

    def when(self, body: Body, conditions: Sequence[cirq.Condition]) -> ExitStack:
        """What is added within takes place only where all the conditions hold."""
        tests = [self._test(body, condition) for condition in conditions]
        with ExitStack() as stack:
            for test in tests:
                stack.enter_context(body.when(test))
            return stack.pop_all()

    def _test(self, body: Body, condition: cirq.Condition) -> Condition:
        known = {key: self._bits[key] for key in condition.keys if key in self._bits}
        bits = [bit for own in known.values() for bit in own]
        nonzero = body.test(bits, 0)[1]
        if missing := [key for key in condition.keys if key not in known]:
            raise Refusal(f"tests the key `{missing[0]}` before any measurement has it")
        if getattr(condition, "index", -1) != -1:
            reason = "tests an earlier measurement of a key than its last"
            raise Refusal(reason, "give that measurement a key of its own")
        if type(condition) is cirq.KeyCondition:
            return nonzero

        def holds(number: int) -> bool:
            data, digits = (
                cirq.ClassicalDataDictionaryStore(),
                iter(f"{number:0{len(bits)}b}"[::-1]),
            )
            for key, own in known.items():
                values = [int(next(digits)) for _ in own]
                data.record_measurement(key, values, cirq.LineQubit.range(len(own)))
            return condition.resolve(data)

        return body.test(bits, holds)[0]
