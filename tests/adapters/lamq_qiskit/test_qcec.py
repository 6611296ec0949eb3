"""What QCEC makes of the gates that it is given."""

import numpy as np
import pytest

from lamq.angles import Angle
from lamq.circuit.flat import Circuit, Operation
from lamq.engines.evaluation import matrix
from lamq.gates import Gate, Matrix
from qiskit_views import EVERY_GATE, controlled

dd = pytest.importorskip("mqt.core.dd")
from lamq_qiskit.qcec import _Inquiry  # noqa: E402

NEARLY_NOTHING = {
    f"{gate.name}, nearly the identity": Matrix.from_array(gate.array)
    for gate in (Gate("RXX", (Angle.inexact(4e-5),)), Gate("RZZ", (Angle.inexact(2e-11),)))
}


@pytest.mark.parametrize("name", EVERY_GATE | NEARLY_NOTHING)
def test_qcec_reads_each_gate_as_its_matrix(name):
    circuit = controlled((EVERY_GATE | NEARLY_NOTHING)[name], (False, True))
    inquiry = _Inquiry(circuit, Circuit(circuit.width), 1e-9)
    # QCEC's last qubit is the most significant.
    inquiry._level = range(circuit.width)[::-1]
    computation = inquiry._computation(inquiry._sides[0], ())
    package = dd.DDPackage(circuit.width)
    found = dd.build_functionality(computation, package).get_matrix(circuit.width)
    expected = matrix(circuit)
    overlap = np.vdot(expected, found)
    assert np.abs(found - overlap / abs(overlap) * expected).max() < 5e-12


@pytest.mark.parametrize(("angle", "gap"), [(0, 1e-11), (0.3, 1e-11), (0.3, 0), (np.pi / 4, 1e-11)])
def test_qcec_does_not_round_angles_coarsely(angle, gap):
    def turns(*angles):
        return Circuit(1, tuple(Operation(Gate("RZ", (Angle.inexact(a),)), (0,)) for a in angles))

    inquiry = _Inquiry(turns(*[angle + gap] * 100), turns(*[angle] * 100), 2e-13)
    assert inquiry.verdict({}).startswith("equivalent") == (gap == 0)
