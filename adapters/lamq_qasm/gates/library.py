"""The gates that a file of either version may call without defining them."""

import re
from functools import cache
from typing import NamedTuple

from lamq.diagnostics import Source, Span
from lamq.importing.standard import FORMS
from lamq_qasm.syntax.statements import Statement

# The gates of Qiskit's `qelib1.inc` and of `stdgates.inc`. A copy of either file that lies beside a
# program does not redefine these.
USUAL = frozenset(
    [
        "U",
        "CX",
        "id",
        "u0",
        "u1",
        "u2",
        "u3",
        "u",
        "p",
        "phase",
        "x",
        "y",
        "z",
        "h",
        "s",
        "sdg",
        "t",
        "tdg",
        "sx",
        "sxdg",
        "rx",
        "ry",
        "rz",
        "cx",
        "cy",
        "cz",
        "ch",
        "csx",
        "swap",
        "crx",
        "cry",
        "crz",
        "cu1",
        "cp",
        "cphase",
        "cu3",
        "cu",
        "rxx",
        "rzz",
        "ccx",
        "cswap",
        "rccx",
        "rc3x",
        "c3x",
        "c3sqrtx",
        "c4x",
    ]
)

_ALIASES = {
    "U": "u",
    "CX": "cx",
    "phase": "p",
    "cphase": "cp",
    "c3sqrtx": "c3sx",
    # Braket, and Qibo's `prx`
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "prx": "r",
    "cv": "csx",
    "cnot": "cx",
    "ccnot": "ccx",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
    "phaseshift": "p",
    "cphaseshift": "cp",
    # pytket's `hqslib1.inc`, and BQSKit's `U1q`
    "U1q": "r",
    "Rz": "rz",
    "RZZ": "rzz",
}

# In OpenQASM 3, with the matrices that the tools themselves give these gates.
_DEFINITIONS = {
    "u0": "(t) a { id a; }",
    # Braket; Qibo has `gpi`, `gpi2` and `ms` too
    "xy": "(t) a, b { xx_plus_yy(-t, 0) a, b; }",
    "pswap": "(t) a, b { swap a, b; cx a, b; p(t) b; cx a, b; }",
    "cphaseshift00": "(t) a, b { x b; negctrl @ p(t) a, b; x b; }",
    "cphaseshift01": "(t) a, b { negctrl @ p(t) a, b; }",
    "cphaseshift10": "(t) a, b { negctrl @ p(t) b, a; }",
    "gpi": "(f) a { r(pi, f) a; gphase(pi/2); }",
    "gpi2": "(f) a { r(pi/2, f) a; }",
    "ms": "(f, g, t) a, b { rz(-f) a; rz(-g) b; rxx(t) a, b; rz(f) a; rz(g) b; }",
    # pytket
    "ZZ": " a, b { rzz(pi/2) a, b; }",
    "Rxxyyzz": "(f, g, h) a, b { rxx(f) a, b; ryy(g) a, b; rzz(h) a, b; }",
    # BQSKit
    "b": " a, b { rxx(-pi/2) a, b; ryy(-pi/4) a, b; }",
    "diag": "(f, g, h) a, b { p(f) b; p(g) a; cp(h - f - g) a, b; }",
    "fsim": "(t, f) a, b { xx_plus_yy(2*t, 0) a, b; cp(-f) a, b; }",
    "iccx": " a, b, c { ccx a, b, c; cs a, b; }",
    "pxz": "(x, z, f) a { p(-pi*f) a; rx(pi*x) a; p(pi*(f + z)) a; gphase(pi*x/2); }",
    "sqisw": " a, b { xx_plus_yy(-pi/2, 0) a, b; }",
    "st": " a { p(pi/8) a; }",
    "syc": " a, b { xx_plus_yy(pi, 0) a, b; cp(-pi/6) a, b; }",
    # Qibo
    "fswap": " a, b { swap a, b; cz a, b; }",
}

# Qiskit raises these to a power by multiplying an angle. All others get their principal power.
_POWER_BY_ANGLE = frozenset(
    [
        "id",
        "z",
        "s",
        "sdg",
        "t",
        "tdg",
        "p",
        "phase",
        "rx",
        "ry",
        "rz",
        "r",
        "cs",
        "csdg",
        "cp",
        "cphase",
        "iswap",
        "rxx",
        "ryy",
        "rzz",
        "rzx",
    ]
) | {"xx_plus_yy", "xx_minus_yy"}
_CONTROLS = re.compile(r"c([1-9][0-9]{0,4})|c+")
_IDLE = re.compile(r"delay(_\d+)?")
_IDLE_AT_QUANTINUUM = re.compile(r"sleep|order\d+|group\d+")


class Standard(NamedTuple):
    """The gate of `FORMS` called `form`, perhaps inverted, under further `controls`."""

    form: str
    controls: int = 0
    inverted: bool = False
    power_by_angle: bool = False

    @property
    def parameters(self) -> int:
        return FORMS[self.form].angles

    @property
    def qubits(self) -> int:
        return FORMS[self.form].qubits + self.controls


def standard(name: str) -> Standard | None:
    """Also gates such as `ct`, `cccx` and `c3sx`, where a prefix counts the controls."""
    wanted = _ALIASES.get(name, name)
    if (gate := _without_prefix(wanted)) is not None:
        return gate._replace(power_by_angle=name in _POWER_BY_ANGLE)
    if not (prefix := _CONTROLS.match(wanted)):
        return None
    rest, count = wanted[prefix.end() :], int(prefix[1] or len(prefix[0]))
    # `cu` has a parameter more than `u`, so it stays whole.
    if rest == "u":
        rest, count = "cu", count - 1
    gate = _without_prefix("u" if rest == "U" else rest)
    return None if gate is None else gate._replace(controls=count)


def _without_prefix(name: str) -> Standard | None:
    if name == "iswapdg":
        return Standard("iswap", inverted=True)
    return Standard(name) if name in FORMS else None


@cache
def _statements() -> dict[str, Statement]:
    texts = {name: f"gate {name}{text}" for name, text in _DEFINITIONS.items()}
    return {
        name: Statement(text, Span(Source("<lamq's gates>", text), 0, len(text)))
        for name, text in texts.items()
    }


def definition(name: str) -> Statement | None:
    return _statements().get(name)


def is_idle(name: str, includes: list[str]) -> bool:
    """Whether this is a gate of version 2 that only times or orders others.

    Qiskit declares a `delay_<number>` for each length of delay in a circuit.
    """
    at_quantinuum = "hqslib1_dev.inc" in includes and _IDLE_AT_QUANTINUUM.fullmatch(name)
    return bool(at_quantinuum or _IDLE.fullmatch(name))


def is_well_known(name: str) -> bool:
    """Whether the name means one gate to all tools, so that an `opaque` of that name is it."""
    return name in USUAL or name in FORMS or name in ("U1q", "Rz", "ZZ", "RZZ", "Rxxyyzz")
