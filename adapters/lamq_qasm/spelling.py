"""How each version of OpenQASM spells gates and angles."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from lamq.angles import Angle, Call, Parameter
from lamq.errors import warn
from lamq.gates import Gate
from lamq.importing.blocks import SUFFIX
from lamq.importing.standard import FORMS, standard_name
from lamq.scalars import MINUS_ONE, ONE, ZERO, Scalar
from lamq_qasm.gates.library import USUAL

_LARGEST_INTEGER = 2**31
_IDENTIFIER = re.compile(r"[A-Za-z_α-ωΑ-Ω][A-Za-z0-9_α-ωΑ-Ω]*")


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
RESERVED = frozenset({*USUAL, *FORMS, f"u{SUFFIX}"}) | _words(
    """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end
    return for while in switch case default nop pragma input output const readonly mutable qreg
    qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow
    ctrl negctrl durationof delay reset measure barrier opaque im true false sizeof pi tau euler
    sin cos tan exp ln log sqrt asin acos atan arcsin arccos arctan ceiling floor mod popcount rotl
    rotr real imag U CX a b c d q"""
)
# Those of the qubits and parameters of definitions.
FORMALS = re.compile(r"[pq]\d+(_\d+)?")


def gate_name(gate: Gate, controls: int, version: int) -> str | None:
    """The name of the gate with this many controls, if the library has it or it can be defined."""
    name = standard_name(gate, controls)
    if name is None:
        return None
    name = "rc3x" if name == "rcccx" else _RENAMED[version].get(name, name)
    definable = name in _DEFINED_CONTROLLED[version] if controls else gate.kind.decomposition
    return name if name in LIBRARY[version] or definable else None


def input_names(parameters: Collection[Parameter]) -> dict[Parameter | Call, str]:
    """An identifier for each parameter, in Qiskit's order. Those of a vector sort in its order."""
    digits = len(str(max((p.element[1] for p in parameters if p.element), default=0)))
    forbidden = RESERVED - set("abcd") | {"π", "τ", "ℇ"}
    names: dict[Parameter | Call, str] = {}
    kept = {p.name for p in parameters if _IDENTIFIER.fullmatch(p.name)} - forbidden
    taken, renamed = {*kept, *forbidden}, []
    for parameter in sorted(parameters):
        name = parameter.name
        if name not in kept:
            stem, index = parameter.element or (name, None)
            name = re.sub(r"[^A-Za-z0-9_α-ωΑ-Ω]|^(?=[0-9])|^$", "_", stem)
            name += "" if index is None else f"_{index:0{digits}}"
            while name in taken:
                name += "_"
            taken.add(name)
            renamed += [f"`{parameter.name}` is `{name}`"] * (index is None)
        names[parameter] = name
    if renamed:
        warn(f"OpenQASM cannot spell every parameter's name, so {', '.join(renamed[:5])}")
    return names


def expression(angle: Angle, names: Mapping[Parameter | Call, str]) -> str:
    """The angle, where `names` has its parameters or the calls that hold them."""
    parts = []
    for unknown, coefficient in angle.terms:
        text = names.get(unknown) or _call(unknown, names)
        factor = "" if coefficient == ONE else "-" if coefficient == MINUS_ONE else None
        parts.append(f"{_number(coefficient)}*{text}" if factor is None else factor + text)
    if angle.constant != ZERO or not parts:
        parts.append(_number(angle.constant))
    return " + ".join(parts).replace("+ -", "- ")


def _call(call: Parameter | Call, names: Mapping[Parameter | Call, str]) -> str:
    assert isinstance(call, Call)
    texts = (expression(argument, names) for argument in call.arguments)
    first, *rest = (text if text.isidentifier() else f"({text})" for text in texts)
    if rest:
        return f"({first} {call.function.replace('^', '**')} {rest[0]})"
    if call.function == "abs":
        return f"sqrt({first} * {first})"
    inner = first if first.startswith("(") else f"({first})"
    return re.sub("^a", "arc", call.function) + inner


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
