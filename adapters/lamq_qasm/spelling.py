"""How each version of OpenQASM spells flat gates, and definitions of those that it lacks.

The definitions keep the phase. Their parameters are in alphabetical order, since Qiskit's reader
of version 3 binds them in that order.
"""

import re
from fractions import Fraction

from lamq.gates import Gate
from lamq.scalars import Scalar
from lamq_qasm.usual_gates import USUAL_GATES
from lamq_qiskit.names import SUFFIX

_NAMES = {"I": "id", "XXPlusYY": "xx_plus_yy", "XXMinusYY": "xx_minus_yy", "RC3X": "rc3x"}
_DAGGERS = ("S", "T", "SX")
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

_DEFINITIONS = {
    "sx": "a { h a; s a; h a; }",
    "sxdg": "a { h a; sdg a; h a; }",
    "r": "(p0, p1) a { rz(-p1) a; rx(p0) a; rz(p1) a; }",
    f"u{SUFFIX}": "(p0, p1, p2) a { p(p2) a; ry(p0) a; p(p1) a; }",
    "swap": "a, b { cx a, b; cx b, a; cx a, b; }",
    "iswap": "a, b { s a; s b; h a; cx a, b; cx b, a; h b; }",
    "dcx": "a, b { cx a, b; cx b, a; }",
    "ecr": "a, b { s a; rx(pi/2) b; cx a, b; x a; }",
    "rxx": "(p0) a, b { cx a, b; rx(p0) a; cx a, b; }",
    "ryy": "(p0) a, b { cy a, b; ry(p0) a; cy a, b; }",
    "rzz": "(p0) a, b { cx a, b; rz(p0) b; cx a, b; }",
    "rzx": "(p0) a, b { cz a, b; rx(p0) b; cz a, b; }",
    "xx_plus_yy": "(p0, p1) a, b { rz(p1) a; rx(pi/2) a; rx(pi/2) b; cx a, b; rx(p0/2) a; "
    "rz(p0/2) b; cx a, b; rx(-pi/2) a; rx(-pi/2) b; rz(-p1) a; }",
    "xx_minus_yy": "(p0, p1) a, b { rz(-p1) a; rx(pi/2) a; rx(pi/2) b; cx a, b; rx(p0/2) a; "
    "rz(-p0/2) b; cx a, b; rx(-pi/2) a; rx(-pi/2) b; rz(p1) a; }",
    "rccx": "a, b, c { h c; t c; cx b, c; tdg c; cx a, c; t c; cx b, c; tdg c; h c; }",
    "rc3x": "a, b, c, d { h d; t d; cx c, d; tdg d; h d; cx a, d; t d; cx b, d; tdg d; cx a, d; "
    "t d; cx b, d; tdg d; h d; t d; cx c, d; tdg d; h d; }",
    "csx": "a, b { h b; cu1(pi/2) a, b; h b; }",
    "crx": "(p0) a, b { h b; crz(p0) a, b; h b; }",
    "cry": "(p0) a, b { ry(p0/2) b; cx a, b; ry(-p0/2) b; cx a, b; }",
    "cu": "(p0, p1, p2, p3) a, b { u1(p3 + (p2 + p1)/2) a; rz((p2 - p1)/2) b; cx a, b; "
    "rz(-(p1 + p2)/2) b; ry(-p0/2) b; cx a, b; ry(p0/2) b; rz(p1) b; }",
    "ccz": "a, b, c { h c; ccx a, b, c; h c; }",
    "cswap": "a, b, c { cx c, b; ccx a, b, c; cx c, b; }",
}

# Keywords, constants, functions and gates of either version, as Qiskit and Cirq know them.
RESERVED = frozenset({*USUAL_GATES, *_DEFINITIONS}) | _words(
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
    """The name of the gate with this many controls, if the library or `definition` has one."""
    if gate.adjoint and gate.name not in _DAGGERS:
        return None
    name = "c" * controls + _NAMES.get(gate.name, gate.name.lower()) + "dg" * gate.adjoint
    name = _RENAMED[version].get(name, name)
    # Version 3 has modifiers for the controlled gates that its library lacks.
    definable = name in _DEFINITIONS and (version == 2 or not controls)
    return name if name in LIBRARY[version] or definable else None


def definition(name: str) -> str:
    text = _DEFINITIONS[name]
    return f"gate {name}{'' if text.startswith('(') else ' '}{text}"


def number(scalar: Scalar) -> str:
    """A fraction of π where that is exact, and else a real literal with every bit."""
    turns = scalar.as_half_turns()
    if turns is not None and max(abs(turns.numerator), turns.denominator) < _LARGEST_INTEGER:
        return _fraction_of_pi(turns)
    mantissa, mark, exponent = repr(complex(scalar).real).partition("e")
    return mantissa + ("" if "." in mantissa else ".0") + mark + exponent


def _fraction_of_pi(turns: Fraction) -> str:
    top = {0: "0", 1: "pi", -1: "-pi"}.get(turns.numerator, f"{turns.numerator}*pi")
    return top if turns.denominator == 1 else f"{top}/{turns.denominator}"
