import gzip
import io

import cirq
import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy

import lamq
from lamq.limits import FILE_SIZE
from qiskit_views import assert_equal, operator

pytestmark = pytest.mark.filterwarnings("error::lamq.errors.LamqWarning")

CIRCUIT = QuantumCircuit(2)
CIRCUIT.x(1)
CIRCUIT.cx(0, 1)
IN_CIRQ = cirq.Circuit(cirq.X(cirq.q(1)), cirq.CX(cirq.q(0), cirq.q(1)))
TEXTS = {
    "c.lq": "// café\ndef main : qbit^2 -o qbit^2 = par(I, X) >> CX",
    "c.qasm": "// café\nqreg q[2];\nx q[1];\ncx q[0], q[1];\n",
    "c.qasm3": "const int n = 2; // café\nqubit[n] q;\nx q[1];\ncnot q[0], q[1];\n",
    "c.qc": "# café\n.v a b\n\nBEGIN\nX b # café\ntof a b\nEND\n",
    "c.tfc": "# café\n.v a,b\n.i a,b\nBEGIN\nt1 b\nt2 a,b\nEND\n",
    "c.real": "# café\n.version 1.0\n.numvars 2\n.variables a b\n.begin\nt1 b\nt2 a b\n.end\n",
    "c.json": cirq.to_json([IN_CIRQ]),
}


def load(folder, name, data):
    (folder / name).write_bytes(data)
    return lamq.load(folder / name)["main"]


@pytest.mark.parametrize("name", TEXTS)
def test_a_file_is_known_by_its_contents_however_it_is_saved(name, tmp_path):
    text = TEXTS[name]
    for saved, data in [
        (name, text.encode()),
        ("circuit.txt", text.replace("\n", "\r\n").encode("utf-16")),
        (name.upper(), text.encode("cp1252")),
        (f"{name}.gz", gzip.compress(text.encode("utf-8-sig"))),
        ("circuit", gzip.compress(text.encode())),
    ]:
        assert_equal(lamq.unitary(load(tmp_path, saved, data)), operator(CIRCUIT))


def test_what_the_sdks_gzip_is_read(tmp_path):
    stream = io.BytesIO()
    qpy.dump(CIRCUIT, stream)
    for data in gzip.compress(stream.getvalue()), cirq.to_json_gzip(IN_CIRQ):
        assert_equal(lamq.unitary(load(tmp_path, "c.gz", data)), operator(CIRCUIT))


def test_a_list_of_several_circuits_is_refused(tmp_path):
    with pytest.raises(lamq.ParseError, match="a list of 2 items"):
        load(tmp_path, "c.json", cirq.to_json([IN_CIRQ] * 2).encode())


def test_a_gzipped_file_must_be_whole_and_within_the_limit_once_unpacked(tmp_path):
    data = gzip.compress(TEXTS["c.qasm"].encode())
    for broken in data[:-9], data[:-8] + bytes(8), data[:12] + bytes(30):
        with pytest.raises(lamq.ParseError, match="damaged gzip"):
            load(tmp_path, "c.qasm.gz", broken)
    with pytest.raises(lamq.LimitError, match="unpacked"):
        load(tmp_path, "c.qasm.gz", gzip.compress(b" " * (FILE_SIZE.most + 1), 1))


def test_constants_make_a_term_with_fewer_inputs_than_outputs(tmp_path):
    term = load(tmp_path, "c.tfc", b".v k,a\n.i a\n.c 1\nBEGIN\nt2 a,k\nEND")
    expected = np.eye(4)[:, [0b10, 0b01]]
    assert_equal(lamq.unitary(term), expected)
    assert_equal(lamq.unitary(lamq.loads(term.source())["main"]), expected)


@pytest.mark.parametrize(
    ("name", "text", "language"),
    [
        ("c", 'Inputs: 0:Qbit\nQGate["H"](0)\nOutputs: 0:Qbit', "Quipper"),
        ("c.qc", 'Inputs: 0:Qbit\nQGate["H"](0)\nOutputs: 0:Qbit', "Quipper"),
        ("c.txt", "# Bell\nDECLARE ro BIT[2]\nH 0", "Quil"),
        ("c.quil", "H 0\nCNOT 0 1", "Quil"),
        ("c.stim", "RX(0.1) 0", "Stim"),
        ("c.txt", "QUBIT_COORDS(1, 1) 1\nH 1", "Stim"),
        ("c.txt", "H 0\nCNOT 0 1", "Quil or Stim"),
        ("c.qasm", "version 1.0\nqubits 2", "cQASM"),
        ("c.ll", "; ModuleID = 'bell'", "QIR"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(name, text, language, tmp_path):
    with pytest.raises(lamq.ParseError, match=f"written in {language}, which"):
        load(tmp_path, name, text.encode())
