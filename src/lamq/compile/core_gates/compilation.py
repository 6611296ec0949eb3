"""A core gate, isometry or state as a circuit: by its structure, or else by reducing it."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, assert_never

from lamq.angles import Angle
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.circuit.passes.inverse_pairs import cancelled
from lamq.circuit.synthesis.isometry import isometry
from lamq.circuit.synthesis.one_qubit import angle_of, phase_where, same
from lamq.circuit.synthesis.tables import Phased, Table, combination
from lamq.compile.core_gates.evaluation import Embedded, SymbolicExecutor, each
from lamq.compile.core_gates.merging import merged
from lamq.compile.core_gates.paths import (
    Exclusion,
    Outcome,
    Overwritten,
    Path,
    Preparation,
    Renewal,
    Scale,
    Test,
    Unstructured,
)
from lamq.compile.core_gates.values import register, register_leaves
from lamq.core.basis import basis, bits_of_value, qubit_count
from lamq.core.distribution import Distribution
from lamq.core.expressions import Definition
from lamq.core.lowering import lower
from lamq.core.reduction import Reducer
from lamq.core.types import PureArrow, Type, UnitaryArrow
from lamq.limits import MATRIX_QUBITS
from lamq.scalars import ONE, ZERO, Scalar


class _Signature(NamedTuple):
    """A state has no domain and no inputs."""

    domain: Type | None
    codomain: Type
    inputs: int
    width: int


def compile_core(definition: Definition, embedded: Embedded) -> Circuit:
    """The circuit of a checked map between tensors of qubits, or of a state of one, on no more
    wires than its result has. `embedded` gives the circuits of the gates that it calls."""
    circuit = _compiled(definition, embedded)
    if definition.exact or _shows_floats(circuit):
        return circuit
    # Synthesis rounded its floats to exact gates, which must not pass for exact.
    return replace(circuit, phase=Angle.inexact(circuit.phase.radians))


def _shows_floats(circuit: Circuit) -> bool:
    pending, seen = [circuit], {circuit}
    while pending:
        body = pending.pop()
        gates = [operation.gate for operation in body.operations]
        if not body.phase.exact or any(not (isinstance(g, Block) or g.exact) for g in gates):
            return True
        inner = {gate.body for gate in gates if isinstance(gate, Block)} - seen
        seen |= inner
        pending += inner
    return False


def _compiled(definition: Definition, embedded: Embedded) -> Circuit:
    signature = _signature(definition)
    for widening in (True, False) if signature.width > signature.inputs else (False,):
        with suppress(Unstructured):
            return _by_structure(definition, signature, embedded, widening)
    return _by_reduction(definition, signature)


def _signature(definition: Definition) -> _Signature:
    match definition.type:
        case PureArrow(domain, codomain) | UnitaryArrow(domain, codomain):
            return _Signature(
                domain, codomain, qubit_count(domain) or 0, qubit_count(codomain) or 0
            )
    assert definition.type
    return _Signature(None, definition.type, 0, qubit_count(definition.type) or 0)


def _by_structure(
    definition: Definition, signature: _Signature, embedded: Embedded, widening: bool
) -> Circuit:
    """Which qubits the term shares shows only in evaluating it, so each one found starts anew."""
    executor = SymbolicExecutor(embedded, widening)
    while True:
        try:
            return _finished(_outcome(definition, signature, executor), signature)
        except Overwritten as found:
            if found.qubit in executor.shared:
                raise Unstructured from None
            executor.shared.add(found.qubit)


def _outcome(definition: Definition, signature: _Signature, executor: SymbolicExecutor) -> Outcome:
    start = Path((0,) * signature.inputs)
    outcomes = executor.evaluate(definition.body, {}, start)
    if signature.domain:
        argument = register(signature.domain, map(start.qubit, range(start.width)))
        outcomes = each(outcomes, lambda path, function: executor.apply(function, argument, path))
    widening = signature.width > signature.inputs
    outcome = outcomes[0] if len(outcomes) == 1 else merged(start, outcomes, (), widening)
    if outcome is None:
        raise Unstructured
    return outcome


def _finished(outcome: Outcome, signature: _Signature) -> Circuit:
    leaves = register_leaves(signature.codomain, outcome.value)
    if leaves is None:
        raise Unstructured
    path, order = outcome.path.on_wires(leaves)
    operations: list[Operation] = []
    factor: Scalar = ONE
    for step in path.steps:
        match step:
            case Operation():
                operations.append(step)
            case Scale(scalar):
                factor *= scalar
            case Preparation(wires, state):
                made = isometry({0: state}, 0, len(wires)).placed(wires)
                operations += made.operations
                factor *= made.factor
            case Test() | Exclusion() | Renewal():
                pass
            case _:
                assert_never(step)
    if path.width != signature.width or not factor.squared_modulus().is_close(ONE):
        raise Unstructured
    return _circuit(Phased(operations, factor), signature, tuple(order))


def _by_reduction(definition: Definition, signature: _Signature) -> Circuit:
    if signature.inputs > MATRIX_QUBITS.most:
        raise MATRIX_QUBITS.exceeded(
            f"`{definition.name}` has no structure to compile by, and its matrix"
        ).noting("a part that is a gate of its own compiles alone once it is a typed `term`")
    reducer, body = Reducer(), lower(definition.body)
    if signature.domain:
        results = [reducer.apply(body, Distribution.of(v)) for v in basis(signature.domain)]
    else:
        results = [reducer.value(body)]
    table: Table = {
        index: combination((int(bits_of_value(v) or "", 2), a) for v, a in result.items())
        for index, result in enumerate(results)
    }
    return _circuit(isometry(table, signature.inputs, signature.width), signature, None)


def _circuit(made: Phased, signature: _Signature, order: tuple[int, ...] | None) -> Circuit:
    operations = cancelled(made.operations)
    phase = ZERO if same(made.factor, ONE) else angle_of(made.factor)
    if phase is None:
        operations += phase_where(made.factor, ())
    fresh = signature.width - signature.inputs
    return Circuit(signature.width, tuple(operations), Angle(phase or ZERO), fresh, order)
