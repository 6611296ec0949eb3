"""Narrow pairs of the kinds that the provers take, and a judge of each prover alone.

What a prover returns is compared with Qiskit's matrices before any witness is replayed.
`python -m strategies.provers START STOP`, run in `tests`, gives the tally for those seeds.
"""

import random
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Clifford, Operator, random_unitary

from lamq.circuit.flat import Circuit
from lamq.circuit.passes.binding import bind
from lamq.engines import evaluation
from lamq.errors import LimitError
from lamq.verify.equivalence.budget import Budget
from lamq.verify.equivalence.elementary.canonical import both_lowered
from lamq.verify.equivalence.elementary.steps import tolerance_for
from lamq.verify.equivalence.findings import Agreement, Difference
from lamq.verify.equivalence.methods.path_sums.comparison import by_path_sums
from lamq.verify.equivalence.methods.rotations.residue import by_rotations
from lamq.verify.equivalence.pair import Pair, Remainder
from lamq.verify.equivalence.witnesses.overlaps import least_distances
from lamq_qiskit.reading import read
from strategies.equivalence import BASES, mutated, rewritten

# The reference rounds too.
NOISE = 2e-13
SYMBOLS = [Parameter(name) for name in "abc"]


def named(names):
    return [library.get_standard_gate_name_mapping()[name] for name in names.split()]


def dyadic(rng):
    return rng.choice([1, -1, 3]) * np.pi / 2 ** rng.randrange(6)


def symbolic(rng):
    symbol = rng.choice(SYMBOLS)
    return rng.choice([symbol, -2 * symbol, 0.37 * symbol + 1, symbol * SYMBOLS[0], 0.4])


def matrix_gate(rng):
    size = rng.choice([2, 4, 4, 8])
    order = rng.sample(range(size), size)
    signed = np.eye(size)[order] * 1j ** np.array(order)
    return library.UnitaryGate(rng.choice([signed, random_unitary(size, rng.getrandbits(30)).data]))


def many_controls(rng):
    count = rng.randint(2, 6)
    state = rng.getrandbits(count)
    angle = rng.choice([dyadic(rng), 0.7])
    gates = library.MCXGate(count, ctrl_state=state), library.MCPhaseGate(angle, count)
    return rng.choice(gates)


CLIFFORDS = named("h h s sdg sx sxdg x y z cx cx cx cz cy swap iswap ecr dcx")
TURNED = named("rx ry rz p cp crx cry crz rxx ryy rzz rzx u cu r xx_plus_yy xx_minus_yy")
# The fixed gates, the gates with angles, and how those are drawn.
FAMILIES = {
    "Clifford": (CLIFFORDS, [], None),
    "Clifford and T": (CLIFFORDS + named("t t t tdg tdg ccx ccz cs ch csx"), [], None),
    "reversible": ([*named("x cx cx ccx ccx cswap rccx rcccx t cz"), many_controls], [], None),
    "Fourier": (named("h x cx ccx"), named("cp cp p rz"), dyadic),
    "thirds": (named("h x cx ccx"), named("cp p rz crz"), lambda r: r.randrange(12) * np.pi / 6),
    "floats": (CLIFFORDS, TURNED, lambda rng: rng.uniform(-7, 7)),
    "halves": (
        [*named("x cx ccx"), many_controls],
        named("p cp"),
        lambda r: 0.7 / 2 ** r.randrange(4),
    ),
    "matrices": ([*named("h cx t"), matrix_gate], named("rz"), dyadic),
    "parameters": (CLIFFORDS, TURNED, symbolic),
}


def circuit_of(family, rng, width, size):
    fixed, turned, angle = FAMILIES[family]
    circuit = QuantumCircuit(width)
    while len(circuit.data) < size:
        gate = rng.choice(turned if turned and rng.random() < 0.4 else fixed)
        if callable(gate):
            gate = gate(rng)
        elif gate.params:
            gate = gate.base_class(*(angle(rng) for _ in gate.params))
        if gate.num_qubits <= width:
            circuit.append(gate, rng.sample(range(width), gate.num_qubits))
    return circuit


def case(seed):
    """Two circuits, how many of their last wires are fresh, and a tolerance."""
    rng, family = random.Random(seed), list(FAMILIES)[seed % len(FAMILIES)]
    width, atol = rng.choice([1, 2, 3, 3, 4, 4, 5, 5, 7]), rng.choice([1e-8, 1e-8, 1e-5, 1e-2])
    fresh = rng.choice([0, 0, rng.randint(0, width)])
    first = circuit_of(family, rng, width, rng.randint(1, 4 * width))
    second = first.copy_empty_like()
    if fresh and width > 1:
        # These do nothing where the last wire is 0.
        rng.choice([second.cx, second.cz, second.ch, second.cs])(width - 1, 0)
    if rng.random() < 0.3:
        detour = circuit_of(family, rng, width, 4)
        second.compose(detour.compose(rewritten(detour, level=0).inverse()), inplace=True)
    resynthesised = family == "Clifford" and rng.random() < 0.7
    second.compose(Clifford(first).to_circuit() if resynthesised else first, inplace=True)
    if rng.random() < 0.6:
        second = mutated(rng, second, atol)
    if rng.random() < 0.6:
        second = rewritten(second, rng.choice(BASES), rng.randrange(3))
    return (first, second, fresh, atol) if rng.random() < 0.5 else (second, first, fresh, atol)


def outcomes(seed):
    """Judge each prover on one pair, and give the kinds of their results."""
    *circuits, fresh, atol = case(seed)
    pair = Pair.of(*(replace(read(circuit), fresh=fresh) for circuit in circuits))
    values = dict(zip("abc", np.random.default_rng(seed).uniform(-7, 7, 3).tolist(), strict=True))
    bound = (circuit.assign_parameters(values, strict=False) for circuit in circuits)
    first, second = (Operator.from_circuit(c).reverse_qargs().data[:, :: 2**fresh] for c in bound)
    tolerance = tolerance_for(atol, pair.size)
    for canonical in False, True:
        for name in "rotations", "path sums":
            budget, start = Budget(work=1e6), Remainder(pair)
            try:
                sides = both_lowered(pair, canonical, tolerance, budget)
                if name == "rotations":
                    result = by_rotations(start, sides, tolerance, budget)
                else:
                    result = by_path_sums(start, sides, atol, tolerance, budget)
            except LimitError:
                yield name, "NoVerdict"
                continue
            judge(result, first, second, values)
            yield name, type(result).__name__
    if not pair.parameters:
        state = "".join(random.Random(seed).choices("001+-", k=pair.inputs))
        for lower in least_distances(pair, state, atol, Budget()):
            assert lower <= separation(first, second, state, values) + NOISE
            yield "overlaps", "bound"


def separation(first, second, state, values):
    inputs = first.shape[1].bit_length() - 1
    if isinstance(state, str):
        start = evaluation.state(Circuit(inputs), state) if inputs else np.ones(1)
    else:
        start = evaluation.state(bind(state, values), "")
    one, other = first @ start, second @ start
    return np.linalg.norm(one - np.exp(1j * np.angle(np.vdot(other, one))) * other)


def judge(result, first, second, values):
    if isinstance(result, Agreement):
        phase = result.bound.phase + (result.varying.evaluate(values) if result.varying else 0)
        assert np.linalg.norm(first - np.exp(1j * phase) * second, 2) <= result.bound.upper + NOISE
        assert not (result.exact and result.bound.upper)
    elif isinstance(result, Difference):
        state, distance = result.witness
        assert separation(first, second, state, values) >= distance - NOISE
    elif isinstance(result, Remainder):
        rest = result.pair.first
        prefix = evaluation.matrix(bind(Circuit(rest.inputs, result.prefix), values))
        inside = evaluation.matrix(bind(rest, values))[:: 2**rest.fresh]
        claimed = prefix.conj().T @ inside @ prefix
        assert np.linalg.norm(second.conj().T @ first - claimed, 2) <= result.error + NOISE


def tally(seeds):
    counts = Counter()
    for seed in seeds:
        try:
            counts.update(outcomes(seed))
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    return counts


if __name__ == "__main__":
    for kind, count in sorted(tally(range(*map(int, sys.argv[1:]))).items()):
        print(*kind, count)
