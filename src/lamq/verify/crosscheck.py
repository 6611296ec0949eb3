"""Holds the SDKs' simulations of an exported circuit against a term's normal form."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines import evaluation, memory, sparse
from lamq.engines.states import Initial, complex_summands, count_summands
from lamq.errors import LimitError
from lamq.gates import Array
from lamq.limits import SUMMANDS
from lamq.scalars import Scalar
from lamq.verify import simulators
from lamq.verify.crosscheck_findings import Amplitude, Comparison, Findings
from lamq.verify.crosscheck_inputs import Input, given_input, sparse_inputs, vector_inputs
from lamq.verify.simulators import Simulator

# The normal form on an input by the paper's rules, or `LimitError` if that is too much work.
Reduction = Callable[[Initial], Mapping[int, Scalar]]

_MOST_REDUCED_SUMMANDS = 2**10
# An input of the cross-check's own choosing is given up at this many summands times gates.
_MOST_DEFAULT_WORK = 2**23
_KEPT_AMPLITUDES = 32


def crosscheck(
    circuit: Circuit,
    initial: Initial | None,
    chosen: Sequence[Simulator],
    reduction: Reduction | None = None,
) -> Findings:
    """`reduction`, where there is one, gives a normal form that owes nothing to the circuit."""
    check = _Check(circuit, initial, chosen, reduction)
    if "aer" in chosen and simulators.is_wide(circuit, initial):
        comparisons, refusals = check.on_matrix_products()
        if not (refusals and simulators.vectors_fit(circuit)):
            if not comparisons:
                raise _nothing_compared(circuit, refusals)
            notes = [f"{label} was skipped: {reason}" for label, reason in refusals.items()]
            notes += [_why_not_cirq(circuit)] * ("cirq" in chosen)
            return Findings(circuit.width, True, tuple(comparisons), tuple(notes))
    return Findings(circuit.width, False, tuple(check.on_vectors()))


class _Check:
    def __init__(
        self,
        circuit: Circuit,
        initial: Initial | None,
        chosen: Sequence[Simulator],
        reduction: Reduction | None,
    ) -> None:
        self._circuit, self._chosen, self._reduction = circuit, chosen, reduction
        self._given = [] if initial is None else [given_input(initial)]

    def on_vectors(self) -> list[Comparison]:
        circuit, width = self._circuit, self._circuit.width
        simulations = {name: simulators.vector_simulation(name, circuit) for name in self._chosen}
        comparisons = []
        for each in self._given or vector_inputs(circuit.inputs, reduced=bool(self._reduction)):
            if (reduced := self._reduced(each.state)) is None:
                reference, expected = "compiled circuit", evaluation.state(circuit, each.state)
            else:
                reference, expected = "reduction", np.zeros(1 << width, dtype=np.complex128)
                expected[list(reduced)] = list(reduced.values())
            expected /= _norm(each.state)
            vector = simulators.as_vector(each.state, width, circuit.fresh)
            comparisons += [
                self._compared(
                    each, reference, name, range(len(vector)), expected, run.state(vector)
                )
                for name, run in simulations.items()
            ]
        return comparisons

    def on_matrix_products(self) -> tuple[list[Comparison], dict[str, str]]:
        """The comparisons, and why the other inputs could not be followed."""
        circuit = self._circuit
        simulation = simulators.matrix_product_simulation(circuit)
        most = SUMMANDS.most
        if not self._given:
            most = min(max(_MOST_DEFAULT_WORK >> circuit.size.bit_length(), 2**8), 2**16)
        comparisons, refusals = [], {}
        for each in self._given or sparse_inputs(circuit.inputs):
            try:
                reference, summands = "reduction", self._reduced(each.state)
                if summands is None:
                    reference = "compiled circuit"
                    summands = sparse.run(circuit, complex_summands(each.state), most=most)
                support = sorted(summands)
                start = simulators.as_sparse(each.state, circuit.fresh)
                simulated, outside = simulation.amplitudes(start, support)
            except LimitError as error:
                refusals[each.label] = error.diagnostic.title
                continue
            expected = np.array([summands[index] for index in support]) / _norm(each.state)
            comparisons.append(
                self._compared(each, reference, "aer", support, expected, simulated, outside)
            )
        return comparisons, refusals

    def _reduced(self, initial: Initial) -> dict[int, complex] | None:
        if self._reduction is None or count_summands(initial) > _MOST_REDUCED_SUMMANDS:
            return None
        try:
            return complex_summands(self._reduction(initial))
        except LimitError:
            # The inputs only get harder.
            self._reduction = None
            return None

    def _compared(
        self,
        source: Input,
        reference: str,
        simulator: Simulator,
        basis: Sequence[int],
        expected: Array,
        simulated: Array,
        outside: float = 0.0,
    ) -> Comparison:
        def amplitude(position: int) -> Amplitude:
            bits = f"{basis[position]:0{self._circuit.width}b}"
            return Amplitude(bits, complex(expected[position]), complex(simulated[position]))

        differences = np.abs(simulated - expected)
        error = math.sqrt(differences @ differences + outside)
        worst = amplitude(int(differences.argmax()))
        count = min(_KEPT_AMPLITUDES, len(basis))
        kept = np.argpartition(np.abs(expected), -count)[-count:]
        largest = tuple(map(amplitude, sorted(kept.tolist())))
        error = math.inf if math.isnan(error) else error
        return Comparison(source.label, reference, simulator, error, largest, worst, outside)


def _norm(initial: Initial) -> float:
    """An input may miss norm one by the rounding of single precision, which simulators refuse."""
    if isinstance(initial, str):
        return 1.0
    if isinstance(initial, np.ndarray):
        return float(np.linalg.norm(initial))
    return math.sqrt(math.fsum(abs(complex(amplitude)) ** 2 for amplitude in initial.values()))


def _why_not_cirq(circuit: Circuit) -> str:
    size = memory.show_size(memory.AMPLITUDE_BYTES << circuit.width)
    remedy = "; choose Cirq alone to run it all the same" * simulators.vectors_fit(circuit)
    return f"Cirq was skipped: it needs several state vectors of {size} each{remedy}"


def _nothing_compared(circuit: Circuit, refusals: Mapping[str, str]) -> LimitError:
    return LimitError(
        f"nothing could be compared: {circuit.width:,} qubits are too many for state vectors, and "
        "the state does not stay sparse",
        notes=[f"on {label}, {reason}" for label, reason in refusals.items()],
        hint="name an input, which is followed further, or check a narrower instance",
    )
