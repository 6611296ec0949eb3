import pytest

from lamq.angles import HALF_TURN
from lamq.circuit.flat import Circuit, Operation
from lamq.errors import InputError, LimitError
from lamq.gates import Gate
from lamq_qiskit import drawing

OPERATIONS = (
    Operation(Gate("U", (HALF_TURN, HALF_TURN, HALF_TURN)), (0,)),
    Operation(Gate("SX"), (1,)),
    Operation(Gate("X"), (1,), ((0, True),)),
    Operation(Gate("SX"), (1,)),
)
CIRCUIT = Circuit(2, OPERATIONS, labels=("carry", "sum"))


def test_a_diagram_names_its_wires_and_gates():
    lines = drawing.text(CIRCUIT).splitlines()
    assert lines[1].startswith("carry: ┤ U(π,π,π) ├──■─")


def test_an_ascii_diagram_stays_aligned():
    diagram = drawing.text(CIRCUIT, ascii_only=True)
    lines = diagram.splitlines()
    assert diagram.isascii() and "?" not in diagram and "U(pi,pi,pi)" in diagram
    assert lines[1].index("*") == lines[3].index(" X ") + 1


def test_gates_and_depth_are_counted():
    counts = drawing.counts(CIRCUIT)
    assert (counts.gates, counts.total, counts.depth) == ({"sx": 2, "u": 1, "cx": 1}, 4, 3)


def test_a_long_circuit_is_abridged_and_a_wide_one_refused():
    last = drawing.text(Circuit(2, OPERATIONS * 1000)).splitlines()[-1]
    assert last == "abridged: the first 2,000 of 4,000 gates"
    with pytest.raises(LimitError, match="433 wires"):
        drawing.text(Circuit(433))


@pytest.mark.parametrize(("format", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_an_image_is_in_its_format(format, mark):
    assert mark in drawing.image(CIRCUIT, format)[:400]


def test_an_image_without_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setattr(drawing, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "\.\[notebook\]"` in a clone'):
        drawing.image(CIRCUIT, "png")
