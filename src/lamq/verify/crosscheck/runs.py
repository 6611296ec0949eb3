"""The computations that are compared with the normal form, each with what it runs and on what."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, assert_never

import numpy as np

from lamq.circuit.flat import Circuit
from lamq.engines import evaluation, sparse
from lamq.engines.states import Initial, complex_summands
from lamq.errors import EvaluationError, LamqError
from lamq.gates import Array
from lamq.limits import SUMMANDS
from lamq.verify import simulators
from lamq.verify.crosscheck.findings import Subject
from lamq.verify.crosscheck.inputs import norm
from lamq.verify.originals import CirqOriginal, FileOriginal, Original, QiskitOriginal
from lamq.verify.simulators import NAMES, Simulator

if TYPE_CHECKING:
    from lamq_qiskit.simulation.programs import Program

# `Statevector` copies the state at every gate.
_WIDEST_STATEVECTOR = 20


class Output(NamedTuple):
    """Amplitudes on the basis states that were asked for, and the squared norm on all others.

    `loss` bounds what a matrix product state may have dropped.
    """

    amplitudes: Array
    outside: float = 0.0
    loss: float = 0.0


class Run(NamedTuple):
    """`output` takes an input and basis states, which for a state vector are all of them."""

    subject: Subject
    output: Callable[[Initial, Sequence[int]], Output]


@dataclass(frozen=True)
class Given:
    """The run of the circuit that a term was read from. The `departures` are ways in which lamq
    is known to read that circuit's file otherwise than the SDK does."""

    run: Run
    notes: Sequence[str] = ()
    departures: Sequence[str] = ()


def of_export(simulator: Simulator, circuit: Circuit, *, wide: bool) -> Run:
    subject = Subject(simulator, "export")
    if wide:
        return _on_matrix_products(subject, simulators.qiskit_export(circuit), circuit)
    return _on_vectors(subject, simulators.vector_simulation(simulator, circuit).state, circuit)


def of_engines(circuit: Circuit, *, wide: bool) -> list[Run]:
    def dense(initial: Initial, _: Sequence[int]) -> Output:
        return Output(evaluation.state(circuit, initial, "dense") / norm(initial))

    def sparsely(initial: Initial, basis: Sequence[int]) -> Output:
        summands = sparse.run(circuit, complex_summands(initial), most=SUMMANDS.most)
        if wide:
            found = np.array([summands.pop(index, 0j) for index in basis])
        else:
            found = np.zeros(len(basis), dtype=np.complex128)
            found[list(summands)], summands = list(summands.values()), {}
        outside = sum(abs(amplitude) ** 2 for amplitude in summands.values())
        return Output(found / norm(initial), outside)

    runs = [Run(Subject("dense", "compiled"), dense), Run(Subject("sparse", "compiled"), sparsely)]
    return runs[1:] if wide else runs


def of_original(
    original: Original, circuit: Circuit, chosen: Sequence[Simulator], *, wide: bool
) -> Given:
    """Raises `EvaluationError` or `LimitError`, with the reason, if the original cannot be run."""
    with _reporting_failure():
        match original:
            case QiskitOriginal():
                _require("aer", chosen)
                given = Given(_of_qiskit(original, circuit, wide))
            case CirqOriginal() | FileOriginal(format="cirq"):
                _require("cirq", chosen)
                if wide:
                    raise EvaluationError("only Cirq can run the circuit as it was given")
                given = _of_cirq(original, circuit)
            case FileOriginal():
                _require("aer", chosen)
                given = _of_file(original, circuit, wide)
            case _:
                assert_never(original)
    run = Run(given.run.subject, _reporting_failure()(given.run.output))
    return Given(run, given.notes, given.departures)


@contextmanager
def _reporting_failure() -> Iterator[None]:
    """An SDK raises anything for a circuit that it cannot take; a Rust panic is no `Exception`."""
    try:
        yield
    except (LamqError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        reason = " ".join(str(getattr(error, "message", error)).split())[:200]
        title = f"the SDK fails on the circuit as it was given ({type(error).__name__}: {reason})"
        raise EvaluationError(title) from error


def _require(simulator: Simulator, chosen: Sequence[Simulator]) -> None:
    if simulator not in chosen:
        raise EvaluationError(f"that takes {NAMES[simulator]}, which was not chosen")


def _of_file(file: FileOriginal, circuit: Circuit, wide: bool) -> Given:
    from lamq_qiskit.simulation import files

    if file.format == "qpy" and isinstance(file.contents, bytes):
        reading = files.read_qpy(file.contents)
    elif file.format == "qasm" and isinstance(file.contents, str):
        reading = files.read_qasm(file.contents, file.folder)
    else:
        raise EvaluationError("neither Qiskit nor Cirq reads this format")
    notes = [f"The given circuit is {file.name} as Qiskit's `{reading.reader}` reads it."]
    notes += [f"That reader was told, as lamq holds, that {each}." for each in reading.followed]
    # A file numbers its physical qubits itself; only QPY stores a transpiler's layout.
    original = QiskitOriginal(reading.circuit, layout=file.format == "qpy")
    return Given(_of_qiskit(original, circuit, wide), notes, reading.departures)


def _of_qiskit(original: QiskitOriginal, circuit: Circuit, wide: bool) -> Run:
    from lamq_qiskit.simulation import aer, programs, statevector

    program = programs.program_of(original.circuit, layout=original.layout)
    if program.width != circuit.width:
        return _of_another_width(Subject("aer", "given"))
    if program.unfolded and not wide and program.width <= _WIDEST_STATEVECTOR:
        subject = Subject("statevector", "given")
        return _on_vectors(subject, partial(statevector.state, program), circuit)
    unfolded = programs.with_two_controls(program).unfolded if wide else program.unfolded
    subject = Subject("aer", "unfolded" if unfolded else "given")
    if wide:
        return _on_matrix_products(subject, program, circuit)
    return _on_vectors(subject, aer.VectorSimulation(program).state, circuit)


def _of_cirq(original: CirqOriginal | FileOriginal, circuit: Circuit) -> Given:
    from lamq_cirq import json_files
    from lamq_cirq.simulation import VectorSimulation

    notes = []
    if isinstance(original, FileOriginal):
        notes.append(f"The given circuit is {original.name} as `cirq.read_json` reads it.")
        original = CirqOriginal(json_files.cirq_circuit(str(original.contents), original.name))
    simulation = VectorSimulation.of_unitary_part(original.circuit, original.qubit_order)
    subject = Subject("cirq", "given")
    if simulation.width != circuit.width:
        return Given(_of_another_width(subject), notes)
    return Given(_on_vectors(subject, simulation.state, circuit), notes)


def _of_another_width(subject: Subject) -> Run:
    """The term has lost or gained a qubit, so the given circuit has no amplitude to compare."""
    return Run(subject, lambda _, basis: Output(np.full(len(basis), np.nan, dtype=np.complex128)))


def _on_vectors(subject: Subject, state: Callable[[Array], Array], circuit: Circuit) -> Run:
    def output(initial: Initial, _: Sequence[int]) -> Output:
        return Output(state(simulators.as_vector(initial, circuit.width, circuit.fresh)))

    return Run(subject, output)


def _on_matrix_products(subject: Subject, program: "Program", circuit: Circuit) -> Run:
    simulation = simulators.matrix_product_simulation(program)

    def output(initial: Initial, basis: Sequence[int]) -> Output:
        return Output(*simulation.amplitudes(simulators.as_sparse(initial, circuit.fresh), basis))

    return Run(subject, output)
