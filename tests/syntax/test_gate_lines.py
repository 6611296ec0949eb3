"""Lines that are read without the parser mean what they mean with it, errors and places too."""

import random
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit

import lamq
from lamq.compile.from_term import circuit_of
from lamq.lambda_q import checking, terms
from qiskit_views import assert_equal, operator

PARTS = """
def pair : qbit^2 -o qbit^2 = circ (a, b).
  let (b, a) = ctl(RY[0.25]) @ (b, a) in
  (a, b)
def cross : qbit^2 -o qbit^2 = circ (a, b). (b, H a)
def left : (qbit (x) qbit) (x) qbit -o qbit^3 = circ ((a, b), c). (c, a, b)
def grow : qbit -o qbit^2 = circ a. (a, new(tt))
def plus : qbit = |+>
term flip : qbit -> qbit = \\x. if x { ff | tt }
"""
ANGLES = "0.5 -1.25e-07 -0.0 3e-5 1e+20 2 0 pi -pi 3*pi/8 -pi/2^70 0*pi pi/3 2*pi/3-1 -2^2 pi*0.5"
GATES = {
    1: ["H", "adj(T)", "Sdg", "RZ[#]", "U[#, #, #]", "flip", "adj(flip)", "repeat[2](S)"],
    2: ["ctl(X)", "nctl(P[#])", "ctl(adj(S))", "RZZ[#]", "CP[#]", "pair", "adj(pair)", "cross"],
    3: ["ctl(nctl(RX[#]))", "CCX", "ctl(pair)", "nctl(cross)", "left", "fourier[3]"],
}
NAMES = ["q1", "q10", "θ'", "a"]
FAULTS = [
    *NAMES,
    *["plus", "grow", "nothing", "H", "pi", "tt", "let", "in", "1e999", "1/0", "(", ")", "]", "@"],
    *["ctl", "for", "def", "// in", "\n", ""],
]


def program(rng, lines):
    text = []
    for _ in range(lines):
        names = rng.sample(NAMES, rng.randint(1, 3))
        wires = f"({rng.choice([', ', ',', ', ']).join(names)})" if names[1:] else names[0]
        gate = re.sub("#", lambda _: rng.choice(ANGLES.split()), rng.choice(GATES[len(names)]))
        text.append(f"let {wires} = {gate} @ {wires} in")
        if rng.random() < 0.1:
            text.append(rng.choice(["let (a, q1) = (q1, a) in", "let H = X in", "// a remark"]))
    shape = rng.choice(
        [
            "circ (q1, q10, θ', a). {} (a, q1, q10, θ')",
            "circ (q1, q10, r). let (θ', a) = r in"
            " if tt {{ {} (a, q1, q10, θ') | (q1, q10, θ', a) }}",
            "circ (q1, q10, θ', a). let r = ({} (a, q1, q10, θ')) in r",
        ]
    )
    return "def main : qbit^4 -o qbit^4 = " + shape.format("\n  " + "\n  ".join(text) + "\n")


def outcome(text):
    try:
        term = lamq.loads(PARTS + text)["main"]
        circuit = circuit_of(term._definition).flattened()
    except lamq.LamqError as error:
        return type(error), str(error)
    return term.source(), str(term), tuple(circuit.operations), circuit.phase, circuit.order


@pytest.fixture
def plainly(monkeypatch):
    def read(text):
        with monkeypatch.context() as patch:
            patch.setattr("lamq.syntax.gate_lines._lines", lambda *_: None)
            patch.setattr("lamq.syntax.gate_lines._variant", lambda *_: None)
            return outcome(text)

    return read


@pytest.mark.parametrize("seed", range(6))
def test_a_long_mixed_circuit_is_read_alike(seed, plainly):
    text = program(random.Random(seed), 200)
    found = outcome(text)
    assert len(found) > 2 and found == plainly(text)


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_circuit_gets_the_same_error_at_the_same_place(seed, plainly):
    rng, failures = random.Random(seed), 0
    for _ in range(25):
        text = program(rng, 6)
        word = rng.choice(list(re.finditer(r"[\w'.]+|\S", text))[12:])
        # A fault is often in both halves of a line.
        start = text.rfind("\n", 0, word.start()) + 1 if rng.random() < 0.5 else word.start()
        fault = text[start:].replace(word[0], rng.choice(FAULTS), rng.randint(1, 2))
        found = outcome(text[:start] + fault)
        assert found == plainly(text[:start] + fault)
        failures += len(found) == 2
    assert failures > 10


@pytest.mark.parametrize(
    "body",
    [
        "let r = (let a = H @ a in b) in (r, a)",
        "let r = (let a = H @ a in a) in (r, a, b)",
        "let (a, a) = CX @ (a, a) in (a, b)",
        "let a = H @ a in let b = H @ b in let (b, a) = CX @ (b, a) in new(tt)",
        "let a = H @ a in let (a, b) = H @ (a, b) in (a, b)",
        "let a = H @ a in let b = a @ b in (a, b)",
        "let r = (a, b) in let r = CX @ r in let r = CZ @ r in r",
        "let plus = H @ plus in let (plus, a) = CX @ (plus, a) in (a, b)",
        "(circ c. let a = H @ a in (a, c)) @ b",
        "if tt { let a = H @ a in (a, b) | let b = H @ b in (new(tt), b) }",
        "let a = grow @ a in let a = CX @ a in (a, b)",
        "let pi = b in let a = P[pi/2] @ a in (a, pi)",
    ],
)
def test_scopes_and_linearity_are_kept(body, plainly):
    text = f"def main : qbit^2 -o qbit^2 = circ (a, b). {body}"
    assert outcome(text) == plainly(text)


def family(rng, count):
    """Definitions of few shapes at many angles, between which a name may change its meaning."""
    shapes = [
        "phase[#](circ (a, b).\n  let a = U[#, #, #] @ a in\n  let b = RZ[#] @ b in\n  (b, a))",
        "circ (a, b).\n  let a = RZ[#] @ a in\n  let (b, a) = nctl(RZ[#]) @ (b, a) in\n  (a, b)",
        "circ (a, b).\n  let (b, a) = pair @ (b, a) in\n  let a = Sdg @ a in\n  (a, b)",
        "circ (a, b).\n  let (b, a) = CP[#] @ (b, a) in\n  let a = RX[#] @ a in\n  (a, b)",
    ]
    texts = [f"def g{k} : qbit^2 -o qbit^2 = {rng.choice(shapes)}" for k in range(count)]
    shadows = ["def Sdg : qbit -o qbit = H", "def RZ[t] : qbit -o qbit = RX[t]", "term pi = tt"]
    texts.insert(rng.randrange(count // 2, count), rng.choice(shadows[: 2 + (count < 10)]))
    texts.append(f"def main : qbit^2 -o qbit^2 = {' >> '.join(f'g{k}' for k in range(count))}")
    angles = ["0.5", "-0.125", "pi/4", "0", "2.5e-07"] * 8 + ANGLES.split()
    return re.sub("#", lambda _: rng.choice(angles), "\n\n".join(texts))


@pytest.mark.parametrize("seed", range(4))
def test_definitions_that_differ_in_their_angles_are_read_alike(seed, plainly):
    rng = random.Random(seed)
    text = family(rng, 40)
    found = outcome(text)
    assert len(found) > 2 and found == plainly(text)
    for _ in range(6):
        text = family(rng, 8)
        word = rng.choice(re.findall(r"[\w'.]+|\S", text))
        text = text.replace(word, rng.choice([*FAULTS, "g1"]), rng.choice([1, 100]))
        assert outcome(text) == plainly(text)


def test_a_custom_gate_at_many_angles_is_checked_once(monkeypatch):
    circuit, check, checked = QuantumCircuit(1), checking.check, []
    for angle in 0.1, -0.2, np.pi / 2, 0.1 * np.pi:
        part = QuantumCircuit(1, name="part", global_phase=angle)
        part.rx(angle, 0), part.h(0)
        circuit.append(part.to_gate(), [0])
    source = lamq.from_qiskit(circuit).source()
    monkeypatch.setattr(checking, "check", lambda *given: checked.append(1) or check(*given))
    assert_equal(lamq.unitary(lamq.loads(source)["main"]), operator(circuit))
    assert len(checked) == 2


@pytest.mark.parametrize("engine", ["machine", "reduction"])
def test_the_other_evaluators_see_the_same_circuit(engine):
    term = lamq.loads(PARTS + program(random.Random(1), 12))["main"]
    np.testing.assert_allclose(lamq.unitary(term, engine=engine), lamq.unitary(term), atol=1e-12)


def test_every_line_of_an_imported_circuit_takes_the_short_way():
    circuit, part = QuantumCircuit(14), QuantumCircuit(2, name="part")
    part.rzz(0.1, 0, 1)
    circuit.append(part.to_gate().control(annotated=True), [3, 1, 2])
    circuit.mcx(list(range(13)), 13, ctrl_state=5)
    circuit.u(-1e-20, 3 * np.pi / 4096, 0, 7), circuit.tdg(1)
    body = lamq.loads(lamq.from_qiskit(circuit).source())["main"]._definition.body
    assert [type(link) for link in body.body.links] == [terms.InPlace] * 4
