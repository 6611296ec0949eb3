"""How each version of OpenQASM spells gates and angles."""

import re
from fractions import Fraction

from lamq.angles import Angle
from lamq.gates import Gate
from lamq.importing.blocks import SUFFIX
from lamq.importing.standard import FORMS, standard_name
from lamq.scalars import Scalar
from lamq_qasm.usual_gates import USUAL_GATES

_LARGEST_INTEGER = 2**31


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_COMMON = _words("id x y z h s sdg t tdg rx ry rz cx cy cz ch crz ccx")
# The original `qelib1.inc`, less `cu3`, which Cirq reads with another sign for some angles.
LIBRARY = {
    2: _COMMON | _words("u1 u3 cu1"),
    3: _COMMON | _words("p sx swap cp crx cry cu cswap"),
}
_RENAMED = {2: {"p": "u1", "u": "u3", "cp": "cu1"}, 3: {"u": f"u{SUFFIX}"}}
# Version 2 has no modifiers, so it is given definitions of these controlled gates.
_DEFINED_CONTROLLED = {2: _words("csx crx cry cu ccz cswap"), 3: _words("")}
CU = (
    "gate cu(p0, p1, p2, p3) a, b { u1(p3 + (p2 + p1)/2) a; rz((p2 - p1)/2) b; cx a, b; "
    "rz(-(p1 + p2)/2) b; ry(-p0/2) b; cx a, b; ry(p0/2) b; rz(p1) b; }"
)

# Keywords, constants, functions and gates of either version, as Qiskit and Cirq know them.
RESERVED = frozenset({*USUAL_GATES, *FORMS, f"u{SUFFIX}"}) | _words(
    """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end
    return for while in switch case default nop pragma input output const readonly mutable qreg
    qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow
    ctrl negctrl durationof delay reset measure barrier opaque im true false sizeof pi tau euler
    sin cos tan exp ln log sqrt asin acos atan arcsin arccos arctan ceiling floor mod popcount rotl
    rotr real imag U CX a b c d q"""
)
# Those of the qubits and parameters of definitions.
FORMALS = re.compile(r"[pq]\d+")


def gate_name(gate: Gate, controls: int, version: int) -> str | None:
    """The name of the gate with this many controls, if the library has it or it can be defined."""
    name = standard_name(gate, controls)
    if name is None:
        return None
    name = "rc3x" if name == "rcccx" else _RENAMED[version].get(name, name)
    definable = name in _DEFINED_CONTROLLED[version] if controls else gate.kind.decomposition
    return name if name in LIBRARY[version] or definable else None


def expression(angle: Angle) -> str:
    def call(function: str, left: str, right: str) -> str:
        return f"{left}{function}{right}"

    return angle.convert(_number, lambda parameter: parameter.name, call)


def _number(scalar: Scalar) -> str:
    """A fraction of π where that is exact, and else a real literal with every bit."""
    turns = scalar.as_half_turns()
    if turns is not None and max(abs(turns.numerator), turns.denominator) < _LARGEST_INTEGER:
        return _fraction_of_pi(turns)
    mantissa, mark, exponent = repr(complex(scalar).real).partition("e")
    return mantissa + ("" if "." in mantissa else ".0") + mark + exponent


def _fraction_of_pi(turns: Fraction) -> str:
    top = {0: "0", 1: "pi", -1: "-pi"}.get(turns.numerator, f"{turns.numerator}*pi")
    return top if turns.denominator == 1 else f"{top}/{turns.denominator}"
