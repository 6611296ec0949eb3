"""Cirq's JSON goes in and out with its phase, and a bad file gets a clear error."""

import json

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings

from lamq.angles import HALF_TURN, NO_TURN
from lamq.circuit.flat import Block, Circuit, Operation
from lamq.errors import LamqError, LimitError, ParseError, UnsupportedCircuitError
from lamq.gates import Gate
from lamq_cirq.json_files import dumps, loads
from strategies.circuits import circuits, reference_matrix
from strategies.cirq_circuits import cirq_circuits

a, b = cirq.LineQubit.range(2)


def assert_close(got, want):
    np.testing.assert_allclose(got, want, rtol=0, atol=1e-11)


def with_gate(gate):
    """A file whose one operation has this JSON as its gate."""
    document = json.loads(cirq.to_json(cirq.Circuit(cirq.H(a))))
    document["moments"][0]["operations"][0]["gate"] = gate
    return json.dumps(document)


def with_exponent(exponent):
    return with_gate({"cirq_type": "XPowGate", "exponent": exponent})


@settings(max_examples=25)
@given(circuits(fresh=False))
def test_cirq_reads_what_is_written(circuit):
    assert_close(cirq.unitary(cirq.read_json(json_text=dumps(circuit))), reference_matrix(circuit))


@settings(max_examples=25)
@given(cirq_circuits())
def test_a_file_means_what_it_means_to_cirq(circuit):
    text = cirq.to_json(circuit)
    want = cirq.unitary(cirq.read_json(json_text=text))
    assert_close(reference_matrix(loads(text, "x.json")), want)


def test_blocks_that_cirq_would_call_equal_stay_apart():
    quarter = HALF_TURN / 4
    gates = Gate("U", (HALF_TURN, NO_TURN, NO_TURN)), Gate("U", (HALF_TURN, quarter, quarter))
    blocks = [Block("flip", Circuit(1, (Operation(gate, (0,)),))) for gate in gates]
    circuit = Circuit(1, tuple(Operation(block, (0,)) for block in blocks))
    assert_close(cirq.unitary(cirq.read_json(json_text=dumps(circuit))), reference_matrix(circuit))


def test_expressions_are_bound_by_a_resolver_in_the_file():
    t = sympy.Symbol("t")
    inner = cirq.FrozenCircuit(cirq.rx(t)(a), cirq.Z(a) ** (t**2 / 3 + 1), cirq.Y(a) ** (2**t))
    circuit = cirq.Circuit(cirq.CircuitOperation(inner, param_resolver={t: -0.3}))
    expected = cirq.unitary(cirq.resolve_parameters(inner, {t: -0.3}))
    assert_close(reference_matrix(loads(cirq.to_json(circuit), "x.json")), expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not valid JSON"),
        (cirq.to_json(cirq.Circuit(cirq.H(a)), indent=2)[:90], "x.json:6:"),
        ('{"name": "package"}', "an object without a `cirq_type`"),
        (cirq.to_json([[cirq.Circuit()]]), "holds a list"),
        (cirq.to_json(cirq.H), "`HPowGate`, not a Cirq circuit"),
        (cirq.to_json(cirq.Linspace("t", 0, 1, 5)), "not a circuit or a part of one"),
        (with_gate({"cirq_type": "SycamoreGate"}), "'SycamoreGate' is not a type of cirq-core"),
        (with_gate({"cirq_type": "HPowGate", "angle": 1}), "`HPowGate` cannot be built"),
        (with_gate({"cirq_type": "CZPowGate"}), "cannot be built"),
        (with_gate({"cirq_type": "REF", "key": 4}), "damaged"),
        (with_gate(None), "cannot be built"),
        ('{"cirq_type": "Circuit", "moments": [3]}', "cannot be built"),
        (with_gate({"cirq_type": "CliffordTableau", "n": 90_000, "xs": []}), "size that it states"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_file_that_holds_no_circuit_says_what_is_wrong(text, words):
    with pytest.raises(ParseError) as caught:
        loads(text, "x.json")
    assert words in str(caught.value) and "x.json" in str(caught.value)


def test_classical_control_by_an_expression_is_unsupported():
    circuit = cirq.Circuit(cirq.X(b).with_classical_controls(sympy.Symbol("m") > 0))
    with pytest.raises(UnsupportedCircuitError, match="classically controlled"):
        loads(cirq.to_json(circuit), "x.json")


def repeated(times):
    call = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(a)), 7)
    text = cirq.to_json(cirq.Circuit(call)).replace('"repetitions": 7', f'"repetitions": {times}')
    return text.replace('"use_repetition_ids": false', '"use_repetition_ids": true')


@pytest.mark.parametrize(
    "text",
    [with_gate({"cirq_type": "IdentityGate", "num_qubits": 10**10}), repeated(10**12), "[" * 10**5],
    ids=["width", "repetitions", "nesting"],
)
def test_absurd_sizes_are_refused_before_cirq_builds_them(text):
    with pytest.raises(LimitError):
        loads(text, "x.json")


def test_a_tower_of_powers_is_not_computed():
    ten, huge = ({"cirq_type": "sympy.Integer", "i": i} for i in (10, 10**12))
    with pytest.raises(ParseError, match="cannot be built"):
        loads(with_exponent({"cirq_type": "sympy.Pow", "args": [ten, huge]}), "x.json")


@pytest.mark.parametrize("kind", ["Add", "Pow", "And", "GreaterThan", "Indexed"])
def test_text_in_a_file_is_never_evaluated(kind, tmp_path):
    code = f"open({str(tmp_path / 'mark')!r}, 'w')"
    with pytest.raises(LamqError):
        loads(with_exponent({"cirq_type": f"sympy.{kind}", "args": [code, code]}), "x.json")
    assert not (tmp_path / "mark").exists()
