import random
import warnings

import numpy as np
import pytest
from qiskit.circuit import library as lib

from lamq.engines.evaluation import amplitudes, matrix
from lamq.errors import LamqError, LamqWarning, LimitError, ParseError, UnsupportedCircuitError
from lamq_reversible import qc, real
from qasm_views import NO_WARNINGS, built
from qiskit_views import assert_equal
from strategies.damage import damaged

pytestmark = NO_WARNINGS

QC = """# Comment
.v a b 0
.o a
BEGIN pair(x y)
H x; tof x y
END pair

BEGIN
T* b # and another
P a
Zd a b 0
tof a' b 0
Y b
swap a 0
Rz(-3pi/2^2) a
Rx(0.25) b
T^3 0
pair b a
pair*^2 0 b
shared a
END
BEGIN shared(x)
cnot x 0
END
"""
REAL = """.version 2.0
.numvars 3
.variables a b c
.inputs a b c
.outputs f g g
.constants ---
.garbage -11
.define p a b c
.description Peres
v b c
v a c
t2 a b
v+ b c
.enddefine
.module half
.variables x y
.begin
t2 x y
v2 y x
.end
.begin
t3 -a b c
f3 c a b
p3 a b c
h1 b
pi c b a
v+ a c
q2:-4 b a
half b c a
.end
"""


def image(circuit, bits):
    (index,) = amplitudes(circuit, bits)
    return f"{index:0{circuit.width}b}"


def test_a_qc_file_has_the_matrix_of_its_gates():
    undone = [("cx", 2, 1), ("h", 2)]
    expected = built(
        3,
        *[("tdg", 1), ("s", 0), ("ccz", 0, 1, 2), ("x", 0), ("ccx", 0, 1, 2), ("x", 0), ("y", 1)],
        *[("swap", 0, 2), ("rz", -3 * np.pi / 4, 0), ("rx", 0.25, 1), ("p", 3 * np.pi / 4, 2)],
        *[("h", 1), ("cx", 1, 0), *undone, *undone, ("cx", 0, 2)],
    )
    assert_equal(matrix(qc.read(QC, "c.qc")), expected)


def test_a_real_file_has_the_matrix_of_its_gates():
    expected = built(
        3,
        *[("x", 0), ("ccx", 0, 1, 2), ("x", 0), ("cswap", 2, 0, 1), ("ccx", 0, 1, 2), ("cx", 0, 1)],
        *[("h", 1), ("cx", 2, 1), ("ccx", 2, 1, 0), ("append", lib.CSXGate().inverse(), [0, 2])],
        *[("cp", -np.pi / 4, 1, 0), ("ccx", 1, 2, 0)],
        ("append", lib.SXGate().control(2, annotated=True), [1, 0, 2]),
    )
    assert_equal(matrix(real.read(REAL, "c.real")), expected)


def real_matrix(header, body):
    return matrix(real.read(f".variables a b c\n{header}\n.begin\n{body}\n.end", "c.real"))


def test_a_real_files_own_definition_wins():
    header = ".define p x y z\n.cost 4\nt2 x y\nt3 x y z\n.enddefine"
    header += "\n.define K2 x y\nh1 x\nt2 x y\n.enddefine"
    own = [("cx", 0, 1), ("ccx", 0, 1, 2)]
    expected = built(3, *own, ("h", 2), ("cx", 2, 0), ("x", 0), *own, ("x", 0))
    assert_equal(real_matrix(header, "p3 a b c\nk2 c a\np -a b c"), expected)


def test_a_definition_that_cannot_be_read_is_not_skipped_in_silence():
    with pytest.warns(LamqWarning, match=r"c\.real:2:1: .*skipped.*`x` is not declared"):
        found = real_matrix(".define p\nt2 x y\n.enddefine", "p a b c")
    assert_equal(found, built(3, ("ccx", 0, 1, 2), ("cx", 0, 1)))


def test_a_module_with_constants_acts_on_the_wires_that_it_is_given():
    header = ".module m\n.variables x y\n.constants 1-\n.begin\nt2 x y\n.end"
    assert_equal(real_matrix(header, "m c a"), built(3, ("cx", 2, 0)))


def test_the_gates_that_mqt_adds_to_real_files():
    body = "n1 a\nsi1 b\nvp a c\nid1 a\n01 b\nrx1:2 a\nry2:-0.5 a b\nrz1:4 c\nq1:2.5e0 b"
    expected = built(
        3,
        *[("x", 0), ("sdg", 1), ("append", lib.CSXGate().inverse(), [0, 2]), ("rx", np.pi / 2, 0)],
        *[("cry", -2 * np.pi, 0, 1), ("rz", np.pi / 4, 2), ("p", np.pi / 2.5, 1)],
    )
    assert_equal(real_matrix("", body), expected)


def test_an_angle_may_hold_spaces_and_a_controlled_rz_gets_a_warning():
    with pytest.warns(LamqWarning, match=r"c\.qc:4:1: .*`RZ`.*`P`"):
        circuit = qc.read(".v a b\nBEGIN\nRx( 0.5 ) a\nRZ(3 pi/4) b a\nEND", "c.qc")
    assert_equal(matrix(circuit), built(2, ("rx", 0.5, 0), ("crz", 3 * np.pi / 4, 1, 0)))


def test_a_long_chain_of_subcircuits_is_refused_in_whatever_order_they_are_read():
    calls = ["h1 x", *(f"m{k} x" for k in range(200))]
    modules = [f".module m{k}\n.variables x\n.begin\n{call}\n.end" for k, call in enumerate(calls)]
    with pytest.raises(LimitError, match="nested subcircuits"):
        real_matrix("\n".join(modules), "m200 a")
    calls = ["H x", *(f"m{k}* x" for k in range(200))]
    circuits = "".join(f"BEGIN m{k}(x)\n{call}\nEND\n" for k, call in enumerate(calls))
    with pytest.raises(LimitError, match="nested subcircuits"):
        qc.read(f".v x\n{circuits}BEGIN\n{';'.join(calls)}\nEND", "c.qc")


def written(kind, names, constants, gates):
    """A file of Toffoli and Fredkin gates. Each is its letter and its wires with their signs."""
    if kind == "real":
        marks = "".join(str(constants.get(name, "-")) for name in names)
        head = [f".variables {' '.join(names)}", f".constants {marks}", ".begin"]
        body = [f"{g}{len(ws)} {' '.join('-' * (not on) + w for w, on in ws)}" for g, ws in gates]
        return "\n".join([*head, *body, ".end"])
    join = ("," if kind == "tfc" else " ").join
    head = [f".v {join(names)}", f".i {join(name for name in names if name not in constants)}"]
    head += [f".c {join(map(str, constants.values()))}", "BEGIN"]
    for letter, wires in gates:
        name = f"{letter}{len(wires)}" if kind == "tfc" else {"t": "tof", "f": "swap"}[letter]
        head.append(name + " " + join(wire + "'" * (not on) for wire, on in wires))
    return "\n".join([*head, "END"])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["qc", "tfc", "real"])
def test_constants_start_in_their_values_and_outputs_keep_the_declared_order(kind, seed):
    generator = random.Random(seed)
    names = generator.sample(["a", "b", "x1", "0", "1", "carry", "T"], 7)
    constants = {name: generator.randrange(2) for name in names[1:] if generator.random() < 0.4}
    bits = {name: constants.get(name, generator.randrange(2)) for name in names}
    given = "".join(str(bits[name]) for name in names if name not in constants)
    gates = []
    for letter in generator.choices("ttf", k=60):
        wires = generator.sample(names, generator.randint(2, 4) - (letter == "t"))
        targets = wires[-1:] if letter == "t" else wires[-2:]
        controls = [(wire, generator.random() < 0.6) for wire in wires if wire not in targets]
        gates.append((letter, [*controls, *((wire, True) for wire in targets)]))
        if all(bits[wire] == on for wire, on in controls):
            first, last = targets[0], targets[-1]
            bits |= (
                {first: 1 - bits[first]}
                if letter == "t"
                else {first: bits[last], last: bits[first]}
            )
    circuit = (real if kind == "real" else qc).read(written(kind, names, constants, gates), "c")
    assert image(circuit, given) == "".join(str(bits[name]) for name in names)


def test_a_wire_that_is_repeated_harmlessly_counts_once():
    with pytest.warns(LamqWarning, match=r"c\.qc:3:1: .* twice"):
        circuit = qc.read(".v a b\nBEGIN\nZ a b a\ntof a a b\nEND", "c.qc")
    assert_equal(matrix(circuit), built(2, ("cz", 0, 1), ("cx", 0, 1)))


@pytest.mark.parametrize(
    ("reader", "error", "text", "cause"),
    [
        (qc, ParseError, ".v a b\nBEGIN\nH c #!\nEND", "`c` is not declared"),
        (qc, ParseError, ".v a b\nBEGIN\nK a #!\nEND", "`K` is not defined"),
        (qc, ParseError, ".v a b\nBEGIN\nT a b #!\nEND", "Toffoli gate to some tools"),
        (qc, ParseError, ".v a b\nBEGIN\ntof a a #!\nEND", "same wire twice"),
        (qc, ParseError, ".v a b\nBEGIN\ntof a b' #!\nEND", "only a control"),
        (qc, ParseError, ".v a,b\nBEGIN\nt3 a,b #!\nEND", "takes 3 wires"),
        (qc, ParseError, ".v a b\nBEGIN\nRz(x) a #!\nEND", "not an angle"),
        (qc, ParseError, ".v a b\nBEGIN\nRz(1,5) a #!\nEND", "not an angle"),
        (qc, ParseError, ".v a b\nBEGIN\nH a", "no `END`"),
        (qc, ParseError, ".v a b\nBEGIN\nEND\nH a #!", "found `H`"),
        (qc, ParseError, ".v a a #!\nBEGIN\nEND", "named twice"),
        (qc, ParseError, ".v a b\n.i a\n.c 1 0 #!\nBEGIN\nEND", "2 constants"),
        (qc, ParseError, ".v a\nBEGIN f\nf #!\nEND\nBEGIN\nf\nEND", "calls itself"),
        (qc, LimitError, ".v a\nBEGIN f\nH^9999 a\nEND\nBEGIN\nf^9999 #!\nEND", "gates"),
        (real, ParseError, ".numvars 3 #!\n.variables a b\n.begin\n.end", "does not agree"),
        (real, ParseError, ".variables a b\n.constants -2 #!\n.begin\n.end", "`.constants`"),
        (real, ParseError, ".variables a b\n.begin\nk2 a b #!\n.end", "`k2`"),
        (real, ParseError, ".variables a b\n.begin\nq1:0.0 a #!\n.end", "`q1:0.0`"),
        (real, ParseError, ".variables a b\n.begin\nt2 a b", "no `.end`"),
        (real, UnsupportedCircuitError, ".module m m.real #!\n.begin\n.end", "same file"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_a_fault_is_named_on_its_line(reader, error, text, cause):
    with pytest.raises(error) as caught:
        reader.read(text, "c")
    assert cause in caught.value.diagnostic.title
    assert caught.value.diagnostic.labels[0].span.line == text.partition("#!")[0].count("\n") + 1


@pytest.mark.parametrize(("reader", "text"), [(qc, QC), (real, REAL)], ids=["qc", "real"])
def test_a_damaged_file_is_read_as_an_isometry_or_refused_with_a_place(reader, text):
    for seed in range(300):
        try:
            with warnings.catch_warnings(action="ignore", category=LamqWarning):
                circuit = reader.read(damaged(text, seed), "c")
        except LamqError as error:
            assert error.diagnostic.labels or "no main circuit" in str(error)
        else:
            if circuit.size < 100:
                columns = matrix(circuit)
                assert_equal(columns.conj().T @ columns, np.eye(2**circuit.inputs))
